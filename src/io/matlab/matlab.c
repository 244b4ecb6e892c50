/* MATLAB 5 to 7 as a container, through matio. As in MATLAB 7.3, which is HDF5, the indices are listed in reverse and
   a structure is a group. A row or a column of cells is a series, as PIVlab saves one. One variable at a time is in
   memory. */
#include "io/array/container.h"

#ifndef SOL_HAVE_MATIO
const SolFormat SolMatlabFormat = {.title = "a MATLAB 5 to 7 file", .absent = "matio: save it with -v7.3"};
#else
  #include <matio.h>

  #include "io/array/mapping.h"
  #include "io/serial.h"

enum { HEADER = 128, TAG = 8, MAX_DEPTH = 8 };

typedef struct {
  mat_t    *file;
  matvar_t *variable;
  double    size;
} State;

/* matio tells of damage only through a handler without a context. */
static int complained;

static void OnMessage(int level, char *message)
{
  if (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) complained = 1;
}

/* matio ends the list of a file that is cut off without a word. Each variable starts with its type and its length. */
static int IsWhole(const SolBytes *bytes)
{
  const SolValueType word = {'u', 4, (PetscBool)((bytes->data[HEADER - 1] == 'I') != SOL_BIG_ENDIAN)};
  size_t             at   = HEADER;

  while (at + TAG <= bytes->size) at += TAG + (size_t)SolValueAt(word, bytes->data + at + 4);
  return at == bytes->size;
}

static PetscErrorCode Open(SolFilePart *part, const char path[], PetscBool writable)
{
  SolBytes bytes = {0};
  State   *state;

  PetscFunctionBegin;
  PetscCall(PetscNew(&state));
  part->state = state;
  PetscCall(SolMappingOpen(path, PETSC_FALSE, &bytes));
  const int whole = bytes.size >= HEADER && IsWhole(&bytes);

  state->size = (double)bytes.size;
  PetscCall(SolMappingClose(&bytes));
  (void)Mat_LogInitFunc("solenoid", OnMessage);
  if (whole) state->file = Mat_Open(path, MAT_ACC_RDONLY);
  SolFileCheck(state->file, "%s is a MATLAB file that is cut off or damaged", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Close(SolFilePart *part)
{
  State *state = part->state;

  Mat_VarFree(state->variable);
  if (state->file) (void)Mat_Close(state->file);
  return PETSC_SUCCESS;
}

static SolView ViewOf(const matvar_t *variable)
{
  const enum matio_classes kind = variable->class_type;
  SolView                  view = {.array.rank = -1, .bytes = variable->data};

  if (kind < MAT_C_DOUBLE || kind > MAT_C_UINT64 || variable->isComplex || variable->rank > SOL_MAX_RANK ||
      !variable->dims)
    return view;
  view.type = (SolValueType){kind <= MAT_C_SINGLE      ? 'f'
                             : (kind - MAT_C_INT8) % 2 ? 'u'
                                                       : 'i',
                             (int)Mat_SizeOfClass((int)kind), PETSC_FALSE};
  view.array.rank = variable->rank;
  for (int i = 0; i < variable->rank; i++) view.array.shape[i] = (PetscInt64)variable->dims[variable->rank - 1 - i];
  return view;
}

static int IsStructure(const matvar_t *variable)
{
  return variable->class_type == MAT_C_STRUCT && variable->rank == 2 && variable->dims && variable->dims[0] == 1 &&
         variable->dims[1] == 1 && variable->data;
}

static PetscInt64 CountCells(const matvar_t *variable)
{
  if (variable->class_type != MAT_C_CELL || variable->rank != 2 || !variable->dims || !variable->data) return 0;
  return variable->dims[0] == 1 || variable->dims[1] == 1 ? (PetscInt64)(variable->dims[0] * variable->dims[1]) : 0;
}

/* The matrix in a cell, or NULL if it is empty or holds something else. */
static matvar_t *Matrix(matvar_t *cells, PetscInt64 index)
{
  matvar_t *cell = index < CountCells(cells) && index <= INT_MAX ? Mat_VarGetCell(cells, (int)index) : NULL;

  if (!cell) return NULL;
  const SolView view = ViewOf(cell);

  return view.array.rank == 2 && SolFileArraySize(&view.array) > 0 ? cell : NULL;
}

/* Cells may differ, so a series has the shape of this frame's, or else of the first that is filled; its id counts
   that cell from 1. Coordinates are that one cell alone. */
static SolEntry DescribeCells(matvar_t *cells, const char path[], PetscInt frame)
{
  const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  PetscInt64  cell = frame;

  if (frame < 0 || !Matrix(cells, frame))
    for (cell = 0; cell < CountCells(cells) && !Matrix(cells, cell);) cell++;
  if (!Matrix(cells, cell)) return (SolEntry){.array.rank = -1, .fault = SOL_FAULT_EMPTY};
  const SolView view  = ViewOf(Matrix(cells, cell));
  SolEntry      entry = {.array = view.array, .type = view.type, .id = cell + 1};

  if (!SolWordIn(name, "x y X Y"))
    entry.array = (SolFileArray){3, {CountCells(cells), view.array.shape[0], view.array.shape[1]}, "t"};
  return entry;
}

static SolEntry Describe(matvar_t *variable, const char path[], PetscInt frame)
{
  const SolView view = ViewOf(variable);

  if (CountCells(variable)) return DescribeCells(variable, path, frame);
  return (SolEntry){.array = view.array,
                    .type  = view.type,
                    .fault = variable->isComplex             ? SOL_FAULT_COMPLEX
                             : variable->rank > SOL_MAX_RANK ? SOL_FAULT_RANK
                                                             : SOL_FAULT_TYPE};
}

static PetscErrorCode Add(matvar_t *variable, const char path[], int depth, PetscInt frame, SolCatalog *catalog)
{
  const SolEntry entry = Describe(variable, path, frame);

  PetscFunctionBegin;
  SolFileCheck(catalog->n < SOL_MAX_ENTRIES, "%s has more than %d variables, which is the limit", catalog->name,
               SOL_MAX_ENTRIES);
  if (!IsStructure(variable) || depth == MAX_DEPTH) PetscFunctionReturn(SolCatalogAdd(catalog, path, &entry, NULL));
  for (unsigned i = 0; i < Mat_VarGetNumberOfFields(variable); i++) {
    matvar_t *field = Mat_VarGetStructFieldByIndex(variable, i, 0);
    char      inner[SOL_PATH_LENGTH];

    if (field &&
        snprintf(inner, sizeof(inner), "%s/%s", path, Mat_VarGetStructFieldnames(variable)[i]) < SOL_PATH_LENGTH)
      PetscCall(Add(field, inner, depth + 1, frame, catalog));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode List(SolFilePart *part, const SolReadOptions *options, SolCatalog *catalog)
{
  State *state = part->state;

  PetscFunctionBegin;
  part->usual = "zxy"; /* U(y, x, z), as from meshgrid */
  complained  = 0;
  while ((state->variable = Mat_VarReadNextInfo(state->file))) {
    if (state->variable->name && state->variable->name[0])
      PetscCall(Add(state->variable, state->variable->name, 0, options ? options->frame : 0, catalog));
    Mat_VarFree(state->variable);
  }
  SolFileCheck(!complained,
               "%s is damaged, or holds objects that matio cannot read: save the arrays alone, or with -v7.3",
               part->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsSeries(const SolEntry *entry)
{
  return entry->id > 0 && entry->array.rank == 3;
}

static PetscErrorCode Check(SolFilePart *part, const SolEntry *entry, const SolSlab *frame, SolProvenance *provenance)
{
  const double cells = IsSeries(entry) ? (double)entry->array.shape[0] : 1;

  PetscFunctionBegin;
  SolFileCheck(SolFileArraySize(&entry->array) / cells <= SOL_BEST_RATIO * ((State *)part->state)->size,
               "%s is damaged, and cannot hold %s", part->name, entry->path);
  SolFileCheck(!IsSeries(entry) || (frame->count[0] == 1 && frame->start[0] == entry->id - 1),
               "%s: the cell of %s for frame %lld is empty: choose another with -frame, such as %lld", part->name,
               entry->path, (long long)frame->start[0], (long long)entry->id - 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the variable, the field of a structure or the cell that holds an entry's values; or NULL. */
static PetscErrorCode Load(SolFilePart *part, const SolEntry *entry, matvar_t **found)
{
  State *state = part->state;
  char   path[SOL_PATH_LENGTH], *rest = path;

  PetscFunctionBegin;
  memcpy(path, entry->path, sizeof(path));
  const char *name = strsep(&rest, "/");

  if (!state->variable || strcmp(state->variable->name, name) != 0) {
    PetscCall(SolSerialCheckMemory(SolFileArraySize(&entry->array) * entry->type.size));
    Mat_VarFree(state->variable);
    state->variable = Mat_VarRead(state->file, name);
  }
  matvar_t *variable = state->variable;

  while (variable && rest)
    variable = IsStructure(variable) ? Mat_VarGetStructFieldByName(variable, strsep(&rest, "/"), 0) : NULL;
  *found = variable && entry->id ? Matrix(variable, entry->id - 1) : variable;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[])
{
  matvar_t *variable = NULL;
  SolSlab   own      = *slab;

  PetscFunctionBegin;
  complained = 0;
  PetscCall(Check(part, entry, slab, NULL));
  PetscCall(Load(part, entry, &variable));
  SolView      view   = variable ? ViewOf(variable) : (SolView){0};
  SolFileArray listed = entry->array;

  if (IsSeries(entry)) {
    view.array   = (SolFileArray){3, {1, view.array.shape[0], view.array.shape[1]}, ""};
    own.start[0] = 0, listed.shape[0] = 1;
  }
  SolFileCheck(!complained && view.bytes && view.array.rank == listed.rank &&
                   (entry->pick || SolFileArraySameShape(&view.array, &listed)) &&
                   SolFileArraySize(&view.array) * view.type.size == (double)variable->nbytes,
               "%s: %s is damaged", part->name, entry->path);
  SolViewRead(&view, &own, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const SolFormat SolMatlabFormat = {
    .title = "MATLAB 5 to 7", .open = Open, .list = List, .read = Read, .close = Close, .check = Check};
#endif

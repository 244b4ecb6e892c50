/* What PETSc's binary viewer writes for a DMDA, as a container: perhaps the DMDA and its coordinates, then one Vec for
   each time. A Vec is its class, its length and its values in natural order, all big-endian. VecLoad() would trust the
   lengths, know only the integers of this build, and take options from the .info file. */
#include <unistd.h>

#include "io/array/container.h"
#include "io/array/mapping.h"

enum { VEC_CLASS = 1211214, DM_CLASS = 1211221, TYPE_LENGTH = 256, ENUMS = 4 * 4, MAX_INFO = 1 << 20 };
enum { VECTOR, COORDINATES };

typedef struct {
  SolBytes bytes;
  int      integer;   /* bytes */
  size_t   at;        /* of the next thing to list */
  double   n[3], dof; /* 0 while unknown */
  int      dim;
  SolView  views[2];   /* of the first Vec, and of the coordinates */
  size_t   frame_size; /* bytes */
} State;

static PetscErrorCode Open(SolFilePart *part, const char path[], PetscBool writable)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc1(1, (State **)&part->state));
  PetscCall(SolMappingOpen(path, PETSC_FALSE, &((State *)part->state)->bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Close(SolFilePart *part)
{
  return SolMappingClose(&((State *)part->state)->bytes);
}

/* -1 beyond the end. */
static double Integer(const State *state, size_t at, int size)
{
  return at + size <= state->bytes.size
             ? SolValueAt((SolValueType){'i', size, (PetscBool)!SOL_BIG_ENDIAN}, state->bytes.data + at)
             : -1;
}

static double TakeInteger(State *state)
{
  state->at += state->integer;
  return Integer(state, state->at - state->integer, state->integer);
}

/* The values are doubles, or floats if only those end where the file does or another Vec starts. */
static PetscErrorCode TakeVec(const SolFilePart *part, SolView *view, double *length)
{
  State       *state = part->state;
  const double kind  = TakeInteger(state);

  PetscFunctionBegin;
  *length = TakeInteger(state);
  *view   = (SolView){.type = {'f', 0, (PetscBool)!SOL_BIG_ENDIAN}};
  for (int size = 4; size <= 8 && kind == VEC_CLASS && *length > 0; size *= 2) {
    const double end = (double)state->at + size * *length;

    if (end == (double)state->bytes.size ||
        (end < (double)state->bytes.size && Integer(state, (size_t)end, state->integer) == VEC_CLASS))
      view->type.size = size;
  }
  SolFileCheck(view->type.size, "%s is PETSc's binary format, but is cut off or holds something other than real Vecs",
               part->name);
  view->bytes = state->bytes.data + state->at;
  state->at += (size_t)*length * view->type.size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Class, type, dim, three sizes, dof, stencil width, three boundary types, stencil type, and whether coordinates
 * follow. */
static PetscErrorCode TakeGrid(const SolFilePart *part, PetscBool *placed)
{
  State *state = part->state;

  PetscFunctionBegin;
  state->at        = state->integer + TYPE_LENGTH;
  const double dim = TakeInteger(state);

  SolFileCheck((dim == 2 || dim == 3) && memcmp(state->bytes.data + state->integer, "da", 3) == 0,
               "%s is PETSc's binary view of a DM, but not of a 2D or 3D DMDA", part->name);
  state->dim = (int)dim;
  for (int axis = 0; axis < 3; axis++) state->n[axis] = TakeInteger(state);
  state->dof = TakeInteger(state);
  state->at += state->integer + ENUMS;
  const int boolean =
      Integer(state, state->at + 1, state->integer) == VEC_CLASS ? 1 : 4; /* bytes, by PETSc's version */

  *placed = (PetscBool)(Integer(state, state->at, boolean) > 0);
  state->at += boolean;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The viewer writes "-vecload_block_size DOF" to NAME.info, with the Vec's prefix. */
static PetscErrorCode ReadBlockSize(const char name[], double *dof)
{
  static const char option[] = "vecload_block_size ";
  char              path[PETSC_MAX_PATH_LEN + 8];
  SolBytes          info;

  PetscFunctionBegin;
  (void)snprintf(path, sizeof(path), "%s.info", name);
  if (access(path, R_OK) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolBytesRead(path, MAX_INFO, &info));
  if (strstr(info.data, option)) *dof = (double)strtol(strstr(info.data, option) + strlen(option), NULL, 10);
  PetscCall(SolBytesDestroy(&info));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a DMDA in the file, -grid_size gives the sizes. One size serves the 2 or 3 axes that fit. */
static PetscErrorCode SizeGrid(const SolFilePart *part, const SolReadOptions *options, double length)
{
  State *state = part->state;

  PetscFunctionBegin;
  PetscCheck(
      options->n_size, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "%s is a PETSc binary Vec of %.0f values, without its grid: give the DMDA's -grid_size nx,ny[,nz], and -spacing",
      part->name, length);
  PetscCall(ReadBlockSize(part->name, &state->dof));
  for (int axis = 0; axis < 3; axis++) state->n[axis] = (double)options->size[options->n_size == 1 ? 0 : axis];
  state->dim = options->n_size > 1 ? (int)options->n_size : length >= pow(state->n[0], 3) * fmax(state->dof, 1) ? 3 : 2;
  if (state->dof <= 0) state->dof = floor(length / state->n[0] / state->n[1] / (state->dim == 3 ? state->n[2] : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Shape(const SolFilePart *part, double length, double dof, SolView *view)
{
  const State  *state  = part->state;
  SolFileArray *array  = &view->array;
  double        values = dof;

  PetscFunctionBegin;
  for (int axis = 0; axis < state->dim; axis++) values *= fmax(state->n[axis], 0);
  SolFileCheck(dof >= 1 && values == length,
               "%s holds a Vec of %.0f values, which are not %.0f for each point of the grid: see -grid_size",
               part->name, length, fmax(dof, 1));
  *array = (SolFileArray){1, {1}, "t"};
  for (int axis = state->dim - 1; axis >= 0; axis--)
    array->order[array->rank] = SolAxisName(axis), array->shape[array->rank++] = (PetscInt64)state->n[axis];
  if (dof > 1) array->order[array->rank] = 'c', array->shape[array->rank++] = (PetscInt64)dof;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode List(SolFilePart *part, const SolReadOptions *options, SolCatalog *catalog)
{
  State    *state  = part->state;
  SolView  *views  = state->views, next;
  PetscBool placed = PETSC_FALSE;
  double    length = 0, other = 0;

  PetscFunctionBegin;
  state->integer = Integer(state, 0, 4) == 0 ? 8 : 4;
  if (Integer(state, 0, state->integer) == DM_CLASS) PetscCall(TakeGrid(part, &placed));
  if (placed) {
    PetscCall(TakeVec(part, &views[COORDINATES], &length));
    PetscCall(Shape(part, length, state->dim, &views[COORDINATES]));
    PetscCall(
        SolCatalogAdd(catalog, "coordinates", &(SolEntry){.array = views[COORDINATES].array, .id = COORDINATES}, NULL));
  }
  const size_t start = state->at;

  PetscCall(TakeVec(part, &views[VECTOR], &length));
  state->frame_size = state->at - start;
  if (!state->dim) PetscCall(SizeGrid(part, options, length));
  PetscCall(Shape(part, length, state->dof, &views[VECTOR]));
  SolEntry entry = {.array = views[VECTOR].array, .id = VECTOR};

  for (; state->at < state->bytes.size; entry.array.shape[0]++) {
    PetscCall(TakeVec(part, &next, &other));
    SolFileCheck(other == length && next.type.size == views[VECTOR].type.size,
                 "%s holds PETSc Vecs of %.0f and of %.0f values, and so is no series: view the velocity alone",
                 part->name, length, other);
  }
  PetscCall(SolCatalogAdd(catalog, "vec", &entry, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A slab never spans frames. */
static PetscErrorCode Read(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[])
{
  const State *state = part->state;
  SolView      view  = state->views[entry->id];
  SolSlab      frame = *slab;

  PetscFunctionBegin;
  SolFileCheck(slab->count[0] == 1, "%s: the first index of %s is the time: leave out -axis_order", part->name,
               entry->path);
  view.bytes += slab->start[0] * state->frame_size;
  frame.start[0] = 0;
  SolViewRead(&view, &frame, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const SolFormat SolPetscBinaryFormat = {
    .title = "PETSc binary", .open = Open, .list = List, .read = Read, .close = Close};

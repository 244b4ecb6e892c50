/* A .npy file is a magic string, a version, the length of a header, the header (a Python dictionary with descr,
   fortran_order and shape), and the values. */
#include "io/numpy/numpy.h"
#include "io/array/container.h"
#include "io/array/mapping.h"

#define MAGIC "\223NUMPY"

enum { MAGIC_LENGTH = sizeof(MAGIC) - 1, HEADER_ALIGNMENT = 64 };

/* What follows a key of the dictionary and its colon; "" if there is no such key. */
static const char *Lookup(const char header[], const char key[])
{
  const char *at = strstr(header, key);

  return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static SolValueType ParseType(const char descr[])
{
  const int known = descr[0] && strchr("<>|=", descr[0]) && descr[1] && strchr("fiub", descr[1]) && descr[2] &&
                    strchr(descr[1] == 'f' ? "248" : "1248", descr[2]) && (descr[3] == '\'' || descr[3] == '"');

  if (!known) return (SolValueType){0};
  return (SolValueType){descr[1] == 'b' ? 'u' : descr[1], descr[2] - '0',
                        (PetscBool)(descr[0] == (SOL_BIG_ENDIAN ? '<' : '>'))};
}

static PetscErrorCode ParseShape(const char name[], const char *at, SolFileArray *array)
{
  PetscFunctionBegin;
  SolFileCheck(*at == '(', "%s has no shape in its NumPy header", name);
  for (at++; *at != ')'; at += strspn(at, "L, ")) {
    char           *end;
    const long long length = strtoll(at, &end, 10);

    SolFileCheck(end != at && length >= 0, "%s has a damaged shape in its NumPy header", name);
    if (array->rank < SOL_MAX_RANK) array->shape[array->rank] = length;
    array->rank++;
    at = end;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolNumpyParse(const char name[], const char bytes[], size_t size, SolView *view, SolFault *fault)
{
  char header[SOL_NUMPY_MAX_HEADER + 1] = "", shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  SolFileCheck(size >= MAGIC_LENGTH + 6 && memcmp(bytes, MAGIC, MAGIC_LENGTH) == 0,
               "%s is not a NumPy .npy file, or is cut off", name);
  const int          version = (unsigned char)bytes[MAGIC_LENGTH];
  const SolValueType counter = {'u', version == 1 ? 2 : 4, (PetscBool)SOL_BIG_ENDIAN};
  const size_t start = MAGIC_LENGTH + 2 + counter.size, length = (size_t)SolValueAt(counter, bytes + MAGIC_LENGTH + 2);

  SolFileCheck(version >= 1 && version <= 3, "%s has version %d of the .npy format, and only 1 to 3 can be read", name,
               version);
  SolFileCheck(length <= SOL_NUMPY_MAX_HEADER, "%s has a header of %zu bytes, and the limit is %d", name, length,
               SOL_NUMPY_MAX_HEADER);
  SolFileCheck(length <= size - start, "%s is cut off in its header", name);
  memcpy(header, bytes + start, length);

  const char *fortran = Lookup(header, "fortran_order");

  *view = (SolView){.fortran = (PetscBool)(*fortran == 'T'), .bytes = bytes + start + length};
  SolFileCheck(*fortran == 'T' || *fortran == 'F', "%s has no fortran_order in its NumPy header", name);
  const char *descr = Lookup(header, "descr");

  view->type = ParseType(descr);
  *fault     = view->type.size ? SOL_FAULT_RANK : descr[0] && descr[1] == 'c' ? SOL_FAULT_COMPLEX : SOL_FAULT_TYPE;
  if (view->type.size) PetscCall(ParseShape(name, Lookup(header, "shape"), &view->array));
  if (!view->type.size || view->array.rank > SOL_MAX_RANK) {
    view->array.rank = -1;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  SolFileCheck(SolFileArraySize(&view->array) * view->type.size <= (double)(size - start - length),
               "%s is cut off: its header promises the shape %s, and only %zu bytes follow", name,
               SolFileArrayShape(&view->array, shape), size - start - length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  SolBytes bytes;
  SolView  view;
} State;

static PetscErrorCode Open(SolFilePart *part, const char path[], PetscBool writable)
{
  State   *state;
  SolFault fault = SOL_FAULT_TYPE;

  PetscFunctionBegin;
  PetscCall(PetscNew(&state));
  part->state = state;
  PetscCall(SolMappingOpen(path, writable, &state->bytes));
  PetscCall(SolNumpyParse(part->name, state->bytes.data, state->bytes.size, &state->view, &fault));
  SolFileCheck(state->view.array.rank >= 0 || fault != SOL_FAULT_RANK, "%s has more than %d indices", part->name,
               SOL_MAX_RANK);
  SolFileCheck(state->view.type.size || fault != SOL_FAULT_COMPLEX,
               "%s is complex, another type than a field's real numbers: save its real part", part->name);
  SolFileCheck(state->view.type.size,
               "%s holds values of another type than floats, integers or booleans of up to 8 bytes", part->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Close(SolFilePart *part)
{
  return SolMappingClose(&((State *)part->state)->bytes);
}

/* The name of the file says nothing of the array's role. */
static PetscErrorCode List(SolFilePart *part, const SolReadOptions *options, SolCatalog *catalog)
{
  const SolView *view = &((State *)part->state)->view;
  SolEntry      *entry;

  PetscFunctionBegin;
  PetscCall(SolCatalogAdd(catalog, part->name, &(SolEntry){.array = view->array, .type = view->type}, &entry));
  entry->key[0] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[])
{
  SolViewRead(&((State *)part->state)->view, slab, values);
  return PETSC_SUCCESS;
}

static PetscErrorCode Write(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, const double values[])
{
  SolViewWrite(&((State *)part->state)->view, slab, values);
  return PETSC_SUCCESS;
}

const SolFormat SolNpyFormat = {
    .title = "NumPy", .nameless = PETSC_TRUE, .open = Open, .list = List, .read = Read, .close = Close, .write = Write};

PetscErrorCode SolNumpyWrite(FILE *file, const SolSerial *serial, PetscInt component)
{
  const PetscInt points = SolVolume(serial->n);
  SolFileArray   array  = {.rank = (int)serial->dim + (component < 0)};
  char           header[4 * HEADER_ALIGNMENT], shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < serial->dim; axis++) array.shape[serial->dim - 1 - axis] = serial->n[axis];
  array.shape[serial->dim] = serial->components;
  (void)snprintf(header, sizeof(header), "{'descr': '%cf8', 'fortran_order': False, 'shape': %s, }",
                 SOL_BIG_ENDIAN ? '>' : '<', SolFileArrayShape(&array, shape));
  const int length = 2 * HEADER_ALIGNMENT - MAGIC_LENGTH - 4; /* enough for any shape that fits in memory */

  (void)fprintf(file, "%s%c%c%c%c%-*s\n", MAGIC, 1, 0, length, 0, length - 1, header);
  if (component < 0) (void)fwrite(serial->velocity, sizeof(double), (size_t)points * serial->components, file);
  for (PetscInt i = 0; component >= 0 && i < points; i++)
    (void)fwrite(&serial->velocity[i * serial->components + component], sizeof(double), 1, file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

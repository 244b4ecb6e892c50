/* A .npy file is a magic string, a version, the length of a header, the header (a Python dictionary with descr,
   fortran_order and shape), and the values. */
#include <strings.h>
#include <unistd.h>

#include "io/array/view.h"
#include "io/coordinates.h"
#include "io/numpy/numpy.h"

enum { MAGIC_LENGTH = sizeof(SOL_NUMPY_MAGIC) - 1, MAX_HEADER = 10000, HEADER_ALIGNMENT = 64 };

/* What follows a key of the dictionary and its colon; "" if there is no such key. */
static const char *Lookup(const char header[], const char key[])
{
  const char *at = strstr(header, key);

  return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static PetscErrorCode ParseType(const char name[], const char descr[], SolValueType *type)
{
  const int known = descr[0] && strchr("<>|=", descr[0]) && descr[1] && strchr("fiub", descr[1]) && descr[2] &&
                    strchr(descr[1] == 'f' ? "248" : "1248", descr[2]) && (descr[3] == '\'' || descr[3] == '"');

  PetscFunctionBegin;
  SolFileCheck(known,
               "%s holds values of type '%.*s', and only floats, integers and booleans of up to 8 bytes can be read",
               name, (int)strspn(descr, "<>|=[(abcefimuMOSUV0123456789"), descr);
  *type = (SolValueType){descr[1] == 'b' ? 'u' : descr[1], descr[2] - '0',
                         (PetscBool)(descr[0] == (SOL_BIG_ENDIAN ? '<' : '>'))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseShape(const char name[], const char *at, SolArray *array)
{
  PetscFunctionBegin;
  SolFileCheck(*at == '(', "%s has no shape in its NumPy header", name);
  for (at++; *at != ')'; at += strspn(at, "L, ")) {
    char           *end;
    const long long length = strtoll(at, &end, 10);

    SolFileCheck(end != at && length >= 0, "%s has a damaged shape in its NumPy header", name);
    SolFileCheck(array->rank < SOL_MAX_RANK, "%s has more than %d indices", name, SOL_MAX_RANK);
    array->shape[array->rank++] = length;
    at                          = end;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseFile(const char name[], const SolBytes *bytes, SolView *view)
{
  char header[MAX_HEADER + 1] = "", shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  SolFileCheck(bytes->size >= MAGIC_LENGTH + 6 && memcmp(bytes->data, SOL_NUMPY_MAGIC, MAGIC_LENGTH) == 0,
               "%s is not a NumPy .npy file, or is cut off", name);
  const int          version = (unsigned char)bytes->data[MAGIC_LENGTH];
  const SolValueType counter = {'u', version == 1 ? 2 : 4, (PetscBool)SOL_BIG_ENDIAN};
  const size_t       start   = MAGIC_LENGTH + 2 + counter.size,
               length        = (size_t)SolValueAt(counter, bytes->data + MAGIC_LENGTH + 2);

  SolFileCheck(version >= 1 && version <= 3, "%s has version %d of the .npy format, and only 1 to 3 can be read", name,
               version);
  SolFileCheck(length <= MAX_HEADER, "%s has a header of %zu bytes, and the limit is %d", name, length, MAX_HEADER);
  SolFileCheck(length <= bytes->size - start, "%s is cut off in its header", name);
  memcpy(header, bytes->data + start, length);

  const char *fortran = Lookup(header, "fortran_order");

  *view = (SolView){.fortran = (PetscBool)(*fortran == 'T'), .bytes = bytes->data + start + length};
  SolFileCheck(*fortran == 'T' || *fortran == 'F', "%s has no fortran_order in its NumPy header", name);
  PetscCall(ParseType(name, Lookup(header, "descr"), &view->type));
  PetscCall(ParseShape(name, Lookup(header, "shape"), &view->array));
  SolFileCheck(SolArraySize(&view->array) * view->type.size <= (double)(bytes->size - start - length),
               "%s is cut off: its header promises the shape %s, and only %zu bytes follow", name,
               SolArrayShape(&view->array, shape), bytes->size - start - length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A field being read. The one file in memory at a time is `bytes`. */
typedef struct {
  const SolReadOptions *options;
  SolSerial            *serial;
  SolOrder              layout;
  SolBytes              bytes;
} Field;

static PetscErrorCode Begin(const char name[], const SolView *view, PetscInt arrays, Field *field)
{
  SolSerial *serial = field->serial;

  PetscFunctionBegin;
  PetscCheck(!field->options->fields, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s is one array without a name: leave out -input_fields", name);
  serial->provenance  = (SolProvenance){.format = "NumPy", .time = NAN};
  field->layout.array = view->array;
  PetscCall(SolOrderOrder(name, field->options->axis_order, arrays, &field->layout));
  PetscCall(SolOrderResolve(name, arrays, field->options->frame, &field->layout, &serial->provenance));
  SolOrderNoteOrder(&field->layout, &serial->provenance);
  PetscCall(SolSerialAllocate(&field->layout, serial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CopyVelocity(SolView view, PetscInt which, const Field *field)
{
  view.array = field->layout.array;
  SolViewCopyComponents(&view, &field->layout, field->options->frame, which, field->serial->n, field->serial->velocity);
}

PetscErrorCode SolNumpyParse(const char name[], SolBytes *bytes, const SolReadOptions *options, SolSerial *serial)
{
  Field   field = {.options = options, .serial = serial};
  SolView view  = {0};

  PetscFunctionBegin;
  PetscCall(ParseFile(name, bytes, &view));
  PetscCall(Begin(name, &view, 1, &field));
  CopyVelocity(view, 0, &field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(const char path[], SolBytes *bytes, SolView *view)
{
  PetscFunctionBegin;
  PetscCall(SolBytesDestroy(bytes));
  PetscCall(SolBytesRead(path, SOL_MAX_ARRAY_BYTES, bytes));
  PetscCall(ParseFile(path, bytes, view));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAxis(const char path[], PetscInt axis, SolBytes *bytes, Field *field)
{
  SolSerial     *serial = field->serial;
  const PetscInt n      = serial->n[axis];
  SolView        view   = {0};

  PetscFunctionBegin;
  PetscCall(Load(path, bytes, &view));
  SolFileCheck(view.array.rank == 1 && view.array.shape[0] == n,
               "%s is not a vector of the %" PetscInt_FMT " coordinates along %c: see -axis_order", path, n,
               SolAxisName(axis));
  PetscCall(PetscMalloc1(n, &serial->x[axis]));
  for (PetscInt i = 0; i < n; i++) serial->x[axis][i] = SolValueAt(view.type, view.bytes + (size_t)i * view.type.size);
  PetscCall(SolAxisOrient(path, axis, n, serial->x[axis], &serial->provenance, &field->layout.reversed[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCoordinates(Field *field)
{
  const char    *names = field->options->coordinates;
  SolPaths       paths;
  SolBytes       bytes = {0};
  PetscErrorCode code  = PETSC_SUCCESS;

  PetscFunctionBegin;
  if (!names || strcmp(names, "none") == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolNumpySplit(names, &paths));
  PetscCheck(paths.n == field->layout.dim, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "With NumPy input, -input_coordinates takes one .npy file for each of the %d axes",
             (int)field->layout.dim);
  for (PetscInt axis = 0; axis < paths.n && !code; axis++) code = ReadAxis(paths.paths[axis], axis, &bytes, field);
  PetscCall(SolBytesDestroy(&bytes));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMask(const char path[], Field *field)
{
  SolSerial *serial = field->serial;
  SolView    view   = {0};
  char       shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  if (!path || strcmp(path, "none") == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Load(path, &field->bytes, &view));
  SolFileCheck(SolOrderMatch(&field->layout, &view.array),
               "The mask %s has the shape %s, which is not one number per node of the field", path,
               SolArrayShape(&view.array, shape));
  PetscCall(PetscMalloc1(SolVolume(serial->n), &serial->mask));
  SolViewCopy(&view, &field->layout, field->options->frame, 0, serial->n, 1, serial->mask);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFiles(const SolPaths *paths, Field *field)
{
  SolView view = {0};
  char    shapes[2][SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < paths->n; i++) {
    PetscCall(Load(paths->paths[i], &field->bytes, &view));
    if (i == 0) PetscCall(Begin(paths->paths[0], &view, paths->n, field));
    if (i == 0) PetscCall(ReadCoordinates(field));
    SolFileCheck(SolArraySameShape(&view.array, &field->layout.array),
                 "%s has the shape %s and %s has %s: components need one shape, and a staggered field needs HDF5",
                 paths->paths[0], SolArrayShape(&field->layout.array, shapes[0]), paths->paths[i],
                 SolArrayShape(&view.array, shapes[1]));
    CopyVelocity(view, i, field);
  }
  PetscCall(ReadMask(field->options->mask, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolNumpyRead(const SolPaths *paths, const SolReadOptions *options, SolSerial *serial)
{
  Field                field = {.options = options, .serial = serial};
  const PetscErrorCode code  = ReadFiles(paths, &field);

  PetscFunctionBegin;
  PetscCall(SolBytesDestroy(&field.bytes));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolNumpySplit(const char text[], SolPaths *paths)
{
  const char *start = text, *const separator = ".npy,";
  const int whole = access(text, F_OK) == 0;

  PetscFunctionBegin;
  paths->n = 0;
  for (const char *at = text; start; at++) {
    if (*at && (whole || strncasecmp(at, separator, strlen(separator)) != 0)) continue;
    const char *end = *at ? strchr(at, ',') : at;

    PetscCheck(paths->n < 3, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s names more than three files", text);
    (void)snprintf(paths->paths[paths->n++], PETSC_MAX_PATH_LEN, "%.*s", (int)(end - start), start);
    start = *at ? end + 1 : NULL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolNumpyWrite(FILE *file, const SolSerial *serial, PetscInt component)
{
  const PetscInt points = SolVolume(serial->n);
  SolArray       array  = {.rank = (int)serial->dim + (component < 0)};
  char           header[4 * HEADER_ALIGNMENT], shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < serial->dim; axis++) array.shape[serial->dim - 1 - axis] = serial->n[axis];
  array.shape[serial->dim] = serial->components;
  (void)snprintf(header, sizeof(header), "{'descr': '%cf8', 'fortran_order': False, 'shape': %s, }",
                 SOL_BIG_ENDIAN ? '>' : '<', SolArrayShape(&array, shape));
  const int length = 2 * HEADER_ALIGNMENT - MAGIC_LENGTH - 4; /* enough for any shape that fits in memory */

  (void)fprintf(file, "%s%c%c%c%c%-*s\n", SOL_NUMPY_MAGIC, 1, 0, length, 0, length - 1, header);
  if (component < 0) (void)fwrite(serial->velocity, sizeof(double), (size_t)points * serial->components, file);
  for (PetscInt i = 0; component >= 0 && i < points; i++)
    (void)fwrite(&serial->velocity[i * serial->components + component], sizeof(double), 1, file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

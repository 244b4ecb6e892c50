/* Makes a field from the arrays of a VTK file. Cell data is a field on nodes at the cell centres. */
#include <ctype.h>

#include "io/coordinates.h"
#include "io/vtk/vtk.h"

typedef struct {
  const SolVtk         *vtk;
  const SolReadOptions *options;
  SolSerial            *serial;
  SolCatalog            catalog; /* entry i is array i, as "point/NAME" or "cell/NAME" */
  SolSelection          velocity;
  SolOrder              layout;
  SolVtkKind            kind;   /* of the velocity */
  char                 *buffer; /* the array decoded last */
} Field;

PetscErrorCode SolVtkAddArray(SolVtk *vtk, SolVtkKind kind, const char name[], SolVtkArray **added)
{
  PetscFunctionBegin;
  SolFileCheck(vtk->n_arrays < SOL_VTK_MAX_ARRAYS, "%s has more than %d arrays, which is the limit", vtk->name,
               SOL_VTK_MAX_ARRAYS);
  if (!vtk->arrays) PetscCall(PetscMalloc1(SOL_VTK_MAX_ARRAYS, &vtk->arrays));
  SolVtkArray *array = *added = &vtk->arrays[vtk->n_arrays++];

  *array = (SolVtkArray){.kind = kind, .components = 1};
  for (size_t i = 0; name[i] && i < sizeof(array->name) - 1; i++)
    array->name[i] = iscntrl((unsigned char)name[i]) ? '?' : name[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Array number `skip` among those of a kind, and of a name unless that is NULL; or NULL. */
static const SolVtkArray *Find(const SolVtk *vtk, SolVtkKind kind, const char name[], PetscInt skip)
{
  for (PetscInt i = 0; i < vtk->n_arrays; i++)
    if (vtk->arrays[i].kind == kind && (!name || strcmp(vtk->arrays[i].name, name) == 0) && skip-- == 0)
      return &vtk->arrays[i];
  return NULL;
}

static const SolVtkArray *ArrayOf(const Field *field, const SolEntry *entry)
{
  return &field->vtk->arrays[entry - field->catalog.entries];
}

static PetscErrorCode List(Field *field)
{
  static const char *const groups[] = {"point", "cell", "field", "axis"};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < field->vtk->n_arrays; i++) {
    const SolVtkArray *array = &field->vtk->arrays[i];
    SolArray           shape = {array->components == 1 ? 3 : 4, {[3] = array->components}, "zyxc"};
    char               path[SOL_PATH_LENGTH];

    for (int axis = 0; axis < 3; axis++)
      shape.shape[2 - axis] = PetscMax(field->vtk->n[axis] - (array->kind == SOL_VTK_CELL), 1);
    shape.order[shape.rank] = '\0';
    if (array->kind > SOL_VTK_CELL || !array->type.size) shape.rank = -1;
    (void)snprintf(path, sizeof(path), "%s/%s", groups[array->kind], array->name);
    PetscCall(SolCatalogAdd(&field->catalog, path, &shape));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const SolEntry *OnlyVector(const SolCatalog *catalog)
{
  const SolEntry *vector = NULL;

  for (PetscInt i = 0; i < catalog->n; i++) {
    if (catalog->entries[i].array.rank != 4 || catalog->entries[i].array.shape[3] > 3) continue;
    if (vector) return NULL;
    vector = &catalog->entries[i];
  }
  return vector;
}

static PetscErrorCode ChooseVelocity(Field *field)
{
  SolProvenance *provenance = &field->serial->provenance;
  SolSelection   velocity;

  PetscFunctionBegin;
  PetscCall(
      SolCatalogVelocity(&field->catalog, field->options->fields, OnlyVector(&field->catalog), &velocity, provenance));
  field->velocity     = velocity;
  field->kind         = ArrayOf(field, velocity.entries[0])->kind;
  field->layout.array = velocity.entries[0]->array;
  for (PetscInt c = 0; velocity.n > 1 && c < velocity.n; c++)
    SolFileCheck(velocity.entries[c]->array.rank == 3 && ArrayOf(field, velocity.entries[c])->kind == field->kind,
                 "%s: %s must be scalars, all on points or all on cells; see -input_fields", field->vtk->name,
                 provenance->fields);
  PetscCall(SolOrderResolve(field->vtk->name, velocity.n, field->options->frame, &field->layout, provenance));
  if (field->kind == SOL_VTK_CELL) SolProvenanceNote(provenance, "cell data is read as nodes at the cell centres");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Decode(Field *field, const SolEntry *entry, SolView *view)
{
  PetscFunctionBegin;
  *view = (SolView){.array = entry->array};
  PetscCall(SolVtkDecode(field->vtk, ArrayOf(field, entry), SolArraySize(&entry->array), view, &field->buffer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coordinate of point i along one of the file's axes; `axis` holds them in a rectilinear grid. */
static PetscReal Position(const SolVtk *vtk, const SolView *axis, PetscInt direction, PetscInt i)
{
  if (vtk->rectilinear) return SolValueAt(axis->type, axis->bytes + (size_t)i * axis->type.size);
  return vtk->origin[direction] + vtk->spacing[direction] * (PetscReal)i;
}

static PetscErrorCode ReadAxis(Field *field, PetscInt axis, char **buffer)
{
  const SolVtk      *vtk       = field->vtk;
  const PetscInt     direction = field->layout.axis[axis], n = field->serial->n[axis];
  const SolVtkArray *array = Find(vtk, SOL_VTK_AXIS, NULL, direction);
  SolView            view  = {0};

  PetscFunctionBegin;
  SolFileCheck(array || !vtk->rectilinear, "%s has no %c coordinates", vtk->name, SolAxisName(direction));
  if (vtk->rectilinear) PetscCall(SolVtkDecode(vtk, array, (double)vtk->n[direction], &view, buffer));
  PetscCall(PetscMalloc1(n, &field->serial->x[axis]));
  PetscReal *x = field->serial->x[axis];

  for (PetscInt i = 0; i < n; i++) {
    x[i] = Position(vtk, &view, direction, i);
    if (field->kind == SOL_VTK_CELL) x[i] = (x[i] + Position(vtk, &view, direction, i + 1)) / 2;
  }
  PetscCall(SolAxisOrient(vtk->name, axis, n, x, &field->serial->provenance, &field->layout.reversed[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(Field *field)
{
  PetscErrorCode code   = PETSC_SUCCESS;
  char          *buffer = NULL;

  PetscFunctionBegin;
  PetscCall(SolSerialAllocate(&field->layout, field->serial));
  for (PetscInt axis = 0; axis < field->layout.dim && !code; axis++) code = ReadAxis(field, axis, &buffer);
  PetscCall(PetscFree(buffer));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first array is decoded before anything else is allocated: it proves that the grid is real. */
static PetscErrorCode ReadVelocity(Field *field)
{
  const SolOrder *layout = &field->layout;
  SolSerial      *serial = field->serial;
  SolView         view;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < field->velocity.n; i++) {
    PetscCall(Decode(field, field->velocity.entries[i], &view));
    if (i == 0) PetscCall(Allocate(field));
    SolViewCopyComponents(&view, layout, 0, i, serial->n, serial->velocity);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* VTK's vectors have three components, so a 2D field comes with a third that is zero, or NaN at a gap. */
static void DropZeroComponent(SolSerial *serial)
{
  const PetscInt points = SolVolume(serial->n);
  PetscScalar   *u      = serial->velocity;

  if (serial->components == serial->dim) return;
  for (PetscInt i = 0; i < points; i++)
    if (u[3 * i + 2] != 0 && isfinite(u[3 * i])) return;
  for (PetscInt i = 0; i < points; i++) u[2 * i] = u[3 * i], u[2 * i + 1] = u[3 * i + 1];
  serial->components = 2;
}

static PetscErrorCode ReadMask(Field *field)
{
  const char  *name   = field->options->mask;
  SolSerial   *serial = field->serial;
  SolSelection mask   = {1, {SolCatalogBeside(&field->catalog, field->velocity.entries[0], "mask")}};
  SolView      view;

  PetscFunctionBegin;
  if (name ? strcmp(name, "none") == 0 : !mask.entries[0]) PetscFunctionReturn(PETSC_SUCCESS);
  if (!name && !Find(field->vtk, SOL_VTK_FIELD, SOL_VTK_MARK, 0)) {
    SolProvenanceNote(&serial->provenance, "%s is not used unless -mask names it", mask.entries[0]->path);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (name) PetscCall(SolCatalogSelect(&field->catalog, "-mask", name, 1, &mask));
  SolFileCheck(mask.entries[0]->array.rank == 3 && ArrayOf(field, mask.entries[0])->kind == field->kind,
               "%s: the mask %s must be a scalar where %s is", field->vtk->name, mask.entries[0]->path,
               serial->provenance.fields);
  PetscCall(Decode(field, mask.entries[0], &view));
  PetscCall(PetscMalloc1(SolVolume(serial->n), &serial->mask));
  SolViewCopy(&view, &field->layout, 0, 0, serial->n, 1, serial->mask);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ParaView's name for the time, or VisIt's. */
static PetscErrorCode ReadTime(Field *field)
{
  const SolVtkArray *time = Find(field->vtk, SOL_VTK_FIELD, "TimeValue", 0);
  SolView            view = {0};

  PetscFunctionBegin;
  if (!time) time = Find(field->vtk, SOL_VTK_FIELD, "TIME", 0);
  if (!time || !time->type.size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolVtkDecode(field->vtk, time, 1, &view, &field->buffer));
  field->serial->provenance.time = SolValueAt(view.type, view.bytes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Field *field)
{
  SolProvenance *provenance = &field->serial->provenance;

  PetscFunctionBegin;
  *provenance = (SolProvenance){.time = NAN};
  PetscCall(PetscStrncpy(provenance->format, field->vtk->format, sizeof(provenance->format)));
  if (field->options->axis_order || field->options->coordinates)
    SolProvenanceNote(provenance, "-axis_order and -input_coordinates do not apply: a VTK file states its axes");
  PetscCall(List(field));
  PetscCall(ChooseVelocity(field));
  PetscCall(ReadVelocity(field));
  DropZeroComponent(field->serial);
  PetscCall(ReadMask(field));
  PetscCall(ReadTime(field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVtkRead(SolVtk *vtk, PetscErrorCode (*parse)(SolVtk *), const SolReadOptions *options,
                          SolSerial *serial)
{
  Field          field = {.vtk = vtk, .options = options, .serial = serial, .catalog.name = vtk->name};
  PetscErrorCode code  = parse(vtk);

  PetscFunctionBegin;
  if (!code) code = Assemble(&field);
  PetscCall(PetscFree(field.buffer));
  PetscCall(SolCatalogReset(&field.catalog));
  PetscCall(PetscFree(vtk->arrays));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

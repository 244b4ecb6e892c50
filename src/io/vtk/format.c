/* A VTK file as a container. Its arrays are "point/NAME" and "cell/NAME", and cell data lies at the cell centres. */
#include <ctype.h>

#include "io/vtk/vtk.h"

PetscErrorCode SolVtkAddArray(SolVtk *vtk, SolVtkKind kind, const char name[], SolVtkArray **added)
{
  const PetscInt first = vtk->n_pieces ? vtk->pieces[vtk->n_pieces - 1].first : 0, n = vtk->n_arrays;

  PetscFunctionBegin;
  SolFileCheck(n - first < SOL_VTK_MAX_ARRAYS, "%s has more than %d arrays, which is the limit", vtk->name,
               SOL_VTK_MAX_ARRAYS);
  if (!(n & (n - 1))) PetscCall(PetscRealloc((2 * n + 1) * sizeof(SolVtkArray), &vtk->arrays));
  SolVtkArray *array = *added = &vtk->arrays[vtk->n_arrays++];

  *array = (SolVtkArray){.kind = kind, .components = 1};
  for (PetscInt i = first; i < n && kind == SOL_VTK_AXIS; i++) array->axis += vtk->arrays[i].kind == kind;
  for (size_t i = 0; name[i] && i < sizeof(array->name) - 1; i++)
    array->name[i] = iscntrl((unsigned char)name[i]) ? '?' : name[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Open(SolFilePart *part, const char path[], PetscBool writable)
{
  SolVtk *vtk;

  PetscFunctionBegin;
  PetscCall(PetscNew(&vtk));
  *vtk        = (SolVtk){.name = part->name, .spacing = {1, 1, 1}};
  part->state = vtk;
  PetscCall(SolBytesRead(path, SOL_MAX_ARRAY_BYTES, &vtk->bytes));
  PetscCall(part->format == &SolVtkXmlFormat ? SolVtkXmlParse(vtk) : SolVtkLegacyParse(vtk));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Close(SolFilePart *part)
{
  SolVtk *vtk = part->state;

  PetscFunctionBegin;
  for (int d = 0; d < 3; d++) PetscCall(PetscFree(vtk->x[d]));
  PetscCall(PetscFree(vtk->buffer));
  PetscCall(PetscFree(vtk->joined));
  PetscCall(PetscFree(vtk->arrays));
  PetscCall(PetscFree(vtk->pieces));
  PetscCall(SolBytesDestroy(&vtk->bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the value as it is if the file has no such number. */
static PetscErrorCode ReadNumber(SolVtk *vtk, const char name[], double *value)
{
  const SolVtkArray *array = SolVtkFind(vtk, SOL_VTK_FIELD, name, 0);
  SolView            view  = {0};

  PetscFunctionBegin;
  if (!array || !array->type.size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolVtkDecode(vtk, array, 1, &view, &vtk->buffer));
  *value = SolValueAt(view.type, view.bytes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The time has ParaView's name, or VisIt's. */
static PetscErrorCode ReadNumbers(SolVtk *vtk)
{
  PetscFunctionBegin;
  vtk->time = vtk->geometry = vtk->sphere_radius = NAN;
  PetscCall(ReadNumber(vtk, "TimeValue", &vtk->time));
  if (isnan(vtk->time)) PetscCall(ReadNumber(vtk, "TIME", &vtk->time));
  PetscCall(ReadNumber(vtk, SOL_VTK_GEOMETRY, &vtk->geometry));
  PetscCall(ReadNumber(vtk, SOL_VTK_RADIUS, &vtk->sphere_radius));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc calls a field of a Vec "VEC.FIELD", which is a name in a group. */
static PetscErrorCode AddArray(const SolVtk *vtk, const SolVtkArray *array, SolCatalog *catalog)
{
  SolEntry model = {.array = SolVtkShape(vtk, array, vtk->n), .type = array->type, .id = array - vtk->arrays}, *entry;
  char     path[SOL_PATH_LENGTH];

  PetscFunctionBegin;
  if (!array->type.size) model.array.rank = -1;
  (void)snprintf(path, sizeof(path), "%s/%s", array->kind == SOL_VTK_CELL ? "cell" : "point", array->name);
  PetscCall(SolCatalogAdd(catalog, path, &model, &entry));
  const char *dot = strrchr(entry->path + entry->group, '.');

  if (!dot || !isalpha((unsigned char)dot[1]) || (!dot[2] && dot[1] >= 'x')) PetscFunctionReturn(PETSC_SUCCESS);
  entry->group = dot + 1 - entry->path;
  SolNameKey(dot + 1, strlen(dot + 1), entry->key);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coordinates of index d have the id -1 - d, and those of the cell centres -4 - d. */
static const char *const AXES[] = {"points i", "points j", "points k", "cells i", "cells j", "cells k"};

static PetscErrorCode List(SolFilePart *part, const SolReadOptions *options, SolCatalog *catalog)
{
  static const char *const titles[2][3] = {
      {"VTK legacy structured points", "VTK legacy rectilinear grid", "VTK legacy structured grid"},
      {"VTK XML image", "VTK XML rectilinear grid", "VTK XML structured grid"}};
  SolVtk *vtk = part->state;

  PetscFunctionBegin;
  part->title = titles[part->format == &SolVtkXmlFormat][vtk->grid];
  part->ours  = (PetscBool)(SolVtkFind(vtk, SOL_VTK_FIELD, SOL_VTK_MARK, 0) != NULL);
  PetscCall(ReadNumbers(vtk));
  PetscCall(SolVtkReadAxes(vtk));
  for (PetscInt i = 0; i < (vtk->n_pieces > 1 ? vtk->pieces[1].first : vtk->n_arrays); i++)
    if (vtk->arrays[i].kind <= SOL_VTK_CELL) PetscCall(AddArray(vtk, &vtk->arrays[i], catalog));
  for (int i = 0; i < 6; i++)
    PetscCall(SolCatalogAdd(catalog, AXES[i],
                            &(SolEntry){.array = {1, {vtk->n[i % 3] - i / 3}, ""}, .id = -1 - i, .hidden = PETSC_TRUE},
                            NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Dimension(SolFilePart *part, const SolCatalog *catalog, const SolEntry *entry, int index,
                      SolDimension *dimension)
{
  const SolVtk *vtk = part->state;

  if (entry->id >= 0 && index < 3)
    dimension->scale =
        SolCatalogAt(catalog, entry->part, AXES[2 - index + 3 * (vtk->arrays[entry->id].kind == SOL_VTK_CELL)]);
}

static PetscErrorCode Check(SolFilePart *part, const SolEntry *entry, const SolSlab *frame, SolProvenance *provenance)
{
  const SolVtk      *vtk   = part->state;
  const SolVtkArray *array = &vtk->arrays[entry->id];

  if (array->kind == SOL_VTK_CELL) SolProvenanceNote(provenance, "cell data is read as nodes at the cell centres");
  return SolVtkCheckSize(vtk, array);
}

static PetscErrorCode Read(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[])
{
  SolVtk *vtk = part->state;

  PetscFunctionBegin;
  if (entry->id < 0) {
    const double *x = vtk->x[(-1 - entry->id) % 3] + slab->start[0];

    for (PetscInt64 i = 0; i < slab->count[0]; i++) values[i] = entry->id < -3 ? (x[i] + x[i + 1]) / 2 : x[i];
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolVtkLoad(vtk, &vtk->arrays[entry->id]));
  SolViewRead(&vtk->view, slab, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Numbers(SolFilePart *part, const char object[], const char name[], int most, double values[])
{
  const SolVtk *vtk = part->state;

  if (object[0] || !SolWordIn(name, "time sphere_radius")) return 0;
  const double value = strcmp(name, "time") == 0 ? vtk->time : vtk->sphere_radius;

  if (!isnan(value)) values[0] = value;
  return !isnan(value);
}

static void Text(SolFilePart *part, const char object[], const char name[], int index, char text[SOL_PATH_LENGTH])
{
  const double geometry = ((const SolVtk *)part->state)->geometry;

  if (!object[0] && strcmp(name, "geometry") == 0 && geometry >= 0 && geometry <= SOL_GEOMETRY_LONLAT)
    (void)snprintf(text, SOL_PATH_LENGTH, "%s", SolGeometries[(int)geometry]);
}

#define VTK_FORMAT                                                                                                     \
  {                                                                                                                    \
    .title = "VTK", .gridded = PETSC_TRUE, .open = Open, .list = List, .read = Read, .close = Close, .check = Check,   \
    .numbers = Numbers, .text = Text, .dimension = Dimension                                                           \
  }

const SolFormat SolVtkXmlFormat = VTK_FORMAT, SolVtkLegacyFormat = VTK_FORMAT;

/* PetIBM's solutions, whose grid is in another file. Along its own axis a component has a value on each of the
   N - 1 inner faces, or on N faces if the axis is periodic. */
#include <unistd.h>

#include "io/hdf5/plan.h"

static const char *const COMPONENTS[] = {"u", "v", "w"};

static const SolEntry *Vector(const SolHdf5 *file, const char group[], PetscInt axis)
{
  char path[SOL_PATH_LENGTH];

  (void)snprintf(path, sizeof(path), "%s/%c", group, SolAxisName(axis));
  const SolEntry *entry = SolCatalogAt(&file->catalog, path);

  return entry && entry->array.rank == 1 ? entry : NULL;
}

/* Cell edges are in PetIBM's group "vertex", or in the group that our copy of a solution carries. */
static int HasEdges(const SolHdf5 *file)
{
  return Vector(file, "vertex", 0) || Vector(file, "solenoid", 0);
}

static PetscErrorCode ReadGrid(const SolHdf5 *file, SolPlan *plan)
{
  const char     *group   = Vector(file, "vertex", 0) ? "vertex" : "solenoid";
  const SolEntry *edges[] = {Vector(file, group, 0), Vector(file, group, 1), Vector(file, group, 2)};
  const int       dim     = edges[2] && edges[2]->array.shape[0] > 1 ? 3 : 2;
  SolArray       *cells   = &plan->layout.array;

  PetscFunctionBegin;
  SolFileCheck(edges[0] && edges[1],
               "%s is not a PetIBM grid: it has no /vertex/x and /vertex/y; name the grid with -input_grid",
               file->name);
  cells->rank = dim;
  for (int axis = 0; axis < dim; axis++) {
    const SolEntry *faces = Vector(file, COMPONENTS[axis], axis);

    cells->order[dim - 1 - axis] = SolAxisName(axis);
    cells->shape[dim - 1 - axis] = plan->layout.n[axis] = edges[axis]->array.shape[0] - 1;
    plan->wraps[axis] = (PetscBool)(faces && faces->array.shape[0] == plan->layout.n[axis]);
  }
  PetscCall(SolCheckExtent(PETSC_COMM_SELF, file->name, dim, plan->layout.n));
  PetscCall(SolOrderResolve(file->name, dim, 0, &plan->layout, &plan->provenance));
  for (int axis = 0; axis < dim; axis++) {
    PetscCall(
        SolHdf5ReadCoordinates(file, &(SolCoordinates){edges[axis], 0, -1, edges[axis]->array.shape[0]}, axis, plan));
    SolFileCheck(!plan->layout.reversed[axis], "%s: the cell edges along %c must increase", file->name,
                 SolAxisName(axis));
  }
  plan->location = SOL_LOCATION_INNER_FACES;
  PetscCall(PetscStrncpy(plan->provenance.format, "PetIBM", sizeof(plan->provenance.format)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGridFile(SolHdf5 *file, void *plan)
{
  PetscFunctionBegin;
  PetscCall(SolHdf5List(file));
  PetscCall(ReadGrid(file, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shapes of the components tell which axes are periodic. */
static PetscErrorCode PlanComponents(const SolHdf5 *file, const char grid[], SolPlan *plan)
{
  const PetscInt dim = plan->layout.dim == 3 ? 3 : 2;
  char           shapes[2][SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  plan->arrays = dim;
  for (PetscInt c = 0; c < dim; c++) {
    const SolEntry *entry = SolCatalogAt(&file->catalog, COMPONENTS[c]);
    SolArray        faces = plan->layout.array;

    SolFileCheck(entry && entry->array.rank > 0, "%s has no array /%s, which the %dD grid of %s needs", file->name,
                 COMPONENTS[c], (int)dim, grid);
    plan->wraps[c] = SolArraySameShape(&entry->array, &faces);
    if (!plan->wraps[c]) faces.shape[dim - 1 - c]--;
    SolFileCheck(SolArraySameShape(&entry->array, &faces),
                 "%s: /%s has the shape %s, which does not fit the %s cells of %s: name the grid with -input_grid",
                 file->name, entry->path, SolArrayShape(&entry->array, shapes[0]),
                 SolArrayShape(&plan->layout.array, shapes[1]), grid);
    plan->velocity[c]       = *entry;
    plan->velocity[c].array = faces;
  }
  PetscCall(PetscStrncpy(plan->provenance.fields, dim == 3 ? "u,v,w" : "u,v", sizeof(plan->provenance.fields)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solution has /u and /v and no coordinates. Unless x and y are periodic, /u is the shorter along x or /v along
   y; if both are, only /p and its time or a grid beside it tell the file from a field on nodes. */
static int IsSolution(const SolHdf5 *file, const SolReadOptions *options, int has_grid)
{
  const SolEntry *u = SolCatalogAt(&file->catalog, "u"), *v = SolCatalogAt(&file->catalog, "v");

  if (!u || !v || u->array.rank < 2 || u->array.rank != v->array.rank) return 0;
  if (options->fields && !SolWordIn(options->fields, "u,v u,v,w")) return 0;
  if (HasEdges(file)) return 1;
  if (SolCatalogAt(&file->catalog, "x") || options->axis_order) return 0;
  const int x = u->array.rank - 1, y = x - 1;

  if (u->array.shape[x] + 1 == v->array.shape[x] || v->array.shape[y] + 1 == u->array.shape[y]) return 1;
  if (!SolCatalogAt(&file->catalog, "p")) return 0;
  return has_grid || (!options->fields && H5Aexists_by_name(file->id, "p", "time", H5P_DEFAULT) > 0);
}

/* `grid` is NULL if the file carries its own. */
static PetscErrorCode PlanSolution(const SolHdf5 *file, const char grid[], PetscInt frame, SolPlan *plan)
{
  PetscFunctionBegin;
  SolFileCheck(frame == 0, "%s has one frame, and frame %" PetscInt_FMT " cannot be read", file->name, frame);
  PetscCall(grid ? SolHdf5With(grid, ReadGridFile, plan) : ReadGrid(file, plan));
  PetscCall(PlanComponents(file, grid ? grid : file->name, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPetibmPlan(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan)
{
  const char *slash = strrchr(file->name, '/'), *grid = options->grid;
  char        beside[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  (void)snprintf(beside, sizeof(beside), "%.*sgrid.h5", slash ? (int)(slash + 1 - file->name) : 0, file->name);
  const int has_grid = access(beside, F_OK) == 0;

  if (!grid && !IsSolution(file, options, has_grid)) {
    if (HasEdges(file) && Vector(file, "u", 0)) PetscCall(ReadGrid(file, plan));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!grid && !HasEdges(file)) {
    SolFileCheck(has_grid,
                 "%s: /u and /v have the shapes of a PetIBM solution, but there is no %s: name the grid with "
                 "-input_grid, or give -axis_order if it is not one",
                 file->name, beside);
    SolProvenanceNote(&plan->provenance, "took the grid from %s", beside);
    grid = beside;
  }
  PetscCall(PlanSolution(file, grid, options->frame, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

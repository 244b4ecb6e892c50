/* PetIBM's solutions, whose grid is in another file. Along its own axis a component has a value on each of the
   N - 1 inner faces, or on N faces if the axis is periodic. */
#include <unistd.h>

#include "io/array/plan.h"

static const char *const COMPONENTS[] = {"u", "v", "w"};

static const SolEntry *Vector(SolContainer *file, const char group[], PetscInt axis)
{
  char path[SOL_PATH_LENGTH];

  (void)snprintf(path, sizeof(path), "%s/%c", group, SolAxisName(axis));
  const SolEntry *entry = SolCatalogAt(&file->catalog, 0, path);

  return entry && entry->array.rank == 1 ? entry : NULL;
}

/* Cell edges are in PetIBM's group "vertex", or in the group that our copy of a solution carries. */
static int HasEdges(SolContainer *file)
{
  return Vector(file, "vertex", 0) || Vector(file, "solenoid", 0);
}

static PetscErrorCode ReadGrid(SolContainer *file, SolArrayPlan *plan)
{
  const char     *group   = Vector(file, "vertex", 0) ? "vertex" : "solenoid";
  const SolEntry *edges[] = {Vector(file, group, 0), Vector(file, group, 1), Vector(file, group, 2)};
  const int       dim     = edges[2] && edges[2]->array.shape[0] > 1 ? 3 : 2;
  SolFileArray   *cells   = &plan->layout.array;

  PetscFunctionBegin;
  SolFileCheck(edges[0] && edges[1],
               "%s is not a PetIBM grid: it has no /vertex/x and /vertex/y; name the grid with -input_grid",
               file->catalog.name);
  cells->rank = dim;
  for (int axis = 0; axis < dim; axis++) {
    const SolEntry *faces = Vector(file, COMPONENTS[axis], axis);

    cells->order[dim - 1 - axis] = SolAxisName(axis);
    cells->shape[dim - 1 - axis] = plan->layout.n[axis] = edges[axis]->array.shape[0] - 1;
    plan->wraps[axis] = (PetscBool)(faces && faces->array.shape[0] == plan->layout.n[axis]);
  }
  PetscCall(SolCheckExtent(PETSC_COMM_SELF, file->catalog.name, dim, plan->layout.n));
  PetscCall(SolOrderResolve(file->catalog.name, dim, &(SolReadOptions){0}, &plan->layout, &plan->provenance));
  for (int axis = 0; axis < dim; axis++) {
    PetscCall(SolPlannerSetAxis(&(SolPlanner){.file = file, .plan = plan},
                                &(SolCoordinates){.length = edges[axis]->array.shape[0], .entry = edges[axis]}, axis));
    SolFileCheck(!plan->layout.reversed[axis], "%s: the cell edges along %c must increase", file->catalog.name,
                 SolAxisName(axis));
  }
  plan->location = SOL_LOCATION_INNER_FACES;
  PetscCall(PetscStrncpy(plan->provenance.format, "PetIBM", sizeof(plan->provenance.format)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGridFile(const char path[], SolArrayPlan *plan)
{
  SolContainer   grid = {.catalog.name = path};
  PetscErrorCode code = SolContainerAdd(&grid, &SolHdf5Format, path, NULL);

  PetscFunctionBegin;
  if (!code) code = ReadGrid(&grid, plan);
  PetscCall(SolContainerClose(&grid));
  PetscFunctionReturn(code);
}

/* The shapes of the components tell which axes are periodic. */
static PetscErrorCode PlanComponents(SolContainer *file, const char grid[], SolArrayPlan *plan)
{
  const PetscInt dim = plan->layout.dim == 3 ? 3 : 2;
  char           shapes[2][SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  plan->arrays = dim;
  for (PetscInt c = 0; c < dim; c++) {
    const SolEntry *entry = SolCatalogAt(&file->catalog, 0, COMPONENTS[c]);
    SolFileArray    faces = plan->layout.array;

    SolFileCheck(entry && entry->array.rank > 0, "%s has no array /%s, which the %dD grid of %s needs",
                 file->catalog.name, COMPONENTS[c], (int)dim, grid);
    plan->wraps[c] = SolFileArraySameShape(&entry->array, &faces);
    if (!plan->wraps[c]) faces.shape[dim - 1 - c]--;
    SolFileCheck(SolFileArraySameShape(&entry->array, &faces),
                 "%s: /%s has the shape %s, which does not fit the %s cells of %s: name the grid with -input_grid",
                 file->catalog.name, entry->path, SolFileArrayShape(&entry->array, shapes[0]),
                 SolFileArrayShape(&plan->layout.array, shapes[1]), grid);
    plan->velocity[c]       = *entry;
    plan->velocity[c].array = faces;
  }
  PetscCall(PetscStrncpy(plan->provenance.fields, dim == 3 ? "u,v,w" : "u,v", sizeof(plan->provenance.fields)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solution has /u and /v, and no coordinates or dimensions. Beside a grid it has /p, or a component that is the
   shorter along its own axis; without one, only the time on /p tells it from another program's file. */
static int IsSolution(SolContainer *file, const SolReadOptions *options, int has_grid)
{
  const SolEntry *u = SolCatalogAt(&file->catalog, 0, "u"), *v = SolCatalogAt(&file->catalog, 0, "v");

  if (!u || !v || u->array.rank < 2 || u->array.rank != v->array.rank) return 0;
  if (options->fields && !SolWordIn(options->fields, "u,v u,v,w")) return 0;
  if (HasEdges(file)) return 1;
  if (SolCatalogAt(&file->catalog, 0, "x") || options->axis_order || u->array.rank > 3 || file->parts[0].usual)
    return 0;
  if (SolEntryDimension(file, u, 0).name[0]) return 0;
  const SolEntry *p = SolCatalogAt(&file->catalog, 0, "p");
  const int       x = u->array.rank - 1, y = x - 1;
  const int       inner = u->array.shape[x] + 1 == v->array.shape[x] || v->array.shape[y] + 1 == u->array.shape[y];
  double          time;

  if (has_grid) return inner || p;
  return p && (inner || !options->fields) && SolEntryNumbers(file, p, SOL_ITSELF, "time", 1, &time);
}

/* `grid` is NULL if the file carries its own. */
static PetscErrorCode PlanSolution(SolContainer *file, const char grid[], PetscInt frame, SolArrayPlan *plan)
{
  PetscFunctionBegin;
  SolFileCheck(frame == 0, "%s has one frame, and frame %" PetscInt_FMT " cannot be read", file->catalog.name, frame);
  PetscCall(grid ? ReadGridFile(grid, plan) : ReadGrid(file, plan));
  PetscCall(PlanComponents(file, grid ? grid : file->catalog.name, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPetibmPlan(SolPlanner *planner)
{
  SolContainer         *file    = planner->file;
  const SolReadOptions *options = &planner->options;
  SolArrayPlan         *plan    = planner->plan;
  const char           *slash = strrchr(file->catalog.name, '/'), *grid = options->grid;
  char                  beside[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  (void)snprintf(beside, sizeof(beside), "%.*sgrid.h5", slash ? (int)(slash + 1 - file->catalog.name) : 0,
                 file->catalog.name);
  const int has_grid = access(beside, F_OK) == 0;

  if (!grid && !IsSolution(file, options, has_grid)) {
    if (!HasEdges(file) || !Vector(file, "u", 0)) PetscFunctionReturn(PETSC_SUCCESS);
    plan->arrays = 0;
    PetscCall(ReadGrid(file, plan));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!grid && !HasEdges(file)) {
    SolFileCheck(has_grid,
                 "%s: /u and /v have the shapes of a PetIBM solution, but there is no %s: name the grid with "
                 "-input_grid, or give -axis_order if it is not one",
                 file->catalog.name, beside);
    SolProvenanceNote(&plan->provenance, "took the grid from %s", beside);
    grid = beside;
  }
  PetscCall(PlanSolution(file, grid, options->frame, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Builds the coarse grids, finds where they must give way to graphs, and chooses the cycle. */
#include "solvers/multigrid/hierarchy.h"

enum { COARSEST_SIZE = 64 };
/* The fixed cost of a visit to a level, as the number of values that take as long. */
enum { VISIT_COST = 1000 };
/* The share of rows with links of their own from which an operator is rough. */
#define ROUGH 0.3
/* The pieces of a porous operator are long and thin, and take more smoothing. */
enum { POROUS_SWEEPS = 4 };
#define POROUS_OMEGA 1.4

static PetscErrorCode Coarsen(SolHierarchy hierarchy, PetscInt levels)
{
  SolLaplacian A       = hierarchy->finest;
  PetscReal    spacing = SolFinestSpacing(A);

  PetscFunctionBegin;
  while (levels ? hierarchy->n_steps < levels - 1 : SolVolume(A->rows.n) > COARSEST_SIZE) {
    SolCoarsening step = NULL;

    if (hierarchy->n_steps < SOL_MOST_LEVELS) PetscCall(SolCoarseningCreate(A, &spacing, hierarchy->n_steps, &step));
    PetscCheck(step, A->rows.comm, PETSC_ERR_USER_INPUT,
               "This grid has at most %" PetscInt_FMT " multigrid levels: lower -pc_mg_levels or leave it out",
               hierarchy->n_steps + 1);
    hierarchy->steps[hierarchy->n_steps++] = step;
    A                                      = step->coarse;
  }

  if (!A->may_float || A == hierarchy->finest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolRegionsCreate(A, (const PetscReal *[]){A->line[0].mass, A->line[1].mass, A->line[2].mass},
                             &hierarchy->regions));
  PetscCall(SolArrayCreate(SolRowsSize(&A->rows), &hierarchy->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums the links from level to level, down to the first step that splits cells. Gives the number of steps before it,
   which lead to grids. If the step above has dead ends, a thin body may already leak there, so the graphs begin one
   step earlier. */
static PetscErrorCode UpdateLinks(SolHierarchy hierarchy, PetscInt *regular)
{
  SolLaplacian A     = hierarchy->finest;
  SolSplitting above = SOL_UNSPLIT, here = SOL_UNSPLIT;

  PetscFunctionBegin;
  for (*regular = 0; *regular < hierarchy->n_steps; ++*regular, above = here) {
    if (A->links && !hierarchy->grids_only) PetscCall(SolCoarseningSplits(hierarchy->steps[*regular], &here));
    if (here >= SOL_SPLIT) break;
    PetscCall(SolCoarseningUpdate(hierarchy->steps[*regular]));
  }
  hierarchy->splitting = here >= SOL_SPLIT ? here : SOL_UNSPLIT;
  if (hierarchy->splitting && above == SOL_DEAD_ENDS) --*regular;
  if (hierarchy->scratch && !hierarchy->splitting) PetscCall(SolRegionsFind(&hierarchy->regions, hierarchy->scratch));
  hierarchy->rough = (PetscBool)(A->own_rows > ROUGH * A->rows.n[1] * A->rows.n[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No piece of a graph spans two ranks. So graphs cannot go on once a rank has only a cell or two along an axis. */
static int IsAsCoarseAsRanks(const SolRows *ranks, SolLaplacian coarse)
{
  for (int d = 1; d < 3; d++)
    if (ranks->parts[d] > 1 && coarse->rows.n[d] <= 2 * ranks->parts[d] * coarse->line[d].reach) return 1;
  return 0;
}

static PetscErrorCode CreateGraphs(SolHierarchy hierarchy, PetscBool may_stop)
{
  const PetscInt first = hierarchy->n_regular;
  PetscInt       end   = first;

  PetscFunctionBegin;
  for (; end < hierarchy->n_steps && !hierarchy->cut_short; end++) {
    PetscCall(SolGraphCreate(hierarchy->steps[end], end > first ? &hierarchy->graphs[end - 1] : NULL,
                             &hierarchy->graphs[end]));
    hierarchy->cut_short =
        (PetscBool)(may_stop && end + 1 < hierarchy->n_steps &&
                    IsAsCoarseAsRanks(&hierarchy->steps[first]->fine->rows, hierarchy->steps[end]->coarse));
  }
  while (hierarchy->n_steps > end) PetscCall(SolCoarseningDestroy(&hierarchy->steps[--hierarchy->n_steps]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHierarchyCreate(SolLaplacian A, PetscInt levels, PetscBool grids_only, SolHierarchy *created)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  SolHierarchy hierarchy = *created;

  hierarchy->finest     = A;
  hierarchy->grids_only = grids_only;
  PetscCall(Coarsen(hierarchy, levels));
  PetscCall(UpdateLinks(hierarchy, &hierarchy->n_regular));
  PetscCall(CreateGraphs(hierarchy, (PetscBool)(levels == 0)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Graphs cannot be updated in place, since their sizes depend on the links: a hierarchy that has or needs any is
   stale. */
PetscErrorCode SolHierarchyUpdate(SolHierarchy hierarchy, PetscBool *stale)
{
  PetscInt regular = hierarchy->n_regular;

  PetscFunctionBegin;
  if (regular == hierarchy->n_steps) PetscCall(UpdateLinks(hierarchy, &regular));
  *stale = (PetscBool)(regular < hierarchy->n_steps);
  for (PetscInt depth = 0; depth <= hierarchy->n_steps && !*stale; depth++)
    if (SolHierarchyGrid(hierarchy, depth)->assembled)
      PetscCall(SolLaplacianAssemble(SolHierarchyGrid(hierarchy, depth), NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHierarchyDestroy(SolHierarchy *doomed)
{
  SolHierarchy hierarchy = *doomed;

  PetscFunctionBegin;
  if (!hierarchy) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolRegionsDestroy(&hierarchy->regions));
  PetscCall(SolArrayDestroy(&hierarchy->scratch));
  for (PetscInt s = 0; s < hierarchy->n_steps; s++) {
    PetscCall(SolGraphDestroy(&hierarchy->graphs[s]));
    PetscCall(SolCoarseningDestroy(&hierarchy->steps[s]));
  }
  PetscCall(PetscFree(*doomed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the graphs begin on flat cells, where some axis is not coarsened yet. There are then many levels of graphs,
   and each adds its error. */
static int HasFlatGraphs(SolHierarchy hierarchy)
{
  SolCoarsening step = hierarchy->splitting ? hierarchy->steps[hierarchy->n_regular] : NULL;

  for (int d = 0; step && d < step->fine->rows.dim; d++)
    if (step->coarse->rows.n[d] == step->fine->rows.n[d]) return 1;
  return 0;
}

/* How often a level visits the next. Coarse grids approximate a rough operator less well, and a second visit makes up
   for that. So the cycle is a W from the finest level at which that costs at most three visits to the finest grid, or
   six on flat cells. Above that level it is a V. The reverse, a W above a V, would not be positive definite. */
static PetscInt Visits(SolHierarchy hierarchy, PetscInt depth)
{
  const PetscReal budget =
      (HasFlatGraphs(hierarchy) ? 6.0 : 3.0) * (SolVolume(hierarchy->finest->rows.n) + 10 * VISIT_COST);
  PetscReal cost = VISIT_COST;

  for (PetscInt s = hierarchy->n_steps - 1; s >= depth; s--)
    cost = SolVolume(hierarchy->steps[s]->fine->rows.n) + VISIT_COST + 2 * cost;
  return (hierarchy->rough || hierarchy->splitting) && cost <= budget && depth + 1 < hierarchy->n_steps ? 2 : 1;
}

SolSchedule SolHierarchySchedule(SolHierarchy hierarchy, PetscInt depth)
{
  const int graph = depth > hierarchy->n_regular;

  if (hierarchy->rough && hierarchy->splitting == SOL_POROUS)
    return (SolSchedule){POROUS_SWEEPS - graph, POROUS_OMEGA, Visits(hierarchy, depth)};
  if (graph) return (SolSchedule){PetscMin(depth, 2), 0, Visits(hierarchy, depth)};
  /* A third sweep saves half an iteration, and costs less than that on a grid far smaller than the finest. */
  const int small = !hierarchy->rough &&
                    6 * SolVolume(SolHierarchyGrid(hierarchy, depth)->rows.n) < SolVolume(hierarchy->finest->rows.n);

  return (SolSchedule){2 + (small || HasFlatGraphs(hierarchy)), 0, Visits(hierarchy, depth)};
}

PetscErrorCode SolHierarchyCreateInterpolation(SolHierarchy hierarchy, PetscInt step, PetscBool assembled, Mat *matrix)
{
  if (step < hierarchy->n_regular) return SolCoarseningCreateMatrix(hierarchy->steps[step], assembled, matrix);
  return SolGraphCreateInterpolation(&hierarchy->graphs[step], assembled, matrix);
}

PetscErrorCode SolHierarchyAssembleGraph(SolHierarchy hierarchy, PetscInt depth, Mat *matrix)
{
  PetscFunctionBegin;
  PetscCall(SolGraphAssemble(&hierarchy->graphs[depth - 1], (PetscBool)(depth == hierarchy->n_steps), matrix));
  PetscCall(SolGraphDropLinks(&hierarchy->graphs[depth - 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

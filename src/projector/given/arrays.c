/* The geometry that a host holds as arrays: the mask, the level set, and the terrain, which is the level set z - H. */
#include "projector/projector.h"

static const PetscReal AT_REST[3] = {0, 0, 0};

static PetscErrorCode Cut(SolProjector projector, const SolLevelSet *set, SolLevelSetJob job)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  job.surface   = plan->settings.surface;
  job.layered   = (PetscBool)(plan->settings.layer > 0);
  job.viscosity = projector->viscosity;
  for (int c = 0; c < plan->grid.dim; c++) {
    job.flags = plan->marks.flags[c];
    job.cuts  = &plan->marks.array_cuts[c];
    job.arms  = &plan->marks.array_arms[c];
    PetscCall(SolLevelSetCut(set, c, &job));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolLevelSetJob MaskJob(SolProjector projector, PetscBool only_seals)
{
  return (SolLevelSetJob){.flag       = SOL_IN_MASK,
                          .only_seals = only_seals,
                          .velocity   = projector->has_mask_velocity ? projector->mask_velocity : NULL};
}

/* A face is masked if either of its cells is. */
static PetscErrorCode MarkMask(SolProjector projector)
{
  SolPlan     *plan = projector->plan;
  SolArrays    arrays;
  PetscScalar *row;

  PetscFunctionBegin;
  PetscCall(SolPlanExtendScalar(plan, projector->mask.vec, "mask", &plan->scratch));
  PetscCall(SolArraysGet(&plan->grid, SolScalar(plan->scratch), &arrays));
  const SolComponent *mask = arrays.component;

  for (PetscInt p = 0, size = SolRowsSize(mask->rows); p < size; p++) mask->data[p] = mask->data[p] != 0;
  PetscCall(SolHaloUpdate(mask->halo, mask->data));
  PetscCall(PetscMalloc1(mask->rows->n[0] + 1, &row));
  for (PetscInt c = 0; c < plan->grid.dim; c++) {
    const SolRows *rows = &SolGridPlace(&plan->grid, SOL_VELOCITY, c)->rows;

    SolForRows (rows, j, k) {
      unsigned char *flags = plan->marks.flags[c] + SolRowOffset(rows, j, k);

      SolStencilRow(&plan->grid.stencils[c].average[SOL_POINTS], mask->halo, j, k, 1, INSERT_VALUES, rows->n[0], row);
      for (PetscInt i = 0; i < rows->n[0]; i++) flags[i] |= row[i] > 0 ? SOL_IN_MASK : 0;
    }
  }
  PetscCall(PetscFree(row));
  PetscCall(SolArraysRestore(&arrays));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On nodes a link passes over the value between its ends, so a wall one node thick stops only every second one. */
static PetscErrorCode SealMask(SolProjector projector)
{
  SolPlan    *plan = projector->plan;
  SolLevelSet set;

  PetscFunctionBegin;
  PetscCall(VecScale(plan->scratch, -1));
  PetscCall(VecShift(plan->scratch, 0.5));
  PetscCall(SolLevelSetCreate(&plan->grid, plan->scratch, NULL, &set));
  SolLevelSetFindSeals(&set, PETSC_TRUE);
  PetscCall(Cut(projector, &set, MaskJob(projector, PETSC_TRUE)));
  PetscCall(SolLevelSetDestroy(&set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkLevelSet(SolProjector projector, SolLevelSet *set)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  PetscCall(SolPlanExtendScalar(plan, projector->level_set.vec, "level set", &plan->scratch));
  PetscCall(SolLevelSetCreate(&plan->grid, plan->scratch, "level set", set));
  if (plan->settings.method == SOL_METHOD_EXACT) SolLevelSetFindSeals(set, PETSC_FALSE);
  PetscCall(Cut(projector, set, MaskJob(projector, PETSC_FALSE)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkTerrain(SolProjector projector, SolLevelSet *set)
{
  SolPlan       *plan = projector->plan;
  const SolGrid *grid = &plan->grid;
  SolArrays      phi;

  PetscFunctionBegin;
  if (!plan->marks.heights) PetscCall(SolTerrainFindHeights(projector));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->scratch));
  PetscCall(SolArraysGet(grid, SolScalar(plan->scratch), &phi));
  SolForRows (grid->points, j, k) {
    PetscScalar *row = SolComponentRow(phi.component, j, k);

    for (PetscInt i = 0; i < grid->points->n[0]; i++) row[i] = SolTerrainClearance(plan, (PetscInt[]){i, j, k});
  }
  PetscCall(SolArraysRestore(&phi));
  PetscCall(SolLevelSetCreate(grid, plan->scratch, NULL, set));
  PetscCall(Cut(projector, set, (SolLevelSetJob){.flag = SOL_IN_GROUND, .velocity = AT_REST}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mark(SolProjector projector, SolLevelSet *solid, SolLevelSet *ground)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  for (int c = 0; c < 3; c++) plan->marks.array_cuts[c].n = plan->marks.array_arms[c].n = 0;
  if (ground) PetscCall(MarkTerrain(projector, ground));
  if (solid) PetscCall(MarkLevelSet(projector, solid));
  if (projector->mask.vec) PetscCall(MarkMask(projector));
  if (projector->mask.vec && !plan->grid.staggered && plan->settings.method == SOL_METHOD_EXACT)
    PetscCall(SealMask(projector));
  for (PetscInt c = 0; c < plan->grid.dim && plan->settings.layer > 0; c++)
    PetscCall(SolLayerFindStill(projector, c, solid, ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMarkArrays(SolProjector projector)
{
  SolLevelSet solid = {0}, ground = {0};

  PetscFunctionBegin;
  const PetscErrorCode status =
      Mark(projector, projector->level_set.vec ? &solid : NULL, projector->terrain.kind ? &ground : NULL);
  PetscCall(SolLevelSetDestroy(&solid));
  PetscCall(SolLevelSetDestroy(&ground));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves out what another solid has closed. Where a body has the value too, the less open holds. */
static PetscErrorCode Merge(const SolPlan *plan, PetscInt c, const SolCuts *from, PetscReal dt, SolCuts *to)
{
  const SolPlace  *place   = SolGridPlace(&plan->grid, SOL_VELOCITY, c);
  const SolLattice lattice = SolPlaceLattice(&plan->grid, place);

  PetscFunctionBegin;
  for (PetscInt e = 0; e < from->n; e++) {
    SolCut cut = from->cut[e];

    if (plan->marks.flags[c][SolCutOffset(&place->rows, &cut)] & (cut.open > 0 ? SOL_GIVEN : SOL_IN_BODY)) continue;
    if (dt > 0) cut.open = 1 / (1 + cut.open * dt);
    PetscCall(SolCutsAdd(to, (PetscInt[]){cut.i, cut.j, cut.k}, cut.body, 0, 0));
    to->cut[to->n - 1] = cut;
  }
  if (from->n) PetscCall(SolCutsSort(to, &lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMergeArrays(SolProjector projector, PetscInt c)
{
  SolMarks *marks = &projector->plan->marks;

  PetscFunctionBegin;
  PetscCall(Merge(projector->plan, c, &marks->array_cuts[c], 0, &marks->cuts[c]));
  PetscCall(Merge(projector->plan, c, &marks->array_arms[c], projector->time_step, &marks->layer[c].bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

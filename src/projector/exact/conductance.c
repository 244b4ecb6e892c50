/* How easily the correction changes each velocity value: its openness over its weight. Where there is a density, K is
   that of the flux, and so has the density as a further factor. */
#include "projector/exact/exact.h"

static PetscErrorCode Take(SolProjector projector, SolWatched *watched, Vec *on_grid, PetscBool *changed)
{
  const PetscBool is_weight = (PetscBool)(watched == &projector->weight);
  const char     *name      = is_weight ? "weight" : "source";

  PetscFunctionBegin;
  PetscCall(SolWatchedChanged(SolComm(projector), watched, changed));
  if (!*on_grid != !watched->vec) *changed = PETSC_TRUE;
  if (!watched->vec) PetscCall(VecDestroy(on_grid));
  else if (*changed) {
    watched->id = 0; /* until it has passed */
    PetscCall(SolPlanExtendScalar(projector->plan, watched->vec, name, on_grid));
    PetscCall(SolPlanCheckScalar(projector, *on_grid, name, is_weight));
  }
  SolWatchedTaken(watched);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactTakeScalars(SolProjector projector, SolExact *exact, PetscBool *new_weight)
{
  PetscBool unused;

  PetscFunctionBegin;
  PetscCall(Take(projector, &projector->source, &exact->host_source, &unused));
  exact->source = exact->host_source;
  PetscCall(Take(projector, &projector->weight, &exact->weight, new_weight));
  PetscCall(SolDensityUpdate(projector));
  if (!exact->weight) exact->least_weight = 1;
  else if (*new_weight) {
    PetscCall(VecMin(exact->weight, NULL, &exact->least_weight));
    PetscCall(VecScale(exact->weight, 1 / exact->least_weight));
  }
  if (exact->density_version != projector->plan->density.version) *new_weight = PETSC_TRUE;
  exact->density_version = projector->plan->density.version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL static int AnyFlags(PetscInt n, const unsigned char flags[])
{
  unsigned char any = 0;

  for (PetscInt i = 0; i < n; i++) any |= flags[i];
  return any;
}

/* Returns whether the row is all ones. It is then written only if another rank may read it. */
static int FillRow(const SolPlan *plan, const SolComponent *weight, const SolComponent *density, int closed, PetscInt c,
                   PetscInt j, PetscInt k, const SolComponent *K)
{
  const PetscInt       n     = K->rows->n[0];
  const unsigned char *flags = plan->marks.flags[c] + SolRowOffset(K->rows, j, k);
  PetscScalar         *out   = SolComponentRow(K, j, k);
  PetscInt             n_cuts, n_layer;
  const SolCut        *cuts  = SolCutsInRow(&plan->marks.cuts[c], j, k, &n_cuts);
  const SolCut        *layer = SolCutsInRow(&plan->marks.layer[c].all, j, k, &n_layer);
  const int            ones  = !weight && !density->vec && !n_cuts && !n_layer && !(AnyFlags(n, flags) & closed);

  if (ones && SolRowDepth(K->rows, j, k) > 0) return 1;
  if (weight) SolAverageToValues(&plan->grid, weight, c, j, k, 0, n, out);
  for (PetscInt i = 0; i < n; i++) out[i] = flags[i] & closed ? 0 : weight ? 1 / out[i] : 1;
  if (density->vec) SolScaleRow(n, 1 / plan->density.largest, SolComponentRow(density, j, k), out, out);
  for (PetscInt e = 0; e < n_cuts; e++)
    if (cuts[e].open > 0) out[cuts[e].i] *= cuts[e].open; /* the flags decide for a closed value */
  for (PetscInt e = 0; e < n_layer; e++) out[layer[e].i] *= flags[layer[e].i] ? 1 : layer[e].open;
  return ones;
}

static PetscErrorCode Allocate(const SolGrid *grid, SolConductance *K)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const SolRows *rows = &SolGridPlace(grid, SOL_VELOCITY, c)->rows;

    PetscCall(SolRowsCreateVec(rows, &K->values[c]));
    PetscCall(PetscCalloc1(SolRowsCount(rows) + 1, &K->state[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolConductanceUpdate(SolProjector projector, Vec weight, PetscBool new_weight, SolConductance *K)
{
  const SolPlan *plan = projector->plan;
  const int      anew = new_weight || !K->values[0];
  SolArrays      values, weights, density = {0};

  PetscFunctionBegin;
  if (!K->values[0] && !SolProjectorHasGiven(projector) && !weight && !plan->density.values[0] &&
      plan->settings.layer == 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (!K->values[0]) PetscCall(Allocate(&plan->grid, K));
  PetscCall(SolArraysGet(&plan->grid, K->values, &values));
  if (weight) PetscCall(SolArraysGetGhosted(&plan->grid, SolScalar(weight), &weights));
  if (plan->density.values[0]) PetscCall(SolArraysGet(&plan->grid, plan->density.values, &density));
  for (PetscInt c = 0; c < values.end; c++)
    SolForRows (values.component[c].rows, j, k) {
      const PetscInt row   = SolRowNumber(values.component[c].rows, j, k);
      unsigned char *state = &K->state[c][row];

      *state &= ~SOL_JUST_CHANGED;
      if (!anew && plan->marks.changed_in[c][row] <= K->follows) continue;
      *state = SOL_JUST_CHANGED | FillRow(plan, weight ? weights.component : NULL, &density.component[c], K->closed, c,
                                          j, k, &values.component[c]);
    }
  if (weight) PetscCall(SolArraysRestore(&weights));
  PetscCall(SolArraysRestore(&density));
  PetscCall(SolArraysRestore(&values));
  K->follows = plan->marks.version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolConductanceDestroy(SolConductance *K)
{
  PetscFunctionBegin;
  PetscCall(SolDestroyVecs(K->values));
  for (PetscInt c = 0; c < 3; c++) PetscCall(PetscFree(K->state[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

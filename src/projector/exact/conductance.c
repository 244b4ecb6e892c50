/* How easily the correction changes each velocity value: its openness over its weight. */
#include "projector/exact/exact.h"

typedef struct {
  SolArrays arrays;
  PetscBool is_weight;
} Scalar;

static PetscErrorCode CheckValues(void *context)
{
  const Scalar          *scalar = context;
  const SolComponent    *values = scalar->arrays.component;
  const SolSites *const *sites  = values->place->sites;

  PetscFunctionBegin;
  SolForBox (values->rows, i, j, k) {
    const PetscScalar value = SolComponentRow(values, j, k)[i];

    PetscCheck(isfinite(value) && (value > 0 || !scalar->is_weight), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "The %s is %.6g at (%.6g, %.6g, %.6g): give a %sfinite value at every point",
               scalar->is_weight ? "weight" : "source", value, sites[0]->x[i], sites[1]->x[j], sites[2]->x[k],
               scalar->is_weight ? "positive, " : "");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Take(SolProjector projector, SolWatched *watched, Vec *on_grid, PetscBool *changed)
{
  SolPlan *plan   = projector->plan;
  Scalar   scalar = {.is_weight = (PetscBool)(watched == &projector->weight)};

  PetscFunctionBegin;
  PetscCall(SolWatchedChanged(SolComm(projector), watched, changed));
  if (!*on_grid != !watched->vec) *changed = PETSC_TRUE;
  if (!watched->vec) PetscCall(VecDestroy(on_grid));
  else if (*changed) {
    watched->id = 0; /* until it has passed */
    PetscCall(SolPlanExtendScalar(plan, watched->vec, scalar.is_weight ? "weight" : "source", on_grid));
    PetscCall(SolArraysGet(&plan->grid, SolScalar(*on_grid), &scalar.arrays));
    const PetscErrorCode status = SolTogether(SolComm(projector), CheckValues, &scalar);
    PetscCall(SolArraysRestore(&scalar.arrays));
    PetscCall(status);
  }
  SolWatchedTaken(watched);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactTakeScalars(SolProjector projector, SolExact *exact, PetscBool *new_weight)
{
  const SolGrid *grid = &projector->plan->grid;
  PetscBool      unused;

  PetscFunctionBegin;
  PetscCheck(!projector->weight.vec || SolVolume(grid->points->n) == SolVolume(projector->plan->host.n),
             SolComm(projector), PETSC_ERR_USER_INPUT,
             "A margin has no weights: leave out -%smargin, or use -%sbc unbounded in its place", SolPrefix(projector),
             SolPrefix(projector));
  PetscCall(Take(projector, &projector->source, &exact->host_source, &unused));
  exact->source = exact->host_source;
  PetscCall(Take(projector, &projector->weight, &exact->weight, new_weight));
  if (!exact->weight) exact->least_weight = 1;
  else if (*new_weight) {
    PetscCall(VecMin(exact->weight, NULL, &exact->least_weight));
    PetscCall(VecScale(exact->weight, 1 / exact->least_weight));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face has the mean weight of its two cells, or that of the one inside the box. */
void SolWeightsOfValues(const SolGrid *grid, const SolComponent *weight, PetscInt c, PetscInt j, PetscInt k,
                        PetscInt begin, PetscInt end, PetscScalar out[])
{
  const SolStencil *average = &grid->stencils[c].average[SOL_POINTS];
  const PetscInt    at      = c == 1 ? j : k;
  const int         halved  = average->n > average->n_in; /* at the ends, where one cell counts as zero */

  SolStencilRange(average, weight->halo, j, k, halved && c > 0 && (at == 0 || at == average->n_in) ? 2 : 1,
                  INSERT_VALUES, begin, end, out);
  if (halved && c == 0 && begin == 0) out[0] *= 2;
  if (halved && c == 0 && end == average->n) out[end - 1] *= 2;
}

SOL_KERNEL static int AnyFlags(PetscInt n, const unsigned char flags[])
{
  unsigned char any = 0;

  for (PetscInt i = 0; i < n; i++) any |= flags[i];
  return any;
}

/* Returns whether the row is all ones. It is then written only if another rank may read it. */
static int FillRow(const SolPlan *plan, const SolComponent *weight, int closed, PetscInt c, PetscInt j, PetscInt k,
                   const SolComponent *K)
{
  const PetscInt       n     = K->rows->n[0];
  const unsigned char *flags = plan->marks.flags[c] + SolRowOffset(K->rows, j, k);
  PetscScalar         *out   = SolComponentRow(K, j, k);
  PetscInt             n_cuts, n_layer;
  const SolCut        *cuts  = SolCutsInRow(&plan->marks.cuts[c], j, k, &n_cuts);
  const SolCut        *layer = SolCutsInRow(&plan->marks.layer[c].all, j, k, &n_layer);
  const int            ones  = !weight && !n_cuts && !n_layer && !(AnyFlags(n, flags) & closed);

  if (ones && SolRowDepth(K->rows, j, k) > 0) return 1;
  if (weight) SolWeightsOfValues(&plan->grid, weight, c, j, k, 0, n, out);
  for (PetscInt i = 0; i < n; i++) out[i] = flags[i] & closed ? 0 : weight ? 1 / out[i] : 1;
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
  SolArrays      values, weights;

  PetscFunctionBegin;
  if (!K->values[0] && !SolProjectorHasGiven(projector) && !weight && plan->settings.layer == 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (!K->values[0]) PetscCall(Allocate(&plan->grid, K));
  PetscCall(SolArraysGet(&plan->grid, K->values, &values));
  if (weight) PetscCall(SolArraysGetGhosted(&plan->grid, SolScalar(weight), &weights));
  for (PetscInt c = 0; c < values.end; c++)
    SolForRows (values.component[c].rows, j, k) {
      const PetscInt row   = SolRowNumber(values.component[c].rows, j, k);
      unsigned char *state = &K->state[c][row];

      *state &= ~SOL_JUST_CHANGED;
      if (!anew && plan->marks.changed_in[c][row] <= K->follows) continue;
      *state =
          SOL_JUST_CHANGED | FillRow(plan, weight ? weights.component : NULL, K->closed, c, j, k, &values.component[c]);
    }
  if (weight) PetscCall(SolArraysRestore(&weights));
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

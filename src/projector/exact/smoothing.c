/* The smooth fit, as a step of the exact method. The values of walls and fixed faces are data. Those in solids are not:
   the flow has a kink at a solid, which a fit through it would round off. The projection then restores them all. */
#include "projector/exact/exact.h"
#include "smooth/smooth.h"

static PetscErrorCode Weigh(void *context, PetscInt c, PetscReal weight[])
{
  const SolPlan  *plan  = context;
  const SolExact *exact = plan->state;
  const SolRows  *rows  = &SolGridPlace(&plan->grid, SOL_VELOCITY, c)->rows;
  const PetscReal own   = plan->settings.weight_axes[c];
  SolArrays       points;

  PetscFunctionBegin;
  if (exact->weight) {
    PetscCall(SolArraysGetGhosted(&plan->grid, SolScalar(exact->weight), &points));
    SolForRows (rows, j, k)
      SolAverageToValues(&plan->grid, points.component, c, j, k, 0, rows->n[0], weight + SolRowOffset(rows, j, k));
    PetscCall(SolArraysRestore(&points));
  }
  for (PetscInt p = 0; p < SolRowsSize(rows); p++)
    weight[p] = plan->marks.flags[c][p] & SOL_GIVEN ? 0 : exact->weight ? own * weight[p] : own;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fixed face keeps its values, but for its gaps and outliers. */
static PetscErrorCode TakeFit(SolPlan *plan, const SolSmoothing *smoothing)
{
  SolArrays u, fit;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&plan->grid, plan->result, &u));
  PetscCall(SolArraysGet(&plan->grid, smoothing->fit, &fit));
  for (PetscInt c = 0; c < u.end; c++)
    for (PetscInt p = 0; p < SolRowsSize(u.component[c].rows); p++) {
      const int flags = plan->marks.flags[c][p],
                lost  = smoothing->validity[c] && smoothing->validity[c][p] != SOL_VALID;

      if (lost ? !(flags & ~SOL_HELD) : !flags && smoothing->length > 0)
        u.component[c].data[p] = fit.component[c].data[p];
    }
  PetscCall(SolArraysRestore(&fit));
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The prepared field's grid has the same rows as the plan's. After regridding, the outliers are gone already. */
PetscErrorCode SolExactSmooth(SolProjector projector)
{
  SolPlan        *plan      = projector->plan;
  const SolField *field     = &projector->prepared.own.field;
  SolSmoothing    smoothing = {
         .grid           = &plan->grid,
         .data           = plan->result,
         .validity       = {field->validity[0], field->validity[1], field->validity[2]},
         .weigh          = Weigh,
         .context        = plan,
         .finds_outliers = (PetscBool)(projector->outliers && field->validity[0] && !projector->prepared.from.plan),
         .log            = &projector->log,
         .prefix         = SolPrefix(projector),
         .length         = projector->smooth_length};

  PetscFunctionBegin;
  PetscCall(SolGridCheckFinite(&plan->grid, plan->result));
  PetscCall(SolFacesImpose(projector, plan->result));
  PetscCall(SolFacesComplete(projector, plan->result, NULL));
  PetscCall(SolFacesStop(projector, plan->result));
  PetscErrorCode status = SolSmooth(&smoothing);

  if (!status) status = TakeFit(plan, &smoothing);
  PetscCall(SolDestroyVecs(smoothing.fit));
  PetscCall(status);
  if (smoothing.finds_outliers) PetscCall(SolFieldCountOutliers(field, &projector->statistics[SOL_STAT_OUTLIERS]));
  projector->statistics[SOL_STAT_SMOOTH_LENGTH] = smoothing.length;
  projector->statistics[SOL_STAT_NOISE]         = smoothing.noise;
  projector->prepared.slice_share               = smoothing.slice_share;
  PetscFunctionReturn(PETSC_SUCCESS);
}

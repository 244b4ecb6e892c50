/* The anelastic density a: the constraint is on the flux a u instead of the velocity. */
#include "projector/projector.h"

/* A face has the mean of its two cells, or the value of the one inside the box. */
void SolAverageToValues(const SolGrid *grid, const SolComponent *points, PetscInt c, PetscInt j, PetscInt k,
                        PetscInt begin, PetscInt end, PetscScalar out[])
{
  const SolStencil *average = &grid->stencils[c].average[SOL_POINTS];
  const PetscInt    at      = c == 1 ? j : k;
  const int         halved  = average->n > average->n_in; /* at the ends, where one cell counts as zero */

  SolStencilRange(average, points->halo, j, k, halved && c > 0 && (at == 0 || at == average->n_in) ? 2 : 1,
                  INSERT_VALUES, begin, end, out);
  if (halved && c == 0 && begin == 0) out[0] *= 2;
  if (halved && c == 0 && end == average->n) out[end - 1] *= 2;
}

/* A depth is zero on land, so in the mask any value will do. */
static PetscErrorCode Take(SolProjector projector, Vec work[2])
{
  SolPlan  *plan = projector->plan;
  SolArrays points, values;
  PetscReal least;

  PetscFunctionBegin;
  PetscCall(SolPlanExtendScalar(plan, projector->anelastic.vec, "density", &work[0]));
  if (projector->mask.vec) {
    PetscCall(SolPlanExtendScalar(plan, projector->mask.vec, "mask", &work[1]));
    PetscCall(SolVecLeastPositive(work[0], &least));
    PetscCall(SolVecReplaceBad(work[0], work[1], 0, least));
  }
  PetscCall(SolPlanCheckScalar(projector, work[0], "density", PETSC_TRUE));
  PetscCall(VecMax(work[0], NULL, &plan->density.largest));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->density.values));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->density.flux));
  PetscCall(SolArraysGetGhosted(&plan->grid, SolScalar(work[0]), &points));
  PetscCall(SolArraysGet(&plan->grid, plan->density.values, &values));
  for (PetscInt c = 0; c < values.end; c++)
    SolForRows (values.component[c].rows, j, k)
      SolAverageToValues(&plan->grid, points.component, c, j, k, 0, values.component[c].rows->n[0],
                         SolComponentRow(&values.component[c], j, k));
  PetscCall(SolArraysRestore(&values));
  PetscCall(SolArraysRestore(&points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDensityUpdate(SolProjector projector)
{
  SolDensity *density = &projector->plan->density;
  Vec         work[3] = {NULL};
  PetscBool   changed;

  PetscFunctionBegin;
  PetscCall(SolWatchedChanged(SolComm(projector), &projector->anelastic, &changed));
  if (!changed && !density->values[0] == !projector->anelastic.vec) PetscFunctionReturn(PETSC_SUCCESS);
  density->version++;
  if (!projector->anelastic.vec) PetscCall(SolDensityDestroy(density));
  const PetscErrorCode status = projector->anelastic.vec ? Take(projector, work) : PETSC_SUCCESS;

  PetscCall(SolDestroyVecs(work));
  PetscCall(status);
  SolWatchedTaken(&projector->anelastic);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDensityDestroy(SolDensity *density)
{
  PetscFunctionBegin;
  PetscCall(SolDestroyVecs(density->values));
  PetscCall(SolDestroyVecs(density->flux));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDensityGetFlux(const SolDensity *density, const Vec velocity[3], const Vec **flux)
{
  PetscFunctionBegin;
  *flux = density->values[0] ? density->flux : velocity;
  for (int c = 0; c < 3 && density->values[c]; c++)
    PetscCall(VecPointwiseMult(density->flux[c], density->values[c], velocity[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDensityDivergence(const SolDensity *density, const SolGrid *grid, const Vec velocity[3],
                                    Vec divergence)
{
  const Vec *flux;

  PetscFunctionBegin;
  PetscCall(SolDensityGetFlux(density, velocity, &flux));
  PetscCall(SolDivergence(grid->dm, flux, divergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the networks' unknowns q to the potential that a host sees: phi = -S (q - its mean over a closed region), in the
   host's units of weight. */
#include "projector/exact/exact.h"

/* Each part's `sum` is its region's mean. `signs` is S along the row. */
SOL_KERNEL static void WriteRow(const SolRegions *regions, PetscInt j, PetscInt k, PetscReal scale,
                                const PetscReal signs[], const PetscScalar q[], PetscScalar phi[])
{
  const PetscInt  n     = regions->A->rows.n[0];
  const PetscInt *label = regions->label + SolRowOffset(&regions->A->rows, j, k);

  if (SolRowIsWhole(regions->A, j, k)) {
    const PetscReal even = regions->parts[label[0]].sum, odd = regions->parts[label[regions->A->line[0].reach - 1]].sum;

#pragma omp simd
    for (PetscInt i = 0; i < n; i++) phi[i] = scale * signs[i] * (q[i] - (i % 2 ? odd : even));
  } else
    for (PetscInt i = 0; i < n; i++)
      phi[i] = label[i] == SOL_LOCKED ? 0 : scale * signs[i] * (q[i] - regions->parts[label[i]].sum);
}

PetscErrorCode SolExactPotential(SolProjector projector, Vec potential)
{
  const SolPlan  *plan  = projector->plan;
  SolExact       *exact = plan->state;
  SolNetwork     *box   = &exact->box;
  const SolGrid  *grid  = &plan->grid;
  const PetscReal scale = -exact->least_weight * plan->settings.weight_axes[0] * SolAxisConductance(plan, 0) *
                          (plan->density.values[0] ? 1 / plan->density.largest : 1);
  const int          in_place = !box->solved || exact->grown.solved;
  const PetscScalar *q        = NULL;
  PetscScalar       *phi;

  PetscFunctionBegin;
  if (in_place) PetscCall(box->solved ? VecCopy(box->total, potential) : VecZeroEntries(potential));
  if (exact->grown.solved) PetscCall(SolGrownAddCropped(exact, exact->grown.total, potential));
  PetscCall(VecGetArray(potential, &phi));
  if (!in_place) PetscCall(VecGetArrayRead(box->total, &q));
  PetscCall(SolRegionsAverage(&box->regions, in_place ? phi : q, box->work));
  for (PetscInt i = 0; i < grid->points->n[0]; i++) box->work[i] = SolSign(grid, 0, i);
  SolForRows (grid->points, j, k) {
    const PetscInt row = SolRowOffset(grid->points, j, k);

    WriteRow(&box->regions, j, k, scale * SolSign(grid, 1, j) * SolSign(grid, 2, k), box->work,
             (in_place ? phi : q) + row, phi + row);
  }
  if (!in_place) PetscCall(VecRestoreArrayRead(box->total, &q));
  PetscCall(VecRestoreArray(potential, &phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far the result is from having the divergence that was asked for. */
#include "projector/exact/exact.h"

/* Of plane k, if this rank has any of it. */
static PetscReal LargestTerm(const SolArrays *velocity, PetscInt k)
{
  PetscReal largest = 0;

  for (PetscInt c = 0; c < velocity->end; c++) {
    const SolComponent *u     = &velocity->component[c];
    const PetscReal    *width = u->place->sites[c]->length;

    for (PetscInt j = u->rows->start[1]; j < u->rows->end[1] && k < u->rows->end[2]; j++) {
      const PetscReal row = SolLargestRatio(u->rows->n[0], SolComponentRow(u, j, k), c == 0 ? width : NULL);

      largest = fmax(largest, c == 0 ? row * SolPlaceStretch(u->place, 0, j) : row / width[c == 1 ? j : k]);
    }
  }
  return largest;
}

PetscErrorCode SolExactResidual(SolPlan *plan, Vec b, PetscReal *terms)
{
  SolExact          *exact  = plan->state;
  const SolGrid     *grid   = &plan->grid;
  const SolRows     *points = grid->points;
  const PetscInt     n      = points->n[0];
  const PetscScalar *source = NULL;
  PetscScalar       *along  = exact->box.work, *out;
  const Vec         *flux;
  SolArrays          u;

  PetscFunctionBegin;
  *terms = 0;
  for (PetscInt i = 0; i < n; i++) along[i] = SolSign(grid, 0, i) * grid->place->sites[0]->volume[i];
  PetscCall(SolDensityGetFlux(&plan->density, plan->result, &flux));
  PetscCall(SolArraysGetGhosted(grid, flux, &u));
  PetscCall(VecGetArrayWrite(b, &out));
  if (exact->source) PetscCall(VecGetArrayRead(exact->source, &source));
  for (PetscInt k = points->start[2]; k <= points->end[2]; k++) {
    for (PetscInt j = points->start[1]; j < points->end[1] && k < points->end[2]; j++) {
      const PetscInt row = SolRowOffset(points, j, k);

      SolDivergenceRow(&u, j, k, out + row);
      for (PetscInt i = 0; source && i < n; i++) out[row + i] -= source[row + i];
      if (source) *terms = fmax(*terms, SolLargestRatio(n, source + row, NULL));
      SolScaleRow(n, SolSign(grid, 1, j) * SolSign(grid, 2, k) * SolPlaceRowWeight(grid->place, j, k), along, out + row,
                  out + row);
      if (SolIsPoleRow(grid, j)) SolPoleAverageResidual(&exact->box.regions, j, out + row, along + n);
    }
    *terms = fmax(*terms, LargestTerm(&u, k));
  }
  if (exact->source) PetscCall(VecRestoreArrayRead(exact->source, &source));
  PetscCall(VecRestoreArrayWrite(b, &out));
  PetscCall(SolArraysRestore(&u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, terms, 1, MPIU_REAL, MPI_MAX, points->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactFindDefect(SolPlan *plan, SolDefect *defect)
{
  SolNetwork  *box = &((SolExact *)plan->state)->box;
  SolImbalance imbalance;
  PetscScalar *b;

  PetscFunctionBegin;
  PetscCall(SolExactResidual(plan, box->solver.b, &defect->terms));
  PetscCall(VecGetArray(box->solver.b, &b));
  PetscCall(SolRegionsBalance(&box->regions, b, &imbalance));
  defect->forced = imbalance.taken;
  defect->flux   = imbalance.flux;
  /* Again, where the rounding of a large flux would swamp a small remainder. */
  if (imbalance.taken > 1e-6 * defect->terms) PetscCall(SolRegionsBalance(&box->regions, b, &imbalance));
  defect->removable = imbalance.left;
  PetscCall(VecRestoreArray(box->solver.b, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactLargest(SolPlan *plan, Vec divergence, PetscBool locked, PetscReal *largest)
{
  const PetscInt    *label = ((SolExact *)plan->state)->box.regions.label;
  const SolRows      box   = SolPlaceWindow(&plan->grid, plan->grid.place);
  const PetscScalar *values;

  PetscFunctionBegin;
  *largest = 0;
  PetscCall(VecGetArrayRead(divergence, &values));
  SolForRows (&box, j, k)
    for (PetscInt row = SolRowOffset(plan->grid.points, j, k), p = row + box.start[0]; p < row + box.end[0]; p++)
      if ((label[p] == SOL_LOCKED) == (locked == PETSC_TRUE)) *largest = PetscMax(*largest, fabs(values[p]));
  PetscCall(VecRestoreArrayRead(divergence, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 1, MPIU_REAL, MPI_MAX, box.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

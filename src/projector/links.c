/* The exact method's operator: the box's Laplacian, less the links through given velocities. */
#include "projector/projector.h"

/* With the factor of ten that the max norm is allowed, this gives 1e-11 of the input's divergence. */
#define DEFAULT_RTOL 1e-12

/* A stretched axis longer than this takes longer to diagonalise than algebraic multigrid takes to solve. */
enum { LONGEST_DENSE = 512 };

static PCType DefaultPreconditioner(SolLaplacian A)
{
  if (SolTransformDenseOrder(A) <= LONGEST_DENSE) return SOL_PC_FFT;
  return PetscDefined(HAVE_HYPRE) ? PCHYPRE : PCGAMG;
}

PetscErrorCode SolExactSetUp(SolProjector projector)
{
  SolPlan         *plan   = projector->plan;
  SolExact        *exact  = &plan->exact;
  const SolLayout *points = &plan->grid.points;
  const PetscReal *weight[3];
  SolLine          line[3];
  SolLaplacian     A;
  KSP              ksp;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetKSP(projector, &ksp));
  PetscCall(PetscCalloc3(SolLayoutSize(points) + 1, &exact->blocked, SolLayoutRows(points), &exact->row_blocked,
                         points->n[0] + 1, &exact->row));
  for (PetscInt d = 0; d < 3; d++) {
    if (d < plan->grid.dim)
      PetscCall(SolLineCreatePotential(&plan->grid.axis[d], &plan->settings.boundary[2 * d], &line[d]));
    else PetscCall(SolLineCreateFlat(&line[d]));
    weight[d] = plan->grid.axis[d].at[SOL_POINTS].weight;
  }
  PetscCall(SolLaplacianCreate(points, line, &A));
  A->blocked     = exact->blocked;
  A->row_blocked = exact->row_blocked;
  PetscCall(SolSolverCreate(A, ksp, DefaultPreconditioner(A), DEFAULT_RTOL, &projector->log, &exact->solver));
  PetscCall(SolRegionsCreate(A, weight, &exact->regions));
  PetscCall(SolFieldCreate(&plan->grid, SOL_VELOCITY, &plan->result));
  PetscCall(SolFieldCreate(&plan->grid, SOL_SCALAR, &plan->divergence));
  if (plan->host.location == SOL_LOCATION_INNER_FACES)
    PetscCall(SolFieldCreate(&plan->grid, SOL_SCALAR, &plan->scratch));
  PetscCall(SolExactUpdate(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactDestroy(SolExact *exact)
{
  PetscFunctionBegin;
  PetscCall(SolSolverDestroy(&exact->solver));
  PetscCall(SolRegionsDestroy(&exact->regions));
  PetscCall(PetscFree3(exact->blocked, exact->row_blocked, exact->row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A point's links pass through the velocities of its divergence stencil. `given` is non-zero at those that
   block. Returns whether any link of the row changed. */
static int BlockRow(SolPlan *plan, const SolField *given, PetscInt j, PetscInt k)
{
  const SolLayout   *points = &plan->grid.points;
  const PetscInt     n = points->n[0], offset = SolLayoutOffset(points, j, k);
  const SolStencil  *along = &plan->operators.derivative[0][SOL_FACES];
  const PetscScalar *rows[6];
  int                any = 0, changed = 0;

  for (int s = 0; s < 2 * points->dim; s++) {
    const int      d    = s / 2;
    const SolHalo *halo = &given->component[d].halo;

    rows[s] =
        d == 0 ? SolHaloRow(halo, j, k)
               : SolHaloRowAlong(halo, d, plan->operators.derivative[d][SOL_FACES].index[s % 2][d == 1 ? j : k], j, k);
  }
  for (PetscInt i = 0; i < n; i++) {
    int bits = 0;

    for (int s = 0; s < 2 * points->dim; s++)
      if (rows[s][s < 2 ? SolWrap(along->index[s][i], along->n_in) : i] != 0) bits |= SolLinkBit(s / 2, s % 2);
    any |= bits;
    changed |= bits != plan->exact.blocked[offset + i];
    plan->exact.blocked[offset + i] = (unsigned char)bits;
  }
  plan->exact.row_blocked[offset / n] = any != 0;
  return changed;
}

/* The result's storage is free between calls, and its halos carry the flags across the cuts. */
PetscErrorCode SolExactUpdate(SolProjector projector)
{
  SolPlan  *plan    = projector->plan;
  SolExact *exact   = &plan->exact;
  int       changed = exact->version == 0;

  PetscFunctionBegin;
  if (exact->version != plan->marks.version) {
    for (PetscInt c = 0; c < plan->grid.dim; c++) {
      const SolComponent *u = &plan->result.component[c];

      for (PetscInt p = 0, size = SolLayoutSize(&u->layout); p < size; p++)
        u->data[p] = plan->marks.flags[c][p] & SOL_GIVEN;
    }
    PetscCall(SolFieldUpdateHalos(&plan->result));
    SolForRows (&plan->grid.points, j, k) changed |= BlockRow(plan, &plan->result, j, k);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_MAX, SolComm(projector)));
    exact->version = plan->marks.version;
  }
  if (changed) {
    PetscCall(SolRegionsFind(&exact->regions, plan->divergence.storage));
    PetscCall(SolSolverInvalidate(&exact->solver));
    projector->statistics[SOL_STAT_LOCKED_POINTS] = (PetscReal)exact->regions.n_locked;
    projector->statistics[SOL_STAT_UNKNOWNS] = (PetscReal)(SolVolume(plan->grid.points.n) - exact->regions.n_locked);
  }
  PetscCall(SolSolverPrepare(&exact->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

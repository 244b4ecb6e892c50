/* The exact method's operator: the box's Laplacian, with each link scaled by the conductance of the velocity that it
   passes through. Outside the projector's grid, conductances go on as they are at its edge. */
#include "projector/exact/exact.h"

PetscErrorCode SolNetworkCreate(const SolPlan *plan, SolGrid *grid, const PetscInt shift[3], const SolBoundary faces[],
                                Vec p, SolNetwork *network)
{
  const PetscInt   n = grid->points->n[0];
  const PetscReal *weight[3];
  SolLine          line[3];

  PetscFunctionBegin;
  *network = (SolNetwork){.grid = grid, .p = p, .regions_in = -1};
  PetscCall(p ? PetscObjectReference((PetscObject)p) : SolGridCreateVecs(grid, SOL_SCALAR, &network->p));
  for (PetscInt d = 0; d < 3; d++) {
    if (d < grid->dim)
      PetscCall(SolLineCreatePotential(&grid->axis[d], &faces[2 * d], SolAxisConductance(plan, d), &line[d]));
    else PetscCall(SolLineCreateFlat(&line[d]));
    weight[d]         = grid->axis[d].at[SOL_POINTS].volume;
    network->shift[d] = shift ? shift[d] : 0;
  }
  PetscCall(SolLaplacianCreate(grid->points, line, &network->A));
  network->A->may_float = PETSC_TRUE;
  PetscCall(SolRegionsCreate(network->A, weight, &network->regions));
  PetscCall(
      PetscMalloc4(n, &network->through[0], n, &network->through[1], n, &network->through[2], 6 * n, &network->work));
  for (PetscInt i = 0; i < n; i++) {
    for (int s = 0; s < 2; s++)
      network->through[s][i] = SolNetworkInside(network, SolGridPlace(&plan->grid, SOL_VELOCITY, 0), 0,
                                                grid->stencils[0].derivative[SOL_FACES].index[s][i]);
    network->through[2][i] = SolNetworkInside(network, plan->grid.place, 0, i);
    if (grid->axis[0].periodic)
      for (int s = 0; s < 2; s++) network->through[s][i] = SolWrap(network->through[s][i], n);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolNetworkDestroy(SolNetwork *network)
{
  PetscFunctionBegin;
  PetscCall(network->solver.ksp ? SolSolverDestroy(&network->solver) : SolLaplacianDestroy(&network->A));
  PetscCall(SolRegionsDestroy(&network->regions));
  PetscCall(VecDestroy(&network->p));
  PetscCall(VecDestroy(&network->total));
  PetscCall(PetscFree4(network->through[0], network->through[1], network->through[2], network->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL static void Scale(PetscInt n, const PetscScalar conductance[], const PetscInt through[],
                             PetscReal links[restrict])
{
  for (PetscInt i = 0; i < n; i++) links[i] *= conductance[through[i]];
}

/* A point's links pass through the velocities of its divergence stencil. A row on another rank may always have
   changed. */
static void LinkRow(const SolConductance *K, const SolArrays *values, PetscInt j, PetscInt k, SolNetwork *network)
{
  const PetscInt     n       = network->A->rows.n[0];
  const PetscScalar *rows[6] = {NULL};
  int                changed = 0, ones = 1;

  for (int s = 0; s < network->A->sides; s++) {
    const int           d     = s / 2;
    const SolComponent *u     = &values->component[d];
    PetscInt            at[3] = {0, j, k};

    if (d > 0) at[d] = network->grid->stencils[d].derivative[SOL_FACES].index[s % 2][at[d]];
    for (int a = 1; a < 3; a++) at[a] = SolNetworkInside(network, u->place, a, at[a]);
    const PetscInt row   = SolHaloPlace(u->halo, at[1], at[2]);
    const int      state = row < 0 ? SOL_JUST_CHANGED : K->state[d][row];

    changed |= state & SOL_JUST_CHANGED;
    ones &= state & SOL_ALL_OPEN;
    if (!(state & SOL_ALL_OPEN)) rows[s] = SolHaloRow(u->halo, at[1], at[2]);
  }
  if (!changed) return;
  if (!ones) SolLaplacianPlainLinks(network->A, j, k, network->work);
  for (int s = 0; s < 6; s++)
    if (rows[s]) Scale(n, rows[s], network->through[PetscMin(s, 2)], network->work + s * n);
  SolLaplacianSetLinks(network->A, j, k, ones ? NULL : network->work);
}

PetscErrorCode SolNetworkUpdate(const SolPlan *plan, const SolConductance *K, SolNetwork *network)
{
  SolArrays    values;
  PetscScalar *scratch;

  PetscFunctionBegin;
  if (K->values[0]) {
    PetscCall(SolArraysGetGhosted(&plan->grid, K->values, &values));
    PetscCall(SolLaplacianChangeBegin(network->A));
    SolForRows (&network->A->rows, j, k) LinkRow(K, &values, j, k, network);
    PetscCall(SolLaplacianChangeEnd(network->A));
    PetscCall(SolArraysRestore(&values));
  }
  if (network->regions_in == network->A->version) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(network->p, &scratch));
  PetscCall(SolRegionsFind(&network->regions, scratch));
  PetscCall(VecRestoreArray(network->p, &scratch));
  network->regions_in = network->A->version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolNetworkConvert(const SolNetwork *network, int power, Vec from, Vec to)
{
  const SolGrid     *grid = network->grid;
  const PetscInt     n    = grid->points->n[0];
  const PetscScalar *in   = NULL;
  PetscScalar       *out;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++)
    network->work[i] = SolSign(grid, 0, i) * pow(grid->place->sites[0]->volume[i], power);
  PetscCall(VecGetArray(to, &out));
  if (from != to) PetscCall(VecGetArrayRead(from, &in));
  SolForRows (grid->points, j, k) {
    const PetscInt row = SolRowOffset(grid->points, j, k);

    SolScaleRow(n, SolSign(grid, 1, j) * SolSign(grid, 2, k) * pow(SolPlaceRowWeight(grid->place, j, k), power),
                network->work, (in ? in : out) + row, out + row);
  }
  if (from != to) PetscCall(VecRestoreArrayRead(from, &in));
  PetscCall(VecRestoreArray(to, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

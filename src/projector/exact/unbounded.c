/* Unbounded faces. The potential is found on a grid that has grown beyond them by ever larger cells, in which the
   divergence counts as zero; so it decays as in endless fluid, and no velocity is needed there. */
#include "projector/exact/exact.h"

/* By dimension: how many of the box's widths the new cells reach. A dipole's potential falls as 1 / r in 2D and as its
   square in 3D. */
static const PetscReal WIDTHS[] = {0, 0, 16, 4};

/* The ratio of new cell i + 1 to cell i. In 3D, where cells are dear and little energy lies far out, it rises. */
static PetscReal Growth(PetscInt dim, PetscInt i)
{
  return 1.15 + (dim == 3 ? 0.07 * (PetscReal)i : 0);
}

static PetscInt CountCells(const SolGrid *grid, PetscReal step)
{
  PetscReal reach = 0;
  PetscInt  cells = 0;

  for (PetscInt d = 0; d < grid->dim; d++) {
    const SolSites *ends = &grid->axis[d].at[SOL_FACES];

    reach = fmax(reach, WIDTHS[grid->dim] * (ends->x[ends->n - 1] - ends->x[0]));
  }
  for (; reach > 0; step *= Growth(grid->dim, cells++)) reach -= step;
  return cells;
}

/* The first new cell is as wide as the last old one. */
static PetscErrorCode GrowAxis(const SolPlan *plan, PetscInt d, PetscInt *shift, SolAxis *grown)
{
  const SolAxis   *axis     = &plan->grid.axis[d];
  const PetscInt   n        = axis->at[SOL_POINTS].n + axis->staggered; /* nodes, or edges */
  const PetscReal *old      = axis->at[SOL_FACES].x;
  PetscInt         added[2] = {0, 0};
  PetscReal        step[2]  = {0, 0}, *x;

  PetscFunctionBegin;
  for (int side = 0; side < 2 && d < plan->grid.dim; side++) {
    step[side] = side ? old[n - 1] - old[n - 2] : old[1] - old[0];
    if (plan->settings.boundary[2 * d + side] == SOL_BC_UNBOUNDED) added[side] = CountCells(&plan->grid, step[side]);
  }
  *shift = added[0];
  PetscCall(PetscMalloc1(n + added[0] + added[1], &x));
  PetscCall(PetscArraycpy(x + added[0], old, n));
  for (int side = 0; side < 2; side++) {
    const PetscInt outward = 2 * side - 1;
    PetscReal     *last    = x + added[0] + side * (n - 1);

    for (PetscInt i = 0; i < added[side]; step[side] *= Growth(plan->grid.dim, i++), last += outward)
      last[outward] = *last + outward * step[side];
  }
  PetscCall(SolAxisCreate(axis->at[SOL_POINTS].n + added[0] + added[1], x, axis->staggered, axis->periodic,
                          (PetscInt[]){0, 0}, grown));
  SolAxisSetMetric(grown, plan->settings.metric[d]);
  PetscCall(PetscFree(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank keeps its rows, and those at the edge take the new ones. */
PetscErrorCode SolGrownCreate(SolPlan *plan, SolExact *exact)
{
  SolGrid *grid      = &exact->grown_grid;
  int      unbounded = 0;
  double   values    = 1;
  PetscInt n[3], shift[3];
  SolRows  points;

  PetscFunctionBegin;
  for (int face = 0; face < 2 * plan->grid.dim; face++) unbounded |= plan->settings.boundary[face] == SOL_BC_UNBOUNDED;
  if (!unbounded) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt d = 0; d < 3; d++) {
    PetscCall(GrowAxis(plan, d, &shift[d], &grid->axis[d]));
    n[d] = grid->axis[d].at[SOL_POINTS].n;
    values *= (double)n[d] + 1;
  }
  PetscCheck(
      values < (double)PETSC_MAX_INT, plan->host.comm, PETSC_ERR_ARG_OUTOFRANGE,
      "With its unbounded faces the grid has %.3g points, too many for PetscInt: use a PETSc with 64-bit indices",
      values);
  PetscCall(SolRowsCreateAligned(plan->grid.points, n, (PetscInt[]){-shift[0], -shift[1], -shift[2]}, &points));
  PetscCall(SolGridSetUp(&points, plan->faces, grid));
  PetscCall(SolCheckMemory(points.comm, 12.0 * SolRowsSize(&points) * sizeof(PetscScalar), "The unbounded fluid"));
  PetscCall(SolNetworkCreate(plan, grid, shift, plan->faces, NULL, &exact->grown));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* to += from over the box. An odd shift turns the sign S. */
static PetscErrorCode Add(const SolExact *exact, PetscBool outward, Vec from, Vec to)
{
  const SolRows     *box = exact->box.grid->points, *grown = exact->grown.grid->points;
  const PetscInt    *shift = exact->grown.shift;
  PetscReal          sign  = 1;
  const PetscScalar *in;
  PetscScalar       *out;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) sign *= SolSign(exact->grown.grid, d, shift[d]);
  PetscCall(VecGetArrayRead(from, &in));
  PetscCall(VecGetArray(to, &out));
  SolForRows (box, j, k) {
    const PetscInt rows[2] = {SolRowOffset(box, j, k), SolRowOffset(grown, j + shift[1], k + shift[2]) + shift[0]};

    for (PetscInt i = 0; i < box->n[0]; i++) out[rows[outward] + i] += sign * in[rows[!outward] + i];
  }
  PetscCall(VecRestoreArray(to, &out));
  PetscCall(VecRestoreArrayRead(from, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGrownExtend(const SolExact *exact, Vec box, Vec grown)
{
  PetscFunctionBegin;
  PetscCall(VecZeroEntries(grown));
  PetscCall(Add(exact, PETSC_TRUE, box, grown));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGrownAddCropped(const SolExact *exact, Vec grown, Vec box)
{
  return Add(exact, PETSC_FALSE, grown, box);
}

/* What entry i of the grown grid stands for within the box, as a factor of the volume. */
static PetscReal Within(const SolNetwork *grown, const SolPlace *box, PetscInt d, PetscInt i)
{
  i -= grown->shift[d];
  return i >= 0 && i < box->rows.n[d] ? box->sites[d]->volume[i] : 0;
}

/* Whether a wall or a fixed face holds entry i along axis d of component c. */
static int IsHeld(const SolPlan *plan, const SolPlace *place, PetscInt c, PetscInt d, PetscInt i)
{
  const SolBoundary type = i == 0                      ? plan->faces[2 * d]
                           : i == place->rows.n[d] - 1 ? plan->faces[2 * d + 1]
                                                       : SOL_BC_OPEN;

  if (d >= plan->grid.dim || type == SOL_BC_OPEN || type == SOL_BC_PERIODIC) return 0;
  return c == d || (!plan->grid.staggered && type != SOL_BC_SLIP);
}

PetscErrorCode SolGrownAddEnergy(SolPlan *plan, PetscReal *energy)
{
  SolExact   *exact = plan->state;
  SolNetwork *grown = &exact->grown;
  SolGradient gradient;

  PetscFunctionBegin;
  PetscCall(SolNetworkConvert(grown, 0, grown->total, grown->p));
  PetscCall(SolGradientBegin(plan, grown, &exact->conductance, &gradient));
  for (PetscInt c = 0; c < plan->grid.dim; c++) {
    const SolPlace *place = SolGridPlace(grown->grid, SOL_VELOCITY, c),
                   *box   = SolGridPlace(&plan->grid, SOL_VELOCITY, c);

    SolForRows (&place->rows, j, k) {
      const PetscReal area   = SolPlaceRowWeight(place, j, k),
                      inside = Within(grown, box, 1, j) * Within(grown, box, 2, k);
      const PetscScalar *u   = SolGradientRow(&gradient, c, j, k);

      if (IsHeld(plan, place, c, 1, j) || IsHeld(plan, place, c, 2, k)) continue;
      for (PetscInt i = 0; i < place->rows.n[0]; i++)
        if (!IsHeld(plan, place, c, 0, i))
          *energy += (area * place->sites[0]->volume[i] - inside * Within(grown, box, 0, i)) * u[i] * u[i] / 2;
    }
  }
  PetscCall(SolGradientEnd(&gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

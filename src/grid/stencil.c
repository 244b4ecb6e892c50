/* Two-point stencils along an axis: their coefficients, and their action on a row. */
#include "grid/stencil.h"

/* A mean of two values, from location `from` to the other one. Nodes reach `reach` to each side, as far as
   the axis goes. */
static PetscErrorCode StencilCreate(const SolAxis *axis, PetscInt d, int from, PetscInt reach, SolStencil *stencil)
{
  const PetscInt n = axis->at[!from].n;

  PetscFunctionBegin;
  *stencil           = (SolStencil){.axis = d, .n = n, .n_in = axis->at[from].n, .periodic = axis->periodic};
  stencil->offset[0] = axis->staggered ? from - 1 : -reach;
  stencil->offset[1] = axis->staggered ? from : reach;
  PetscCall(PetscMalloc4(n, &stencil->index[0], n, &stencil->index[1], n, &stencil->weight, n, &stencil->sign));
  for (PetscInt i = 0; i < n; i++) {
    for (int s = 0; s < 2; s++) {
      const PetscInt index = i + stencil->offset[s];

      stencil->index[s][i] = axis->periodic || axis->staggered ? index : PetscClipInterval(index, 0, n - 1);
    }
    stencil->weight[i] = 0.5;
    stencil->sign[i]   = 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The difference over the distance: (u[i+1] - u[i-1]) / (x[i+1] - x[i-1]) on nodes, one-sided at the ends.
   From cells to a boundary face, the value on the face counts as zero. */
static PetscErrorCode DerivativeCreate(const SolAxis *axis, PetscInt d, int from, SolStencil *stencil)
{
  PetscFunctionBegin;
  PetscCall(StencilCreate(axis, d, from, 1, stencil));
  for (PetscInt i = 0; i < stencil->n; i++) {
    stencil->weight[i] = (axis->staggered ? 1 : 0.5) / axis->at[!from].length[i];
    stencil->sign[i]   = -1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns du/dx into the difference of the areas times u, over the volume. */
static void WeighByAreas(const SolAxis *axis, int from, SolStencil *derivative)
{
  const SolSites *in = &axis->at[from], *out = &axis->at[!from];

  for (PetscInt i = 0; i < derivative->n && (axis->kind == SOL_AXIS_RADIUS || axis->kind == SOL_AXIS_LATITUDE); i++) {
    const PetscReal low  = in->area[PetscMax(derivative->index[0][i], 0)];
    const PetscReal high = in->area[PetscMin(derivative->index[1][i], in->n - 1)];

    derivative->weight[i] *= high * out->length[i] / out->volume[i];
    derivative->sign[i] = -low / high;
  }
}

/* Only a no-slip wall has a known tangential velocity. Any other face takes the derivative of the next one in. */
static void Extrapolate(const SolAxis *axis, const SolBoundary faces[2], SolStencil *to_faces)
{
  for (int side = 0; side < 2 && axis->staggered && !axis->periodic; side++) {
    const PetscInt end = side ? to_faces->n - 1 : 0, inner = side ? end - 1 : 1;

    if (faces[side] == SOL_BC_DIRICHLET) continue;
    to_faces->weight[end] = to_faces->weight[inner];
    to_faces->sign[end]   = to_faces->sign[inner];
    for (int s = 0; s < 2; s++) to_faces->index[s][end] = to_faces->index[s][inner];
  }
}

/* The derivative, except at end nodes, where the adjoint of a one-sided difference is a sum. At a pole it is zero. */
static PetscErrorCode GradientCreate(const SolAxis *axis, PetscInt d, SolStencil *stencil)
{
  PetscFunctionBegin;
  PetscCall(DerivativeCreate(axis, d, SOL_POINTS, stencil));
  if (!axis->staggered && !axis->periodic) {
    stencil->sign[0] = stencil->sign[stencil->n - 1] = 1;
    stencil->weight[stencil->n - 1] *= -1;
  }
  for (int side = 0; side < 2; side++)
    if (axis->pole[side]) stencil->weight[side ? stencil->n - 1 : 0] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StencilDestroy(SolStencil *stencil)
{
  PetscFunctionBegin;
  PetscCall(PetscFree4(stencil->index[0], stencil->index[1], stencil->weight, stencil->sign));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolStencilsCreate(const SolAxis *axis, PetscInt d, const SolBoundary faces[2], SolStencils *stencils)
{
  PetscFunctionBegin;
  for (int from = SOL_POINTS; from <= SOL_FACES; from++) {
    PetscCall(DerivativeCreate(axis, d, from, &stencils->derivative[from]));
    if (axis->kind == SOL_AXIS_LATITUDE) WeighByAreas(axis, from, &stencils->derivative[from]);
    PetscCall(StencilCreate(axis, d, from, 0, &stencils->average[from]));
  }
  Extrapolate(axis, faces, &stencils->derivative[SOL_POINTS]);
  PetscCall(DerivativeCreate(axis, d, SOL_FACES, &stencils->divergence));
  WeighByAreas(axis, SOL_FACES, &stencils->divergence);
  PetscCall(GradientCreate(axis, d, &stencils->gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolStencilsDestroy(SolStencils *stencils)
{
  PetscFunctionBegin;
  for (int from = SOL_POINTS; from <= SOL_FACES; from++) {
    PetscCall(StencilDestroy(&stencils->derivative[from]));
    PetscCall(StencilDestroy(&stencils->average[from]));
  }
  PetscCall(StencilDestroy(&stencils->divergence));
  PetscCall(StencilDestroy(&stencils->gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline void Put(InsertMode mode, PetscScalar value, PetscScalar *out)
{
  *out = mode == ADD_VALUES ? *out + value : value;
}

SOL_KERNEL void SolStencilRange(const SolStencil *stencil, const SolHalo *in, PetscInt j, PetscInt k, PetscReal scale,
                                InsertMode mode, PetscInt begin, PetscInt end, PetscScalar out[restrict])
{
  const PetscReal *weight = stencil->weight, *sign = stencil->sign;

  if (stencil->axis > 0) {
    const PetscInt     at   = stencil->axis == 1 ? j : k;
    const PetscScalar *low  = SolHaloRowAlong(in, stencil->axis, stencil->index[0][at], j, k);
    const PetscScalar *high = SolHaloRowAlong(in, stencil->axis, stencil->index[1][at], j, k);

    for (PetscInt i = begin; i < end; i++) Put(mode, scale * weight[at] * (high[i] + sign[at] * low[i]), &out[i]);
    return;
  }

  const PetscScalar *row    = SolHaloRow(in, j, k);
  const PetscInt    *offset = stencil->offset, last = stencil->n - 1;

  for (PetscInt i = PetscMax(begin, 1), inner = PetscMin(end, last); i < inner; i++)
    Put(mode, scale * weight[i] * (row[i + offset[1]] + sign[i] * row[i + offset[0]]), &out[i]);
  for (PetscInt i = begin ? last : 0; i < end; i += last) {
    const PetscScalar low  = SolRowValue(row, stencil->n_in, stencil->periodic, stencil->index[0][i]);
    const PetscScalar high = SolRowValue(row, stencil->n_in, stencil->periodic, stencil->index[1][i]);

    Put(mode, scale * weight[i] * (high + sign[i] * low), &out[i]);
  }
}

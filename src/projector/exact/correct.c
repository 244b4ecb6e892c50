/* The correction: a gradient, as far as each value is open to it. */
#include "projector/exact/exact.h"

PetscErrorCode SolGradientBegin(const SolPlan *plan, const SolNetwork *network, const SolConductance *K,
                                SolGradient *gradient)
{
  PetscFunctionBegin;
  *gradient = (SolGradient){.plan = plan, .network = network, .K = K};
  PetscCall(SolArraysGetGhosted(network->grid, SolScalar(network->p), &gradient->p));
  if (K->values[0]) PetscCall(SolArraysGet(&plan->grid, K->values, &gradient->conductance));
  if (plan->density.values[0]) PetscCall(SolArraysGet(&plan->grid, plan->density.values, &gradient->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const PetscScalar *SolGradientRow(const SolGradient *gradient, PetscInt c, PetscInt j, PetscInt k)
{
  const SolNetwork   *network = gradient->network;
  const SolComponent *K       = &gradient->conductance.component[c];
  const PetscInt      n = SolGridPlace(network->grid, SOL_VELOCITY, c)->rows.n[0], shift = network->shift[0];
  PetscScalar        *out = network->work;

  SolStencilRow(&network->grid->stencils[c].gradient, gradient->p.component->halo, j, k,
                network->A->line[c].conductance * SolPlaceStretch(SolGridPlace(network->grid, SOL_VELOCITY, c), c, j),
                INSERT_VALUES, n, out);
  if (!K->vec) return out;
  const PetscInt row =
      SolRowNumber(K->rows, SolNetworkInside(network, K->place, 1, j), SolNetworkInside(network, K->place, 2, k));
  const PetscInt     inside      = K->rows->n[0];
  const PetscScalar *conductance = K->data + row * inside, *density = gradient->density.component[c].data;

  if (gradient->K->state[c][row] & SOL_ALL_OPEN) return out;
  SolScaleRow(inside, 1, conductance, out + shift, out + shift);
  for (PetscInt i = 0; i < shift; i++) out[i] *= conductance[0];
  for (PetscInt i = shift + inside; i < n; i++) out[i] *= conductance[inside - 1];
  for (PetscInt i = 0; density && i < n; i++)
    out[i] /= density[row * inside + PetscClipInterval(i - shift, 0, inside - 1)];
  return out;
}

PetscErrorCode SolGradientEnd(SolGradient *gradient)
{
  PetscFunctionBegin;
  PetscCall(SolArraysRestore(&gradient->density));
  PetscCall(SolArraysRestore(&gradient->conductance));
  PetscCall(SolArraysRestore(&gradient->p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL static void AddWhereFree(PetscInt n, const unsigned char flags[], const PetscScalar change[],
                                    PetscScalar u[restrict])
{
  for (PetscInt i = 0; i < n; i++) {
    const PetscScalar changed = u[i] + change[i];

    u[i] = flags[i] ? u[i] : changed;
  }
}

/* By planes, so that p is read from memory once. Faces may have one plane more than points. */
PetscErrorCode SolExactCorrect(SolPlan *plan, SolNetwork *network, Vec q)
{
  const PetscInt *shift = network->shift;
  SolGradient     gradient;
  SolArrays       result;

  PetscFunctionBegin;
  PetscCall(SolNetworkConvert(network, 0, q, network->p));
  PetscCall(SolGradientBegin(plan, network, &((SolExact *)plan->state)->conductance, &gradient));
  PetscCall(SolArraysGet(&plan->grid, plan->result, &result));
  for (PetscInt k = plan->grid.points->start[2]; k <= plan->grid.points->end[2]; k++)
    for (PetscInt c = 0; c < result.end; c++) {
      const SolComponent *u = &result.component[c];

      for (PetscInt j = u->rows->start[1]; j < u->rows->end[1] && k < u->rows->end[2]; j++)
        AddWhereFree(u->rows->n[0], plan->marks.flags[c] + SolRowOffset(u->rows, j, k),
                     SolGradientRow(&gradient, c, j + shift[1], k + shift[2]) + shift[0], SolComponentRow(u, j, k));
    }
  PetscCall(SolArraysRestore(&result));
  PetscCall(SolGradientEnd(&gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

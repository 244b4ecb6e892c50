/* Divergence, curl and average as sums of stencils, a row at a time. */
#include "operators/operators.h"

typedef struct {
  const SolStencil   *stencil;
  const SolComponent *in;
  PetscReal           sign;
} Term;

static Term Derivative(const SolOperators *operators, PetscInt axis, const SolComponent *in, PetscReal sign)
{
  return (Term){&operators->derivative[axis][in->at[axis]], in, sign};
}

/* Plane k of `out`, if this rank has any of it. */
static void SumPlane(PetscInt n_terms, const Term terms[], PetscInt k, SolComponent *out)
{
  const SolLayout *layout = &out->layout;

  for (PetscInt j = layout->start[1]; j < layout->end[1] && k < layout->end[2]; j++)
    for (PetscInt t = 0; t < n_terms; t++)
      SolStencilRow(terms[t].stencil, &terms[t].in->halo, j, k, terms[t].sign, t ? ADD_VALUES : INSERT_VALUES,
                    layout->n[0], SolComponentRow(out, j, k));
}

static void Sum(PetscInt n_terms, const Term terms[], SolComponent *out)
{
  for (PetscInt k = out->layout.start[2]; k < out->layout.end[2]; k++) SumPlane(n_terms, terms, k, out);
}

PetscErrorCode SolDivergence(const SolOperators *operators, SolField *velocity, SolField *divergence)
{
  Term terms[3];

  PetscFunctionBegin;
  PetscCall(SolFieldUpdateHalos(velocity));
  for (PetscInt d = 0; d < velocity->end; d++) terms[d] = Derivative(operators, d, &velocity->component[d], 1);
  Sum(velocity->end, terms, &divergence->component[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* (curl u)_c = d_a u_b - d_b u_a, with (c, a, b) cyclic. A plane has no derivative along z. */
PetscErrorCode SolCurl(const SolOperators *operators, SolField *in, SolField *out)
{
  const SolLayout *points = &in->grid->points;
  Term             terms[3][2];
  PetscInt         n_terms[3] = {0};

  PetscFunctionBegin;
  PetscCall(SolFieldUpdateHalos(in));
  for (PetscInt c = out->begin; c < out->end; c++) {
    const PetscInt a = (c + 1) % 3, b = (c + 2) % 3;

    if (a < points->dim) terms[c][n_terms[c]++] = Derivative(operators, a, &in->component[b], 1);
    if (b < points->dim) terms[c][n_terms[c]++] = Derivative(operators, b, &in->component[a], -1);
  }
  /* By planes, so that each input is read from memory once. Faces may have one plane more than points. */
  for (PetscInt k = points->start[2]; k <= points->end[2]; k++)
    for (PetscInt c = out->begin; c < out->end; c++) SumPlane(n_terms[c], terms[c], k, &out->component[c]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolAverage(const SolOperators *operators, PetscInt axis, SolComponent *in, SolComponent *out)
{
  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(&in->halo, in->data));
  Sum(1, &(Term){&operators->average[axis][in->at[axis]], in, 1}, out);
  PetscFunctionReturn(PETSC_SUCCESS);
}

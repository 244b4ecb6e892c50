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

static void Sum(PetscInt n_terms, const Term terms[], SolComponent *out)
{
  const PetscInt n = out->layout.n[0];

  SolForRows (&out->layout, j, k) {
    PetscScalar *row = SolComponentRow(out, j, k);

    memset(row, 0, n * sizeof(*row));
    for (PetscInt t = 0; t < n_terms; t++)
      SolStencilAddRow(terms[t].stencil, &terms[t].in->halo, j, k, terms[t].sign, n, row);
  }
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
  PetscFunctionBegin;
  PetscCall(SolFieldUpdateHalos(in));
  for (PetscInt c = out->begin; c < out->end; c++) {
    const PetscInt a = (c + 1) % 3, b = (c + 2) % 3;
    Term           terms[2];
    PetscInt       n_terms = 0;

    if (a < in->grid->dim) terms[n_terms++] = Derivative(operators, a, &in->component[b], 1);
    if (b < in->grid->dim) terms[n_terms++] = Derivative(operators, b, &in->component[a], -1);
    Sum(n_terms, terms, &out->component[c]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolAverage(const SolOperators *operators, PetscInt axis, SolComponent *in, SolComponent *out)
{
  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(&in->halo, in->data));
  Sum(1, &(Term){&operators->average[axis][in->at[axis]], in, 1}, out);
  PetscFunctionReturn(PETSC_SUCCESS);
}

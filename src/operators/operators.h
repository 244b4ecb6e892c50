/* Finite differences. Every one is built from two-point stencils along an axis. */
#ifndef SOL_OPERATORS_H
#define SOL_OPERATORS_H

#include "grid/grid.h"

/* out[i] = weight[i] (in[index[1][i]] + sign[i] in[index[0][i]]), for 0 <= i < n. Indices past the
   ends are those of a halo, and away from the ends index[s][i] = i + offset[s]. */
typedef struct {
  PetscInt   axis, n, n_in, offset[2];
  PetscBool  periodic;
  PetscInt  *index[2];
  PetscReal *weight, *sign;
} SolStencil;

typedef struct {
  SolStencil derivative[3][2]; /* [axis][where the input lies]; the output lies at the other location */
  SolStencil average[3][2];    /* likewise; the identity on nodes */
  SolStencil gradient[3];      /* minus the adjoint of the divergence's term, in the weighted inner products */
} SolOperators;

PetscErrorCode SolOperatorsCreate(const SolGrid *grid, const SolBoundary faces[], SolOperators *operators);
PetscErrorCode SolOperatorsDestroy(SolOperators *operators);

/* Inserts or adds scale times row (j, k) of the stencil's result in `out`, which has n values. */
void SolStencilRow(const SolStencil *stencil, const SolHalo *in, PetscInt j, PetscInt k, PetscReal scale,
                   InsertMode mode, PetscInt n, PetscScalar out[]);

PetscErrorCode SolDivergence(const SolOperators *operators, SolField *velocity, SolField *divergence);
/* Velocity to vorticity, or vorticity to a field shaped like the velocity. */
PetscErrorCode SolCurl(const SolOperators *operators, SolField *in, SolField *out);
/* Averages a component along one axis, from where `in` lies to where `out` does. */
PetscErrorCode SolAverage(const SolOperators *operators, PetscInt axis, SolComponent *in, SolComponent *out);

#endif

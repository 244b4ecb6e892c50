/* Two-point stencils along an axis, from which every finite difference is built. */
#ifndef SOL_STENCIL_H
#define SOL_STENCIL_H

#include "grid/axis.h"
#include "grid/halo.h"

/* out[i] = weight[i] (in[index[1][i]] + sign[i] in[index[0][i]]), for 0 <= i < n. Indices past the
   ends are those of a halo, and away from the ends index[s][i] = i + offset[s]. */
typedef struct {
  PetscInt   axis, n, n_in, offset[2];
  PetscBool  periodic;
  PetscInt  *index[2];
  PetscReal *weight, *sign;
} SolStencil;

typedef struct {
  SolStencil derivative[2]; /* the curl's, by where the input lies; the output lies at the other location */
  SolStencil divergence;    /* from faces to points, with the areas and volumes of the metric */
  SolStencil average[2];    /* likewise; the identity on nodes */
  SolStencil gradient;      /* minus the adjoint of the divergence's term, in the weighted inner products */
} SolStencils;

PetscErrorCode SolStencilsCreate(const SolAxis *axis, PetscInt d, const SolBoundary faces[2], SolStencils *stencils);
PetscErrorCode SolStencilsDestroy(SolStencils *stencils);

/* Inserts or adds scale times row (j, k) of the stencil's result in out[i], for begin <= i < end. */
void SolStencilRange(const SolStencil *stencil, const SolHalo *in, PetscInt j, PetscInt k, PetscReal scale,
                     InsertMode mode, PetscInt begin, PetscInt end, PetscScalar out[]);

/* The same for a whole row, which has n values. */
static inline void SolStencilRow(const SolStencil *stencil, const SolHalo *in, PetscInt j, PetscInt k, PetscReal scale,
                                 InsertMode mode, PetscInt n, PetscScalar out[])
{
  SolStencilRange(stencil, in, j, k, scale, mode, 0, n, out);
}

#endif

/* One step of coarsening: a coarser Laplacian, and linear interpolation from it. */
#ifndef SOL_COARSEN_H
#define SOL_COARSEN_H

#include "solvers/laplacian/laplacian.h"

/* Along one axis: out[i] = sum over t < 3 of weight[t][i] in[first[i] + t], indices as in a halo. */
typedef struct {
  PetscInt  *first;
  PetscReal *weight[3];
} SolTaps;

/* A product of taps along the three axes. */
typedef struct {
  const SolLayout *from, *to;
  PetscInt         n_taps;
  SolTaps          taps[3];
  SolHalo          halo;
  PetscScalar     *row;
} SolResampler;

typedef struct {
  SolLaplacian coarse;
  SolResampler interpolation, restriction; /* transposes of each other */
} * SolCoarsening;

/* Drops entries wherever that leaves intervals of about 2 * *spacing or less, and doubles *spacing; more than
   once if nothing would go. Gives NULL when nothing can. */
PetscErrorCode SolCoarseningCreate(SolLaplacian fine, PetscReal *spacing, PetscInt level, SolCoarsening *coarsening);
PetscErrorCode SolCoarseningDestroy(SolCoarsening *coarsening);

/* Takes over the taps. */
PetscErrorCode SolResamplerCreate(const SolLayout *from, const SolLayout *to, PetscInt n_taps, const SolTaps taps[3],
                                  SolResampler *resampler);
PetscErrorCode SolResamplerDestroy(SolResampler *resampler);
/* The interpolation as a matrix: a stencil, or entries. */
PetscErrorCode SolCoarseningCreateMatrix(SolCoarsening coarsening, PetscBool assembled, Mat *matrix);

#endif

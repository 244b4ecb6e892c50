/* The arrays of a field, as the kernels see them: our DMDAVecGetArray(). */
#ifndef SOL_ARRAYS_H
#define SOL_ARRAYS_H

#include "grid/grid.h"

typedef struct {
  const SolPlace *place;
  const SolRows  *rows;
  SolHalo        *halo;
  PetscScalar    *data;
  PetscInt        stride; /* 1, unless the data is a host's */
  Vec             vec;    /* NULL if it is */
} SolComponent;

/* Components begin <= c < end. */
typedef struct {
  const SolGrid *grid;
  PetscInt       begin, end;
  SolComponent   component[3];
  PetscBool      rolled; /* a host's array, whose entry i is periodic face i + 1 */
} SolArrays;

static inline PetscScalar *SolComponentRow(const SolComponent *component, PetscInt j, PetscInt k)
{
  return component->data + component->stride * SolRowOffset(component->rows, j, k);
}

PetscErrorCode SolArraysGet(const SolGrid *grid, const Vec vecs[3], SolArrays *arrays);
/* Collective. The same, with the halos up to date. */
PetscErrorCode SolArraysGetGhosted(const SolGrid *grid, const Vec vecs[3], SolArrays *arrays);
PetscErrorCode SolArraysRestore(SolArrays *arrays);

/* Collective. The max norm, over the host's part of the grid or the whole. */
PetscErrorCode SolArraysMaxNorm(const SolArrays *arrays, PetscBool with_margin, PetscReal *norm);
/* Collective. Fails, with the position, if a value is NaN or infinite. */
PetscErrorCode SolArraysCheckFinite(const SolArrays *arrays);

/* The same two for Vecs. */
PetscErrorCode SolGridMaxNorm(const SolGrid *grid, const Vec vecs[3], PetscBool with_margin, PetscReal *norm);
PetscErrorCode SolGridCheckFinite(const SolGrid *grid, const Vec vecs[3]);

#endif

/* Work along the slowest axis of arrays that are cut into slabs across it.

   The columns of a plane are shared out among the ranks, and exchanged a cache-sized chunk at a time: out,
   through the kernel, and back. No transposed copy of an array ever exists. */
#ifndef SOL_PENCILS_H
#define SOL_PENCILS_H

#include "grid/rows.h"

/* Works in place on columns [column, column + width). In plane k of array a they are at
   planes[a * n + k] + offset, where n is the length of the axis. */
typedef void SolPencilKernel(void *context, PetscInt column, PetscScalar *const planes[], PetscInt offset);

enum { SOL_MOST_ARRAYS = 4 };

typedef struct SolPencilsImpl *SolPencils;

/* For up to n_arrays arrays whose planes hold `length` values, a multiple of `width`. */
PetscErrorCode SolPencilsCreate(const SolRows *slabs, PetscInt length, PetscInt width, PetscInt n_arrays,
                                SolPencils *pencils);
/* Gives the first n_arrays their storage, if they lack it. */
PetscErrorCode SolPencilsAllocate(SolPencils pencils, PetscInt n_arrays);
PetscErrorCode SolPencilsDestroy(SolPencils *pencils);
/* This rank's plane `local` of an array, which the pencils own. It is aligned for FFTW. */
PetscScalar *SolPencilsPlane(SolPencils pencils, PetscInt array, PetscInt local);
/* Collective. The kernel reads the first n_in arrays and writes the first n_out. */
PetscErrorCode SolPencilsApply(SolPencils pencils, PetscInt n_in, PetscInt n_out, SolPencilKernel *kernel,
                               void *context);

#endif

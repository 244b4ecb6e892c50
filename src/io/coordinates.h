/* The coordinates of one axis, as files give them. Nothing here communicates. */
#ifndef SOL_COORDINATES_H
#define SOL_COORDINATES_H

#include "io/io.h"

/* Spaces increasing coordinates evenly between their ends if only single precision, printing or jitter keeps
   them from it. Returns the largest move as a fraction of a step. SolDataRead() does this for every format. */
PetscReal SolAxisSnap(PetscInt n, PetscReal x[]);
/* Reverses descending coordinates, and notes it. Fails unless they are finite and strictly monotonic. */
PetscErrorCode SolAxisOrient(const char name[], PetscInt axis, PetscInt n, PetscReal x[], SolProvenance *provenance,
                             PetscBool *reversed);

#endif

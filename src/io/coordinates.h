/* The coordinates of one axis, as files give them. Nothing here communicates. */
#ifndef SOL_COORDINATES_H
#define SOL_COORDINATES_H

#include "io/io.h"

#define SOL_FULL_TURN 360.0 /* degrees */

/* Spaces increasing coordinates evenly between their ends if only single precision, printing or jitter keeps
   them from it. Returns the largest move as a fraction of a step. SolDataRead() does this for every format. */
PetscReal SolAxisSnap(PetscInt n, PetscReal x[]);
/* The same if only their last digit does. Gaussian latitudes are uneven by no more than jitter would be. */
PetscReal SolAxisSnapRounding(PetscInt n, PetscReal x[]);
/* Adds whole turns to longitudes that jump, as in 359, 0, 1. Returns whether there was a jump. */
PetscBool SolLongitudesUnwrap(PetscInt n, PetscReal x[]);
/* Makes the step of even longitudes divide the circle exactly, if only rounding keeps them from closing it. */
void SolLongitudesClose(PetscInt n, PetscReal x[]);
/* Reverses descending coordinates, and notes it. Fails unless they are finite and strictly monotonic. */
PetscErrorCode SolAxisOrient(const char name[], PetscInt axis, PetscInt n, PetscReal x[], SolProvenance *provenance,
                             PetscBool *reversed);

#endif

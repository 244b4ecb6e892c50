/* NumPy's .npy files. Nothing here communicates. */
#ifndef SOL_NUMPY_H
#define SOL_NUMPY_H

#include "io/array/catalog.h"
#include "io/paths.h"
#include "io/serial.h"

enum { SOL_NUMPY_MAX_HEADER = 10000, SOL_NUMPY_MAX_START = SOL_NUMPY_MAX_HEADER + 12 };

/* Finds the array in a file of `size` bytes, of which only the first SOL_NUMPY_MAX_START are looked at. If it cannot
   be read as one of real numbers, its rank is -1 and `fault` says why. */
PetscErrorCode SolNumpyParse(const char name[], const char bytes[], size_t size, SolView *view, SolFault *fault);
/* Writes one component, or all of them if it is -1. */
PetscErrorCode SolNumpyWrite(FILE *file, const SolSerial *serial, PetscInt component);

#endif

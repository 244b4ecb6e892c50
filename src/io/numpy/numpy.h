/* NumPy's .npy files. Nothing here communicates. */
#ifndef SOL_NUMPY_H
#define SOL_NUMPY_H

#include "io/array/view.h"
#include "io/paths.h"
#include "io/serial.h"

enum { SOL_NUMPY_MAX_HEADER = 10000, SOL_NUMPY_MAX_START = SOL_NUMPY_MAX_HEADER + 12 };

/* Finds the array in a file of `size` bytes, of which only the first SOL_NUMPY_MAX_START are looked at. Its type has
   the size 0 unless it is a real number. */
PetscErrorCode SolNumpyParse(const char name[], const char bytes[], size_t size, SolView *view);
/* Writes one component, or all of them if it is -1. */
PetscErrorCode SolNumpyWrite(FILE *file, const SolSerial *serial, PetscInt component);

#endif

/* NumPy's .npy files: one with every component, or one for each. Nothing here communicates. */
#ifndef SOL_NUMPY_H
#define SOL_NUMPY_H

#include "io/serial.h"

#define SOL_NUMPY_MAGIC "\223NUMPY"

/* Up to three files. */
typedef struct {
  PetscInt n;
  char     paths[3][PETSC_MAX_PATH_LEN];
} SolPaths;

/* Splits "u.npy,v.npy". A text that names a file, or has no ".npy," in it, is one path. */
PetscErrorCode SolNumpySplit(const char text[], SolPaths *paths);
/* Reads the velocity, and the files that -mask and -input_coordinates name. */
PetscErrorCode SolNumpyRead(const SolPaths *paths, const SolReadOptions *options, SolSerial *serial);
/* Writes one component, or all of them if it is -1. */
PetscErrorCode SolNumpyWrite(FILE *file, const SolSerial *serial, PetscInt component);

#endif

/* Tells the format of a file by its content. Nothing here communicates. */
#ifndef SOL_RECOGNISE_H
#define SOL_RECOGNISE_H

#include "io/array/container.h"
#include "io/paths.h"

typedef enum {
  SOL_TABLE,
  SOL_HDF5,
  SOL_NETCDF,
  SOL_NPY,
  SOL_NPZ,
  SOL_MATLAB,
  SOL_VTK_XML,
  SOL_VTK_LEGACY,
  SOL_PETSC_BINARY
} SolFileKind;

/* The files of one field. Plain bytes, so that it can be broadcast. */
typedef struct {
  SolPaths    files;
  SolFileKind kinds[3];
} SolInput;

/* Fails, with the remedy, on a format that is known and cannot be read. What is not known is a table. */
PetscErrorCode SolInputRecognise(const char text[], SolInput *input);
/* The back end of any kind but a table. */
const SolFormat *SolFormatOf(SolFileKind kind);

#endif

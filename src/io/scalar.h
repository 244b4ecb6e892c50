/* Geometry in an array of its own: a mask, a level set or heights. `source` is FILE, FILE:NAME, or for heights the
   NAME of an array in `input`. All calls are collective, and so are their errors. */
#ifndef SOL_SCALAR_H
#define SOL_SCALAR_H

#include "bodies/surfaces/heights.h"
#include "io/io.h"

/* Whether `source` is FILE or FILE:NAME; and whether that file is in an array format. */
PetscErrorCode SolScalarFindFile(MPI_Comm comm, const char source[], PetscBool *is_file, PetscBool *is_array);
PetscErrorCode SolScalarReadSize(MPI_Comm comm, const char source[], const char axis_order[], PetscInt *dim,
                                 PetscInt64 n[3]);
/* The array must have one value for each of the data's points. */
PetscErrorCode SolScalarRead(const SolData *data, const char source[], const char axis_order[], Vec *values);
/* `input` may be NULL. Heights that have no coordinates of their own are placed on the data's columns. */
PetscErrorCode SolScalarReadHeights(const SolData *data, const char source[], const char input[],
                                    const char axis_order[], SolHeights *heights);

#endif

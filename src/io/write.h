/* Writing fields in every format. All calls are collective, and so are their errors. */
#ifndef SOL_WRITE_H
#define SOL_WRITE_H

#include "io/field/data.h"

/* The HDF5 outputs of a series, as one XDMF file will describe them. Starts zeroed; only the first rank has steps. */
typedef struct {
  char     path[PETSC_MAX_PATH_LEN]; /* in a folder at or above theirs */
  PetscInt n;
  struct {
    char     *grid;
    PetscReal time;
  } * steps;
} SolAnimation;

/* What an output holds besides the field. Pointers may be NULL. */
typedef struct {
  const char *options;                          /* the options that made it */
  Vec         divergence, vorticity, potential; /* point vectors */
  /* In 2D. On nodes a point vector. On faces one value per cell corner, (ny + 1, nx + 1) even if periodic: a plain Vec
     in natural order, of which each rank holds whole rows or none. */
  Vec            streamfunction;
  const SolData *extended;      /* the field before the crop; HDF5 only */
  const char    *petibm_source; /* for SOL_LOCATION_INNER_FACES: the solution to write a copy of */
  PetscInt       petibm_forces; /* and the length of a zero /force, which replaces the solution's; or 0 */
  SolAnimation  *animation;     /* takes an HDF5 output as its next step */
} SolWriteOptions;

/* Before any work: fails if the extension is unknown, the format cannot hold this, or the path is unwritable.
   Only the presence of the options' vectors matters. */
PetscErrorCode SolDataCheckWritable(const SolData *data, const char path[], const SolWriteOptions *options);
/* Chooses the format by extension. Writes under a temporary name, then renames. */
PetscErrorCode SolDataWrite(const SolData *data, const char path[], const SolWriteOptions *options);

/* Writes the description, unless there are no steps. */
PetscErrorCode SolAnimationWrite(MPI_Comm comm, SolAnimation *animation);
void           SolAnimationReset(SolAnimation *animation);

/* What a restart on another grid takes from PetIBM's files: a solution's /p, if it has one, into data->pressure,
   and the length of its /force, or 0. */
PetscErrorCode SolPetibmReadPressure(const char path[], SolData *data);
PetscErrorCode SolPetibmCountForces(MPI_Comm comm, const char path[], PetscInt *n);

#endif

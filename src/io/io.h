/* Reading fields in every format. All calls are collective, and so are their errors. */
#ifndef SOL_IO_H
#define SOL_IO_H

#include "io/write.h"

/* A fault in a file, found by one rank; see SolTogether(). */
#define SolFileCheck(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, __VA_ARGS__)

/* What the user says about a file. All zero means "as the file says". */
typedef struct {
  const char *fields;                /* -input_fields: datasets, arrays or columns, joined by commas */
  const char *coordinates;           /* -input_coordinates: likewise */
  const char *axis_order;            /* -axis_order: array indices, slowest first */
  const char *grid;                  /* -input_grid: PetIBM's grid.h5; by default the one beside the input */
  PetscReal   spacing[3], origin[3]; /* -spacing, -origin; one value serves every axis */
  PetscInt64  size[3];               /* -grid_size, for a PETSc binary Vec */
  PetscInt    n_spacing, n_origin, n_size;
  PetscInt    frame; /* which of provenance.frames to read; levels count fastest */
  PetscInt    level; /* -level: of 2D fields on levels, from 0 */
  PetscBool   has_level;

  const char *valid, *invalid;    /* -valid, -invalid: positive at valid vectors; non-zero at gaps */
  const char *weight, *anelastic; /* -weight, -anelastic: a further value per point, or a profile along one axis */
  const char *source;             /* -source: a further value per point */

  const char *mask;           /* -mask: the dataset; "none" ignores even a format 1 /mask */
  PetscReal   mask_threshold; /* -mask_threshold: values at or above it mark a point */
  PetscBool   has_threshold;  /* without one, non-zero marks a point */
  PetscBool   mask_invert;    /* -mask_invert: the other points are the given ones */
  PetscBool   has_surface;    /* the threshold is the level of a surface, which the run will cut */

  SolGeometry  geometry; /* -geometry */
  SolPartition partition;
} SolReadOptions;

/* Recognises the format by content. `path` may be "u.nc,v.nc". Invalid vectors (NaN, Inf, rejected, missing) come back
   as NaN, and are counted. On nodes they are NaN in every component, and are marked in `gaps`. */
PetscErrorCode SolDataRead(MPI_Comm comm, const char path[], const SolReadOptions *options, SolData **data);
/* Whether a file is in a format that needs options->size. */
PetscErrorCode SolDataMayLackGrid(MPI_Comm comm, const char path[], PetscBool *bare);
/* The grid of a field file, or of PetIBM's grid.h5, with a zero velocity. `partition` may be NULL. */
PetscErrorCode SolDataReadGrid(MPI_Comm comm, const char path[], const SolPartition *partition, SolData **data);

/* Turns the raw values of a mask into 0 and 1, and into a level set, as the options say. SolDataRead() has done so. */
PetscErrorCode SolDataSettleMask(SolData *data, const char path[], const SolReadOptions *options);

/* Fails, saying where the first gap is, if there is one. */
PetscErrorCode SolDataRefuseGaps(const SolData *data, const char path[]);

/* -output_layout input for array files. Replaces the velocity of options->frame in `copy`, a copy of `input` (a list
   if that is one), and adds to `remarks` what that loses. The check changes nothing. */
PetscErrorCode SolDataCheckRewritable(const SolData *data, const char input[], const SolReadOptions *options);
PetscErrorCode SolDataRewrite(const SolData *data, const char input[], const SolReadOptions *options, const char copy[],
                              SolProvenance *remarks);

#endif

/* Writing fields in every format. All calls are collective, and so are their errors. */
#ifndef SOL_WRITE_H
#define SOL_WRITE_H

#include "prepare/data.h"

/* What an output holds besides the field. Pointers may be NULL. */
typedef struct {
  const char    *options;                          /* the options that made it */
  Vec            divergence, vorticity, potential; /* point vectors */
  const SolData *extended;                         /* the field before the crop; HDF5 only */
  const char    *petibm_source;                    /* for SOL_LOCATION_INNER_FACES: the solution to write a copy of */
} SolWriteOptions;

/* Before any work: fails if the extension is unknown, the format cannot hold this, or the path is unwritable.
   Only the presence of the options' vectors matters. */
PetscErrorCode SolDataCheckWritable(const SolData *data, const char path[], const SolWriteOptions *options);
/* Chooses the format by extension. Writes under a temporary name, then renames. */
PetscErrorCode SolDataWrite(const SolData *data, const char path[], const SolWriteOptions *options);

#endif

/* The user's own file with only the velocity replaced. The copy gathers any number of frames, and takes the
   output's name when it is complete. */
#ifndef SOL_COPY_H
#define SOL_COPY_H

#include "base/text.h"
#include "io/io.h"
#include "io/paths.h"

/* Starts zeroed. Only the first rank has more than `open`. */
typedef struct {
  PetscBool open;
  SolBytes  table;           /* a table is copied in memory */
  SolPaths  outputs, drafts; /* and arrays to temporary files */
} SolCopy;

/* Collective. Before any work: fails unless `input`, which `data` was read from, can be copied to `output`. */
PetscErrorCode SolCopyCheck(const SolData *data, const char input[], const SolReadOptions *options,
                            const char output[]);
/* Collective. Replaces frame options->frame of the copy, which the first call makes. Adds to `remarks` what rounding
   and gaps mean for it. */
PetscErrorCode SolCopyUpdate(SolCopy *copy, const SolData *data, const char input[], const SolReadOptions *options,
                             const char output[], SolProvenance *remarks);
/* Collective. Gives a copy its name, if there is one, and resets it. */
PetscErrorCode SolCopyFinish(MPI_Comm comm, SolCopy *copy);
/* Removes what was not finished. */
PetscErrorCode SolCopyReset(SolCopy *copy);

#endif

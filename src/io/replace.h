/* Replaces a file in one step, so that a failed or killed run never harms it. Nothing here communicates. */
#ifndef SOL_REPLACE_H
#define SOL_REPLACE_H

#include "base/base.h"

/* Fails, with the system's reason, unless `path` could be replaced. Leaves nothing behind. */
PetscErrorCode SolReplaceCheck(const char path[]);
/* Creates an empty temporary file beside `path` and gives its name. */
PetscErrorCode SolReplaceBegin(const char path[], char temporary[PETSC_MAX_PATH_LEN]);
/* Renames the temporary file to `path` if `keep`, and removes it otherwise. */
PetscErrorCode SolReplaceEnd(const char path[], const char temporary[], PetscBool keep);
/* Begin and End around write(file, context), with every write error caught. A device, a pipe or a
   standard stream is written in place. */
PetscErrorCode SolReplaceWrite(const char path[], PetscErrorCode (*write)(FILE *, void *), void *context);

#endif

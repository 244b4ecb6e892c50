/* A field may lie in one file, or in one for each component: "u.nc,v.nc". */
#ifndef SOL_PATHS_H
#define SOL_PATHS_H

#include "base/base.h"

typedef struct {
  PetscInt n;
  char     paths[3][PETSC_MAX_PATH_LEN];
} SolPaths;

/* Splits at each comma that follows a file, or the extension of an array format. A text that names a file is one
   path. Does not communicate. */
PetscErrorCode SolPathsSplit(const char text[], SolPaths *paths);
/* Splits FILE:NAME, or FILE with NULL for the name, and returns whether that file exists. */
int SolPathSplitName(const char source[], char path[PETSC_MAX_PATH_LEN], const char **name);
/* Whether a path ends with one of the extensions, which are joined by spaces, in any letter case. */
PetscBool SolHasExtension(const char path[], const char extensions[]);

#endif

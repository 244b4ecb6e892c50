/* The fields of a run and the names of their outputs. A series is many files, or the time axis of one. */
#ifndef APP_SERIES_H
#define APP_SERIES_H

#include "app/settings.h"

typedef struct {
  PetscInt n;       /* fields */
  PetscInt n_files; /* 0 for a built-in flow */
  char   **files;
} AppSeries;

/* `input` holds files and patterns, or is NULL. */
PetscErrorCode AppSeriesCreate(const char input[], AppSeries *series);
PetscErrorCode AppSeriesReset(AppSeries *series);
/* The file of field i, or NULL. */
const char *AppSeriesInput(const AppSeries *series, PetscInt i);
/* Fills in {name} and {index}. In a series, a pattern with neither gets _{index} before its extension. */
PetscErrorCode AppSeriesOutput(const AppSeries *series, const char pattern[], PetscInt i,
                               char path[PETSC_MAX_PATH_LEN]);

/* The description of all outputs: 'clean/{name}.h5' gives clean/series.xdmf, and clean.h5 gives clean_series.xdmf. */
void AppSeriesAnimation(const char pattern[], char path[PETSC_MAX_PATH_LEN]);

/* Collective. Fails unless every output can be written, and none is another output or an input. Only a single
   field may replace its own file, and only if `in_place`. `others` ends with NULL. */
PetscErrorCode AppSeriesCheckOutputs(const AppSeries *series, const AppSource *source, const char pattern[],
                                     PetscBool in_place, const char *const others[]);

/* Collective. The first rank replaces the file by this text. */
PetscErrorCode AppWriteText(const char path[], const char text[]);

#endif

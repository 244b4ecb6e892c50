/* A study: one field, projected by several solvers on several grids. */
#ifndef APP_STUDY_H
#define APP_STUDY_H

#include "app/projection.h"
#include "app/verbs.h"

typedef struct {
  char         name[256];
  char         path[PETSC_MAX_PATH_LEN]; /* empty for the solver "default", which has no file */
  AppArguments options;                  /* the run's, with the file's among them */
  PetscInt     too_slow_at;              /* the points of a grid on which it ran out of time, or 0 */
} AppSolver;

/* The outcome of one solver on one grid. Figures are NaN where there are none. */
typedef struct {
  const char *solver, *status, *method;
  char        grid[64];
  PetscReal   unknowns, time_setup, time_solve, iterations, residual, divergence, memory;
  AppFailure  failure;
} AppRow;

/* A CSV file that grows in memory, and is saved whole after each row. */
typedef struct {
  const char *path;
  FILE       *stream; /* NULL if the file is not wanted */
  char       *text;
  size_t      size;
} AppCsv;

typedef struct {
  AppCsv      rows, histories;
  AppProgress progress;
  PetscReal   time_limit;
} AppStudyLog;

/* study_log.c. Open takes the paths from the log. */
PetscErrorCode AppStudyLogOpen(AppStudyLog *log);
PetscErrorCode AppStudyLogRow(AppStudyLog *log, const AppRow *row);
void AppStudyLogResidual(AppStudyLog *log, const AppRow *row, PetscInt solve, PetscInt iteration, PetscReal residual);
void AppStudyLogClose(AppStudyLog *log);

/* trial.c. Fills the row. A solver's failure is recorded there; an error is one that every solver would meet. */
PetscErrorCode AppTrial(const AppField *field, AppSolver *solver, AppStudyLog *log, AppRow *row);

#endif

/* One field's way from input to output, and what there is to say about it. */
#ifndef APP_JOB_H
#define APP_JOB_H

#include "app/arguments.h"
#include "app/json.h"
#include "app/projection.h"
#include "io/copy.h"

enum { APP_STATISTICS = SOL_STAT_NOISE + 1 };

typedef struct {
  PetscBool    projects; /* or only measures */
  AppField     field;
  SolProjector projector; /* borrowed */

  char     output[PETSC_MAX_PATH_LEN]; /* empty for none */
  Vec      divergence, vorticity, potential, streamfunction;
  SolData *extended;
  SolData *faces, *centres; /* for -output_layout: a PetIBM field with its boundary faces, and cell averages */

  PetscInt      forces;    /* the length of a new /force for PetIBM, or 0 */
  SolAnimation *animation; /* of its series, or NULL; borrowed */

  PetscReal  statistic[APP_STATISTICS]; /* NaN where not measured */
  PetscReal  divergence_rms, divergence_at[3];
  PetscBool  masked; /* the input, or its gaps; the output's mask has the bodies too */
  PetscInt   n_findings;
  SolFinding findings[APP_MOST_WARNINGS];
  PetscReal  time_read, time_write;
} AppJob;

/* job.c. Each leaves its result in the field's velocity. */
PetscErrorCode AppJobTakeField(AppJob *job, SolProjector projector);
PetscErrorCode AppJobProject(AppJob *job);
PetscErrorCode AppJobMeasure(AppJob *job);
PetscErrorCode AppJobReset(AppJob *job);

/* save.c. Prepare fails, before the solve, if Save could not write. */
PetscErrorCode AppJobPrepareOutput(AppJob *job, const AppOutput *output);
PetscErrorCode AppJobSave(AppJob *job, const AppOutput *output, const AppArguments *options);

/* own_file.c. In place of those two where the output is a copy of the input; a PetIBM solution's always is one, and
   goes their way. A copy of many frames is left for the caller to finish. */
PetscErrorCode AppCheckOwnFile(const AppSource *source, const AppOutput *output);
PetscBool      AppJobCopiesInput(const AppJob *job, const AppOutput *output);
PetscErrorCode AppJobPrepareCopy(AppJob *job, const AppSource *source, const AppOutput *output);
PetscErrorCode AppJobSaveCopy(AppJob *job, const AppSource *source, SolCopy *copy);

/* petibm.c. Decides on /force, after the set-up. */
PetscErrorCode AppJobPlanRestart(AppJob *job, const AppOutput *output, const AppArguments *options);

/* earlier.c. Unless -blend is given, turns the blend off for an earlier result with the same bodies and surface. */
PetscErrorCode AppJobChooseBlend(AppJob *job, const AppArguments *options);

/* warnings.c */
PetscErrorCode AppJobWarn(AppJob *job, const AppOutput *output, const AppArguments *options);

/* report.c: for people. The first part describes the set-up, and the second the result. */
PetscErrorCode AppJobPrintProblem(const AppJob *job);
PetscErrorCode AppJobPrintResult(const AppJob *job);
/* One line of a series. Each kind of note or warning is printed once, and kept in `said`. */
PetscErrorCode AppJobPrintLine(const AppJob *job, PetscInt i, PetscInt n, AppWarnings *said);
void           AppPrintFailedAgain(const char field[], PetscInt i, PetscInt n);

/* summary.c: for scripts. */
PetscErrorCode AppJobSummarize(const AppJob *job, AppJson *json);
void           AppSummarizeStatistics(const PetscReal statistic[APP_STATISTICS], AppJson *json);

#endif

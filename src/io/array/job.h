/* A field on its way between its array files and its DMDAs. */
#ifndef SOL_JOB_H
#define SOL_JOB_H

#include "base/text.h"
#include "io/array/plan.h"
#include "io/recognise.h"

/* Starts with its first four members set, and the rest zeroed. */
typedef struct {
  MPI_Comm              comm;
  const char           *name;
  const SolReadOptions *options;
  PetscBool             grid_only;

  PetscMPIInt  rank;
  SolInput     input;
  SolContainer file; /* rank 0 has all of it open, and the others the parts in parallel formats */
  SolArrayPlan plan;
} SolArrayJob;

/* Where one of an array's components lies in memory. */
typedef struct {
  PetscInt     component;
  PetscScalar *values;
  SolBlock     block;
} SolTarget;

/* One array of the plan, and its components, which all have the same box. */
typedef struct {
  const SolEntry *entry;
  PetscInt        faces; /* the axis along which it lies on faces, or -1 */
  PetscInt        n;
  SolTarget       targets[3];
} SolLoad;

/* transfer.c. Reads this rank's box, or with a `loss` writes it. Does not communicate. */
PetscErrorCode SolLoadTransfer(SolContainer *file, const SolArrayPlan *plan, const SolLoad *load, SolLoss *loss);

/* job.c; collective, but for the last. Recognise fills the input, and Plan the plan. */
PetscErrorCode SolArrayJobRecognise(SolArrayJob *job);
PetscErrorCode SolArrayJobPlan(SolArrayJob *job);
/* Gives rank 0's plan to the others, but for its coordinates. */
PetscErrorCode SolArrayJobSharePlan(SolArrayJob *job);
/* Reads an array, or with a `copy` of its file writes it there. */
PetscErrorCode SolArrayJobMove(SolArrayJob *job, const SolLoad *load, const char copy[], SolLoss *loss);
/* The same for all arrays of the velocity. */
PetscErrorCode SolArrayJobMoveVelocity(SolArrayJob *job, const SolData *data, const SolPaths *copies, SolLoss *loss);
PetscErrorCode SolArrayJobReset(SolArrayJob *job);

/* list.c; on rank 0. Writes the list of points that the plan has found as a table, which the caller frees. */
#define SOL_POINT_LIST "a list of points"
PetscErrorCode SolArrayJobTabulate(SolArrayJob *job, SolBytes *text);

/* read.c; collective. Reads a planned job; with `grid_only` the velocity stays unset. The mask holds
   the raw values of the file. After an error the caller still destroys the data. */
PetscErrorCode SolArrayRead(SolArrayJob *job, SolData **data);
/* The same for one array of the plan, if it has a path, into a new Vec of the data's points. */
PetscErrorCode SolArrayJobReadPoints(SolArrayJob *job, const SolData *data, const SolEntry *entry, Vec *vec);
/* profile.c; collective. The same for an array that may be a profile along one axis. */
PetscErrorCode SolArrayJobReadProfile(SolArrayJob *job, const SolData *data, const SolEntry *entry, Vec *vec);

#endif

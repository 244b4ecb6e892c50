/* What the benchmark programs share. Each prints one line of JSON. */
#ifndef SOL_BENCH_H
#define SOL_BENCH_H

#include "base/base.h"

/* The wall time of step(context): the best of -repeats samples, each the mean of -batch runs. */
static inline PetscErrorCode BestTime(PetscErrorCode (*step)(void *), void *context, double *best)
{
  PetscInt repeats = 5, batch = 1;

  PetscFunctionBeginUser;
  *best = PETSC_MAX_REAL;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-repeats", &repeats, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-batch", &batch, NULL));
  for (PetscInt r = 0; r < repeats; r++) {
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    const double start = MPI_Wtime();
    for (PetscInt b = 0; b < batch; b++) PetscCall(step(context));
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    *best = fmin(*best, (MPI_Wtime() - start) / (double)batch);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* getrusage() would count the peak memory of the process that started this one. */
static inline PetscErrorCode Report(double setup, double time, double iterations)
{
  PetscFunctionBeginUser;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "{\"setup\": %e, \"time\": %e, \"iterations\": %e, \"megabytes\": %e}\n",
                        setup, time, iterations, SolKernelFigure("/proc/self/status", "VmHWM:") * 1024 / 1e6));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a projector's own set-up time and last count of iterations. */
static inline PetscErrorCode ReportProjector(SolProjector projector, double time)
{
  PetscReal setup, iterations;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_TIME_SETUP, &setup));
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_ITERATIONS, &iterations));
  PetscCall(Report(setup, time, iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif

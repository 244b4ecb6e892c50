/* Apply: what comes before and after every method. */
#include "projector/projector.h"

static PetscErrorCode ApplyToGlobal(SolProjector projector, Vec in, Vec out)
{
  SolPlan     *plan       = projector->plan;
  PetscReal   *statistics = projector->statistics;
  const double start      = MPI_Wtime();

  PetscFunctionBegin;
  plan->applied = plan->measured = PETSC_FALSE;
  plan->measure                  = (SolMeasure){0};
  projector->log.solves = projector->log.iterations = 0;
  projector->log.residual                           = 0;
  projector->log.fell_back                          = PETSC_FALSE;
  PetscCall(SolFacesCheck(projector));
  SolCallLogged(SOL_Mark, SolMarksUpdate(projector));
  if (projector->measure) PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->work));

  const PetscErrorCode status     = plan->ops->apply(projector, in, out);
  statistics[SOL_STAT_TIME_APPLY] = MPI_Wtime() - start;
  statistics[SOL_STAT_ITERATIONS] = (PetscReal)projector->log.iterations;
  statistics[SOL_STAT_RESIDUAL]   = projector->log.residual;
  statistics[SOL_STAT_FALLBACK]   = projector->log.fell_back;
  PetscCall(status);
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &statistics[SOL_STAT_TIME_APPLY], 1, MPIU_REAL, MPI_MAX, SolComm(projector)));
  plan->applied = PETSC_TRUE;

  if (!projector->measure) PetscFunctionReturn(PETSC_SUCCESS);
  SolCallLogged(SOL_Measure, plan->ops->measure(projector, out));
  PetscCall(SolMeasureEnd(projector));
  plan->measured = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanGetGlobal(SolPlan *plan, Vec vec, Vec *global)
{
  PetscBool local;

  PetscFunctionBegin;
  PetscCall(SolHostIsLocalVec(&plan->host, vec, &local));
  if (local && !plan->staged) PetscCall(DMCreateGlobalVector(plan->host.dm, &plan->staged));
  if (local) PetscCall(SolHostLocalToGlobal(&plan->host, vec, plan->staged));
  *global = local ? plan->staged : vec;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the plan's staged Vec a copy of `in`, which must be as long as a global `out`. */
static PetscErrorCode StageCopy(SolPlan *plan, Vec in, Vec out)
{
  PetscInt sizes[3] = {0, 0, -1};

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(in, &sizes[0]));
  PetscCall(VecGetLocalSize(out ? out : in, &sizes[1]));
  if (plan->staged) PetscCall(VecGetLocalSize(plan->staged, &sizes[2]));
  int differs[2] = {sizes[1] != sizes[0], sizes[2] != sizes[0]};

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, differs, 2, MPI_INT, MPI_MAX, plan->host.comm));
  PetscCheck(!differs[0], plan->host.comm, PETSC_ERR_ARG_SIZ,
             "The input Vec holds other values beside the velocity, so the output must be as long: duplicate it");
  if (differs[1]) PetscCall(VecDestroy(&plan->staged));
  if (differs[1]) PetscCall(VecDuplicate(in, &plan->staged));
  PetscCall(VecCopy(in, plan->staged));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Work on a copy leaves `out` as it was, should it fail. */
PetscErrorCode SolProjectorStage(SolProjector projector, PetscErrorCode (*work)(SolProjector, Vec, Vec), Vec in,
                                 Vec out)
{
  SolPlan  *plan   = projector->plan;
  PetscBool extras = PETSC_FALSE, local_out;
  Vec       global;

  PetscFunctionBegin;
  PetscCall(SolPlanGetGlobal(plan, in, &global));
  PetscCall(SolHostCheckVec(&plan->host, global, "input"));
  PetscCall(SolHostIsLocalVec(&plan->host, out, &local_out));
  if (!local_out) PetscCall(SolHostCheckVec(&plan->host, out, "output"));
  if (global != out) PetscCall(SolHostHasExtras(&plan->host, global, &extras));
  if (!local_out && !extras) {
    PetscCall(work(projector, global, out));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (global == in) PetscCall(StageCopy(plan, in, local_out ? NULL : out));
  PetscCall(work(projector, plan->staged, plan->staged));
  if (local_out && global != in) PetscCall(VecCopy(in, out)); /* for the ghosts beyond the box */
  PetscCall(local_out ? DMGlobalToLocal(plan->host.dm, plan->staged, INSERT_VALUES, out) : VecCopy(plan->staged, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorRun(SolProjector projector, PetscErrorCode (*work)(SolProjector, Vec, Vec), Vec in, Vec out)
{
  Vec ready;

  PetscFunctionBegin;
  PetscCall(SolPreparedGet(projector, in, &ready));
  PetscErrorCode status = SolProjectorSetUp(projector);

  if (!status) status = SolProjectorStage(projector, work, ready, out);
  PetscCall(VecDestroy(&ready));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoggedApply(SolProjector projector, Vec in, Vec out)
{
  PetscFunctionBegin;
  SolCallLogged(SOL_Apply, ApplyToGlobal(projector, in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorApply(SolProjector projector, Vec in, Vec out)
{
  return SolProjectorRun(projector, LoggedApply, in, out);
}

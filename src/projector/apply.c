/* Apply, and the steps that both methods share: from the host's Vec to the extended grid, and back. */
#include "projector/projector.h"

/* The transforms read and write a host's array where it is, if it is cut as the extended grid is. Bodies
   cannot be imposed on PetIBM's numbering of the faces. */
static int WorksInPlace(SolProjector projector)
{
  const SolPlan *plan = projector->plan;

  if (plan->host.location == SOL_LOCATION_INNER_FACES && SolProjectorHasGiven(projector)) return 0;
  return plan->fourier && SolTransferIsTrivial(plan->transfer) && !plan->host.has_extras;
}

/* Whether u* needs storage of its own, beside the host's and the result's. */
static int KeepsInput(SolProjector projector)
{
  return projector->plan->fourier ? WorksInPlace(projector) && SolProjectorHasGiven(projector)
                                  : (int)projector->measure;
}

PetscErrorCode SolProjectorCreateFields(SolProjector projector)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  if (!WorksInPlace(projector)) PetscCall(SolFieldCreate(&plan->grid, SOL_VELOCITY, &plan->result));
  if (KeepsInput(projector)) PetscCall(SolFieldCreate(&plan->grid, SOL_VELOCITY, &plan->input));
  if (projector->measure) PetscCall(SolFieldCreate(&plan->grid, SOL_SCALAR, &plan->divergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolField *View(SolPlan *plan, const PetscScalar array[], SolField *view)
{
  SolFieldDescribe(&plan->grid, SOL_VELOCITY, view);
  SolTransferView(plan->transfer, array, view);
  return view;
}

PetscErrorCode SolProjectorExtend(SolProjector projector, const PetscScalar in[], PetscScalar out[])
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  plan->after = WorksInPlace(projector) ? View(plan, out, &plan->views[1]) : &plan->result;
  if (WorksInPlace(projector) && !KeepsInput(projector)) {
    plan->before = View(plan, in, &plan->views[0]);
  } else {
    plan->before = KeepsInput(projector) ? &plan->input : &plan->result;
    PetscCall(SolTransferExtend(plan->transfer, in, plan->before));
    PetscCall(SolMarksImpose(projector, plan->before));
  }
  if (plan->settings.method == SOL_METHOD_EXACT) PetscCall(SolFacesImpose(projector, plan->before));
  if (!plan->fourier) PetscCall(SolFieldCheckFinite(plan->before));
  if (projector->measure) SolMeasureBegin(plan);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorCrop(SolProjector projector, const PetscScalar in[], PetscScalar out[])
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  if (WorksInPlace(projector)) PetscFunctionReturn(PETSC_SUCCESS);
  if (plan->host.has_extras) PetscCall(PetscArraycpy(out, in, plan->host.size));
  PetscCall(SolTransferCrop(plan->transfer, plan->after, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyToArrays(SolProjector projector, const PetscScalar in[], PetscScalar out[])
{
  SolPlan     *plan       = projector->plan;
  PetscReal   *statistics = projector->statistics;
  const double start      = MPI_Wtime();

  PetscFunctionBegin;
  plan->applied = plan->measured = PETSC_FALSE;
  projector->log.solves = projector->log.iterations = 0;
  projector->log.residual                           = 0;
  PetscCall(SolFacesCheck(projector));
  SolCallLogged(SOL_Mark, projector, SolMarksUpdate(projector));
  PetscCall(SolProjectorCreateFields(projector));

  const PetscErrorCode status =
      (plan->settings.method == SOL_METHOD_EXACT ? SolExactApply : SolKinematicApply)(projector, in, out);
  statistics[SOL_STAT_TIME_APPLY] = MPI_Wtime() - start;
  statistics[SOL_STAT_ITERATIONS] = (PetscReal)projector->log.iterations;
  statistics[SOL_STAT_RESIDUAL]   = projector->log.residual;
  PetscCall(status);
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &statistics[SOL_STAT_TIME_APPLY], 1, MPIU_REAL, MPI_MAX, SolComm(projector)));
  plan->applied = PETSC_TRUE;

  if (projector->measure) SolCallLogged(SOL_Measure, projector, SolMeasureEnd(plan, statistics));
  plan->measured = projector->measure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyToVecs(SolProjector projector, Vec in, Vec out)
{
  const PetscScalar *source = NULL;
  PetscScalar       *target;

  PetscFunctionBegin;
  PetscCall(SolHostCheckVec(&projector->plan->host, in, "input"));
  PetscCall(SolHostCheckVec(&projector->plan->host, out, "output"));
  PetscCall(VecGetArray(out, &target));
  if (in != out) PetscCall(VecGetArrayRead(in, &source));
  const PetscErrorCode status = ApplyToArrays(projector, in != out ? source : target, target);
  if (in != out) PetscCall(VecRestoreArrayRead(in, &source));
  PetscCall(VecRestoreArray(out, &target));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorApply(SolProjector projector, Vec in, Vec out)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  SolCallLogged(SOL_Apply, projector, ApplyToVecs(projector, in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A host's Vecs of values at points: mask, weight, source, divergence, vorticity and potential. */
#include "projector/projector.h"

PetscErrorCode SolPlanGetPointTransfer(SolPlan *plan, SolQuantity quantity, SolTransfer *transfer)
{
  SolPointTransfer *points = quantity == SOL_SCALAR ? &plan->scalars : &plan->vorticities;

  PetscFunctionBegin;
  if (!points->transfer) {
    PetscCall(SolHostFromPoints(&plan->host, quantity != SOL_SCALAR && plan->grid.dim == 3 ? 3 : 1, &points->host));
    PetscCall(SolTransferCreate(&points->host, &plan->grid, quantity, PETSC_FALSE, &points->transfer));
  }
  *transfer = points->transfer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanExtendScalar(SolPlan *plan, Vec host, const char name[], Vec *scalar)
{
  SolTransfer transfer = NULL;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, scalar));
  PetscCall(SolPlanGetPointTransfer(plan, SOL_SCALAR, &transfer));
  PetscCall(SolTransferExtend(transfer, host, name, SolScalar(*scalar)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanCropScalar(SolPlan *plan, Vec scalar, Vec host, const char name[])
{
  SolTransfer transfer = NULL;

  PetscFunctionBegin;
  PetscCall(SolPlanGetPointTransfer(plan, SOL_SCALAR, &transfer));
  PetscCall(SolTransferCrop(transfer, SolScalar(scalar), host, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ranks may differ on whether a Vec was touched. */
PetscErrorCode SolWatchedChanged(MPI_Comm comm, const SolWatched *watched, PetscBool *changed)
{
  const PetscObject vec     = (PetscObject)watched->vec;
  int               differs = vec ? vec->id != watched->id || vec->state != watched->state : watched->id != 0;

  PetscFunctionBegin;
  if (vec) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differs, 1, MPI_INT, MPI_MAX, comm));
  *changed = differs ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolWatchedTaken(SolWatched *watched)
{
  const PetscObject vec = (PetscObject)watched->vec;

  watched->id    = vec ? vec->id : 0;
  watched->state = vec ? vec->state : 0;
}

typedef struct {
  SolArrays   arrays;
  const char *name;
  PetscBool   positive;
} Scalar;

static PetscErrorCode CheckValues(void *context)
{
  const Scalar          *scalar = context;
  const SolComponent    *values = scalar->arrays.component;
  const SolSites *const *sites  = values->place->sites;

  PetscFunctionBegin;
  SolForBox (values->rows, i, j, k) {
    const PetscScalar value = SolComponentRow(values, j, k)[i];

    PetscCheck(isfinite(value) && (value > 0 || !scalar->positive), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "The %s is %.6g at (%.6g, %.6g, %.6g): give a %sfinite value at every point", scalar->name, value,
               sites[0]->x[i], sites[1]->x[j], sites[2]->x[k], scalar->positive ? "positive, " : "");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanCheckScalar(SolProjector projector, Vec values, const char name[], PetscBool positive)
{
  Scalar scalar = {.name = name, .positive = positive};

  PetscFunctionBegin;
  PetscCheck(!positive || !SolPlanHasMargin(projector->plan), SolComm(projector), PETSC_ERR_USER_INPUT,
             "A margin has no %s: leave out -%smargin, or use -%sbc unbounded in its place", name, SolPrefix(projector),
             SolPrefix(projector));
  PetscCall(SolArraysGet(&projector->plan->grid, SolScalar(values), &scalar.arrays));
  const PetscErrorCode status = SolTogether(SolComm(projector), CheckValues, &scalar);

  PetscCall(SolArraysRestore(&scalar.arrays));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

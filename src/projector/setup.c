/* Makes the plan: host, grid, transfer, marks, then the method's own solvers. */
#include "projector/projector.h"

static PetscErrorCode ReadHost(SolProjector projector, SolHost *host)
{
  PetscFunctionBegin;
  PetscCheck(projector->dim, SolComm(projector), PETSC_ERR_ORDER,
             "The projector has no grid: call SolProjectorSetDM() first");
  if (projector->dm) PetscCall(SolHostFromDM(SolComm(projector), projector->dm, projector->asked.location, host));
  else
    PetscCall(
        SolHostFromBlocks(SolComm(projector), projector->dim, projector->blocks, projector->asked.location, host));
  for (PetscInt d = 0; d < host->dim; d++)
    if (projector->coordinates[d])
      PetscCall(SolHostSetCoordinates(host, d, projector->n_coordinates[d], projector->coordinates[d]));
  PetscCall(SolHostCheck(host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Transforms need slabs. The stencils take pencils when slabs get thin. */
static PetscErrorCode CreateLayout(SolPlan *plan, PetscInt margin[3][2])
{
  const SolHost *host = &plan->host;
  PetscInt       n[3];
  PetscBool      periodic[3];
  PetscMPIInt    ranks;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) {
    n[d]        = host->n[d] + margin[d][0] + margin[d][1];
    periodic[d] = d < host->dim && plan->settings.boundary[2 * d] == SOL_BC_PERIODIC ? PETSC_TRUE : PETSC_FALSE;
  }
  PetscCallMPI(MPI_Comm_size(host->comm, &ranks));
  PetscCall(SolLayoutCreateSlabs(host->comm, host->dim, n, periodic, ranks, &plan->grid.points));
  if (!SolSettingsUseFourier(&plan->settings, host->dim)) SolLayoutBalance(&plan->grid.points, ranks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the arrays of the default solvers. */
static PetscErrorCode CheckMemory(SolProjector projector)
{
  const SolPlan *plan  = projector->plan;
  const PetscInt dim   = plan->host.dim;
  const int      grown = SolVolume(plan->grid.points.n) > SolVolume(plan->host.n);
  PetscInt       arrays =
      plan->settings.method == SOL_METHOD_EXACT ? dim + 9 : 2 * dim + (SolHostIsStaggered(&plan->host) ? 8 * dim : 8);

  PetscFunctionBegin;
  if (SolSettingsUseFourier(&plan->settings, dim)) arrays = dim * (1 + (grown || SolProjectorHasGiven(projector)));
  if (projector->measure) arrays += SolSettingsUseFourier(&plan->settings, dim) ? 2 : dim + 1;
  PetscCall(SolCheckMemory(plan->host.comm,
                           (double)arrays * (double)SolLayoutSize(&plan->grid.points) * sizeof(PetscScalar),
                           "The projection"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGrid(SolProjector projector)
{
  SolPlan       *plan         = projector->plan;
  const SolHost *host         = &plan->host;
  SolGrid       *grid         = &plan->grid;
  PetscInt       margin[3][2] = {{0}};

  PetscFunctionBegin;
  PetscCall(SolSettingsResolve(projector, host, &plan->settings, margin));
  PetscCall(CreateLayout(plan, margin));
  PetscCall(CheckMemory(projector));
  grid->dim       = host->dim;
  grid->staggered = SolHostIsStaggered(host);
  for (PetscInt d = 0; d < 3; d++)
    PetscCall(SolAxisCreate(host->n[d], host->x[d], d < grid->dim ? grid->staggered : PETSC_FALSE,
                            grid->points.periodic[d], margin[d], &grid->axis[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePlan(SolProjector projector)
{
  SolField shape;

  PetscFunctionBegin;
  PetscCall(PetscNew(&projector->plan));
  SolPlan *plan = projector->plan;
  PetscCall(ReadHost(projector, &plan->host));
  PetscCall(CreateGrid(projector));
  PetscCall(SolOperatorsCreate(&plan->grid, plan->settings.boundary, &plan->operators));
  SolFieldDescribe(&plan->grid, SOL_VELOCITY, &shape);
  PetscCall(SolTransferCreate(&plan->host, &shape, PETSC_FALSE, &plan->transfer));
  SolCallLogged(SOL_Mark, projector, SolMarksUpdate(projector));
  PetscCall(plan->settings.method == SOL_METHOD_EXACT ? SolExactSetUp(projector) : SolKinematicSetUp(projector));
  PetscCall(SolProjectorCreateFields(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A set-up that fails leaves nothing behind, so the host can mend the cause and try again. */
static PetscErrorCode TryToCreatePlan(SolProjector projector)
{
  PetscReal   *time  = &projector->statistics[SOL_STAT_TIME_SETUP];
  const double start = MPI_Wtime();

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(projector->statistics, SOL_N_STATISTICS));
  const PetscErrorCode status = CreatePlan(projector);
  if (status) PetscCall(SolProjectorReset(projector));
  PetscCall(status);
  *time = MPI_Wtime() - start;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, time, 1, MPIU_REAL, MPI_MAX, SolComm(projector)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetUp(SolProjector projector)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  if (!projector->plan) SolCallLogged(SOL_SetUp, projector, TryToCreatePlan(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorReset(SolProjector projector)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  if (!plan) PetscFunctionReturn(PETSC_SUCCESS);
  SolField *fields[] = {&plan->input,    &plan->result,     &plan->vorticity,
                        &plan->centered, &plan->divergence, &plan->scratch};
  for (size_t f = 0; f < PETSC_STATIC_ARRAY_LENGTH(fields); f++) PetscCall(SolFieldDestroy(fields[f]));
  PetscCall(SolFourierDestroy(&plan->fourier));
  PetscCall(SolPoissonDestroy(&plan->poisson));
  PetscCall(SolExactDestroy(&plan->exact));
  PetscCall(SolMarksDestroy(&plan->marks));
  PetscCall(SolTransferDestroy(&plan->transfer));
  PetscCall(SolTransferDestroy(&plan->scalars.transfer));
  PetscCall(SolTransferDestroy(&plan->vorticities.transfer));
  PetscCall(SolHostDestroy(&plan->host));
  PetscCall(SolHostDestroy(&plan->scalars.host));
  PetscCall(SolHostDestroy(&plan->vorticities.host));
  PetscCall(SolOperatorsDestroy(&plan->operators));
  PetscCall(SolGridDestroy(&plan->grid));
  PetscCall(PetscFree(projector->plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

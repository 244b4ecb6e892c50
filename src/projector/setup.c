/* Makes the plan: host, grid, marks, then the method's own state. */
#include "projector/projector.h"

PetscErrorCode SolProjectorReadHost(SolProjector projector, SolHost *host)
{
  PetscFunctionBegin;
  PetscCheck(projector->dim, SolComm(projector), PETSC_ERR_ORDER,
             "The projector has no grid: call SolProjectorSetDM() first");
  if (projector->dm)
    PetscCall(SolHostFromDM(SolComm(projector), projector->dm, projector->asked.location,
                            projector->asked.components[0] < 0 ? NULL : projector->asked.components, host));
  else
    PetscCall(
        SolHostFromBlocks(SolComm(projector), projector->dim, projector->blocks, projector->asked.location, host));
  for (PetscInt d = 0; d < host->dim; d++)
    if (projector->coordinates[d])
      PetscCall(SolHostSetCoordinates(host, d, projector->n_coordinates[d], projector->coordinates[d]));
  PetscCall(SolHostCheck(host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the arrays of the default solvers. */
static PetscErrorCode CheckMemory(SolProjector projector, const SolPlan *plan, const SolRows *points)
{
  const PetscInt dim    = plan->host.dim;
  const int      grown  = SolVolume(points->n) > SolVolume(plan->host.n);
  PetscInt       arrays = dim + 12 + (projector->weight.vec || projector->anelastic.vec ? 4 * dim : 0) +
                    (projector->anelastic.vec ? 2 * dim : 0);

  PetscFunctionBegin;
  if (plan->ops == &SolKinematicOps) arrays = 2 * dim + (SolHostIsStaggered(&plan->host) ? 10 * dim : 10);
  if (plan->ops == &SolPeriodicOps) arrays = dim * (1 + (grown || SolProjectorHasGiven(projector)));
  if (projector->measure) arrays += plan->ops == &SolPeriodicOps ? 2 : dim + 1;
  if (!plan->ops) arrays = dim;
  PetscCall(SolCheckMemory(points->comm, (double)arrays * (double)SolRowsSize(points) * sizeof(PetscScalar),
                           "The projection"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Transforms need slabs. The stencils take pencils when slabs get thin. */
static PetscErrorCode CreateGrid(SolProjector projector, PetscInt margin[3][2], SolPlan *plan)
{
  const SolHost *host = &plan->host;
  SolGrid       *grid = &plan->grid;
  PetscInt       own[3], n[3]; /* without and with the margins */
  PetscBool      periodic[3];
  PetscMPIInt    ranks;
  SolRows        points;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) {
    own[d]      = host->n[d] - (d == 0 && plan->settings.repeats_meridian);
    n[d]        = own[d] + margin[d][0] + margin[d][1];
    periodic[d] = d < host->dim && plan->faces[2 * d] == SOL_BC_PERIODIC ? PETSC_TRUE : PETSC_FALSE;
  }
  PetscCallMPI(MPI_Comm_size(host->comm, &ranks));
  PetscCall(SolRowsCreate(host->comm, host->dim, n, periodic, plan->ops == &SolPeriodicOps ? SOL_SLABS : SOL_PENCILS,
                          ranks, &points));
  grid->place[0].rows = points;
  PetscCall(CheckMemory(projector, plan, &points));
  for (PetscInt d = 0; d < 3; d++) {
    PetscCall(SolAxisCreate(own[d], host->x[d], d < host->dim ? SolHostIsStaggered(host) : PETSC_FALSE, periodic[d],
                            margin[d], &grid->axis[d]));
    if (plan->ops) SolAxisSetMetric(&grid->axis[d], plan->settings.metric[d]);
  }
  PetscCall(SolGridSetUp(&points, plan->faces, grid));
  PetscCall(SolTransferCreate(host, grid, SOL_VELOCITY, PETSC_FALSE, &grid->host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether longitudes close a circle is each grid's own affair: a region may be cut from a globe. */
static PetscErrorCode FollowFaces(SolProjector projector, const SolPlan *like, SolPlan *plan)
{
  PetscFunctionBegin;
  plan->settings = like->settings.geometry == SOL_GEOMETRY_LONLAT ? projector->asked : like->settings;
  PetscCall(SolCurvedResolveFaces(projector, &plan->host, &plan->settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanCreateBare(SolProjector projector, SolProjector owner, const SolPlan *like, SolPlan **created)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  SolPlan *plan = *created;

  PetscCall(SolProjectorReadHost(owner, &plan->host));
  if (like) PetscCall(FollowFaces(projector, like, plan));
  else PetscCall(SolSettingsResolveFaces(projector, &plan->host, &plan->settings));
  for (int face = 0; face < 2 * plan->host.dim; face++) {
    const int asked =
        plan->settings.boundary[face] == SOL_BC_PERIODIC && plan->host.location != SOL_LOCATION_INNER_FACES;

    plan->faces[face] = asked || plan->host.periodic[face / 2] ? SOL_BC_PERIODIC : SOL_BC_OPEN;
  }
  PetscCall(CreateGrid(projector, (PetscInt[3][2]){{0}}, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePlan(SolProjector projector)
{
  PetscInt margin[3][2] = {{0}};

  PetscFunctionBegin;
  PetscCall(PetscNew(&projector->plan));
  SolPlan           *plan     = projector->plan;
  const SolSettings *settings = &plan->settings;

  PetscCall(SolProjectorReadHost(projector, &plan->host));
  PetscCall(SolSettingsResolve(projector, &plan->host, &plan->settings, margin));
  for (int face = 0; face < SOL_N_FACES; face++)
    plan->faces[face] = settings->boundary[face] == SOL_BC_UNBOUNDED ? SOL_BC_OPEN : settings->boundary[face];
  if (settings->method == SOL_METHOD_EXACT) plan->ops = &SolExactOps;
  else plan->ops = SolSettingsUseFourier(settings, plan->host.dim) ? &SolPeriodicOps : &SolKinematicOps;
  PetscCall(CreateGrid(projector, margin, plan));
  SolCallLogged(SOL_Mark, SolMarksUpdate(projector));
  PetscCall(plan->ops->setup(projector));
  if (projector->measure) PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A set-up that fails leaves nothing behind, so the host can mend the cause and try again. */
static PetscErrorCode TryToCreatePlan(SolProjector projector)
{
  PetscReal   *time  = &projector->statistics[SOL_STAT_TIME_SETUP];
  const double start = MPI_Wtime();

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(projector->statistics, SOL_STAT_GAPS)); /* the rest are the input's */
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
  if (!projector->plan) SolCallLogged(SOL_SetUp, TryToCreatePlan(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanDestroy(SolPlan **doomed)
{
  SolPlan *plan = *doomed;

  PetscFunctionBegin;
  if (!plan) PetscFunctionReturn(PETSC_SUCCESS);
  Vec *fields[] = {plan->input, plan->result, plan->vorticity, plan->centered,
                   (Vec[]){plan->work, plan->scratch, plan->staged}};

  for (size_t f = 0; f < PETSC_STATIC_ARRAY_LENGTH(fields); f++) PetscCall(SolDestroyVecs(fields[f]));
  PetscCall(SolMarksDestroy(&plan->marks));
  PetscCall(SolDensityDestroy(&plan->density));
  PetscCall(PetscFree2(plan->loads, plan->load_ids));
  PetscCall(SolTransferDestroy(&plan->grid.host));
  PetscCall(SolTransferDestroy(&plan->scalars.transfer));
  PetscCall(SolTransferDestroy(&plan->vorticities.transfer));
  PetscCall(SolHostDestroy(&plan->host));
  PetscCall(SolHostDestroy(&plan->scalars.host));
  PetscCall(SolHostDestroy(&plan->vorticities.host));
  PetscCall(SolGridDestroy(&plan->grid));
  PetscCall(PetscFree(*doomed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorReset(SolProjector projector)
{
  PetscFunctionBegin;
  if (projector->plan && projector->plan->state) PetscCall(projector->plan->ops->destroy(projector));
  PetscCall(SolPlanDestroy(&projector->plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

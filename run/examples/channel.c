/* Flow past a cylinder in a channel, with its drag and lift: the benchmark of Schaefer and Turek (1996).

     du/dt = -div(u u - nu grad u) - grad p,    div u = 0

   This file knows nothing of the cylinder's shape. It takes a plain Adams-Bashforth step on a staggered grid, in the
   cylinder as well as around it. Solenoid then supplies the pressure and the no-slip wall, and tells what that cost in
   momentum: the force.

     ./channel                                      2D-1: steady at Re 20, where the drag coefficient is 5.5795
     mpiexec -n 2 ./channel -speed 1 -end_time 8    2D-2: a vortex street at Re 100

   -cells N        cells per diameter, a multiple of 10
   -speed U        the mean speed of the inflow
   -end_time T, -dt DT, -print_every STEPS
   -output FILE    the last vorticity at the cells' centres, as a PETSc binary Vec with x fastest

   Solenoid's own options start with -sol_. Try -sol_surface staircase. */
#include <petscdmstag.h>
#include <solenoid.h>

static const PetscReal LENGTH = 2.2, HEIGHT = 0.41, DIAMETER = 0.1, CENTER[2] = {0.2, 0.2}, NU = 1e-3;

typedef struct {
  DM           dm;
  SolProjector projector;
  SolBody      cylinder;
  PetscReal    speed, h, dt;
  PetscInt     n[2];             /* cells */
  PetscInt     start[2], end[2]; /* this rank's */
  PetscInt     u, v;             /* the slots of a cell's left face and of its lower face */
} Channel;

/* ---- Solenoid's part ---- */

static PetscErrorCode Inflow(const PetscReal x[3], PetscReal velocity[3], void *context)
{
  const Channel *channel = context;

  velocity[0] = 6 * channel->speed * x[1] * (HEIGHT - x[1]) / (HEIGHT * HEIGHT);
  return 0;
}

static PetscErrorCode CreateProjector(Channel *channel)
{
  KSP ksp;

  PetscFunctionBeginUser;
  PetscCall(SolBodyCreate(PETSC_COMM_WORLD, &channel->cylinder));
  PetscCall(SolBodySetShape(channel->cylinder, SOL_SHAPE_CYLINDER));
  PetscCall(SolBodySetRadius(channel->cylinder, DIAMETER / 2, DIAMETER / 2, PETSC_INFINITY));
  PetscCall(SolBodySetCenter(channel->cylinder, CENTER[0], CENTER[1], 0));

  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &channel->projector));
  PetscCall(SolProjectorSetDM(channel->projector, channel->dm));
  PetscCall(SolProjectorSetBoundary(channel->projector, SOL_XMIN, SOL_BC_FIXED));
  PetscCall(SolProjectorSetFaceFunction(channel->projector, SOL_XMIN, Inflow, channel));
  PetscCall(SolProjectorSetBoundary(channel->projector, SOL_XMAX, SOL_BC_OPEN));
  PetscCall(SolProjectorAddBody(channel->projector, channel->cylinder));
  PetscCall(SolProjectorSetSurface(channel->projector, SOL_SURFACE_VISCOUS));
  PetscCall(SolProjectorSetViscosity(channel->projector, NU));
  PetscCall(SolProjectorSetTimeStep(channel->projector, channel->dt));

  /* The pressure changes little in a step, and six digits of it are plenty. */
  PetscCall(SolProjectorSetWarmStart(channel->projector, PETSC_TRUE));
  PetscCall(SolProjectorGetKSP(channel->projector, &ksp));
  PetscCall(KSPSetTolerances(ksp, 1e-6, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(SolProjectorSetFromOptions(channel->projector));
  PetscFunctionReturn(0);
}

/* The force on a body at rest is -impulse / dt. Its coefficients are over speed^2 diameter / 2. */
static PetscErrorCode PrintForce(const Channel *channel, PetscInt step)
{
  const PetscReal unit = channel->speed * channel->speed * DIAMETER / 2;
  PetscReal       impulse[3];

  PetscFunctionBeginUser;
  PetscCall(SolProjectorGetImpulse(channel->projector, channel->cylinder, impulse, NULL));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time %.6f  drag %.7f  lift %.7f\n", step * channel->dt,
                        -impulse[0] / channel->dt / unit, -impulse[1] / channel->dt / unit));
  PetscFunctionReturn(0);
}

/* ---- The flow solver ---- */

static PetscErrorCode CreateGrid(Channel *channel)
{
  PetscInt *n = channel->n, *start = channel->start, count[2];

  PetscFunctionBeginUser;
  n[0] = lround(LENGTH / channel->h);
  n[1] = lround(HEIGHT / channel->h);
  PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED, n[0], n[1], 1, PETSC_DECIDE, 0,
                           1, 0, DMSTAG_STENCIL_BOX, 1, NULL, NULL, &channel->dm));
  PetscCall(DMSetUp(channel->dm));
  PetscCall(DMStagSetUniformCoordinatesProduct(channel->dm, 0, LENGTH, 0, HEIGHT, 0, 0));
  PetscCall(DMStagGetLocationSlot(channel->dm, DMSTAG_LEFT, 0, &channel->u));
  PetscCall(DMStagGetLocationSlot(channel->dm, DMSTAG_DOWN, 0, &channel->v));
  PetscCall(DMStagGetCorners(channel->dm, &start[0], &start[1], NULL, &count[0], &count[1], NULL, NULL, NULL, NULL));
  for (int d = 0; d < 2; d++) channel->end[d] = start[d] + count[d];
  PetscFunctionReturn(0);
}

/* Mirror values beyond the box: no slip on the walls and at the inflow, and no gradient at the outflow. */
static void FillGhosts(const Channel *channel, PetscScalar ***q)
{
  const PetscInt nx = channel->n[0], ny = channel->n[1], u = channel->u, v = channel->v;

  for (PetscInt i = 0; i <= nx; i++) {
    if (channel->start[1] == 0) q[-1][i][u] = -q[0][i][u];
    if (channel->end[1] == ny) q[ny][i][u] = -q[ny - 1][i][u];
  }
  for (PetscInt j = channel->start[1]; j <= channel->end[1]; j++) {
    q[j][-1][v] = -q[j][0][v];
    q[j][nx][v] = q[j][nx - 1][v];
  }
}

/* The flux of momentum between two values of one component, which the velocity `carrier` crosses. */
static PetscScalar Flux(const Channel *channel, PetscScalar carrier, PetscScalar low, PetscScalar high)
{
  return carrier * (low + high) / 2 - NU * (high - low) / channel->h;
}

/* du/dt without the pressure, by central differences. The grid is cut along y alone. */
static void Accelerate(const Channel *channel, PetscScalar ***q, PetscScalar ***rate)
{
  const PetscInt nx = channel->n[0], u = channel->u, v = channel->v;

  for (PetscInt j = channel->start[1]; j < channel->end[1]; j++) {
    PetscScalar **below = q[j - 1], **row = q[j], **above = q[j + 1];

    for (PetscInt i = 1; i < nx; i++)
      rate[j][i][u] = (Flux(channel, (row[i - 1][u] + row[i][u]) / 2, row[i - 1][u], row[i][u]) -
                       Flux(channel, (row[i][u] + row[i + 1][u]) / 2, row[i][u], row[i + 1][u]) +
                       Flux(channel, (row[i - 1][v] + row[i][v]) / 2, below[i][u], row[i][u]) -
                       Flux(channel, (above[i - 1][v] + above[i][v]) / 2, row[i][u], above[i][u])) /
                      channel->h;
    rate[j][nx][u] = -row[nx][u] * (row[nx][u] - row[nx - 1][u]) / channel->h; /* the flow carries itself out */
    for (PetscInt i = 0; i < nx && j > 0; i++)
      rate[j][i][v] = (Flux(channel, (below[i][u] + row[i][u]) / 2, row[i - 1][v], row[i][v]) -
                       Flux(channel, (below[i + 1][u] + row[i + 1][u]) / 2, row[i][v], row[i + 1][v]) +
                       Flux(channel, (below[i][v] + row[i][v]) / 2, below[i][v], row[i][v]) -
                       Flux(channel, (row[i][v] + above[i][v]) / 2, row[i][v], above[i][v])) /
                      channel->h;
  }
}

static PetscErrorCode FindRate(const Channel *channel, Vec velocity, Vec rate)
{
  Vec            ghosted, local_rate;
  PetscScalar ***q, ***r;

  PetscFunctionBeginUser;
  PetscCall(DMGetLocalVector(channel->dm, &ghosted));
  PetscCall(DMGetLocalVector(channel->dm, &local_rate));
  PetscCall(DMGlobalToLocal(channel->dm, velocity, INSERT_VALUES, ghosted));
  PetscCall(VecZeroEntries(local_rate));
  PetscCall(DMStagVecGetArray(channel->dm, ghosted, &q));
  PetscCall(DMStagVecGetArray(channel->dm, local_rate, &r));
  FillGhosts(channel, q);
  Accelerate(channel, q, r);
  PetscCall(DMStagVecRestoreArray(channel->dm, local_rate, &r));
  PetscCall(DMStagVecRestoreArray(channel->dm, ghosted, &q));
  PetscCall(DMLocalToGlobal(channel->dm, local_rate, INSERT_VALUES, rate));
  PetscCall(DMRestoreLocalVector(channel->dm, &local_rate));
  PetscCall(DMRestoreLocalVector(channel->dm, &ghosted));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(const Channel *channel, PetscInt steps, PetscInt print_every, Vec velocity)
{
  Vec rate[2]; /* at this step and the one before, in turn */

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(velocity, &rate[0]));
  PetscCall(VecDuplicate(velocity, &rate[1]));
  PetscCall(SolProjectorApply(channel->projector, velocity, velocity)); /* the inflow starts at once */
  PetscCall(FindRate(channel, velocity, rate[0]));
  for (PetscInt step = 1; step <= steps; step++) {
    Vec now = rate[step % 2], before = rate[1 - step % 2];

    PetscCall(FindRate(channel, velocity, now));
    PetscCall(VecAXPBYPCZ(velocity, 1.5 * channel->dt, -0.5 * channel->dt, 1, now, before));
    PetscCall(SolProjectorApply(channel->projector, velocity, velocity));
    if (step % print_every == 0 || step == steps) PetscCall(PrintForce(channel, step));
  }
  PetscCall(VecDestroy(&rate[0]));
  PetscCall(VecDestroy(&rate[1]));
  PetscFunctionReturn(0);
}

static PetscErrorCode SaveVorticity(const Channel *channel, Vec velocity, const char path[])
{
  Vec         vorticity;
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreatePointVec(channel->projector, 1, &vorticity, NULL));
  PetscCall(SolProjectorCurl(channel->projector, velocity, vorticity));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_WRITE, &viewer));
  PetscCall(VecView(vorticity, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(VecDestroy(&vorticity));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  Channel   channel = {.speed = 0.2};
  PetscInt  cells = 20, print_every = 200;
  PetscReal end_time                   = 12;
  char      output[PETSC_MAX_PATH_LEN] = "";
  Vec       velocity;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-cells", &cells, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-speed", &channel.speed, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-end_time", &end_time, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-print_every", &print_every, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-output", output, sizeof(output), NULL));
  PetscCheck(cells > 0 && cells % 10 == 0 && channel.speed > 0 && print_every > 0, PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "Give -cells a multiple of 10, and -speed and -print_every positive values");
  /* The explicit step must keep up with both advection and diffusion. */
  channel.h  = DIAMETER / cells;
  channel.dt = fmin(0.2 * channel.h / channel.speed, 0.11 * channel.h * channel.h / NU);
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-dt", &channel.dt, NULL));

  PetscCall(CreateGrid(&channel));
  PetscCall(CreateProjector(&channel));
  PetscCall(DMCreateGlobalVector(channel.dm, &velocity));
  PetscCall(Run(&channel, lround(end_time / channel.dt), print_every, velocity));
  if (output[0]) PetscCall(SaveVorticity(&channel, velocity, output));

  PetscCall(VecDestroy(&velocity));
  PetscCall(SolBodyDestroy(&channel.cylinder));
  PetscCall(SolProjectorDestroy(&channel.projector));
  PetscCall(DMDestroy(&channel.dm));
  return PetscFinalize();
}

/* Incompressible Navier-Stokes on a staggered grid, in the periodic box [0, 2 pi]^2:

     du/dt = P F(u),    F(u) = -div(u u - nu grad u)

   Solenoid is P. It makes the first field and ends each stage of Heun's method, and on the way it gives
   a body its velocity. The pressure never appears.

     ./flow -n 64 -steps 64                       the Taylor-Green vortex, and its error
     mpiexec -n 2 ./flow -cylinder -steps 200     a spinning cylinder, towed through still fluid

   -dt and -nu set the step and the viscosity. The method is explicit: keep dt below both h / 2|u| and
   h^2 / 4 nu. */
#include <petscdmstag.h>
#include <solenoid.h>

typedef struct {
  DM           dm;
  SolProjector projector;
  SolBody      cylinder; /* or NULL */
  PetscReal    h, dt, nu;
  PetscInt     slot[2]; /* of u on a cell's left face, and of v on its lower face */
} Flow;

/* The flux of component c along axis d, half a cell before the component's face of cell (i, j). */
static PetscScalar Flux(const Flow *flow, PetscScalar ***u, int c, int d, PetscInt i, PetscInt j)
{
  const PetscScalar here = u[j][i][flow->slot[c]], before = u[j - (d == 1)][i - (d == 0)][flow->slot[c]];
  const PetscScalar carrier = (u[j][i][flow->slot[d]] + u[j - (c == 1)][i - (c == 0)][flow->slot[d]]) / 2;

  return carrier * (here + before) / 2 - flow->nu * (here - before) / flow->h;
}

/* velocity += dt F(velocity) */
static PetscErrorCode EulerStep(const Flow *flow, Vec velocity)
{
  Vec            ghosted, change;
  PetscScalar ***u, ***du;
  PetscInt       x, y, nx, ny;

  PetscFunctionBeginUser;
  PetscCall(DMStagGetCorners(flow->dm, &x, &y, NULL, &nx, &ny, NULL, NULL, NULL, NULL));
  PetscCall(DMGetLocalVector(flow->dm, &ghosted));
  PetscCall(DMGetLocalVector(flow->dm, &change));
  PetscCall(DMGlobalToLocal(flow->dm, velocity, INSERT_VALUES, ghosted));
  PetscCall(VecZeroEntries(change));
  PetscCall(DMStagVecGetArrayRead(flow->dm, ghosted, &u));
  PetscCall(DMStagVecGetArray(flow->dm, change, &du));
  for (PetscInt j = y; j < y + ny; j++)
    for (PetscInt i = x; i < x + nx; i++)
      for (int c = 0; c < 2; c++)
        for (int d = 0; d < 2; d++)
          du[j][i][flow->slot[c]] -=
              flow->dt / flow->h * (Flux(flow, u, c, d, i + (d == 0), j + (d == 1)) - Flux(flow, u, c, d, i, j));
  PetscCall(DMStagVecRestoreArray(flow->dm, change, &du));
  PetscCall(DMStagVecRestoreArrayRead(flow->dm, ghosted, &u));
  PetscCall(DMLocalToGlobal(flow->dm, change, ADD_VALUES, velocity));
  PetscCall(DMRestoreLocalVector(flow->dm, &change));
  PetscCall(DMRestoreLocalVector(flow->dm, &ghosted));
  PetscFunctionReturn(0);
}

/* Heun's method: the mean of the old field and two Euler steps. Both stages end at the new time. */
static PetscErrorCode Step(const Flow *flow, Vec velocity, Vec stage)
{
  PetscFunctionBeginUser;
  if (flow->cylinder) PetscCall(SolBodyMove(flow->cylinder, flow->dt));
  PetscCall(VecCopy(velocity, stage));
  PetscCall(EulerStep(flow, stage));
  PetscCall(SolProjectorSetTimeStep(flow->projector, flow->dt));
  PetscCall(SolProjectorApply(flow->projector, stage, stage));
  PetscCall(EulerStep(flow, stage));
  PetscCall(VecAXPBY(velocity, 0.5, 0.5, stage));
  PetscCall(SolProjectorSetTimeStep(flow->projector, flow->dt / 2)); /* the weight of the last Euler step */
  PetscCall(SolProjectorApply(flow->projector, velocity, velocity));
  PetscFunctionReturn(0);
}

/* The exact solution (sin x cos y, -cos x sin y) exp(-2 nu t). */
static PetscErrorCode TaylorGreen(const Flow *flow, PetscReal t, Vec velocity)
{
  const PetscReal h = flow->h, amplitude = exp(-2 * flow->nu * t);
  Vec             local;
  PetscScalar  ***u;
  PetscInt        x, y, nx, ny;

  PetscFunctionBeginUser;
  PetscCall(DMStagGetCorners(flow->dm, &x, &y, NULL, &nx, &ny, NULL, NULL, NULL, NULL));
  PetscCall(DMGetLocalVector(flow->dm, &local));
  PetscCall(DMStagVecGetArray(flow->dm, local, &u));
  for (PetscInt j = y; j < y + ny; j++) {
    for (PetscInt i = x; i < x + nx; i++) {
      u[j][i][flow->slot[0]] = amplitude * sin(i * h) * cos((j + 0.5) * h);
      u[j][i][flow->slot[1]] = -amplitude * cos((i + 0.5) * h) * sin(j * h);
    }
  }
  PetscCall(DMStagVecRestoreArray(flow->dm, local, &u));
  PetscCall(DMLocalToGlobal(flow->dm, local, INSERT_VALUES, velocity));
  PetscCall(DMRestoreLocalVector(flow->dm, &local));
  PetscFunctionReturn(0);
}

static PetscErrorCode CreateGrid(Flow *flow, PetscInt n)
{
  PetscFunctionBeginUser;
  flow->h = 2 * PETSC_PI / n;
  PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC, n, n, PETSC_DECIDE,
                           PETSC_DECIDE, 0, 1, 0, DMSTAG_STENCIL_BOX, 1, NULL, NULL, &flow->dm));
  PetscCall(DMSetUp(flow->dm));
  PetscCall(DMStagSetUniformCoordinatesProduct(flow->dm, 0, 2 * PETSC_PI, 0, 2 * PETSC_PI, 0, 0));
  PetscCall(DMStagGetLocationSlot(flow->dm, DMSTAG_LEFT, 0, &flow->slot[0]));
  PetscCall(DMStagGetLocationSlot(flow->dm, DMSTAG_DOWN, 0, &flow->slot[1]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CreateProjector(Flow *flow)
{
  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &flow->projector));
  PetscCall(SolProjectorSetDM(flow->projector, flow->dm));
  PetscCall(SolProjectorSetMethod(flow->projector, SOL_METHOD_EXACT));
  PetscCall(SolProjectorSetSurface(flow->projector, SOL_SURFACE_VISCOUS));
  PetscCall(SolProjectorSetViscosity(flow->projector, flow->nu));
  PetscCall(SolProjectorSetTimeStep(flow->projector, flow->dt));
  PetscCall(SolProjectorSetWarmStart(flow->projector, PETSC_TRUE));
  PetscCall(SolProjectorSetMeasure(flow->projector, PETSC_TRUE));
  PetscCall(SolProjectorSetFromOptions(flow->projector));
  PetscFunctionReturn(0);
}

/* -cylinder_radius, -cylinder_velocity and so on change it. */
static PetscErrorCode AddCylinder(Flow *flow)
{
  PetscFunctionBeginUser;
  PetscCall(SolBodyCreate(PETSC_COMM_WORLD, &flow->cylinder));
  PetscCall(SolBodySetShape(flow->cylinder, SOL_SHAPE_CYLINDER));
  PetscCall(SolBodySetRadius(flow->cylinder, 0.6, 0.6, PETSC_INFINITY));
  PetscCall(SolBodySetCenter(flow->cylinder, PETSC_PI, PETSC_PI, 0));
  PetscCall(SolBodySetVelocity(flow->cylinder, 1, 0, 0));
  PetscCall(SolBodySetSpin(flow->cylinder, 0, 0, 0.5));
  PetscCall(SolBodySetOptionsPrefix(flow->cylinder, "cylinder_"));
  PetscCall(SolBodySetFromOptions(flow->cylinder));
  PetscCall(SolProjectorAddBody(flow->projector, flow->cylinder));
  PetscFunctionReturn(0);
}

/* Memory is the first rank's, in bytes. PETSc counts what it has allocated only under -malloc_dump. */
static PetscErrorCode Report(const Flow *flow, PetscInt step)
{
  PetscReal      energy, divergence;
  PetscLogDouble resident, allocated;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorGetStatistic(flow->projector, SOL_STAT_KINETIC_ENERGY, &energy));
  PetscCall(SolProjectorGetStatistic(flow->projector, SOL_STAT_DIVERGENCE_AFTER, &divergence));
  PetscCall(PetscMemoryGetCurrentUsage(&resident));
  PetscCall(PetscMallocGetCurrentUsage(&allocated));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "step %4d  energy %.9f  divergence %.1e  resident %.0f  allocated %.0f\n",
                        (int)step, energy, divergence, resident, allocated));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(const Flow *flow, PetscInt steps)
{
  Vec       velocity, work;
  PetscReal error;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(flow->dm, &velocity));
  PetscCall(VecDuplicate(velocity, &work));
  if (!flow->cylinder) PetscCall(TaylorGreen(flow, 0, velocity));
  PetscCall(SolProjectorApply(flow->projector, velocity, velocity)); /* from rest, nearly the potential flow */
  PetscCall(Report(flow, 0));
  for (PetscInt step = 1; step <= steps; step++) {
    PetscCall(Step(flow, velocity, work));
    if (step % 20 == 0 || step == steps) PetscCall(Report(flow, step));
  }
  if (!flow->cylinder) {
    PetscCall(TaylorGreen(flow, steps * flow->dt, work));
    PetscCall(VecAXPY(work, -1, velocity));
    PetscCall(VecNorm(work, NORM_INFINITY, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "error %.6e\n", error));
  }
  PetscCall(VecDestroy(&work));
  PetscCall(VecDestroy(&velocity));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  Flow      flow = {.nu = 0.02};
  PetscInt  n = 64, steps = 100;
  PetscBool cylinder = PETSC_FALSE;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  flow.dt = 1.0 / n;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-steps", &steps, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-dt", &flow.dt, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-nu", &flow.nu, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-cylinder", &cylinder, NULL));

  PetscCall(CreateGrid(&flow, n));
  PetscCall(CreateProjector(&flow));
  if (cylinder) PetscCall(AddCylinder(&flow));
  PetscCall(Run(&flow, steps));

  PetscCall(SolBodyDestroy(&flow.cylinder));
  PetscCall(SolProjectorDestroy(&flow.projector));
  PetscCall(DMDestroy(&flow.dm));
  return PetscFinalize();
}

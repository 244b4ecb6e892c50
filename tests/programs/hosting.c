/* Hosts as they are, and what a time loop keeps. `-check NAME` runs one check, which fails with a PETSc error. */
#include <petscdmcomposite.h>
#include <petscdmda.h>
#include <petscdmstag.h>

#include "base/base.h"

#define Expect(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Expected %s", #condition)

enum { NX = 40, NY = 33 };

/* Periodic along x. */
static PetscErrorCode CreateArray(PetscInt dof, DM *dm)
{
  PetscFunctionBeginUser;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX, NX, NY,
                         PETSC_DECIDE, PETSC_DECIDE, dof, 2, NULL, NULL, dm));
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateParts(PetscInt n, DM *dm)
{
  DM part;

  PetscFunctionBeginUser;
  PetscCall(DMCompositeCreate(PETSC_COMM_WORLD, dm));
  PetscCall(CreateArray(1, &part));
  for (PetscInt p = 0; p < n; p++) PetscCall(DMCompositeAddDM(*dm, part));
  PetscCall(DMDestroy(&part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProjector(DM dm, SolProjector *projector)
{
  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, projector));
  if (dm) PetscCall(SolProjectorSetDM(*projector, dm));
  PetscCall(SolProjectorSetMethod(*projector, SOL_METHOD_EXACT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateNoise(DM dm, Vec *in, Vec *out)
{
  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(dm, in));
  PetscCall(VecSetRandom(*in, NULL));
  PetscCall(VecDuplicate(*in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank's `a` against its `b`. */
static PetscErrorCode ExpectNear(Vec a, Vec b, PetscReal tolerance)
{
  PetscReal difference;
  Vec       work;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(a, &work));
  PetscCall(VecWAXPY(work, -1, a, b));
  PetscCall(VecNorm(work, NORM_INFINITY, &difference));
  PetscCall(VecDestroy(&work));
  Expect(difference <= tolerance);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyAll(PetscInt n, Vec vecs[], SolProjector *projector, DM *dm)
{
  PetscFunctionBeginUser;
  for (PetscInt v = 0; v < n; v++) PetscCall(VecDestroy(&vecs[v]));
  PetscCall(SolProjectorDestroy(projector));
  PetscCall(DMDestroy(dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies the pairs of a plain DMDA into a Vec whose u and v are at offset[c] + stride * point. */
static PetscErrorCode Embed(Vec plain, const PetscInt offset[2], PetscInt stride, Vec host)
{
  const PetscScalar *from;
  PetscScalar       *to;
  PetscInt           n;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(plain, &n));
  PetscCall(VecGetArrayRead(plain, &from));
  PetscCall(VecGetArray(host, &to));
  for (PetscInt p = 0; p < n; p++) to[offset[p % 2] + stride * (p / 2)] = from[p];
  PetscCall(VecRestoreArray(host, &to));
  PetscCall(VecRestoreArrayRead(plain, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The velocity among other values: in a DMDA with dof = 4, a DMComposite of three, and blocks in a longer Vec. */
static PetscErrorCode CheckComponents(void)
{
  SolProjector projector;
  DM           plain;
  Vec          u[2];
  SolBlock     points;

  PetscFunctionBeginUser;
  PetscCall(CreateArray(2, &plain));
  PetscCall(CreateNoise(plain, &u[0], &u[1]));
  PetscCall(CreateProjector(plain, &projector));
  PetscCall(SolProjectorApply(projector, u[0], u[1]));
  PetscCall(SolProjectorCreatePointVec(projector, 1, NULL, &points));
  const PetscInt n = SolVolume(points.count), offsets[3][2] = {{3, 1}, {2 * n, 0}, {5, n + 7}};

  for (int kind = 0; kind < 3; kind++) {
    SolProjector other;
    SolBlock     blocks[2] = {points, points};
    DM           dm;
    Vec          v[2];

    PetscCall(kind == 0 ? CreateArray(4, &dm) : CreateParts(3, &dm));
    PetscCall(CreateNoise(dm, &v[0], &v[1]));
    PetscCall(CreateProjector(kind < 2 ? dm : NULL, &other));
    PetscCall(PetscOptionsSetValue(NULL, "-sol_components", "3,1"));
    if (kind == 0) PetscCall(SolProjectorSetFromOptions(other));
    if (kind == 1) PetscCall(SolProjectorSetComponents(other, 2, 0, 0));
    if (kind == 1) PetscCall(SolProjectorSetLocation(other, SOL_LOCATION_NODES));
    for (int c = 0; c < 2; c++) blocks[c].offset = offsets[2][c];
    if (kind == 2) PetscCall(SolProjectorSetBlocks(other, 2, blocks));
    if (kind == 2) PetscCall(SolProjectorSetBoundary(other, SOL_XMIN, SOL_BC_PERIODIC));
    PetscCall(Embed(u[0], offsets[kind], kind ? 1 : 4, v[0]));
    PetscCall(SolProjectorApply(other, v[0], v[1]));
    PetscCall(Embed(u[1], offsets[kind], kind ? 1 : 4, v[0]));
    PetscCall(ExpectNear(v[0], v[1], 1e-13));
    PetscCall(DestroyAll(2, v, &other, &dm));
  }
  PetscCall(DestroyAll(2, u, &projector, &plain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A local Vec comes back with its ghosts up to date. */
static PetscErrorCode CheckGhosted(void)
{
  PetscFunctionBeginUser;
  for (int kind = 0; kind < 3; kind++) {
    SolProjector projector;
    DM           dm;
    Vec          v[4];

    if (kind < 2) PetscCall((kind ? CreateParts : CreateArray)(2, &dm));
    else
      PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_NONE, NX, NY, PETSC_DECIDE,
                               PETSC_DECIDE, 0, 1, 1, DMSTAG_STENCIL_BOX, 1, NULL, NULL, &dm));
    PetscCall(DMSetUp(dm));
    PetscCall(CreateNoise(dm, &v[0], &v[1]));
    PetscCall(CreateProjector(dm, &projector));
    PetscCall(SolProjectorApply(projector, v[0], v[1]));
    for (int a = 0; a < 2; a++) {
      PetscCall(DMCreateLocalVector(dm, &v[2 + a]));
      PetscCall(DMGlobalToLocal(dm, v[a], INSERT_VALUES, v[2 + a]));
    }
    PetscCall(SolProjectorApply(projector, v[2], v[0]));
    PetscCall(ExpectNear(v[0], v[1], 0));
    for (int again = 0; again < 2; again++) PetscCall(SolProjectorApply(projector, v[2], v[2]));
    PetscCall(ExpectNear(v[2], v[3], 0));
    PetscCall(DestroyAll(4, v, &projector, &dm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSolverGrid(void)
{
  SolProjector projector;
  DM           dm, carried;
  KSP          ksp;
  PetscInt     n[2];

  PetscFunctionBeginUser;
  PetscCall(CreateArray(2, &dm));
  PetscCall(CreateProjector(dm, &projector));
  PetscCall(SolProjectorSetMarginCells(projector, 1, 3));
  for (int exact = 1; exact >= 0; exact--) {
    PetscCall(SolProjectorSetMethod(projector, exact ? SOL_METHOD_EXACT : SOL_METHOD_KINEMATIC));
    PetscCall(SolProjectorSetUp(projector));
    PetscCall(SolProjectorGetKSP(projector, &ksp));
    PetscCall(KSPGetDM(ksp, &carried));
    PetscCall(DMDAGetInfo(carried, NULL, &n[0], &n[1], NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL));
    Expect(n[0] == NX && n[1] == NY + (exact ? 6 : 4)); /* the walls are no unknowns of the Poisson system */
  }
  PetscCall(DestroyAll(0, NULL, &projector, &dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateBody(SolShape shape, PetscReal rx, SolBody *body)
{
  PetscFunctionBeginUser;
  PetscCall(SolBodyCreate(PETSC_COMM_WORLD, body));
  PetscCall(SolBodySetShape(*body, shape));
  PetscCall(SolBodySetRadius(*body, rx, 6, 6));
  PetscCall(SolBodySetCenter(*body, 3, 16, 0));
  PetscCall(SolBodySetVelocity(*body, -1, 0.1, 0));
  PetscCall(SolBodySetSpin(*body, 0, 0, 0.2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a body, PetIBM's periodic layout is projected on the extended grid; without one, in place. */
static PetscErrorCode CheckExtended(void)
{
  SolProjector projector;
  SolBody      body;
  SolBlock     blocks[2];
  PetscMPIInt  rank, ranks;
  Vec          v[2];

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  const PetscInt first = SolSplit(NY, ranks, rank), rows = SolSplit(NY, ranks, rank + 1) - first;

  for (int c = 0; c < 2; c++) blocks[c] = (SolBlock){{NX, NY, 1}, {0, first, 0}, {NX, rows, 1}, c * NX * rows, 1};
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 2 * NX * rows, PETSC_DETERMINE, &v[0]));
  PetscCall(VecDuplicate(v[0], &v[1]));
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &projector));
  PetscCall(SolProjectorSetBlocks(projector, 2, blocks));
  PetscCall(SolProjectorSetLocation(projector, SOL_LOCATION_INNER_FACES));
  PetscCall(CreateBody(SOL_SHAPE_BALL, 6, &body));
  PetscCall(SolProjectorAddBody(projector, body));
  PetscCall(SolProjectorApply(projector, v[0], v[0]));
  PetscCall(SolProjectorGetExtended(projector, blocks, v[1]));
  PetscCall(SolProjectorRemoveBody(projector, body));
  PetscCall(SolProjectorApply(projector, v[0], v[0]));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode status = SolProjectorGetExtended(projector, blocks, v[1]);
  PetscCall(PetscPopErrorHandler());
  Expect(status == PETSC_ERR_ORDER);
  PetscCall(SolBodyDestroy(&body));
  PetscCall(DestroyAll(2, v, &projector, &(DM){NULL}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Configure(DM dm, SolBody body, Vec weight, SolProjector *projector)
{
  PetscFunctionBeginUser;
  PetscCall(CreateProjector(dm, projector));
  PetscCall(SolProjectorSetFromOptions(*projector));
  PetscCall(SolProjectorSetUp(*projector));
  PetscCall(SolProjectorAddBody(*projector, body));
  PetscCall(SolProjectorSetWeight(*projector, weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A projector that follows a ball or a thin plate across the seam, and then a weight, gives what a new one gives. */
static PetscErrorCode CheckMoving(void)
{
  PetscFunctionBeginUser;
  for (int thin = 0; thin < 2; thin++) {
    SolProjector projector, fresh;
    SolBody      body;
    DM           dm;
    Vec          v[4] = {NULL};

    PetscCall(CreateArray(2, &dm));
    PetscCall(CreateNoise(dm, &v[0], &v[1]));
    PetscCall(VecDuplicate(v[0], &v[2]));
    PetscCall(CreateBody(thin ? SOL_SHAPE_BOX : SOL_SHAPE_BALL, thin ? 0.1 : 6, &body));
    PetscCall(Configure(dm, body, NULL, &projector));
    for (int step = 0; step < 5; step++) {
      if (step == 2) PetscCall(SolProjectorCreatePointVec(projector, 1, &v[3], NULL));
      if (step == 2) PetscCall(SolProjectorSetWeight(projector, v[3]));
      if (step == 2 || step == 4) PetscCall(VecSetRandom(v[3], NULL));
      if (step == 2 || step == 4) PetscCall(VecShift(v[3], step));
      if (step < 4) PetscCall(SolBodyMove(body, 1.3));
      PetscCall(SolProjectorApply(projector, v[0], v[1]));
      PetscCall(Configure(dm, body, v[3], &fresh));
      PetscCall(SolProjectorApply(fresh, v[0], v[2]));
      PetscCall(ExpectNear(v[1], v[2], 1e-8));
      PetscCall(SolProjectorDestroy(&fresh));
    }
    PetscCall(SolBodyDestroy(&body));
    PetscCall(DestroyAll(4, v, &projector, &dm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A field that has hardly changed takes few iterations. */
static PetscErrorCode CheckWarmStart(void)
{
  SolProjector projector;
  SolBody      body;
  DM           dm;
  Vec          v[3];
  PetscReal    iterations[2];

  PetscFunctionBeginUser;
  PetscCall(CreateArray(2, &dm));
  PetscCall(CreateNoise(dm, &v[0], &v[1]));
  PetscCall(VecDuplicate(v[0], &v[2]));
  PetscCall(CreateBody(SOL_SHAPE_BALL, 6, &body));
  PetscCall(Configure(dm, body, NULL, &projector));
  PetscCall(SolProjectorApply(projector, v[0], v[1]));
  PetscCall(VecAXPY(v[0], 1e-7, v[1]));
  for (int warm = 1; warm >= 0; warm--) {
    PetscCall(SolProjectorSetWarmStart(projector, (PetscBool)warm));
    PetscCall(SolProjectorApply(projector, v[0], v[1 + warm]));
    PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_ITERATIONS, &iterations[warm]));
  }
  Expect(iterations[1] > 0 && 2 * iterations[1] < iterations[0]);
  PetscCall(ExpectNear(v[1], v[2], 1e-9));
  PetscCall(SolBodyDestroy(&body));
  PetscCall(DestroyAll(3, v, &projector, &dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const names[]              = {"components", "ghosted", "solver_grid", "extended", "moving", "warm_start"};
  PetscErrorCode (*const checks[])(void) = {CheckComponents, CheckGhosted, CheckSolverGrid,
                                            CheckExtended,   CheckMoving,  CheckWarmStart};
  PetscInt check                         = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-check", names, PETSC_STATIC_ARRAY_LENGTH(names), &check, NULL));
  PetscCall(checks[check]());
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s holds\n", names[check]));
  PetscCall(PetscFinalize());
  return 0;
}

/* Times SolProjectorApply() on a random field in the unit cube or square, as a host code would call it.

     apply -n 128 [-dim 2] [-periodic] [-host dmda|stag|petibm] [-at_rest] [projector options, no prefix]

   -pores leaves 35% of the cube open between grains of radius 4 cells, and -step DT moves the bodies before each Apply.
   -level_set is a sphere as an array, which with -step is cut again at each Apply.
   -impulse asks for the first body's after it.
   -regrid_from N times only a solenoidal regridding from a DMStag of N^3 cells.
   -measured makes the field on nodes a sum of waves with noise of 0.1.
   -marking times only their marking, cutting and layer. With -surface_file (and a body's other options) it times
   loading that body and finding its mask. */
#include <petscdmcomposite.h>
#include <petscdmda.h>
#include <petscdmstag.h>

#include "bench.h"

enum { DMDA_HOST, STAG_HOST, PETIBM_HOST };

typedef struct {
  SolProjector projector;
  Vec          in, out;
  PetscReal    step;
  PetscBool    impulse;
  Vec          level_set;
  DM           dm, coarse;
  Vec          coarse_in;
} Bench;

static PetscErrorCode CreateArray(PetscInt dim, DMBoundaryType b, const PetscInt n[3], PetscInt dof, DM *dm)
{
  PetscFunctionBeginUser;
  PetscCall(DMDACreate(PETSC_COMM_WORLD, dm));
  PetscCall(DMSetDimension(*dm, dim));
  PetscCall(DMDASetSizes(*dm, n[0], n[1], dim == 3 ? n[2] : 1));
  PetscCall(DMDASetBoundaryType(*dm, b, b, b));
  PetscCall(DMDASetDof(*dm, dof));
  PetscCall(DMDASetStencilType(*dm, DMDA_STENCIL_STAR));
  PetscCall(DMDASetStencilWidth(*dm, 1));
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateDM(PetscInt host, PetscInt dim, PetscInt n, PetscBool periodic, DM *dm)
{
  const DMBoundaryType b = periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;

  PetscFunctionBeginUser;
  if (host == DMDA_HOST) PetscCall(CreateArray(dim, b, (PetscInt[]){n, n, n}, dim, dm));
  else if (host == PETIBM_HOST) PetscCall(DMCompositeCreate(PETSC_COMM_WORLD, dm));
  else if (dim == 2)
    PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, b, b, n, n, PETSC_DECIDE, PETSC_DECIDE, 0, 1, 0, DMSTAG_STENCIL_STAR, 1,
                             NULL, NULL, dm));
  else
    PetscCall(DMStagCreate3d(PETSC_COMM_WORLD, b, b, b, n, n, n, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 0, 0, 1, 0,
                             DMSTAG_STENCIL_STAR, 1, NULL, NULL, NULL, dm));
  for (PetscInt c = 0; c < PetscMin(dim, 3) && host == PETIBM_HOST; c++) {
    PetscInt size[3] = {n, n, n};
    DM       part;

    size[c] -= !periodic;
    PetscCall(CreateArray(dim, b, size, 1, &part));
    PetscCall(DMCompositeAddDM(*dm, part));
    PetscCall(DMDestroy(&part));
  }
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProjector(DM dm, PetscInt dim, PetscInt vertices, SolProjector *projector)
{
  PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, projector));
  PetscCall(SolProjectorSetOptionsPrefix(*projector, NULL));
  PetscCall(SolProjectorSetDM(*projector, dm));
  PetscCall(PetscMalloc1(vertices, &x));
  for (PetscInt i = 0; i < vertices; i++) x[i] = (PetscReal)i / (PetscReal)(vertices - 1);
  for (PetscInt d = 0; d < dim; d++) PetscCall(SolProjectorSetCoordinates(*projector, d, vertices, x));
  PetscCall(PetscFree(x));
  PetscCall(SolProjectorSetFromOptions(*projector));
  PetscCall(SolProjectorSetUp(*projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPores(SolProjector projector, PetscInt n)
{
  enum { RADIUS = 4 };
  SolBlock       points;
  Vec            mask;
  PetscScalar   *solid;
  PetscReal      covered = 0;
  unsigned short seed[3] = {1, 2, 3};

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreatePointVec(projector, 1, &mask, &points));
  while (covered < 0.65 * pow(n, 3)) {
    const PetscReal center[3] = {n * erand48(seed), n * erand48(seed), n * erand48(seed)};

    PetscCall(VecGetArray(mask, &solid));
    for (int p = 0; p < 8 * RADIUS * RADIUS * RADIUS; p++) {
      PetscReal square = 0;
      PetscInt  entry  = 0;

      for (int d = 2, rest = p; d >= 0; d--, rest /= 2 * RADIUS) {
        const PetscInt i = (PetscInt)center[d] - RADIUS + 1 + rest % (2 * RADIUS) - points.start[d];

        square += i < 0 || i >= points.count[d] ? INFINITY : PetscSqr(i + points.start[d] - center[d]);
        entry = entry * points.count[d] + i;
      }
      if (square < RADIUS * RADIUS) solid[entry] = 1;
    }
    PetscCall(VecRestoreArray(mask, &solid));
    PetscCall(VecSum(mask, &covered));
  }
  PetscCall(SolProjectorSetMask(projector, mask));
  PetscCall(SolProjectorSetMaskVelocity(projector, 0, 0, 0));
  PetscCall(VecDestroy(&mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddLevelSet(Bench *bench, PetscInt n, PetscInt host)
{
  SolBlock     points;
  PetscScalar *phi;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreatePointVec(bench->projector, 1, &bench->level_set, &points));
  PetscCall(VecGetArray(bench->level_set, &phi));
  for (PetscInt p = 0; p < SolVolume(points.count); p++) {
    PetscReal square = 0;

    for (PetscInt d = 0, rest = p; d < 3; rest /= points.count[d++])
      square += PetscSqr(points.start[d] + rest % points.count[d] - (n - 1) / 2.0);
    phi[p] = sqrt(square) / (n - (host == DMDA_HOST)) - 0.125;
  }
  PetscCall(VecRestoreArray(bench->level_set, &phi));
  PetscCall(SolProjectorSetLevelSet(bench->projector, bench->level_set));
  PetscCall(SolProjectorSetMaskVelocity(bench->projector, 1, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Move(const Bench *bench)
{
  const SolBody *bodies;
  PetscInt       n;

  PetscFunctionBeginUser;
  if (bench->level_set && bench->step != 0) PetscCall(SolProjectorSetLevelSet(bench->projector, bench->level_set));
  PetscCall(SolProjectorGetBodies(bench->projector, &n, &bodies));
  for (PetscInt b = 0; b < n && bench->step != 0; b++) PetscCall(SolBodyMove(bodies[b], bench->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *context)
{
  const Bench   *bench = context;
  const SolBody *bodies;
  PetscInt       n;
  PetscReal      impulse[3], angular[3];

  PetscFunctionBeginUser;
  PetscCall(Move(bench));
  PetscCall(SolProjectorApply(bench->projector, bench->in, bench->out));
  PetscCall(SolProjectorGetBodies(bench->projector, &n, &bodies));
  if (bench->impulse && n > 0) PetscCall(SolProjectorGetImpulse(bench->projector, bodies[0], impulse, angular));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mask is asked for only because that brings the cuts and the layer up to date. */
static PetscErrorCode Follow(void *context)
{
  const Bench *bench = context;
  Vec          mask;

  PetscFunctionBeginUser;
  PetscCall(Move(bench));
  PetscCall(SolProjectorCreatePointVec(bench->projector, 1, &mask, NULL));
  PetscCall(SolProjectorGetMask(bench->projector, mask));
  PetscCall(VecDestroy(&mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mark(void *context)
{
  const Bench *bench = context;
  SolBody      body;
  Vec          mask;

  PetscFunctionBeginUser;
  PetscCall(SolBodyCreate(PETSC_COMM_WORLD, &body));
  PetscCall(SolBodySetOptionsPrefix(body, "surface_"));
  PetscCall(SolBodySetFromOptions(body));
  PetscCall(SolProjectorAddBody(bench->projector, body));
  PetscCall(SolProjectorCreatePointVec(bench->projector, 1, &mask, NULL));
  PetscCall(SolProjectorGetMask(bench->projector, mask));
  PetscCall(VecDestroy(&mask));
  PetscCall(SolProjectorRemoveBody(bench->projector, body));
  PetscCall(SolBodyDestroy(&body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Regrid(void *context)
{
  const Bench *bench = context;

  return SolRegrid(bench->coarse, bench->coarse_in, bench->dm, bench->out, SOL_REGRID_SOLENOIDAL);
}

static PetscErrorCode CreateCoarse(PetscInt n, Bench *bench)
{
  PetscFunctionBeginUser;
  PetscCall(CreateDM(STAG_HOST, 3, n, PETSC_FALSE, &bench->coarse));
  PetscCall(DMStagSetUniformCoordinatesProduct(bench->coarse, 0, 1, 0, 1, 0, 1));
  PetscCall(DMStagSetUniformCoordinatesProduct(bench->dm, 0, 1, 0, 1, 0, 1));
  PetscCall(DMCreateGlobalVector(bench->coarse, &bench->coarse_in));
  PetscCall(VecSetRandom(bench->coarse_in, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each component is a sum of waves along the other two axes, down to a length of nine steps. On one rank. */
static PetscErrorCode FillMeasured(PetscInt n, Vec in)
{
  unsigned short seed[3] = {1, 2, 3};
  PetscScalar   *u, *waves;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(n, &waves));
  for (PetscInt i = 0; i < n; i++)
    for (int wave = 0; wave < 4; wave++) waves[i] += pow(0.5, wave) * sin(0.09 * (1 << wave) * i + wave);
  PetscCall(VecGetArray(in, &u));
  for (PetscInt p = 0; p < n * n * n; p++) {
    const PetscInt at[3] = {p % n, p / n % n, p / n / n};

    for (int c = 0; c < 3; c++)
      u[3 * p + c] = waves[at[(c + 1) % 3]] + waves[at[(c + 2) % 3]] + 0.1 * sqrt(12) * (erand48(seed) - 0.5);
  }
  PetscCall(VecRestoreArray(in, &u));
  PetscCall(PetscFree(waves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const hosts[] = {"dmda", "stag", "petibm"};
  PetscInt          n = 64, dim = 3, host = DMDA_HOST, coarse = 0;
  PetscBool         periodic = PETSC_FALSE, at_rest = PETSC_FALSE, mark = PETSC_FALSE, pores = PETSC_FALSE,
            marking = PETSC_FALSE, level_set, measured;
  PetscReal time;
  Bench     bench = {0};
  DM        dm;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-impulse", &bench.impulse, NULL));
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-host", hosts, 3, &host, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-periodic", &periodic, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-at_rest", &at_rest, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-surface_file", &mark));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-pores", &pores, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-marking", &marking, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-step", &bench.step, NULL));
  PetscCall(CreateDM(host, dim, n, periodic, &dm));
  PetscCall(DMCreateGlobalVector(dm, &bench.in));
  PetscCall(VecDuplicate(bench.in, &bench.out));
  if (!at_rest) PetscCall(VecSetRandom(bench.in, NULL));
  PetscCall(CreateProjector(dm, dim, n + (host != DMDA_HOST), &bench.projector));
  if (pores) PetscCall(AddPores(bench.projector, n));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-level_set", &level_set));
  if (level_set) PetscCall(AddLevelSet(&bench, n, host));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-measured", &measured));
  if (measured) PetscCall(FillMeasured(n, bench.in));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-regrid_from", &coarse, NULL));
  bench.dm = dm;
  if (coarse) PetscCall(CreateCoarse(coarse, &bench));

  PetscCall(BestTime(coarse ? Regrid : mark ? Mark : marking ? Follow : Apply, &bench, &time));
  PetscCall(ReportProjector(bench.projector, time));

  PetscCall(SolProjectorDestroy(&bench.projector));
  PetscCall(VecDestroy(&bench.level_set));
  PetscCall(VecDestroy(&bench.in));
  PetscCall(VecDestroy(&bench.out));
  PetscCall(VecDestroy(&bench.coarse_in));
  PetscCall(DMDestroy(&bench.coarse));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}

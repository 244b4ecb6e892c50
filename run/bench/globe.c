/* Times SolProjectorApply() on a random field at nodes from pole to pole, n steps of latitude by 2 n of longitude.

     globe -n 720 [-continents] [projector options, no prefix]

   Without -geometry lonlat, the same nodes are a Cartesian box. */
#include <petscdmda.h>

#include "bench.h"

typedef struct {
  SolProjector projector;
  Vec          in, out;
} Bench;

/* Land is where a sum of plane waves through the sphere is high: ragged coasts, islands and lakes. So is the far south.
 */
static PetscReal Height(PetscReal lon, PetscReal lat)
{
  const PetscReal point[3] = {cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)};
  unsigned short  seed[3]  = {1, 2, 3};
  PetscReal       height   = lat < -1.2 ? 2 : -0.35;

  for (int wave = 0; wave < 24; wave++) {
    const PetscReal number = 3 * pow(1.2, wave);
    PetscReal       phase  = 2 * PETSC_PI * erand48(seed);

    for (int d = 0; d < 3; d++) phase += number * (2 * erand48(seed) - 1) * point[d];
    height += 2 * sin(phase) / number;
  }
  return height;
}

static PetscErrorCode AddContinents(SolProjector projector, PetscInt n)
{
  SolBlock     points;
  Vec          mask;
  PetscScalar *land;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreatePointVec(projector, 1, &mask, &points));
  PetscCall(VecGetArray(mask, &land));
  for (PetscInt p = 0; p < SolVolume(points.count); p++) {
    const PetscInt i = points.start[0] + p % points.count[0], j = points.start[1] + p / points.count[0];

    land[p] = Height(PETSC_PI * i / n, PETSC_PI * j / n - PETSC_PI / 2) > 0;
  }
  PetscCall(VecRestoreArray(mask, &land));
  PetscCall(SolProjectorSetMask(projector, mask));
  PetscCall(SolProjectorSetMaskVelocity(projector, 0, 0, 0));
  PetscCall(VecDestroy(&mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *context)
{
  const Bench *bench = context;

  return SolProjectorApply(bench->projector, bench->in, bench->out);
}

int main(int argc, char **argv)
{
  PetscInt  n = 720;
  PetscBool continents;
  PetscReal time;
  Bench     bench;
  DM        dm;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-continents", &continents));
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, 2 * n, n + 1,
                         PETSC_DECIDE, PETSC_DECIDE, 2, 1, NULL, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASetUniformCoordinates(dm, 0, 360 - 180.0 / n, -90, 90, 0, 0));
  PetscCall(DMCreateGlobalVector(dm, &bench.in));
  PetscCall(VecDuplicate(bench.in, &bench.out));
  PetscCall(VecSetRandom(bench.in, NULL));
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &bench.projector));
  PetscCall(SolProjectorSetOptionsPrefix(bench.projector, NULL));
  PetscCall(SolProjectorSetDM(bench.projector, dm));
  PetscCall(SolProjectorSetFromOptions(bench.projector));
  if (continents) PetscCall(AddContinents(bench.projector, n));

  PetscCall(BestTime(Apply, &bench, &time));
  PetscCall(ReportProjector(bench.projector, time));

  PetscCall(SolProjectorDestroy(&bench.projector));
  PetscCall(VecDestroy(&bench.in));
  PetscCall(VecDestroy(&bench.out));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}

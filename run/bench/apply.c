/* Times SolProjectorApply() on a random field in the unit cube, as a host code would call it.

     apply -n 128 [-periodic] [-host dmda|stag|petibm] [-at_rest] [projector options, no prefix]

   With -surface_file (and a body's other options) it times loading that body and finding its mask instead. */
#include <petscdmcomposite.h>
#include <petscdmda.h>
#include <petscdmstag.h>

#include "bench.h"

enum { DMDA_HOST, STAG_HOST, PETIBM_HOST };

typedef struct {
  SolProjector projector;
  Vec          in, out;
} Bench;

static PetscErrorCode CreateArray(DMBoundaryType b, const PetscInt n[3], PetscInt dof, DM *dm)
{
  PetscFunctionBeginUser;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, b, b, b, DMDA_STENCIL_STAR, n[0], n[1], n[2], PETSC_DECIDE, PETSC_DECIDE,
                         PETSC_DECIDE, dof, 1, NULL, NULL, NULL, dm));
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateDM(PetscInt host, PetscInt n, PetscBool periodic, DM *dm)
{
  const DMBoundaryType b = periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;

  PetscFunctionBeginUser;
  if (host == DMDA_HOST) PetscCall(CreateArray(b, (PetscInt[]){n, n, n}, 3, dm));
  else if (host == STAG_HOST)
    PetscCall(DMStagCreate3d(PETSC_COMM_WORLD, b, b, b, n, n, n, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 0, 0, 1, 0,
                             DMSTAG_STENCIL_STAR, 1, NULL, NULL, NULL, dm));
  else PetscCall(DMCompositeCreate(PETSC_COMM_WORLD, dm));
  for (PetscInt c = 0; c < 3 && host == PETIBM_HOST; c++) {
    PetscInt size[3] = {n, n, n};
    DM       part;

    size[c] -= !periodic;
    PetscCall(CreateArray(b, size, 1, &part));
    PetscCall(DMCompositeAddDM(*dm, part));
    PetscCall(DMDestroy(&part));
  }
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProjector(DM dm, PetscInt vertices, SolProjector *projector)
{
  PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, projector));
  PetscCall(SolProjectorSetOptionsPrefix(*projector, NULL));
  PetscCall(SolProjectorSetDM(*projector, dm));
  PetscCall(PetscMalloc1(vertices, &x));
  for (PetscInt i = 0; i < vertices; i++) x[i] = (PetscReal)i / (PetscReal)(vertices - 1);
  for (PetscInt d = 0; d < 3; d++) PetscCall(SolProjectorSetCoordinates(*projector, d, vertices, x));
  PetscCall(PetscFree(x));
  PetscCall(SolProjectorSetFromOptions(*projector));
  PetscCall(SolProjectorSetUp(*projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *context)
{
  const Bench *bench = context;

  return SolProjectorApply(bench->projector, bench->in, bench->out);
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

int main(int argc, char **argv)
{
  const char *const hosts[] = {"dmda", "stag", "petibm"};
  PetscInt          n = 64, host = DMDA_HOST;
  PetscBool         periodic = PETSC_FALSE, at_rest = PETSC_FALSE, mark = PETSC_FALSE;
  PetscReal         setup, time, iterations;
  Bench             bench;
  DM                dm;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-host", hosts, 3, &host, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-periodic", &periodic, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-at_rest", &at_rest, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-surface_file", &mark));
  PetscCall(CreateDM(host, n, periodic, &dm));
  PetscCall(DMCreateGlobalVector(dm, &bench.in));
  PetscCall(VecDuplicate(bench.in, &bench.out));
  if (!at_rest) PetscCall(VecSetRandom(bench.in, NULL));
  PetscCall(CreateProjector(dm, n + (host != DMDA_HOST), &bench.projector));

  PetscCall(BestTime(mark ? Mark : Apply, &bench, &time));
  PetscCall(SolProjectorGetStatistic(bench.projector, SOL_STAT_TIME_SETUP, &setup));
  PetscCall(SolProjectorGetStatistic(bench.projector, SOL_STAT_ITERATIONS, &iterations));
  PetscCall(Report(setup, time, iterations));

  PetscCall(SolProjectorDestroy(&bench.projector));
  PetscCall(VecDestroy(&bench.in));
  PetscCall(VecDestroy(&bench.out));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}

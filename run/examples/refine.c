/* Restarts a channel flow on a finer grid. The field on the coarse DMStag is solenoidal, and so is the refined one,
   before any projection. Run: mpiexec -n 3 ./refine */
#include <petscdmstag.h>
#include <solenoid.h>

/* A periodic channel, 2 pi long, whose cells are thinnest at its walls y = -1 and y = 1. */
static PetscErrorCode CreateChannel(PetscInt nx, PetscInt ny, DM *dm)
{
  PetscScalar **x, **y;
  PetscInt      start, count, low, center;

  PetscFunctionBeginUser;
  PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_NONE, nx, ny, PETSC_DECIDE, PETSC_DECIDE,
                           0, 1, 0, DMSTAG_STENCIL_BOX, 1, NULL, NULL, dm));
  PetscCall(DMSetUp(*dm));
  PetscCall(DMStagSetUniformCoordinatesProduct(*dm, 0, 2 * PETSC_PI, -1, 1, 0, 0));
  PetscCall(DMStagGetProductCoordinateLocationSlot(*dm, DMSTAG_LEFT, &low));
  PetscCall(DMStagGetProductCoordinateLocationSlot(*dm, DMSTAG_ELEMENT, &center));
  PetscCall(DMStagGetGhostCorners(*dm, NULL, &start, NULL, NULL, &count, NULL));
  PetscCall(DMStagGetProductCoordinateArrays(*dm, &x, &y, NULL));
  for (PetscInt j = start; j < start + count; j++) {
    y[j][low]    = tanh(2 * (2.0 * j / ny - 1)) / tanh(2);
    y[j][center] = (y[j][low] + tanh(2 * (2.0 * (j + 1) / ny - 1)) / tanh(2)) / 2;
  }
  PetscCall(DMStagRestoreProductCoordinateArrays(*dm, &x, &y, NULL));
  PetscFunctionReturn(0);
}

/* Projects u if asked, and gives its largest divergence. */
static PetscErrorCode Measure(DM dm, Vec u, PetscBool project, PetscReal *largest)
{
  SolProjector projector;
  Vec          divergence;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &projector));
  PetscCall(SolProjectorSetDM(projector, dm));
  PetscCall(SolProjectorSetMethod(projector, SOL_METHOD_EXACT));
  if (project) PetscCall(SolProjectorApply(projector, u, u));
  PetscCall(SolProjectorCreatePointVec(projector, 1, &divergence, NULL));
  PetscCall(SolProjectorDivergence(projector, u, divergence));
  PetscCall(VecNorm(divergence, NORM_INFINITY, largest));
  PetscCall(VecDestroy(&divergence));
  PetscCall(SolProjectorDestroy(&projector));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  DM        coarse, fine;
  Vec       coarse_u, fine_u;
  PetscReal divergence[2], speed;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(CreateChannel(16, 24, &coarse));
  PetscCall(DMCreateGlobalVector(coarse, &coarse_u));
  PetscCall(VecSetRandom(coarse_u, NULL));
  PetscCall(Measure(coarse, coarse_u, PETSC_TRUE, &divergence[0]));

  PetscCall(CreateChannel(40, 72, &fine));
  PetscCall(DMCreateGlobalVector(fine, &fine_u));
  PetscCall(SolRegrid(coarse, coarse_u, fine, fine_u, SOL_REGRID_SOLENOIDAL));

  PetscCall(Measure(fine, fine_u, PETSC_FALSE, &divergence[1]));
  PetscCall(VecNorm(fine_u, NORM_INFINITY, &speed));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "divergence %.2e on the coarse grid, %.2e on the fine; top speed %.3f\n",
                        divergence[0], divergence[1], speed));
  PetscCall(VecDestroy(&coarse_u));
  PetscCall(VecDestroy(&fine_u));
  PetscCall(DMDestroy(&coarse));
  PetscCall(DMDestroy(&fine));
  PetscCall(PetscFinalize());
  return 0;
}

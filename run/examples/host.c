/* The least that a host code does: make a random field in a walled box divergence-free.

     make host && mpiexec -n 2 ./host -sol_bc_x open -sol_ksp_monitor */
#include <petscdmda.h>
#include <solenoid.h>

int main(int argc, char **argv)
{
  DM           dm;
  Vec          velocity;
  SolProjector projector;
  PetscReal    before, after;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, 64, 64, PETSC_DECIDE,
                         PETSC_DECIDE, 2, 1, NULL, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASetUniformCoordinates(dm, 0, 1, 0, 1, 0, 0));
  PetscCall(DMCreateGlobalVector(dm, &velocity));
  PetscCall(VecSetRandom(velocity, NULL));

  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &projector));
  PetscCall(SolProjectorSetDM(projector, dm));
  PetscCall(SolProjectorSetMethod(projector, SOL_METHOD_EXACT));
  PetscCall(SolProjectorSetMeasure(projector, PETSC_TRUE));
  PetscCall(SolProjectorSetFromOptions(projector));
  PetscCall(SolProjectorApply(projector, velocity, velocity));
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_DIVERGENCE_BEFORE, &before));
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_DIVERGENCE_AFTER, &after));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "divergence %.3e -> %.3e\n", before, after));

  PetscCall(SolProjectorDestroy(&projector));
  PetscCall(VecDestroy(&velocity));
  PetscCall(DMDestroy(&dm));
  return PetscFinalize();
}

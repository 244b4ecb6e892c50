// A C++ host under CMake: a field in a std::vector, in a walled unit square. See CMakeLists.txt.
#include <solenoid.h>

#include <cmath>
#include <vector>

int main(int argc, char **argv)
{
  const PetscInt      n = 32, size[] = {n, n};
  std::vector<double> x, velocity;
  SolProjector        projector;
  PetscReal           energy;

  for (int i = 0; i < n; i++) x.push_back(i / (n - 1.0));
  for (double y : x)
    for (double at : x) velocity.insert(velocity.end(), {std::sin(3 * at + y), at * y});

  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  PetscCall(SolProjectorCreate(PETSC_COMM_SELF, &projector));
  for (int axis = 0; axis < 2; axis++) PetscCall(SolProjectorSetCoordinates(projector, axis, n, x.data()));
  PetscCall(SolProjectorSetMethod(projector, SOL_METHOD_EXACT));
  PetscCall(SolProjectorSetMeasure(projector, PETSC_TRUE));
  PetscCall(SolProjectorApplyArray(projector, 2, size, velocity.data(), velocity.data()));
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_KINETIC_ENERGY, &energy));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "energy %.12f\n", energy));
  PetscCall(SolProjectorDestroy(&projector));
  return PetscFinalize();
}

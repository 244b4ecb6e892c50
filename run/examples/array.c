/* A host with a plain array: each rank holds some rows of a field in a walled unit square.

     make array && mpiexec -n 2 ./array

   dmda.F90, vector.cxx, dmda.py and ndarray.py project the same field, and print the same line. */
#include <solenoid.h>

enum { N = 32 };

int main(int argc, char **argv)
{
  static double velocity[N][N][2], x[N];
  SolProjector  projector;
  PetscReal     energy;
  int           rank, ranks;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  const int first = N * rank / ranks, rows = N * (rank + 1) / ranks - first;

  for (int i = 0; i < N; i++) x[i] = i / (N - 1.0);
  for (int j = 0; j < rows; j++)
    for (int i = 0; i < N; i++) {
      velocity[j][i][0] = sin(3 * x[i] + x[first + j]);
      velocity[j][i][1] = x[i] * x[first + j];
    }

  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &projector));
  for (int axis = 0; axis < 2; axis++) PetscCall(SolProjectorSetCoordinates(projector, axis, N, x));
  PetscCall(SolProjectorSetMethod(projector, SOL_METHOD_EXACT));
  PetscCall(SolProjectorSetMeasure(projector, PETSC_TRUE));
  PetscCall(SolProjectorSetFromOptions(projector));
  PetscCall(SolProjectorApplyArray(projector, 2, (PetscInt[]){N, rows}, (double *)velocity, (double *)velocity));
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_KINETIC_ENERGY, &energy));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "energy %.12f\n", energy));
  PetscCall(SolProjectorDestroy(&projector));
  return PetscFinalize();
}

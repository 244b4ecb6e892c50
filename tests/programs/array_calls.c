/* SolProjectorApplyArray() on two ranks: what it keeps between calls, and what it refuses. */
#include "base/base.h"

enum { N = 8, VALUES = 2 * N * N };

#define Expect(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Expected %s", #condition)

/* The second rank has no rows, and no array. */
static PetscErrorCode CheckOneHolder(SolProjector projector, int rank, const double in[], double out[])
{
  const PetscInt size[] = {N, rank ? 0 : N};
  double         same[VALUES];
  PetscReal      setup[2];

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(same, in, VALUES));
  PetscCall(SolProjectorApplyArray(projector, 2, size, rank ? NULL : in, rank ? NULL : out));
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_TIME_SETUP, &setup[0]));
  PetscCall(SolProjectorApplyArray(projector, 2, size, rank ? NULL : same, rank ? NULL : same));
  PetscCall(SolProjectorGetStatistic(projector, SOL_STAT_TIME_SETUP, &setup[1]));
  Expect(setup[0] == setup[1]);
  for (int i = 0; i < VALUES && !rank; i++) Expect(same[i] == out[i] && out[i] != in[i]);
  PetscCallMPI(MPI_Bcast(out, VALUES, MPI_DOUBLE, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Another cut of the same grid keeps the coordinates, and so the result. */
static PetscErrorCode CheckHalves(SolProjector projector, int rank, const double in[], const double whole[])
{
  const PetscInt half[] = {N, N / 2}, first = rank * VALUES / 2;
  double         out[VALUES];

  PetscFunctionBeginUser;
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  Expect(SolProjectorApplyArray(projector, 4, half, in, out) == PETSC_ERR_ARG_OUTOFRANGE);
  Expect(SolProjectorApplyArray(projector, 2, (PetscInt[]){N - rank, N / 2}, in, out) == PETSC_ERR_ARG_SIZ);
  Expect(SolProjectorApplyArray(projector, 2, (PetscInt[]){N, N - 9 * rank}, in, out) == PETSC_ERR_ARG_SIZ);
  Expect(SolProjectorApplyArray(projector, 2, (PetscInt[]){N - 1, N / 2}, in, out) == PETSC_ERR_ARG_SIZ);
  Expect(SolProjectorApplyArray(projector, 2, half, rank ? NULL : in, out) == PETSC_ERR_ARG_NULL);
  Expect(SolProjectorApplyArray(projector, 2, half, rank ? out : in, out) == PETSC_ERR_ARG_WRONG);
  PetscCall(PetscPopErrorHandler());
  PetscCall(SolProjectorApplyArray(projector, 2, half, in + first, out));
  for (int i = 0; i < VALUES / 2; i++) Expect(fabs(out[i] - whole[first + i]) < 1e-10);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  double       in[VALUES], whole[VALUES], x[N];
  SolProjector projector;
  int          rank;

  for (int i = 0; i < VALUES; i++) in[i] = sin(i * i);
  for (int i = 0; i < N; i++) x[i] = i + 0.1 * i * i;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &projector));
  PetscCall(SolProjectorSetCoordinates(projector, 0, N, x));
  PetscCall(CheckOneHolder(projector, rank, in, whole));
  PetscCall(CheckHalves(projector, rank, in, whole));
  PetscCall(SolProjectorDestroy(&projector));
  return PetscFinalize();
}

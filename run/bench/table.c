/* Times the reading of a file, from its path to a field on its grid.

     table -input field.csv */
#include "bench.h"
#include "io/io.h"

static PetscErrorCode Read(void *path)
{
  SolData *data;

  PetscFunctionBeginUser;
  PetscCall(SolDataRead(PETSC_COMM_WORLD, path, &(SolReadOptions){0}, &data));
  PetscCall(SolDataDestroy(&data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  char   path[PETSC_MAX_PATH_LEN] = "";
  double time;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-input", path, sizeof(path), NULL));
  PetscCall(BestTime(Read, path, &time));
  PetscCall(Report(0, time, 0));
  PetscCall(PetscFinalize());
  return 0;
}

/* Writes fields with PETSc's own viewers, into the working folder; see tests/test_petsc_files.py.
   Field c at time t is 1000 t + 100 c + i + 7 j + 40 k, on a grid from (1, 2, 3) with steps (0.5, 0.25, 2). */
#include <petscdmda.h>
#include <petscviewerhdf5.h>

#include "base/compat.h"

static PetscErrorCode Fill(DM da, Vec vec)
{
  DMDALocalInfo box;
  PetscScalar  *values, *at;

  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(da, &box));
  PetscCall(VecGetArray(vec, &values));
  at = values;
  for (PetscInt k = box.zs; k < box.zs + box.zm; k++)
    for (PetscInt j = box.ys; j < box.ys + box.ym; j++)
      for (PetscInt i = box.xs; i < box.xs + box.xm; i++)
        for (PetscInt c = 0; c < box.dof; c++) *at++ = (PetscScalar)(100 * c + i + 7 * j + 40 * k);
  PetscCall(VecRestoreArray(vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Open(const char stem[], const char ending[], PetscViewerType type, PetscViewer *viewer)
{
  char name[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%s%s", stem, ending));
  PetscCall(PetscViewerCreate(PETSC_COMM_WORLD, viewer));
  PetscCall(PetscViewerSetType(*viewer, type));
  PetscCall(PetscViewerFileSetMode(*viewer, FILE_MODE_WRITE));
  PetscCall(PetscViewerFileSetName(*viewer, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const char stem[], const char ending[], PetscViewerType type, DM da, Vec vec, int frames)
{
  PetscViewer viewer;

  PetscFunctionBegin;
  PetscCall(Open(stem, ending, type, &viewer));
  if (da) PetscCall(DMView(da, viewer));
  for (int t = 0; t < frames; t++) {
    if (t) PetscCall(VecShift(vec, 1000));
    PetscCall(VecView(vec, viewer));
  }
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(VecShift(vec, -1000.0 * (frames - 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewHdf5(const char stem[], DM da, Vec vec)
{
  PetscFunctionBegin;
#if defined(PETSC_HAVE_HDF5)
  PetscViewer viewer;
  Vec         coordinates;

  PetscCall(Open(stem, ".h5", PETSCVIEWERHDF5, &viewer));
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecView(coordinates, viewer));
  PetscCall(PetscViewerHDF5PushTimestepping(viewer));
  for (int t = 0; t < 4; t++) {
    PetscCall(PetscViewerHDF5SetTimestep(viewer, t));
    PetscCall(VecView(vec, viewer));
    PetscCall(VecShift(vec, 1000));
  }
  PetscCall(PetscViewerDestroy(&viewer));
#endif
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The fields and the Vec have names only where there is a pressure too. */
static PetscErrorCode Write(const char stem[], PetscInt dim, PetscInt dof)
{
  PetscMPIInt ranks;
  DM          da;
  Vec         vec;

  PetscFunctionBegin;
  PetscCall(DMDACreate(PETSC_COMM_WORLD, &da));
  PetscCall(DMSetDimension(da, dim));
  PetscCall(DMDASetSizes(da, 6, 5, dim == 3 ? 4 : 1));
  PetscCall(DMDASetDof(da, dof));
  PetscCall(DMDASetStencilWidth(da, 1));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, 1, 3.5, 2, 3, 3, 9));
  for (PetscInt c = 0; c < dof && dof > dim; c++) PetscCall(DMDASetFieldName(da, c, (char[]){"uvwp"[c], '\0'}));
  PetscCall(DMCreateGlobalVector(da, &vec));
  if (dof > dim) PetscCall(PetscObjectSetName((PetscObject)vec, "X"));
  PetscCall(Fill(da, vec));
  /* On several ranks a debugging PETSc 3.25 hangs in the binary DMView(). */
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  if (ranks == 1) PetscCall(View(stem, "_dm.bin", PETSCVIEWERBINARY, da, vec, 2));
  else {
    PetscCall(View(stem, ".vtr", PETSCVIEWERVTK, NULL, vec, 1));
    PetscCall(View(stem, ".vts", PETSCVIEWERVTK, NULL, vec, 1));
    PetscCall(View(stem, ".bin", PETSCVIEWERBINARY, NULL, vec, 2));
    PetscCall(ViewHdf5(stem, da, vec));
  }
  PetscCall(VecDestroy(&vec));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(Write("plane", 2, 2));
  PetscCall(Write("box", 3, 3));
  PetscCall(Write("flow", 3, 4));
  PetscCall(PetscFinalize());
  return 0;
}

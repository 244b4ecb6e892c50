/* What a restart on another grid takes from a PetIBM solution besides its velocity and time. */
#include "io/hdf5/output.h"

typedef struct {
  const char  *path;
  SolData     *data;
  PetscScalar *pressure;
  PetscInt     forces;
  int          found;
} State;

/* Reads this rank's cells. */
static PetscErrorCode ReadPressure(SolHdf5 *file, void *context)
{
  State         *state   = context;
  const SolBlock box     = SolDataBlock(state->data, -1);
  const int      dim     = (int)state->data->dim;
  const hid_t    dataset = H5Dopen2(file->id, "p", H5P_DEFAULT), space = H5Dget_space(dataset);
  hsize_t        shape[H5S_MAX_RANK], start[3], count[3];
  int            fits                      = H5Sget_simple_extent_dims(space, shape, NULL) == dim;
  char           reason[SOL_REASON_LENGTH] = "";

  PetscFunctionBegin;
  state->found = dataset >= 0;
  for (int axis = 0; axis < dim; axis++) {
    fits                  = fits && shape[dim - 1 - axis] == (hsize_t)box.size[axis];
    start[dim - 1 - axis] = box.start[axis];
    count[dim - 1 - axis] = box.count[axis];
  }
  const hid_t memory = H5Screate_simple(dim, count, NULL);

  if (fits && SolVolume(box.count) &&
      SolHdf5Succeeded(H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL), reason))
    (void)SolHdf5Succeeded(H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, state->pressure), reason);
  SolHdf5Release(memory, space, dataset);
  SolFileCheck(fits || !state->found, "%s: /p does not have one value per cell, so it cannot move to another grid",
               file->name);
  SolFileCheck(!reason[0], "%s: cannot read /p: %s", file->name, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OpenForPressure(void *context)
{
  return SolHdf5With(((State *)context)->path, ReadPressure, context);
}

PetscErrorCode SolPetibmReadPressure(const char path[], SolData *data)
{
  State state = {.path = path, .data = data};

  PetscFunctionBegin;
  PetscCall(SolDataCreatePointVec(data, 1, &data->pressure));
  PetscCall(VecGetArray(data->pressure, &state.pressure));
  const PetscErrorCode code = SolTogether(data->comm, OpenForPressure, &state);

  PetscCall(VecRestoreArray(data->pressure, &state.pressure));
  PetscCall(code);
  if (!state.found) PetscCall(VecDestroy(&data->pressure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountForces(SolHdf5 *file, void *context)
{
  const hid_t    dataset = H5Dopen2(file->id, "force", H5P_DEFAULT), space = H5Dget_space(dataset);
  const hssize_t n = H5Sget_simple_extent_npoints(space);

  ((State *)context)->forces = n > 0 && n < PETSC_MAX_INT ? (PetscInt)n : 0;
  SolHdf5Release(space, dataset);
  return PETSC_SUCCESS;
}

static PetscErrorCode OpenForForces(void *context)
{
  return SolHdf5With(((State *)context)->path, CountForces, context);
}

PetscErrorCode SolPetibmCountForces(MPI_Comm comm, const char path[], PetscInt *n)
{
  State state = {.path = path};

  PetscFunctionBegin;
  PetscCall(SolTogether(comm, OpenForForces, &state));
  *n = state.forces;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A 2D velocity as viewers want it: vectors of three components at the points. ParaView's Xdmf3 reader evaluates
   no function of datasets, so a staggered field's means are stored, and a virtual dataset adds the third component. */
#include "io/field/prepare.h"
#include "io/hdf5/output.h"

PetscErrorCode SolHdf5CreateMeans(const SolData *data, Vec *means)
{
  const PetscBool    wraps[3] = {SolDataWraps(data, 0), SolDataWraps(data, 1), PETSC_FALSE};
  const PetscInt     n        = SolDataOwned(data, -1);
  const PetscScalar *faces;
  PetscScalar       *component, *both;

  PetscFunctionBegin;
  *means = NULL;
  if (data->dim == 3 || data->location == SOL_LOCATION_NODES) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCreateMPI(data->comm, 2 * n, PETSC_DETERMINE, means));
  PetscCall(PetscMalloc1(n, &component));
  PetscCall(VecGetArrayRead(data->velocity, &faces));
  PetscCall(VecGetArrayWrite(*means, &both));
  for (PetscInt c = 0; c < 2; c++) {
    PetscCall(SolDataInterpolate(data, c, data->spare ? NULL : faces + SolDataBlock(data, c).offset, wraps, data, -1,
                                 component));
    for (PetscInt i = 0; i < n; i++) both[2 * i + c] = component[i];
  }
  PetscCall(VecRestoreArrayWrite(*means, &both));
  PetscCall(VecRestoreArrayRead(data->velocity, &faces));
  PetscCall(PetscFree(component));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shows a dataset as the components from `first` on. */
static void Map(SolDraft *draft, hid_t properties, hid_t space, const SolDataset *dataset, hsize_t first)
{
  const hid_t source = H5Screate_simple(dataset->rank, dataset->shape, NULL);

  (void)H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){0, 0, first}, NULL, dataset->shape, NULL);
  (void)SolHdf5Succeeded(H5Pset_virtual(properties, space, ".", dataset->path, source), draft->reason);
  SolHdf5Release(source);
}

/* Without a carried component nothing is mapped to the third, and it reads as zero. */
void SolDraftVectors(SolDraft *draft, const SolOutput *output)
{
  const SolData *data = output->data;

  if (data->dim == 3) return;
  const hid_t space      = H5Screate_simple(3, (hsize_t[]){SolDataSize(data, 1), SolDataSize(data, 0), 3}, NULL);
  const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);

  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
    if (dataset->dof == 2 && !dataset->extended) Map(draft, properties, space, dataset, 0);
    if (dataset->vec == data->carried) Map(draft, properties, space, dataset, 2);
  }
  SolDraftZeros(draft, SOL_VECTORS, space, properties);
  SolHdf5Release(properties, space);
}

/* A 2D velocity as viewers want it: vectors of three components at the points. ParaView's Xdmf3 reader evaluates
   no function of datasets, so a staggered field's means are stored, and a virtual dataset adds the third component. */
#include "io/field/layout.h"
#include "io/hdf5/output.h"

PetscErrorCode SolHdf5CreateMeans(const SolData *data, Vec *means)
{
  SolData *centres;

  PetscFunctionBegin;
  *means = NULL;
  if (data->dim == 3 || data->location == SOL_LOCATION_NODES) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolDataCreateCentres(data, &centres));
  PetscCall(SolDataChangeLayout(data, centres));
  *means            = centres->velocity;
  centres->velocity = NULL;
  PetscCall(SolDataDestroy(&centres));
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

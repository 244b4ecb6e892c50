/* What PetIBM restarts from besides the velocity: every other dataset and attribute of the source solution. */
#include "io/hdf5/output.h"

/* Variable-length values are read as pointers to memory that HDF5 allocates. */
static herr_t CopyAttribute(hid_t source, const char name[], const H5A_info_t *info, void *target)
{
  const hid_t old = H5Aopen(source, name, H5P_DEFAULT), stored = H5Aget_type(old), type = H5Tcopy(stored);
  const hid_t space = H5Aget_space(old);
  const hid_t new   = H5Acreate2(*(hid_t *)target, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  char *values      = NULL;
  int   copied      = 0;

  if (new >= 0 && !PetscCalloc1(H5Sget_simple_extent_npoints(space) * H5Tget_size(type) + 1, &values) &&
      H5Aread(old, type, values) >= 0) {
    copied = H5Awrite(new, type, values) >= 0;
    (void)H5Dvlen_reclaim(type, space, H5P_DEFAULT, values);
  }
  SolHdf5Release(new, space, type, stored, old);
  return PetscFree(values) || !copied ? -1 : 0;
}

static void CopyAttributes(hid_t source, const char path[], SolDraft *draft)
{
  hid_t target = H5Oopen(draft->id, path, H5P_DEFAULT);

  (void)SolHdf5Succeeded(
      H5Aiterate_by_name(source, path, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, CopyAttribute, &target, H5P_DEFAULT),
      draft->reason);
  SolHdf5Release(target);
}

static herr_t CopyLink(hid_t source, const char name[], const H5L_info_t *link, hid_t target)
{
  char        value[2 * PETSC_MAX_PATH_LEN] = "";
  const char *file, *object;

  if (link->type == H5L_TYPE_HARD) return H5Ocopy(source, name, target, name, H5P_DEFAULT, H5P_DEFAULT);
  if (link->u.val_size >= sizeof(value) || H5Lget_val(source, name, value, sizeof(value), H5P_DEFAULT) < 0) return -1;
  if (link->type == H5L_TYPE_SOFT) return H5Lcreate_soft(value, target, name, H5P_DEFAULT, H5P_DEFAULT);
  if (H5Lunpack_elink_val(value, link->u.val_size, NULL, &file, &object) < 0) return -1;
  return H5Lcreate_external(file, object, target, name, H5P_DEFAULT, H5P_DEFAULT);
}

/* The draft already has the new velocity and our own group. The velocity takes the attributes of the old. */
static herr_t CopyMember(hid_t source, const char name[], const H5L_info_t *link, void *context)
{
  SolDraft *draft = context;

  if (H5Lexists(draft->id, name, H5P_DEFAULT) <= 0)
    (void)SolHdf5Succeeded(CopyLink(source, name, link, draft->id), draft->reason);
  else if (strcmp(name, "solenoid") != 0) CopyAttributes(source, name, draft);
  return 0;
}

typedef struct {
  const SolOutput *output;
  SolDraft        *draft;
} Copy;

static PetscErrorCode CopySolution(SolHdf5 *source, void *context)
{
  const Copy *copy = context;

  PetscFunctionBegin;
  PetscCall(SolHdf5List(source));
  for (PetscInt c = 0; c < copy->output->data->dim; c++) {
    const SolDataset *new = &copy->output->datasets[c];
    const SolEntry *old   = SolCatalogAt(&source->catalog, new->path + 1);
    int             same  = old && old->array.rank == new->rank;

    for (int i = 0; same && i < new->rank; i++) same = old->array.shape[i] == (PetscInt64) new->shape[i];
    SolFileCheck(same, "Cannot write %s as a copy of %s, whose %s is on another grid", copy->output->path, source->name,
                 new->path);
  }
  CopyAttributes(source->id, "/", copy->draft);
  (void)SolHdf5Succeeded(H5Literate(source->id, H5_INDEX_NAME, H5_ITER_INC, NULL, CopyMember, copy->draft),
                         copy->draft->reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddZeroPressure(const SolData *data, SolDraft *draft)
{
  const hsize_t shape[]    = {SolDataSize(data, 2), SolDataSize(data, 1), SolDataSize(data, 0)};
  const double  time       = 0;
  const hid_t   space      = H5Screate_simple((int)data->dim, shape + 3 - data->dim, NULL);
  const hid_t   properties = H5Pcreate(H5P_DATASET_CREATE);

  (void)H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
  (void)H5Pset_fill_time(properties, H5D_FILL_TIME_ALLOC);
  const hid_t dataset = H5Dcreate2(draft->id, "p", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, properties, H5P_DEFAULT);

  if (SolHdf5Succeeded(dataset, draft->reason)) SolDraftAttribute(draft, "p", "time", H5T_NATIVE_DOUBLE, &time);
  SolHdf5Release(dataset, properties, space);
}

PetscErrorCode SolPetibmComplete(const SolOutput *output, SolDraft *draft)
{
  PetscFunctionBegin;
  if (!output->options->petibm_source) AddZeroPressure(output->data, draft);
  else PetscCall(SolHdf5With(output->options->petibm_source, CopySolution, &(Copy){output, draft}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

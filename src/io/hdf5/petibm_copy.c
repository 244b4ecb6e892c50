/* What PetIBM restarts from besides the velocity: every other dataset and attribute of the source solution, and
   zeros for what that lacks. */
#include "io/hdf5/output.h"

/* Variable-length values are read as pointers to memory that HDF5 allocates. Scales are attached anew. */
static herr_t CopyAttribute(hid_t source, const char name[], const H5A_info_t *info, void *target)
{
  if (strcmp(name, "DIMENSION_LIST") == 0) return 0;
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

typedef struct {
  const SolOutput *output;
  SolDraft        *draft;
} Copy;

/* The pressure of an earlier pass refers to scales, and H5Ocopy() would break that reference. */
static void CopyPressure(hid_t source, SolDraft *draft)
{
  const hid_t bare = H5Pcreate(H5P_OBJECT_COPY);

  (void)H5Pset_copy_object(bare, H5O_COPY_WITHOUT_ATTR_FLAG);
  if (SolHdf5Succeeded(H5Ocopy(source, "p", draft->id, "p", bare, H5P_DEFAULT), draft->reason))
    CopyAttributes(source, "p", draft);
  SolHdf5Release(bare);
}

/* The new velocity takes the attributes of the old. What an earlier pass added is left behind. */
static herr_t CopyMember(hid_t source, const char name[], const H5L_info_t *link, void *context)
{
  const Copy *copy  = context;
  SolDraft   *draft = copy->draft;

  if (strcmp(name, "solenoid") == 0 || strcmp(name, "xdmf") == 0 || SolHdf5IsOurScale(source, name)) return 0;
  if (strcmp(name, "force") == 0 && copy->output->options->petibm_forces) return 0;
  if (H5Lexists(draft->id, name, H5P_DEFAULT) > 0) CopyAttributes(source, name, draft);
  else if (strcmp(name, "p") == 0) CopyPressure(source, draft);
  else (void)SolHdf5Succeeded(CopyLink(source, name, link, draft->id), draft->reason);
  return 0;
}

static PetscErrorCode CopySolution(SolHdf5 *source, void *context)
{
  const Copy *copy = context;

  PetscFunctionBegin;
  PetscCall(SolHdf5List(source));
  for (PetscInt c = 0; c < copy->output->data->dim; c++) {
    const SolDataset *new = &copy->output->datasets[c];
    const SolEntry *old   = SolCatalogAt(&source->catalog, 0, new->path + 1);
    int             same  = old && old->array.rank == new->rank;

    for (int i = 0; same && i < new->rank; i++) same = old->array.shape[i] == (PetscInt64) new->shape[i];
    SolFileCheck(same, "Cannot write %s as a copy of %s, whose %s is on another grid", copy->output->path, source->name,
                 new->path);
  }
  CopyAttributes(source->id, "/", copy->draft);
  (void)SolHdf5Succeeded(H5Literate(source->id, H5_INDEX_NAME, H5_ITER_INC, NULL, CopyMember, context),
                         copy->draft->reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddIfMissing(SolDraft *draft, const char path[], int rank, const hsize_t shape[])
{
  if (H5Lexists(draft->id, path, H5P_DEFAULT) > 0) return;
  const hid_t space = H5Screate_simple(rank, shape, NULL), properties = H5Pcreate(H5P_DATASET_CREATE);

  SolDraftZeros(draft, path, space, properties);
  SolHdf5Release(properties, space);
}

/* PetIBM reads all three terms of history whatever its time scheme. Zeros are what it starts from itself. */
PetscErrorCode SolPetibmComplete(const SolOutput *output, SolDraft *draft)
{
  static const char *const history[] = {"convection/0", "convection/1", "diffusion/0"};
  const SolData           *data      = output->data;
  const hsize_t            cells[]   = {SolDataSize(data, 2), SolDataSize(data, 1), SolDataSize(data, 0)};
  const hsize_t            forces    = output->options->petibm_forces;
  const double             time      = isfinite(data->provenance.time) ? data->provenance.time : 0;
  hsize_t                  values    = 0;

  PetscFunctionBegin;
  if (output->options->petibm_source)
    PetscCall(SolHdf5With(output->options->petibm_source, CopySolution, &(Copy){output, draft}));
  for (PetscInt c = 0; c < data->dim; c++) values += SolDataTotal(data, c);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(history); i++) AddIfMissing(draft, history[i], 1, &values);
  if (forces) AddIfMissing(draft, "force", 1, &forces);
  AddIfMissing(draft, "p", (int)data->dim, cells + 3 - data->dim);
  if (H5Aexists_by_name(draft->id, "p", "time", H5P_DEFAULT) <= 0)
    SolDraftAttribute(draft, "p", "time", H5T_NATIVE_DOUBLE, &time);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lays out an output file on one rank: groups, coordinates, attributes, and reserved space for the rest. A full
   disk shows here, before the ranks write together. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/geometry.h"
#include "io/hdf5/output.h"

static hid_t Create(SolDraft *draft, const char path[], hid_t type, hid_t space, hid_t properties)
{
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);

  (void)H5Pset_create_intermediate_group(links, 1);
  (void)H5Pset_obj_track_times(properties, 0); /* the same run gives the same bytes */
  const hid_t dataset = H5Dcreate2(draft->id, path, type, space, links, properties, H5P_DEFAULT);

  (void)SolHdf5Succeeded(dataset, draft->reason);
  SolHdf5Release(links);
  return dataset;
}

haddr_t SolDraftDataset(SolDraft *draft, const char path[], hid_t type, int rank, const hsize_t shape[],
                        const void *values)
{
  const hid_t space = H5Screate_simple(rank, shape, NULL), properties = H5Pcreate(H5P_DATASET_CREATE);

  (void)H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
  (void)H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  const hid_t dataset = Create(draft, path, type, space, properties);

  if (values) (void)SolHdf5Succeeded(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), draft->reason);
  const haddr_t address = H5Dget_offset(dataset);

  SolHdf5Release(dataset, properties, space);
  return address;
}

void SolDraftZeros(SolDraft *draft, const char path[], hid_t space, hid_t properties)
{
  (void)H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &(double){0});
  SolHdf5Release(Create(draft, path, H5T_NATIVE_DOUBLE, space, properties));
}

void SolDraftAttribute(SolDraft *draft, const char object[], const char name[], hid_t type, const void *value)
{
  const hid_t space = H5Screate(H5S_SCALAR), holder = H5Oopen(draft->id, object, H5P_DEFAULT);
  const hid_t attribute = H5Acreate2(holder, name, type, space, H5P_DEFAULT, H5P_DEFAULT);

  if (SolHdf5Succeeded(attribute, draft->reason))
    (void)SolHdf5Succeeded(H5Awrite(attribute, type, value), draft->reason);
  SolHdf5Release(attribute, holder, space);
}

void SolDraftText(SolDraft *draft, const char object[], const char name[], const char text[])
{
  if (!text || !text[0]) return;
  const hid_t type = H5Tcopy(H5T_C_S1);

  (void)H5Tset_size(type, H5T_VARIABLE);
  (void)H5Tset_cset(type, H5T_CSET_UTF8);
  SolDraftAttribute(draft, object, name, type, &text);
  SolHdf5Release(type);
}

static PetscErrorCode Fill(SolDraft *draft, SolOutput *output)
{
  const SolData *data    = output->data;
  const int      version = SOL_FORMAT_VERSION, petibm = data->location == SOL_LOCATION_INNER_FACES;

  PetscFunctionBegin;
  SolDraftCoordinates(draft, output);
  SolDraftAttribute(draft, output->group, "format_version", H5T_NATIVE_INT, &version);
  SolDraftText(draft, output->group, "options", output->options->options);
  if (data->provenance.geometry)
    SolDraftText(draft, output->group, "geometry", SolGeometries[data->provenance.geometry]);
  if (SolHasSphere(&data->provenance))
    SolDraftAttribute(draft, output->group, "sphere_radius", H5T_NATIVE_DOUBLE, &data->provenance.sphere_radius);
  if (!petibm && isfinite(data->provenance.time))
    SolDraftAttribute(draft, "/", "time", H5T_NATIVE_DOUBLE, &data->provenance.time);
  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
    output->addresses[dataset - output->datasets] =
        SolDraftDataset(draft, dataset->path, dataset->flags ? H5T_NATIVE_UINT8 : H5T_NATIVE_DOUBLE, dataset->rank,
                        dataset->shape, NULL);
    if (!petibm) SolDraftText(draft, dataset->path, "units", dataset->unit);
  }
  SolDraftVectors(draft, output);
  if (petibm) PetscCall(SolPetibmComplete(output, draft));
  PetscCall(SolDraftScales(draft, output));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRoom(const SolOutput *output, const char name[])
{
  const char *source = output->options->petibm_source;
  double      bytes  = SOL_METADATA_BYTES;
  struct stat status;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) bytes += 4 * (double)SolDataSize(output->data, axis) * sizeof(double);
  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
    double size = dataset->flags ? 1 : sizeof(double);

    for (int i = 0; i < dataset->rank; i++) size *= (double)dataset->shape[i];
    bytes += size;
  }
  if (source && stat(source, &status) == 0) bytes += (double)status.st_size;
  const int failure = SolHdf5LacksRoom(name, bytes, bytes);

  PetscCheck(!failure, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write %s, of about %.3g MB: %s", output->path,
             bytes / 1e6, strerror(failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns the holes of the file into blocks on the disk, where the file system can. */
static PetscErrorCode Reserve(const SolOutput *output, const char name[])
{
  const int descriptor = open(name, O_RDWR);
  const int failure    = descriptor < 0 ? errno : posix_fallocate(descriptor, 0, lseek(descriptor, 0, SEEK_END));

  PetscFunctionBegin;
  if (descriptor >= 0) (void)close(descriptor);
  PetscCheck(!failure || failure == EOPNOTSUPP || failure == EINVAL, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "Cannot write %s: %s", output->path, strerror(failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5LayOut(SolOutput *output, const char name[])
{
  SolDraft       draft = {0};
  PetscErrorCode code  = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(CheckRoom(output, name));
  draft.id = H5Fcreate(name, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  if (SolHdf5Succeeded(draft.id, draft.reason)) {
    code = Fill(&draft, output);
    (void)SolHdf5Succeeded(H5Fclose(draft.id), draft.reason);
  }
  PetscCall(code);
  PetscCheck(!draft.reason[0], PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write %s: %s", output->path,
             draft.reason);
  PetscCall(Reserve(output, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lays out an output file on one rank: groups, coordinates, attributes, and reserved space for the rest. A full
   disk shows here, before the ranks write together. */
#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "io/hdf5/output.h"

enum { METADATA_BYTES = 16 << 10 };

haddr_t SolDraftDataset(SolDraft *draft, const char path[], hid_t type, int rank, const hsize_t shape[],
                        const void *values)
{
  const hid_t space = H5Screate_simple(rank, shape, NULL);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE), properties = H5Pcreate(H5P_DATASET_CREATE);

  (void)H5Pset_create_intermediate_group(links, 1);
  (void)H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY);
  (void)H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  (void)H5Pset_obj_track_times(properties, 0); /* the same run gives the same bytes */
  const hid_t dataset = H5Dcreate2(draft->id, path, type, space, links, properties, H5P_DEFAULT);

  if (SolHdf5Succeeded(dataset, draft->reason) && values)
    (void)SolHdf5Succeeded(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), draft->reason);
  const haddr_t address = H5Dget_offset(dataset);

  SolHdf5Release(dataset, properties, links, space);
  return address;
}

void SolDraftAttribute(SolDraft *draft, const char object[], const char name[], hid_t type, const void *value)
{
  const hid_t space = H5Screate(H5S_SCALAR), holder = H5Oopen(draft->id, object, H5P_DEFAULT);
  const hid_t attribute = H5Acreate2(holder, name, type, space, H5P_DEFAULT, H5P_DEFAULT);

  if (SolHdf5Succeeded(attribute, draft->reason))
    (void)SolHdf5Succeeded(H5Awrite(attribute, type, value), draft->reason);
  SolHdf5Release(attribute, holder, space);
}

static void AddText(SolDraft *draft, const char object[], const char name[], const char *text)
{
  if (!text || !text[0]) return;
  const hid_t type = H5Tcopy(H5T_C_S1);

  (void)H5Tset_size(type, H5T_VARIABLE);
  (void)H5Tset_cset(type, H5T_CSET_UTF8);
  SolDraftAttribute(draft, object, name, type, &text);
  SolHdf5Release(type);
}

static void AddCoordinates(SolDraft *draft, const SolOutput *output, const char subgroup[], const SolData *data)
{
  for (PetscInt axis = 0; data && axis < data->dim; axis++) {
    const hsize_t n = SolDataAxisLength(data, axis);
    char          path[64];

    (void)snprintf(path, sizeof(path), "%s%s%c", output->group, subgroup, SolAxisName(axis));
    (void)SolDraftDataset(draft, path, H5T_NATIVE_DOUBLE, 1, &n, data->x[axis]);
    AddText(draft, path, "units", output->data->provenance.length_unit);
  }
}

static PetscErrorCode Fill(SolDraft *draft, SolOutput *output)
{
  const SolData *data    = output->data;
  const int      version = SOL_FORMAT_VERSION, petibm = data->location == SOL_LOCATION_INNER_FACES;

  PetscFunctionBegin;
  AddCoordinates(draft, output, "", data);
  AddCoordinates(draft, output, "extended/", output->options->extended);
  SolDraftAttribute(draft, output->group, "format_version", H5T_NATIVE_INT, &version);
  AddText(draft, output->group, "options", output->options->options);
  if (!petibm && isfinite(data->provenance.time))
    SolDraftAttribute(draft, "/", "time", H5T_NATIVE_DOUBLE, &data->provenance.time);
  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
    output->addresses[dataset - output->datasets] =
        SolDraftDataset(draft, dataset->path, dataset->flags ? H5T_NATIVE_UINT8 : H5T_NATIVE_DOUBLE, dataset->rank,
                        dataset->shape, NULL);
    if (!petibm) AddText(draft, dataset->path, "units", dataset->unit);
  }
  if (petibm) PetscCall(SolPetibmComplete(output, draft));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* HDF5 does not recover from a file that it fails to close, so the usual cause is ruled out first. */
static PetscErrorCode CheckRoom(const SolOutput *output, const char name[])
{
  const char    *source = output->options->petibm_source;
  double         bytes  = METADATA_BYTES;
  struct stat    status;
  struct statvfs disk;
  struct rlimit  limit;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) bytes += (double)SolDataSize(output->data, axis) * sizeof(double);
  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
    double size = dataset->flags ? 1 : sizeof(double);

    for (int i = 0; i < dataset->rank; i++) size *= (double)dataset->shape[i];
    bytes += size;
  }
  if (output->data->location == SOL_LOCATION_INNER_FACES)
    bytes += source && stat(source, &status) == 0 ? (double)status.st_size
                                                  : (double)SolDataTotal(output->data, -1) * sizeof(double);
  if (statvfs(name, &disk) == 0 && disk.f_blocks && bytes > (double)disk.f_bavail * (double)disk.f_frsize)
    errno = ENOSPC;
  else if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > (double)limit.rlim_cur) errno = EFBIG;
  else PetscFunctionReturn(PETSC_SUCCESS);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write %s, of about %.3g MB: %s", output->path, bytes / 1e6,
          strerror(errno));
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

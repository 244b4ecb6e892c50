/* Chooses a writer by the extension of the path. */
#include <strings.h>

#include "grid/axis.h"
#include "io/hdf5/output.h"
#include "io/numpy/numpy.h"
#include "io/replace.h"

typedef enum { HDF5, VTK_IMAGE, VTK_RECTILINEAR, TABLE, NUMPY } Format;

static const struct {
  const char *extension;
  Format      format;
} EXTENSIONS[] = {{".h5", HDF5},   {".hdf5", HDF5}, {".vti", VTK_IMAGE}, {".vtr", VTK_RECTILINEAR},
                  {".csv", TABLE}, {".npy", NUMPY}};

typedef struct {
  const SolData  *data;
  const char     *path;
  SolWriteOptions options;
  PetscMPIInt     rank;
  Format          format;
  SolPaths        paths;     /* on rank 0 */
  PetscInt        component; /* being written to a file of its own, or -1 */
  SolSerial       serial;
} Writing;

static PetscErrorCode ChooseFormat(Writing *writing)
{
  const char *extension = strrchr(writing->path, '.');

  PetscFunctionBegin;
  for (size_t i = 0; extension && i < PETSC_STATIC_ARRAY_LENGTH(EXTENSIONS); i++) {
    writing->format = EXTENSIONS[i].format;
    if (strcasecmp(extension, EXTENSIONS[i].extension) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  }
  SETERRQ(writing->data->comm, PETSC_ERR_USER_INPUT,
          "Cannot tell the format of %s: end its name in .h5, .vti, .vtr, .csv or .npy", writing->path);
}

static PetscErrorCode CheckContents(const Writing *writing)
{
  const SolData         *data = writing->data;
  const char            *path = writing->path;
  const SolWriteOptions *more = &writing->options;

  PetscFunctionBegin;
  PetscCheck(!more->streamfunction || data->dim == 2, data->comm, PETSC_ERR_SUP,
             "A 3D field has no streamfunction: leave out -output_streamfunction");
  if (writing->format == HDF5) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(data->location == SOL_LOCATION_NODES, data->comm, PETSC_ERR_SUP,
             "%s cannot hold a staggered field: write .h5, or add -output_layout nodes", path);
  PetscCheck(!more->extended, data->comm, PETSC_ERR_SUP, "%s cannot hold the extended field: write .h5", path);
  PetscCheck(
      writing->format != NUMPY || !(more->divergence || more->vorticity || more->potential || more->streamfunction),
      data->comm, PETSC_ERR_SUP,
      "%s can hold only the velocity: write .h5, .vtr or .csv for divergence, vorticity, potential and streamfunction",
      path);
  for (PetscInt axis = 0; writing->format == VTK_IMAGE && axis < data->dim; axis++)
    PetscCheck(SolIsUniform(SolDataSize(data, axis), data->x[axis]), data->comm, PETSC_ERR_SUP,
               "%s cannot hold the stretched %c axis: write .vtr", path, SolAxisName(axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckPaths(void *context)
{
  Writing       *writing    = context;
  SolPaths      *paths      = &writing->paths;
  const PetscInt components = writing->data->carried ? 3 : writing->data->dim;

  PetscFunctionBegin;
  if (writing->rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolPathsSplit(writing->path, paths));
  PetscCheck(paths->n == 1 || (writing->format == NUMPY && paths->n == components), PETSC_COMM_SELF,
             PETSC_ERR_USER_INPUT, "%s must be one file, or a .npy file for each of the %d components", writing->path,
             (int)components);
  for (PetscInt i = 0; i < paths->n; i++) {
    PetscCheck(paths->n == 1 || strcmp(paths->paths[i], paths->paths[(i + 1) % paths->n]) != 0, PETSC_COMM_SELF,
               PETSC_ERR_USER_INPUT, "%s names a file twice", writing->path);
    PetscCall(writing->format == HDF5 ? SolHdf5CheckWritable(paths->paths[i]) : SolReplaceCheck(paths->paths[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(const SolData *data, const char path[], const SolWriteOptions *options, Writing *writing)
{
  PetscFunctionBegin;
  *writing = (Writing){.data = data, .path = path};
  if (options) writing->options = *options;
  PetscCallMPI(MPI_Comm_rank(data->comm, &writing->rank));
  PetscCall(ChooseFormat(writing));
  PetscCall(CheckContents(writing));
  PetscCall(SolTogether(data->comm, CheckPaths, writing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCheckWritable(const SolData *data, const char path[], const SolWriteOptions *options)
{
  Writing writing;

  return Prepare(data, path, options, &writing);
}

static PetscErrorCode WriteContents(FILE *file, void *context)
{
  const Writing *writing = context;

  switch (writing->format) {
  case VTK_IMAGE:
    return SolVtkImageWrite(file, &writing->serial);
  case VTK_RECTILINEAR:
    return SolVtkRectilinearWrite(file, &writing->serial);
  case NUMPY:
    return SolNumpyWrite(file, &writing->serial, writing->component);
  default:
    return SolTableWrite(file, &writing->serial);
  }
}

static PetscErrorCode WriteOnRoot(void *context)
{
  Writing *writing = context;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < writing->paths.n; i++) {
    writing->component = writing->paths.n > 1 ? i : -1;
    PetscCall(SolReplaceWrite(writing->paths.paths[i], WriteContents, writing));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataWrite(const SolData *data, const char path[], const SolWriteOptions *options)
{
  Writing writing;

  PetscFunctionBegin;
  PetscCall(Prepare(data, path, options, &writing));
  if (writing.format == HDF5) {
    PetscCall(SolHdf5Write(data, path, &writing.options));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscErrorCode code = SolSerialGather(data, options, &writing.serial);

  if (!code) code = SolTogether(data->comm, WriteOnRoot, &writing);
  PetscCall(SolSerialReset(&writing.serial));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

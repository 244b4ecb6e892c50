/* Tells the format of a file by its first bytes, and names those that cannot be read. */
#include <errno.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "io/hdf5/file.h"
#include "io/recognise.h"

enum { HEAD_LENGTH = 2048 };

typedef struct {
  size_t      at, length;
  const char *bytes;
} Magic;

#define MAGIC(at, bytes)                                                                                               \
  {                                                                                                                    \
    at, sizeof(bytes) - 1, bytes                                                                                       \
  }

/* PETSc opens a file with the class of a Vec or a DM, in 4 or 8 bytes. */
static const struct {
  Magic       magic;
  SolFileKind kind;
} KNOWN[] = {
    {MAGIC(0, "\223NUMPY"), SOL_NPY},
    {MAGIC(0, "PK\3\4"), SOL_NPZ},
    {MAGIC(0, "CDF\1"), SOL_NETCDF},
    {MAGIC(0, "CDF\2"), SOL_NETCDF},
    {MAGIC(0, "CDF\5"), SOL_NETCDF},
    {MAGIC(124, "\0\1IM"), SOL_MATLAB},
    {MAGIC(124, "\1\0MI"), SOL_MATLAB},
    {MAGIC(0, "\0\22{N"), SOL_PETSC_BINARY},
    {MAGIC(0, "\0\22{U"), SOL_PETSC_BINARY},
    {MAGIC(0, "\0\0\0\0\0\22{N"), SOL_PETSC_BINARY},
    {MAGIC(0, "\0\0\0\0\0\22{U"), SOL_PETSC_BINARY},
};

static const char NIFTI[] = "a NIfTI image: convert it with nibabel, as numpy.save('f.npy', "
                            "nibabel.load(FILE).get_fdata().squeeze()), and give -axis_order xyz and -spacing";
static const char TECPLOT[] =
    "binary Tecplot: write it as ASCII (.dat), with Tecplot's Write Data or PyTecplot's save_tecplot_ascii";
static const char OPENFOAM[] = "OpenFOAM's own format, on an unstructured mesh: sample it on a Cartesian grid as raw "
                               "or csv, or use ParaView's Resample To Image and save a .vti";
static const char DAVIS[] = "DaVis's own format (.vc7, .im7): export it from DaVis as text or Tecplot ASCII, or load "
                            "it with lvpyio and save an .npz";

/* These are matched after unpacking gzip. */
static const struct {
  Magic       magic;
  const char *what;
} FOREIGN[] = {
    {MAGIC(344, "n+1\0"), NIFTI},
    {MAGIC(344, "ni1\0"), NIFTI},
    {MAGIC(4, "n+2\0"), NIFTI},
    {MAGIC(0, "#!TDV"), TECPLOT},
    {MAGIC(0, "#!SZPLT"), TECPLOT},
    {MAGIC(0, "GRIB"), "GRIB: convert it with grib_to_netcdf"},
    {MAGIC(0, "\16\3\23\1"), "HDF4: convert it with h4toh5"},
    {MAGIC(0, "\0\22{P"), "a PETSc matrix: view the velocity's Vec into a file of its own"},
    {MAGIC(0, "Vec Object:"), "PETSc's ASCII view of a Vec: view it as HDF5, .vtr or binary"},
    {MAGIC(0, "MATLAB 5.0"), "a MATLAB file that is cut off or damaged"},
    {MAGIC(0, "MATLAB 7.3"), "a MATLAB file that is cut off or damaged"},
    {MAGIC(0, "\211HDF"), "an HDF5 file that is cut off or damaged"},
};

const SolFormat *SolFormatOf(SolFileKind kind)
{
  const SolFormat *const formats[] = {NULL,
                                      &SolHdf5Format,
                                      &SolNetcdfFormat,
                                      &SolNpyFormat,
                                      &SolNpzFormat,
                                      &SolMatlabFormat,
                                      &SolVtkXmlFormat,
                                      &SolVtkLegacyFormat,
                                      &SolPetscBinaryFormat};

  return formats[kind];
}

static int Has(const char head[], Magic magic)
{
  return memcmp(head + magic.at, magic.bytes, magic.length) == 0;
}

static int StartsWith(const char text[], const char start[])
{
  return strncasecmp(text, start, strlen(start)) == 0;
}

static int Holds(const char folder[], const char name[])
{
  char path[2 * PETSC_MAX_PATH_LEN];

  (void)snprintf(path, sizeof(path), "%s/%s", folder, name);
  return access(path, F_OK) == 0;
}

static PetscErrorCode ReadHead(const char path[], char head[HEAD_LENGTH], int *gzipped)
{
  struct stat status;

  PetscFunctionBegin;
  PetscCheck(stat(path, &status) == 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot read %s: %s", path,
             strerror(errno));
  SolFileCheck(!Holds(path, "system/controlDict") && !SolHasExtension(path, ".foam .openfoam"), "%s is %s", path,
               OPENFOAM);
  SolFileCheck(!Holds(path, ".zgroup") && !Holds(path, "zarr.json"),
               "%s is a Zarr store: convert it with xarray's to_netcdf", path);
  SolFileCheck(S_ISREG(status.st_mode), "Cannot read %s: it is %s", path,
               S_ISDIR(status.st_mode) ? "a directory" : "not a regular file");
  SolFileCheck(status.st_size > 0, "%s is empty", path);
  gzFile file = gzopen(path, "rb");

  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot read %s: %s", path, strerror(errno));
  (void)gzread(file, head, HEAD_LENGTH - 1);
  *gzipped = !gzdirect(file);
  (void)gzclose(file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolFileKind Kind(const char path[], const char head[])
{
  const char *text = head + (StartsWith(head, "\357\273\277") ? 3 : 0); /* a byte-order mark */

  text += strspn(text, " \t\r\n");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(KNOWN); i++)
    if (Has(head, KNOWN[i].magic)) return KNOWN[i].kind;
  if (StartsWith(text, "<?xml") || StartsWith(text, "<VTKFile") || StartsWith(text, "<!")) return SOL_VTK_XML;
  if (StartsWith(text, "# vtk DataFile")) return SOL_VTK_LEGACY;
  return SolHdf5Recognise(path) ? SOL_HDF5 : SOL_TABLE;
}

/* DaVis's files have no signature. */
static PetscErrorCode RefuseForeign(const char path[], const char head[])
{
  const char *foam = strstr(head, "FoamFile");

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(FOREIGN); i++)
    SolFileCheck(!Has(head, FOREIGN[i].magic), "%s is %s", path, FOREIGN[i].what);
  SolFileCheck(!foam || !strchr(foam, '{'), "%s is %s", path, OPENFOAM);
  SolFileCheck(!SolHasExtension(path, ".vc7 .im7 .imx") || StartsWith(head, "#DaVis"), "%s is %s", path, DAVIS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recognise(const char path[], SolFileKind *kind)
{
  char head[HEAD_LENGTH] = "";
  int  gzipped           = 0;

  PetscFunctionBegin;
  PetscCall(ReadHead(path, head, &gzipped));
  *kind = Kind(path, head);
  if (*kind == SOL_TABLE) PetscCall(RefuseForeign(path, head));
  SolFileCheck(!gzipped, "%s is compressed with gzip: unpack it first", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolInputRecognise(const char text[], SolInput *input)
{
  PetscFunctionBegin;
  PetscCall(SolPathsSplit(text, &input->files));
  for (PetscInt i = 0; i < input->files.n; i++) {
    PetscCall(Recognise(input->files.paths[i], &input->kinds[i]));
    SolFileCheck(
        input->files.n == 1 || input->kinds[i] != SOL_TABLE,
        "%s is in no array format, and only those can have one file per component: join the columns in one table",
        input->files.paths[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

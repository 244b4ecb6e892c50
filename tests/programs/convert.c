/* Reads fields and writes them again, many in one launch; see tests/conversion.py.

     convert input=a.vti fields=U output=a.h5 input=b.csv gaps=fill output=b.npy ...

   Each "input=" starts a job. A job prints one line of key=value pairs, joined by tabs: what the reader
   understood, or the error that ended it. */
#include <signal.h>
#include <sys/resource.h>

#include "io/field/layout.h"
#include "io/geometry.h"
#include "io/scalar.h"

typedef struct {
  int    n;
  char **words;
} Job;

static const char *Value(Job job, const char key[])
{
  for (int i = 0; i < job.n; i++)
    if (strncmp(job.words[i], key, strlen(key)) == 0 && job.words[i][strlen(key)] == '=')
      return job.words[i] + strlen(key) + 1;
  return NULL;
}

static PetscInt Numbers(Job job, const char key[], PetscReal values[])
{
  PetscInt n = 0;

  for (const char *at = Value(job, key); at && n < 3; at = strchr(at + 1, ','))
    values[n++] = strtod(at + (*at == ','), NULL);
  return n;
}

/* Puts the velocity times "factor" into a copy of the input. */
static PetscErrorCode Rewrite(Job job, const SolReadOptions *options, SolData *data)
{
  PetscReal factor[3] = {-1};

  PetscFunctionBegin;
  (void)Numbers(job, "factor", factor);
  PetscCall(SolDataCheckRewritable(data, Value(job, "input"), options));
  PetscCall(VecScale(data->velocity, factor[0]));
  PetscCall(SolDataRewrite(data, Value(job, "input"), options, Value(job, "rewrite"), &data->provenance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a staggered grid the reader only counts the gaps. As in the command, the library tells which cells they are. */
static PetscErrorCode MarkGapCells(SolData *data)
{
  SolProjector projector;
  Vec          prepared;

  PetscFunctionBegin;
  PetscCall(SolDataCreateProjector(data, &projector));
  for (int face = 0; face < 2 * data->dim; face++)
    if (data->provenance.periodic[face / 2])
      PetscCall(SolProjectorSetBoundary(projector, (SolFace)face, SOL_BC_PERIODIC));
  PetscCall(SolProjectorSetGaps(projector, SOL_GAPS_SOLID));
  PetscCall(VecDuplicate(data->velocity, &prepared));
  PetscCall(SolProjectorPrepare(projector, data->velocity, prepared));
  PetscCall(SolProjectorGetGaps(projector, data->gaps));
  PetscCall(VecDestroy(&prepared));
  PetscCall(SolProjectorDestroy(&projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Job job, SolData **data)
{
  const char    *path = Value(job, "input"), *gaps = Value(job, "gaps");
  PetscReal      frame[3] = {0}, level[3] = {0}, radius[3], threshold[3] = {0}, size[3] = {0}, ranks[3] = {0};
  SolReadOptions options = {.fields      = Value(job, "fields"),
                            .coordinates = Value(job, "coordinates"),
                            .axis_order  = Value(job, "axis_order"),
                            .grid        = Value(job, "grid"),
                            .mask        = Value(job, "mask"),
                            .valid       = Value(job, "valid"),
                            .invalid     = Value(job, "invalid"),
                            .weight      = Value(job, "weight"),
                            .anelastic   = Value(job, "anelastic"),
                            .source      = Value(job, "source_array"),
                            .mask_invert = (PetscBool)(Value(job, "mask_invert") != NULL)};

  PetscFunctionBegin;
  options.n_spacing = Numbers(job, "spacing", options.spacing);
  options.n_origin  = Numbers(job, "origin", options.origin);
  options.frame     = Numbers(job, "frame", frame) ? (PetscInt)frame[0] : 0;
  options.has_level = (PetscBool)Numbers(job, "level", level);
  options.level     = (PetscInt)level[0];
  if (Value(job, "geometry")) options.geometry = SolGeometryNamed(Value(job, "geometry"));
  options.has_threshold  = (PetscBool)Numbers(job, "mask_threshold", threshold);
  options.mask_threshold = threshold[0];
  options.n_size         = Numbers(job, "grid_size", size);
  for (PetscInt axis = 0; axis < 3; axis++) options.size[axis] = (PetscInt64)size[axis];
  for (PetscInt axis = Numbers(job, "ranks", ranks); axis--;) options.partition.ranks[axis] = (PetscInt)ranks[axis];
  if (Value(job, "grid_only")) PetscCall(SolDataReadGrid(PETSC_COMM_WORLD, path, &options.partition, data));
  else PetscCall(SolDataRead(PETSC_COMM_WORLD, path, &options, data));
  if ((*data)->gaps && (*data)->location == SOL_LOCATION_FACES) PetscCall(MarkGapCells(*data));
  if (gaps && strcmp(gaps, "fill") == 0) PetscCall(SolDataFillGaps(*data));
  if (gaps && strcmp(gaps, "error") == 0) PetscCall(SolDataRefuseGaps(*data, path));
  if (Numbers(job, "sphere_radius", radius)) (*data)->provenance.sphere_radius = radius[0];
  if (Value(job, "outliers")) PetscCall(VecScale((*data)->gaps, 2));
  if (Value(job, "mask_file")) PetscCall(SolScalarRead(*data, Value(job, "mask_file"), NULL, &(*data)->mask));
  if (Value(job, "rewrite")) PetscCall(Rewrite(job, &options, *data));
  /* The tests see these through the third component. */
  if (options.weight || options.anelastic || options.source) {
    (*data)->carried = options.weight ? (*data)->weight : options.anelastic ? (*data)->anelastic : (*data)->source;
    PetscCall(PetscObjectReference((PetscObject)(*data)->carried));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A point vector whose entries count up in the order of the file. */
static PetscErrorCode CreateCount(const SolData *data, PetscInt dof, Vec *vec)
{
  const SolBlock box = SolDataBlock(data, -1);
  PetscInt       index[3];
  PetscScalar   *values;

  PetscFunctionBegin;
  PetscCall(SolDataCreatePointVec(data, dof, vec));
  PetscCall(VecGetArray(*vec, &values));
  for (PetscInt i = 0; i < dof * SolVolume(box.count); i++)
    values[i] = (PetscScalar)(dof * SolBlockLocate(&box, i / dof, index) + i % dof);
  PetscCall(VecRestoreArray(*vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same for the corners of the cells. The first rank holds none if there are others. */
static PetscErrorCode CreateCornerCount(const SolData *data, Vec *vec)
{
  const PetscInt row = SolDataAxisLength(data, 0), rows = SolDataAxisLength(data, 1);
  PetscMPIInt    rank, ranks;
  PetscInt       first, end;
  PetscScalar   *values;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(data->comm, &rank));
  PetscCallMPI(MPI_Comm_size(data->comm, &ranks));
  const PetscInt own = ranks == 1  ? rows
                       : rank == 0 ? 0
                                   : SolSplit(rows, ranks - 1, rank) - SolSplit(rows, ranks - 1, rank - 1);

  PetscCall(VecCreateMPI(data->comm, own * row, PETSC_DETERMINE, vec));
  PetscCall(VecGetOwnershipRange(*vec, &first, &end));
  PetscCall(VecGetArray(*vec, &values));
  for (PetscInt i = first; i < end; i++) values[i - first] = (PetscScalar)i;
  PetscCall(VecRestoreArray(*vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(Job job, const SolData *data)
{
  SolWriteOptions options = {.options       = Value(job, "options"),
                             .petibm_source = Value(job, "source"),
                             .extended      = Value(job, "extended") ? data : NULL};

  PetscFunctionBegin;
  if (Value(job, "divergence")) PetscCall(CreateCount(data, 1, &options.divergence));
  if (Value(job, "vorticity")) PetscCall(CreateCount(data, data->dim == 3 ? 3 : 1, &options.vorticity));
  if (Value(job, "streamfunction"))
    PetscCall(data->location == SOL_LOCATION_NODES ? CreateCount(data, 1, &options.streamfunction)
                                                   : CreateCornerCount(data, &options.streamfunction));
  PetscErrorCode code = SolDataCheckWritable(data, Value(job, "output"), &options);

  if (!code) code = SolDataWrite(data, Value(job, "output"), &options);
  PetscCall(VecDestroy(&options.divergence));
  PetscCall(VecDestroy(&options.vorticity));
  PetscCall(VecDestroy(&options.streamfunction));
  PetscFunctionReturn(code);
}

static void Print(const SolData *data)
{
  static const char *const locations[] = {"", "nodes", "faces", "inner_faces"};
  const SolProvenance     *file        = &data->provenance;

  (void)printf("format=%s\tfields=%s\taxis_order=%s\tlength_unit=%s\tvelocity_unit=%s\t", file->format, file->fields,
               file->axis_order, file->length_unit, file->velocity_unit);
  (void)printf("table=%d\tgaps=%d\tframes=%d\ttime=%.17g\t", (int)file->table, (int)file->gaps, (int)file->frames,
               file->time);
  (void)printf("geometry=%s\tsphere_radius=%.17g\tlevel=%d of %d\t", SolGeometries[file->geometry], file->sphere_radius,
               (int)file->level, (int)file->levels);
  (void)printf("location=%s\twraps=%d%d%d\tnotes=", locations[data->location], (int)SolDataWraps(data, 0),
               (int)SolDataWraps(data, 1), (int)SolDataWraps(data, 2));
  for (PetscInt i = 0; i < file->n_notes; i++) (void)printf("%s%s", i ? " | " : "", file->notes[i]);
  (void)printf("\treordered=%d\tperiodic=%d%d%d\twarnings=", (int)file->reordered, (int)file->periodic[0],
               (int)file->periodic[1], (int)file->periodic[2]);
  for (PetscInt i = 0; i < file->n_warnings; i++) (void)printf("%s%s", i ? " | " : "", file->warnings[i]);
  (void)printf("\n");
}

static PetscErrorCode PrintError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                 PetscErrorType type, const char *message, void *rank)
{
  if (type == PETSC_ERROR_INITIAL && *(PetscMPIInt *)rank == 0) (void)printf("code=%d\terror=%s\n", (int)code, message);
  return code;
}

/* "file_limit" lowers the largest file that the process may write, which acts like a full disk. */
static PetscErrorCode Run(Job job)
{
  PetscReal     bytes[3];
  struct rlimit limit;
  SolData      *data = NULL;
  PetscMPIInt   rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(PetscPushErrorHandler(PrintError, &rank));
  (void)getrlimit(RLIMIT_FSIZE, &limit);
  if (Numbers(job, "file_limit", bytes))
    (void)setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)bytes[0], limit.rlim_max});
  PetscErrorCode code = Read(job, &data);

  if (!code && Value(job, "output")) code = Write(job, data);
  (void)setrlimit(RLIMIT_FSIZE, &limit);
  PetscCall(PetscPopErrorHandler());
  if (!code && rank == 0) Print(data);
  (void)fflush(stdout);
  PetscCall(SolDataDestroy(&data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  (void)signal(SIGXFSZ, SIG_IGN);
  for (int first = 1, end = 2; first < argc; first = end++) {
    while (end < argc && strncmp(argv[end], "input=", strlen("input=")) != 0) end++;
    PetscCall(Run((Job){end - first, argv + first}));
  }
  PetscCall(PetscFinalize());
  return 0;
}

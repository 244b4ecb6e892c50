/* Gathers what an output file holds besides the field, and writes it. */
#include "app/job.h"

/* The field in the layout that is written. */
static const SolData *Written(const AppJob *job)
{
  return job->centres ? job->centres : job->faces ? job->faces : job->field.data;
}

static SolWriteOptions Contents(const AppJob *job, const AppOutput *output)
{
  return (SolWriteOptions){.divergence     = output->divergence ? job->divergence : NULL,
                           .vorticity      = job->vorticity,
                           .potential      = job->potential,
                           .streamfunction = job->streamfunction,
                           .extended       = job->extended,
                           .petibm_source  = job->faces ? NULL : job->field.template,
                           .petibm_forces  = job->forces,
                           .animation      = job->animation};
}

/* As nodes, a staggered field is written at its cell centres, where its mask and divergence are. */
static PetscErrorCode PrepareLayout(AppJob *job, SolLocation layout)
{
  const SolData     *data = job->field.data;
  const SolPartition same = {.like = data};

  PetscFunctionBegin;
  if (layout == data->location) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(data->location != SOL_LOCATION_NODES, data->comm, PETSC_ERR_USER_INPUT,
             "a field that is projected on nodes is not solenoidal on faces: use -regrid_layout, not -output_layout");
  if (data->location == SOL_LOCATION_INNER_FACES) PetscCall(AppGridReshape(data, (AppShape){0}, &same, &job->faces));
  if (layout == SOL_LOCATION_NODES) PetscCall(SolDataCreateCentres(data, &job->centres));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobPrepareOutput(AppJob *job, const AppOutput *output)
{
  const SolData *data = job->field.data;

  PetscFunctionBegin;
  if (!output->path) PetscFunctionReturn(PETSC_SUCCESS);
  if (output->divergence) PetscCall(SolDataCreatePointVec(data, 1, &job->divergence));
  if (output->vorticity) PetscCall(SolDataCreatePointVec(data, data->dim == 2 ? 1 : 3, &job->vorticity));
  if (output->potential) PetscCall(SolDataCreatePointVec(data, 1, &job->potential));
  PetscCheck(!output->streamfunction || output->layout != APP_AS_NODES || data->location == SOL_LOCATION_NODES,
             data->comm, PETSC_ERR_USER_INPUT,
             "a staggered field's streamfunction lies at the corners, not the centres: leave out -output_layout nodes");
  if (output->layout == APP_AS_NODES || output->layout == APP_AS_STAGGERED)
    PetscCall(PrepareLayout(job, output->layout == APP_AS_NODES ? SOL_LOCATION_NODES : SOL_LOCATION_FACES));

  SolWriteOptions contents = Contents(job, output);
  if (output->streamfunction) contents.streamfunction = data->velocity; /* only the set-up makes its Vec */
  if (output->extended) contents.extended = data;                       /* its size is not known before the set-up */
  PetscCall(SolDataCheckWritable(Written(job), job->output, &contents));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The margin continues the first and the last step of an axis. */
static void ExtendAxis(const SolData *data, PetscInt axis, PetscInt below, SolData *extended)
{
  const PetscReal *x    = data->x[axis];
  const PetscInt   last = SolDataAxisLength(data, axis) - 1;

  for (PetscInt i = -below; i < SolDataAxisLength(extended, axis) - below; i++) {
    const PetscInt  nearest = PetscClipInterval(i, 0, last);
    const PetscReal step    = i < 0 ? x[1] - x[0] : x[last] - x[last - 1];

    extended->x[axis][below + i] = x[nearest] + (PetscReal)(i - nearest) * step;
  }
}

static PetscErrorCode FetchExtended(AppJob *job)
{
  const SolData *data      = job->field.data;
  PetscInt       margin[6] = {0}, added = 0;
  PetscInt64     n[3];
  SolBlock       blocks[3];

  PetscFunctionBegin;
  for (int face = 0; face < 2 * data->dim; face++) {
    PetscCall(SolProjectorGetMarginCells(job->projector, (SolFace)face, &margin[face]));
    added += margin[face];
  }
  if (!added) {
    AppWarn(&job->field.warnings, "there is no margin, so -output_extended adds nothing");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt axis = 0; axis < 3; axis++) n[axis] = SolDataSize(data, axis) + margin[2 * axis] + margin[2 * axis + 1];
  PetscCall(SolDataCreate(data->comm, data->dim,
                          data->location == SOL_LOCATION_NODES ? data->location : SOL_LOCATION_FACES, n, NULL, NULL,
                          &job->extended));
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    ExtendAxis(data, axis, margin[2 * axis], job->extended);
    blocks[axis] = SolDataBlock(job->extended, axis);
  }
  PetscCall(SolProjectorGetExtended(job->projector, blocks, job->extended->velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The output has a mask only if the run has bodies or a mask. */
static PetscErrorCode FetchMask(AppJob *job)
{
  SolData *data = job->field.data;
  Vec      mask;

  PetscFunctionBegin;
  if (!job->masked && job->statistic[SOL_STAT_BODY_POINTS] == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolDataCreatePointVec(data, 1, &mask));
  PetscCall(SolProjectorGetMask(job->projector, mask));
  PetscCall(VecDestroy(&data->mask));
  data->mask = mask;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies the projector's values into this rank's part of one boundary face. */
static PetscErrorCode FetchFace(SolProjector projector, SolFace face, SolData *data)
{
  const PetscInt c = face / 2, a = c == 0 ? 1 : 0, b = c == 2 ? 1 : 2;
  const SolBlock block     = SolDataBlock(data, c);
  const PetscInt stride[3] = {1, block.count[0], block.count[0] * block.count[1]};
  const PetscInt layer     = (face % 2 ? SolDataSize(data, c) : 0) - block.start[c];
  const int      held      = layer >= 0 && layer < block.count[c];
  PetscScalar   *values, *velocity;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(block.size[a] * block.size[b], &values));
  PetscCall(SolProjectorGetFaceValues(projector, face, values));
  PetscCall(VecGetArray(data->velocity, &velocity));
  for (PetscInt j = 0; held && j < block.count[b]; j++)
    for (PetscInt i = 0; i < block.count[a]; i++)
      velocity[block.offset + layer * stride[c] + i * stride[a] + j * stride[b]] =
          values[block.start[a] + i + block.size[a] * (block.start[b] + j)];
  PetscCall(VecRestoreArray(data->velocity, &velocity));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Interpolation copies the inner faces exactly, and extrapolates to the others until the projector has them. */
static PetscErrorCode CompleteFaces(AppJob *job)
{
  const SolData *data = job->field.data;

  PetscFunctionBegin;
  PetscCall(SolDataChangeLayout(data, job->faces));
  for (int face = 0; job->projects && face < 2 * data->dim; face++)
    if (!SolDataWraps(data, face / 2)) PetscCall(FetchFace(job->projector, (SolFace)face, job->faces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The options in the form of an options file's line, with this field's own input and output. Freed by free(). */
static PetscErrorCode Recipe(const AppJob *job, const AppArguments *options, char **text)
{
  size_t size;
  FILE  *stream = open_memstream(text, &size);

  PetscFunctionBegin;
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  for (size_t i = 0; i < options->n; i++) {
    const char *name = options->item[i].name, *value = options->item[i].value;

    if (!strcmp(name, "-input")) value = job->field.path;
    if (!strcmp(name, "-output")) value = job->output;
    (void)fprintf(stream, "%s%s", i ? " " : "", name);
    if (value) (void)fprintf(stream, strpbrk(value, " \t#") ? " \"%s\"" : " %s", value);
  }
  if (job->field.data->provenance.frames > 1 && !AppArgumentsFind(options, "-frame"))
    (void)fprintf(stream, " -frame %" PetscInt_FMT, job->field.frame);
  PetscCheck(fclose(stream) == 0, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobSave(AppJob *job, const AppOutput *output, const AppArguments *options)
{
  const double start  = MPI_Wtime();
  char        *recipe = NULL;

  PetscFunctionBegin;
  if (!output->path) PetscFunctionReturn(PETSC_SUCCESS);
  if (job->vorticity) PetscCall(SolProjectorCurl(job->projector, job->field.data->velocity, job->vorticity));
  if (output->extended) PetscCall(FetchExtended(job));
  PetscCall(FetchMask(job));
  PetscCall(VecDestroy(&job->field.data->weight)); /* no output holds these three */
  PetscCall(VecDestroy(&job->field.data->anelastic));
  PetscCall(VecDestroy(&job->field.data->source));
  if (job->faces) PetscCall(CompleteFaces(job));
  if (job->centres) PetscCall(SolDataChangeLayout(job->faces ? job->faces : job->field.data, job->centres));
  PetscCall(Recipe(job, options, &recipe));

  SolWriteOptions contents  = Contents(job, output);
  contents.options          = recipe;
  const PetscErrorCode code = SolDataWrite(Written(job), job->output, &contents);
  free(recipe);
  job->time_write = MPI_Wtime() - start;
  PetscFunctionReturn(code);
}

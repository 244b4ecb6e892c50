/* Puts a result back where the velocity came from, in a copy of the input: the reader's plan, run backwards. */
#include "io/array/job.h"

static PetscErrorCode CheckArrays(void *context)
{
  SolArrayJob *job = context;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < job->plan.layout.components && job->plan.arrays && job->rank == 0; c++) {
    const SolEntry *entry = &job->plan.velocity[job->plan.arrays == 1 ? 0 : job->plan.layout.component[c]];

    PetscCall(SolEntryCheckWritable(&job->file, entry, (PetscBool)(c < job->plan.layout.dim)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(SolArrayJob *job, const SolData *data)
{
  const SolOrder *layout = &job->plan.layout;

  PetscFunctionBegin;
  PetscCall(SolArrayJobRecognise(job));
  for (PetscInt i = 0; i < job->input.files.n; i++) {
    const SolFormat *format = SolFormatOf(job->input.kinds[i]);

    PetscCheck(format && format->write, job->comm, PETSC_ERR_SUP,
               "-output_layout input takes tables, NumPy, HDF5 and netCDF, and %s is %s: leave the option out",
               job->input.files.paths[i], format ? format->title : "no longer one of the last three");
  }
  PetscCall(SolArrayJobPlan(job));
  PetscCheck(!job->plan.listed, job->comm, PETSC_ERR_SUP,
             "%s holds a list of points, which -output_layout input cannot rewrite: leave the option out", job->name);
  PetscCall(SolTogether(job->comm, CheckArrays, job));
  int same = job->plan.arrays && data->location == job->plan.location && data->dim == layout->dim &&
             (layout->components == data->dim || data->carried);

  for (PetscInt axis = 0; axis < layout->dim; axis++) same = same && SolDataSize(data, axis) == layout->n[axis];
  PetscCheck(same, job->comm, PETSC_ERR_USER_INPUT, "-output_layout input needs a result on the grid of %s", job->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Remark(const SolData *data, const SolArrayPlan *plan, SolLoss loss, SolProvenance *remarks)
{
  const SolValueType type = plan->velocity[0].type;

  if (loss.clipping > 0)
    SolProvenanceWarn(
        remarks,
        "the result exceeds the valid range of the input's numbers by up to %.3g, and is clipped: leave out "
        "-output_layout input to keep it",
        loss.clipping);
  if (loss.rounding > 0 && (type.kind != 'f' || type.size < 8))
    (type.kind == 'f' && type.size == 4 ? SolProvenanceNote : SolProvenanceWarn)(
        remarks, "the input's %d-bit %s round the result by up to e = %.2g, which leaves a divergence of about e/h",
        8 * type.size, type.kind == 'f' ? "floats" : "integers", loss.rounding);
  if (loss.filtering > 0)
    SolProvenanceWarn(remarks,
                      "the input's lossy filter changes the result by up to e = %.2g, which leaves a divergence of "
                      "about e/h: leave out -output_layout input to keep it",
                      loss.filtering);
  if (loss.dropping > 0)
    SolProvenanceWarn(remarks,
                      "the input lacks end faces on which the result is up to %.3g, so the output is not free of "
                      "divergence there: make them walls with -bc, or leave out -output_layout input",
                      loss.dropping);
  if (data->provenance.gaps) SolProvenanceNote(remarks, "gaps hold the result in the output, and their flags are kept");
}

static PetscErrorCode Rewrite(SolArrayJob *job, const SolData *data, const char copy[], SolProvenance *remarks)
{
  SolPaths copies;
  SolLoss  loss = {0};

  PetscFunctionBegin;
  PetscCall(Prepare(job, data));
  if (!copy) PetscFunctionReturn(PETSC_SUCCESS);
  if (job->rank == 0) PetscCall(SolPathsSplit(copy, &copies));
  PetscCallMPI(MPI_Bcast(&copies, (int)sizeof(copies), MPI_BYTE, 0, job->comm));
  PetscCheck(copies.n == job->input.files.n, job->comm, PETSC_ERR_USER_INPUT,
             "-output_layout input needs an output for each file of %s", job->name);
  PetscCall(SolArrayJobMoveVelocity(job, data, &copies, &loss));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &loss, SOL_LOSS_REALS, MPI_DOUBLE, MPI_MAX, job->comm));
  Remark(data, &job->plan, loss, remarks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With `grid_only` the plan has the velocity and nothing else, and only rank 0 opens the input. */
PetscErrorCode SolDataRewrite(const SolData *data, const char input[], const SolReadOptions *options, const char copy[],
                              SolProvenance *remarks)
{
  SolArrayJob          job  = {.comm = data->comm, .name = input, .options = options, .grid_only = PETSC_TRUE};
  const PetscErrorCode code = Rewrite(&job, data, copy, remarks);

  PetscFunctionBegin;
  PetscCall(SolArrayJobReset(&job));
  PetscFunctionReturn(code);
}

PetscErrorCode SolDataCheckRewritable(const SolData *data, const char input[], const SolReadOptions *options)
{
  return SolDataRewrite(data, input, options, NULL, NULL);
}

/* -output_layout input: the user's own file back. */
#include "app/job.h"

PetscBool AppJobCopiesInput(const AppJob *job, const AppOutput *output)
{
  return (PetscBool)(output->layout == APP_AS_INPUT && job->field.data->location != SOL_LOCATION_INNER_FACES);
}

PetscErrorCode AppCheckOwnFile(const AppSource *source, const AppOutput *output)
{
  PetscFunctionBegin;
  if (output->layout != APP_AS_INPUT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(source->input, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-output_layout input copies the file of -input, and a built-in flow has none: leave it out");
  PetscCheck(!source->regrid_to && !source->regrid.n[0] && !source->regrid.location, PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT,
             "-output_layout input keeps the input's grid: leave out -output_layout, or do not regrid");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolReadOptions ThisFrame(const AppJob *job, const AppSource *source)
{
  SolReadOptions options = source->read;

  options.frame = job->field.frame;
  return options;
}

PetscErrorCode AppJobPrepareCopy(AppJob *job, const AppSource *source, const AppOutput *output)
{
  const SolData       *data    = job->field.data;
  const SolReadOptions options = ThisFrame(job, source);

  PetscFunctionBegin;
  PetscCheck(
      !(output->divergence || output->vorticity || output->potential || output->streamfunction || output->extended),
      data->comm, PETSC_ERR_USER_INPUT,
      "-output_layout input replaces only the velocity, and has no place for -output_%s: leave out one of them",
      output->divergence       ? "divergence"
      : output->vorticity      ? "vorticity"
      : output->potential      ? "potential"
      : output->streamfunction ? "streamfunction"
                               : "extended");
  PetscCall(SolCopyCheck(data, job->field.path, &options, job->output));
  if (source->one_frame && data->provenance.frames > 1)
    AppWarn(&job->field.warnings,
            "only frame %" PetscInt_FMT " is replaced: the output's other frames are the input's, as they were",
            options.frame);
  if (options.has_level && data->provenance.levels > 1)
    AppWarn(&job->field.warnings,
            "only level %" PetscInt_FMT " is replaced: the output's other levels are the input's, as they were",
            options.level);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobSaveCopy(AppJob *job, const AppSource *source, SolCopy *copy)
{
  SolData             *data    = job->field.data;
  const SolReadOptions options = ThisFrame(job, source);
  const double         start   = MPI_Wtime();
  SolProvenance        remarks = {0};

  PetscFunctionBegin;
  PetscCall(SolCopyUpdate(copy, data, job->field.path, &options, job->output, &remarks));
  if (source->one_frame || data->provenance.frames == 1) PetscCall(SolCopyFinish(data->comm, copy));
  for (PetscInt i = 0; i < remarks.n_notes; i++) SolProvenanceNote(&data->provenance, "%s", remarks.notes[i]);
  for (PetscInt i = 0; i < remarks.n_warnings; i++) AppWarn(&job->field.warnings, "%s", remarks.warnings[i]);
  job->time_write = MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a user should know about a result that was reached all the same. */
#include "app/job.h"

/* An earlier output's mask holds its bodies, which are cut again from their shapes: only a mask that was asked for, or
   one without bodies, is worth the remark that it is a staircase. */
static PetscErrorCode TellFindings(AppJob *job, const AppArguments *options)
{
  PetscInt n, bodies;

  PetscFunctionBegin;
  PetscCall(SolProjectorCountFindings(job->projector, &n));
  PetscCall(SolProjectorGetBodies(job->projector, &bodies, NULL));
  for (PetscInt i = 0; i < n && job->n_findings < APP_MOST_WARNINGS; i++) {
    char       text[sizeof(job->field.warnings.text[0])];
    SolFinding kind;
    PetscBool  is_warning;

    PetscCall(SolProjectorGetFinding(job->projector, i, &kind, &is_warning, NULL));
    PetscCall(SolProjectorGetFindingText(job->projector, i, sizeof(text), text));
    if (!job->field.path && (kind == SOL_FINDING_ORIENTATION || kind == SOL_FINDING_NOISE)) continue;
    if (kind == SOL_FINDING_MASK_STAIRCASE && bodies && !AppArgumentsFind(options, "-mask")) continue;
    if (kind == SOL_FINDING_MASK_STAIRCASE)
      PetscCall(PetscStrlcat(text,
                             ", and -mask_threshold T makes one at the level T of its array, such as 0.5 for an image",
                             sizeof(text)));
    if (is_warning) AppWarn(&job->field.warnings, "%s", text);
    else SolProvenanceNote(&job->field.data->provenance, "%s", text);
    job->findings[job->n_findings++] = kind;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteIdleOptions(AppJob *job, const AppArguments *options)
{
  char      names[SOL_NOTE_LENGTH / 2];
  PetscBool uses_ksp;

  PetscFunctionBegin;
  PetscCall(SolProjectorUsesKSP(job->projector, &uses_ksp));
  PetscCall(AppArgumentsListUnused(options, names, sizeof(names)));
  if (names[0])
    SolProvenanceNote(&job->field.data->provenance, "without effect on this run%s: %s",
                      uses_ksp ? "" : ", which needs no linear solver", names);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobWarn(AppJob *job, const AppOutput *output, const AppArguments *options)
{
  PetscFunctionBegin;
  PetscCall(TellFindings(job, options));
  if (output->path && !output->layout && job->field.data->provenance.reordered && !job->field.regridded)
    SolProvenanceNote(&job->field.data->provenance,
                      "the output's order (x fastest, coordinates rising, components last) "
                      "differs from the input's: -output_layout input keeps that");
  PetscCall(AppArgumentsNoteInherited(options, &job->field.data->provenance));
  PetscCall(NoteIdleOptions(job, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

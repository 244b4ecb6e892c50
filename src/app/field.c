/* From the options to a field that is ready to project. */
#include "app/field.h"

void AppWarn(AppWarnings *warnings, const char format[], ...)
{
  va_list arguments;

  if (warnings->n == APP_MOST_WARNINGS) return;
  va_start(arguments, format);
  (void)vsnprintf(warnings->text[warnings->n++], sizeof(warnings->text[0]), format, arguments);
  va_end(arguments);
}

/* A built-in flow is made on the grid of -regrid_to. */
static int Regrids(const AppSource *source, const char path[])
{
  return source->regrid.n[0] || source->regrid.location || (source->regrid_to && path);
}

PetscErrorCode AppFieldLoad(const AppSource *source, const char path[], PetscInt frame, AppField *field)
{
  SolReadOptions options = source->read;
  PetscBool      bare    = PETSC_FALSE, own_mask;

  PetscFunctionBegin;
  *field        = (AppField){.path = path, .frame = frame};
  options.frame = frame;
  PetscCall(AppMaskHasOwnFile(source, path, &own_mask));
  if (own_mask) options.mask = "none", options.has_threshold = options.mask_invert = PETSC_FALSE;
  if (!Regrids(source, path)) PetscCall(AppDMReadRanks(&options.partition));
  if (path) PetscCall(SolDataMayLackGrid(PETSC_COMM_WORLD, path, &bare));
  if (bare) PetscCall(AppOptionsGridSize(&options));
  if (path) PetscCall(SolDataRead(PETSC_COMM_WORLD, path, &options, &field->data));
  else if (source->regrid_to)
    PetscCall(SolDataReadGrid(PETSC_COMM_WORLD, source->regrid_to, &options.partition, &field->data));
  else PetscCall(AppFlowCreateGrid(source, &options.partition, &field->data));
  if (path || source->regrid_to) PetscCall(AppDMCheckSizes(field->data, path ? path : source->regrid_to));
  if (field->data->location == SOL_LOCATION_INNER_FACES) PetscCall(AppPetibmLoad(source, field));
  for (PetscInt w = 0; w < field->data->provenance.n_warnings; w++)
    AppWarn(&field->warnings, "%s", field->data->provenance.warnings[w]);
  if (!path) PetscCall(AppFlowFill(&source->flow, field->data));
  if (!path && options.geometry) field->data->provenance.geometry = options.geometry;
  if (own_mask) PetscCall(AppMaskLoad(source, field));
  PetscCall(AppTerrainLoad(source, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the field on the new grid, with room for all that the input has. The projector fills it. */
static PetscErrorCode PlanGrid(const AppSource *source, AppField *field)
{
  SolData     *from      = field->data, *to;
  SolPartition partition = source->read.partition;
  char         old[64];

  PetscFunctionBegin;
  PetscCall(AppDMReadRanks(&partition));
  if (source->regrid_to) PetscCall(SolDataReadGrid(from->comm, source->regrid_to, &partition, &to));
  else PetscCall(AppGridReshape(from, source->regrid, &partition, &to));
  const PetscErrorCode code = AppPetibmMove(source, to, field);

  field->input     = from;
  field->data      = to;
  field->regridded = PETSC_TRUE;
  PetscCall(code);
  PetscCheck(to->dim == from->dim, from->comm, PETSC_ERR_USER_INPUT,
             "the grid of -regrid_to is %dD, but the field is %dD", (int)to->dim, (int)from->dim);
  to->provenance   = from->provenance;
  to->mask_at_rest = from->mask_at_rest;
  to->terrain      = from->terrain;
  from->terrain    = (SolHeights){0};
  if (from->carried) PetscCall(SolDataCreatePointVec(to, 1, &to->carried));
  if (from->pressure) PetscCall(SolDataCreatePointVec(to, 1, &to->pressure));
  AppGridName(from, " x ", old);
  SolProvenanceNote(&to->provenance, "interpolated from %s %s", old,
                    from->location == SOL_LOCATION_NODES ? "nodes" : "cells");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The reader has completed an axis with as many faces as cells as a periodic one. */
static PetscErrorCode CheckEndFaces(AppField *field)
{
  SolData  *data = field->data;
  PetscBool periodic[3];

  PetscFunctionBegin;
  PetscCall(AppGridPeriodic(data, periodic));
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    if (!data->provenance.periodic[axis] || periodic[axis]) continue;
    data->provenance.periodic[axis] = PETSC_FALSE;
    AppWarn(
        &field->warnings,
        "the file lacks an end face along %c, which is a copy of the other: that is right only with -bc_%c periodic",
        SolAxisName(axis), SolAxisName(axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppFieldPlan(const AppSource *source, AppField *field)
{
  const SolData *last = source->read.partition.like;

  PetscFunctionBegin;
  PetscCall(CheckEndFaces(field));
  field->gaps = source->gaps                                                          ? source->gaps
                : field->data->provenance.table || source->smooth || source->outliers ? SOL_GAPS_FILL
                                                                                      : SOL_GAPS_ERROR;
  if (field->gaps == SOL_GAPS_ERROR) PetscCall(SolDataRefuseGaps(field->data, field->path));
  if (Regrids(source, field->path)) PetscCall(PlanGrid(source, field));
  if (!last || last->points != field->data->points) PetscCall(AppDMView(field->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppFieldReset(AppField *field)
{
  PetscFunctionBegin;
  PetscCall(SolDataDestroy(&field->data));
  PetscCall(SolDataDestroy(&field->input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

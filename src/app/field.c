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
  if (own_mask) PetscCall(AppMaskLoad(source, field));
  PetscCall(AppTerrainLoad(source, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ZeroInvalid(Vec vec)
{
  PetscScalar *values;
  PetscInt     n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vec, &n));
  PetscCall(VecGetArray(vec, &values));
  for (PetscInt i = 0; i < n; i++)
    if (!isfinite(values[i])) values[i] = 0;
  PetscCall(VecRestoreArray(vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinLevelSet(SolData *data)
{
  const PetscScalar *gaps;
  PetscScalar       *phi;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(data->gaps, &gaps));
  PetscCall(VecGetArray(data->level_set, &phi));
  for (PetscInt i = 0, n = SolDataOwned(data, -1); i < n; i++)
    if (gaps[i] != 0) phi[i] = -fabs(phi[i]);
  PetscCall(VecRestoreArray(data->level_set, &phi));
  PetscCall(VecRestoreArrayRead(data->gaps, &gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gaps join the mask, at rest. Those on the faces of a staggered box are only brought to rest. */
static PetscErrorCode Solidify(SolData *data)
{
  PetscFunctionBegin;
  PetscCall(SolDataSetAtPoints(data, data->gaps, 0));
  PetscCall(ZeroInvalid(data->velocity));
  if (data->level_set) PetscCall(JoinLevelSet(data));
  if (data->carried) PetscCall(ZeroInvalid(data->carried));
  if (!data->mask) PetscCall(SolDataCreatePointVec(data, 1, &data->mask));
  PetscCall(VecPointwiseMaxAbs(data->mask, data->mask, data->gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TreatGaps(AppGaps asked, AppField *field)
{
  SolData *data = field->data;

  PetscFunctionBegin;
  field->gaps = asked != APP_GAPS_DEFAULT ? asked : data->provenance.table ? APP_GAPS_FILL : APP_GAPS_ERROR;
  if (!data->provenance.gaps) PetscFunctionReturn(PETSC_SUCCESS);
  if (field->gaps == APP_GAPS_FILL) PetscCall(SolDataFillGaps(data));
  else if (field->gaps == APP_GAPS_SOLID) PetscCall(Solidify(data));
  else PetscCall(SolDataRefuseGaps(data, field->path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCover(const SolData *from, const SolData *to, AppWarnings *warnings)
{
  PetscBool periodic[3];

  PetscFunctionBegin;
  PetscCheck(to->dim == from->dim, from->comm, PETSC_ERR_USER_INPUT,
             "the grid of -regrid_to is %dD, but the field is %dD", (int)to->dim, (int)from->dim);
  PetscCall(AppGridPeriodic(from, periodic));
  for (PetscInt axis = 0; axis < from->dim; axis++) {
    const PetscReal low = from->x[axis][0], high = SolDataEnd(from, axis, PETSC_FALSE), slack = 1e-6 * (high - low);
    const PetscReal new_low = to->x[axis][0], new_high = SolDataEnd(to, axis, PETSC_FALSE);

    if (periodic[axis] || (new_low > low - slack && new_high < high + slack)) continue;
    PetscCheck(
        new_low < high && new_high > low, from->comm, PETSC_ERR_USER_INPUT,
        "the new grid spans %c from %.6g to %.6g and the field from %.6g to %.6g: check units, -spacing and -origin",
        SolAxisName(axis), new_low, new_high, low, high);
    AppWarn(
        warnings,
        "the new grid spans %c from %.6g to %.6g, but the field only from %.6g to %.6g: its edge values fill the rest",
        SolAxisName(axis), new_low, new_high, low, high);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveTo(SolData *to, AppField *field)
{
  char old[64];

  PetscFunctionBegin;
  PetscCall(CheckCover(field->data, to, &field->warnings));
  PetscCall(AppRegrid(field->data, to));
  AppGridName(field->data, " x ", old);
  SolProvenanceNote(&to->provenance, "interpolated from %s %s", old,
                    field->data->location == SOL_LOCATION_NODES ? "nodes" : "cells");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChangeGrid(const AppSource *source, AppField *field)
{
  SolData     *from      = field->data, *to;
  SolPartition partition = source->read.partition;

  PetscFunctionBegin;
  PetscCall(AppDMReadRanks(&partition));
  if (source->regrid_to) PetscCall(SolDataReadGrid(from->comm, source->regrid_to, &partition, &to));
  else PetscCall(AppGridReshape(from, source->regrid, &partition, &to));

  PetscErrorCode code = AppPetibmMove(source, to, field);

  if (!code) code = MoveTo(to, field);
  to->terrain      = from->terrain;
  from->terrain    = (SolHeights){0};
  field->data      = to;
  field->regridded = PETSC_TRUE;
  PetscCall(SolDataDestroy(&from));
  PetscFunctionReturn(code);
}

static PetscErrorCode CheckOrientation(AppField *field)
{
  SolOrientation better;

  PetscFunctionBegin;
  PetscCall(SolDataFindOrientation(field->data, &better));
  if (better.name)
    AppWarn(&field->warnings, "with %s the input's divergence would be %.2g of what it is as read: %s", better.name,
            better.ratio,
            better.flipped ? "check whether y points down in the file, as in an image, while v points up"
                           : "check -axis_order and the order of -input_fields");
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

PetscErrorCode AppFieldPrepare(const AppSource *source, AppField *field)
{
  const SolData *last = source->read.partition.like;

  PetscFunctionBegin;
  PetscCall(CheckEndFaces(field));
  if (field->path) PetscCall(CheckOrientation(field));
  PetscCall(TreatGaps(source->gaps, field));
  PetscCall(SolDataFillWeightAndSource(field->data));
  if (Regrids(source, field->path)) PetscCall(ChangeGrid(source, field));
  if (!last || last->points != field->data->points) PetscCall(AppDMView(field->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes a host's field fit to project: looks it over, treats its gaps, and brings it from another grid. All of that
   comes before the set-up, since it may change the mask and the weight. So it works on bare plans, which have a grid
   and no method. */
#include "prepare/inspect.h"
#include "projector/findings/findings.h"

static const char *const array_names[SOL_N_ARRAYS] = {"mask", "level set", "weight", "source", "density"};

static PetscErrorCode DestroyBare(SolBareField *bare)
{
  PetscFunctionBegin;
  PetscCall(SolFieldDestroy(&bare->field));
  PetscCall(SolPlanDestroy(&bare->plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPreparedForget(SolProjector projector, PetscBool with_moved)
{
  SolPrepared *prepared = &projector->prepared;

  PetscFunctionBegin;
  PetscCall(DestroyBare(&prepared->from));
  PetscCall(DestroyBare(&prepared->own));
  *prepared             = (SolPrepared){0};
  projector->findings.n = projector->findings.of_input = 0;
  for (int s = SOL_STAT_GAPS; s < SOL_N_STATISTICS; s++) projector->statistics[s] = 0;
  for (int a = 0; a < SOL_N_ARRAYS; a++) {
    SolWatched *array = SolProjectorArray(projector, a);

    if (with_moved) PetscCall(VecDestroy(&array->moved));
    if (array->vec != SolWatchedBase(array)) PetscCall(SolProjectorUse(projector, SolWatchedBase(array), array));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateBare(SolProjector projector, SolProjector owner, SolBareField *bare)
{
  PetscFunctionBegin;
  PetscCall(SolPlanCreateBare(projector, owner, bare == &projector->prepared.from ? projector->prepared.own.plan : NULL,
                              &bare->plan));
  bare->field.grid = &bare->plan->grid;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the velocity and the owner's arrays onto the bare plan's grid. */
static PetscErrorCode Load(SolProjector owner, Vec velocity, SolBareField *bare)
{
  SolField *field = &bare->field;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(field->grid, SOL_VELOCITY, field->velocity));
  PetscCall(SolExtend(field->grid->dm, velocity, field->velocity));
  if (bare->plan->host.location == SOL_LOCATION_INNER_FACES) PetscCall(SolFieldExtrapolateFaces(field));
  for (int a = 0; a < SOL_N_ARRAYS; a++) {
    const Vec given = SolWatchedBase(SolProjectorArray(owner, a));

    if (given) PetscCall(SolPlanExtendScalar(bare->plan, given, array_names[a], &field->array[a]));
  }
  if (field->array[SOL_MASK]) PetscCall(SolVecThreshold(field->array[SOL_MASK], 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The other values of a global `out` stay as they are, and so do the ghosts beyond the box of a local one. */
static PetscErrorCode Store(SolBareField *bare, Vec out)
{
  Vec global;

  PetscFunctionBegin;
  PetscCall(SolPlanGetGlobal(bare->plan, out, &global));
  PetscCall(SolCrop(bare->plan->grid.dm, bare->field.velocity, global));
  if (global != out) PetscCall(DMGlobalToLocal(bare->plan->host.dm, global, INSERT_VALUES, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Hands the projector the arrays of its own bare field: as moved from another grid, or as changed by the gaps. */
static PetscErrorCode UseArrays(SolProjector projector, PetscBool moved)
{
  SolBareField *own = &projector->prepared.own;

  PetscFunctionBegin;
  for (int a = 0; a < SOL_N_ARRAYS; a++) {
    SolWatched *array = SolProjectorArray(projector, a);
    const int   unchanged =
        (a == SOL_MASK || a == SOL_LEVEL_SET) && SolProjectorGapTreatment(projector) != SOL_GAPS_SOLID;
    Vec vec;

    if (!own->field.array[a] || (moved ? array->given != NULL : unchanged)) continue;
    PetscCall(VecCreateMPI(SolComm(projector), SolVolume(own->plan->host.points.count), PETSC_DETERMINE, &vec));
    PetscCall(SolPlanCropScalar(own->plan, own->field.array[a], vec, array_names[a]));
    PetscCall(SolProjectorUse(projector, vec, array));
    if (moved) array->moved = vec;
    else PetscCall(VecDestroy(&vec));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where a fit follows on this grid, the outliers are only suspects, and keep their values for it to judge. */
static PetscErrorCode Clean(SolProjector projector, SolField *field, PetscBool before_fit)
{
  const SolGaps treatment = SolProjectorGapTreatment(projector);
  const int     has_gaps = projector->statistics[SOL_STAT_GAPS] > 0, erases = projector->outliers && !before_fit;

  PetscFunctionBegin;
  if (treatment == SOL_GAPS_ERROR) PetscCall(SolGridCheckFinite(field->grid, field->velocity));
  if (has_gaps) PetscCall(SolFieldFindGaps(field));
  if (has_gaps) PetscCall(SolFieldCompleteArrays(field));
  if (has_gaps && treatment == SOL_GAPS_SOLID) PetscCall(SolFieldSolidify(field));
  else if (has_gaps && field->array[SOL_MASK] && !projector->has_mask_velocity)
    PetscCall(VecDot(field->gaps, field->array[SOL_MASK], &projector->prepared.gaps_in_mask));
  if (projector->outliers) PetscCall(SolFieldFindOutliers(field));
  if (projector->outliers) PetscCall(SolFieldCountOutliers(field, &projector->statistics[SOL_STAT_OUTLIERS]));
  if (erases) PetscCall(SolFieldEraseOutliers(field, field->velocity));
  if (has_gaps || erases) PetscCall(SolFillGaps(field->grid, field->velocity, &projector->log));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the gaps and makes the findings about the input. `in` becomes a global Vec. */
static PetscErrorCode Inspect(SolProjector projector, SolProjector owner, SolPlan *plan, Vec *in)
{
  PetscFunctionBegin;
  PetscCall(SolPlanGetGlobal(plan, *in, in));
  PetscCall(SolHostCheckVec(&plan->host, *in, "input"));
  if (SolProjectorGapTreatment(projector) != SOL_GAPS_ERROR)
    PetscCall(SolCountGaps(&plan->host, *in, &projector->statistics[SOL_STAT_GAPS]));
  if (projector->advise) PetscCall(SolFindInInput(projector, owner, &plan->host, *in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the new velocity in the projector's own bare field, which has none if the input needs no change. */
static PetscErrorCode Prepare(SolProjector projector, Vec in)
{
  SolBareField *own = &projector->prepared.own;

  PetscFunctionBegin;
  PetscCall(SolPreparedForget(projector, PETSC_FALSE));
  if (!projector->advise && !projector->outliers && SolProjectorGapTreatment(projector) == SOL_GAPS_ERROR)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (!projector->plan) PetscCall(CreateBare(projector, projector, own));
  PetscCall(Inspect(projector, projector, own->plan ? own->plan : projector->plan, &in));
  const int has_gaps = projector->statistics[SOL_STAT_GAPS] > 0;

  if (!has_gaps && !projector->outliers) PetscFunctionReturn(DestroyBare(own));
  if (!own->plan) PetscCall(CreateBare(projector, projector, own));
  PetscCall(Load(projector, in, own));
  PetscCall(Clean(projector, &own->field, projector->asked.smooth));
  if (has_gaps) PetscCall(UseArrays(projector, PETSC_FALSE));
  else if (projector->asked.smooth) PetscCall(SolFieldDropValues(&own->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Apply knows `out` again by its state, and does not prepare it a second time. */
static PetscErrorCode Finish(SolProjector projector, Vec out)
{
  SolPrepared *prepared = &projector->prepared;

  PetscFunctionBegin;
  if (prepared->own.field.velocity[0]) PetscCall(Store(&prepared->own, out));
  PetscCall(SolFieldDropValues(&prepared->from.field));
  PetscCall(SolFieldDropValues(&prepared->own.field));
  prepared->result.vec = out;
  SolWatchedTaken(&prepared->result);
  projector->findings.of_input = projector->findings.n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorPrepare(SolProjector projector, Vec in, Vec out)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(in && out, SolComm(projector), PETSC_ERR_ARG_NULL, "The input or output Vec is NULL");
  PetscCall(Prepare(projector, in));
  PetscCall(VecCopy(in, out));
  PetscCall(Finish(projector, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPreparedGet(SolProjector projector, Vec in, Vec *ready)
{
  SolPrepared *prepared = &projector->prepared;
  PetscBool    is_new   = PETSC_TRUE;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(in, SolComm(projector), PETSC_ERR_ARG_NULL, "The input Vec is NULL");
  prepared->result.vec = in;
  if (prepared->result.id) PetscCall(SolWatchedChanged(SolComm(projector), &prepared->result, &is_new));
  if (is_new) PetscCall(Prepare(projector, in));
  *ready = in;
  if (prepared->own.field.velocity[0]) {
    PetscCall(VecDuplicate(in, ready));
    PetscCall(VecCopy(in, *ready));
  } else PetscCall(PetscObjectReference((PetscObject)in));
  if (is_new) PetscCall(Finish(projector, *ready));
  /* A host may change its array without PETSc's knowledge, so only Prepare's own result counts, and only once. */
  prepared->result.id = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CloseFaces(SolProjector projector, SolField *field)
{
  SolBoundary faces[SOL_N_FACES];

  PetscFunctionBegin;
  for (int face = 0; face < SOL_N_FACES; face++)
    faces[face] = projector->asked.boundary[face] ? projector->asked.boundary[face] : projector->asked.other_faces;
  PetscCall(SolFieldCloseFaces(field, faces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorRegrid(SolProjector projector, SolProjector from, Vec in, Vec out)
{
  SolBareField *source = &projector->prepared.from, *own = &projector->prepared.own;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(from && from != projector, SolComm(projector), PETSC_ERR_ARG_WRONG,
             "The input's grid needs a projector of its own: create a second, and give it that grid");
  PetscCheck(!from->dim || !projector->dim || from->dim == projector->dim, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The new grid is %" PetscInt_FMT "D, but the field is %" PetscInt_FMT "D", projector->dim, from->dim);
  PetscCall(SolCheckSameComm(projector, (PetscObject)from, "input's projector"));
  PetscCall(SolPreparedForget(projector, PETSC_TRUE));
  PetscCall(CreateBare(projector, projector, own));
  PetscCall(CreateBare(projector, from, source));
  PetscCall(SolFindCover(projector, &source->plan->grid, &own->plan->grid));
  PetscCall(Inspect(projector, from, source->plan, &in));
  PetscCall(Load(from, in, source));
  const int has_areas = SolIsCurved(&projector->asked) || source->field.array[SOL_DENSITY];
  const int by_fluxes = source->plan->grid.staggered && own->plan->grid.staggered;

  PetscCheck(
      !has_areas || !by_fluxes || projector->regrid_method != SOL_REGRID_SOLENOIDAL, SolComm(projector),
      PETSC_ERR_USER_INPUT,
      "Between staggered grids, solenoidal regridding is Cartesian and takes no density: use -%sregrid_method linear",
      SolPrefix(projector));
  PetscCall(Clean(projector, &source->field, PETSC_FALSE));
  if (source->plan->host.location == SOL_LOCATION_INNER_FACES && projector->regrid_method == SOL_REGRID_SOLENOIDAL)
    PetscCall(CloseFaces(projector, &source->field));
  PetscCall(SolFieldRegrid(&source->field, projector->regrid_method, &own->field));
  if (projector->advise && projector->regrid_method == SOL_REGRID_DEFAULT && !(has_areas && by_fluxes))
    PetscCall(SolFindLinearLoss(projector, &source->field, &own->field));
  PetscCall(UseArrays(projector, PETSC_TRUE));
  PetscCall(Finish(projector, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RegridBetween(SolProjector from, Vec in, SolProjector to, Vec out, const DM dms[2],
                                    SolRegridMethod method)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetDM(from, dms[0]));
  PetscCall(SolProjectorSetDM(to, dms[1]));
  PetscCall(SolProjectorSetRegridMethod(to, method));
  PetscCall(SolProjectorRegrid(to, from, in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegrid(DM from, Vec in, DM to, Vec out, SolRegridMethod method)
{
  SolProjector projectors[2];

  PetscFunctionBegin;
  PetscCheck(from && to, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The DM is NULL");
  for (int p = 0; p < 2; p++) PetscCall(SolProjectorCreate(PetscObjectComm((PetscObject)to), &projectors[p]));
  const PetscErrorCode status = RegridBetween(projectors[0], in, projectors[1], out, (DM[]){from, to}, method);

  for (int p = 0; p < 2; p++) PetscCall(SolProjectorDestroy(&projectors[p]));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Carry(SolProjector projector, Vec in, Vec out, Vec work[2])
{
  SolBareField *own   = &projector->prepared.own,
               *first = projector->prepared.from.plan ? &projector->prepared.from : own;

  PetscFunctionBegin;
  PetscCall(SolPlanExtendScalar(first->plan, in, "input", &work[0]));
  if (SolProjectorGapTreatment(projector) == SOL_GAPS_ERROR) {
    PetscReal sum;

    PetscCall(VecSum(work[0], &sum));
    PetscCheck(
        isfinite(sum), SolComm(projector), PETSC_ERR_USER_INPUT,
        "A value that goes with the velocity is NaN or Inf: to treat it as a gap, use -%sgaps fill or -%sgaps solid",
        SolPrefix(projector), SolPrefix(projector));
  }
  if (SolProjectorGapTreatment(projector) == SOL_GAPS_SOLID) PetscCall(SolVecReplaceBad(work[0], NULL, -INFINITY, 0));
  if (first->field.validity[0] && !first->field.grid->staggered)
    PetscCall(SolFieldEraseOutliers(&first->field, SolScalar(work[0])));
  PetscCall(SolFillGaps(first->field.grid, SolScalar(work[0]), &projector->log));
  if (first != own) {
    const int smooth = projector->regrid_method == SOL_REGRID_SOLENOIDAL && !SolProjectorHasMask(projector);

    PetscCall(SolRegridScalar(first->field.grid, work[0], smooth ? SOL_HIGHEST_ORDER : 2, own->field.grid, &work[1]));
  }
  PetscCall(SolPlanCropScalar(own->plan, work[first != own], out, "output"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorCarry(SolProjector projector, Vec in, Vec out)
{
  Vec work[3] = {NULL};

  PetscFunctionBegin;
  SolValidProjector(projector);
  if (!projector->prepared.own.plan) PetscCall(CreateBare(projector, projector, &projector->prepared.own));
  const PetscErrorCode status = Carry(projector, in, out, work);

  PetscCall(SolDestroyVecs(work));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetGaps(SolProjector projector, Vec gaps)
{
  const SolBareField *own   = &projector->prepared.own;
  Vec                 marks = NULL;

  PetscFunctionBegin;
  SolValidProjector(projector);
  if (!own->plan) PetscFunctionReturn(VecZeroEntries(gaps));
  PetscCall(SolFieldMarkPoints(&own->field, &marks));
  const PetscErrorCode status = SolPlanCropScalar(own->plan, marks, gaps, "gaps");

  PetscCall(VecDestroy(&marks));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves a field to another grid or layout, with its mask, its gaps and its other values. */
#include "io/field/prepare.h"

/* A weight below this is rounding. */
static const PetscReal negligible = 1e-9;

typedef struct {
  const SolData   *from;
  SolData         *to;
  const PetscBool *periodic;
} Transfer;

static PetscErrorCode Move(const Transfer *transfer, PetscInt component, const PetscScalar in[], PetscScalar out[])
{
  return SolDataInterpolate(transfer->from, component, in, transfer->periodic, transfer->to, component, out);
}

static PetscErrorCode MovePoints(const Transfer *transfer, Vec from, Vec *to)
{
  const PetscScalar *in;
  PetscScalar       *out;

  PetscFunctionBegin;
  if (!from) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolDataCreatePointVec(transfer->to, 1, to));
  PetscCall(VecGetArrayRead(from, &in));
  PetscCall(VecGetArray(*to, &out));
  PetscCall(Move(transfer, -1, in, out));
  PetscCall(VecRestoreArray(*to, &out));
  PetscCall(VecRestoreArrayRead(from, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 where the magnitude is above `level`, and 0 elsewhere. */
static PetscErrorCode Threshold(Vec vec, PetscReal level)
{
  PetscScalar *values;
  PetscInt     n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vec, &n));
  PetscCall(VecGetArray(vec, &values));
  for (PetscInt i = 0; i < n; i++) values[i] = fabs(values[i]) > level;
  PetscCall(VecRestoreArray(vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A new point is marked when at least half of its weight comes from marked points. */
static PetscErrorCode MoveMarks(const Transfer *transfer, Vec from, Vec *to)
{
  PetscFunctionBegin;
  if (!from) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Threshold(from, 0));
  PetscCall(MovePoints(transfer, from, to));
  PetscCall(Threshold(*to, 0.5 - negligible));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Values below `level` become `value`. */
static PetscErrorCode Lift(Vec vec, PetscReal level, PetscReal value)
{
  PetscScalar *values;
  PetscInt     n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vec, &n));
  PetscCall(VecGetArray(vec, &values));
  for (PetscInt i = 0; i < n; i++)
    if (values[i] < level) values[i] = value;
  PetscCall(VecRestoreArray(vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A weight that is not positive must not be averaged away, so it spreads as NaN, for the projector to refuse.
   Nor may the extrapolation to an edge make one. */
static PetscErrorCode MoveWeight(const Transfer *transfer)
{
  PetscReal least;

  PetscFunctionBegin;
  if (!transfer->from->weight) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolDataLeastWeight(transfer->from, &least));
  PetscCall(Lift(transfer->from->weight, least, NAN));
  PetscCall(MovePoints(transfer, transfer->from->weight, &transfer->to->weight));
  PetscCall(Lift(transfer->to->weight, least, least));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 at the entries of a component that belong to a masked point, and 0 elsewhere. */
static PetscErrorCode GivenEntries(const SolData *data, PetscInt c, const PetscBool periodic[3], PetscScalar given[])
{
  const PetscInt     n = SolDataOwned(data, c);
  const PetscScalar *mask;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(data->mask, &mask));
  PetscCall(SolDataInterpolate(data, -1, mask, periodic, data, c, given));
  PetscCall(VecRestoreArrayRead(data->mask, &mask));
  for (PetscInt i = 0; i < n; i++) given[i] = given[i] > negligible;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Interpolates to the new cells' centres, and from there to their faces. Keeps what has a weight already. */
static PetscErrorCode ReachByCells(const Transfer *transfer, PetscInt c, const PetscScalar in[],
                                   const PetscScalar weight[], PetscScalar out[])
{
  const SolData *to = transfer->to;
  PetscScalar   *cells, *faces;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(SolDataOwned(to, -1), &cells, SolDataOwned(to, c), &faces));
  PetscCall(SolDataInterpolate(transfer->from, c, in, transfer->periodic, to, -1, cells));
  PetscCall(SolDataInterpolate(to, -1, cells, transfer->periodic, to, c, faces));
  for (PetscInt i = 0, n = SolDataOwned(to, c); i < n; i++)
    if (weight[i] <= negligible) out[i] = faces[i];
  PetscCall(PetscFree2(cells, faces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Given velocities come from given ones alone, so that no fluid is mixed into a body: with m the mask and I the
   interpolation, u = I(m u) / I(m). The outer face of a masked cell may be out of reach of them all, and then takes
   its cell's. Spoils `in`. */
static PetscErrorCode KeepGiven(const Transfer *transfer, PetscInt c, PetscScalar in[], PetscScalar out[])
{
  const PetscInt n_in = SolDataOwned(transfer->from, c), n_out = SolDataOwned(transfer->to, c);
  PetscScalar   *was_given, *is_given, *sum, *weight;

  PetscFunctionBegin;
  PetscCall(PetscMalloc4(n_in, &was_given, n_out, &is_given, n_out, &sum, n_out, &weight));
  PetscCall(GivenEntries(transfer->from, c, transfer->periodic, was_given));
  PetscCall(GivenEntries(transfer->to, c, transfer->periodic, is_given));
  for (PetscInt i = 0; i < n_in; i++) in[i] *= was_given[i];
  PetscCall(Move(transfer, c, in, sum));
  PetscCall(Move(transfer, c, was_given, weight));
  if (transfer->to->location != SOL_LOCATION_NODES) {
    PetscCall(ReachByCells(transfer, c, in, weight, sum));
    PetscCall(ReachByCells(transfer, c, was_given, weight, weight));
  }
  for (PetscInt i = 0; i < n_out; i++)
    if (is_given[i] != 0 && weight[i] > negligible) out[i] = sum[i] / weight[i];
  PetscCall(PetscFree4(was_given, is_given, sum, weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveComponent(const Transfer *transfer, PetscInt c, const PetscScalar source[],
                                    PetscScalar target[])
{
  const SolBlock from = SolDataBlock(transfer->from, c), to = SolDataBlock(transfer->to, c);
  const PetscInt n_in = SolVolume(from.count), n_out = SolVolume(to.count);
  PetscScalar   *in, *out;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(n_in, &in, n_out, &out));
  for (PetscInt i = 0; i < n_in; i++) in[i] = source[from.offset + i * from.stride];
  PetscCall(Move(transfer, c, in, out));
  if (transfer->from->mask) PetscCall(KeepGiven(transfer, c, in, out));
  for (PetscInt i = 0; i < n_out; i++) target[to.offset + i * to.stride] = out[i];
  PetscCall(PetscFree2(in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataRegrid(const SolData *from, const PetscBool periodic[3], SolData *to)
{
  const Transfer     transfer = {from, to, periodic};
  const PetscScalar *source;
  PetscScalar       *target;

  PetscFunctionBegin;
  PetscCall(MoveMarks(&transfer, from->mask, &to->mask));
  PetscCall(MoveMarks(&transfer, from->gaps, &to->gaps));
  PetscCall(MovePoints(&transfer, from->level_set, &to->level_set));
  PetscCall(MovePoints(&transfer, from->carried, &to->carried));
  PetscCall(MovePoints(&transfer, from->source, &to->source));
  PetscCall(MovePoints(&transfer, from->pressure, &to->pressure));
  PetscCall(MoveWeight(&transfer));
  PetscCall(VecGetArrayRead(from->velocity, &source));
  PetscCall(VecGetArray(to->velocity, &target));
  for (PetscInt c = 0; c < from->dim; c++) PetscCall(MoveComponent(&transfer, c, source, target));
  PetscCall(VecRestoreArray(to->velocity, &target));
  PetscCall(VecRestoreArrayRead(from->velocity, &source));
  to->provenance   = from->provenance;
  to->mask_at_rest = from->mask_at_rest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

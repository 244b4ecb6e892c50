/* Moves a field to another grid or layout, with its mask, its gaps and a carried component. */
#include "app/field.h"

/* A weight below this is rounding. */
static const PetscReal negligible = 1e-9;

typedef struct {
  const SolData *from;
  SolData       *to;
  PetscBool      periodic[3];
} Transfer;

static PetscInt Length(AppLattice lattice)
{
  return SolVolume(AppLatticeBlock(lattice)->count);
}

static PetscErrorCode MovePoints(const Transfer *transfer, Vec from, Vec *to)
{
  const PetscScalar *in;
  PetscScalar       *out;

  PetscFunctionBegin;
  PetscCall(SolDataCreatePointVec(transfer->to, 1, to));
  PetscCall(VecGetArrayRead(from, &in));
  PetscCall(VecGetArray(*to, &out));
  PetscCall(
      AppInterpolate((AppLattice){transfer->from, -1}, in, transfer->periodic, (AppLattice){transfer->to, -1}, out));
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

/* 1 at the entries of a component that belong to a masked point, and 0 elsewhere. */
static PetscErrorCode GivenEntries(AppLattice lattice, const PetscBool periodic[3], PetscScalar given[])
{
  const PetscScalar *mask;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(lattice.data->mask, &mask));
  PetscCall(AppInterpolate((AppLattice){lattice.data, -1}, mask, periodic, lattice, given));
  PetscCall(VecRestoreArrayRead(lattice.data->mask, &mask));
  for (PetscInt i = 0; i < Length(lattice); i++) given[i] = given[i] > negligible;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Given velocities come from given ones alone, so that no fluid is mixed into a body: with m the mask and I the
   interpolation, u = I(m u) / I(m). Spoils `in`. */
static PetscErrorCode KeepGiven(AppLattice from, PetscScalar in[], const PetscBool periodic[3], AppLattice to,
                                PetscScalar out[])
{
  PetscScalar *was_given, *is_given, *sum, *weight;

  PetscFunctionBegin;
  PetscCall(PetscMalloc4(Length(from), &was_given, Length(to), &is_given, Length(to), &sum, Length(to), &weight));
  PetscCall(GivenEntries(from, periodic, was_given));
  PetscCall(GivenEntries(to, periodic, is_given));
  for (PetscInt i = 0; i < Length(from); i++) in[i] *= was_given[i];
  PetscCall(AppInterpolate(from, in, periodic, to, sum));
  PetscCall(AppInterpolate(from, was_given, periodic, to, weight));
  for (PetscInt i = 0; i < Length(to); i++)
    if (is_given[i] != 0 && weight[i] > negligible) out[i] = sum[i] / weight[i];
  PetscCall(PetscFree4(was_given, is_given, sum, weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveComponent(const Transfer *transfer, PetscInt c, const PetscScalar source[],
                                    PetscScalar target[])
{
  const AppLattice from = {transfer->from, c}, to = {transfer->to, c};
  const SolBlock  *old = AppLatticeBlock(from), *new = AppLatticeBlock(to);
  PetscScalar     *in, *out;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(Length(from), &in, Length(to), &out));
  for (PetscInt i = 0; i < Length(from); i++) in[i] = source[old->offset + i * old->stride];
  PetscCall(AppInterpolate(from, in, transfer->periodic, to, out));
  if (transfer->from->mask) PetscCall(KeepGiven(from, in, transfer->periodic, to, out));
  for (PetscInt i = 0; i < Length(to); i++) target[new->offset + i *new->stride] = out[i];
  PetscCall(PetscFree2(in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppRegrid(const SolData *from, SolData *to)
{
  Transfer           transfer = {.from = from, .to = to};
  const PetscScalar *source;
  PetscScalar       *target;

  PetscFunctionBegin;
  PetscCall(AppGridPeriodic(from, transfer.periodic));
  PetscCall(MoveMarks(&transfer, from->mask, &to->mask));
  PetscCall(MoveMarks(&transfer, from->gaps, &to->gaps));
  if (from->carried) PetscCall(MovePoints(&transfer, from->carried, &to->carried));
  PetscCall(VecGetArrayRead(from->velocity, &source));
  PetscCall(VecGetArray(to->velocity, &target));
  for (PetscInt c = 0; c < from->dim; c++) PetscCall(MoveComponent(&transfer, c, source, target));
  PetscCall(VecRestoreArray(to->velocity, &target));
  PetscCall(VecRestoreArrayRead(from->velocity, &source));
  to->provenance = from->provenance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves a field to another grid or layout.

   The solenoidal method takes polynomials through six values. From faces to faces it does so along a component's own
   axis, and along the others it interpolates the component's integral. The new divergence is then an interpolation of
   the old one, so zero stays zero. */
#include "operators/operators.h"
#include "prepare/field.h"

/* A weight below this is rounding. */
static const PetscReal NEGLIGIBLE = 1e-9;

typedef struct {
  SolGrid  *from, *to;
  PetscBool keeps_flux; /* the solenoidal method, from faces to faces */
} Regridding;

static Regridding Between(const SolField *from, SolRegridMethod method, const SolField *to)
{
  return (Regridding){from->grid, to->grid,
                      (PetscBool)(method == SOL_REGRID_SOLENOIDAL && from->grid->staggered && to->grid->staggered)};
}

/* The rule along one axis for component c, or for c = -1 a density in the cells. */
static SolRule Rule(const Regridding *r, PetscInt c, PetscInt axis, int order)
{
  return (SolRule){r->keeps_flux && axis != c ? SOL_MAP_MEANS : SOL_MAP_VALUES, order};
}

static PetscErrorCode Add(const Regridding *r, PetscInt c, int order, PetscReal scale, Vec in, Vec out)
{
  const SolRule rules[3] = {Rule(r, c, 0, order), Rule(r, c, 1, order), Rule(r, c, 2, order)};

  return SolInterpolate(r->from, in, rules, scale, r->to, out);
}

static PetscErrorCode AddVelocity(const Regridding *r, int order, PetscReal scale, const Vec in[3], const Vec out[3])
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < r->to->dim; c++) PetscCall(Add(r, c, order, scale, in[c], out[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveScalar(const Regridding *r, int order, Vec in, Vec *out)
{
  PetscFunctionBegin;
  if (!in) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolGridCreateVecs(r->to, SOL_SCALAR, out));
  PetscCall(Add(r, -1, order, 1, in, *out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegridScalar(const SolGrid *from, Vec in, int order, SolGrid *to, Vec *out)
{
  return MoveScalar(&(Regridding){(SolGrid *)from, to, PETSC_FALSE}, order, in, out);
}

/* A new point is marked when at least half of its weight comes from marked points. */
static PetscErrorCode MoveMarks(const Regridding *r, Vec in, Vec *out)
{
  PetscFunctionBegin;
  PetscCall(MoveScalar(r, 2, in, out));
  if (in) PetscCall(SolVecThreshold(*out, 0.5 - NEGLIGIBLE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A value that is not positive must be refused, not averaged away. Nor may the extrapolation to an edge make one. */
static PetscErrorCode MovePositive(const SolField *from, int array, const char name[], SolField *to)
{
  PetscReal least, lowest, sum;

  PetscFunctionBegin;
  if (!from->array[array]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolVecLeastPositive(from->array[array], &least));
  if (array == SOL_DENSITY && from->array[SOL_MASK])
    PetscCall(SolVecReplaceBad(from->array[array], from->array[SOL_MASK], 0, least));
  PetscCall(VecMin(from->array[array], NULL, &lowest));
  PetscCall(VecSum(from->array[array], &sum));
  PetscCheck(lowest > 0 && isfinite(sum), from->grid->points->comm, PETSC_ERR_USER_INPUT,
             "The %s is %.6g somewhere: give a positive, finite value at every point", name, lowest > 0 ? sum : lowest);
  PetscCall(SolRegridScalar(from->grid, from->array[array], 2, to->grid, &to->array[array]));
  PetscCall(SolVecReplaceBad(to->array[array], NULL, least, least));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Zeroes the values of a new field whose polynomials of this order reach a masked point. */
static PetscErrorCode ZeroNearMask(const Regridding *r, int order, Vec mask, SolQuantity quantity, const Vec field[3])
{
  const SolRule reach    = {SOL_MAP_REACH, order};
  Vec           clear[3] = {NULL};

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(r->to, quantity, clear));
  for (PetscInt c = 0; c < 3; c++) {
    if (!field[c]) continue;
    PetscCall(SolInterpolate(r->from, mask, (SolRule[]){reach, reach, reach}, 1, r->to, clear[c]));
    PetscCall(SolVecThreshold(clear[c], 0));
    PetscCall(VecScale(clear[c], -1));
    PetscCall(VecShift(clear[c], 1));
    PetscCall(VecPointwiseMult(field[c], field[c], clear[c]));
  }
  PetscCall(SolDestroyVecs(clear));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vector potential, on the new edges, whose curl a solenoidal field gains when the order rises by two. Raising it
   along one axis moves flux between that axis's component and each other one; the axes are raised in turn. */
static PetscErrorCode FindGainPotential(const Regridding *r, int order, const Vec in[3], Vec potential[3])
{
  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(r->to, SOL_VORTICITY, potential));
  for (PetscInt raised = 0; raised < r->to->dim; raised++)
    for (PetscInt c = 0; c < r->to->dim; c++) {
      const PetscInt edge = 3 - raised - c;
      SolRule        rules[3];

      if (c == raised) continue;
      for (PetscInt d = 0; d < 3; d++) rules[d] = Rule(r, c, d, d < raised ? order : order - 2);
      rules[raised] = (SolRule){SOL_MAP_SURPLUS, order};
      PetscCall(SolInterpolate(r->from, in[c], rules, c == (edge + 1) % 3 ? 1 : -1, r->to, potential[edge]));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCurl(const Regridding *r, PetscReal sign, const Vec potential[3], const Vec out[3])
{
  Vec curl[3] = {NULL};

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(r->to, SOL_VELOCITY, curl));
  PetscCall(SolCurl(r->to->dm, potential, curl));
  for (PetscInt c = 0; c < r->to->dim; c++) PetscCall(VecAXPY(out[c], sign, curl[c]));
  PetscCall(SolDestroyVecs(curl));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A polynomial across the kink at a mask would ring, so the order rises only where it reaches none. The solenoidal
   part of the gain is cut off in its potential, where the cut makes no divergence. */
static PetscErrorCode RaiseOrder(const Regridding *r, int order, const SolField *from, const Vec out[3])
{
  Vec gain[3] = {NULL}, potential[3] = {NULL};

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(r->to, SOL_VELOCITY, gain));
  PetscCall(AddVelocity(r, order, 1, from->velocity, gain));
  PetscCall(AddVelocity(r, order - 2, -1, from->velocity, gain));
  if (r->keeps_flux) {
    PetscCall(FindGainPotential(r, order, from->velocity, potential));
    PetscCall(AddCurl(r, -1, potential, gain));
    PetscCall(ZeroNearMask(r, order, from->solid, SOL_VORTICITY, potential));
    PetscCall(AddCurl(r, 1, potential, out));
  }
  PetscCall(ZeroNearMask(r, order, from->solid, SOL_VELOCITY, gain));
  for (PetscInt c = 0; c < r->to->dim; c++) PetscCall(VecAXPY(out[c], 1, gain[c]));
  PetscCall(SolDestroyVecs(gain));
  PetscCall(SolDestroyVecs(potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Interpolates to the new cells' centres, and from there to their faces. */
static PetscErrorCode AddByCells(const Regridding *r, const Vec in[3], const Vec out[3])
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < r->to->dim; c++) {
    Vec centres = NULL;

    PetscCall(SolRegridScalar(r->from, in[c], 2, r->to, &centres));
    PetscCall(Add(&(Regridding){r->to, r->to, PETSC_FALSE}, c, 2, 1, centres, out[c]));
    PetscCall(VecDestroy(&centres));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = I(m u) / I(m) at the values that are `pending` and that the interpolation I reaches. They are then done. */
static PetscErrorCode AverageGiven(const Regridding *r, PetscBool by_cells, const Vec m_u[3], const Vec m[3],
                                   const Vec pending[3], const Vec out[3])
{
  Vec       sums[3] = {NULL}, weights[3] = {NULL};
  SolArrays sum, weight, wanted, u;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(r->to, SOL_VELOCITY, sums));
  PetscCall(SolGridCreateVecs(r->to, SOL_VELOCITY, weights));
  PetscCall(by_cells ? AddByCells(r, m_u, sums) : AddVelocity(r, 2, 1, m_u, sums));
  PetscCall(by_cells ? AddByCells(r, m, weights) : AddVelocity(r, 2, 1, m, weights));
  PetscCall(SolArraysGet(r->to, sums, &sum));
  PetscCall(SolArraysGet(r->to, weights, &weight));
  PetscCall(SolArraysGet(r->to, pending, &wanted));
  PetscCall(SolArraysGet(r->to, out, &u));
  for (PetscInt c = 0; c < u.end; c++)
    for (PetscInt p = 0; p < SolRowsSize(u.component[c].rows); p++) {
      if (wanted.component[c].data[p] == 0 || weight.component[c].data[p] <= NEGLIGIBLE) continue;
      u.component[c].data[p]      = sum.component[c].data[p] / weight.component[c].data[p];
      wanted.component[c].data[p] = 0;
    }
  PetscCall(SolArraysRestore(&u));
  PetscCall(SolArraysRestore(&wanted));
  PetscCall(SolArraysRestore(&weight));
  PetscCall(SolArraysRestore(&sum));
  PetscCall(SolDestroyVecs(sums));
  PetscCall(SolDestroyVecs(weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Masked velocities come from masked ones alone, so that no fluid is mixed into a body. The outer face of a new masked
   cell may be out of reach of them all, and then takes its cell's. */
static PetscErrorCode KeepGiven(const Regridding *r, const SolField *from, const SolField *to, const Vec out[3])
{
  Vec m[3] = {NULL}, m_u[3] = {NULL}, pending[3] = {NULL};

  PetscFunctionBegin;
  PetscCall(SolValuesOfPoints(r->from, from->solid, m));
  PetscCall(SolValuesOfPoints(r->to, to->solid, pending));
  PetscCall(SolGridCreateVecs(r->from, SOL_VELOCITY, m_u));
  for (PetscInt c = 0; c < r->to->dim; c++) PetscCall(VecPointwiseMult(m_u[c], m[c], from->velocity[c]));
  PetscCall(AverageGiven(r, PETSC_FALSE, m_u, m, pending, out));
  if (r->to->staggered) PetscCall(AverageGiven(r, PETSC_TRUE, m_u, m, pending, out));
  PetscCall(SolDestroyVecs(m));
  PetscCall(SolDestroyVecs(m_u));
  PetscCall(SolDestroyVecs(pending));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegridVelocity(const SolField *from, SolRegridMethod method, const SolField *to, Vec velocity[3])
{
  const Regridding r     = Between(from, method, to);
  const int        order = method == SOL_REGRID_SOLENOIDAL ? SOL_HIGHEST_ORDER : 2;
  const int        start = from->solid ? 2 : order;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(to->grid, SOL_VELOCITY, velocity));
  PetscCall(AddVelocity(&r, start, 1, from->velocity, velocity));
  for (int next = start + 2; next <= order; next += 2) PetscCall(RaiseOrder(&r, next, from, velocity));
  if (from->solid) PetscCall(KeepGiven(&r, from, to, velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveValidity(const Regridding *r, const SolField *from, SolField *to)
{
  Vec outliers[2] = {NULL, NULL};

  PetscFunctionBegin;
  PetscCall(SolFieldMarkPoints(from, &outliers[0]));
  PetscCall(SolVecThreshold(outliers[0], SOL_GAP));
  PetscCall(MoveMarks(r, outliers[0], &outliers[1]));
  PetscCall(SolFieldInvalidate(to, outliers[1], SOL_OUTLIER));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&outliers[i]));
  PetscCall(MoveMarks(r, from->gaps, &to->gaps));
  if (to->gaps) PetscCall(SolFieldInvalidate(to, to->gaps, SOL_GAP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldRegrid(SolField *from, SolRegridMethod method, SolField *to)
{
  const Regridding r = Between(from, method, to);

  PetscFunctionBegin;
  PetscCall(MovePositive(from, SOL_WEIGHT, "weight", to));
  PetscCall(MovePositive(from, SOL_DENSITY, "density", to));
  PetscCall(MoveMarks(&r, from->array[SOL_MASK], &to->array[SOL_MASK]));
  PetscCall(SolRegridScalar(r.from, from->array[SOL_LEVEL_SET], 2, r.to, &to->array[SOL_LEVEL_SET]));
  PetscCall(MoveScalar(&r, r.keeps_flux ? SOL_HIGHEST_ORDER : 2, from->array[SOL_SOURCE], &to->array[SOL_SOURCE]));
  if (from->validity[0]) PetscCall(MoveValidity(&r, from, to));
  PetscCall(SolFieldFindSolid(from));
  PetscCall(SolFieldFindSolid(to));
  PetscCall(SolRegridVelocity(from, method, to, to->velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

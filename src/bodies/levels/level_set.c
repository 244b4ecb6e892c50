/* Copies a level set with its ghosts, and finds the points that are near its surface. */
#include "bodies/levels/level_set.h"

enum { GHOSTS = SOL_LEVEL_SET_GHOSTS };

static PetscInt Size(const SolLevelSet *set)
{
  return set->stride[2] * (set->end[2] - set->start[2]);
}

/* Sets the ranges and the coordinates. The margin does not count as part of the box, and an axis that has one does not
   wrap. */
static PetscErrorCode SetUpAxes(SolLevelSet *set)
{
  const SolGrid *grid   = set->grid;
  const SolRows  window = SolPlaceWindow(grid, grid->place);

  PetscFunctionBegin;
  for (int d = 0; d < 3; d++) {
    const SolAxis  *axis   = &grid->axis[d];
    const SolSites *points = &axis->at[SOL_POINTS], *faces = &axis->at[SOL_FACES];
    const int wraps = d < grid->dim && axis->periodic && axis->margin[1] == 0, ghosts = d < grid->dim ? GHOSTS : 0;
    const PetscReal period = wraps ? SolAxisPeriod(faces->n + axis->staggered, faces->x, axis->staggered) : 0;

    set->low[d]    = wraps ? -GHOSTS : axis->margin[0];
    set->high[d]   = wraps ? points->n + GHOSTS : points->n - axis->margin[1];
    set->start[d]  = window.start[d] - ghosts;
    set->end[d]    = window.start[d] < window.end[d] ? window.end[d] + ghosts : set->start[d];
    set->stride[d] = d ? set->stride[d - 1] * (set->end[d - 1] - set->start[d - 1]) : 1;
    PetscCall(PetscMalloc1(set->end[d] - set->start[d] + 1, &set->x[d]));
    for (PetscInt i = set->start[d]; i < set->end[d]; i++) {
      const PetscInt  own   = wraps ? SolWrap(i, points->n) : PetscClipInterval(i, set->low[d], set->high[d] - 1);
      const PetscReal shift = i == own ? 0
                              : wraps  ? (i < own ? -period : period)
                                       : (PetscReal)(i - own) * points->step[own + (i < own)];

      set->x[d][i - set->start[d]] = points->x[own] + shift;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Half of phi'' along an axis, at the point p, whose index along it is i. */
static PetscReal HalfCurvature(const SolLevelSet *set, int d, PetscInt i, PetscInt p)
{
  const PetscReal   *x   = set->x[d] + (i - set->start[d]);
  const PetscScalar *phi = set->phi + p;

  return ((phi[set->stride[d]] - *phi) / (x[1] - x[0]) - (*phi - phi[-set->stride[d]]) / (x[0] - x[-1])) /
         (x[1] - x[-1]);
}

/* The smaller of two curvatures, or 0 if they differ in sign, as they do where phi jumps. */
static PetscReal Minmod(PetscReal a, PetscReal b)
{
  return a * b <= 0 ? 0 : fabs(a) < fabs(b) ? a : b;
}

/* Fills the layers beyond both ends of the box along an axis, each from the four inside it. */
static void Extrapolate(SolLevelSet *set, int d)
{
  const PetscInt run = set->stride[d], period = run * (set->end[d] - set->start[d]);

  for (int side = 0; side < 2; side++) {
    const PetscInt inward = 1 - 2 * side, next = inward * run;

    for (PetscInt i = side ? set->high[d] : set->low[d] - 1; i >= set->start[d] && i < set->end[d]; i -= inward) {
      const PetscReal step = set->x[d][i + inward - set->start[d]] - set->x[d][i - set->start[d]];

      for (PetscInt first = (i - set->start[d]) * run; first < Size(set); first += period)
        for (PetscInt p = first; p < first + run; p++)
          set->phi[p] = 2 * set->phi[p + next] - set->phi[p + 2 * next] +
                        2 * step * step *
                            Minmod(HalfCurvature(set, d, i + 2 * inward, p + 2 * next),
                                   HalfCurvature(set, d, i + 3 * inward, p + 3 * next));
    }
  }
}

static void CopyWithGhosts(SolLevelSet *set, const SolHalo *halo)
{
  const PetscInt n = set->grid->points->n[0], begin = PetscMax(set->low[0], 0), end = PetscMin(set->high[0], n);

  for (PetscInt k = set->start[2]; k < set->end[2]; k++)
    for (PetscInt j = set->start[1]; j < set->end[1]; j++) {
      const PetscScalar *row = SolHaloRow(halo, j, k);
      PetscScalar       *out = set->phi + SolLevelSetOffset(set, (PetscInt[]){begin, j, k});

      memcpy(out, row + begin, (size_t)(end - begin) * sizeof(*row));
      for (PetscInt g = 0; g < GHOSTS; g++) out[-1 - g] = row[end - 1 - g], out[end - begin + g] = row[begin + g];
    }
  for (int d = 0; d < set->grid->dim; d++) Extrapolate(set, d);
}

SOL_KERNEL static void Classify(size_t n, const PetscScalar phi[], unsigned char near[restrict])
{
  for (size_t p = 0; p < n; p++) near[p] = phi[p] > 0 ? SOL_NEAR_FLUID : SOL_NEAR_SOLID;
}

SOL_KERNEL static void Dilate(size_t n, size_t stride, const unsigned char in[], unsigned char out[restrict])
{
  for (size_t p = stride; p + stride < n; p++) out[p] = in[p - stride] | in[p] | in[p + stride];
}

/* Sets SOL_NEAR_FLUID and SOL_NEAR_SOLID, which are right at all points but the outermost ghosts. */
static PetscErrorCode FindNear(SolLevelSet *set)
{
  unsigned char *spare;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(Size(set) + 1, &set->near));
  PetscCall(PetscCalloc1(Size(set) + 1, &spare));
  Classify((size_t)Size(set), set->phi, set->near);
  for (int d = 0; d < set->grid->dim; d++) {
    unsigned char *spread = spare;

    Dilate((size_t)Size(set), (size_t)set->stride[d], set->near, spread);
    spare     = set->near;
    set->near = spread;
  }
  PetscCall(PetscFree(spare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const SolComponent *values;
  const char         *name;
} Check;

/* Stricter than SolArraysCheckFinite(): a value near the largest double, which some codes store for "far away", would
   overflow in the extrapolation. */
SOL_KERNEL static int AreFinite(PetscInt n, const PetscScalar values[])
{
  PetscInt finite = 0;

  for (PetscInt p = 0; p < n; p++) finite += fabs(values[p]) < PETSC_MAX_REAL / 1e3;
  return finite == n;
}

static PetscErrorCode CheckFinite(void *context)
{
  const Check           *check = context;
  const SolSites *const *sites = check->values->place->sites;

  PetscFunctionBegin;
  if (AreFinite(SolRowsSize(check->values->rows), check->values->data)) PetscFunctionReturn(PETSC_SUCCESS);
  SolForBox (check->values->rows, i, j, k) {
    const PetscScalar *value = SolComponentRow(check->values, j, k) + i;

    PetscCheck(AreFinite(1, value), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "The %s is %s at (%.6g, %.6g, %.6g): give a finite value at every point, in the solid too", check->name,
               isnan(*value) ? "NaN" : "infinite", sites[0]->x[i], sites[1]->x[j], sites[2]->x[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(SolLevelSet *set, const SolComponent *values)
{
  SolHalo halo;

  PetscFunctionBegin;
  PetscCall(SetUpAxes(set));
  PetscCall(PetscMalloc1(Size(set) + 1, &set->phi));
  SolAdviseLarge(set->phi, (size_t)Size(set) * sizeof(*set->phi));
  PetscCall(SolHaloCreateAround(values->rows, GHOSTS, values->rows->n[0] * sizeof(PetscScalar), &halo));
  PetscCall(SolHaloUpdate(&halo, values->data));
  if (Size(set) > 0) CopyWithGhosts(set, &halo);
  PetscCall(SolHaloDestroy(&halo));
  PetscCall(FindNear(set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLevelSetCreate(const SolGrid *grid, Vec values, const char name[], SolLevelSet *set)
{
  SolArrays arrays;

  PetscFunctionBegin;
  *set = (SolLevelSet){.grid = grid};
  PetscCall(SolArraysGet(grid, SolScalar(values), &arrays));
  PetscErrorCode status =
      name ? SolTogether(grid->points->comm, CheckFinite, &(Check){arrays.component, name}) : PETSC_SUCCESS;

  if (!status) status = Fill(set, arrays.component);
  PetscCall(SolArraysRestore(&arrays));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLevelSetDestroy(SolLevelSet *set)
{
  PetscFunctionBegin;
  for (int d = 0; d < 3; d++) PetscCall(PetscFree(set->x[d]));
  PetscCall(PetscFree(set->phi));
  PetscCall(PetscFree(set->near));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The points around a site, and their shares in the linear interpolation there. */
typedef struct {
  int       n;
  PetscInt  place[8];
  PetscReal share[8], upper[3]; /* the latter is the share of the upper point along each axis */
} Stencil;

/* Face i lies between points i - 1 and i. Beyond the box, cells are as wide as the last. */
static PetscReal FacePosition(const SolLevelSet *set, int d, PetscInt i)
{
  const SolSites *points = &set->grid->axis[d].at[SOL_POINTS];
  const PetscInt  cell   = PetscClipInterval(i, set->low[d], set->high[d] - 1);

  return set->x[d][cell - set->start[d]] + ((PetscReal)(i - cell) - 0.5) * points->weight[SolWrap(cell, points->n)];
}

static void FindStencil(const SolLevelSet *set, const PetscInt at[3], int faces, Stencil *stencil)
{
  stencil->n        = 1;
  stencil->place[0] = SolLevelSetOffset(set, at);
  stencil->share[0] = 1;
  for (int d = 0; set->grid->staggered && d < 3 && d < set->grid->dim; d++) {
    if (!(faces & SolAxisBit(d))) continue;
    const PetscReal *x    = set->x[d] + (at[d] - set->start[d]),
                    upper = (FacePosition(set, d, at[d]) - x[-1]) / (x[0] - x[-1]);

    for (int p = 0, n = stencil->n; p < n; p++) {
      stencil->place[n + p] = stencil->place[p] - set->stride[d];
      stencil->share[n + p] = stencil->share[p] * (1 - upper);
      stencil->share[p] *= upper;
    }
    stencil->upper[d] = upper;
    stencil->n *= 2;
  }
}

/* `sum` plus the interpolated phi. A result that is zero to rounding becomes exactly zero: the site lies on the
   surface. */
static PetscReal Interpolate(const SolLevelSet *set, const Stencil *stencil, PetscReal sum)
{
  PetscReal size = 0;

  for (int p = 0; p < stencil->n; p++) {
    sum += stencil->share[p] * set->phi[stencil->place[p]];
    size += stencil->share[p] * fabs(set->phi[stencil->place[p]]);
  }
  return fabs(sum) > 1e-10 * size ? sum : 0;
}

PetscReal SolLevelSetSample(const SolLevelSet *set, const PetscInt at[3], int faces)
{
  Stencil stencil;

  FindStencil(set, at, faces, &stencil);
  return Interpolate(set, &stencil, 0);
}

/* Along an axis, linear interpolation is off by phi'' (x - x0) (x1 - x) / 2, with the least phi'' of the points around.
 */
PetscReal SolLevelSetSampleFinely(const SolLevelSet *set, const PetscInt at[3], int faces)
{
  Stencil   stencil;
  PetscReal correction = 0;

  FindStencil(set, at, faces, &stencil);
  /* FindStencil() doubles the points for each axis in `faces`: those with `bit` set in their number are the lower ones
     along d. */
  for (int d = 0, bit = 1; bit < stencil.n; d++) {
    if (!(faces & SolAxisBit(d))) continue;
    const PetscReal *x         = set->x[d] + (at[d] - set->start[d]);
    PetscReal        curvature = HalfCurvature(set, d, at[d], stencil.place[0]);

    for (int p = 1; p < stencil.n && curvature != 0; p++)
      curvature = Minmod(curvature, HalfCurvature(set, d, at[d] - ((p & bit) != 0), stencil.place[p]));
    correction -= curvature * stencil.upper[d] * (1 - stencil.upper[d]) * PetscSqr(x[0] - x[-1]);
    bit *= 2;
  }
  return Interpolate(set, &stencil, correction);
}

PetscReal SolLevelSetDistance(const SolLevelSet *set, int c, const PetscInt at[3])
{
  const int faces    = SolAxisBit(c);
  SolPoint  gradient = {0, 0, 0};

  for (int d = 0; d < 3 && d < set->grid->dim; d++) {
    const int        between = set->grid->staggered && d == c; /* the value lies between two points */
    const PetscReal *x       = set->x[d] + (at[d] - set->start[d]);
    PetscInt         low[3] = {at[0], at[1], at[2]}, high[3] = {at[0], at[1], at[2]};

    low[d]--;
    high[d] += !between;
    gradient[d] =
        (SolLevelSetSample(set, high, between ? 0 : faces) - SolLevelSetSample(set, low, between ? 0 : faces)) /
        (x[!between] - x[-1]);
  }
  return SolLevelSetSample(set, at, faces) / SolLength(gradient);
}

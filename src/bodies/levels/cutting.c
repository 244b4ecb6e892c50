/* The openness and the friction of the velocity values near a level set's surface. */
#include "bodies/cutting/friction.h"
#include "bodies/levels/level_set.h"

/* A face whose open fraction is within this of 0 or 1 counts as closed or as open. */
#define SLIVER 1e-9

/* One velocity value. */
typedef struct {
  const SolLevelSet    *set;
  const SolLevelSetJob *job;
  const SolPlace       *place;
  int                   c;
  PetscInt              at[3];
  PetscReal             phi;
} Value;

/* The part of a segment on which a linear function is positive, from its values at the ends. */
static PetscReal OpenLength(PetscReal a, PetscReal b)
{
  return a > 0 && b > 0 ? 1 : a > 0 || b > 0 ? fmax(a, b) / fabs(a - b) : 0;
}

/* The same for a triangle. The zero line cuts off a smaller triangle at the corner whose sign differs from the other
   two. */
static PetscReal OpenTriangle(const PetscReal phi[3])
{
  const int positive = (phi[0] > 0) + (phi[1] > 0) + (phi[2] > 0);
  int       alone    = 0;

  if (positive == 0 || positive == 3) return positive == 3;
  while ((phi[alone] > 0) != (positive == 1)) alone++;
  const PetscReal tip =
      phi[alone] / (phi[alone] - phi[(alone + 1) % 3]) * (phi[alone] / (phi[alone] - phi[(alone + 2) % 3]));

  return positive == 1 ? tip : 1 - tip;
}

/* The open fraction of the tile from corner `at` to the next along the axes a and b. It is split into four triangles
   about its middle, or in 2D into two segments along a. On a staggered grid that middle is the value's own point. */
static PetscReal OpenTile(const Value *value, const PetscInt at[3], int a, int b)
{
  const SolLevelSet *set       = value->set;
  const int          corners   = set->grid->dim == 3 ? 4 : 2;
  PetscInt           corner[3] = {at[0], at[1], at[2]};
  PetscReal          phi[4], middle = 0, open = 0;

  for (int p = 0; p < corners; p++) {
    corner[a] = at[a] + (p == 1 || p == 2);
    corner[b] = at[b] + (p >= 2);
    phi[p]    = SolLevelSetSampleFinely(set, corner, SOL_ALL_AXES);
    middle += phi[p] / corners;
  }
  if (set->grid->staggered) middle = SolLevelSetSampleFinely(set, at, SolAxisBit(value->c));
  for (int p = 0; p < corners; p++)
    open += corners == 2 ? OpenLength(phi[p], middle) : OpenTriangle((PetscReal[]){phi[p], phi[(p + 1) % 4], middle});
  return open / corners;
}

/* The width of a tile on nodes, from node i to the next; 0 beyond the box. */
static PetscReal TileWidth(const SolLevelSet *set, int d, PetscInt i)
{
  if (d >= set->grid->dim) return i == 0;
  return i < set->low[d] || i + 1 >= set->high[d] ? 0 : set->x[d][i + 1 - set->start[d]] - set->x[d][i - set->start[d]];
}

/* A face is one tile, or on nodes two by two. */
static PetscReal OpenFace(const Value *value)
{
  const SolLevelSet *set = value->set;
  const int          a = value->c == 0, b = value->c == 2 ? 1 : 2;
  PetscInt           tile[3] = {value->at[0], value->at[1], value->at[2]};
  PetscReal          open = 0, whole = 0;

  if (set->grid->staggered) return OpenTile(value, tile, a, b);
  for (tile[b] = value->at[b] - 1; tile[b] <= value->at[b]; tile[b]++)
    for (tile[a] = value->at[a] - 1; tile[a] <= value->at[a]; tile[a]++) {
      const PetscReal area = TileWidth(set, a, tile[a]) * TileWidth(set, b, tile[b]);

      whole += area;
      if (area > 0) open += area * OpenTile(value, tile, a, b);
    }
  return open / whole;
}

/* Whether the value so many steps away is one of the box's. */
static int IsInBox(const Value *value, const int steps[3], PetscInt other[3])
{
  int inside = 1;

  for (int d = 0; d < 3; d++) {
    other[d] = value->at[d] + steps[d];
    inside &= other[d] >= value->set->low[d] &&
              other[d] < value->set->high[d] + (value->set->grid->staggered && d == value->c);
  }
  return inside;
}

/* Sets u_b. If the solid takes its velocity from the input, that is read at the neighbour that lies deepest in the
   solid. A solid too small to cover any neighbour is at rest. */
static void ChooseVelocity(const Value *value, SolCut *cut)
{
  PetscReal deepest = PETSC_MIN_REAL;

  cut->velocity = value->job->velocity ? value->job->velocity[value->c] : 0;
  for (int p = 0; p < 27 && !value->job->velocity; p++) {
    const int steps[3] = {p % 3 - 1, p / 3 % 3 - 1, p / 9 - 1};
    PetscInt  other[3];

    if (!IsInBox(value, steps, other)) continue;
    const PetscReal depth = -SolLevelSetSample(value->set, other, SolAxisBit(value->c));

    if (depth < 0 || depth <= deepest) continue;
    deepest   = depth;
    cut->body = SOL_BESIDE_MASK;
    for (int d = 0; d < 3; d++) cut->from[d] = (signed char)steps[d];
  }
}

static PetscErrorCode AddCut(const Value *value, PetscReal open, SolCuts *list)
{
  PetscFunctionBeginHot;
  PetscCall(SolCutsAdd(list, value->at, SOL_NO_BODY, open, 0));
  ChooseVelocity(value, &list->cut[list->n - 1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* lambda, as in cutting/friction.h. An arm of the stencil that ends in the solid meets the wall where phi is zero. */
static PetscReal Friction(const Value *value)
{
  PetscReal lambda = 0;

  for (int side = 0; side < 2 * value->set->grid->dim; side++) {
    const int       d        = side / 2;
    const SolSites *sites    = value->place->sites[d];
    int             steps[3] = {0, 0, 0};
    PetscInt        other[3];

    steps[d] = side % 2 ? 1 : -1;
    const int inward =
        !IsInBox(value, steps, other); /* beyond the box, the ghost lies as far off as the inner neighbour */
    const PetscReal phi = SolLevelSetSample(value->set, other, SolAxisBit(value->c)),
                    h   = sites->step[value->at[d] + side % 2];
    const PetscReal delta =
        phi < 0 ? sites->step[value->at[d] + (side + inward) % 2] * value->phi / (value->phi - phi) : h;
    const PetscReal speed = value->job->velocity ? value->job->velocity[d] : 0;

    if (delta < h) lambda += SolArmFriction(value->job->viscosity, speed, h, delta, 0) / sites->weight[value->at[d]];
  }
  return lambda;
}

/* Whether a seal closes the value's link. If so, *steps leads along its own axis to the wall: -1, 0 or 1. */
static int FindSeal(const Value *value, int *steps)
{
  const SolLevelSet   *set    = value->set;
  const unsigned char *near   = set->near + SolLevelSetOffset(set, value->at);
  const PetscInt       stride = set->stride[value->c];
  const int            low = SolSeal(2 * value->c), high = SolSeal(2 * value->c + 1);

  *steps = 0;
  if (set->grid->staggered) return near[-stride] & high || near[0] & low;
  if (value->phi <= 0 && (near[0] & SOL_ALL_SEALS || near[-stride] & high || near[stride] & low)) return 1;
  *steps = near[-stride] & high ? -1 : near[stride] & low ? 1 : 0;
  return *steps != 0;
}

static PetscErrorCode CutValue(Value *value, unsigned char *flags)
{
  const SolLevelSetJob *job = value->job;
  int                   steps;

  PetscFunctionBeginHot;
  value->phi = SolLevelSetSample(value->set, value->at, SolAxisBit(value->c));
  if (FindSeal(value, &steps) && (steps == 0 || !*flags)) {
    *flags |= job->flag;
    if (steps == 0 || job->velocity) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(SolCutsAdd(job->cuts, value->at, SOL_BESIDE_MASK, 0, 0));
    job->cuts->cut[job->cuts->n - 1].from[value->c] = (signed char)steps;
  } else if (!job->only_seals) {
    const int       has_area = job->surface == SOL_SURFACE_CUT && !(job->layered && value->phi <= 0);
    const PetscReal open     = has_area ? OpenFace(value) : value->phi > 0;
    const PetscReal lambda   = open > 0 && job->surface == SOL_SURFACE_VISCOUS ? Friction(value) : 0;

    if (open < SLIVER) *flags |= job->flag;
    else if (open < 1 - SLIVER) PetscCall(AddCut(value, open, job->cuts));
    if (lambda > 0) PetscCall(AddCut(value, lambda, job->arms));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLevelSetCut(const SolLevelSet *set, int c, const SolLevelSetJob *job)
{
  Value          value  = {.set = set, .job = job, .place = SolGridPlace(set->grid, SOL_VELOCITY, c), .c = c};
  const SolRows  window = SolPlaceWindow(set->grid, value.place);
  const PetscInt back   = set->grid->staggered ? set->stride[c] : 0; /* a face lies between two points */

  PetscFunctionBegin;
  SolForRows (&window, j, k) {
    const unsigned char *near  = set->near + SolLevelSetOffset(set, (PetscInt[]){window.start[0], j, k});
    unsigned char       *flags = job->flags + SolRowOffset(&value.place->rows, j, k);

    for (PetscInt i = window.start[0]; i < window.end[0]; i++, near++) {
      const int around = near[0] | near[-back];

      if (around == SOL_NEAR_FLUID) continue;
      value.at[0] = i, value.at[1] = j, value.at[2] = k;
      if (around == SOL_NEAR_SOLID) flags[i] |= job->flag;
      else PetscCall(CutValue(&value, &flags[i]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

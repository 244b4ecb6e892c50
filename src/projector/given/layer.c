/* The layer beside the mask, the terrain and the dirichlet walls. The squared distance to the mask is a sum over the
   axes, so its least is found along one axis after another, and no farther than the layer reaches. */
#include "projector/projector.h"

/* Of the thickness. A wall that is as near as the mask, to rounding, holds. */
#define TIE 1e-9

/* The nearest masked value so far. */
typedef struct {
  PetscReal   square; /* of its distance over the thickness; 1 if there is none within that */
  PetscSFNode value;
} Nearest;

typedef struct {
  const SolGrid     *grid;
  const SolPlace    *place;
  PetscReal          thickness; /* of the search: with a level set, `slack` more than the layer's */
  PetscReal          slack;
  int                c;
  const SolLevelSet *solid, *ground; /* either may be NULL */
} Reach;

/* From value i to the near edge of value t's face, over the thickness. t may lie one period out. */
static PetscReal Gap(const Reach *reach, PetscInt d, PetscInt i, PetscInt t)
{
  const SolAxis  *axis  = &reach->grid->axis[d];
  const SolSites *sites = reach->place->sites[d], *faces = &axis->at[SOL_FACES];
  const PetscInt  own = SolWrap(t, sites->n);

  if (own != t && !axis->periodic) return 1;
  const PetscReal period = own == t ? 0 : SolAxisPeriod(faces->n + axis->staggered, faces->x, axis->staggered);
  const PetscReal half   = axis->staggered && !reach->place->at[d] ? sites->weight[own] / 2 : 0;

  return fmax(fabs(sites->x[own] + (t < 0 ? -period : period) - sites->x[i]) - half, 0) / reach->thickness;
}

/* The most values that the layer spans along an axis. */
static PetscInt Width(const Reach *reach, PetscInt d)
{
  const PetscInt n     = reach->place->rows.n[d];
  PetscInt       width = 0;

  for (PetscInt i = 0; i < n; i++)
    while (width + 1 < n && fmin(Gap(reach, d, i, i - width - 1), Gap(reach, d, i, i + width + 1)) < 1) width++;
  return width;
}

static inline void Consider(const Nearest *other, PetscReal gap, Nearest *best)
{
  if (other->square + gap * gap < best->square) *best = (Nearest){other->square + gap * gap, other->value};
}

static PetscErrorCode Spread(const Reach *reach, PetscInt d, const Nearest from[], Nearest to[])
{
  const SolRows *rows = &reach->place->rows;
  const PetscInt n = rows->n[0], width = Width(reach, d);
  SolHalo        halo;

  PetscFunctionBegin;
  PetscCall(SolHaloCreateAround(rows, d ? width : 0, n * sizeof(Nearest), &halo));
  PetscCall(SolHaloUpdate(&halo, from));
  PetscCall(PetscArraycpy(to, from, SolRowsSize(rows)));
  SolForRows (rows, j, k) {
    const Nearest *own  = SolHaloRow(&halo, j, k);
    Nearest       *best = to + SolRowOffset(rows, j, k);

    for (PetscInt step = -width; step <= width; step++) {
      const PetscInt  at  = d == 1 ? j : k;
      const PetscReal gap = d ? Gap(reach, d, at, at + step) : 1;
      const Nearest  *row = gap < 1 ? SolHaloRowAlong(&halo, d, at + step, j, k) : NULL;

      for (PetscInt i = 0; row && i < n; i++) Consider(&row[i], gap, &best[i]);
      for (PetscInt i = 0; d == 0 && i < n; i++)
        if (best[i].square > 0 && own[SolWrap(i + step, n)].square < 1)
          Consider(&own[SolWrap(i + step, n)], Gap(reach, 0, i, i + step), &best[i]);
    }
  }
  PetscCall(SolHaloDestroy(&halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindNearest(const Reach *reach, const unsigned char flags[], Nearest **nearest)
{
  const SolRows *rows = &reach->place->rows;
  Nearest       *arrays[2];

  PetscFunctionBegin;
  for (int a = 0; a < 2; a++) PetscCall(PetscCalloc1(SolRowsSize(rows) + 1, &arrays[a]));
  for (PetscInt p = 0; p < SolRowsSize(rows); p++) arrays[0][p] = (Nearest){!(flags[p] & SOL_IN_MASK), {rows->rank, p}};
  for (PetscInt d = 0; d < rows->dim; d++) PetscCall(Spread(reach, d, arrays[d % 2], arrays[1 - d % 2]));
  *nearest = arrays[rows->dim % 2];
  PetscCall(PetscFree(arrays[1 - rows->dim % 2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* To the nearer dirichlet wall of an axis, over the thickness. */
static PetscReal WallGap(const Reach *reach, const SolBoundary faces[], PetscInt d, PetscInt i)
{
  const SolSites *ends = &reach->grid->axis[d].at[SOL_FACES];
  PetscReal       gap  = 1;

  for (int side = 0; side < 2 && d < reach->grid->dim; side++)
    if (faces[2 * d + side] == SOL_BC_DIRICHLET)
      gap = fmin(gap, fabs(ends->x[side ? ends->n - 1 : 0] - reach->place->sites[d]->x[i]) / reach->thickness);
  return gap;
}

/* Over the thickness of the search. A level set's own distance is the better one where it agrees with that to the
   nearest masked value; farther out, an image or a volume fraction has none. */
static PetscReal Refine(const Reach *reach, const SolLevelSet *set, const PetscInt at[3], PetscReal rough)
{
  for (int d = 0; d < 3; d++)
    if (!set || at[d] < set->low[d] || at[d] >= set->high[d] + (reach->grid->staggered && d == reach->c)) return rough;
  const PetscReal own = fmax(SolLevelSetDistance(set, reach->c, at), 0) / reach->thickness;

  return set == reach->ground || fabs(own - rough) <= reach->slack / reach->thickness ? own : rough;
}

/* How far the nearest masked value may lie under the surface: a cell's diagonal, within reason. */
static PetscReal Slack(const SolPlan *plan)
{
  SolPoint cell = {0, 0, 0};

  for (int d = 0; d < 3 && d < plan->grid.dim; d++) {
    const SolSites *points = &plan->grid.axis[d].at[SOL_POINTS];

    for (PetscInt i = 1; i < points->n; i++) cell[d] = fmax(cell[d], points->step[i]);
  }
  return fmin(SolLength(cell), 2 * plan->settings.layer);
}

/* Counts the entries, and writes them once there is room. Those nearer to the mask than to a wall are leaves. */
static void List(const Reach *reach, const SolBoundary faces[], const unsigned char flags[], const Nearest nearest[],
                 SolCuts *still, PetscInt *n_leaves, PetscInt leaves[], PetscSFNode roots[])
{
  PetscInt p = 0;

  still->n = *n_leaves = 0;
  SolForRows (&reach->place->rows, j, k) {
    const PetscReal across = fmin(WallGap(reach, faces, 1, j), WallGap(reach, faces, 2, k));

    for (PetscInt i = 0; i < reach->place->rows.n[0]; i++, p++) {
      const PetscInt  at[3] = {i, j, k};
      const PetscReal wall =
          flags[p] ? 1 : fmin(fmin(across, WallGap(reach, faces, 0, i)), Refine(reach, reach->ground, at, 1));
      const PetscReal mask =
          flags[p] || !nearest || nearest[p].square >= 1 ? 1 : Refine(reach, reach->solid, at, sqrt(nearest[p].square));
      const PetscReal t = fmin(wall, mask) * (reach->thickness / (reach->thickness - reach->slack));

      if (t >= 1) continue;
      if (still->cut)
        still->cut[still->n] = (SolCut){.i = i, .j = j, .k = k, .body = SOL_NO_BODY, .open = SolLayerOpenness(t)};
      const int masked = nearest && mask < wall - TIE;

      if (masked && leaves && roots) leaves[*n_leaves] = still->n, roots[*n_leaves] = nearest[p].value;
      *n_leaves += masked;
      still->n++;
    }
  }
}

static PetscErrorCode ForgetStill(SolLayer *layer)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(layer->still.cut));
  PetscCall(PetscFree(layer->velocity));
  PetscCall(PetscSFDestroy(&layer->forest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLayerFindStill(SolProjector projector, PetscInt c, const SolLevelSet *solid,
                                 const SolLevelSet *ground)
{
  SolPlan        *plan  = projector->plan;
  SolLayer       *layer = &plan->marks.layer[c];
  const PetscReal slack = solid ? Slack(plan) : 0;
  const Reach     reach = {
          &plan->grid, SolGridPlace(&plan->grid, SOL_VELOCITY, c), plan->settings.layer + slack, slack, (int)c, solid,
          ground};
  Nearest     *nearest = NULL;
  PetscInt     n_leaves, *leaves;
  PetscSFNode *roots;

  PetscFunctionBegin;
  PetscCall(ForgetStill(layer));
  if (SolProjectorHasMask(projector)) PetscCall(FindNearest(&reach, plan->marks.flags[c], &nearest));
  List(&reach, plan->faces, plan->marks.flags[c], nearest, &layer->still, &n_leaves, NULL, NULL);
  PetscCall(PetscMalloc1(layer->still.n, &layer->still.cut));
  PetscCall(PetscMalloc2(n_leaves, &leaves, n_leaves, &roots));
  List(&reach, plan->faces, plan->marks.flags[c], nearest, &layer->still, &n_leaves, leaves, roots);
  if (nearest) {
    PetscCall(PetscCalloc1(layer->still.n + 1, &layer->velocity));
    PetscCall(PetscSFCreate(SolComm(projector), &layer->forest));
    PetscCall(PetscSFSetGraph(layer->forest, SolRowsSize(&reach.place->rows), n_leaves, leaves, PETSC_COPY_VALUES,
                              roots, PETSC_COPY_VALUES));
    PetscCall(PetscSFSetUp(layer->forest));
  }
  PetscCall(PetscFree2(leaves, roots));
  PetscCall(PetscFree(nearest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLayerMerge(SolLayer *layer)
{
  const SolCuts *a = &layer->bodies, *b = &layer->still;
  SolCuts       *all = &layer->all;

  PetscFunctionBegin;
  if (all->capacity < a->n + b->n) {
    all->capacity = a->n + a->n / 4 + b->n;
    PetscCall(PetscFree(all->cut));
    PetscCall(PetscMalloc1(all->capacity, &all->cut));
  }
  all->n = 0;
  for (PetscInt p = 0, q = 0; p < a->n || q < b->n;) {
    const PetscInt order = p == a->n ? 1 : q == b->n ? -1 : SolCutCompare(&a->cut[p], &b->cut[q]);

    all->cut[all->n++] = order < 0 || (order == 0 && a->cut[p].open <= b->cut[q].open) ? a->cut[p] : b->cut[q];
    p += order <= 0;
    q += order >= 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLayerDestroy(SolLayer *layer)
{
  PetscFunctionBegin;
  PetscCall(ForgetStill(layer));
  PetscCall(PetscFree(layer->bodies.cut));
  PetscCall(PetscFree(layer->all.cut));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The nearest facet to a point, by a search that passes over each box further off than the best so far. */
#include "bodies/tree.h"

enum { DEEPEST = 128 };

/* Boxes are in single precision. They are wider by this part of the tree's unit, and nearer by this part of their
   distance, so that rounding never hides a facet. */
static const float ROUNDING = 2e-6f;
/* A distance that need not be exact is at least this part of the true one. */
static const PetscReal ROUGH = 0.6;

/* Three orthogonal axes that suit the facets: their longest edge, and their mean normal. */
static void FitAxes(const SolFacet facet[], int n, SolPoint axis[3])
{
  PetscReal longest = 0;

  memcpy(axis, (SolPoint[3]){{1, 0, 0}}, sizeof(SolPoint[3]));
  for (int f = 0; f < n; f++) {
    const SolPoint *p = facet[f].corner;
    SolPoint        area;

    SolTriangleNormal(p[0], p[1], p[2], area);
    const int sign = SolDot(area, axis[2]) < 0 ? -1 : 1;
    for (int c = 0; c < 3; c++) {
      const SolPoint edge = {p[c][0] - p[(c + 1) % 3][0], p[c][1] - p[(c + 1) % 3][1], p[c][2] - p[(c + 1) % 3][2]};

      axis[2][c] += sign * area[c];
      if (SolDot(edge, edge) > longest) longest = SolDot(edge, edge), memcpy(axis[0], edge, sizeof(SolPoint));
    }
  }
  SolNormalize(axis[0]);
  SolNormalize(axis[2]);
  SolCross(axis[2], axis[0], axis[1]);
  if (SolLength(axis[1]) < 0.1)
    SolCross(fabs(axis[0][2]) < 0.9 ? (SolPoint){0, 0, 1} : (SolPoint){1, 0, 0}, axis[0], axis[1]);
  SolNormalize(axis[1]);
  SolCross(axis[0], axis[1], axis[2]);
}

static PetscReal Middle(const SolFacet *facet, const PetscReal axis[3])
{
  return SolDot(facet->corner[0], axis) + SolDot(facet->corner[1], axis) + SolDot(facet->corner[2], axis);
}

/* Parts n facets across the longest side of the box around their middles, and returns the size of the first part. No
   part gets much less than a third, which bounds the depth. */
static int Part(SolFacet facet[], int n)
{
  SolBounds box = SolBoundsEmpty();
  SolPoint  axis[3];
  int       a = 0;

  FitAxes(facet, n, axis);
  for (int f = 0; f < n; f++)
    SolBoundsInclude(&box,
                     (SolPoint){Middle(&facet[f], axis[0]), Middle(&facet[f], axis[1]), Middle(&facet[f], axis[2])});
  for (int b = 1; b < 3; b++)
    if (box.high[b] - box.low[b] > box.high[a] - box.low[a]) a = b;
  for (int low = 0, high = n, tries = 0; tries < 16 && n > SOL_BRANCHES; tries++) {
    const PetscReal level = (box.low[a] + box.high[a]) / 2;
    int             split = low;

    for (int f = low; f < high; f++) {
      const SolFacet moved = facet[f];

      if (Middle(&moved, axis[a]) >= level) continue;
      facet[f]       = facet[split];
      facet[split++] = moved;
    }
    if (3 * split < n) low = split, box.low[a] = level;
    else if (3 * (n - split) < n) high = split, box.high[a] = level;
    else return split;
  }
  return n / 2;
}

/* The box of no facets is infinitely far away. */
static void FitBox(const SolTree *tree, const SolFacet facet[], int n, SolNode *node, int branch)
{
  SolBounds box = SolBoundsEmpty();
  SolPoint  axis[3];

  FitAxes(facet, n, axis);
  for (int c = 0; c < 3 * n; c++) {
    const PetscReal *p = facet[c / 3].corner[c % 3];
    const SolPoint   x = {p[0] - tree->origin[0], p[1] - tree->origin[1], p[2] - tree->origin[2]};

    SolBoundsInclude(&box, (SolPoint){SolDot(axis[0], x), SolDot(axis[1], x), SolDot(axis[2], x)});
  }
  for (int a = 0; a < 3; a++) {
    for (int b = 0; b < 3; b++) node->axis[a][b][branch] = (float)axis[a][b];
    node->middle[a][branch] = n ? (float)((box.high[a] + box.low[a]) / (2 * tree->unit)) : 0;
    node->half[a][branch]   = (float)((box.high[a] - box.low[a]) / (2 * tree->unit)) + ROUNDING;
  }
}

/* Adds the node of n facets, and the nodes below it. */
static PetscErrorCode Grow(SolTree *tree, int first, int n)
{
  SolFacet    *facet = tree->facet + first;
  const size_t at    = tree->nodes;
  const int    half = Part(facet, n), start[] = {0, Part(facet, half), half, half + Part(facet + half, n - half), n};

  PetscFunctionBeginHot;
  PetscCall(SolMakeRoom(tree->nodes++, sizeof(SolNode), &tree->room, &tree->node));
  for (int branch = 0; branch < SOL_BRANCHES; branch++) {
    const int size = start[branch + 1] - start[branch];

    FitBox(tree, facet + start[branch], size, &tree->node[at], branch);
    tree->node[at].next[branch] = size > 1 ? (int)tree->nodes : -1 - (first + start[branch]);
    if (size > 1) PetscCall(Grow(tree, first + start[branch], size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTreeSetUp(SolTree *tree, int n, const SolBounds *bounds)
{
  PetscFunctionBegin;
  for (SolFacet *facet = tree->facet; facet < tree->facet + n; facet++) {
    SolTriangleNormal(facet->corner[0], facet->corner[1], facet->corner[2], facet->normal);
    SolNormalize(facet->normal);
  }
  memcpy(tree->origin, bounds->low, sizeof(SolPoint));
  tree->unit = SolBoundsSize(bounds);
  PetscCall(Grow(tree, 0, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTreeDestroy(SolTree *tree)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(tree->facet));
  PetscCall(PetscFree(tree->node));
  *tree = (SolTree){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The distances below are squared. */
static inline void ToBoxes(const SolNode *node, const float x[3], float to[SOL_BRANCHES])
{
#pragma omp simd
  for (int b = 0; b < SOL_BRANCHES; b++) {
    float sum = 0;

    for (int a = 0; a < 3; a++) {
      const float along = node->axis[a][0][b] * x[0] + node->axis[a][1][b] * x[1] + node->axis[a][2][b] * x[2];
      const float out = fabsf(along - node->middle[a][b]) - node->half[a][b], beyond = out > 0 ? out : 0;

      sum += beyond * beyond;
    }
    to[b] = sum;
  }
}

/* The nearest point lies on an edge that x is beyond, or else straight below x. */
static PetscReal ToFacet(const SolFacet *facet, const PetscReal x[3], PetscReal best)
{
  const SolPoint *p      = facet->corner;
  const PetscReal height = PetscSqr(SolDot(facet->normal, (SolPoint){x[0] - p[0][0], x[1] - p[0][1], x[2] - p[0][2]}));
  PetscReal       least  = INFINITY;

  if (height >= best) return height;
  for (int c = 0; c < 3; c++) {
    const PetscReal *next = p[c == 2 ? 0 : c + 1];
    SolPoint         turn;

    SolTriangleNormal(p[c], next, x, turn);
    if (SolDot(turn, facet->normal) > 0) continue;
    const PetscReal edge = SolSegmentDistance2(p[c], next, x);
    least                = PetscMin(least, edge);
  }
  return least < INFINITY ? PetscMax(least, height) : height;
}

/* The section's ends are the corners in the plane, and the points where edges cross it. */
static PetscReal ToSection(const SolFacet *facet, const PetscReal x[3], const PetscReal plane[3], PetscReal slack)
{
  const SolPoint *p = facet->corner;
  SolPoint        height, end[3];
  int             ends = 0;

  for (int c = 0; c < 3; c++) {
    height[c] = SolDot(plane, p[c]) - SolDot(plane, x);
    if (fabs(height[c]) <= slack) height[c] = 0;
  }
  for (int c = 0; c < 3; c++) {
    const int next = (c + 1) % 3;

    if (height[c] != 0 && height[c] * height[next] >= 0) continue;
    const PetscReal part = height[c] == 0 ? 0 : height[c] / (height[c] - height[next]);
    for (int a = 0; a < 3; a++) end[ends][a] = p[c][a] + part * (p[next][a] - p[c][a]);
    ends++;
  }
  return ends == 3 ? ToFacet(facet, x, INFINITY) : ends ? SolSegmentDistance2(end[0], end[ends - 1], x) : INFINITY;
}

/* Boxes from this far on need no visit. */
static PetscReal Horizon(PetscReal best, PetscReal exact)
{
  const PetscReal rough = PetscMax(ROUGH * ROUGH * best, 1.01 * exact * exact);

  return PetscMin(best, rough);
}

PetscReal SolTreeDistance(const SolTree *tree, const PetscReal x[3], const PetscReal plane[], PetscReal slack,
                          SolSearch *search)
{
  const PetscReal to_unit = (1 + 4 * ROUNDING) / PetscSqr(tree->unit);
  PetscReal       best    = INFINITY;
  float           p[3], horizon = INFINITY;
  int             n = 2;
  struct {
    float away;
    int   next;
  } stack[DEEPEST];

  for (int a = 0; a < 3; a++) p[a] = (float)((x[a] - tree->origin[a]) / tree->unit);
  stack[0].away = stack[1].away = 0;
  stack[0].next                 = 0;
  stack[1].next                 = -1 - search->hint;
  while (n--) {
    const int next = stack[n].next, f = -1 - next, bottom = n;
    float     away[SOL_BRANCHES];

    if (stack[n].away > horizon) continue;
    if (f >= 0) {
      const PetscReal to = plane ? ToSection(&tree->facet[f], x, plane, slack) : ToFacet(&tree->facet[f], x, best);

      if (to < best) best = to, search->hint = f, horizon = (float)(Horizon(best, search->exact) * to_unit);
      continue;
    }
    ToBoxes(&tree->node[next], p, away);
    for (int b = 0; b < SOL_BRANCHES; b++) {
      int at = n;

      if (away[b] >= horizon) continue;
      for (n++; at > bottom && stack[at - 1].away < away[b]; at--) stack[at] = stack[at - 1];
      stack[at].away = away[b];
      stack[at].next = tree->node[next].next[b];
    }
  }
  return sqrt(Horizon(best, search->exact));
}

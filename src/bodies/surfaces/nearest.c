/* The nearest facet to a point, by a search that passes over each box further off than the best so far. */
#include <float.h>

#include "bodies/surfaces/tree.h"

enum { DEEPEST = 128 };

/* A distance that need not be exact may be this part of the true one. */
static const PetscReal ROUGH = 0.3;

/* The distances below are squared. */
static inline void ToBox(const SolBranch *box, float x[3][SOL_SEARCH_POINTS], float to[SOL_SEARCH_POINTS])
{
#pragma omp simd
  for (int p = 0; p < SOL_SEARCH_POINTS; p++) {
    float sum = 0;

    for (int a = 0; a < 3; a++) {
      const float along = box->axis[a][0] * x[0][p] + box->axis[a][1] * x[1][p] + box->axis[a][2] * x[2][p];
      /* twice = 2 max(out, 0), without a branch */
      const float out = fabsf(along - box->middle[a]) - box->half[a], twice = out + fabsf(out);

      sum += twice * twice;
    }
    to[p] = sum / 4;
  }
}

/* The nearest point lies on an edge that x is beyond, or else straight below x. */
SOL_INLINE PetscReal ToFacet(const SolFacet *facet, const PetscReal x[3], PetscReal best)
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

/* The square of the distance from point p beyond which a box need not be searched. */
static inline PetscReal SearchRadius2(const SolSearch *search, int p)
{
  const PetscReal best = search->distance[p], rough = PetscMin(ROUGH * ROUGH * best, search->far * search->far);

  return PetscMin(best, PetscMax(p == search->n - 1 ? rough : 0, 1.01 * search->exact * search->exact));
}

SOL_INLINE void TryFacet(const SolTree *tree, const PetscReal plane[], PetscReal slack, int f, int p, SolSearch *search)
{
  const SolFacet *facet = &tree->facet[f];
  PetscReal      *best  = &search->distance[p];
  const PetscReal to    = plane ? ToSection(facet, search->x[p], plane, slack) : ToFacet(facet, search->x[p], *best);

  if (to < *best) *best = to, search->hint[p] = 1 + f;
}

/* A branch that waits for its turn, and how far it is from each point. */
typedef struct {
  float away[SOL_SEARCH_POINTS];
  int   next;
} Pending;

/* A set of the search's points has bit p for point p. */
static inline int FirstPoint(unsigned points)
{
  return __builtin_ctz(points);
}

static inline unsigned WithoutFirst(unsigned points)
{
  return points & (points - 1);
}

/* The set of points that must search the branch. The table, and a mask that is all ones for "true", let the compiler
   vectorise the loop. */
static inline unsigned Wanted(const Pending *pending, const float radius2[SOL_SEARCH_POINTS])
{
  static const unsigned bit[SOL_SEARCH_POINTS] = {1,   2,   4,    8,    16,   32,   64,    128,
                                                  256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
  unsigned              wanted                 = 0;

#pragma GCC unroll 1
  for (int p = 0; p < SOL_SEARCH_POINTS; p++) wanted |= bit[p] & -(unsigned)(pending->away[p] < radius2[p]);
  return wanted;
}

/* Puts the branches that are wanted on the stack, with the nearest to point p on top, and returns their number. */
static inline int PushBranches(const SolBranch branch[], float x[3][SOL_SEARCH_POINTS], const float radius2[], int p,
                               Pending stack[])
{
  int n = 0, nearest = 0;

  for (int b = 0; b < SOL_BRANCHES; b++) {
    stack[n].next = branch[b].next;
    ToBox(&branch[b], x, stack[n].away);
    n += Wanted(&stack[n], radius2) != 0;
  }
  if (n < 2) return n;
  for (int b = 1; b < n; b++) nearest = stack[b].away[p] < stack[nearest].away[p] ? b : nearest;
  const Pending top = stack[nearest];
  stack[nearest]    = stack[n - 1];
  stack[n - 1]      = top;
  return n;
}

SOL_KERNEL void SolTreeSearch(const SolTree *tree, const PetscReal plane[], PetscReal slack, SolSearch *search)
{
  const PetscReal inverse = 1 / tree->unit, to_unit = (1 + 4 * SOL_BOX_ROUNDING) * inverse * inverse;
  float           x[3][SOL_SEARCH_POINTS] = {{0}}, radius2[SOL_SEARCH_POINTS] = {0};
  Pending         stack[DEEPEST];

  for (int p = 0; p < search->n; p++) {
    for (int a = 0; a < 3; a++) x[a][p] = (float)((search->x[p][a] - tree->origin[a]) * inverse);
    search->distance[p] = INFINITY;
    if (search->hint[p]) TryFacet(tree, plane, slack, search->hint[p] - 1, p, search);
    radius2[p] = (float)(SearchRadius2(search, p) * to_unit) + FLT_MIN;
  }
  stack[0] = (Pending){{0}, 0};
  for (int n = 1; n--;) {
    const int next   = stack[n].next;
    unsigned  wanted = Wanted(&stack[n], radius2);

    if (wanted && next >= 0) n += PushBranches(tree->node[next], x, radius2, FirstPoint(wanted), &stack[n]);
    for (; wanted && next < 0; wanted = WithoutFirst(wanted)) {
      const int p = FirstPoint(wanted);

      if (search->hint[p] != -next) TryFacet(tree, plane, slack, -1 - next, p, search);
      radius2[p] = (float)(SearchRadius2(search, p) * to_unit) + FLT_MIN;
    }
  }
  for (int p = 0; p < search->n; p++) search->distance[p] = sqrt(SearchRadius2(search, p));
}

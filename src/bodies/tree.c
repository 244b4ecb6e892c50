/* The nearest facet to a point, by a search that passes over each box further off than the best so far. */
#include "bodies/tree.h"

enum { LEAF = 4, DEEPEST = 64 };

static PetscReal Middle(const SolFacet *facet, int axis)
{
  return facet->corner[0][axis] + facet->corner[1][axis] + facet->corner[2][axis];
}

/* Parts a node's facets across the longest side of the box around their middles, and returns where. No part gets
   much less than a third, which bounds the depth. */
static int Part(SolFacet facet[], int first, int end)
{
  SolBounds box  = SolBoundsEmpty();
  int       axis = 0, split = first;

  for (int f = first; f < end; f++)
    SolBoundsInclude(&box, (SolPoint){Middle(&facet[f], 0), Middle(&facet[f], 1), Middle(&facet[f], 2)});
  for (int a = 1; a < 3; a++)
    if (box.high[a] - box.low[a] > box.high[axis] - box.low[axis]) axis = a;
  for (int low = first, high = end, tries = 0; tries < 16; tries++) {
    const PetscReal level = (box.low[axis] + box.high[axis]) / 2;

    split = low;
    for (int f = low; f < high; f++) {
      const SolFacet moved = facet[f];

      if (Middle(&moved, axis) >= level) continue;
      facet[f]       = facet[split];
      facet[split++] = moved;
    }
    if (3 * (split - first) < end - first) low = split, box.low[axis] = level;
    else if (3 * (end - split) < end - first) high = split, box.high[axis] = level;
    else return split;
  }
  return (first + end) / 2;
}

/* The box is a little wide, so that rounding never hides a facet that ties with the best. */
static PetscErrorCode AddNode(SolTree *tree, int first, int end)
{
  SolBounds bounds = SolBoundsEmpty();

  PetscFunctionBeginHot;
  for (int f = first; f < end; f++)
    for (int c = 0; c < 3; c++) SolBoundsInclude(&bounds, tree->facet[f].corner[c]);
  const PetscReal pad = 1e-9 * SolBoundsSize(tree->nodes ? &tree->node[0].bounds : &bounds);
  for (int a = 0; a < 3; a++) bounds.low[a] -= pad, bounds.high[a] += pad;
  PetscCall(SolMakeRoom(tree->nodes, sizeof(SolNode), &tree->room, &tree->node));
  tree->node[tree->nodes++] = (SolNode){bounds, first, end, 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTreeSetUp(SolTree *tree, int n)
{
  PetscFunctionBegin;
  for (SolFacet *facet = tree->facet; facet < tree->facet + n; facet++) {
    SolTriangleNormal(facet->corner[0], facet->corner[1], facet->corner[2], facet->normal);
    SolNormalize(facet->normal);
  }
  PetscCall(AddNode(tree, 0, n));
  for (size_t at = 0; at < tree->nodes; at++) {
    const int first = tree->node[at].first, end = tree->node[at].end;

    if (end - first <= LEAF) continue;
    const int split       = Part(tree->facet, first, end);
    tree->node[at].halves = (int)tree->nodes;
    PetscCall(AddNode(tree, first, split));
    PetscCall(AddNode(tree, split, end));
  }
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
static inline PetscReal ToBox(const SolBounds *box, const PetscReal x[3])
{
  PetscReal sum = 0;

  for (int a = 0; a < 3; a++) {
    const PetscReal above = PetscMax(x[a], box->low[a]), nearest = PetscMin(above, box->high[a]);

    sum += PetscSqr(x[a] - nearest);
  }
  return sum;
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

PetscReal SolTreeDistance(const SolTree *tree, const PetscReal x[3], const PetscReal plane[], PetscReal slack,
                          PetscReal limit, int *hint)
{
  const SolNode  hinted = {.first = *hint, .end = *hint + 1};
  const SolNode *stack[DEEPEST];
  PetscReal      away[DEEPEST], best = limit * limit;
  int            n = 2;

  stack[0] = tree->node, away[0] = ToBox(&tree->node->bounds, x);
  stack[1] = &hinted, away[1] = 0;
  while (n--) {
    const SolNode *node = stack[n];

    if (away[n] >= best) continue;
    if (node->halves) {
      const SolNode  *half  = &tree->node[node->halves];
      const PetscReal to[2] = {ToBox(&half[0].bounds, x), ToBox(&half[1].bounds, x)};
      const int       near  = to[1] < to[0];

      stack[n] = &half[!near], away[n++] = to[!near];
      stack[n] = &half[near], away[n++] = to[near];
      continue;
    }
    for (int f = node->first; f < node->end; f++) {
      const PetscReal to = plane ? ToSection(&tree->facet[f], x, plane, slack) : ToFacet(&tree->facet[f], x, best);

      if (to < best) best = to, *hint = f;
    }
  }
  return best < limit * limit ? sqrt(best) : limit;
}

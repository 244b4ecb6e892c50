/* Builds the tree: splits the facets into four groups, recursively, and fits a box to each group. */
#include "bodies/surfaces/tree.h"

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

/* Three times the coordinate of the facet's centroid along an axis. */
static PetscReal Middle(const SolFacet *facet, const PetscReal axis[3])
{
  return SolDot(facet->corner[0], axis) + SolDot(facet->corner[1], axis) + SolDot(facet->corner[2], axis);
}

/* Splits n facets in two across the longest side of the box around their centroids, and returns the size of the first
   group. Neither gets much less than a third, which bounds the depth. */
static int Partition(SolFacet facet[], int n)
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
static void FitBox(const SolTree *tree, const SolFacet facet[], int n, SolBranch *branch)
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
    for (int b = 0; b < 3; b++) branch->axis[a][b] = (float)axis[a][b];
    branch->middle[a] = n ? (float)((box.high[a] + box.low[a]) / (2 * tree->unit)) : 0;
    branch->half[a]   = (float)((box.high[a] - box.low[a]) / (2 * tree->unit)) + SOL_BOX_ROUNDING;
  }
}

/* Adds the node of n facets, and the nodes below it. */
static PetscErrorCode AddNode(SolTree *tree, int first, int n)
{
  SolFacet    *facet = tree->facet + first;
  const size_t at    = tree->nodes;
  const int    half  = Partition(facet, n),
            start[]  = {0, Partition(facet, half), half, half + Partition(facet + half, n - half), n};

  PetscFunctionBeginHot;
  PetscCall(SolMakeRoom(tree->nodes++, sizeof(SolTreeNode), &tree->room, &tree->node));
  for (int branch = 0; branch < SOL_BRANCHES; branch++) {
    const int size = start[branch + 1] - start[branch];

    FitBox(tree, facet + start[branch], size, &tree->node[at][branch]);
    tree->node[at][branch].next = size > 1 ? (int)tree->nodes : -1 - (first + start[branch]);
    if (size > 1) PetscCall(AddNode(tree, first + start[branch], size));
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
  PetscCall(AddNode(tree, 0, n));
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

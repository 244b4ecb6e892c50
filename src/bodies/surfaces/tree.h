/* A hierarchy of boxes around triangles or edges, which finds the one nearest to a point. */
#ifndef SOL_TREE_H
#define SOL_TREE_H

#include "bodies/geometry.h"

/* An edge is a triangle whose last two corners coincide. */
typedef struct {
  SolPoint corner[3];
  SolPoint normal; /* of unit length, or zero */
} SolFacet;

enum { SOL_BRANCHES = 4, SOL_SEARCH_POINTS = 16 };

/* Boxes are in single precision. So that rounding never hides a facet, each is widened by this fraction of the tree's
   unit, and searches reach further by a few times this fraction. */
#define SOL_BOX_ROUNDING 2e-6f

/* A box turned to fit what it holds, |axis[a] . (x - origin) - middle[a]| <= half[a] in the tree's unit. It leads to
   node `next` or, if that is negative, to facet -1 - next. */
typedef struct {
  float axis[3][3], middle[3], half[3];
  int   next;
} SolBranch;

typedef SolBranch SolTreeNode[SOL_BRANCHES];

typedef struct {
  SolFacet    *facet;
  SolTreeNode *node;
  size_t       nodes, room;
  SolPoint     origin;
  PetscReal    unit;
} SolTree;

/* One search for the distances of n points that lie close together. Distances up to `exact` are exact. A larger one may
   be underestimated, but stays above `exact`; only for the last point is that estimate improved, up to `far`. A hint is
   1 + the facet to try first, or 0 for none; on return it names the nearest facet found. */
typedef struct {
  int       n, hint[SOL_SEARCH_POINTS];
  PetscReal exact, far, distance[SOL_SEARCH_POINTS];
  SolPoint  x[SOL_SEARCH_POINTS];
} SolSearch;

/* Builds on the corners of n facets within `bounds`, which the caller has put into tree->facet with PetscMalloc(). */
PetscErrorCode SolTreeSetUp(SolTree *tree, int n, const SolBounds *bounds);
PetscErrorCode SolTreeDestroy(SolTree *tree);

/* Measures to the facets or, given a unit normal, to their section by that plane through the points. */
void SolTreeSearch(const SolTree *tree, const PetscReal plane[], PetscReal slack, SolSearch *search);

#endif

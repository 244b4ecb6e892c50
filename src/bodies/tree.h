/* A hierarchy of boxes around triangles or edges, which finds the one nearest to a point. */
#ifndef SOL_TREE_H
#define SOL_TREE_H

#include "bodies/geometry.h"

/* An edge is a triangle whose last two corners coincide. */
typedef struct {
  SolPoint corner[3];
  SolPoint normal; /* of unit length, or zero */
} SolFacet;

enum { SOL_BRANCHES = 4 };

/* Each branch has a box turned to fit it, |axis[a] . (x - origin) - middle[a]| <= half[a] in the tree's unit, and leads
   to node `next` or, if that is negative, to facet -1 - next. */
typedef struct {
  float axis[3][3][SOL_BRANCHES], middle[3][SOL_BRANCHES], half[3][SOL_BRANCHES];
  int   next[SOL_BRANCHES];
} SolNode;

typedef struct {
  SolFacet *facet;
  SolNode  *node;
  size_t    nodes, room;
  SolPoint  origin;
  PetscReal unit;
} SolTree;

/* How to look for a distance. One beyond `exact` may be given too small, though still
   beyond it. `hint` starts at 0, and speeds up a run of nearby points. */
typedef struct {
  PetscReal exact;
  int       hint;
} SolSearch;

/* Builds on the corners of n facets within `bounds`, which the caller has put into tree->facet with PetscMalloc(). */
PetscErrorCode SolTreeSetUp(SolTree *tree, int n, const SolBounds *bounds);
PetscErrorCode SolTreeDestroy(SolTree *tree);

/* The distance from x to the facets or, given a unit normal, to their section by that plane through x. */
PetscReal SolTreeDistance(const SolTree *tree, const PetscReal x[3], const PetscReal plane[], PetscReal slack,
                          SolSearch *search);

#endif

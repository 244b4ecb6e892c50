/* A hierarchy of boxes around triangles or edges, which finds the one nearest to a point. */
#ifndef SOL_TREE_H
#define SOL_TREE_H

#include "bodies/geometry.h"

/* An edge is a triangle whose last two corners coincide. */
typedef struct {
  SolPoint corner[3];
  SolPoint normal; /* of unit length, or zero */
} SolFacet;

/* The facets first <= f < end. The two halves of a node that is no leaf are nodes `halves` and `halves` + 1. */
typedef struct {
  SolBounds bounds;
  int       first, end, halves;
} SolNode;

typedef struct {
  SolFacet *facet;
  SolNode  *node;
  size_t    nodes, room;
} SolTree;

/* Builds on the corners of n facets, which the caller has put into tree->facet with PetscMalloc(). */
PetscErrorCode SolTreeSetUp(SolTree *tree, int n);
PetscErrorCode SolTreeDestroy(SolTree *tree);

/* The least of `limit` and the distance from x to the facets or, given a unit normal, to their section by that plane
   through x. Facet *hint is tried first, and becomes the nearest. */
PetscReal SolTreeDistance(const SolTree *tree, const PetscReal x[3], const PetscReal plane[], PetscReal slack,
                          PetscReal limit, int *hint);

#endif

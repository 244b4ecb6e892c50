/* The scene: every periodic image of every body, placed on the whole grid. It does not depend on how the ranks share
   the grid, so every rank finds the same bits.
   Bodies are cut on two lattices. The cell edges bound the faces, whose open fractions are measured. The fine lattice
   has three points across each control volume, and finds thin parts. */
#ifndef SOL_SCENE_H
#define SOL_SCENE_H

#include "bodies/cutting/lists.h"
#include "bodies/shapes/body.h"

/* How far the lattices go on beyond a periodic face, in their own steps. */
enum { SOL_SCENE_PADDING = 8 };

/* Increasing coordinates, of which x[origin] is the grid's first node or face. */
typedef struct {
  PetscInt   n, origin;
  PetscReal *x;
} SolPositions;

typedef struct {
  SolImage   image;
  PetscInt   body;    /* its place in the list */
  PetscBool  outside; /* the solid of an inverted body, which comes right after the images that it lies outside of */
  SolSurface mesh;    /* of a surface, a box or an outline, where it lies; else empty */
} SolSolid;

typedef struct {
  const SolVelocitySites *sites;
  PetscBool               staggered;
  SolLattice              whole; /* two points per axis: the ends of the padded grid */
  PetscReal               ends[3][2];
  SolPositions            edges[3]; /* of cells: the faces, or the nodes */
  SolPositions            fine[3];  /* three to a control volume: faces and cell centres, or the nodes */
  SolSolid               *solid;    /* where two overlap, the later one wins */
  size_t                  solids, room;
  SolBounds               bounds;
  PetscReal               slack, step; /* the largest slack, and the least step between edges */
} SolScene;

/* Create finds the solids; SetUp makes their meshes and the lattices. Destroy after an error too. */
PetscErrorCode SolSceneCreate(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites, SolScene *scene);
PetscErrorCode SolSceneSetUp(SolScene *scene);
PetscErrorCode SolSceneDestroy(SolScene *scene);

/* Narrows [*begin, *end) to the indices with low <= x[i] < high, and `extra` more on each side. */
void SolNarrowRange(const PetscReal x[], PetscReal low, PetscReal high, PetscInt extra, PetscInt *begin, PetscInt *end);

/* Appends component c's faces whose openness is not what `spans` imply: those that a surface cuts, and those that are
   open though their point is covered, or the reverse. */
PetscErrorCode SolSceneCutFaces(const SolScene *scene, int c, const SolSpans *spans, SolCuts *cuts, int touched[]);

/* Whether the solids are apart, and known to be thicker everywhere than a control volume. */
PetscBool SolSceneHasNoThinParts(const SolScene *scene);
/* Closes the links that thin parts meet: those in `cuts`, and others, which it appends. */
PetscErrorCode SolSceneCloseThin(const SolScene *scene, SolCuts cuts[3], int touched[]);

#endif

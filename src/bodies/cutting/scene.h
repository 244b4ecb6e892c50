/* All images of all bodies on the whole grid, and the two lattices on which they are cut. No rank's share enters
   here, which is why every rank finds the same bits. */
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
  SolLattice              whole; /* two points per axis: the ends of the halo */
  PetscReal               ends[3][2];
  SolPositions            edges[3]; /* of cells: the faces, or the nodes */
  SolPositions            fine[3];  /* three to a control volume: faces and cell centres, or the nodes */
  SolSolid               *solid;    /* later ones hold where they overlap */
  size_t                  solids, room;
  SolBounds               bounds;
  PetscReal               slack, step; /* the largest slack, and the least step between edges */
} SolScene;

/* Create finds the solids; SetUp makes their meshes and the lattices. Destroy after an error too. */
PetscErrorCode SolSceneCreate(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites, SolScene *scene);
PetscErrorCode SolSceneSetUp(SolScene *scene);
PetscErrorCode SolSceneDestroy(SolScene *scene);

/* Narrows the range of x[] to the entries from low to high, and `extra` more on each side. */
void SolNarrowRange(const PetscReal x[], PetscReal low, PetscReal high, PetscInt extra, PetscInt *begin, PetscInt *end);

/* Appends component c's faces that are cut, or whose cover differs from that of their value's point. */
PetscErrorCode SolSceneCutFaces(const SolScene *scene, int c, const SolSpans *spans, SolCuts *cuts, int touched[]);

/* Whether the solids are apart, and known to be thicker everywhere than a control volume. */
PetscBool SolSceneHasNoThinParts(const SolScene *scene);
/* Closes the links that thin parts meet: those in `cuts`, and others, which it appends. */
PetscErrorCode SolSceneCloseThin(const SolScene *scene, SolCuts cuts[3], int touched[]);

#endif

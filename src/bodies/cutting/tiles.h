/* The cell edges divide a plane into rectangles, the tiles. This finds the area of each that bodies cover, and the flux
   of the bodies' velocity through that area. */
#ifndef SOL_TILES_H
#define SOL_TILES_H

#include "bodies/cutting/section.h"

/* The most times that the quadrature halves an interval. */
enum { SOL_HALVINGS = 20 };

/* `area` and `flux` are the results. While a row is swept, the tiles that a chord covers whole are not visited one by
   one. The chord adds to `height`, `a` and `b` where they begin and subtracts where they end, and a running sum along
   the row then gives the covered height and the flux per length, a + b x. */
typedef struct {
  PetscReal area, flux, height, a, b;
  PetscInt  body; /* the last in the list of those that reach it */
} SolTile;

typedef struct {
  SolTile *tile;
  PetscInt begin, end; /* of the tiles that are not zero */
} SolTileRow;

typedef struct {
  SolChords chords;
  PetscReal level, y, weight; /* y is the level, or just beside it at a kink */
  PetscReal length;           /* of the chords */
} SolTileSample;

typedef struct {
  SolSection          section;
  const SolPositions *tile_edges; /* the tiles' edges along the lines */
  SolTileSample       sample[SOL_HALVINGS + 2];
  size_t              kink;    /* the next one */
  int                *touched; /* per body */
} SolTiler;

PetscErrorCode SolTilerSetPlane(SolTiler *tiler, PetscInt plane);
/* Fills a row, which has room for as many tiles as there are tile edges. The rows of a plane must come in order. */
PetscErrorCode SolTilerSweep(SolTiler *tiler, PetscInt j, SolTileRow *row);
PetscErrorCode SolTilerDestroy(SolTiler *tiler);

#endif

/* The area that bodies cover of each tile between the cell edges of a plane, and their flux through it. */
#ifndef SOL_TILES_H
#define SOL_TILES_H

#include "bodies/cutting/section.h"

enum { SOL_HALVINGS = 20 };

/* While a row is swept, a chord's whole tiles enter as a rise at the first and a fall after the last: in the height
   covered, and in the flux per length a + b x. */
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
  const SolPositions *posts; /* the tiles' edges along the lines */
  SolTileSample       sample[SOL_HALVINGS + 2];
  size_t              kink;    /* the next one */
  int                *touched; /* per body */
} SolTiler;

PetscErrorCode SolTilerSetPlane(SolTiler *tiler, PetscInt plane);
/* Fills a row, which has room for a tile per post. The rows of a plane must come in order. */
PetscErrorCode SolTilerSweep(SolTiler *tiler, PetscInt j, SolTileRow *row);
PetscErrorCode SolTilerDestroy(SolTiler *tiler);

#endif

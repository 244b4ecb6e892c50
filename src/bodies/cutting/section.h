/* Cuts a scene by a stack of planes, one at a time, and each plane by lines. */
#ifndef SOL_SECTION_H
#define SOL_SECTION_H

#include "bodies/cutting/chords.h"

/* The planes, or the rows of a plane, begin <= i < end. Row i reaches from x[i] to x[i + width]. */
typedef struct {
  int              axis;
  const PetscReal *x;
  PetscInt         begin, end, width;
} SolStack;

typedef struct SolSlicer SolSlicer;

/* The caller sets the line's `scene`, `along` and `obstacles`, and the two stacks. */
typedef struct {
  SolScanLine line;
  SolStack    planes, rows;
  SolSlicer  *slicer; /* per solid */
  SolChords   inside; /* of an inverted body, on the present line */
  PetscReal  *kink;
  size_t      kinks, kink_room;
} SolSection;

PetscErrorCode SolSectionSetUp(SolSection *section);
PetscErrorCode SolSectionDestroy(SolSection *section);
PetscErrorCode SolSectionSetPlane(SolSection *section, PetscInt plane);

/* Finds the chords of the line at the level y, which lies in the given row. */
PetscErrorCode SolSectionFindChords(SolSection *section, PetscInt row, PetscReal y);

/* Lists the kinks in order: the levels at which the covered length of some tile is not smooth. There an outline in the
   plane has a corner, turns back, or crosses one of `tile_edges`. */
PetscErrorCode SolSectionFindKinks(SolSection *section, const SolPositions *tile_edges);

#endif

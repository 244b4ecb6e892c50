/* The part of a section that follows one solid's triangles. */
#ifndef SOL_SLICER_H
#define SOL_SLICER_H

#include "bodies/cutting/section.h"

typedef struct {
  PetscReal x[2], y[2]; /* along and across the lines */
  int       triangle, side;
} SolSegment;

struct SolSlicer {
  SolBuckets          planes, rows; /* of triangles, and of segments */
  SolSegment         *segment;
  size_t              segments, room;
  int                *shell, *winding; /* per triangle, and per shell */
  int                 sides;           /* of the present plane; 0 if it misses the solid */
  struct SolCrossing *crossing;        /* of the present line */
  size_t              crossings, crossing_room;
};

/* Each takes solid s of the section. */
PetscErrorCode SolSlicerSetUp(SolSection *section, int s);
PetscErrorCode SolSlicerCut(SolSection *section, int s, PetscInt plane);
/* Up to four lines stand for one that passes a vertex or an edge. This paints the chords of one of them, and raises
 *lines to their number. */
PetscErrorCode SolSlicerFindChords(SolSection *section, int s, PetscInt row, PetscReal y, int which, int *lines);

PetscErrorCode SolSlicerDestroy(SolSlicer *slicer);

#endif

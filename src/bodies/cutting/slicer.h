/* The part of a section that follows one solid's triangles. */
#ifndef SOL_SLICER_H
#define SOL_SLICER_H

#include "bodies/cutting/section.h"

typedef struct {
  PetscReal x[2], y[2]; /* along and across the lines */
  int       triangle, side;
} SolSegment;

struct SolSlicer {
  SolBuckets  planes, rows; /* of triangles, and of segments */
  SolSegment *segment;
  size_t      segments, room;
  int        *shell, *winding; /* per triangle, and per shell */
  int         sides; /* planes that stand for the present one: 2 if it passes a vertex; 0 if it misses the solid */
  struct SolCrossing *crossing; /* of the present line */
  size_t              crossings, crossing_room;
};

/* Each takes solid s of the section. */
PetscErrorCode SolSlicerSetUp(SolSection *section, int s);
PetscErrorCode SolSlicerCut(SolSection *section, int s, PetscInt plane);
/* A line that passes a vertex or an edge is replaced by two or four slightly shifted ones; see slicer.c. This paints
   the chords of number `which`, and raises the count in `lines` to how many there are. */
PetscErrorCode SolSlicerFindChords(SolSection *section, int s, PetscInt row, PetscReal y, int which, int *lines);

PetscErrorCode SolSlicerDestroy(SolSlicer *slicer);

#endif

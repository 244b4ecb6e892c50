/* Chords: the intervals in which a line parallel to an axis lies inside bodies. */
#ifndef SOL_CHORDS_H
#define SOL_CHORDS_H

#include "bodies/cutting/scene.h"

typedef struct {
  PetscReal end[2];
  float     normal[2][3]; /* outwards, at each end; zero where another chord goes on */
  int       solid;
} SolChord;

/* Ordered and apart, though chords of different solids may share an end. */
typedef struct {
  SolChord *chord;
  size_t    n, room;
} SolChords;

/* The line through x along an axis, with x[along] = 0. It serves one of two purposes. To measure areas, its chords are
   exact. With `obstacles` set, to find what blocks a link, they are grown by the rounding slack and have normals. */
typedef struct {
  const SolScene *scene;
  int             along;
  PetscBool       obstacles;
  SolPoint        x;
  SolChords       chords;
} SolScanLine;

/* Gives one end of a chord the direction of `normal` or its opposite, whichever points out along the line. */
void SolChordSetNormal(const SolScanLine *line, int end, const PetscReal normal[3], SolChord *chord);

/* Adds a chord as in the painter's algorithm: it hides what it overlaps of other solids' chords, and merges with those
   of its own solid. */
PetscErrorCode SolChordsPaint(SolChords *chords, SolChord chord);

/* Paints the chord of a ball, an ellipsoid or a cylinder. */
PetscErrorCode SolScanLineIntersectQuadric(SolScanLine *line, int solid);
/* Moves the line sideways along the axis `across`, and gives the two coordinates at which it is tangent to the
   quadric's curved side. False if it never is. */
PetscBool SolScanLineFindTangents(const SolScanLine *line, int solid, int across, PetscReal ends[2]);

/* Whether some of a body's surface has no formula, and must be found from its distance by sphere tracing: that of a
   distance function, and the offset of any shape but a ball. */
static inline PetscBool SolIsTraced(SolBody body)
{
  return (PetscBool)(body->shape == SOL_SHAPE_FUNCTION || (body->offset > 0 && body->shape != SOL_SHAPE_BALL));
}

/* Paints the chords that tracing finds between those that the solid has already. */
PetscErrorCode SolScanLineTrace(SolScanLine *line, int solid);

#endif

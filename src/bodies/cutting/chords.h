/* The parts of a line along an axis that lie in bodies. */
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

/* The line through x along an axis, with x[along] = 0. To measure areas its chords are exact. To find obstacles they
   are grown by the slack, and have normals. */
typedef struct {
  const SolScene *scene;
  int             along;
  PetscBool       obstacles;
  SolPoint        x;
  SolChords       chords;
} SolScanLine;

/* Gives one end of a chord the direction of `normal` or its opposite, whichever points out along the line. */
void SolChordSetNormal(const SolScanLine *line, int end, const PetscReal normal[3], SolChord *chord);

/* Lays a chord over those of earlier solids, and joins it to those of its own. */
PetscErrorCode SolChordsPaint(SolChords *chords, SolChord chord);

/* Paints the chord of a ball, an ellipsoid or a cylinder. */
PetscErrorCode SolScanLineIntersectQuadric(SolScanLine *line, int solid);
/* Where along an axis such lines begin and cease to meet its curved side, if they do. */
PetscBool SolScanLineFindTangents(const SolScanLine *line, int solid, int across, PetscReal ends[2]);

/* Whether a solid has parts that only its distance tells of: it is a function, or has an offset and is no ball. */
static inline PetscBool SolIsTraced(SolBody body)
{
  return (PetscBool)(body->shape == SOL_SHAPE_FUNCTION || (body->offset > 0 && body->shape != SOL_SHAPE_BALL));
}

/* Paints those parts, between the chords that the solid has already. */
PetscErrorCode SolScanLineTrace(SolScanLine *line, int solid);

#endif

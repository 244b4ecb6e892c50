/* What the projector asks of a body: which points it covers. */
#ifndef SOL_MARK_H
#define SOL_MARK_H

#include "base/base.h"

/* The points (x[0][i], x[1][j], x[2][k]) with start <= (i, j, k) < end. Coordinates increase. */
typedef struct {
  PetscInt         dim;
  const PetscReal *x[3]; /* indexed globally; x[2] is {0} in 2D */
  PetscInt         start[3], end[3];
  PetscReal        period[3]; /* 0 on an axis that does not wrap */
} SolLattice;

/* Points begin <= i < end of row (j, k), inside the periodic image of the body that is centred at `center`. */
typedef struct {
  PetscInt  begin, end, j, k;
  PetscReal center[3];
} SolSpan;

/* Starts zeroed; release `span` with PetscFree(). */
typedef struct {
  SolSpan *span;
  PetscInt n, capacity;
} SolSpans;

/* Appends the spans that the body covers, which may overlap. Does not communicate, and marks a point alike whatever
   part of the lattice it is asked about. Every setter increases the body's PetscObjectState. */
PetscErrorCode SolBodyMark(SolBody body, const SolLattice *lattice, SolSpans *spans);

/* Where a body is, for lever arms on a periodic grid. A point refers to the periodic image whose middle is nearest. */
typedef struct {
  SolBody   body;
  PetscInt  dim;
  PetscReal center[3], middle[3], period[3]; /* the middle is that of its bounding box */
} SolAnchor;

SolAnchor SolBodyAnchor(SolBody body, const SolLattice *lattice);

/* From the centre of the nearest image to the coordinate x. */
static inline PetscReal SolAnchorArm(const SolAnchor *anchor, int axis, PetscReal x)
{
  const PetscReal period = anchor->period[axis];

  return x - anchor->center[axis] - (period > 0 ? period * rint((x - anchor->middle[axis]) / period) : 0);
}

/* Whether the body swells or has a velocity function; and whether it has the function, which may change unseen. */
PetscBool SolBodyDeforms(SolBody body);
PetscBool SolBodyHasVelocityFunction(SolBody body);
/* Adds component c of the velocity at x beyond that of the rigid motion. Fails, on this rank, unless it is finite. */
PetscErrorCode SolAnchorAddDeformation(const SolAnchor *anchor, const PetscReal x[3], PetscInt c, PetscReal *velocity);

/* Collective. Fails if the body lacks a shape or a size, or does not suit a grid of this dimension. */
PetscErrorCode SolBodyCheck(SolBody body, PetscInt dim);

#endif

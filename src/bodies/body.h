/* The inside of a SolBody, shared by the files of this folder. */
#ifndef SOL_BODY_H
#define SOL_BODY_H

#include <petsc/private/petscimpl.h>

#include "bodies/mark.h"
#include "bodies/polygon.h"
#include "bodies/surface.h"

struct SolBodyImpl {
  PETSCHEADER(int);
  SolShape       shape;
  PetscReal      radius[3]; /* 0 where not given, INFINITY where endless */
  SolSurface     surface;
  SolPolygon     outline;
  SolDistanceFn *distance;
  void          *context;
  PetscReal      center[3], scale, rotation[3][3];
  PetscReal      velocity[3], spin[3];
};

/* One periodic image of a body, and the points begin <= (i, j, k) < end of a lattice in its bounding box. */
typedef struct {
  SolBody           body;
  const SolLattice *lattice;
  PetscReal         center[3];
  PetscReal         slack; /* a point this near the surface is on it, to rounding */
  PetscInt          begin[3], end[3];
  SolSpans         *spans;
} SolImage;

extern PetscClassId SOL_BODY_CLASSID;

/* What stands between the dash and "shape" in the body's options. */
static inline const char *SolBodyPrefix(SolBody body)
{
  return body->hdr.prefix ? body->hdr.prefix : "";
}

/* Records that the image covers points begin <= i < end of row (j, k). */
PetscErrorCode SolImageCover(const SolImage *image, PetscInt begin, PetscInt end, PetscInt j, PetscInt k);

/* Marks a shape that can tell of any one point whether it is inside. */
PetscErrorCode SolImageMarkPoints(const SolImage *image);
PetscErrorCode SolImageMarkSurface(const SolImage *image);

#endif

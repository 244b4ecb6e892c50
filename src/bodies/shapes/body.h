/* The inside of a SolBody, shared by the files of this folder. */
#ifndef SOL_BODY_H
#define SOL_BODY_H

#include <petsc/private/petscimpl.h>

#include "bodies/shapes/mark.h"
#include "bodies/surfaces/files.h"
#include "bodies/surfaces/polygon.h"
#include "bodies/surfaces/surface.h"
#include "bodies/surfaces/tree.h"

struct SolBodyImpl {
  PETSCHEADER(int);
  SolShape       shape;
  PetscReal      radius[3]; /* 0 where not given, INFINITY where endless */
  SolSurface     surface;
  SolPolygon     outline;
  SolDistanceFn *distance;
  void          *context;
  SolTree        tree; /* of the triangles or the outline's edges; made when a distance is first asked for */
  PetscReal      offset;
  PetscBool      inverted; /* the solid is all that lies outside the shape and its periodic images */
  PetscReal      center[3], scale, rotation[3][3];
  PetscReal      velocity[3], spin[3], swell;
  SolVelocityFn *deformation;
  void          *deformation_context;
};

/* One periodic image of a body, and the points begin <= (i, j, k) < end of a lattice in or near its bounding box. */
typedef struct {
  SolBody           body;
  const SolLattice *lattice;
  PetscReal         center[3];
  PetscReal         slack;      /* a point this near the surface is on it, to rounding */
  PetscBool         endless[3]; /* by its own axes: a vessel that goes on into its next image has no wall there */
  SolBounds         bounds;
  PetscInt          begin[3], end[3];
  SolSpans         *spans;
} SolImage;

typedef PetscErrorCode SolImageFn(SolImage *image, void *context);

extern PetscClassId SOL_BODY_CLASSID;

/* What stands between the dash and "shape" in the body's options. */
static inline const char *SolBodyPrefix(SolBody body)
{
  return body->hdr.prefix ? body->hdr.prefix : "";
}

/* The half-width along one of the body's own axes, before scaling: infinite if it sets no bound on this grid. */
static inline PetscReal SolImageRadius(const SolImage *image, int axis)
{
  return axis < image->lattice->dim && image->body->radius[axis] > 0 && !image->endless[axis]
             ? image->body->radius[axis]
             : INFINITY;
}

/* How far to grow the shape so that its surface belongs to the solid. */
static inline PetscReal SolImageGrowth(const SolImage *image)
{
  return image->body->inverted ? -image->slack : image->slack;
}

/* Component c of velocity + spin x (x - center). */
static inline PetscReal SolImageVelocity(const SolImage *image, PetscInt c, const PetscReal x[3])
{
  const PetscInt   next = (c + 1) % 3, last = (c + 2) % 3;
  const PetscReal *w = image->body->spin, plane[3] = {0, 0, w[2]}, *spin = image->lattice->dim == 2 ? plane : w;

  return image->body->velocity[c] +
         (spin[next] * (x[last] - image->center[last]) - spin[last] * (x[next] - image->center[next]));
}

/* Visits, in a fixed order, the images whose bounding box comes within `pad` of the lattice's. */
PetscErrorCode SolBodyVisitImages(SolBody body, const SolLattice *lattice, PetscReal pad, SolImageFn *visit,
                                  void *context);

/* The solid of an inverted body, which has no bounds and moves with the body itself. */
SolImage SolBodyOutside(SolBody body, const SolLattice *lattice);

/* Collective. Gives the body the shape that every rank holds in `file`. */
PetscErrorCode SolBodySetShapeFile(SolBody body, const char name[], const SolShapeFile *file);

/* Records that the image covers points begin <= i < end of row (j, k). */
PetscErrorCode SolImageCover(const SolImage *image, PetscInt begin, PetscInt end, PetscInt j, PetscInt k);

/* Marks the points inside an analytic shape, an outline or a distance function, by testing each. */
PetscErrorCode SolImageMarkPoints(const SolImage *image);
PetscErrorCode SolImageMarkSurface(const SolImage *image);
/* Marks the points that the offset adds. */
PetscErrorCode SolImageMarkOffset(const SolImage *image);

/* The distances from the search's points to the image without its offset; on a 2D grid, within the plane. Inside a
   solid they are zero or negative, except that triangles give an unsigned distance. Inside an inverted shape they are
   minus the distance to the wall. */
PetscErrorCode SolImageSearch(const SolImage *image, SolSearch *search);

enum { SOL_HINTS = 512 };

/* Calls `visit` at the lattice points within the distance `reach` of an image. */
typedef struct SolWalk SolWalk;
struct SolWalk {
  const SolImage *image;
  PetscReal       reach;
  PetscErrorCode (*visit)(SolWalk *walk, const PetscInt at[3], const PetscReal x[3], PetscReal distance);
  void *context;
  int   hint[SOL_HINTS]; /* the nearest facets in the row before, to be tried first */
};

/* Visits the points of a row that are within reach of the image, from at[] up to `end`. */
PetscErrorCode SolWalkRow(SolWalk *walk, PetscInt at[3], PetscInt end);

#endif

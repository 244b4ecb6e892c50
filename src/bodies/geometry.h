/* Points, boxes, and cuts through triangles. */
#ifndef SOL_GEOMETRY_H
#define SOL_GEOMETRY_H

#include "base/base.h"

typedef PetscReal SolPoint[3];

typedef struct {
  SolPoint low, high;
} SolBounds;

static inline PetscReal SolDot(const PetscReal u[3], const PetscReal v[3])
{
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

static inline PetscReal SolLength(const PetscReal v[3])
{
  return sqrt(SolDot(v, v));
}

static inline void SolCross(const PetscReal u[3], const PetscReal v[3], PetscReal w[3])
{
  w[0] = u[1] * v[2] - u[2] * v[1];
  w[1] = u[2] * v[0] - u[0] * v[2];
  w[2] = u[0] * v[1] - u[1] * v[0];
}

/* Leaves a zero vector as it is. */
static inline void SolNormalize(PetscReal v[3])
{
  const PetscReal length = SolLength(v), factor = length > 0 ? 1 / length : 0;

  for (int a = 0; a < 3; a++) v[a] *= factor;
}

/* The triangle's normal, whose length is twice its area. */
static inline void SolTriangleNormal(const PetscReal a[3], const PetscReal b[3], const PetscReal c[3],
                                     PetscReal normal[3])
{
  SolCross((SolPoint){b[0] - a[0], b[1] - a[1], b[2] - a[2]}, (SolPoint){c[0] - a[0], c[1] - a[1], c[2] - a[2]},
           normal);
}

static inline SolBounds SolBoundsEmpty(void)
{
  return (SolBounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline void SolBoundsInclude(SolBounds *bounds, const PetscReal x[3])
{
  for (int a = 0; a < 3; a++) {
    bounds->low[a]  = PetscMin(bounds->low[a], x[a]);
    bounds->high[a] = PetscMax(bounds->high[a], x[a]);
  }
}

/* The longest side. */
static inline PetscReal SolBoundsSize(const SolBounds *bounds)
{
  return fmax(fmax(bounds->high[0] - bounds->low[0], bounds->high[1] - bounds->low[1]),
              bounds->high[2] - bounds->low[2]);
}

/* The bounds of n points with dim coordinates each. Fails, giving `name`, if one is not finite or is huge, or if all
   coincide. */
PetscErrorCode SolBoundsOfPoints(MPI_Comm comm, const char name[], int dim, PetscInt n, const PetscReal x[],
                                 SolBounds *bounds);

/* The first i in [begin, end) with x[i] >= value, or end. x increases. */
static inline PetscInt SolFirstAtLeast(const PetscReal x[], PetscInt begin, PetscInt end, PetscReal value)
{
  if (begin >= end) return begin;
  const PetscReal *at = x + begin;
  for (size_t n = end - begin; n > 1; n -= n / 2) at += at[n / 2] < value ? n / 2 : 0;
  return (PetscInt)(at - x) + (*at < value);
}

/* In these two, a point at the level counts as below it, and a segment gives the same bits in either
   direction. So a line through vertices and edges meets a closed surface as one just beside them does. */

/* 1 if the segment from p to q rises through the level along `axis`, -1 if it falls, and else 0. *x is
   the first coordinate of the crossing. */
int SolSegmentCrossing(const PetscReal p[3], const PetscReal q[3], int axis, PetscReal level, PetscReal *x);
/* The directed segment in which the plane at height z cuts a triangle, if it does. */
PetscBool SolSliceTriangle(SolPoint triangle[3], PetscReal z, SolPoint cut[2]);

/* Keeps the part of a convex polygon within `slack` of the level, and returns its number of corners. */
enum { SOL_MOST_CORNERS = 16 };
int SolClipPolygon(int n, SolPoint polygon[], int axis, PetscReal level, PetscReal slack, SolPoint part[]);

/* The square of the distance from x to the segment from p to q. */
static inline PetscReal SolSegmentDistance2(const PetscReal p[3], const PetscReal q[3], const PetscReal x[3])
{
  const SolPoint  edge = {q[0] - p[0], q[1] - p[1], q[2] - p[2]}, to = {x[0] - p[0], x[1] - p[1], x[2] - p[2]};
  const PetscReal along = SolDot(to, edge), square = SolDot(edge, edge);
  const PetscReal part = along <= 0 ? 0 : along >= square ? 1 : along / square;

  return PetscSqr(to[0] - part * edge[0]) + PetscSqr(to[1] - part * edge[1]) + PetscSqr(to[2] - part * edge[2]);
}

/* Lets an array of n items, with room for *room, take one more. `array` is the address of its pointer. */
PetscErrorCode SolMakeRoom(size_t n, size_t item, size_t *room, void *array);

#endif

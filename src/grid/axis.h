/* One axis of a grid: where its values lie, and how much of the axis each stands for. */
#ifndef SOL_AXIS_H
#define SOL_AXIS_H

#include "base/base.h"

enum { SOL_POINTS, SOL_FACES };

typedef enum { SOL_AXIS_STRAIGHT, SOL_AXIS_RADIUS, SOL_AXIS_LONGITUDE, SOL_AXIS_LATITUDE } SolAxisKind;

/* What a coordinate means. All zero is a straight axis. */
typedef struct {
  SolAxisKind kind;
  PetscReal   radius;  /* of the sphere */
  PetscBool   pole[2]; /* the latitude ends at one */
} SolMetric;

/* A row of n positions. */
typedef struct {
  PetscInt   n;
  PetscReal *x;
  PetscReal *step;   /* step[i] = x[i] - x[i - 1], for 0 <= i <= n; the ends reach to the wall or wrap */
  PetscReal *weight; /* the trapezoid or midpoint rule */
  /* Those three are in the host's coordinates. The rest is the metric; on a straight axis it is the weight, or 1. */
  PetscReal *length;  /* the weight, as a distance */
  PetscReal *volume;  /* this axis's factor of the volume */
  PetscReal *area;    /* its factor of the area that a flux along it crosses */
  PetscReal *stretch; /* of y: the factor of derivatives along x, which is 1 / cos(latitude) on a sphere */
} SolSites;

/* Velocities lie at[SOL_FACES] along their own axis and at[SOL_POINTS] along the others. On nodes the two
   are the same, so that code for staggered grids serves nodes too. */
typedef struct {
  PetscBool   staggered, periodic, uniform;
  PetscReal   h;         /* the mean spacing */
  PetscInt    margin[2]; /* points added below and above the host's */
  SolSites    at[2];
  SolAxisKind kind;
  PetscReal   unit; /* the distance that one unit of the coordinate is, on the equator */
  PetscBool   pole[2];
} SolAxis;

/* Whether n increasing coordinates are evenly spaced, to rounding. */
PetscBool SolIsUniform(PetscInt n, const PetscReal x[]);

/* The period of an axis that wraps, from its n nodes or cell edges. The step that closes a period of nodes is the
   mean of the first and the last. */
PetscReal SolAxisPeriod(PetscInt n, const PetscReal x[], PetscBool staggered);

/* The same axis with another layout or number of points: its `given` nodes or cell edges become *length in `out`, which
   has room for the larger of given + 1 and n + 1. With n > 0 the n points are evenly spaced over the same length, or
   the same period. With n = 0 nodes become cell edges or the reverse, and stretching is kept. */
void SolAxisReshape(PetscInt given, const PetscReal x[], PetscBool was_staggered, PetscBool periodic,
                    PetscBool staggered, PetscInt n, PetscInt *length, PetscReal out[]);

/* The margins of at least `fraction` of the extent that make the axis quick to transform and to coarsen. */
void SolAxisFastMargin(PetscInt n, PetscBool staggered, PetscBool periodic, PetscReal fraction, PetscInt64 margin[2]);

/* From the host's n nodes, or n + 1 cell edges. The margins continue the spacing of each end. */
PetscErrorCode SolAxisCreate(PetscInt n, const PetscReal x[], PetscBool staggered, PetscBool periodic,
                             const PetscInt margin[2], SolAxis *axis);
PetscErrorCode SolAxisDestroy(SolAxis *axis);

/* metric.c. A new axis is straight. */
void SolAxisSetMetric(SolAxis *axis, SolMetric metric);
/* Whether n longitudes, of nodes or cell edges, close a circle; or are nodes of which the last repeats the first. */
PetscBool SolAxisIsCircle(PetscInt n, const PetscReal x[], PetscBool staggered);
PetscBool SolAxisRepeatsMeridian(PetscInt n, const PetscReal x[], PetscBool staggered);
/* Whether the low or the high end of n coordinates lies within so many steps of `end`, to rounding. */
PetscBool SolAxisEndsAt(PetscInt n, const PetscReal x[], int side, PetscReal end, PetscReal steps);

#endif

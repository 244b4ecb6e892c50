/* One axis of a grid: where its values lie, and how much of the axis each stands for. */
#ifndef SOL_AXIS_H
#define SOL_AXIS_H

#include "base/base.h"

enum { SOL_POINTS, SOL_FACES };

/* A row of n positions. */
typedef struct {
  PetscInt   n;
  PetscReal *x;
  PetscReal *step;   /* step[i] = x[i] - x[i - 1], for 0 <= i <= n; the ends reach to the wall or wrap */
  PetscReal *weight; /* the trapezoid or midpoint rule */
} SolSites;

/* Velocities lie at[SOL_FACES] along their own axis and at[SOL_POINTS] along the others. On nodes the two
   are the same, so that code for staggered grids serves nodes too. */
typedef struct {
  PetscBool staggered, periodic, uniform;
  PetscReal h;         /* the mean spacing */
  PetscInt  margin[2]; /* points added below and above the host's */
  SolSites  at[2];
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

#endif

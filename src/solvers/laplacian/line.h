/* A Laplacian in one dimension, as a network: (L x)_i = sum over both sides of link (x_i - x_to). */
#ifndef SOL_LINE_H
#define SOL_LINE_H

#include "grid/axis.h"

typedef enum {
  SOL_END_PERIODIC,
  SOL_END_GROUNDED, /* linked to a zero beyond the last entry */
  SOL_END_CLOSED,   /* no link through the end */
  SOL_END_JOINED    /* reach 2 only: the even and the odd entries meet */
} SolEnd;

typedef struct {
  PetscInt   n, reach; /* away from the ends, to[side][i] = i -+ reach */
  SolEnd     end[2];
  PetscBool  uniform;
  PetscInt  *to[2]; /* past an end as in a halo: the periodic image, or the ground */
  PetscReal *link[2];
  PetscReal *mass;        /* weighs the links of the other axes */
  PetscReal *step;        /* n + 1 distances: between entries, and to the ends; not on a coarse grid */
  PetscReal  conductance; /* a factor that is in every link */
} SolLine;

static inline PetscBool SolLineIsPeriodic(const SolLine *line)
{
  return line->end[0] == SOL_END_PERIODIC ? PETSC_TRUE : PETSC_FALSE;
}

/* A line like `other`, of n entries that are yet to be filled in. */
PetscErrorCode SolLineCreateLike(const SolLine *other, PetscInt n, SolLine *line);
/* Three-point finite volumes on n entries. */
PetscErrorCode SolLineCreate(PetscInt n, const PetscReal step[], const PetscReal mass[], const SolEnd end[2],
                             PetscBool uniform, SolLine *line);
/* The line of an axis that a 2D grid lacks. */
PetscErrorCode SolLineCreateFlat(SolLine *line);
/* -d2/dx2 with zero walls, for values at[at]. Values that lie on a wall are left out; *first is the first kept. */
PetscErrorCode SolLineCreatePoisson(const SolAxis *axis, int at, PetscInt *first, SolLine *line);
/* The exact method's -div grad, between faces of these types. On nodes, the unknown is (-1)^i times the
   potential unless the axis is periodic: that makes every link positive. */
PetscErrorCode SolLineCreatePotential(const SolAxis *axis, const SolBoundary faces[2], PetscReal conductance,
                                      SolLine *line);
PetscErrorCode SolLineDestroy(SolLine *line);

#endif

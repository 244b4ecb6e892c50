/* Vectors and boxes in three dimensions. */
#ifndef SOL_GEOMETRY_H
#define SOL_GEOMETRY_H

#include "base/base.h"

typedef struct {
  PetscReal low[3], high[3];
} SolBounds;

static inline PetscReal SolDot(const PetscReal u[3], const PetscReal v[3])
{
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

static inline void SolCross(const PetscReal u[3], const PetscReal v[3], PetscReal w[3])
{
  for (int a = 0; a < 3; a++) w[a] = u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3];
}

/* The first i in [begin, end) with x[i] >= value, or end. x increases. */
static inline PetscInt SolFirstAtLeast(const PetscReal x[], PetscInt begin, PetscInt end, PetscReal value)
{
  while (begin < end) {
    const PetscInt middle = begin + (end - begin) / 2;

    if (x[middle] < value) begin = middle + 1;
    else end = middle;
  }
  return begin;
}

#endif

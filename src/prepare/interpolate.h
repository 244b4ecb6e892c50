/* Interpolation between two grids, as a product of one map along each axis. */
#ifndef SOL_INTERPOLATE_H
#define SOL_INTERPOLATE_H

#include "grid/arrays.h"

enum { SOL_HIGHEST_ORDER = 6 };

/* P is the polynomial through `order` values around a position, and S the integral of the cells' values up to an edge.
 */
typedef enum {
  SOL_MAP_VALUES,  /* P of the values */
  SOL_MAP_MEANS,   /* cells to cells: the difference of P S over the new cell, which keeps the integral */
  SOL_MAP_SURPLUS, /* cells to edges: P S less the P S of two points fewer */
  SOL_MAP_REACH    /* from points: the sum of those that lie within the reach of P */
} SolMapKind;

typedef struct {
  SolMapKind kind;
  int        order; /* even */
} SolRule;

/* Entry j of this rank's range is the sum of weight[t] in[index[t]], for first[j] <= t < first[j + 1]. */
typedef struct {
  PetscInt   n, *first, *index;
  PetscReal *weight;
  PetscInt   low, high; /* the range of the indices, which along a periodic axis may run into the next period */
} SolMap;

/* maps.c. From the sites `at_from` of one axis to entries start <= j < end of the sites `at_to` of another. Beyond
   the first axis the value at its end holds. With `wrap`, every index lies in the first period. */
PetscErrorCode SolMapCreate(const SolAxis *from, int at_from, const SolAxis *to, int at_to, PetscInt start,
                            PetscInt end, SolRule rule, PetscBool wrap, SolMap *map);
PetscErrorCode SolMapDestroy(SolMap *map);

/* interpolate.c. Collective. Adds `scale` times the interpolation of `in` to `out`. They are Vecs of the two grids, at
   any places. Each rank fetches only the rows that it needs. */
PetscErrorCode SolInterpolate(const SolGrid *from, Vec in, const SolRule rules[3], PetscReal scale, const SolGrid *to,
                              Vec out);

#endif

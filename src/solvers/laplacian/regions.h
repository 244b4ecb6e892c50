/* The connected regions of a Laplacian's network. One that has no link to the ground floats: its constant
   is a null vector, and A x = b has a solution only if b sums to zero over it. */
#ifndef SOL_REGIONS_H
#define SOL_REGIONS_H

#include "solvers/laplacian/laplacian.h"

/* The labels of a value with no link at all, and of one that is linked to the ground on this rank. */
enum { SOL_LOCKED = -1, SOL_GROUNDED = 0 };

/* A part: a piece of a region that is connected within this rank. */
typedef struct {
  PetscReal id, own_id; /* `id` names the region: the least own_id of its parts, or 0 if it is grounded */
  PetscInt  first;      /* the index of its first value */
  PetscInt  shared;     /* its place among the regions that have several parts, or -1 */
  PetscReal volume, sum;
} SolPart;

typedef struct {
  SolLaplacian     A;
  const PetscReal *weight[3]; /* along each axis */
  PetscInt        *label;     /* per value: its part */
  SolPart         *parts;
  PetscInt         n_parts, n_locked, *pins;
  PetscReal       *shared;
  PetscInt         n_shared;
} SolRegions;

/* Union-find. A parent's index is never larger than its child's. */
static inline PetscInt SolRoot(PetscInt parent[], PetscInt node)
{
  while (parent[node] != node) node = parent[node] = parent[parent[node]];
  return node;
}

static inline void SolJoin(PetscInt parent[], PetscInt a, PetscInt b)
{
  a                      = SolRoot(parent, a);
  b                      = SolRoot(parent, b);
  parent[PetscMax(a, b)] = PetscMin(a, b);
}

static inline int SolPartFloats(const SolPart *part)
{
  return part->id > 0;
}

/* Each floating region has exactly one leading part, so that it is counted and pinned once. */
static inline int SolPartLeads(const SolPart *part)
{
  return SolPartFloats(part) && part->id == part->own_id;
}

/* Whether no link along the row is blocked, so that each of its chains has one label. A row is one chain, or on nodes
   two: its even and its odd values. */
static inline int SolRowIsWhole(SolLaplacian A, PetscInt j, PetscInt k)
{
  return A->kind[SolRowNumber(&A->rows, j, k)] != SOL_ROW_BLOCKED && A->line[1].mass[j] * A->line[2].mass[k] > 0;
}

PetscErrorCode SolRegionsCreate(SolLaplacian A, const PetscReal *const weight[3], SolRegions *regions);
PetscErrorCode SolRegionsDestroy(SolRegions *regions);
/* Collective. Labels the values for the links as they are now, and pins the floating regions of A.
   `scratch` has a value for each of A's. */
PetscErrorCode SolRegionsFind(SolRegions *regions, PetscScalar scratch[]);

/* sums.c. Collective. Gives each part, in `sum`, that of the values over its whole region; of the weights for NULL. */
PetscErrorCode SolRegionsSum(SolRegions *regions, const PetscScalar values[]);

/* Collective. Gives each part, in `sum`, the weighted mean of the values over its region if that floats, and else 0.
   `work` holds a row. */
PetscErrorCode SolRegionsAverage(SolRegions *regions, const PetscScalar values[], PetscScalar work[]);

/* What SolRegionsBalance() subtracted from b, and what remains of b, each as the largest |value| / weight. */
typedef struct {
  PetscReal taken, left;
  PetscReal flux; /* the sum of the magnitudes of the regions' sums */
} SolImbalance;

/* Collective. Makes b solvable: zero where locked, and less a multiple of the weights in each floating region. */
PetscErrorCode SolRegionsBalance(SolRegions *regions, PetscScalar b[], SolImbalance *imbalance);

/* max |value| / divisor. Infinite if one is not finite, so that a failed solve cannot look converged. */
PetscReal SolLargestRatio(PetscInt n, const PetscScalar values[], const PetscReal divisors[]);

#endif

/* Solids that are held as one value phi per point, which is not positive inside them. Between the points phi is
   linear along each axis. */
#ifndef SOL_LEVEL_SET_H
#define SOL_LEVEL_SET_H

#include "bodies/cutting/lists.h"
#include "grid/arrays.h"

enum { SOL_LEVEL_SET_GHOSTS = 3 };

/* The flags in `near`. The first two say what the block of 3 x 3 x 3 points around a point holds. A solid point that is
   a wall one point thick also has a seal on each side whose link must be closed. */
enum { SOL_NEAR_FLUID = 1, SOL_NEAR_SOLID = 2, SOL_FIRST_SEAL = 4, SOL_ALL_SEALS = 0x3f * SOL_FIRST_SEAL };

/* The flag of one of the six seals. Sides are numbered as in the Laplacian: 2 d is the low one along axis d, and
   2 d + 1 the high one. */
static inline int SolSeal(int side)
{
  return SOL_FIRST_SEAL << side;
}

/* This rank's part of the host's points, and ghosts. Beyond the box phi goes on as a parabola. */
typedef struct {
  const SolGrid *grid;
  PetscInt       low[3], high[3];  /* of the points in the box, or beyond all where an axis wraps */
  PetscInt       start[3], end[3]; /* of those here, ghosts included */
  PetscInt       stride[3];
  PetscReal     *x[3]; /* from start[] on */
  PetscScalar   *phi;
  unsigned char *near;
} SolLevelSet;

/* Collective. From a Vec of the grid's points. Fails, giving `name`, at a value that is not finite; `name` is NULL for
   values that need no check. Destroy after an error too. */
PetscErrorCode SolLevelSetCreate(const SolGrid *grid, Vec values, const char name[], SolLevelSet *set);
PetscErrorCode SolLevelSetDestroy(SolLevelSet *set);

static inline PetscInt SolLevelSetOffset(const SolLevelSet *set, const PetscInt at[3])
{
  return at[0] - set->start[0] + (at[1] - set->start[1]) * set->stride[1] + (at[2] - set->start[2]) * set->stride[2];
}

/* phi at index `at`, which counts faces along the axes in the set `faces`, and points along the others. */
PetscReal SolLevelSetSample(const SolLevelSet *set, const PetscInt at[3], int faces);
/* The same to third order where phi is smooth, for a site in the box. */
PetscReal SolLevelSetSampleFinely(const SolLevelSet *set, const PetscInt at[3], int faces);
/* phi / |grad phi| at value `at` of component c: the signed distance, to first order. */
PetscReal SolLevelSetDistance(const SolLevelSet *set, int c, const PetscInt at[3]);

/* seals.c. Finds the walls that are one point thick, and sets their seals. A mask needs this only on nodes, and is
   sealed only where it would leak. */
void SolLevelSetFindSeals(SolLevelSet *set, PetscBool is_mask);

/* cutting.c. What a level set does to the values of one component. */
typedef struct {
  int              flag;       /* of closed values */
  SolSurfaceType   surface;    /* for a mask, the staircase */
  PetscBool        only_seals; /* for a mask, whose own values are flagged already */
  PetscBool        layered;    /* every value whose own point is solid is closed */
  const PetscReal *velocity;   /* of the solid, or NULL if that is the input's */
  unsigned char   *flags;
  SolCuts         *cuts, *arms; /* it appends to these */
  PetscReal        viscosity;
} SolLevelSetJob;

/* The entries of `arms` have lambda in place of the openness. */
PetscErrorCode SolLevelSetCut(const SolLevelSet *set, int c, const SolLevelSetJob *job);

#endif

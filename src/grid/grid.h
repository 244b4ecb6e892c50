/* The extended grid: a DMDA of points, with one more for each other place where a staggered component lies. A field
   is an array of three Vecs of those DMDAs, with NULL for a component that it lacks.

   2D is 3D with one plane, and nodes are a staggered grid whose faces and points coincide. */
#ifndef SOL_GRID_H
#define SOL_GRID_H

#include "grid/stencil.h"

/* Points, the faces normal to an axis, or the edges along one. */
typedef struct {
  SolRows         rows;
  int             at[3]; /* SOL_POINTS or SOL_FACES, along each axis */
  const SolSites *sites[3];
  SolHalo         halo[3]; /* one row wide, for each component of a field */
} SolPlace;

typedef struct SolTransferImpl *SolTransfer;

/* What a DMDA lacks. It is the application context of `dm`. */
typedef struct {
  DM             dm; /* of the points */
  const SolRows *points;
  PetscInt       dim;
  PetscBool      staggered;
  SolAxis        axis[3];
  SolStencils    stencils[3];
  SolPlace       place[SOL_ALL_AXES + 1]; /* by the set of axes along which the values lie on faces */
  SolTransfer    host;                    /* to and from the host's velocity */
} SolGrid;

typedef enum {
  SOL_SCALAR,          /* at points */
  SOL_VELOCITY,        /* on faces */
  SOL_VORTICITY,       /* on edges; in 2D only component 2 */
  SOL_POINT_VORTICITY, /* the same components, at points */
} SolQuantity;

/* The field whose only component is this Vec. */
#define SolScalar(vec) ((Vec[3]){(vec), NULL, NULL})

/* Collective. Takes over the DMDA of the points. The axes must be there. */
PetscErrorCode SolGridSetUp(const SolRows *points, const SolBoundary faces[], SolGrid *grid);
PetscErrorCode SolGridDestroy(SolGrid *grid);

/* Where component c of a quantity lies; NULL if it has none. */
SolPlace *SolGridPlace(const SolGrid *grid, SolQuantity quantity, PetscInt c);

/* Collective. Makes the Vecs of a field, zeroed, unless it has them. */
PetscErrorCode SolGridCreateVecs(SolGrid *grid, SolQuantity quantity, Vec vecs[]);
PetscErrorCode SolDestroyVecs(Vec vecs[3]);

/* A row's factor of its values' volumes; sites[0]->volume is the other. */
static inline PetscReal SolPlaceRowWeight(const SolPlace *place, PetscInt j, PetscInt k)
{
  return place->sites[1]->volume[j] * place->sites[2]->volume[k];
}

/* The factor of a derivative along an axis in row j, beside the stencil's own. */
static inline PetscReal SolPlaceStretch(const SolPlace *place, PetscInt axis, PetscInt j)
{
  return axis == 0 ? place->sites[1]->stretch[j] : 1;
}

/* The factor of the value on one side of a point, in that point's divergence. */
static inline PetscReal SolDivergenceFactor(const SolGrid *grid, const PetscInt point[3], int side)
{
  const SolStencil *stencil = &grid->stencils[side / 2].divergence;
  const PetscInt    i       = point[side / 2];

  return SolPlaceStretch(grid->place, side / 2, point[1]) * stencil->weight[i] * (side % 2 ? 1 : stencil->sign[i]);
}

/* Whether row j of the points is a pole: a row of nodes that stands for one point. */
static inline int SolIsPoleRow(const SolGrid *grid, PetscInt j)
{
  return grid->place->sites[1]->stretch[j] == 0;
}

/* This rank's rows, cut down to the host's part of the grid. */
SolRows SolPlaceWindow(const SolGrid *grid, const SolPlace *place);

#endif

/* The extended grid, and fields on it. 2D is 3D with one plane; nodes are a staggered grid whose faces and
   points coincide. */
#ifndef SOL_GRID_H
#define SOL_GRID_H

#include "grid/axis.h"
#include "grid/halo.h"

typedef struct {
  PetscInt  dim;
  PetscBool staggered;
  SolAxis   axis[3];
  SolLayout points;
} SolGrid;

typedef enum {
  SOL_SCALAR,          /* at points */
  SOL_VELOCITY,        /* on faces */
  SOL_VORTICITY,       /* on edges; in 2D only component 2 */
  SOL_POINT_VORTICITY, /* the same components, at points */
} SolQuantity;

typedef struct {
  int             at[3]; /* SOL_POINTS or SOL_FACES, along each axis */
  const SolSites *sites[3];
  SolLayout       layout;
  PetscScalar    *data;
  PetscInt        stride; /* 1, unless the data is a host's */
  SolHalo         halo;   /* one row wide */
} SolComponent;

/* Components begin <= c < end, one after another in `storage`. */
typedef struct {
  const SolGrid *grid;
  PetscInt       begin, end, size;
  SolComponent   component[3];
  PetscScalar   *storage; /* NULL in a view of a host's array */
  PetscBool      rolled;  /* a view whose entry i is periodic face i + 1 */
} SolField;

static inline PetscScalar *SolComponentRow(const SolComponent *component, PetscInt j, PetscInt k)
{
  return component->data + component->stride * SolLayoutOffset(&component->layout, j, k);
}

/* The area that a row stands for. */
static inline PetscReal SolComponentRowWeight(const SolComponent *component, PetscInt j, PetscInt k)
{
  return component->sites[1]->weight[j] * component->sites[2]->weight[k];
}

PetscErrorCode SolGridDestroy(SolGrid *grid);

/* The shape of a field, with no storage: enough to describe a host's array. */
void SolFieldDescribe(const SolGrid *grid, SolQuantity quantity, SolField *field);
/* Collective. Gives a zeroed SolField its storage and halos; does nothing to one that has them. */
PetscErrorCode SolFieldCreate(const SolGrid *grid, SolQuantity quantity, SolField *field);
PetscErrorCode SolFieldDestroy(SolField *field);
PetscErrorCode SolFieldUpdateHalos(SolField *field);

/* The host's part of a component: indices start <= i < end on this rank, margins left out. */
void SolComponentWindow(const SolGrid *grid, const SolComponent *component, PetscInt start[3], PetscInt end[3]);
/* Collective. The max norm, over the host's part or the whole. */
PetscErrorCode SolFieldMaxNorm(const SolField *field, PetscBool with_margin, PetscReal *norm);
/* Collective. Fails, with the position, if a value is NaN or infinite. */
PetscErrorCode SolFieldCheckFinite(const SolField *field);

#endif

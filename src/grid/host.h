/* What a host's DM says: its grid, and where its Vec keeps each value. It holds no values, and serves to make the
   transfers to our own DMDAs. */
#ifndef SOL_HOST_H
#define SOL_HOST_H

#include "base/base.h"

typedef struct {
  MPI_Comm    comm;
  DM          dm;                     /* borrowed; NULL for a host that gave blocks */
  DM         *arrays;                 /* its DMDAs, if it is one or a DMComposite */
  PetscInt    n_arrays, ghosted_size; /* of a local Vec */
  PetscInt    dim;
  SolLocation location;
  PetscBool   periodic[3];
  PetscInt    n[3]; /* points: nodes, or cells */
  PetscReal  *x[3]; /* n nodes, or n + 1 cell edges */
  PetscInt    size; /* of this rank's part of the Vec */
  SolBlock    points;

  /* Each component is one block, except in a DMStag with walls, which has one per piece of a row. */
  SolBlock *blocks;
  PetscInt *components; /* of each block */
  PetscInt  n_blocks;
  PetscInt  length[3];     /* of each component along its own axis */
  PetscBool may_be_longer; /* a Vec may go on after `size` */
} SolHost;

/* `location` may be SOL_LOCATION_DEFAULT, and `components` NULL. After an error, destroy the host all the same. */
PetscErrorCode SolHostFromDM(MPI_Comm comm, DM dm, SolLocation location, const PetscInt components[3], SolHost *host);
PetscErrorCode SolHostFromBlocks(MPI_Comm comm, PetscInt dim, const SolBlock blocks[], SolLocation location,
                                 SolHost *host);
/* The layout of a Vec with dof interleaved values at the points of another host. It has no coordinates. */
PetscErrorCode SolHostFromPoints(const SolHost *velocity, PetscInt dof, SolHost *host);
PetscErrorCode SolHostDestroy(SolHost *host);

/* Replaces an axis's coordinates. */
PetscErrorCode SolHostSetCoordinates(SolHost *host, PetscInt axis, PetscInt n, const PetscReal x[]);
/* Fails unless every axis is long enough and its coordinates increase. */
PetscErrorCode SolHostCheck(const SolHost *host);
/* Collective. Fails unless the Vec has this layout; `name` says which Vec it is. */
PetscErrorCode SolHostCheckVec(const SolHost *host, Vec vec, const char name[]);
/* Collective. Whether the Vec holds values that are no velocities. */
PetscErrorCode SolHostHasExtras(const SolHost *host, Vec vec, PetscBool *extras);

/* Collective. Whether it is a ghosted local Vec of the host's DM, and no global one. */
PetscErrorCode SolHostIsLocalVec(const SolHost *host, Vec vec, PetscBool *local);
PetscErrorCode SolHostLocalToGlobal(const SolHost *host, Vec local, Vec global);

/* For the readers of DMs. */
PetscErrorCode SolHostFromStag(DM dm, SolHost *host);
PetscErrorCode SolHostAllocate(SolHost *host, PetscInt n_blocks);

static inline PetscBool SolHostIsStaggered(const SolHost *host)
{
  return host->location == SOL_LOCATION_NODES ? PETSC_FALSE : PETSC_TRUE;
}

/* The number of coordinates of an axis. */
static inline PetscInt SolHostVertices(const SolHost *host, PetscInt axis)
{
  return host->n[axis] + (SolHostIsStaggered(host) && axis < host->dim);
}

static inline PetscReal SolHostLeastStep(const SolHost *host, PetscInt axis)
{
  PetscReal step = PETSC_MAX_REAL;

  for (PetscInt i = 1; i < SolHostVertices(host, axis); i++) step = fmin(step, host->x[axis][i] - host->x[axis][i - 1]);
  return step;
}

#endif

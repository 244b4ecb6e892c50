/* DMDAs with one rank along x. A Vec of one is whole, contiguous rows, which kernels read in place. */
#ifndef SOL_ROWS_H
#define SOL_ROWS_H

#include <petscdmda.h>

#include "base/base.h"

/* What DMDAGetLocalInfo() tells, in arrays that a loop over the axes can index. */
typedef struct {
  DM              dm;
  MPI_Comm        comm; /* of the Vecs. Ranks that the DMDA has no room for are in it too, and hold no rows. */
  PetscMPIInt     rank;
  PetscInt        dim, n[3];
  PetscBool       periodic[3];
  PetscInt        parts[3];
  const PetscInt *ranges[3];
  PetscInt        start[3], end[3];
} SolRows;

#define SolForRows(rows, j, k)                                                                                         \
  for (PetscInt k = (rows)->start[2]; (k) < (rows)->end[2]; (k)++)                                                     \
    for (PetscInt j = (rows)->start[1]; (j) < (rows)->end[1]; (j)++)

#define SolForBox(rows, i, j, k)                                                                                       \
  SolForRows (rows, j, k)                                                                                              \
    for (PetscInt i = (rows)->start[0]; (i) < (rows)->end[0]; (i)++)

static inline PetscInt SolRowsCount(const SolRows *rows)
{
  return (rows->end[1] - rows->start[1]) * (rows->end[2] - rows->start[2]);
}

/* The number of values on this rank. */
static inline PetscInt SolRowsSize(const SolRows *rows)
{
  return rows->n[0] * SolRowsCount(rows);
}

static inline int SolRowsOwn(const SolRows *rows, PetscInt j, PetscInt k)
{
  return j >= rows->start[1] && j < rows->end[1] && k >= rows->start[2] && k < rows->end[2];
}

/* The number of an owned row on this rank, and where it starts among the rank's values. */
static inline PetscInt SolRowNumber(const SolRows *rows, PetscInt j, PetscInt k)
{
  return (k - rows->start[2]) * (rows->end[1] - rows->start[1]) + j - rows->start[1];
}

static inline PetscInt SolRowOffset(const SolRows *rows, PetscInt j, PetscInt k)
{
  return rows->n[0] * SolRowNumber(rows, j, k);
}

/* How many rows lie between an owned row and the nearest one that has a ghost beside it. */
static inline PetscInt SolRowDepth(const SolRows *rows, PetscInt j, PetscInt k)
{
  const PetscInt index[3] = {0, j, k};
  PetscInt       depth    = PETSC_MAX_INT;

  for (PetscInt d = 1; d < 3; d++) {
    if (rows->periodic[d] || rows->start[d] > 0) depth = PetscMin(depth, index[d] - rows->start[d]);
    if (rows->periodic[d] || rows->end[d] < rows->n[d]) depth = PetscMin(depth, rows->end[d] - 1 - index[d]);
  }
  return depth;
}

/* Cuts this rank's box down to its part, if any, of one layer across an axis. */
static inline void SolRowsKeepLayer(SolRows *box, PetscInt axis, PetscInt index)
{
  box->start[axis] = PetscMax(box->start[axis], index);
  box->end[axis]   = PetscMin(box->end[axis], index + 1);
}

/* Brings an index that is at most one period out back into its axis. False past a non-periodic end. */
static inline int SolRowsFold(const SolRows *rows, PetscInt axis, PetscInt *i)
{
  if (rows->periodic[axis]) *i = SolWrap(*i, rows->n[axis]);
  return *i >= 0 && *i < rows->n[axis];
}

/* Slabs cut the slowest axis alone. Pencils cut y as well, once slabs get thin. */
typedef enum { SOL_SLABS, SOL_PENCILS } SolCutting;

/* Collective. A DMDA on at most `ranks` ranks, with dof 1 and no ghost points. The kernels need only its
   sizes and ranges, so DMSetUp() is left to whoever needs its scatters. */
PetscErrorCode SolRowsCreate(MPI_Comm comm, PetscInt dim, const PetscInt n[3], const PetscBool periodic[3],
                             SolCutting cutting, PetscInt ranks, SolRows *rows);
/* Collective. The DMDA of size n whose entry i stays with entry i + shift of another. `shift` may be NULL. */
PetscErrorCode SolRowsCreateAligned(const SolRows *other, const PetscInt n[3], const PetscInt shift[3], SolRows *rows);
/* Whether every rank has a part of the DMDA. */
PetscBool      SolRowsServeAllRanks(const SolRows *rows);
PetscErrorCode SolRowsDestroy(SolRows *rows);
/* Collective. A global Vec with its values unset, and its memory untouched. */
PetscErrorCode SolRowsCreateVec(const SolRows *rows, Vec *vec);

/* The first index of a part of an axis. */
PetscInt SolRowsCut(const SolRows *rows, PetscInt axis, PetscInt part);
/* The rank that owns a row, and the row's number there. */
PetscSFNode SolRowOwner(const SolRows *rows, PetscInt j, PetscInt k);
/* The index of a row's first value in a global Vec. */
PetscInt SolRowGlobalOffset(const SolRows *rows, PetscInt j, PetscInt k);

/* out = scale * factors * in, where `out` may be `in`. */
void SolScaleRow(PetscInt n, PetscReal scale, const PetscReal factors[], const PetscScalar in[], PetscScalar out[]);
/* Between contiguous values and every stride-th of a host's. */
void SolGather(PetscInt n, const PetscScalar host[], PetscInt stride, PetscScalar values[]);
void SolScatter(PetscInt n, const PetscScalar values[], PetscScalar host[], PetscInt stride);

#endif

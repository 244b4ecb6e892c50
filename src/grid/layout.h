/* How a box of values is spread over the ranks. The x axis is never cut, so every kernel works on whole,
   contiguous rows, and a rank may own none. */
#ifndef SOL_LAYOUT_H
#define SOL_LAYOUT_H

#include "base/base.h"

/* A plain value, which owns no memory. Rank r has part r % parts[1] of y and r / parts[1] of z. */
typedef struct {
  MPI_Comm    comm;
  PetscMPIInt rank;
  PetscInt    dim, n[3];
  PetscBool   periodic[3];
  PetscInt    parts[3];
  PetscInt    base[3], shift[3]; /* the cuts are an even split of `base`, less `shift` */
  PetscInt    start[3], end[3];  /* this rank's box */
} SolLayout;

#define SolForRows(layout, j, k)                                                                                       \
  for (PetscInt k = (layout)->start[2]; (k) < (layout)->end[2]; (k)++)                                                 \
    for (PetscInt j = (layout)->start[1]; (j) < (layout)->end[1]; (j)++)

static inline PetscInt SolLayoutRows(const SolLayout *layout)
{
  return (layout->end[1] - layout->start[1]) * (layout->end[2] - layout->start[2]);
}

/* The number of values on this rank. */
static inline PetscInt SolLayoutSize(const SolLayout *layout)
{
  return layout->n[0] * SolLayoutRows(layout);
}

static inline int SolLayoutOwns(const SolLayout *layout, PetscInt j, PetscInt k)
{
  return j >= layout->start[1] && j < layout->end[1] && k >= layout->start[2] && k < layout->end[2];
}

/* Cuts this rank's box down to its part, if any, of one layer across an axis. */
static inline void SolLayoutKeepLayer(SolLayout *box, PetscInt axis, PetscInt index)
{
  box->start[axis] = PetscMax(box->start[axis], index);
  box->end[axis]   = PetscMin(box->end[axis], index + 1);
}

/* Brings an index that is at most one period out back into its axis. False past a non-periodic end. */
static inline int SolLayoutFold(const SolLayout *layout, PetscInt axis, PetscInt *i)
{
  if (layout->periodic[axis]) *i = SolWrap(*i, layout->n[axis]);
  return *i >= 0 && *i < layout->n[axis];
}

/* Where an owned row starts among this rank's values. */
static inline PetscInt SolLayoutOffset(const SolLayout *layout, PetscInt j, PetscInt k)
{
  return layout->n[0] * ((k - layout->start[2]) * (layout->end[1] - layout->start[1]) + j - layout->start[1]);
}

/* Between contiguous values and every stride-th of a host's. */
void SolGather(PetscInt n, const PetscScalar host[], PetscInt stride, PetscScalar values[]);
void SolScatter(PetscInt n, const PetscScalar values[], PetscScalar host[], PetscInt stride);

/* Slabs of the slowest axis, on at most `ranks` ranks. */
PetscErrorCode SolLayoutCreateSlabs(MPI_Comm comm, PetscInt dim, const PetscInt n[3], const PetscBool periodic[3],
                                    PetscInt ranks, SolLayout *layout);
/* Cuts y as well if the slabs are thin. */
void SolLayoutBalance(SolLayout *layout, PetscInt ranks);
/* The layout of a box of size n whose entry i stays with entry i + shift of this one. */
SolLayout SolLayoutResize(const SolLayout *layout, const PetscInt n[3], const PetscInt shift[3]);

/* The first index of a part of an axis. */
PetscInt SolLayoutCut(const SolLayout *layout, PetscInt axis, PetscInt part);
/* The rank that owns a row, and the row's number there. */
PetscSFNode SolLayoutOwner(const SolLayout *layout, PetscInt j, PetscInt k);
/* The number of values on a rank. */
PetscInt SolLayoutSizeOn(const SolLayout *layout, PetscInt rank);
/* The index of a row's first value in a Vec with this layout. */
PetscInt SolLayoutGlobalOffset(const SolLayout *layout, PetscInt j, PetscInt k);
/* How many rows lie between an owned row and the nearest one that has a ghost beside it. */
PetscInt SolLayoutDepth(const SolLayout *layout, PetscInt j, PetscInt k);

#endif

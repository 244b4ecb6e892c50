/* Read access to a range of rows of a distributed array. Owned rows are read in place; only the others are
   copied. Indices run past the ends of an axis: to the periodic image, or else to a row of zeros. */
#ifndef SOL_HALO_H
#define SOL_HALO_H

#include <petscsf.h>

#include "grid/layout.h"

typedef struct {
  PetscInt           length, from[3], to[3];
  PetscInt          *place; /* of each row: its offset in `data`, or the complement of its offset in `ghosts` */
  const PetscScalar *data;
  PetscScalar       *ghosts; /* the row of zeros, then the copies */
  PetscSF            forest; /* NULL if no rank needs a copy */
  MPI_Datatype       row;
} SolHalo;

/* Rows from[d] <= index < to[d] along y and z. */
PetscErrorCode SolHaloCreate(const SolLayout *layout, const PetscInt from[3], const PetscInt to[3], SolHalo *halo);
/* This rank's rows and `width` more on every side. */
PetscErrorCode SolHaloCreateAround(const SolLayout *layout, PetscInt width, SolHalo *halo);
PetscErrorCode SolHaloDestroy(SolHalo *halo);
/* Collective. Points the halo at an array and fetches the copies. */
PetscErrorCode SolHaloUpdate(SolHalo *halo, const PetscScalar data[]);

static inline const PetscScalar *SolHaloRow(const SolHalo *halo, PetscInt j, PetscInt k)
{
  const PetscInt place = halo->place[(k - halo->from[2]) * (halo->to[1] - halo->from[1]) + j - halo->from[1]];

  return place >= 0 ? halo->data + place : halo->ghosts + ~place;
}

/* The row at index i along `axis` (y or z), in line with row (j, k). */
static inline const PetscScalar *SolHaloRowAlong(const SolHalo *halo, PetscInt axis, PetscInt i, PetscInt j, PetscInt k)
{
  return axis == 1 ? SolHaloRow(halo, i, k) : SolHaloRow(halo, j, i);
}

/* A value of a row of length n, with the same rule past its ends. */
static inline PetscScalar SolRowValue(const PetscScalar row[], PetscInt n, PetscBool periodic, PetscInt i)
{
  return periodic ? row[SolWrap(i, n)] : i >= 0 && i < n ? row[i] : 0;
}

#endif

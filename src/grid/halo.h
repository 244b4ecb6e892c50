/* Read access to a range of rows of a DMDA. Owned rows are read in place, where DMGlobalToLocal() would copy them
   all. Indices run past the ends of an axis: to the periodic image, or else to a row of zeros. */
#ifndef SOL_HALO_H
#define SOL_HALO_H

#include <petscsf.h>

#include "grid/rows.h"

typedef struct {
  size_t       bytes; /* of a row */
  PetscInt     from[3], to[3];
  PetscInt    *place; /* of each row: its number in `data`, or the complement of its number in `ghosts` */
  const void  *data;
  PetscScalar *ghosts; /* the row of zeros, then the copies */
  PetscSF      forest; /* NULL if no rank needs a copy */
  MPI_Datatype row;
} SolHalo;

/* Rows from[d] <= index < to[d] along y and z, of an array whose rows are so many bytes long. */
PetscErrorCode SolHaloCreate(const SolRows *rows, const PetscInt from[3], const PetscInt to[3], size_t bytes,
                             SolHalo *halo);
/* This rank's rows and `width` more on every side. */
PetscErrorCode SolHaloCreateAround(const SolRows *rows, PetscInt width, size_t bytes, SolHalo *halo);
PetscErrorCode SolHaloDestroy(SolHalo *halo);
/* Collective. Points the halo at an array and fetches the copies. */
PetscErrorCode SolHaloUpdate(SolHalo *halo, const void *data);
/* Collective. Sends the copies back to their rows of this array, for a halo whose ranges do not overlap. */
PetscErrorCode SolHaloReturn(const SolHalo *halo, void *data);

static inline PetscInt SolHaloPlace(const SolHalo *halo, PetscInt j, PetscInt k)
{
  return halo->place[(k - halo->from[2]) * (halo->to[1] - halo->from[1]) + j - halo->from[1]];
}

static inline const void *SolHaloRow(const SolHalo *halo, PetscInt j, PetscInt k)
{
  const PetscInt place = SolHaloPlace(halo, j, k);

  return place >= 0 ? (const char *)halo->data + place * halo->bytes : (char *)halo->ghosts + ~place * halo->bytes;
}

/* The row at index i along `axis` (y or z), in line with row (j, k). */
static inline const void *SolHaloRowAlong(const SolHalo *halo, PetscInt axis, PetscInt i, PetscInt j, PetscInt k)
{
  return axis == 1 ? SolHaloRow(halo, i, k) : SolHaloRow(halo, j, i);
}

/* A value of a row of length n, with the same rule past its ends. */
static inline PetscScalar SolRowValue(const PetscScalar row[], PetscInt n, PetscBool periodic, PetscInt i)
{
  return periodic ? row[SolWrap(i, n)] : i >= 0 && i < n ? row[i] : 0;
}

/* The value that lies so many steps along one axis from the indices `at`. */
static inline PetscScalar SolHaloBeside(const SolHalo *halo, const SolRows *rows, const PetscInt at[3], int axis,
                                        PetscInt steps)
{
  const PetscScalar *row = SolHaloRow(halo, at[1] + (axis == 1) * steps, at[2] + (axis == 2) * steps);

  return SolRowValue(row, rows->n[0], rows->periodic[0], at[0] + (axis == 0) * steps);
}

#endif

/* What a host's field gives away at a glance. All calls are collective, read the host's Vec where it is, and pass over
   gaps. */
#ifndef SOL_INSPECT_H
#define SOL_INSPECT_H

#include "grid/host.h"

/* Another reading of the components, under which the field has far less divergence. */
typedef struct {
  const char *name;    /* NULL if there is none */
  PetscReal   ratio;   /* of its divergence to that of the field as it is */
  PetscBool   flipped; /* only the sign of v differs */
} SolOrientation;

/* orientation.c */
PetscErrorCode SolFindOrientation(const SolHost *host, Vec velocity, SolOrientation *orientation);

/* inspect.c. The number of gaps: vectors on nodes, and values on faces. */
PetscErrorCode SolCountGaps(const SolHost *host, Vec velocity, PetscReal *gaps);
/* Whether the velocities in a mask or a level set are rough from point to point, as no solid's are. */
PetscErrorCode SolSolidIsNoisy(const SolHost *host, Vec velocity, Vec solid, PetscBool is_level_set, PetscBool *noisy);
/* The noise that fourth differences along x show in a sample of the rows, and the values' root mean square. */
PetscErrorCode SolEstimateNoise(const SolHost *host, Vec velocity, PetscReal *noise, PetscReal *size);

/* Whether this rank holds whole vectors at nodes, each component in one block of the same box. */
static inline int SolHostHasWholeVectors(const SolHost *host)
{
  int whole = !SolHostIsStaggered(host);

  for (PetscInt c = 1; c < host->dim && whole; c++)
    for (int d = 0; d < 3; d++)
      whole &=
          host->blocks[c].start[d] == host->blocks[0].start[d] && host->blocks[c].count[d] == host->blocks[0].count[d];
  return whole;
}

#endif

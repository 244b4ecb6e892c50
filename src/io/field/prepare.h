/* What makes a field fit to project. All calls are collective, and work on any process grid. */
#ifndef SOL_PREPARE_H
#define SOL_PREPARE_H

#include "io/field/data.h"

/* weights.c. Where a gap has no weight it takes the least of the others, and where it has no source, zero. */
PetscErrorCode SolDataFillWeightAndSource(SolData *data);
/* The least weight that is positive and finite; infinite if there is none. */
PetscErrorCode SolDataLeastWeight(const SolData *data, PetscReal *least);

/* noise.c. Whether the velocities in the mask are rough from point to point, as no solid's are. */
PetscErrorCode SolDataMaskIsNoisy(const SolData *data, PetscBool *noisy);

/* regrid.c. Fills `to` with the velocity of `from` and all that goes with it. */
PetscErrorCode SolDataRegrid(const SolData *from, const PetscBool periodic[3], SolData *to);

/* interpolate.c. Linear along each axis, between components, or points (-1), with this rank's values packed.
   Beyond the source's box the value at its edge holds. */
PetscErrorCode SolDataInterpolate(const SolData *from, PetscInt from_component, const PetscScalar in[],
                                  const PetscBool periodic[3], const SolData *to, PetscInt to_component,
                                  PetscScalar out[]);

/* Another reading of the components, under which the field has far less divergence. */
typedef struct {
  const char *name;    /* NULL if there is none */
  PetscReal   ratio;   /* of its divergence to that of the field as it is */
  PetscBool   flipped; /* only the sign of v differs */
} SolOrientation;

/* orientation.c */
PetscErrorCode SolDataFindOrientation(const SolData *data, SolOrientation *orientation);

#endif

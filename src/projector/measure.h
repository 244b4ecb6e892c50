/* The statistics of an Apply, which each method feeds from its own fields. */
#ifndef SOL_MEASURE_H
#define SOL_MEASURE_H

#include "grid/arrays.h"

typedef struct {
  PetscReal change, size, energy, body_values, body_volume;
} SolSums;

typedef struct {
  PetscReal change, speed, body_error, body_speed, edge_flow;
} SolMaxima;

/* This rank's share, until the end. */
typedef struct {
  SolSums   sums;
  SolMaxima maxima;
} SolMeasure;

/* Collective. The max norms of the divergence of u*, and of the result. */
PetscErrorCode SolMeasureBefore(SolProjector projector, Vec divergence);
PetscErrorCode SolMeasureAfter(SolProjector projector, Vec divergence);
/* Compares u* with the result. */
PetscErrorCode SolMeasureFields(SolProjector projector, const Vec before[3], const Vec after[3]);
/* The same in two parts: the flow of u* through the edges, and n of this rank's rows from number `first`. */
void SolMeasureEdges(SolProjector projector, const SolArrays *before);
void SolMeasureRows(SolProjector projector, const SolArrays *before, PetscInt c, PetscInt first, PetscInt n,
                    const PetscScalar after[]);
/* Collective. */
PetscErrorCode SolMeasureEnd(SolProjector projector);

#endif

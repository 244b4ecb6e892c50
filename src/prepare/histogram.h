/* A median over all ranks, from the counts of magnitudes in bins that are each about 3% wide. */
#ifndef SOL_HISTOGRAM_H
#define SOL_HISTOGRAM_H

#include "base/base.h"

enum { SOL_BINS_PER_OCTAVE = 32, SOL_OCTAVES = 48, SOL_BINS = SOL_BINS_PER_OCTAVE * SOL_OCTAVES };

/* It resolves the magnitudes from 2^-40 to 2^8 times `unit`, which is the same on all ranks. The rest starts zeroed. */
typedef struct {
  PetscReal unit, count[SOL_BINS];
} SolHistogram;

void SolHistogramAdd(SolHistogram *histogram, PetscReal value);
/* Collective. Zero if there are no values, or most are too small to resolve. */
PetscErrorCode SolHistogramMedian(MPI_Comm comm, SolHistogram *histogram, PetscReal *median);

#endif

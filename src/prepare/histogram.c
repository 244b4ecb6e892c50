/* Each octave is cut into bins of equal width. */
#include "prepare/histogram.h"

enum { OCTAVES_BELOW = 40 };

void SolHistogramAdd(SolHistogram *histogram, PetscReal value)
{
  const PetscReal size = fabs(value) / histogram->unit;
  int             octave, bin = 0;

  if (size > 0 && isfinite(size)) {
    const PetscReal within = 2 * frexp(size, &octave) - 1;

    bin = SOL_BINS_PER_OCTAVE * (octave - 1 + OCTAVES_BELOW) + (int)(SOL_BINS_PER_OCTAVE * within);
  }
  histogram->count[PetscClipInterval(bin, 0, SOL_BINS - 1)]++;
}

PetscErrorCode SolHistogramMedian(MPI_Comm comm, SolHistogram *histogram, PetscReal *median)
{
  const PetscReal *count = histogram->count;
  PetscReal        half  = 0;
  int              bin   = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, histogram->count, SOL_BINS, MPIU_REAL, MPI_SUM, comm));
  for (int b = 0; b < SOL_BINS; b++) half += count[b] / 2;
  while (bin < SOL_BINS - 1 && count[bin] < half) half -= count[bin++];
  const int octave = bin / SOL_BINS_PER_OCTAVE - OCTAVES_BELOW;

  *median = 0;
  if (bin > 0)
    *median =
        histogram->unit * ldexp(1 + (bin % SOL_BINS_PER_OCTAVE + half / count[bin]) / SOL_BINS_PER_OCTAVE, octave);
  PetscFunctionReturn(PETSC_SUCCESS);
}

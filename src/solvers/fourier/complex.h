/* Complex arithmetic that compilers vectorise, which C's own does not under IEEE rules. */
#ifndef SOL_COMPLEX_H
#define SOL_COMPLEX_H

#include <fftw3.h>

#include "base/base.h"

/* Laid out as fftw_complex. */
typedef struct {
  PetscReal re, im;
} SolComplex;

static inline SolComplex SolComplexAdd(SolComplex a, SolComplex b)
{
  return (SolComplex){a.re + b.re, a.im + b.im};
}

static inline SolComplex SolComplexScale(PetscReal factor, SolComplex a)
{
  return (SolComplex){factor * a.re, factor * a.im};
}

static inline SolComplex SolComplexMultiply(SolComplex a, SolComplex b)
{
  return (SolComplex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline SolComplex SolComplexConjugate(SolComplex a)
{
  return (SolComplex){a.re, -a.im};
}

static inline PetscReal SolComplexSquare(SolComplex a)
{
  return a.re * a.re + a.im * a.im;
}

/* Room for n values in an odd number of cache lines, so that a column of such rows is spread over the cache. */
static inline PetscInt SolComplexPitch(PetscInt n)
{
  const PetscInt per_line = 4, lines = (n + per_line - 1) / per_line;

  return per_line * (lines | 1); /* rounds up to odd */
}

/* Measuring plans pays only on a large grid. */
static inline unsigned SolPlanEffort(const PetscInt n[3])
{
  return SolVolume(n) >= 1 << 19 ? FFTW_MEASURE : FFTW_ESTIMATE;
}

#endif

/* The periodic operators in Fourier space. */
#include "solvers/fourier/symbols.h"

SolComplex SolSymbol(const SolAxis *axis, SolScheme scheme, PetscInt m)
{
  const PetscInt  n     = axis->at[SOL_POINTS].n;
  const PetscReal theta = 2 * PETSC_PI * (2 * m > n ? m - n : m) / n, sine = 2 * m == n ? 0 : sin(theta);

  if (axis->staggered)
    return (SolComplex){-2 * PetscSqr(sin(theta / 2)) / axis->h, sine / axis->h}; /* (e^(i theta) - 1) / h */
  return (SolComplex){0, (scheme == SOL_SCHEME_SPECTRAL && 2 * m != n ? theta : sine) / axis->h};
}

static inline void Dot(const SolModes *modes, SolComplex *const u[3], SolComplex dot[restrict])
{
  for (int m = 0; m < SOL_MODES; m++) dot[m] = SolComplexMultiply(modes->d[0][m], u[0][m]);
  for (PetscInt c = 1; c < modes->dim; c++)
    for (int m = 0; m < SOL_MODES; m++) dot[m] = SolComplexAdd(dot[m], SolComplexMultiply(modes->d[c][m], u[c][m]));
}

/* 1 / |d|^2, and the factor of the result: 0 for a mode that is dropped or carries no vorticity. */
static inline void Invert(const SolModes *modes, PetscReal inverse[restrict], PetscReal factor[restrict])
{
#pragma omp simd
  for (int m = 0; m < SOL_MODES; m++) {
    PetscReal square = 0;

    for (int c = 0; c < 3; c++) square += PetscSqr(modes->d[c][m].re) + PetscSqr(modes->d[c][m].im);
    inverse[m] = 1 / (square > 0 ? square : 1);
    factor[m]  = modes->scale * modes->keep_all * modes->keep[m] * (square > 0 ? 1 : 0);
  }
}

static inline void Project(const SolModes *modes, SolComplex *const u[3])
{
  SolComplex potential[SOL_MODES];
  PetscReal  inverse[SOL_MODES], factor[SOL_MODES];

  Dot(modes, u, potential);
  Invert(modes, inverse, factor);
  for (int m = 0; m < SOL_MODES; m++) potential[m] = SolComplexScale(-inverse[m], potential[m]);
  for (PetscInt c = 0; c < modes->dim; c++) {
    SolComplex *restrict v = u[c];

    for (int m = 0; m < SOL_MODES; m++)
      v[m] = SolComplexScale(
          factor[m], SolComplexAdd(v[m], SolComplexMultiply(SolComplexConjugate(modes->d[c][m]), potential[m])));
  }
}

/* u = factor d x u. In 2D one side is a vorticity, which has only component 2 and keeps it in u[0]. */
static void Cross(const SolModes *modes, PetscBool from_vorticity, const PetscReal factor[], SolComplex *const u[3])
{
  const PetscInt first_in  = modes->dim == 2 && from_vorticity ? 2 : 0,
                 first_out = modes->dim == 2 && !from_vorticity ? 2 : 0;

  for (int m = 0; m < SOL_MODES; m++) {
    SolComplex in[3] = {{0}};

    for (PetscInt c = first_in; c < (first_in ? 3 : modes->dim); c++) in[c] = u[c - first_in][m];
    for (PetscInt c = first_out; c < (first_out ? 3 : modes->dim); c++) {
      const PetscInt   a = (c + 1) % 3, b = (c + 2) % 3;
      const SolComplex minus = SolComplexScale(-1, SolComplexMultiply(modes->d[b][m], in[a]));

      u[c - first_out][m] = SolComplexScale(factor[m], SolComplexAdd(SolComplexMultiply(modes->d[a][m], in[b]), minus));
    }
  }
}

SOL_KERNEL void SolModesDivergence(const SolModes *modes, SolComplex *const u[3], SolComplex divergence[])
{
  SolComplex dot[SOL_MODES];

  Dot(modes, u, dot);
  for (int m = 0; m < SOL_MODES; m++) divergence[m] = SolComplexScale(modes->scale, dot[m]);
}

SOL_KERNEL void SolModesApply(const SolModes *modes, SolFourierOperator op, SolComplex *const u[3])
{
  PetscReal inverse[SOL_MODES], factor[SOL_MODES];

  switch (op) {
  case SOL_FOURIER_DIVERGENCE:
    SolModesDivergence(modes, u, u[0]);
    break;
  case SOL_FOURIER_CURL:
    for (int m = 0; m < SOL_MODES; m++) factor[m] = modes->scale;
    Cross(modes, PETSC_FALSE, factor, u);
    break;
  case SOL_FOURIER_VELOCITY:
    Invert(modes, inverse, factor);
    for (int m = 0; m < SOL_MODES; m++) factor[m] *= inverse[m];
    Cross(modes, PETSC_TRUE, factor, u);
    break;
  case SOL_FOURIER_PROJECT:
    Project(modes, u);
    break;
  }
}

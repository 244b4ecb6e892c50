/* What the periodic operators do to a Fourier mode. With d the symbol of the derivative (i k on nodes): */
#ifndef SOL_SYMBOLS_H
#define SOL_SYMBOLS_H

#include "grid/axis.h"
#include "solvers/fourier/complex.h"

typedef enum {
  SOL_FOURIER_DIVERGENCE, /* d . u */
  SOL_FOURIER_CURL,       /* d x u, on nodes */
  SOL_FOURIER_VELOCITY,   /* d x w / |d|^2, on nodes: the solution of lap(u) = -curl(w) */
  SOL_FOURIER_PROJECT     /* u - conj(d) (d . u) / |d|^2: the last two fused */
} SolFourierOperator;

/* Modes are handled this many at a time. */
enum { SOL_MODES = 32 };

/* A batch of modes. */
typedef struct {
  PetscInt   dim;
  SolComplex d[3][SOL_MODES];
  PetscReal  scale;           /* undoes FFTW's scaling */
  PetscReal  keep[SOL_MODES]; /* 0 for a mode that a solve drops, else 1 */
  PetscReal  keep_all;        /* the same, for the whole batch */
} SolModes;

/* The derivative's symbol at index m of an axis: exactly zero where it should be. */
SolComplex SolSymbol(const SolAxis *axis, SolScheme scheme, PetscInt m);
/* `divergence` may be u[0]. */
void SolModesDivergence(const SolModes *modes, SolComplex *const u[3], SolComplex divergence[]);
/* Applies an operator in place. u[0] is the first component there is, of the input and of the output. */
void SolModesApply(const SolModes *modes, SolFourierOperator op, SolComplex *const u[3]);

#endif

/* The modes of a line: a matrix Q that makes both its links and its masses diagonal,

     Q' L Q = diag(stiffness),    Q' B Q = diag(mass).

   On a uniform line they are sines or cosines and an FFT applies them; otherwise Q is dense. */
#ifndef SOL_BASIS_H
#define SOL_BASIS_H

#include "solvers/fourier/complex.h"
#include "solvers/laplacian/line.h"

/* Lines are transformed this many at a time, interleaved: block[i][line]. */
enum { SOL_BATCH_LINES = 16 };

typedef enum { SOL_TO_MODES, SOL_FROM_MODES } SolTransformDirection;

/* out = sum of factor[t] in[source[t]] */
typedef struct {
  PetscInt   source[2];
  SolComplex factor[2];
} SolBlend;

typedef struct {
  PetscInt     n;
  PetscReal   *stiffness, *mass; /* exactly zero where they should be */
  const char  *name;
  PetscScalar *work[2];

  /* Trigonometric */
  PetscInt  fft_length, *slot; /* the FFT's length, and the place of each entry in it */
  SolBlend *blend[2];          /* by direction */
  fftw_plan plan;

  /* Dense */
  PetscInt   chains;    /* 2 if the even and the odd entries form separate chains, else 1 */
  PetscReal *matrix[2]; /* by direction: Q' and Q, one block per chain */
} SolBasis;

/* `size` is the whole grid's, which decides how much set-up pays. */
PetscErrorCode SolBasisCreate(const SolLine *line, const PetscInt size[3], SolBasis *basis);
/* False if the modes would only be those of a similar line. */
PetscBool      SolBasisIsExact(const SolLine *line, const PetscInt size[3]);
PetscErrorCode SolBasisDestroy(SolBasis *basis);
/* block = Q' block or Q block, where block[i] starts at i * stride. */
void SolBasisApply(const SolBasis *basis, SolTransformDirection direction, PetscScalar block[], PetscInt stride);

/* Whether no chain of the line closes on itself or joins the other, so that Gaussian elimination can replace its
   transform. */
PetscBool SolLineIsTridiagonal(const SolLine *line);
/* Solves (mass[b] L + stiffness[b] B) x = y in place for a batch, whose entry k is at planes[k] + offset.
   `work` has room for two blocks. */
void SolLineEliminate(const SolLine *line, const PetscReal stiffness[], const PetscReal mass[],
                      PetscScalar *const planes[], PetscInt offset, PetscScalar work[]);

/* The order of the dense eigenproblems that a line needs when it is not uniform. */
PetscInt SolDenseBasisOrder(const SolLine *line);

PetscErrorCode SolDenseBasisCreate(const SolLine *line, SolBasis *basis);
void SolDenseBasisApply(const SolBasis *basis, SolTransformDirection direction, PetscScalar block[], PetscInt stride);

#endif

/* The periodic operators on a batch of pencils, each of which is one mode of the planes. With d the symbol of the
   derivative (i k on nodes): */
#ifndef SOL_BATCH_H
#define SOL_BATCH_H

#include "grid/grid.h"
#include "solvers/fourier/complex.h"
#include "solvers/fourier/pencils.h"

typedef enum {
  SOL_FOURIER_DIVERGENCE, /* d . u */
  SOL_FOURIER_CURL,       /* d x u, on nodes */
  SOL_FOURIER_VELOCITY,   /* d x w / |d|^2, on nodes: the solution of lap(u) = -curl(w) */
  SOL_FOURIER_PROJECT     /* u - conj(d) (d . u) / |d|^2: the last two fused */
} SolFourierOperator;

/* The pencils of a batch. */
enum { SOL_BATCH_PENCILS = 32 };

/* The modes of one pencil of a velocity, unscaled. They are always three components, with the one along the pencil
   last: in 2D the middle one is zero, as is its symbol. */
typedef struct {
  PetscInt          index[2], n; /* the mode of the planes, and the pencil's length */
  SolComplex        within[2];   /* the symbols along the axes of the planes */
  const SolComplex *along;       /* and along the pencil */
  SolComplex       *u[3];
} SolPencilModes;

typedef void SolPencilFilter(void *context, const SolPencilModes *pencil);

typedef struct {
  const SolGrid *grid;
  SolScheme      scheme;
  SolMean        mean;
  PetscInt       n, pitch;  /* the length of a pencil, and the room that it takes */
  SolComplex    *symbol[3]; /* by axis and mode */
  PetscReal     *weight;    /* by mode of a pencil: 0 if a solve drops it, or else what undoes FFTW's scaling */
  PetscScalar   *values;    /* complex, [along the pencil][pencil] */
  PetscScalar   *modes[3];  /* complex, [pencil][mode] */
  fftw_plan      forward, backward;

  /* Of the Apply under way */
  SolFourierOperator op;
  PetscInt           n_in, n_out;
  PetscBool          rolled;
  SolPencilFilter   *filter; /* of the caller's own, with its context */
  void              *context;
  int                finite; /* whether the input's sum is; known to the rank that has the first pencil */
} SolBatch;

PetscErrorCode SolBatchCreate(const SolGrid *grid, SolScheme scheme, SolMean mean, SolBatch *batch);
PetscErrorCode SolBatchDestroy(SolBatch *batch);
/* `rolled` is as in SolArrays. A projection with an output to spare puts the input's divergence there. */
void SolBatchBegin(SolBatch *batch, SolFourierOperator op, PetscBool rolled, PetscInt n_in, PetscInt n_out);
/* Their context is the batch. The first serves SOL_FOURIER_PROJECT, the second the other operators, and the third a
 * filter. */
SolPencilKernel SolBatchProject, SolBatchMultiply, SolBatchFilter;

#endif

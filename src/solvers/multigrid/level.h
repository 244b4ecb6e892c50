/* A Laplacian, a right-hand side and a correction in single precision, laid out for red-black relaxation.

   A preconditioner only ever sees a residual, so its rounding costs no digits of the solution. Rows are padded to whole
   vectors, and the padding holds the neighbours of their ends. */
#ifndef SOL_LEVEL_H
#define SOL_LEVEL_H

#include "solvers/multigrid/colouring.h"

enum { SOL_FLOAT_LANES = 16 };

/* What is constant along a row. */
typedef struct {
  const float *beside[4];
  float        along, across[4];
} SolLevelRow;

typedef struct {
  SolLaplacian A;
  SolColouring colouring;
  PetscReal    relaxation;   /* omega, away from the colouring's seams */
  PetscReal    scale;        /* of the links */
  PetscInt     width, pitch; /* of a row of b, and of x */
  PetscScalar *memory;
  float       *x, *b, *work;
  float       *link[2], *mass;       /* along x */
  float       *omega[2][2];          /* the colouring's */
  float       *links, *links_memory; /* of the rows that have their own */
  PetscInt     links_version;        /* the version of A's links that those copy */
  PetscInt     n_pads, pad[4][2];    /* x[pad[0]] repeats x[pad[1]] */
  SolLevelRow *row;
  SolHalo      halo;
} SolLevel;

static inline PetscInt SolLevelWidth(PetscInt n)
{
  return (n + SOL_FLOAT_LANES - 1) / SOL_FLOAT_LANES * SOL_FLOAT_LANES;
}

static inline PetscInt SolLevelPitch(PetscInt n)
{
  return SolLevelWidth(n) + SOL_FLOAT_LANES;
}

static inline float *SolLevelX(const SolLevel *level, PetscInt row)
{
  return level->x + (size_t)row * level->pitch;
}

static inline float *SolLevelB(const SolLevel *level, PetscInt row)
{
  return level->b + (size_t)row * level->width;
}

static inline float *SolLevelLinks(const SolLevel *level, PetscInt row)
{
  return level->links + (size_t)row * level->A->sides * level->width;
}

PetscErrorCode SolLevelCreate(SolLaplacian A, PetscReal omega, SolLevel *level);
PetscErrorCode SolLevelDestroy(SolLevel *level);
/* Copies the links that have changed. */
PetscErrorCode SolLevelUpdate(SolLevel *level);

/* Work on one row, done while it is in cache. */
typedef struct {
  void (*run)(void *context, PetscInt row);
  void *context;
} SolRowStep;

/* Between a level and double precision. `scale` brings b within the range of a float, whatever its units. */
typedef struct {
  const SolLevel    *level;
  const PetscScalar *b;
  PetscScalar       *x;
  PetscReal          scale;
} SolLevelVectors;

/* Steps on SolLevelVectors, which read its b or write its x. The last two leave out its scale. */
void SolLevelLoad(void *vectors, PetscInt row);
void SolLevelStore(void *vectors, PetscInt row);
void SolLevelStoreResidual(void *vectors, PetscInt row);
void SolLevelAddCorrection(void *vectors, PetscInt row);

/* relax.c. Half-sweeps of alternating colours, with a step before and one after, in one pass over memory. */
typedef struct {
  SolRowStep before, after; /* either may be empty */
  PetscInt   half_sweeps;
  PetscBool  from_zero;
  PetscBool  backward; /* the transpose: colours and rows in the opposite order */
  PetscBool  residual; /* `after` finds the row's in `work` */
} SolPass;

PetscErrorCode SolLevelRelax(SolLevel *level, const SolPass *pass);

#endif

/* Operators on a uniform periodic grid, applied mode by mode. */
#ifndef SOL_FOURIER_H
#define SOL_FOURIER_H

#include "grid/arrays.h"
#include "solvers/fourier/symbols.h"

typedef struct SolFourierImpl *SolFourier;

/* The grid must be in slabs. */
PetscErrorCode SolFourierCreate(const SolGrid *grid, SolScheme scheme, SolMean mean, SolFourier *fourier);
PetscErrorCode SolFourierDestroy(SolFourier *fourier);
/* What a projection can tell on the way, at little cost in time or memory. */
typedef struct {
  SolArrays *divergence; /* receives the input's */
  /* Sees each of this rank's planes of the result (rows, in 2D) while the input's is still there. */
  void (*see)(void *context, PetscInt component, PetscInt plane, const PetscScalar values[]);
  void *context;
} SolFourierWatch;

/* The fields may have any stride, and may be the same. Fails before it writes if `in` is not finite.
   `watch` may be NULL. */
PetscErrorCode SolFourierApply(SolFourier fourier, SolFourierOperator op, const SolArrays *in, SolArrays *out,
                               const SolFourierWatch *watch);

#endif

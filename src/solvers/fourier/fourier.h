/* Operators on a uniform periodic grid, applied mode by mode. */
#ifndef SOL_FOURIER_H
#define SOL_FOURIER_H

#include "solvers/fourier/batch.h"
#include "solvers/fourier/planes.h"

typedef struct SolFourierImpl *SolFourier;

/* The grid must be in slabs. */
PetscErrorCode SolFourierCreate(const SolGrid *grid, SolScheme scheme, SolMean mean, SolFourier *fourier);
PetscErrorCode SolFourierDestroy(SolFourier *fourier);
/* What a projection can tell on the way, at little cost in time or memory. */
typedef struct {
  SolArrays   *divergence; /* receives the input's */
  SolRowViewer result;     /* sees each row while the input's is still there */
} SolFourierWatch;

/* The fields may have any stride, and may be the same. Fails before it writes if `in` is not finite.
   `watch` may be NULL. */
PetscErrorCode SolFourierApply(SolFourier fourier, SolFourierOperator op, const SolArrays *in, SolArrays *out,
                               const SolFourierWatch *watch);

/* Any other operator on a velocity, in two halves. The first transforms the rows of `source` and has `filter` read or
   change each pencil's modes. The second, which may be left out, shows the rows of the result. Neither scales them. */
PetscErrorCode SolFourierForward(SolFourier fourier, const SolRowSource *source, SolPencilFilter *filter,
                                 void *context);
void           SolFourierBackward(SolFourier fourier, const SolRowViewer *viewer);

#endif

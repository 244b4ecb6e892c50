/* Operators on a uniform periodic grid, applied mode by mode. */
#ifndef SOL_FOURIER_H
#define SOL_FOURIER_H

#include "grid/grid.h"
#include "solvers/symbols.h"

typedef struct SolFourierImpl *SolFourier;

/* The grid must be in slabs. */
PetscErrorCode SolFourierCreate(const SolGrid *grid, SolScheme scheme, SolMean mean, SolFourier *fourier);
PetscErrorCode SolFourierDestroy(SolFourier *fourier);
/* The fields may have any stride, and may be the same. Fails before it writes if `in` is not finite. */
PetscErrorCode SolFourierApply(SolFourier fourier, SolFourierOperator op, const SolField *in, SolField *out);

#endif

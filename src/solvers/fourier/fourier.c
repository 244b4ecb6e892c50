/* The distributed transforms, in three passes over memory: each plane is transformed while it is in cache;
   each batch of pencils is transformed, multiplied and transformed back; each plane is transformed back. */
#include "solvers/fourier/fourier.h"

struct SolFourierImpl {
  const SolGrid *grid;
  SolPlanes      planes;
  SolPencils     pencils;
  SolBatch       batch;
};

PetscErrorCode SolFourierCreate(const SolGrid *grid, SolScheme scheme, SolMean mean, SolFourier *fourier)
{
  SolFourier f;

  PetscFunctionBegin;
  PetscCall(PetscNew(&f));
  *fourier = f;
  f->grid  = grid;
  PetscCall(SolPlanesCreate(grid->points, &f->planes));
  PetscCall(SolBatchCreate(grid, scheme, mean, &f->batch));
  const PetscInt batches = (f->planes.height * f->planes.width + SOL_BATCH_PENCILS - 1) / SOL_BATCH_PENCILS;

  PetscCall(SolPencilsCreate(grid->points, 2 * SOL_BATCH_PENCILS * batches, 2 * SOL_BATCH_PENCILS, grid->dim + 1,
                             &f->pencils));
  PetscCall(SolPencilsAllocate(f->pencils, grid->dim));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFourierDestroy(SolFourier *fourier)
{
  PetscFunctionBegin;
  if (!*fourier) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolPlanesDestroy(&(*fourier)->planes));
  PetscCall(SolBatchDestroy(&(*fourier)->batch));
  PetscCall(SolPencilsDestroy(&(*fourier)->pencils));
  PetscCall(PetscFree(*fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFourierApply(SolFourier f, SolFourierOperator op, const SolArrays *in, SolArrays *out,
                               const SolFourierWatch *watch)
{
  const MPI_Comm comm  = f->grid->points->comm;
  SolBatch      *batch = &f->batch;

  PetscFunctionBegin;
  SolBatchBegin(batch, op, in->rolled, in->end - in->begin, out->end - out->begin + (watch != NULL));
  PetscCall(SolPencilsAllocate(f->pencils, batch->n_out));
  SolPlanesForward(&f->planes, in, f->pencils);
  PetscCall(SolPencilsApply(f->pencils, batch->n_in, batch->n_out,
                            op == SOL_FOURIER_PROJECT ? SolBatchProject : SolBatchMultiply, batch));
  /* Any NaN reaches the mean, which rank 0 holds: the input is checked without a pass of its own. */
  PetscCallMPI(MPI_Bcast(&batch->finite, 1, MPI_INT, 0, comm));
  if (!batch->finite) PetscCall(SolArraysCheckFinite(in));
  PetscCheck(batch->finite, comm, PETSC_ERR_USER_INPUT, "The input is so large that its sum overflows: rescale it");
  SolPlanesBackward(&f->planes, f->pencils, 0, watch ? &watch->result : NULL, out);
  if (watch) SolPlanesBackward(&f->planes, f->pencils, batch->n_out - 1, NULL, watch->divergence);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFourierForward(SolFourier f, const SolRowSource *source, SolPencilFilter *filter, void *context)
{
  PetscFunctionBegin;
  f->batch.filter  = filter;
  f->batch.context = context;
  SolPlanesForwardFrom(&f->planes, source, f->pencils);
  PetscCall(SolPencilsApply(f->pencils, f->grid->dim, f->grid->dim, SolBatchFilter, &f->batch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolFourierBackward(SolFourier f, const SolRowViewer *viewer)
{
  SolPlanesBackwardTo(&f->planes, f->pencils, viewer);
}

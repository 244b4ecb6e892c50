/* Apply for a host that has plain arrays, and no DM or Vec. */
#include "projector/projector.h"

/* This rank's slab of a grid of nodes, with the components interleaved. */
static PetscErrorCode FindSlab(MPI_Comm comm, PetscInt dim, const PetscInt size[], SolBlock *slab)
{
  const PetscInt last = dim - 1;
  double         values;

  PetscFunctionBegin;
  PetscCheck(dim == 2 || dim == 3, comm, PETSC_ERR_ARG_OUTOFRANGE, "The array has %" PetscInt_FMT " axes: give 2 or 3",
             dim);
  PetscInt extremes[3][2] = {{0}};

  *slab = (SolBlock){.size = {1, 1, 1}, .count = {1, 1, 1}, .stride = dim};
  for (PetscInt d = 0; d < dim; d++) {
    slab->size[d] = slab->count[d] = extremes[d][0] = size[d];
    extremes[d][1]                                  = -size[d];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 6, MPIU_INT, MPI_MAX, comm));
  for (PetscInt d = 0; d < dim; d++)
    PetscCheck(extremes[d][1] <= 0 && (d == last || extremes[d][0] == -extremes[d][1]), comm, PETSC_ERR_ARG_SIZ,
               "The size along %c is negative, or differs between ranks: cut the last axis alone, or call "
               "SolProjectorSetBlocks()",
               SolAxisName(d));
  values = (double)dim * (double)slab->count[0] * (double)slab->count[1] * (double)slab->count[2];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &values, 1, MPI_DOUBLE, MPI_SUM, comm));
  PetscCheck(values < (double)PETSC_MAX_INT, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The array has %.3g values, too many for PetscInt: use a PETSc with 64-bit indices", values);
  PetscCallMPI(MPI_Allreduce(&size[last], &slab->size[last], 1, MPIU_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Scan(&size[last], &slab->start[last], 1, MPIU_INT, MPI_SUM, comm));
  slab->start[last] -= size[last];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The set-up stays for as long as the sizes do. */
static PetscErrorCode SetSlabs(SolProjector projector, PetscInt dim, const PetscInt size[])
{
  SolBlock blocks[3];

  PetscFunctionBegin;
  PetscCall(FindSlab(SolComm(projector), dim, size, blocks));
  for (PetscInt c = 1; c < dim; c++) {
    blocks[c]        = blocks[0];
    blocks[c].offset = c;
  }
  int differs = projector->dm || projector->dim != dim || memcmp(projector->blocks, blocks, dim * sizeof(*blocks)) != 0;

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differs, 1, MPI_INT, MPI_MAX, SolComm(projector)));
  if (!differs) PetscFunctionReturn(PETSC_SUCCESS);
  projector->dim = 0; /* keeps the coordinates, which the host had to set before this call */
  PetscCall(SolProjectorSetBlocks(projector, dim, blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorApplyArray(SolProjector projector, PetscInt dim, const PetscInt size[],
                                      const PetscScalar in[], PetscScalar out[])
{
  Vec source, target;

  PetscFunctionBegin;
  SolValidProjector(projector);
  if (size) PetscCall(SetSlabs(projector, dim, size));
  PetscCall(SolProjectorSetUp(projector));
  MPI_Comm       comm = SolComm(projector);
  const PetscInt n    = projector->plan->host.size;
  struct {
    int null, same, apart;
  } any = {n > 0 && (!in || !out), n > 0 && in == out, n > 0 && in != out}; /* a rank without values cannot tell */

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &any, 3, MPI_INT, MPI_MAX, comm));
  PetscCheck(!any.null, comm, PETSC_ERR_ARG_NULL, "The input or output array is NULL");
  PetscCheck(!any.same || !any.apart, comm, PETSC_ERR_ARG_WRONG,
             "The output is the input on some ranks only: project in place on all of them, or on none");
  PetscCall(VecCreateMPIWithArray(comm, 1, n, PETSC_DETERMINE, in, &source));
  PetscCall(VecCreateMPIWithArray(comm, 1, n, PETSC_DETERMINE, out, &target));
  const PetscErrorCode status = SolProjectorApply(projector, any.same ? target : source, target);
  PetscCall(VecDestroy(&source));
  PetscCall(VecDestroy(&target));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

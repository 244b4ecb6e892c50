/* A host's ghosted local Vecs. */
#include <petscdmcomposite.h>
#include <petscdmda.h>
#include <petscdmstag.h>

#include "grid/host.h"

PetscErrorCode SolHostIsLocalVec(const SolHost *host, Vec vec, PetscBool *local)
{
  PetscInt    size;
  PetscMPIInt ranks[2];
  int         fails[2]; /* to be a local Vec, and to be a global one */

  PetscFunctionBegin;
  *local = PETSC_FALSE;
  if (!host->dm || !vec) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(vec, &size));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)vec), &ranks[0]));
  PetscCallMPI(MPI_Comm_size(host->comm, &ranks[1]));
  fails[0] = ranks[0] > 1 || size != host->ghosted_size;
  fails[1] = ranks[0] < ranks[1] || size != host->size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, fails, 2, MPI_INT, MPI_MAX, host->comm));
  *local = !fails[0] && fails[1] ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves both pointers past the DMDA's values. */
static PetscErrorCode CopyOwnedRows(DM da, const PetscScalar **local, PetscScalar **global)
{
  DMDALocalInfo a;

  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(da, &a));
  for (PetscInt k = a.zs - a.gzs; k < a.zs - a.gzs + a.zm; k++)
    for (PetscInt j = a.ys - a.gys; j < a.ys - a.gys + a.ym; j++, *global += a.dof * a.xm)
      PetscCall(PetscArraycpy(*global, *local + a.dof * (a.xs - a.gxs + a.gxm * (j + a.gym * k)), a.dof * a.xm));
  *local += a.dof * a.gxm * a.gym * a.gzm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* DMLocalToGlobal() refuses a DMDA that has a periodic axis on one rank. */
PetscErrorCode SolHostLocalToGlobal(const SolHost *host, Vec local, Vec global)
{
  const PetscScalar *from, *next_from;
  PetscScalar       *to, *next_to;

  PetscFunctionBegin;
  if (host->n_arrays == 0) {
    PetscCall(DMStagPopulateLocalToGlobalInjective(host->dm));
    PetscCall(DMLocalToGlobal(host->dm, local, INSERT_VALUES, global));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(local, &from));
  PetscCall(VecGetArrayWrite(global, &to));
  next_from = from;
  next_to   = to;
  for (PetscInt a = 0; a < host->n_arrays; a++) PetscCall(CopyOwnedRows(host->arrays[a], &next_from, &next_to));
  PetscCall(VecRestoreArrayWrite(global, &to));
  PetscCall(VecRestoreArrayRead(local, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

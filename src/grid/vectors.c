/* DMDAs and their Vecs, made as cheaply as a large grid needs. */
#include <petscdmcomposite.h>

#include "grid/vectors.h"

PetscErrorCode SolDMDAWithDof(DM da, PetscInt dof, DM *other)
{
  const PetscInt *ranges[3];
  PetscInt        dim, n[3], parts[3], own;
  DMBoundaryType  boundary[3];
  char            key[32];

  PetscFunctionBegin;
  PetscCall(DMDAGetInfo(da, &dim, &n[0], &n[1], &n[2], &parts[0], &parts[1], &parts[2], &own, NULL, &boundary[0],
                        &boundary[1], &boundary[2], NULL));
  PetscCall(PetscSNPrintf(key, sizeof(key), "SolDMDAWithDof%" PetscInt_FMT, dof));
  *other = da;
  if (own != dof) PetscCall(PetscObjectQuery((PetscObject)da, key, (PetscObject *)other));
  if (*other) PetscFunctionReturn(PETSC_SUCCESS);

  /* DMDACreateCompatibleDMDA() would also copy the coordinates and the ghost points. */
  PetscCall(DMDAGetOwnershipRanges(da, &ranges[0], &ranges[1], &ranges[2]));
  PetscCall(DMDACreate(PetscObjectComm((PetscObject)da), other));
  PetscCall(DMSetOptionsPrefix(*other, "sol_grid_"));
  PetscCall(DMSetDimension(*other, dim));
  PetscCall(DMDASetSizes(*other, n[0], n[1], n[2]));
  PetscCall(DMDASetNumProcs(*other, parts[0], parts[1], dim == 3 ? parts[2] : PETSC_DECIDE));
  PetscCall(DMDASetOwnershipRanges(*other, ranges[0], ranges[1], dim == 3 ? ranges[2] : NULL));
  PetscCall(DMDASetBoundaryType(*other, boundary[0], boundary[1], boundary[2]));
  PetscCall(DMDASetDof(*other, dof));
  PetscCall(DMDASetStencilWidth(*other, 0));
  PetscCall(DMSetUp(*other));
  PetscCall(PetscObjectCompose((PetscObject)da, key, (PetscObject)*other));
  PetscCall(PetscObjectDereference((PetscObject)*other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would clear an array of its own, and so touch it before huge pages can be asked for. */
PetscErrorCode SolVecCreateSized(MPI_Comm comm, PetscInt block_size, PetscInt size, Vec *vec)
{
  PetscScalar *array;

  PetscFunctionBegin;
  PetscCall(VecCreateMPIWithArray(comm, block_size, size, PETSC_DETERMINE, NULL, vec));
  PetscCall(PetscMalloc1(size + 1, &array));
  SolAdviseLarge(array, (size_t)size * sizeof(*array));
  PetscCall(VecReplaceArray(*vec, array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVecCreateUnset(DM dm, Vec *vec)
{
  DM            parts[3] = {dm};
  PetscInt      n_parts = 1, size = 0;
  DMDALocalInfo info = {0};
  PetscBool     is_composite;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMCOMPOSITE, &is_composite));
  if (is_composite) PetscCall(DMCompositeGetNumberDM(dm, &n_parts));
  if (is_composite) PetscCall(DMCompositeGetEntriesArray(dm, parts));
  for (PetscInt p = 0; p < n_parts; p++) {
    PetscCall(DMDAGetLocalInfo(parts[p], &info));
    size += info.dof * info.xm * info.ym * info.zm;
  }
  PetscCall(SolVecCreateSized(PetscObjectComm((PetscObject)dm), info.dof, size, vec));
  PetscCall(VecSetDM(*vec, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

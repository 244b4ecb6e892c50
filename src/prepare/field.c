/* A field's storage, and its marks between points and values. */
#include "prepare/field.h"

PetscErrorCode SolFieldDropValues(SolField *field)
{
  PetscFunctionBegin;
  PetscCall(SolDestroyVecs(field->velocity));
  PetscCall(VecDestroy(&field->solid));
  for (int a = 0; a < SOL_N_ARRAYS; a++) PetscCall(VecDestroy(&field->array[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldDestroy(SolField *field)
{
  PetscFunctionBegin;
  PetscCall(SolFieldDropValues(field));
  PetscCall(VecDestroy(&field->gaps));
  for (int c = 0; c < 3; c++) PetscCall(PetscFree(field->validity[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldFindSolid(SolField *field)
{
  const Vec mask = field->array[SOL_MASK], level_set = field->array[SOL_LEVEL_SET];
  SolArrays solid;

  PetscFunctionBegin;
  if (!mask && !level_set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolGridCreateVecs(field->grid, SOL_SCALAR, &field->solid));
  PetscCall(level_set ? VecCopy(level_set, field->solid) : VecSet(field->solid, 1));
  PetscCall(SolArraysGet(field->grid, SolScalar(field->solid), &solid));
  for (PetscInt p = 0; p < SolRowsSize(field->grid->points); p++)
    solid.component->data[p] = solid.component->data[p] <= 0;
  PetscCall(SolArraysRestore(&solid));
  if (mask) PetscCall(VecPointwiseMax(field->solid, field->solid, mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldNeedValidity(SolField *field)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < field->grid->dim; c++)
    if (!field->validity[c])
      PetscCall(PetscCalloc1(SolRowsSize(&SolGridPlace(field->grid, SOL_VELOCITY, c)->rows) + 1, &field->validity[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolValuesOfPoints(SolGrid *grid, Vec points, Vec values[3])
{
  SolArrays in, out;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(grid, SOL_VELOCITY, values));
  PetscCall(SolArraysGetGhosted(grid, SolScalar(points), &in));
  PetscCall(SolArraysGet(grid, values, &out));
  for (PetscInt c = 0; c < out.end; c++)
    SolForRows (out.component[c].rows, j, k)
      SolStencilRow(&grid->stencils[c].average[SOL_POINTS], in.component->halo, j, k, 1, INSERT_VALUES,
                    out.component[c].rows->n[0], SolComponentRow(&out.component[c], j, k));
  PetscCall(SolArraysRestore(&out));
  PetscCall(SolArraysRestore(&in));
  for (PetscInt c = 0; c < out.end; c++) PetscCall(SolVecThreshold(values[c], 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldInvalidate(SolField *field, Vec points, int validity)
{
  Vec       values[3] = {NULL};
  SolArrays marked;

  PetscFunctionBegin;
  PetscCall(SolFieldNeedValidity(field));
  PetscCall(SolValuesOfPoints(field->grid, points, values));
  PetscCall(SolArraysGet(field->grid, values, &marked));
  for (PetscInt c = 0; c < marked.end; c++)
    for (PetscInt p = 0; p < SolRowsSize(marked.component[c].rows); p++)
      if (marked.component[c].data[p] != 0) field->validity[c][p] = (unsigned char)validity;
  PetscCall(SolArraysRestore(&marked));
  PetscCall(SolDestroyVecs(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldMarkPoints(const SolField *field, Vec *marks)
{
  SolGrid  *grid      = field->grid;
  Vec       strays[3] = {NULL};
  SolArrays stray, out;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(grid, SOL_SCALAR, marks));
  if (!field->validity[0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolGridCreateVecs(grid, SOL_VELOCITY, strays));
  PetscCall(SolArraysGet(grid, strays, &stray));
  PetscCall(SolArraysGet(grid, SolScalar(*marks), &out));
  for (PetscInt c = 0; c < stray.end; c++) {
    const SolComponent *u = &stray.component[c];

    for (PetscInt p = 0; p < SolRowsSize(u->rows); p++) u->data[p] = field->validity[c][p] == SOL_OUTLIER;
    PetscCall(SolHaloUpdate(u->halo, u->data));
    SolForRows (grid->points, j, k)
      SolStencilRow(&grid->stencils[c].average[SOL_FACES], u->halo, j, k, 1, ADD_VALUES, grid->points->n[0],
                    SolComponentRow(out.component, j, k));
  }
  PetscCall(SolArraysRestore(&out));
  PetscCall(SolArraysRestore(&stray));
  PetscCall(SolDestroyVecs(strays));
  PetscCall(SolVecThreshold(*marks, 0));
  PetscCall(VecScale(*marks, SOL_OUTLIER));
  if (field->gaps) PetscCall(VecPointwiseMax(*marks, *marks, field->gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVecThreshold(Vec vec, PetscReal level)
{
  PetscScalar *values;
  PetscInt     n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vec, &n));
  PetscCall(VecGetArray(vec, &values));
  for (PetscInt i = 0; i < n; i++) values[i] = fabs(values[i]) > level;
  PetscCall(VecRestoreArray(vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVecReplaceBad(Vec vec, Vec where, PetscReal floor, PetscScalar value)
{
  const PetscScalar *chosen = NULL;
  PetscScalar       *values;
  PetscInt           n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vec, &n));
  if (where) PetscCall(VecGetArrayRead(where, &chosen));
  PetscCall(VecGetArray(vec, &values));
  for (PetscInt i = 0; i < n; i++)
    if ((!chosen || chosen[i] != 0) && !(isfinite(values[i]) && values[i] > floor)) values[i] = value;
  PetscCall(VecRestoreArray(vec, &values));
  if (where) PetscCall(VecRestoreArrayRead(where, &chosen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVecLeastPositive(Vec vec, PetscReal *least)
{
  const PetscScalar *values;
  PetscInt           n;

  PetscFunctionBegin;
  *least = INFINITY;
  PetscCall(VecGetLocalSize(vec, &n));
  PetscCall(VecGetArrayRead(vec, &values));
  for (PetscInt i = 0; i < n; i++)
    if (values[i] > 0 && values[i] < *least) *least = values[i];
  PetscCall(VecRestoreArrayRead(vec, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, least, 1, MPIU_REAL, MPI_MIN, PetscObjectComm((PetscObject)vec)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds a field's gaps, and makes them solid if asked. On a staggered grid a gap is a face without a value, but a solid
   is made of cells. A cell is then a gap if it has such a face and none that moves; and if neither cell at such a face
   is one, both become gaps. A face of the box without a value is a wall, and says nothing of its cell. */
#include "prepare/field.h"

static void MarkNodes(const SolArrays *u, PetscScalar gaps[])
{
  for (PetscInt p = 0; p < SolRowsSize(u->grid->points); p++) {
    for (PetscInt c = 0; c < u->end; c++)
      if (!isfinite(u->component[c].data[p])) gaps[p] = 1;
    for (PetscInt c = 0; c < u->end && gaps[p] != 0; c++) u->component[c].data[p] = NAN;
  }
}

/* With the halo of a first pass's marks, a lost face counts only if it touches no marked cell. */
static int IsGapCell(const SolArrays *u, const SolHalo *marked, const PetscInt cell[3])
{
  const SolRows *cells = u->grid->points;
  int            lost = 0, moving = 0;

  for (int side = 0; side < 2 * u->end; side++) {
    const int         axis = side / 2, outward = side % 2 ? 1 : -1;
    const PetscScalar value = SolHaloBeside(u->component[axis].halo, u->component[axis].rows, cell, axis, side % 2);
    PetscInt          next  = cell[axis] + outward;

    if (isfinite(value)) moving |= value != 0;
    else if (SolRowsFold(cells, axis, &next)) lost |= !marked || SolHaloBeside(marked, cells, cell, axis, outward) == 0;
  }
  return lost && (marked || !moving);
}

static PetscErrorCode MarkCells(SolField *field, const SolArrays *u, const SolComponent *gaps)
{
  Vec       first_pass = NULL;
  SolArrays first;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(field->grid, SOL_SCALAR, &first_pass));
  PetscCall(SolArraysGet(field->grid, SolScalar(first_pass), &first));
  SolForBox (gaps->rows, i, j, k) SolComponentRow(first.component, j, k)[i] = IsGapCell(u, NULL, (PetscInt[]){i, j, k});
  PetscCall(SolHaloUpdate(first.component->halo, first.component->data));
  SolForBox (gaps->rows, i, j, k)
    SolComponentRow(gaps, j, k)[i] =
        SolComponentRow(first.component, j, k)[i] != 0 || IsGapCell(u, first.component->halo, (PetscInt[]){i, j, k});
  PetscCall(SolArraysRestore(&first));
  PetscCall(VecDestroy(&first_pass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldFindGaps(SolField *field)
{
  SolArrays u, gaps;

  PetscFunctionBegin;
  PetscCall(SolFieldNeedValidity(field));
  PetscCall(SolGridCreateVecs(field->grid, SOL_SCALAR, &field->gaps));
  PetscCall(SolArraysGetGhosted(field->grid, field->velocity, &u));
  PetscCall(SolArraysGet(field->grid, SolScalar(field->gaps), &gaps));
  if (field->grid->staggered) PetscCall(MarkCells(field, &u, gaps.component));
  else MarkNodes(&u, gaps.component->data);
  for (PetscInt c = 0; c < u.end; c++)
    for (PetscInt p = 0; p < SolRowsSize(u.component[c].rows); p++)
      field->validity[c][p] = isfinite(u.component[c].data[p]) ? SOL_VALID : SOL_GAP;
  PetscCall(SolArraysRestore(&gaps));
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinLevelSet(SolField *field)
{
  SolArrays gaps, phi;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(field->grid, SolScalar(field->gaps), &gaps));
  PetscCall(SolArraysGet(field->grid, SolScalar(field->array[SOL_LEVEL_SET]), &phi));
  for (PetscInt p = 0; p < SolRowsSize(field->grid->points); p++)
    if (gaps.component->data[p] != 0) phi.component->data[p] = -fabs(phi.component->data[p]);
  PetscCall(SolArraysRestore(&phi));
  PetscCall(SolArraysRestore(&gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldSolidify(SolField *field)
{
  Vec      *mask = &field->array[SOL_MASK];
  SolArrays u;

  PetscFunctionBegin;
  PetscCall(SolFieldInvalidate(field, field->gaps, SOL_GAP));
  PetscCall(SolArraysGet(field->grid, field->velocity, &u));
  for (PetscInt c = 0; c < u.end; c++)
    for (PetscInt p = 0; p < SolRowsSize(u.component[c].rows); p++)
      if (field->validity[c][p] == SOL_GAP) u.component[c].data[p] = 0;
  PetscCall(SolArraysRestore(&u));
  if (field->array[SOL_LEVEL_SET]) PetscFunctionReturn(JoinLevelSet(field));
  PetscCall(SolGridCreateVecs(field->grid, SOL_SCALAR, mask));
  PetscCall(VecPointwiseMax(*mask, *mask, field->gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldCompleteArrays(SolField *field)
{
  const Vec source = field->array[SOL_SOURCE], positive[2] = {field->array[SOL_WEIGHT], field->array[SOL_DENSITY]};
  PetscReal least;

  PetscFunctionBegin;
  if (source) PetscCall(SolVecReplaceBad(source, field->gaps, -INFINITY, 0));
  for (int a = 0; a < 2; a++) {
    if (!positive[a]) continue;
    PetscCall(SolVecLeastPositive(positive[a], &least));
    PetscCall(SolVecReplaceBad(positive[a], field->gaps, 0, least));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

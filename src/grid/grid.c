/* The DMDAs of a grid, and their Vecs. */
#include "grid/grid.h"

static PetscErrorCode CreatePlace(const SolRows *points, int axes, SolGrid *grid)
{
  SolPlace *place = &grid->place[axes];
  PetscInt  n[3];

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) {
    place->at[d]    = axes & SolAxisBit(d) ? SOL_FACES : SOL_POINTS;
    place->sites[d] = &grid->axis[d].at[place->at[d]];
    n[d]            = place->sites[d]->n;
  }
  if (axes) PetscCall(SolRowsCreateAligned(points, n, NULL, &place->rows));
  else place->rows = *points;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGridSetUp(const SolRows *points, const SolBoundary faces[], SolGrid *grid)
{
  PetscFunctionBegin;
  grid->dm        = points->dm;
  grid->points    = &grid->place[0].rows;
  grid->dim       = points->dim;
  grid->staggered = grid->axis[0].staggered;
  for (int axes = 0; axes < (!grid->staggered ? 1 : grid->dim == 2 ? SolAxisBit(2) : SOL_ALL_AXES); axes++)
    PetscCall(CreatePlace(points, axes, grid));
  for (PetscInt d = 0; d < grid->dim; d++)
    PetscCall(SolStencilsCreate(&grid->axis[d], d, &faces[2 * d], &grid->stencils[d]));
  PetscCall(DMSetApplicationContext(grid->dm, grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGridDestroy(SolGrid *grid)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) {
    for (int axes = 0; axes <= SOL_ALL_AXES; axes++) PetscCall(SolHaloDestroy(&grid->place[axes].halo[d]));
    PetscCall(SolStencilsDestroy(&grid->stencils[d]));
    PetscCall(SolAxisDestroy(&grid->axis[d]));
  }
  for (int axes = 0; axes <= SOL_ALL_AXES; axes++) PetscCall(SolRowsDestroy(&grid->place[axes].rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SolPlace *SolGridPlace(const SolGrid *grid, SolQuantity quantity, PetscInt c)
{
  const int has  = quantity == SOL_SCALAR ? c == 0 : grid->dim == 3 || (c == 2) != (quantity == SOL_VELOCITY);
  const int axes = quantity == SOL_VELOCITY    ? SolAxisBit(c)
                   : quantity == SOL_VORTICITY ? SOL_ALL_AXES - SolAxisBit(c)
                                               : 0;

  return has ? (SolPlace *)&grid->place[grid->staggered ? axes : 0] : NULL;
}

PetscErrorCode SolGridCreateVecs(SolGrid *grid, SolQuantity quantity, Vec vecs[])
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < 3; c++) {
    SolPlace *place = SolGridPlace(grid, quantity, c);

    if (!place || vecs[c]) continue;
    if (!place->halo[c].ghosts)
      PetscCall(SolHaloCreateAround(&place->rows, 1, place->rows.n[0] * sizeof(PetscScalar), &place->halo[c]));
    PetscCall(SolRowsCreateVec(&place->rows, &vecs[c]));
    PetscCall(VecZeroEntries(vecs[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDestroyVecs(Vec vecs[3])
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < 3; c++) PetscCall(VecDestroy(&vecs[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SolRows SolPlaceWindow(const SolGrid *grid, const SolPlace *place)
{
  SolRows box = place->rows;

  for (PetscInt d = 0; d < 3; d++) {
    const SolAxis *axis = &grid->axis[d];

    box.start[d] = PetscMax(box.start[d], axis->margin[0]);
    box.end[d] = PetscMax(box.start[d], PetscMin(box.end[d], axis->at[SOL_POINTS].n - axis->margin[1] + place->at[d]));
  }
  return box;
}

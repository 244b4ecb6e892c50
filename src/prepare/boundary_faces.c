/* The faces of the box, for a host that stores only the inner ones. */
#include "operators/operators.h"
#include "prepare/field.h"

static SolRows OnFace(const SolComponent *u, int face)
{
  SolRows box = *u->rows;

  SolRowsKeepLayer(&box, face / 2, face % 2 ? box.n[face / 2] - 1 : 0);
  return box;
}

static void Extrapolate(const SolComponent *u, const SolHalo *halo, int face)
{
  const int        axis = face / 2, inward = face % 2 ? -1 : 1;
  const SolRows    box = OnFace(u, face);
  const PetscReal *x   = u->place->sites[axis]->x;

  SolForBox (&box, i, j, k) {
    const PetscInt    at[3] = {i, j, k}, end = at[axis];
    const PetscScalar near = SolHaloBeside(halo, u->rows, at, axis, inward);
    const PetscScalar far  = SolHaloBeside(halo, u->rows, at, axis, 2 * inward);

    SolComponentRow(u, j, k)[i] =
        near + (far - near) * (x[end] - x[end + inward]) / (x[end + 2 * inward] - x[end + inward]);
  }
}

PetscErrorCode SolFieldExtrapolateFaces(SolField *field)
{
  SolArrays velocity;
  SolHalo   halo;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(field->grid, field->velocity, &velocity));
  for (int c = 0; c < velocity.end; c++) {
    const SolComponent *u = &velocity.component[c];

    if (u->rows->periodic[c]) continue;
    PetscCall(SolHaloCreateAround(u->rows, 2, u->rows->n[0] * sizeof(PetscScalar), &halo));
    PetscCall(SolHaloUpdate(&halo, u->data));
    for (int side = 0; side < 2; side++) Extrapolate(u, &halo, 2 * c + side);
    PetscCall(SolHaloDestroy(&halo));
  }
  PetscCall(SolArraysRestore(&velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a divergence the face comes to rest. With one, it lets out the excess of each cell beside it. */
static void Close(const SolComponent *u, int face, const SolComponent *divergence)
{
  const int     axis = face / 2, side = face % 2;
  const SolRows box = OnFace(u, face);

  SolForBox (&box, i, j, k) {
    PetscScalar *value   = SolComponentRow(u, j, k) + i;
    PetscInt     cell[3] = {i, j, k};

    cell[axis] -= side;
    if (!divergence) {
      *value = 0;
      continue;
    }
    PetscScalar *excess = SolComponentRow(divergence, cell[1], cell[2]) + cell[0];

    *value += (side ? -1 : 1) * *excess * divergence->place->sites[axis]->weight[cell[axis]];
    *excess = 0;
  }
}

PetscErrorCode SolFieldCloseFaces(SolField *field, const SolBoundary faces[])
{
  SolGrid  *grid   = field->grid;
  Vec       excess = NULL;
  SolArrays u, divergence;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(grid, SOL_SCALAR, &excess));
  for (int walls = 1; walls >= 0; walls--) {
    if (!walls) PetscCall(SolDivergence(grid->dm, field->velocity, excess));
    if (!walls && field->array[SOL_SOURCE]) PetscCall(VecAXPY(excess, -1, field->array[SOL_SOURCE]));
    PetscCall(SolArraysGet(grid, field->velocity, &u));
    PetscCall(SolArraysGet(grid, SolScalar(excess), &divergence));
    for (int face = 0; face < 2 * u.end; face++) {
      const int is_wall = faces[face] == SOL_BC_DIRICHLET || faces[face] == SOL_BC_SLIP;

      if (!grid->axis[face / 2].periodic && is_wall == walls)
        Close(&u.component[face / 2], face, walls ? NULL : divergence.component);
    }
    PetscCall(SolArraysRestore(&divergence));
    PetscCall(SolArraysRestore(&u));
  }
  PetscCall(VecDestroy(&excess));
  PetscFunctionReturn(PETSC_SUCCESS);
}

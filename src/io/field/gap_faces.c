/* Gaps on a staggered grid, where a gap is a face without a value but flags belong to cells. */
#include "io/field/data.h"

/* A cell's low and high face along an axis, and at the ends of a periodic one the other copy of its face. */
enum { LEAVES = 3 };

/* From one component's faces to the cells. */
typedef struct {
  SolBlock     faces;
  PetscInt     cells;
  PetscSF      sf;
  PetscScalar *leaves, *roots;
} Link;

static PetscErrorCode LinkCreate(const SolData *data, PetscInt c, Link *link)
{
  const SolBlock cells = SolDataBlock(data, -1), faces = SolDataBlock(data, c);
  const PetscInt n = SolVolume(cells.count), strides[3] = {1, faces.size[0], faces.size[0] * faces.size[1]};
  PetscInt      *natural, index[3];

  PetscFunctionBegin;
  *link = (Link){.faces = faces, .cells = n};
  PetscCall(PetscMalloc1(LEAVES * n, &natural));
  for (PetscInt cell = 0; cell < n; cell++) {
    (void)SolBlockLocate(&cells, cell, index);
    const PetscInt low = index[0] + strides[1] * index[1] + strides[2] * index[2], last = cells.size[c] - 1;
    const PetscInt far = !data->provenance.periodic[c] ? 0 : index[c] == 0 ? last + 1 : index[c] == last ? -last : 0;

    natural[LEAVES * cell]     = low;
    natural[LEAVES * cell + 1] = low + strides[c];
    natural[LEAVES * cell + 2] = low + far * strides[c];
  }
  PetscCall(SolDataCreateFetch(data, c, 1, LEAVES * n, natural, &link->sf));
  PetscCall(PetscFree(natural));
  PetscCall(PetscMalloc2(LEAVES * n, &link->leaves, SolVolume(faces.count), &link->roots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LinkDestroy(Link *link)
{
  PetscFunctionBegin;
  PetscCall(PetscSFDestroy(&link->sf));
  PetscCall(PetscFree2(link->leaves, link->roots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the roots non-zero at the faces of marked cells. */
static PetscErrorCode Spread(const Link *link, const PetscScalar marks[])
{
  PetscFunctionBegin;
  for (PetscInt leaf = 0; leaf < LEAVES * link->cells; leaf++) link->leaves[leaf] = marks[leaf / LEAVES] != 0;
  PetscCall(PetscArrayzero(link->roots, SolVolume(link->faces.count)));
  PetscCall(PetscSFReduceBegin(link->sf, MPIU_SCALAR, link->leaves, link->roots, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(link->sf, MPIU_SCALAR, link->leaves, link->roots, MPIU_SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFaces(const SolData *data, PetscInt c, const PetscScalar marks[], PetscScalar value,
                               PetscScalar u[])
{
  Link link;

  PetscFunctionBegin;
  PetscCall(LinkCreate(data, c, &link));
  PetscCall(Spread(&link, marks));
  for (PetscInt i = 0; i < SolVolume(link.faces.count); i++)
    if (link.roots[i] != 0) u[link.faces.offset + i] = value;
  PetscCall(LinkDestroy(&link));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataSetAtPoints(SolData *data, Vec points, PetscScalar value)
{
  const PetscInt     n = SolDataOwned(data, -1);
  const PetscScalar *marks;
  PetscScalar       *u;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(points, &marks));
  PetscCall(VecGetArray(data->velocity, &u));
  for (PetscInt c = 0; c < data->dim; c++) {
    if (data->location == SOL_LOCATION_FACES) PetscCall(SetFaces(data, c, marks, value, u));
    for (PetscInt i = 0; i < n && data->location == SOL_LOCATION_NODES; i++)
      if (marks[i] != 0) u[i * data->dim + c] = value;
  }
  PetscCall(VecRestoreArray(data->velocity, &u));
  PetscCall(VecRestoreArrayRead(points, &marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCountGapFaces(SolData *data)
{
  const PetscScalar *u;
  PetscInt           n, lost = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(data->velocity, &n));
  PetscCall(VecGetArrayRead(data->velocity, &u));
  for (PetscInt i = 0; i < n; i++) lost += !isfinite(u[i]);
  PetscCall(VecRestoreArrayRead(data->velocity, &u));
  PetscCallMPI(MPI_Allreduce(&lost, &data->provenance.gaps, 1, MPIU_INT, MPI_SUM, data->comm));
  PetscCall(SolDataCreatePointVec(data, 1, &data->gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gaps between points and faces. On a staggered grid a gap is a face without a value, and a body is made of cells. */
#include "io/field/data.h"

/* A cell's low and high face along an axis, and at the ends of a periodic one the other copy of its face. */
enum { LEAVES = 3 };
enum { LOST = 1, MOVING = 2, STRAY = 4 };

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

/* Adds to each cell's state what its faces along one axis are. With `dead`, a lost face is stray unless it touches a
   dead cell. One on a face of the box is a wall, and says nothing of its cell. */
static PetscErrorCode Gather(const SolData *data, PetscInt c, const PetscScalar u[], const PetscScalar dead[],
                             int states[])
{
  Link link;

  PetscFunctionBegin;
  PetscCall(LinkCreate(data, c, &link));
  if (dead) PetscCall(Spread(&link, dead));
  for (PetscInt i = 0; i < SolVolume(link.faces.count); i++) {
    const PetscScalar value = u[link.faces.offset + i];
    PetscInt          index[3];

    (void)SolBlockLocate(&link.faces, i, index);
    const int is_wall = !data->provenance.periodic[c] && (index[c] == 0 || index[c] == link.faces.size[c] - 1);

    link.roots[i] = isfinite(value) ? MOVING * (value != 0) : is_wall ? 0 : dead && link.roots[i] == 0 ? STRAY : LOST;
  }
  PetscCall(PetscSFBcastBegin(link.sf, MPIU_SCALAR, link.roots, link.leaves, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(link.sf, MPIU_SCALAR, link.roots, link.leaves, MPI_REPLACE));
  for (PetscInt leaf = 0; leaf < LEAVES * link.cells; leaf++) states[leaf / LEAVES] |= (int)link.leaves[leaf];
  PetscCall(LinkDestroy(&link));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataMarkGapCells(SolData *data)
{
  const PetscInt     n = SolDataOwned(data, -1);
  const PetscScalar *u;
  PetscScalar       *gaps;
  PetscInt           length, lost = 0;
  int               *states;

  PetscFunctionBegin;
  PetscCall(SolDataCreatePointVec(data, 1, &data->gaps));
  PetscCall(PetscCalloc1(n, &states));
  PetscCall(VecGetLocalSize(data->velocity, &length));
  PetscCall(VecGetArrayRead(data->velocity, &u));
  PetscCall(VecGetArray(data->gaps, &gaps));
  for (int pass = 0; pass < 2; pass++) {
    for (PetscInt c = 0; c < data->dim; c++) PetscCall(Gather(data, c, u, pass ? gaps : NULL, states));
    for (PetscInt i = 0; i < n; i++) gaps[i] = states[i] == LOST || states[i] & STRAY;
  }
  for (PetscInt i = 0; i < length; i++) lost += !isfinite(u[i]);
  PetscCall(VecRestoreArray(data->gaps, &gaps));
  PetscCall(VecRestoreArrayRead(data->velocity, &u));
  PetscCall(PetscFree(states));
  PetscCallMPI(MPI_Allreduce(&lost, &data->provenance.gaps, 1, MPIU_INT, MPI_SUM, data->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

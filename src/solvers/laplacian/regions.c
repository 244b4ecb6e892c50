/* Finds the regions. Each rank finds its own parts by union-find. Parts that are linked across ranks then take each
   other's least id, until nothing changes. */
#include "solvers/laplacian/regions.h"

PetscErrorCode SolRegionsCreate(SolLaplacian A, const PetscReal *const weight[3], SolRegions *regions)
{
  PetscFunctionBegin;
  *regions = (SolRegions){.A = A, .weight = {weight[0], weight[1], weight[2]}};
  PetscCall(PetscMalloc1(SolRowsSize(&A->rows) + 1, &regions->label));
  SolAdviseLarge(regions->label, (size_t)SolRowsSize(&A->rows) * sizeof(*regions->label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegionsDestroy(SolRegions *regions)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(regions->label));
  PetscCall(PetscFree2(regions->parts, regions->pins));
  PetscCall(PetscFree(regions->shared));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the forest, node 0 is the ground and node p + 1 is value p. */

/* i % reach, for a reach of 1 or 2. */
static inline PetscInt Chain(PetscInt i, PetscInt reach)
{
  return i & (reach - 1);
}

/* Starts the nodes of a row, the first of which is `node`, and joins them along it. In a whole row only the ends need a
   look. */
static void JoinAlongRow(SolLaplacian A, const PetscReal own[], PetscInt j, PetscInt k, PetscInt node,
                         PetscInt parent[])
{
  const PetscInt n = A->rows.n[0], reach = A->line[0].reach;
  const int      whole = SolRowIsWhole(A, j, k);

  for (PetscInt i = 0; whole && i < n; i++) parent[node + i] = node + Chain(i, reach);
  for (PetscInt i = 0; i < n; i = whole && i + 1 == reach ? PetscMax(reach, n - reach) : i + 1) {
    const PetscInt index[3] = {i, j, k};
    int            linked   = 0;

    if (!whole && own && i >= reach && i < n - reach && own[i] != 0) {
      parent[node + i] = parent[node + i - reach]; /* it goes on with a chain */
      continue;
    }
    for (int s = 0; !linked && s < A->sides; s++) linked = SolLaplacianLink(A, own, index, s) != 0;
    if (!whole) parent[node + i] = linked ? node + i : SOL_LOCKED;
    for (int s = 0; s < 2; s++) {
      PetscInt to = A->line[0].to[s][i];

      if (SolLaplacianLink(A, own, index, s) == 0) continue;
      if (!SolRowsFold(&A->rows, 0, &to)) SolJoin(parent, node + i, 0);
      else if (to < i) SolJoin(parent, node + i, node + to);
    }
  }
}

/* Joins the values of a row to the ground and to the earlier values that they are linked with. */
static void JoinRow(SolLaplacian A, PetscInt j, PetscInt k, PetscInt parent[])
{
  const SolRows   *rows = &A->rows;
  const PetscInt   node = SolRowOffset(rows, j, k) + 1;
  const PetscReal *own  = SolLaplacianOwnLinks(A, SolRowNumber(rows, j, k));

  JoinAlongRow(A, own, j, k, node, parent);
  for (int s = 2; s < A->sides; s++) {
    const int d     = s / 2;
    PetscInt  to[3] = {0, j, k}, n = rows->n[0];

    to[d]            = A->line[d].to[s % 2][to[d]];
    const int ground = !SolRowsFold(rows, d, &to[d]);

    if (!ground && (to[d] >= (d == 1 ? j : k) || to[d] < rows->start[d])) continue;
    /* Between whole rows one link per chain will do, and only the first entry may have none. */
    if (SolRowIsWhole(A, j, k) && (ground || SolRowIsWhole(A, to[1], to[2]))) n = PetscMin(n, 2 * A->line[0].reach);
    const PetscInt beside = ground ? 0 : SolRowOffset(rows, to[1], to[2]) + 1;

    for (PetscInt i = 0; i < n; i++)
      if (SolLaplacianLink(A, own, (PetscInt[]){i, j, k}, s) != 0) SolJoin(parent, node + i, ground ? 0 : beside + i);
  }
}

static PetscErrorCode LabelParts(SolRegions *regions)
{
  const SolRows *rows   = &regions->A->rows;
  const PetscInt size   = SolRowsSize(rows);
  PetscInt      *parent = regions->label, n = 1, before = 0;

  PetscFunctionBegin;
  parent[0] = 0;
  SolForRows (rows, j, k) JoinRow(regions->A, j, k, parent);
  for (PetscInt node = 1; node <= size; node++) n += parent[node] == node;
  PetscCallMPI(MPI_Exscan(&n, &before, 1, MPIU_INT, MPI_SUM, rows->comm));
  if (rows->rank == 0) before = 0;

  PetscCall(PetscFree2(regions->parts, regions->pins));
  PetscCall(PetscMalloc2(n, &regions->parts, n, &regions->pins));
  regions->parts[SOL_GROUNDED] = (SolPart){.shared = -1};
  regions->n_parts             = 1;
  regions->n_locked            = 0;
  /* Labels replace parents in place, one entry down; a parent's label is already there. */
  for (PetscInt p = 0; p < size; p++) {
    const PetscInt  up = parent[p + 1];
    const PetscReal id = (PetscReal)(before + regions->n_parts);

    if (up == p + 1) regions->parts[regions->n_parts++] = (SolPart){.id = id, .own_id = id, .first = p, .shared = -1};
    regions->label[p] = up == p + 1 ? regions->n_parts - 1 : up <= 0 ? up : regions->label[up - 1];
    regions->n_locked += up == SOL_LOCKED;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &regions->n_locked, 1, MPIU_INT, MPI_SUM, rows->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lowers the ids of a row's parts to those across a cut, marks them as shared, and returns whether any fell. */
static int TakeLowerIds(SolRegions *regions, PetscInt j, PetscInt k)
{
  SolLaplacian     A      = regions->A;
  const PetscInt   offset = SolRowOffset(&A->rows, j, k);
  const PetscReal *own    = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, j, k));
  int              fell   = 0;

  for (int s = 2; s < A->sides; s++) {
    const int          d  = s / 2;
    const PetscInt     to = A->line[d].to[s % 2][d == 1 ? j : k];
    const PetscScalar *id = SolHaloRowAlong(&A->halo, d, to, j, k);

    if (to >= A->rows.start[d] && to < A->rows.end[d]) continue;
    for (PetscInt i = 0; i < A->rows.n[0]; i++) {
      if (SolLaplacianLink(A, own, (PetscInt[]){i, j, k}, s) == 0) continue;
      SolPart *part = &regions->parts[regions->label[offset + i]];

      fell |= id[i] < part->id;
      part->id     = fmin(part->id, id[i]);
      part->shared = 0;
    }
  }
  return fell;
}

static PetscErrorCode SpreadIds(SolRegions *regions, PetscScalar ids[])
{
  const SolRows *rows  = &regions->A->rows;
  const PetscInt reach = regions->A->line[0].reach;

  PetscFunctionBegin;
  for (int fell = regions->A->halo.forest != NULL; fell;) {
    fell = 0;
    SolForRows (rows, j, k) {
      if (SolRowDepth(rows, j, k) >= reach) continue;
      for (PetscInt p = SolRowOffset(rows, j, k), end = p + rows->n[0]; p < end; p++)
        ids[p] = regions->label[p] == SOL_LOCKED ? 0 : regions->parts[regions->label[p]].id;
    }
    PetscCall(SolHaloUpdate(&regions->A->halo, ids));
    SolForRows (rows, j, k)
      if (SolRowDepth(rows, j, k) < reach) fell |= TakeLowerIds(regions, j, k);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fell, 1, MPI_INT, MPI_MAX, rows->comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Numbers the floating regions that cross a cut, alike on every rank. */
static PetscErrorCode ListShared(SolRegions *regions)
{
  const MPI_Comm comm = regions->A->rows.comm;
  PetscMPIInt    ranks, n = 0, *counts, *offsets;
  PetscInt      *mine = regions->pins, *all;

  PetscFunctionBegin;
  for (SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++) {
    if (part->id == 0) part->shared = -1;
    if (part->shared >= 0 && part->id == part->own_id) mine[n++] = (PetscInt)part->id;
  }
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscCalloc2(ranks, &counts, ranks + 1, &offsets));
  PetscCallMPI(MPI_Allgather(&n, 1, MPI_INT, counts, 1, MPI_INT, comm));
  for (PetscMPIInt r = 0; r < ranks; r++) offsets[r + 1] = offsets[r] + counts[r];
  regions->n_shared = offsets[ranks];
  PetscCall(PetscMalloc1(regions->n_shared, &all));
  PetscCallMPI(MPI_Allgatherv(mine, n, MPIU_INT, all, counts, offsets, MPIU_INT, comm)); /* ids rise with the rank */
  for (SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++)
    if (part->shared >= 0) PetscCall(PetscFindInt((PetscInt)part->id, regions->n_shared, all, &part->shared));
  PetscCall(PetscFree(all));
  PetscCall(PetscFree2(counts, offsets));
  PetscCall(PetscFree(regions->shared));
  PetscCall(PetscMalloc1(regions->n_shared + 1, &regions->shared));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegionsFind(SolRegions *regions, PetscScalar scratch[])
{
  SolLaplacian A = regions->A;

  PetscFunctionBegin;
  PetscCall(LabelParts(regions));
  PetscCall(SpreadIds(regions, scratch));
  PetscCall(ListShared(regions));
  PetscCall(SolRegionsSum(regions, NULL));

  A->pins   = regions->pins;
  A->n_pins = 0;
  for (SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++) {
    part->volume = part->sum;
    if (SolPartLeads(part)) regions->pins[A->n_pins++] = part->first;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

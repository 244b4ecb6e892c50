/* Regions by union-find on each rank; the least id then spreads across the cuts until nothing changes. */
#include "solvers/laplacian/regions.h"

PetscErrorCode SolRegionsCreate(SolLaplacian A, const PetscReal *const weight[3], SolRegions *regions)
{
  PetscFunctionBegin;
  *regions = (SolRegions){.A = A, .weight = {weight[0], weight[1], weight[2]}};
  PetscCall(PetscMalloc1(SolLayoutSize(&A->layout) + 1, &regions->label));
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

/* In the forest, node 0 is the ground and node p + 1 is value p. A parent is never above its child. */
static inline PetscInt Root(PetscInt parent[], PetscInt node)
{
  while (parent[node] != node) node = parent[node] = parent[parent[node]];
  return node;
}

static inline void Join(PetscInt parent[], PetscInt a, PetscInt b)
{
  a                      = Root(parent, a);
  b                      = Root(parent, b);
  parent[PetscMax(a, b)] = PetscMin(a, b);
}

/* Joins the values of a row to the ground and to the earlier values that they are linked with. */
static void JoinRow(SolLaplacian A, PetscInt j, PetscInt k, PetscInt parent[])
{
  const SolLayout *layout    = &A->layout;
  const PetscInt   offset    = SolLayoutOffset(layout, j, k);
  const PetscInt   stride[3] = {1, layout->n[0], layout->n[0] * (layout->end[1] - layout->start[1])};

  for (PetscInt i = 0; i < layout->n[0]; i++) {
    const PetscInt index[3] = {i, j, k}, node = offset + i + 1;
    int            linked = 0;

    parent[node] = node;
    for (int s = 0; s < 6; s++) {
      const int d  = s / 2;
      PetscInt  to = A->line[d].to[s % 2][index[d]];

      if (SolLaplacianLink(A, index, offset + i, d, s % 2) == 0) continue;
      linked = 1;
      if (!SolLayoutFold(layout, d, &to)) Join(parent, node, 0);
      else if (to < index[d] && to >= layout->start[d]) Join(parent, node, node + (to - index[d]) * stride[d]);
    }
    if (!linked) parent[node] = SOL_LOCKED;
  }
}

static PetscErrorCode LabelParts(SolRegions *regions)
{
  const SolLayout *layout = &regions->A->layout;
  const PetscInt   size   = SolLayoutSize(layout);
  PetscInt        *parent = regions->label, n = 1, before = 0;

  PetscFunctionBegin;
  parent[0] = 0;
  SolForRows (layout, j, k) JoinRow(regions->A, j, k, parent);
  for (PetscInt node = 1; node <= size; node++) n += parent[node] == node;
  PetscCallMPI(MPI_Exscan(&n, &before, 1, MPIU_INT, MPI_SUM, layout->comm));
  if (layout->rank == 0) before = 0;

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
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &regions->n_locked, 1, MPIU_INT, MPI_SUM, layout->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lowers the ids of a row's parts to those across a cut, marks them as shared, and returns whether any fell. */
static int MeetNeighbours(SolRegions *regions, PetscInt j, PetscInt k)
{
  SolLaplacian   A      = regions->A;
  const PetscInt offset = SolLayoutOffset(&A->layout, j, k);
  int            fell   = 0;

  for (int s = 2; s < 6; s++) {
    const int          d  = s / 2;
    const PetscInt     to = A->line[d].to[s % 2][d == 1 ? j : k];
    const PetscScalar *id = SolHaloRowAlong(&A->halo, d, to, j, k);

    if (to >= A->layout.start[d] && to < A->layout.end[d]) continue;
    for (PetscInt i = 0; i < A->layout.n[0]; i++) {
      if (SolLaplacianLink(A, (PetscInt[]){i, j, k}, offset + i, d, s % 2) == 0) continue;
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
  const SolLayout *layout = &regions->A->layout;
  const PetscInt   reach  = regions->A->line[0].reach;

  PetscFunctionBegin;
  for (int fell = regions->A->halo.forest != NULL; fell;) {
    fell = 0;
    SolForRows (layout, j, k) {
      if (SolLayoutDepth(layout, j, k) >= reach) continue;
      for (PetscInt p = SolLayoutOffset(layout, j, k), end = p + layout->n[0]; p < end; p++)
        ids[p] = regions->label[p] == SOL_LOCKED ? 0 : regions->parts[regions->label[p]].id;
    }
    PetscCall(SolHaloUpdate(&regions->A->halo, ids));
    SolForRows (layout, j, k)
      if (SolLayoutDepth(layout, j, k) < reach) fell |= MeetNeighbours(regions, j, k);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fell, 1, MPI_INT, MPI_MAX, layout->comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Numbers the floating regions that cross a cut, alike on every rank. */
static PetscErrorCode ListShared(SolRegions *regions)
{
  const MPI_Comm comm = regions->A->layout.comm;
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

/* Gives each part the sum of b over its whole region. Runs of one label are summed first, which is quicker
   and rounds less. */
static PetscErrorCode Sum(SolRegions *regions, const PetscScalar b[])
{
  const SolLayout *layout = &regions->A->layout;
  SolPart         *parts = regions->parts, *end = parts + regions->n_parts;
  const PetscInt  *label = regions->label, reach = regions->A->line[0].reach;

  PetscFunctionBegin;
  for (SolPart *part = parts; part < end; part++) part->sum = 0;
  for (PetscInt row = 0; row < SolLayoutSize(layout); row += layout->n[0])
    for (PetscInt start = row, last = row + layout->n[0]; start < row + reach; start++)
      for (PetscInt p = start; p < last;) {
        const PetscInt part = label[p];
        PetscReal      sum  = 0;

        for (; p < last && label[p] == part; p += reach) sum += b[p];
        if (part != SOL_LOCKED) parts[part].sum += sum;
      }
  PetscCall(PetscArrayzero(regions->shared, regions->n_shared));
  for (SolPart *part = parts; part < end; part++)
    if (part->shared >= 0) regions->shared[part->shared] += part->sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, regions->shared, (int)regions->n_shared, MPIU_REAL, MPI_SUM, layout->comm));
  for (SolPart *part = parts; part < end; part++)
    if (part->shared >= 0) part->sum = regions->shared[part->shared];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegionsFind(SolRegions *regions, PetscScalar scratch[])
{
  SolLaplacian A = regions->A;
  PetscInt     p = 0;

  PetscFunctionBegin;
  PetscCall(LabelParts(regions));
  PetscCall(SpreadIds(regions, scratch));
  PetscCall(ListShared(regions));
  SolForRows (&A->layout, j, k)
    for (PetscInt i = 0; i < A->layout.n[0]; i++)
      scratch[p++] = regions->weight[0][i] * (regions->weight[1][j] * regions->weight[2][k]);
  PetscCall(Sum(regions, scratch));

  A->pins   = regions->pins;
  A->n_pins = 0;
  for (SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++) {
    part->volume = part->sum;
    if (part->id > 0 && part->id == part->own_id) regions->pins[A->n_pins++] = part->first;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegionsBalance(SolRegions *regions, PetscScalar b[], PetscReal *density, PetscReal *total)
{
  const SolLayout *layout = &regions->A->layout;
  PetscInt         p      = 0;

  PetscFunctionBegin;
  PetscCall(Sum(regions, b));
  *density = *total = 0;
  for (SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++) {
    if (part->id > 0 && part->id == part->own_id) *total += fabs(part->sum);
    part->sum = part->id > 0 ? part->sum / part->volume : 0;
    *density  = fmax(*density, fabs(part->sum));
  }
  SolForRows (layout, j, k) {
    const PetscReal area = regions->weight[1][j] * regions->weight[2][k];

    for (PetscInt i = 0; i < layout->n[0]; i++, p++)
      b[p] = regions->label[p] == SOL_LOCKED
                 ? 0
                 : b[p] - regions->parts[regions->label[p]].sum * regions->weight[0][i] * area;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, density, 1, MPIU_REAL, MPI_MAX, layout->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, total, 1, MPIU_REAL, MPI_SUM, layout->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

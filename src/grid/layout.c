/* Cuts of a box into slabs or pencils, and who owns which row. */
#include "grid/layout.h"

enum { THIN_SLAB = 8 };

PetscInt SolLayoutCut(const SolLayout *layout, PetscInt axis, PetscInt part)
{
  if (part >= layout->parts[axis]) return layout->n[axis];
  const PetscInt cut = SolSplit(layout->base[axis], layout->parts[axis], part) - layout->shift[axis];
  return PetscClipInterval(cut, 0, layout->n[axis]);
}

static void BoxOn(const SolLayout *layout, PetscInt rank, PetscInt start[3], PetscInt end[3])
{
  const PetscInt part[3] = {0, rank % layout->parts[1], rank / layout->parts[1]};

  for (PetscInt d = 0; d < 3; d++) {
    start[d] = SolLayoutCut(layout, d, part[d]);
    end[d]   = SolLayoutCut(layout, d, part[d] + 1);
  }
  if (part[2] >= layout->parts[2]) start[1] = end[1] = layout->n[1];
}

PetscErrorCode SolLayoutCreateSlabs(MPI_Comm comm, PetscInt dim, const PetscInt n[3], const PetscBool periodic[3],
                                    PetscInt ranks, SolLayout *layout)
{
  PetscFunctionBegin;
  *layout = (SolLayout){.comm = comm, .dim = dim, .parts = {1, 1, 1}};
  PetscCallMPI(MPI_Comm_rank(comm, &layout->rank));
  for (PetscInt d = 0; d < 3; d++) {
    layout->n[d] = layout->base[d] = n[d];
    layout->periodic[d]            = periodic[d];
  }
  layout->parts[dim - 1] = PetscMin(ranks, n[dim - 1]);
  BoxOn(layout, layout->rank, layout->start, layout->end);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows that the busiest rank holds along an axis, ghosts included. */
static PetscInt Load(PetscInt n, PetscInt parts)
{
  return (n + parts - 1) / parts + (parts > 1 ? 2 : 0);
}

void SolLayoutBalance(SolLayout *layout, PetscInt ranks)
{
  const PetscInt *n     = layout->n;
  PetscInt       *parts = layout->parts;

  if (layout->dim == 2 || n[2] / ranks >= THIN_SLAB) return;
  for (PetscInt pz = parts[2]; pz > 0; pz--) {
    const PetscInt py = PetscMin(ranks / pz, n[1]);

    if (Load(n[1], py) * Load(n[2], pz) >= Load(n[1], parts[1]) * Load(n[2], parts[2])) continue;
    parts[1] = py;
    parts[2] = pz;
  }
  BoxOn(layout, layout->rank, layout->start, layout->end);
}

SolLayout SolLayoutResize(const SolLayout *layout, const PetscInt n[3], const PetscInt shift[3])
{
  SolLayout resized = *layout;

  for (PetscInt d = 0; d < 3; d++) {
    resized.n[d] = n[d];
    if (shift) resized.shift[d] += shift[d];
  }
  BoxOn(&resized, resized.rank, resized.start, resized.end);
  return resized;
}

static PetscInt PartOf(const SolLayout *layout, PetscInt axis, PetscInt i)
{
  PetscInt low = 0, high = layout->parts[axis];

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (SolLayoutCut(layout, axis, middle) <= i) low = middle;
    else high = middle;
  }
  return low;
}

PetscSFNode SolLayoutOwner(const SolLayout *layout, PetscInt j, PetscInt k)
{
  const PetscInt rank = PartOf(layout, 1, j) + layout->parts[1] * PartOf(layout, 2, k);
  PetscInt       start[3], end[3];

  BoxOn(layout, rank, start, end);
  return (PetscSFNode){.rank = rank, .index = (k - start[2]) * (end[1] - start[1]) + j - start[1]};
}

PetscInt SolLayoutSizeOn(const SolLayout *layout, PetscInt rank)
{
  PetscInt start[3], end[3];

  BoxOn(layout, rank, start, end);
  return layout->n[0] * (end[1] - start[1]) * (end[2] - start[2]);
}

PetscInt SolLayoutGlobalOffset(const SolLayout *layout, PetscInt j, PetscInt k)
{
  const PetscSFNode owner = SolLayoutOwner(layout, j, k);
  PetscInt          start[3], end[3];

  BoxOn(layout, owner.rank, start, end);
  return layout->n[0] * (start[2] * layout->n[1] + start[1] * (end[2] - start[2]) + owner.index);
}

PetscInt SolLayoutDepth(const SolLayout *layout, PetscInt j, PetscInt k)
{
  const PetscInt index[3] = {0, j, k};
  PetscInt       depth    = PETSC_MAX_INT;

  for (PetscInt d = 1; d < 3; d++) {
    if (layout->periodic[d] || layout->start[d] > 0) depth = PetscMin(depth, index[d] - layout->start[d]);
    if (layout->periodic[d] || layout->end[d] < layout->n[d]) depth = PetscMin(depth, layout->end[d] - 1 - index[d]);
  }
  return depth;
}

/* A constant stride lets the compiler load whole vectors and shuffle them. */
SOL_KERNEL void SolGather(PetscInt n, const PetscScalar host[restrict], PetscInt stride, PetscScalar values[restrict])
{
  if (stride == 1) memcpy(values, host, n * sizeof(*values));
  else if (stride == 3)
    for (PetscInt i = 0; i < n; i++) values[i] = host[3 * i];
  else
    for (PetscInt i = 0; i < n; i++) values[i] = host[i * stride];
}

void SolScatter(PetscInt n, const PetscScalar values[restrict], PetscScalar host[restrict], PetscInt stride)
{
  if (stride == 1) memcpy(host, values, n * sizeof(*values));
  else {
#pragma GCC unroll 8
    for (PetscInt i = 0; i < n; i++) host[i * stride] = values[i];
  }
}

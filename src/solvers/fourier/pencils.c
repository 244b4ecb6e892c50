/* The exchange between slabs and pencils. */
#include "solvers/fourier/pencils.h"

enum { CHUNK_VALUES = 1 << 18, CACHE_LINE = 8 };

/* What a rank sends or receives in one round, by peer. */
typedef struct {
  PetscScalar *buffer;
  PetscMPIInt *counts, *offsets;
} Side;

struct SolPencilsImpl {
  SolRows      slabs;
  PetscMPIInt  ranks;
  PetscInt     n, n_local; /* planes */
  PetscInt     length, pitch, width;
  PetscInt     chunk, rounds; /* the columns that a rank takes per round */
  PetscScalar *arrays[SOL_MOST_ARRAYS], **planes;
  Side         slab, pencil; /* my planes of others' columns; others' planes of my columns */
};

PetscErrorCode SolPencilsCreate(const SolRows *slabs, PetscInt length, PetscInt width, PetscInt n_arrays,
                                SolPencils *pencils)
{
  const PetscInt axis = slabs->dim - 1;
  SolPencils     p;

  PetscFunctionBegin;
  PetscCall(PetscNew(&p));
  *pencils = p;
  PetscCallMPI(MPI_Comm_size(slabs->comm, &p->ranks));
  const PetscInt share = SolSplit(length / width, p->ranks, 1) * width;

  p->slabs   = *slabs;
  p->n       = slabs->n[axis];
  p->n_local = slabs->end[axis] - slabs->start[axis];
  p->length  = length;
  p->width   = width;
  /* An odd number of cache lines spreads a column over the cache. */
  p->pitch  = length / CACHE_LINE % 2 ? length : length + CACHE_LINE;
  p->chunk  = p->ranks == 1 ? share : PetscClipInterval(CHUNK_VALUES / (n_arrays * p->n) / width * width, width, share);
  p->rounds = (share + p->chunk - 1) / p->chunk;
  PetscCall(PetscMalloc1(n_arrays * p->n, &p->planes));
  PetscCall(SolArrayCreate((size_t)n_arrays * p->chunk * p->n_local * (p->ranks - 1), &p->slab.buffer));
  PetscCall(SolArrayCreate((size_t)n_arrays * p->chunk * (p->n - p->n_local), &p->pencil.buffer));
  PetscCall(PetscMalloc4(p->ranks, &p->slab.counts, p->ranks, &p->slab.offsets, p->ranks, &p->pencil.counts, p->ranks,
                         &p->pencil.offsets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPencilsAllocate(SolPencils p, PetscInt n_arrays)
{
  PetscFunctionBegin;
  for (PetscInt a = 0; a < n_arrays; a++)
    if (!p->arrays[a]) PetscCall(SolArrayCreate((size_t)p->n_local * p->pitch, &p->arrays[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPencilsDestroy(SolPencils *pencils)
{
  SolPencils p = *pencils;

  PetscFunctionBegin;
  if (!p) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < SOL_MOST_ARRAYS; a++) PetscCall(SolArrayDestroy(&p->arrays[a]));
  PetscCall(SolArrayDestroy(&p->slab.buffer));
  PetscCall(SolArrayDestroy(&p->pencil.buffer));
  PetscCall(PetscFree4(p->slab.counts, p->slab.offsets, p->pencil.counts, p->pencil.offsets));
  PetscCall(PetscFree(p->planes));
  PetscCall(PetscFree(*pencils));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscScalar *SolPencilsPlane(SolPencils p, PetscInt array, PetscInt local)
{
  return p->arrays[array] + (size_t)local * p->pitch;
}

/* The number of columns that a rank takes in a round, and the first of them. */
static PetscInt Chunk(SolPencils p, PetscInt rank, PetscInt round, PetscInt *first)
{
  const PetscInt blocks = p->length / p->width, end = SolSplit(blocks, p->ranks, rank + 1) * p->width;

  *first = PetscMin(SolSplit(blocks, p->ranks, rank) * p->width + round * p->chunk, end);
  return PetscMin(p->chunk, end - *first);
}

static PetscInt FirstPlane(SolPencils p, PetscInt rank)
{
  return SolRowsCut(&p->slabs, p->slabs.dim - 1, rank);
}

/* Lays out the buffers for `room` arrays, and points `planes` at this rank's columns. */
static void Arrange(SolPencils p, PetscInt round, PetscInt room)
{
  PetscInt       first, unused, slab = 0, pencil = 0;
  const PetscInt columns = Chunk(p, p->slabs.rank, round, &first);

  for (PetscInt rank = 0; rank < p->ranks; rank++) {
    const PetscInt low = FirstPlane(p, rank), planes = FirstPlane(p, rank + 1) - low;
    const int      mine = rank == p->slabs.rank;

    p->slab.offsets[rank]   = (PetscMPIInt)slab;
    p->pencil.offsets[rank] = (PetscMPIInt)pencil;
    for (PetscInt a = 0; a < room; a++)
      for (PetscInt k = 0; k < planes; k++)
        p->planes[a * p->n + low + k] =
            mine ? SolPencilsPlane(p, a, k) + first : p->pencil.buffer + pencil + (a * planes + k) * columns;
    if (mine) continue;
    slab += room * p->n_local * Chunk(p, rank, round, &unused);
    pencil += room * planes * columns;
  }
}

/* Copies my planes of the other ranks' columns into their buffer, or out of it. */
static void Pack(SolPencils p, PetscInt round, PetscInt n_arrays, PetscBool outward)
{
  for (PetscInt rank = 0; rank < p->ranks; rank++) {
    PetscInt       first;
    const PetscInt columns = Chunk(p, rank, round, &first);
    PetscScalar   *packed  = p->slab.buffer + p->slab.offsets[rank];

    for (PetscInt a = 0; a < n_arrays && rank != p->slabs.rank; a++)
      for (PetscInt k = 0; k < p->n_local; k++, packed += columns) {
        PetscScalar *plane = SolPencilsPlane(p, a, k) + first;

        memcpy(outward ? packed : plane, outward ? plane : packed, columns * sizeof(*plane));
      }
  }
}

static PetscErrorCode Exchange(SolPencils p, PetscInt round, PetscInt n_arrays, PetscBool outward)
{
  const Side    *from = outward ? &p->slab : &p->pencil, *to = outward ? &p->pencil : &p->slab;
  PetscInt       first;
  const PetscInt columns = Chunk(p, p->slabs.rank, round, &first);

  PetscFunctionBegin;
  if (p->ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt rank = 0; rank < p->ranks; rank++) {
    const PetscInt arrays = rank == p->slabs.rank ? 0 : n_arrays;

    p->slab.counts[rank]   = (PetscMPIInt)(arrays * p->n_local * Chunk(p, rank, round, &first));
    p->pencil.counts[rank] = (PetscMPIInt)(arrays * (FirstPlane(p, rank + 1) - FirstPlane(p, rank)) * columns);
  }
  if (outward) Pack(p, round, n_arrays, outward);
  PetscCallMPI(MPI_Alltoallv(from->buffer, from->counts, from->offsets, MPIU_SCALAR, to->buffer, to->counts,
                             to->offsets, MPIU_SCALAR, p->slabs.comm));
  if (!outward) Pack(p, round, n_arrays, outward);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPencilsApply(SolPencils p, PetscInt n_in, PetscInt n_out, SolPencilKernel *kernel, void *context)
{
  PetscFunctionBegin;
  for (PetscInt round = 0; round < p->rounds; round++) {
    PetscInt       first;
    const PetscInt columns = Chunk(p, p->slabs.rank, round, &first);

    Arrange(p, round, PetscMax(n_in, n_out));
    PetscCall(Exchange(p, round, n_in, PETSC_TRUE));
    for (PetscInt offset = 0; offset < columns; offset += p->width) kernel(context, first + offset, p->planes, offset);
    PetscCall(Exchange(p, round, n_out, PETSC_FALSE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

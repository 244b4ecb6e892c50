/* Values that stay on their rank are copied a row at a time; a star forest carries the rest. */
#include "grid/transfer.h"

/* Values in a row: strided in the host, contiguous in the field's storage on `rank`. */
typedef struct {
  PetscInt host, stride, field, count, rank;
} Run;

typedef struct {
  Run     *runs;
  PetscInt n_runs;
  PetscSF  forest; /* leaves in the host, roots in the field; NULL if no value changes rank */
} Route;

/* The last face of a periodic axis, where a host stores it, repeats the first: it is only written. */
enum { VALUES, REPEATS };

struct SolTransferImpl {
  const SolHost *host;
  Route          routes[2];
  PetscBool      covers, trivial;
};

/* Where the host's entry 0 of a component lies in the field, along an axis. */
static PetscInt Shift(const SolHost *host, const SolField *field, PetscBool with_margin, PetscInt c, PetscInt d)
{
  return (with_margin ? 0 : field->grid->axis[d].margin[0]) + (host->location == SOL_LOCATION_INNER_FACES && c == d);
}

/* The run of `count` values that starts at `index` of component c, which may be one past a periodic end. */
static Run Locate(const SolField *field, PetscInt c, const PetscInt index[3], PetscInt count)
{
  const SolLayout  *layout = &field->component[c].layout;
  const PetscSFNode owner  = SolLayoutOwner(layout, index[1] % layout->n[1], index[2] % layout->n[2]);
  Run               run    = {.field = owner.index * layout->n[0] + index[0] % layout->n[0], .count = count};

  run.rank = owner.rank;
  for (PetscInt before = field->begin; before < c; before++)
    run.field += SolLayoutSizeOn(&field->component[before].layout, owner.rank);
  return run;
}

static void AddBlock(SolTransfer transfer, PetscInt b, const SolField *field, PetscBool with_margin)
{
  const SolBlock *block = &transfer->host->blocks[b];
  const PetscInt  own = transfer->host->components[b], c = field->begin + own;
  const PetscInt *n = field->component[c].layout.n;

  for (PetscInt row = 0; row < block->count[1] * block->count[2]; row++)
    for (PetscInt i = 0; i < block->count[0];) {
      PetscInt index[3] = {i, row % block->count[1], row / block->count[1]};

      for (PetscInt d = 0; d < 3; d++) index[d] += block->start[d] + Shift(transfer->host, field, with_margin, own, d);
      const PetscInt count = index[0] < n[0] ? PetscMin(block->count[0] - i, n[0] - index[0]) : 1;
      Route         *route = &transfer->routes[block->size[own] > n[own] && index[own] == n[own] ? REPEATS : VALUES];
      Run           *run   = &route->runs[route->n_runs++];

      *run        = Locate(field, c, index, count);
      run->host   = block->offset + block->stride * (i + block->count[0] * row);
      run->stride = block->stride;
      i += count;
    }
}

static int ByHostOffset(const void *a, const void *b)
{
  const PetscInt first = ((const Run *)a)->host, second = ((const Run *)b)->host;

  return (first > second) - (first < second);
}

/* Moves the runs that belong to other ranks into the forest. The rest are sorted so that one pass over an
   interleaved host serves all components. */
static PetscErrorCode RouteFinish(Route *route, const SolField *field)
{
  const SolLayout *points = &field->grid->points;
  PetscInt         kept = 0, leaves = 0, most, *local;
  PetscSFNode     *remote;

  PetscFunctionBegin;
  if (route->n_runs > 0) qsort(route->runs, route->n_runs, sizeof(Run), ByHostOffset);
  for (PetscInt r = 0; r < route->n_runs; r++)
    if (route->runs[r].rank != points->rank) leaves += route->runs[r].count;
  PetscCallMPI(MPI_Allreduce(&leaves, &most, 1, MPIU_INT, MPI_MAX, points->comm));
  if (most == 0) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(PetscMalloc1(leaves, &local));
  PetscCall(PetscMalloc1(leaves, &remote));
  for (PetscInt r = 0, leaf = 0; r < route->n_runs; r++) {
    const Run run = route->runs[r];

    if (run.rank == points->rank) route->runs[kept++] = run;
    else
      for (PetscInt i = 0; i < run.count; i++, leaf++) {
        local[leaf]  = run.host + i * run.stride;
        remote[leaf] = (PetscSFNode){.rank = run.rank, .index = run.field + i};
      }
  }
  route->n_runs = kept;
  PetscCall(PetscSFCreate(points->comm, &route->forest));
  PetscCall(PetscSFSetGraph(route->forest, field->size, leaves, local, PETSC_OWN_POINTER, remote, PETSC_OWN_POINTER));
  PetscCall(PetscSFSetUp(route->forest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Classify(SolTransfer transfer, const SolField *field)
{
  const SolHost *host     = transfer->host;
  int            holds[2] = {1, host->n_blocks == field->end - field->begin}; /* covers, trivial */

  PetscFunctionBegin;
  for (PetscInt b = 0; b < host->n_blocks; b++) {
    const SolBlock  *block  = &host->blocks[b];
    const SolLayout *layout = &field->component[field->begin + host->components[b]].layout;

    holds[1] &= SolVolume(block->count) == SolLayoutSize(layout);
    for (PetscInt d = 0; d < 3; d++) {
      holds[0] &= block->size[d] >= layout->n[d];
      holds[1] &= block->size[d] == layout->n[d];
      if (SolLayoutSize(layout) > 0)
        holds[1] &= block->start[d] == layout->start[d] && block->count[d] == layout->end[d] - layout->start[d];
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, holds, 2, MPI_INT, MPI_MIN, host->comm));
  transfer->covers  = holds[0] ? PETSC_TRUE : PETSC_FALSE;
  transfer->trivial = holds[1] ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferCreate(const SolHost *host, const SolField *field, PetscBool with_margin,
                                 SolTransfer *transfer)
{
  PetscInt rows = 0;

  PetscFunctionBegin;
  PetscCall(PetscNew(transfer));
  (*transfer)->host = host;
  for (PetscInt b = 0; b < host->n_blocks; b++) rows += host->blocks[b].count[1] * host->blocks[b].count[2];
  for (int r = VALUES; r <= REPEATS; r++) PetscCall(PetscMalloc1(2 * rows, &(*transfer)->routes[r].runs));
  for (PetscInt b = 0; b < host->n_blocks; b++) AddBlock(*transfer, b, field, with_margin);
  for (int r = VALUES; r <= REPEATS; r++) PetscCall(RouteFinish(&(*transfer)->routes[r], field));
  PetscCall(Classify(*transfer, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferDestroy(SolTransfer *transfer)
{
  PetscFunctionBegin;
  for (int r = VALUES; *transfer && r <= REPEATS; r++) {
    PetscCall(PetscFree((*transfer)->routes[r].runs));
    PetscCall(PetscSFDestroy(&(*transfer)->routes[r].forest));
  }
  PetscCall(PetscFree(*transfer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferExtend(SolTransfer transfer, const PetscScalar host[], SolField *field)
{
  const Route *route = &transfer->routes[VALUES];

  PetscFunctionBegin;
  if (!transfer->covers) PetscCall(PetscArrayzero(field->storage, field->size));
  if (route->forest) PetscCall(PetscSFReduceBegin(route->forest, MPIU_SCALAR, host, field->storage, MPI_REPLACE));
  for (PetscInt r = 0; r < route->n_runs; r++) {
    const Run *run = &route->runs[r];

    SolGather(run->count, host + run->host, run->stride, field->storage + run->field);
  }
  if (route->forest) PetscCall(PetscSFReduceEnd(route->forest, MPIU_SCALAR, host, field->storage, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferCrop(SolTransfer transfer, const SolField *field, PetscScalar host[])
{
  PetscFunctionBegin;
  for (const Route *route = transfer->routes; route <= &transfer->routes[REPEATS]; route++) {
    if (route->forest) PetscCall(PetscSFBcastBegin(route->forest, MPIU_SCALAR, field->storage, host, MPI_REPLACE));
    for (PetscInt r = 0; r < route->n_runs; r++) {
      const Run *run = &route->runs[r];

      SolScatter(run->count, field->storage + run->field, host + run->host, run->stride);
    }
    if (route->forest) PetscCall(PetscSFBcastEnd(route->forest, MPIU_SCALAR, field->storage, host, MPI_REPLACE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferExtendVec(SolTransfer transfer, Vec host, const char name[], SolField *field)
{
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(SolHostCheckVec(transfer->host, host, name));
  PetscCall(VecGetArrayRead(host, &values));
  PetscCall(SolTransferExtend(transfer, values, field));
  PetscCall(VecRestoreArrayRead(host, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferCropVec(SolTransfer transfer, const SolField *field, Vec host, const char name[])
{
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(SolHostCheckVec(transfer->host, host, name));
  PetscCall(VecGetArray(host, &values));
  PetscCall(SolTransferCrop(transfer, field, values));
  PetscCall(VecRestoreArray(host, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SolTransferIsTrivial(SolTransfer transfer)
{
  return transfer->trivial;
}

void SolTransferView(SolTransfer transfer, const PetscScalar host[], SolField *view)
{
  view->rolled = transfer->host->location == SOL_LOCATION_INNER_FACES ? PETSC_TRUE : PETSC_FALSE;
  for (PetscInt b = 0; b < transfer->host->n_blocks; b++) {
    SolComponent *component = &view->component[view->begin + transfer->host->components[b]];

    component->data   = host ? (PetscScalar *)host + transfer->host->blocks[b].offset : NULL;
    component->stride = transfer->host->blocks[b].stride;
  }
}

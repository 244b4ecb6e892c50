/* Values that stay on their rank are copied a row at a time; star forests carry the rest. */
#include "grid/transfer.h"

/* Values in a row: strided in the host, contiguous in the Vec of component c on `rank`. */
typedef struct {
  PetscInt host, stride, c, field, count, rank;
} Run;

typedef struct {
  Run     *runs;
  PetscInt n_runs;
  PetscSF  forest[3]; /* leaves in the host, roots in a component; NULL if no value changes rank */
} Route;

/* The last face of a periodic axis, or the last meridian, repeats the first where a host stores it: it is only written.
 */
enum { VALUES, REPEATS };

struct SolTransferImpl {
  const SolHost *host;
  const SolGrid *grid;
  SolPlace      *place[3];
  PetscInt       first; /* the field's component for the host's first */
  Route          routes[2];
  PetscBool      covers, trivial;
};

static void AddBlock(SolTransfer transfer, PetscInt b, PetscBool with_margin)
{
  const SolHost  *host  = transfer->host;
  const SolBlock *block = &host->blocks[b];
  const PetscInt  own = host->components[b], c = transfer->first + own;
  const SolRows  *rows = &transfer->place[c]->rows;
  const PetscInt *n    = rows->n;
  PetscInt        first[3]; /* where the block starts in the field */

  for (PetscInt d = 0; d < 3; d++)
    first[d] = block->start[d] + (with_margin ? 0 : transfer->grid->axis[d].margin[0]) +
               (host->location == SOL_LOCATION_INNER_FACES && own == d);
  for (PetscInt row = 0; row < block->count[1] * block->count[2]; row++)
    for (PetscInt i = 0, count; i < block->count[0]; i += count) {
      const PetscInt    at[3] = {first[0] + i, first[1] + row % block->count[1], first[2] + row / block->count[1]};
      const PetscSFNode owner = SolRowOwner(rows, at[1] % n[1], at[2] % n[2]);
      const int repeats = (block->size[own] > n[own] && at[own] == n[own]) || (block->size[0] > n[0] && at[0] == n[0]);
      Route    *route   = &transfer->routes[repeats ? REPEATS : VALUES];

      count                        = at[0] < n[0] ? PetscMin(block->count[0] - i, n[0] - at[0]) : 1;
      route->runs[route->n_runs++] = (Run){.host   = block->offset + block->stride * (i + block->count[0] * row),
                                           .stride = block->stride,
                                           .c      = c,
                                           .field  = owner.index * n[0] + at[0] % n[0],
                                           .count  = count,
                                           .rank   = owner.rank};
    }
}

static PetscErrorCode CreateForest(const SolRows *rows, PetscInt c, Route *route)
{
  const Run   *end    = route->runs + route->n_runs;
  PetscInt     leaves = 0, most, *local, leaf = 0;
  PetscSFNode *remote;

  PetscFunctionBegin;
  for (const Run *run = route->runs; run < end; run++)
    if (run->c == c && run->rank != rows->rank) leaves += run->count;
  PetscCallMPI(MPI_Allreduce(&leaves, &most, 1, MPIU_INT, MPI_MAX, rows->comm));
  if (most == 0) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(PetscMalloc1(leaves, &local));
  PetscCall(PetscMalloc1(leaves, &remote));
  for (const Run *run = route->runs; run < end; run++)
    for (PetscInt i = 0; run->c == c && run->rank != rows->rank && i < run->count; i++, leaf++) {
      local[leaf]  = run->host + i * run->stride;
      remote[leaf] = (PetscSFNode){.rank = run->rank, .index = run->field + i};
    }
  PetscCall(PetscSFCreate(rows->comm, &route->forest[c]));
  PetscCall(PetscSFSetGraph(route->forest[c], SolRowsSize(rows), leaves, local, PETSC_OWN_POINTER, remote,
                            PETSC_OWN_POINTER));
  PetscCall(PetscSFSetUp(route->forest[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ByHostOffset(const void *a, const void *b)
{
  const PetscInt first = ((const Run *)a)->host, second = ((const Run *)b)->host;

  return (first > second) - (first < second);
}

/* Moves the runs that belong to other ranks into forests. The rest are sorted so that one pass over an
   interleaved host serves all components. */
static PetscErrorCode FinishRoute(SolTransfer transfer, Route *route)
{
  PetscInt kept = 0;

  PetscFunctionBegin;
  if (route->n_runs > 0) qsort(route->runs, route->n_runs, sizeof(Run), ByHostOffset);
  for (PetscInt c = 0; c < 3; c++)
    if (transfer->place[c]) PetscCall(CreateForest(&transfer->place[c]->rows, c, route));
  for (PetscInt r = 0; r < route->n_runs; r++)
    if (route->runs[r].rank == transfer->grid->points->rank) route->runs[kept++] = route->runs[r];
  route->n_runs = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Classify(SolTransfer transfer)
{
  const SolHost *host     = transfer->host;
  int            holds[2] = {1, host->n_blocks == host->dim}; /* covers, trivial */

  PetscFunctionBegin;
  for (PetscInt b = 0; b < host->n_blocks; b++) {
    const SolBlock *block = &host->blocks[b];
    const SolRows  *rows  = &transfer->place[transfer->first + host->components[b]]->rows;

    holds[1] &= SolVolume(block->count) == SolRowsSize(rows);
    for (PetscInt d = 0; d < 3; d++) {
      holds[0] &= block->size[d] >= rows->n[d];
      holds[1] &= block->size[d] == rows->n[d];
      if (SolRowsSize(rows) > 0)
        holds[1] &= block->start[d] == rows->start[d] && block->count[d] == rows->end[d] - rows->start[d];
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, holds, 2, MPI_INT, MPI_MIN, host->comm));
  transfer->covers  = holds[0] ? PETSC_TRUE : PETSC_FALSE;
  transfer->trivial = holds[1] ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferCreate(const SolHost *host, const SolGrid *grid, SolQuantity quantity, PetscBool with_margin,
                                 SolTransfer *transfer)
{
  PetscInt    rows = 0;
  SolTransfer t;

  PetscFunctionBegin;
  PetscCall(PetscNew(&t));
  *transfer = t;
  t->host   = host;
  t->grid   = grid;
  for (PetscInt c = 0; c < 3; c++) t->place[c] = SolGridPlace(grid, quantity, c);
  t->first = t->place[0] ? 0 : 2;
  for (PetscInt b = 0; b < host->n_blocks; b++) rows += host->blocks[b].count[1] * host->blocks[b].count[2];
  for (int r = VALUES; r <= REPEATS; r++) PetscCall(PetscMalloc1(2 * rows, &t->routes[r].runs));
  for (PetscInt b = 0; b < host->n_blocks; b++) AddBlock(t, b, with_margin);
  for (int r = VALUES; r <= REPEATS; r++) PetscCall(FinishRoute(t, &t->routes[r]));
  PetscCall(Classify(t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferDestroy(SolTransfer *transfer)
{
  PetscFunctionBegin;
  for (int r = VALUES; *transfer && r <= REPEATS; r++) {
    PetscCall(PetscFree((*transfer)->routes[r].runs));
    for (PetscInt c = 0; c < 3; c++) PetscCall(PetscSFDestroy(&(*transfer)->routes[r].forest[c]));
  }
  PetscCall(PetscFree(*transfer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferExtend(SolTransfer transfer, Vec host, const char name[], const Vec field[3])
{
  const Route       *route = &transfer->routes[VALUES];
  const PetscScalar *values;
  SolArrays          to;

  PetscFunctionBegin;
  PetscCall(SolHostCheckVec(transfer->host, host, name));
  PetscCall(VecGetArrayRead(host, &values));
  PetscCall(SolArraysGet(transfer->grid, field, &to));
  for (PetscInt c = to.begin; c < to.end; c++) {
    PetscScalar *data = to.component[c].data;

    if (!transfer->covers) PetscCall(PetscArrayzero(data, SolRowsSize(to.component[c].rows)));
    if (!route->forest[c]) continue;
    PetscCall(PetscSFReduceBegin(route->forest[c], MPIU_SCALAR, values, data, MPI_REPLACE));
    PetscCall(PetscSFReduceEnd(route->forest[c], MPIU_SCALAR, values, data, MPI_REPLACE));
  }
  for (const Run *run = route->runs; run < route->runs + route->n_runs; run++)
    SolGather(run->count, values + run->host, run->stride, to.component[run->c].data + run->field);
  PetscCall(SolArraysRestore(&to));
  PetscCall(VecRestoreArrayRead(host, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransferCrop(SolTransfer transfer, const Vec field[3], Vec host, const char name[])
{
  PetscScalar *values;
  SolArrays    from;

  PetscFunctionBegin;
  PetscCall(SolHostCheckVec(transfer->host, host, name));
  PetscCall(VecGetArray(host, &values));
  PetscCall(SolArraysGet(transfer->grid, field, &from));
  for (const Route *route = transfer->routes; route <= &transfer->routes[REPEATS]; route++) {
    for (const Run *run = route->runs; run < route->runs + route->n_runs; run++)
      SolScatter(run->count, from.component[run->c].data + run->field, values + run->host, run->stride);
    for (PetscInt c = from.begin; c < from.end; c++) {
      if (!route->forest[c]) continue;
      PetscCall(PetscSFBcastBegin(route->forest[c], MPIU_SCALAR, from.component[c].data, values, MPI_REPLACE));
      PetscCall(PetscSFBcastEnd(route->forest[c], MPIU_SCALAR, from.component[c].data, values, MPI_REPLACE));
    }
  }
  PetscCall(SolArraysRestore(&from));
  PetscCall(VecRestoreArray(host, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SolTransferIsTrivial(SolTransfer transfer)
{
  return transfer->trivial;
}

SolArrays SolTransferView(SolTransfer transfer, const PetscScalar host[])
{
  SolArrays view = {.grid   = transfer->grid,
                    .end    = transfer->grid->dim,
                    .rolled = transfer->host->location == SOL_LOCATION_INNER_FACES ? PETSC_TRUE : PETSC_FALSE};

  for (PetscInt b = 0; b < transfer->host->n_blocks; b++) {
    const SolBlock *block = &transfer->host->blocks[b];
    const PetscInt  c     = transfer->host->components[b];

    view.component[c] = (SolComponent){.place  = transfer->place[c],
                                       .rows   = &transfer->place[c]->rows,
                                       .data   = host ? (PetscScalar *)host + block->offset : NULL,
                                       .stride = block->stride};
  }
  return view;
}

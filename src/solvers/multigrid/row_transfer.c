/* Restriction and prolongation between two levels in single precision, a row at a time. */
#include "solvers/multigrid/row_transfer.h"

/* Both directions of the transfer along x, over the run of pairs. With reach 2, pairs interleave. */
SOL_INLINE void MovePairs(const SolRowTransfer *transfer, int reach, int down, float *restrict fine,
                          float *restrict coarse)
{
  const PetscInt slots = (transfer->end - transfer->begin) / reach;

  fine += transfer->step->axis[0].end[0][transfer->begin];
  coarse += transfer->begin;
  for (PetscInt s = 0; s < slots; s++, fine += 2 * reach, coarse += reach)
    for (int c = 0; c < reach; c++) {
      if (down) coarse[c] = fine[c] + fine[c + reach];
      else fine[c] += coarse[c], fine[c + reach] += coarse[c];
    }
}

SOL_INLINE void MoveRow(const SolRowTransfer *transfer, int down, float *restrict fine, float *restrict coarse)
{
  const SolMerging *x = &transfer->step->axis[0];
  const PetscInt    n = transfer->step->coarse->rows.n[0];

  if (transfer->step->fine->line[0].reach == 1) MovePairs(transfer, 1, down, fine, coarse);
  else MovePairs(transfer, 2, down, fine, coarse);
  for (int part = 0; part < 2; part++)
    for (PetscInt c = part ? transfer->end : 0; c < (part ? n : transfer->begin); c++) {
      const PetscInt low = x->end[0][c], high = x->end[1][c];

      if (down) coarse[c] = high > low ? fine[low] + fine[high] : fine[low];
      else fine[low] += coarse[c], fine[high] += high > low ? coarse[c] : 0;
    }
}

SOL_KERNEL void SolRowTransferFold(void *context, PetscInt row)
{
  const SolRowTransfer *transfer = context;

  MoveRow(transfer, 1, transfer->fine->work, (float *)transfer->folded + (size_t)row * transfer->width);
}

SOL_KERNEL void SolRowTransferRestrict(void *context, PetscInt row)
{
  const SolRowTransfer *transfer = context;
  float *restrict b              = SolLevelB(transfer->coarse, row);
  PetscInt  children[4][2];
  const int n = SolCoarseningChildren(transfer->step, transfer->coarse->colouring.row[row].j,
                                      transfer->coarse->colouring.row[row].k, children);

  for (int c = 0; c < n; c++) {
    const float *folded = SolHaloRow(&transfer->children, children[c][0], children[c][1]);

    for (PetscInt i = 0; i < transfer->width; i++) b[i] = c ? b[i] + folded[i] : folded[i];
  }
}

SOL_KERNEL void SolRowTransferProlong(void *context, PetscInt row)
{
  const SolRowTransfer *transfer = context;
  const SolMerging     *axis     = transfer->step->axis;
  const SolColouredRow *at       = &transfer->fine->colouring.row[row];

  MoveRow(transfer, 0, SolLevelX(transfer->fine, row),
          (float *)SolHaloRow(&transfer->parents, axis[1].parent[at->j], axis[2].parent[at->k]));
}

PetscErrorCode SolRowTransferCreate(SolCoarsening step, SolLevel *fine, SolRowTransfer *transfer)
{
  const SolMerging *x = &step->axis[0];
  const PetscInt    n = step->coarse->rows.n[0], reach = step->fine->line[0].reach;

  PetscFunctionBegin;
  *transfer = (SolRowTransfer){.step = step, .fine = fine, .coarse = fine + 1, .width = SolLevelWidth(n)};
  for (PetscInt c = 0, begin = 0; c + reach <= n; c += reach) {
    if (x->end[1][c + reach - 1] == x->end[0][c + reach - 1]) begin = c + reach;
    else if (c + reach - begin > transfer->end - transfer->begin) transfer->begin = begin, transfer->end = c + reach;
  }
  PetscCall(SolArrayCreate((size_t)SolRowsCount(&step->fine->rows) * transfer->width / 2, &transfer->folded));
  PetscCall(SolCoarseningCreateHalo(step, SOL_CHILDREN, transfer->width * sizeof(float), &transfer->children));
  PetscCall(SolCoarseningCreateHalo(step, SOL_PARENTS, SolLevelPitch(n) * sizeof(float), &transfer->parents));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRowTransferDestroy(SolRowTransfer *transfer)
{
  PetscFunctionBegin;
  PetscCall(SolArrayDestroy(&transfer->folded));
  PetscCall(SolHaloDestroy(&transfer->children));
  PetscCall(SolHaloDestroy(&transfer->parents));
  PetscFunctionReturn(PETSC_SUCCESS);
}

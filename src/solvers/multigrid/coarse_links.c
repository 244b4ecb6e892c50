/* The coarse rows that are not plain. A coarse link is the sum of the fine links that cross its face, times the ratio
   of their lengths. */
#include "solvers/multigrid/coarsen.h"

/* Adds the links of fine row `child` to those of coarse row `at`. */
static void AddChild(SolCoarsening step, const PetscInt at[3], const PetscInt child[2], const PetscReal fine[],
                     PetscReal coarse[])
{
  const SolMerging *x = &step->axis[0];
  const PetscInt    n = step->coarse->rows.n[0];

  for (int s = 0; s < step->fine->sides; s++, fine += step->fine->rows.n[0], coarse += n) {
    const int         d = s / 2, side = s % 2;
    const SolMerging *m = &step->axis[d];

    if (d == 0)
      for (PetscInt i = 0; i < n; i++) coarse[i] += x->ratio[side][i] * fine[x->end[side][i]];
    else if (m->end[side][at[d]] == child[d - 1])
      for (PetscInt i = 0; i < n; i++)
        coarse[i] += m->ratio[side][at[d]] * (fine[x->end[0][i]] + (x->end[1][i] > x->end[0][i]) * fine[x->end[1][i]]);
  }
}

/* Sums a coarse row again if one of its fine rows has changed. One on another rank is always taken to have changed. */
static void UpdateRow(SolCoarsening step, PetscInt j, PetscInt k)
{
  SolLaplacian fine = step->fine;
  PetscInt     children[4][2], row[4];
  const int    n       = SolCoarseningChildren(step, j, k, children);
  int          changed = 0, plain = 1;

  for (int c = 0; c < n; c++) {
    row[c] = SolHaloPlace(&step->links, children[c][0], children[c][1]);
    changed |= row[c] < 0 || fine->changed_in[row[c]] > step->links_version;
    plain &= row[c] >= 0 && fine->kind[row[c]] == SOL_ROW_PLAIN;
  }
  if (!changed) return;
  memset(step->work, 0, sizeof(*step->work) * fine->sides * step->coarse->rows.n[0]);
  for (int c = 0; c < n && !plain; c++) {
    const int written = row[c] < 0 || fine->kind[row[c]] != SOL_ROW_PLAIN;

    if (!written) SolLaplacianPlainLinks(fine, children[c][0], children[c][1], fine->plain);
    AddChild(step, (PetscInt[]){0, j, k}, children[c],
             written ? SolHaloRow(&step->links, children[c][0], children[c][1]) : fine->plain, step->work);
  }
  SolLaplacianSetLinks(step->coarse, j, k, plain ? NULL : step->work);
}

/* Plain rows have no links in memory, so those that another rank reads are written out. */
static PetscErrorCode FetchChildren(SolCoarsening step)
{
  SolLaplacian    fine = step->fine;
  const PetscInt *readers;

  PetscFunctionBegin;
  if (step->links.forest) {
    PetscCall(PetscSFComputeDegreeBegin(step->links.forest, &readers));
    PetscCall(PetscSFComputeDegreeEnd(step->links.forest, &readers));
    SolForRows (&fine->rows, j, k) {
      const PetscInt row = SolRowNumber(&fine->rows, j, k);

      if (readers[row] && fine->kind[row] == SOL_ROW_PLAIN)
        SolLaplacianPlainLinks(fine, j, k, SolLaplacianLinkStorage(fine, row));
    }
  }
  PetscCall(SolHaloUpdate(&step->links, fine->links));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningUpdate(SolCoarsening step)
{
  SolLaplacian fine = step->fine;

  PetscFunctionBegin;
  if (!fine->links) PetscFunctionReturn(PETSC_SUCCESS);
  if (!step->work) {
    PetscCall(PetscMalloc1(fine->sides * step->coarse->rows.n[0], &step->work));
    PetscCall(
        SolCoarseningCreateHalo(step, SOL_CHILDREN, sizeof(PetscReal) * fine->sides * fine->rows.n[0], &step->links));
  }
  PetscCall(FetchChildren(step));
  PetscCall(SolLaplacianChangeBegin(step->coarse));
  SolForRows (&step->coarse->rows, j, k) UpdateRow(step, j, k);
  PetscCall(SolLaplacianChangeEnd(step->coarse));
  step->links_version = fine->version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

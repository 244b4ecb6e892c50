/* Counts the merged cells whose fluid is in several pieces. */
#include "solvers/multigrid/graph.h"

/* Fewer than this part of a plane's cells cost the cycle nothing. */
#define FEW 0.02
/* This part of all cells is many. */
#define MANY 0.01

/* Child c of a cell is at its high end along the axes whose bits are set in c. Those on other ranks are left out. */
static void CountCell(SolCoarsening step, const PetscInt cell[3], PetscInt counts[])
{
  SolLaplacian A     = step->fine;
  int          fluid = 0, present = 0, joined[8] = {0}, reached, before = 0;

  for (int c = 0; c < 8; c++) {
    PetscInt at[3];
    int      exists = 1, links = 0;

    for (int d = 0; d < 3; d++) {
      at[d] = step->axis[d].end[c >> d & 1][cell[d]];
      exists &= !(c >> d & 1) || at[d] > step->axis[d].end[0][cell[d]];
    }
    if (!exists || !SolRowsOwn(&A->rows, at[1], at[2])) continue;
    const PetscReal *own = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, at[1], at[2]));

    for (int s = 0; s < A->sides; s++) {
      if (SolLaplacianLink(A, own, at, s) == 0) continue;
      present |= 1 << c;
      if (++links == 2) fluid |= 1 << c;
      if (s % 2 != (c >> s / 2 & 1)) joined[c] |= 1 << (c ^ 1 << s / 2);
    }
  }
  for (reached = fluid & -fluid; reached != before;) {
    before = reached;
    for (int c = 0; c < 8; c++) reached |= before >> c & 1 ? joined[c] & present : 0;
  }
  counts[SOL_FRAYED] += reached && reached != present;
  counts[SOL_SPLIT] += (fluid & ~reached) != 0;
}

/* Only a cell with a blocked link along one of its rows can be split; the first of those rows counts it. */
static void CountInRow(SolCoarsening step, PetscInt j, PetscInt k, PetscInt counts[])
{
  SolLaplacian   A = step->fine;
  const PetscInt J = step->axis[1].parent[j], K = step->axis[2].parent[k];
  PetscInt       children[4][2], row            = -1;

  for (int c = SolCoarseningChildren(step, J, K, children) - 1; c >= 0; c--)
    if (SolRowsOwn(&A->rows, children[c][0], children[c][1]) &&
        A->kind[SolRowNumber(&A->rows, children[c][0], children[c][1])] == SOL_ROW_BLOCKED)
      row = SolRowNumber(&A->rows, children[c][0], children[c][1]);
  for (PetscInt i = 0; row == SolRowNumber(&A->rows, j, k) && i < step->coarse->rows.n[0]; i++)
    CountCell(step, (PetscInt[]){i, J, K}, counts);
}

PetscErrorCode SolCoarseningSplits(SolCoarsening step, SolSplitting *splitting)
{
  const SolRows  *fine               = &step->fine->rows;
  const PetscReal lattices           = pow(step->fine->line[0].reach, fine->dim);
  const PetscReal plane              = pow(SolVolume(step->coarse->rows.n) / lattices, 1 - 1.0 / fine->dim);
  const PetscReal few                = lattices * fmax(FEW * plane, 2);
  PetscInt        counts[SOL_POROUS] = {0};

  PetscFunctionBegin;
  SolForRows (fine, j, k)
    if (step->fine->kind[SolRowNumber(fine, j, k)] == SOL_ROW_BLOCKED) CountInRow(step, j, k, counts);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, SOL_POROUS, MPIU_INT, MPI_SUM, fine->comm));
  if (counts[SOL_SPLIT] <= few) *splitting = counts[SOL_FRAYED] > few ? SOL_FRAYED : SOL_UNSPLIT;
  else *splitting = counts[SOL_SPLIT] > MANY * SolVolume(step->coarse->rows.n) ? SOL_POROUS : SOL_SPLIT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

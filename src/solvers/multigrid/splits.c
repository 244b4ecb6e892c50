/* Counts the merged cells whose fluid is in several pieces. */
#include "solvers/multigrid/graph.h"

/* Fewer than this part of a plane's cells cost the cycle nothing. */
#define FEW 0.02
/* This part of all cells is many. */
#define MANY 0.01
/* A cell is flat if its links along one axis are so much stronger than along another. */
#define FLAT 8

/* A merged cell has up to eight children. Bit d of a child's number says that it is at the cell's high end along axis
   d, and a set of children has bit c for child c. */
typedef struct {
  int linked;    /* the children that have a link */
  int through;   /* those that have two or more, and so are no dead end */
  int joined[8]; /* per child: the siblings that it is linked with */
} Cell;

static int IsHigh(int child, int axis)
{
  return (child >> axis) & 1;
}

/* The set of this child alone. */
static int Only(int child)
{
  return 1 << child;
}

/* The child beside it along an axis. */
static int Sibling(int child, int axis)
{
  return child ^ (1 << axis);
}

/* The set of just the first of these children. */
static int OnlyFirst(int children)
{
  return children & -children;
}

/* Finds how the children of a merged cell are linked. Those on other ranks are left out. */
static Cell Inspect(SolCoarsening step, const PetscInt coarse[3])
{
  SolLaplacian A    = step->fine;
  Cell         cell = {0};

  for (int child = 0; child < 8; child++) {
    PetscInt at[3];
    int      exists = 1;

    for (int d = 0; d < 3; d++) {
      at[d] = step->axis[d].end[IsHigh(child, d)][coarse[d]];
      exists &= !IsHigh(child, d) || at[d] > step->axis[d].end[0][coarse[d]];
    }
    if (!exists || !SolRowsOwn(&A->rows, at[1], at[2])) continue;
    const PetscReal *own = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, at[1], at[2]));

    for (int s = 0; s < A->sides; s++) {
      const int inward = s % 2 != IsHigh(child, s / 2) || step->coarse->rows.n[s / 2] == 1;

      if (SolLaplacianLink(A, own, at, s) == 0) continue;
      cell.through |= cell.linked & Only(child);
      cell.linked |= Only(child);
      if (inward) cell.joined[child] |= Only(Sibling(child, s / 2));
    }
  }
  return cell;
}

/* The children that the first of `seeds` reaches within the cell. */
static int Flood(const Cell *cell, int seeds)
{
  int reached = OnlyFirst(seeds);

  for (int before = 0; reached != before;) {
    before = reached;
    for (int child = 0; child < 8; child++)
      if (before & Only(child)) reached |= cell->joined[child] & cell->linked;
  }
  return reached;
}

/* How much stronger the box's links are in this cell along its strongest axis than along its weakest. */
static PetscReal Anisotropy(SolCoarsening step, const PetscInt coarse[3])
{
  PetscReal strongest = 0, weakest = PETSC_MAX_REAL;

  for (int d = 0; d < 3 && d < step->fine->rows.dim; d++) {
    const SolLine  *line = &step->fine->line[d];
    const PetscInt  i    = step->axis[d].end[1][coarse[d]];
    const PetscReal link = fmax(line->link[0][i], line->link[1][i]);

    if (link == 0 || line->mass[i] == 0) continue;
    strongest = fmax(strongest, link / line->mass[i]);
    weakest   = fmin(weakest, link / line->mass[i]);
  }
  return strongest / weakest;
}

/* Adds a cell to the counts if its fluid is in several pieces. In a flat cell, merging across a body ties together two
   columns of values that only weak links joined. A single such tie can stall the cycle, so there the cell counts as
   many times as its anisotropy, even if the piece is a dead end. */
static void CountCell(SolCoarsening step, const PetscInt coarse[3], PetscReal counts[])
{
  const Cell cell    = Inspect(step, coarse);
  const int  reached = Flood(&cell, cell.through ? cell.through : cell.linked);

  if (reached == cell.linked) return;
  const PetscReal anisotropy = Anisotropy(step, coarse);

  counts[SOL_DEAD_ENDS] += cell.through != 0;
  counts[SOL_POROUS] += (cell.through & ~reached) != 0;
  counts[SOL_SPLIT] += anisotropy > FLAT ? anisotropy : (cell.through & ~reached) != 0;
}

/* Whether some of a cell's links are blocked and some are not. `blocked` has the links of those of its n rows that have
   a blocked one, and NULL for the others. */
static int IsPartlyBlocked(SolCoarsening step, PetscInt i, int n, const PetscReal *const blocked[])
{
  const PetscInt length = step->fine->rows.n[0], sides = step->fine->sides;
  const PetscInt low = step->axis[0].end[0][i], high = step->axis[0].end[1][i];
  PetscInt       closed = 0;

  for (int c = 0; c < n; c++)
    for (PetscInt s = 0; blocked[c] && s < sides; s++)
      closed += (blocked[c][s * length + low] == 0) + (blocked[c][s * length + high] == 0);
  return closed > 0 && closed < 2 * sides * n;
}

/* Only a cell with a blocked link along one of its rows can be split; the first of those rows counts it. */
static void CountInRow(SolCoarsening step, PetscInt j, PetscInt k, PetscReal counts[])
{
  SolLaplacian     A = step->fine;
  const PetscInt   J = step->axis[1].parent[j], K = step->axis[2].parent[k];
  const PetscReal *blocked[4] = {NULL};
  PetscInt         children[4][2], first = -1;
  const int        n = SolCoarseningChildren(step, J, K, children);

  for (int c = n - 1; c >= 0; c--) {
    const PetscInt row = SolRowNumber(&A->rows, children[c][0], children[c][1]);

    if (!SolRowsOwn(&A->rows, children[c][0], children[c][1]) || A->kind[row] != SOL_ROW_BLOCKED) continue;
    blocked[c] = SolLaplacianLinkStorage(A, first = row);
  }
  for (PetscInt i = 0; first == SolRowNumber(&A->rows, j, k) && i < step->coarse->rows.n[0]; i++)
    if (IsPartlyBlocked(step, i, n, blocked)) CountCell(step, (PetscInt[]){i, J, K}, counts);
}

PetscErrorCode SolCoarseningSplits(SolCoarsening step, SolSplitting *splitting)
{
  const SolRows  *fine                   = &step->fine->rows;
  const PetscReal lattices               = pow(step->fine->line[0].reach, fine->dim);
  const PetscReal plane                  = pow(SolVolume(step->coarse->rows.n) / lattices, 1 - 1.0 / fine->dim);
  const PetscReal few                    = lattices * fmax(FEW * plane, 2);
  PetscReal       counts[SOL_POROUS + 1] = {0};

  PetscFunctionBegin;
  SolForRows (fine, j, k)
    if (step->fine->kind[SolRowNumber(fine, j, k)] == SOL_ROW_BLOCKED) CountInRow(step, j, k, counts);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, SOL_POROUS + 1, MPIU_REAL, MPI_SUM, fine->comm));
  if (counts[SOL_SPLIT] <= few) *splitting = counts[SOL_DEAD_ENDS] > few ? SOL_DEAD_ENDS : SOL_UNSPLIT;
  else *splitting = counts[SOL_POROUS] > MANY * SolVolume(step->coarse->rows.n) ? SOL_POROUS : SOL_SPLIT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Coarse grids for any size and spacing.

   Point relaxation smooths the error only where the spacing is finest, so only there do neighbours merge. On flat
   cells, the finely spaced axis alone is coarsened until the cells are about square. On a stretched axis, the fine part
   is coarsened first.

   On nodes, the even and the odd entries of a line form two chains. A slot is one entry of each. Slots merge as a
   whole, so the chains stay interleaved. An open face or an odd period joins the two chains; once a single slot is
   left, its two entries then merge too. */
#include "solvers/multigrid/coarsen.h"

enum { LEAST_PER_RANK = 2048 };

/* The effective distance from entry i to the next of its chain, sqrt(mass / link): a weaker link counts as a longer
   one. */
static PetscReal Distance(const SolLine *line, PetscInt i)
{
  return sqrt(fmax(line->mass[i], line->mass[i + line->reach]) / line->link[1][i]);
}

/* Between the two entries of a line's last slot; infinite if it has more slots, or they are not linked. */
static PetscReal DistanceInSlot(const SolLine *line)
{
  const PetscReal link = line->link[0][0] + line->link[1][0];

  return line->n == 2 && line->reach == 2 && link > 0 ? sqrt(fmax(line->mass[0], line->mass[1]) / link) : INFINITY;
}

PetscReal SolFinestSpacing(SolLaplacian A)
{
  PetscReal smallest = PETSC_MAX_REAL;

  for (const SolLine *line = A->line; line < A->line + 3; line++) {
    for (PetscInt i = 0; i + line->reach < line->n; i += line->reach) smallest = fmin(smallest, Distance(line, i));
    smallest = fmin(smallest, DistanceInSlot(line));
  }
  return smallest;
}

/* Numbers the coarse entries in `parent`, and returns how many there are. Alternate levels pair from opposite ends,
   so that a left-over slot is merged first. */
static PetscInt PairEntries(const SolLine *line, PetscReal spacing, PetscInt level, PetscInt parent[])
{
  const PetscInt reach = line->reach, slots = (line->n + reach - 1) / reach;
  PetscInt       n = 0;

  for (PetscInt i = 0; i < line->n; i++) parent[i] = 0;
  if (DistanceInSlot(line) <= PETSC_SQRT2 * spacing) return 1;
  for (PetscInt visited = 0; visited < slots - 1; visited++) {
    const PetscInt i = reach * (level % 2 ? slots - 2 - visited : visited);

    if (Distance(line, i) > PETSC_SQRT2 * spacing) continue;
    parent[i + reach] = 1; /* for now: it joins the slot before */
    visited++;
  }
  for (PetscInt i = 0, slot = -1; i < line->n; i++) {
    if (i % reach == 0) slot += !parent[i];
    parent[i] = reach * slot + i % reach;
    n         = PetscMax(n, parent[i] + 1);
  }
  return n;
}

/* The resistance from the middle of a coarse entry to either of its ends. */
static PetscReal InnerResistance(const SolLine *fine, const SolMerging *merging, PetscInt c)
{
  return merging->end[1][c] > merging->end[0][c] ? 0.5 / fine->link[1][merging->end[0][c]] : 0;
}

/* A coarse link is the fine link between two merged entries, in series with their inner resistances. It is weakened by
   at most half. That keeps the coarse correction below twice the error, which a W cycle needs to be positive
   definite. */
static void MergeLink(const SolLine *fine, SolMerging *merging, PetscInt c, int side, SolLine *coarse)
{
  const PetscInt  i = merging->end[side][c], to = fine->to[side][i], beyond = to < 0 ? -1 : to >= fine->n;
  const PetscReal link   = fine->link[side][i];
  const int       ground = beyond && !SolLineIsPeriodic(fine);
  const PetscInt  other  = ground ? -1 : merging->parent[SolWrap(to, fine->n)];

  coarse->to[side][c] = c;
  if (link == 0 || other == c) return;
  const PetscReal inner = InnerResistance(fine, merging, c) + (ground ? 0 : InnerResistance(fine, merging, other));

  coarse->to[side][c]     = ground ? c + 2 * side - 1 : other + beyond * coarse->n;
  merging->ratio[side][c] = fmax(1 / (1 + link * inner), 0.5);
  coarse->link[side][c]   = link * merging->ratio[side][c];
}

static PetscErrorCode MergeLine(const SolLine *fine, PetscInt n, SolMerging *merging, SolLine *coarse)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc4(n, &merging->end[0], n, &merging->end[1], n, &merging->ratio[0], n, &merging->ratio[1]));
  PetscCall(SolLineCreateLike(fine, n, coarse));
  coarse->uniform = PETSC_FALSE;
  for (PetscInt i = 0; i < fine->n; i++) {
    merging->end[0][merging->parent[fine->n - 1 - i]] = fine->n - 1 - i;
    merging->end[1][merging->parent[i]]               = i;
    coarse->mass[merging->parent[i]] += fine->mass[i];
  }
  for (PetscInt c = 0; c < n; c++)
    for (int side = 0; side < 2; side++) MergeLink(fine, merging, c, side, coarse);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Small grids are gathered on fewer ranks. */
static PetscErrorCode CreateCoarse(SolCoarsening step, const PetscInt n[3])
{
  const SolRows *fine  = &step->fine->rows;
  const PetscInt ranks = PetscClipInterval(SolVolume(n) / LEAST_PER_RANK, 1, fine->parts[1] * fine->parts[2]);
  SolLine        lines[3];
  SolRows        rows;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) PetscCall(MergeLine(&step->fine->line[d], n[d], &step->axis[d], &lines[d]));
  PetscCall(SolRowsCreate(fine->comm, fine->dim, n, fine->periodic, SOL_PENCILS, ranks, &rows));
  PetscCall(SolLaplacianCreate(&rows, lines, &step->coarse));
  PetscCall(SolRowsDestroy(&rows));
  step->coarse->length        = step->fine->length;
  step->coarse->may_float     = step->fine->may_float;
  step->coarse->keeps_pattern = PETSC_TRUE;
  PetscCall(SolCoarseningCreateHalo(step, SOL_CHILDREN, fine->n[0] * sizeof(PetscScalar), &step->values[SOL_CHILDREN]));
  PetscCall(SolCoarseningCreateHalo(step, SOL_PARENTS, n[0] * sizeof(PetscScalar), &step->values[SOL_PARENTS]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningCreate(SolLaplacian fine, PetscReal *spacing, PetscInt level, SolCoarsening *coarsening)
{
  PetscInt n[3];

  PetscFunctionBegin;
  *coarsening = NULL;
  if (SolFinestSpacing(fine) == PETSC_MAX_REAL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(coarsening));
  SolCoarsening step = *coarsening;

  step->fine = fine;
  for (PetscInt d = 0; d < 3; d++) PetscCall(PetscMalloc1(fine->rows.n[d], &step->axis[d].parent));
  do {
    for (PetscInt d = 0; d < 3; d++) n[d] = PairEntries(&fine->line[d], *spacing, level, step->axis[d].parent);
    *spacing *= 2;
  } while (SolVolume(n) == SolVolume(fine->rows.n));
  PetscCall(CreateCoarse(step, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningDestroy(SolCoarsening *coarsening)
{
  SolCoarsening step = *coarsening;

  PetscFunctionBegin;
  if (!step) PetscFunctionReturn(PETSC_SUCCESS);
  for (SolMerging *m = step->axis; m < step->axis + 3; m++) {
    PetscCall(PetscFree(m->parent));
    PetscCall(PetscFree4(m->end[0], m->end[1], m->ratio[0], m->ratio[1]));
  }
  for (int relative = 0; relative < 2; relative++) PetscCall(SolHaloDestroy(&step->values[relative]));
  PetscCall(SolHaloDestroy(&step->links));
  PetscCall(PetscFree(step->work));
  PetscCall(SolLaplacianDestroy(&step->coarse));
  PetscCall(PetscFree(*coarsening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningCreateHalo(SolCoarsening step, SolRelative relative, size_t bytes, SolHalo *halo)
{
  const int      down    = relative == SOL_CHILDREN;
  const SolRows *mine    = down ? &step->coarse->rows : &step->fine->rows;
  PetscInt       from[3] = {0}, to[3] = {0};

  PetscFunctionBegin;
  for (PetscInt d = 1; d < 3 && SolRowsCount(mine) > 0; d++) {
    const SolMerging *m = &step->axis[d];

    from[d] = PETSC_MAX_INT;
    for (PetscInt i = mine->start[d]; i < mine->end[d]; i++) {
      from[d] = PetscMin(from[d], (down ? m->end[0] : m->parent)[i]);
      to[d]   = PetscMax(to[d], (down ? m->end[1] : m->parent)[i] + 1);
    }
  }
  PetscCall(SolHaloCreate(down ? &step->fine->rows : &step->coarse->rows, from, to, bytes, halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

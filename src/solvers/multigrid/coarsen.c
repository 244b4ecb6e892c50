/* Coarse grids for any size and spacing.

   A coarse line is a subset of the fine one, and only intervals near the smallest of the grid are merged.
   So the grid is coarsened just where point relaxation smooths: along the finest axis of an anisotropic
   grid, and in the fine part of a stretched one. An odd count leaves one shorter interval. */
#include "solvers/multigrid/coarsen.h"

enum { LEAST_PER_RANK = 2048 };

/* Marks the entries to keep and returns their number. Alternate levels walk in opposite directions, so a
   left-over interval is merged first. */
static PetscInt Select(const SolLine *line, PetscReal spacing, PetscInt level, unsigned char keep[])
{
  const PetscReal limit = 2 * PETSC_SQRT2 * spacing;
  PetscInt        kept  = line->n;

  memset(keep, 1, line->n);
  for (PetscInt visited = 0; visited < line->n && kept > 1; visited++) {
    const PetscInt i = level % 2 ? line->n - 1 - visited : visited;

    if ((i == 0 && SolLineIsPeriodic(line)) || line->step[i] + line->step[i + 1] > limit) continue;
    keep[i] = 0;
    kept--;
    visited++;
  }
  return kept;
}

static PetscErrorCode TapsCreate(PetscInt n, SolTaps *taps)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc4(n, &taps->first, n, &taps->weight[0], n, &taps->weight[1], n, &taps->weight[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A dropped entry lies between two kept ones, or a kept one and the ground. */
static PetscErrorCode Interpolate(const SolLine *fine, const unsigned char keep[], SolTaps *taps)
{
  PetscFunctionBegin;
  PetscCall(TapsCreate(fine->n, taps));
  for (PetscInt i = 0, coarse = -1; i < fine->n; i++) {
    coarse += keep[i];
    taps->first[i]     = coarse;
    taps->weight[1][i] = keep[i] ? 0 : fine->step[i] / (fine->step[i] + fine->step[i + 1]);
    taps->weight[0][i] = 1 - taps->weight[1][i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The restriction R, the transpose of the interpolation; then the coarse line, with links R L R' and the
   masses R B lumped. */
static PetscErrorCode Restrict(const SolLine *fine, const unsigned char keep[], PetscInt n, const SolTaps *up,
                               SolTaps *down, SolLine *coarse)
{
  PetscReal *step, *mass;

  PetscFunctionBegin;
  PetscCall(TapsCreate(n, down));
  PetscCall(PetscCalloc2(n + 1, &step, n, &mass));
  for (PetscInt i = 0; i < fine->n; i++) {
    const PetscInt c = up->first[i];

    step[c + 1] += fine->step[i + 1];
    if (!keep[i]) continue;
    down->first[c] = i - 1;
    for (PetscInt t = 0; t < 3; t++) {
      const PetscInt f = SolLineIsPeriodic(fine) ? SolWrap(i - 1 + t, fine->n) : i - 1 + t;

      if (f < 0 || f >= fine->n || (t != 1 && keep[f])) continue;
      down->weight[t][c] = up->weight[t == 0][f];
      mass[c] += down->weight[t][c] * fine->mass[f];
    }
  }
  step[0] = SolLineIsPeriodic(fine) ? step[n] : step[0] + fine->step[0];
  PetscCall(SolLineCreate(n, step, mass, fine->end, PETSC_FALSE, coarse));
  PetscCall(PetscFree2(step, mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Small grids are gathered on fewer ranks. */
static PetscErrorCode CoarseLayout(const SolLayout *fine, const PetscInt n[3], SolLayout *coarse)
{
  const PetscInt ranks = PetscClipInterval(SolVolume(n) / LEAST_PER_RANK, 1, fine->parts[1] * fine->parts[2]);

  PetscFunctionBegin;
  PetscCall(SolLayoutCreateSlabs(fine->comm, fine->dim, n, fine->periodic, ranks, coarse));
  SolLayoutBalance(coarse, ranks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningCreate(SolLaplacian fine, PetscReal *spacing, PetscInt level, SolCoarsening *coarsening)
{
  const PetscInt *size = fine->layout.n;
  unsigned char  *keep[3];
  PetscInt        n[3];
  SolTaps         up[3], down[3];
  SolLine         lines[3];
  SolLayout       layout;

  PetscFunctionBegin;
  *coarsening = NULL;
  if (SolVolume(size) == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc3(size[0], &keep[0], size[1], &keep[1], size[2], &keep[2]));
  do {
    for (PetscInt d = 0; d < 3; d++) n[d] = Select(&fine->line[d], *spacing, level, keep[d]);
    *spacing *= 2;
  } while (SolVolume(n) == SolVolume(size));
  for (PetscInt d = 0; d < 3; d++) {
    PetscCall(Interpolate(&fine->line[d], keep[d], &up[d]));
    PetscCall(Restrict(&fine->line[d], keep[d], n[d], &up[d], &down[d], &lines[d]));
  }
  PetscCall(PetscFree3(keep[0], keep[1], keep[2]));

  PetscCall(PetscNew(coarsening));
  PetscCall(CoarseLayout(&fine->layout, n, &layout));
  PetscCall(SolLaplacianCreate(&layout, lines, &(*coarsening)->coarse));
  PetscCall(SolResamplerCreate(&(*coarsening)->coarse->layout, &fine->layout, 2, up, &(*coarsening)->interpolation));
  PetscCall(SolResamplerCreate(&fine->layout, &(*coarsening)->coarse->layout, 3, down, &(*coarsening)->restriction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningDestroy(SolCoarsening *coarsening)
{
  PetscFunctionBegin;
  if (!*coarsening) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolResamplerDestroy(&(*coarsening)->interpolation));
  PetscCall(SolResamplerDestroy(&(*coarsening)->restriction));
  PetscCall(SolLaplacianDestroy(&(*coarsening)->coarse));
  PetscCall(PetscFree(*coarsening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

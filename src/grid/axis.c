/* Positions, steps and quadrature weights along an axis with its margins. */
#include "grid/axis.h"

PetscBool SolIsUniform(PetscInt n, const PetscReal x[])
{
  const PetscReal h        = (x[n - 1] - x[0]) / PetscMax(n - 1, 1);
  const PetscReal rounding = PetscMax(n, 16) * PETSC_MACHINE_EPSILON * fmax(fabs(x[0]), fabs(x[n - 1]));

  for (PetscInt i = 0; i < n; i++)
    if (fabs(x[i] - (x[0] + i * h)) > rounding) return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscReal ClosingStep(PetscReal first, PetscReal last)
{
  return (first + last) / 2;
}

PetscReal SolAxisPeriod(PetscInt n, const PetscReal x[], PetscBool staggered)
{
  return x[n - 1] - x[0] + (staggered ? 0 : ClosingStep(x[1] - x[0], x[n - 1] - x[n - 2]));
}

void SolAxisReshape(PetscInt given, const PetscReal x[], PetscBool was_staggered, PetscBool periodic,
                    PetscBool staggered, PetscInt n, PetscInt *length, PetscReal out[])
{
  const int       was_open = periodic && !was_staggered, open = periodic && !staggered; /* it lacks its far end */
  const PetscReal end   = was_open ? x[0] + SolAxisPeriod(given, x, PETSC_FALSE) : x[given - 1];
  const PetscInt  steps = n > 0 ? n - !(staggered || periodic) : given - 1 + was_open;

  *length = steps + !open;
  for (PetscInt i = 0; i < *length; i++)
    out[i] = n > 0 ? x[0] + (end - x[0]) * ((PetscReal)i / (PetscReal)steps) : i < given ? x[i] : end;
}

/* Even, with no prime factor above 7. */
static int IsFast(PetscInt64 n)
{
  return n % 2 == 0 && SolHasSmallFactors(n, 7);
}

void SolAxisFastMargin(PetscInt n, PetscBool staggered, PetscBool periodic, PetscReal fraction, PetscInt64 margin[2])
{
  const PetscInt64 intervals = staggered || periodic ? n : n - 1;
  PetscInt64       added     = 2 * (PetscInt64)fmin(ceil(fraction * (PetscReal)intervals - 1e-9), 1e9);

  while (added > 0 && !IsFast(intervals + added)) added++;
  margin[0] = added / 2;
  margin[1] = added - margin[0];
}

static PetscErrorCode SitesCreate(PetscInt n, SolSites *sites)
{
  PetscFunctionBegin;
  sites->n = n;
  PetscCall(PetscCalloc7(n + 1, &sites->x, n + 1, &sites->step, n + 1, &sites->weight, n, &sites->length, n,
                         &sites->volume, n, &sites->area, n, &sites->stretch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nodes, or faces: the host's `given` coordinates and their continuation. */
static void PlaceVertices(const SolAxis *axis, PetscInt given, const PetscReal x[], SolSites *sites)
{
  const PetscInt  n     = given + axis->margin[0] + axis->margin[1];
  const PetscReal first = axis->uniform ? axis->h : x[1] - x[0];
  const PetscReal last  = axis->uniform ? axis->h : x[given - 1] - x[given - 2];

  for (PetscInt i = 0; i < n; i++) {
    const PetscInt g = i - axis->margin[0];

    sites->x[i] = g < 0 ? x[0] + g * first : g < given ? x[g] : x[given - 1] + (g - given + 1) * last;
    if (i > 0) sites->step[i] = axis->uniform ? axis->h : sites->x[i] - sites->x[i - 1];
  }
  if (axis->periodic && !axis->staggered) sites->step[n] = ClosingStep(first, last);
  if (axis->periodic) sites->step[0] = sites->step[sites->n];
  for (PetscInt i = 0; i < sites->n; i++) sites->weight[i] = (sites->step[i] + sites->step[i + 1]) / 2;
}

/* Cell centres: their weights are the faces' steps, and their steps the faces' weights. */
static void PlaceCenters(const SolSites *faces, SolSites *cells)
{
  for (PetscInt i = 0; i < cells->n; i++) {
    cells->x[i]      = (faces->x[i] + faces->x[i + 1]) / 2;
    cells->weight[i] = faces->step[i + 1];
  }
  for (PetscInt i = 0; i <= cells->n; i++) cells->step[i] = faces->weight[SolWrap(i, faces->n)];
}

PetscErrorCode SolAxisCreate(PetscInt n, const PetscReal x[], PetscBool staggered, PetscBool periodic,
                             const PetscInt margin[2], SolAxis *axis)
{
  const PetscInt given = staggered ? n + 1 : n, points = n + margin[0] + margin[1];

  PetscFunctionBegin;
  *axis         = (SolAxis){.staggered = staggered, .periodic = periodic, .margin = {margin[0], margin[1]}};
  axis->uniform = SolIsUniform(given, x);
  axis->h       = given > 1 ? (x[given - 1] - x[0]) / (given - 1) : 1;
  PetscCall(SitesCreate(staggered && !periodic ? points + 1 : points, &axis->at[SOL_FACES]));
  PlaceVertices(axis, given, x, &axis->at[SOL_FACES]);
  if (staggered) {
    PetscCall(SitesCreate(points, &axis->at[SOL_POINTS]));
    PlaceCenters(&axis->at[SOL_FACES], &axis->at[SOL_POINTS]);
  } else axis->at[SOL_POINTS] = axis->at[SOL_FACES];
  if (given == 1) axis->at[SOL_POINTS].weight[0] = 1; /* the third axis of a plane */
  SolAxisSetMetric(axis, (SolMetric){0});
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolAxisDestroy(SolAxis *axis)
{
  PetscFunctionBegin;
  for (int at = axis->staggered ? SOL_POINTS : SOL_FACES; at <= SOL_FACES; at++) {
    SolSites *sites = &axis->at[at];

    PetscCall(
        PetscFree7(sites->x, sites->step, sites->weight, sites->length, sites->volume, sites->area, sites->stretch));
  }
  *axis = (SolAxis){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

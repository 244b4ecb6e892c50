/* Curved coordinates. With the volumes V and face areas a below, the divergence is D (a u) / V.

                 a along the axis     V                    scale of the other axis
     radius      2 pi r               2 pi r dr            1
     latitude    cos(theta)           cos(theta) R dtheta  cos(theta)

   Each depends on its own axis alone, so the exact method's operator stays a Kronecker sum. */
#include "grid/axis.h"

/* The area of an axis or a pole. It is not zero, since a stencil divides one area by another. */
static const PetscReal NO_AREA = 1e-100;
/* How near, in steps, a coordinate must be to count as being there: single precision is that good. */
static const PetscReal NEAR = 0.01;

PetscBool SolAxisIsCircle(PetscInt n, const PetscReal x[], PetscBool staggered)
{
  return (PetscBool)(fabs(SolAxisPeriod(n, x, staggered) - 360) < NEAR * (x[1] - x[0]));
}

PetscBool SolAxisRepeatsMeridian(PetscInt n, const PetscReal x[], PetscBool staggered)
{
  return (PetscBool)(!staggered && SolAxisIsCircle(n, x, PETSC_TRUE));
}

PetscBool SolAxisEndsAt(PetscInt n, const PetscReal x[], int side, PetscReal end, PetscReal steps)
{
  const PetscReal step = side ? x[n - 1] - x[n - 2] : x[1] - x[0];

  return (PetscBool)(fabs(x[side ? n - 1 : 0] - end) < (steps + NEAR) * step);
}

/* On nodes, r in the volume is its mean between the two neighbours: half a step on the axis. */
static void MeasureRadius(const SolAxis *axis, SolSites *sites)
{
  for (PetscInt i = 0; i < sites->n; i++) {
    const PetscReal mean = (sites->x[PetscMax(i - 1, 0)] + sites->x[PetscMin(i + 1, sites->n - 1)]) / 2;

    sites->area[i]   = fmax(2 * PETSC_PI * sites->x[i], NO_AREA);
    sites->volume[i] = sites->length[i] * (axis->staggered ? sites->area[i] : 2 * PETSC_PI * mean);
  }
}

/* On nodes the end row stands for the pole even where it stops short of it, so the first step reaches to the pole. That
   row has no width from east to west, and its volume is the cap's. */
static void MeasurePole(const SolAxis *axis, int side, SolSites *sites)
{
  const PetscInt end = side ? sites->n - 1 : 0, next = side ? end - 1 : 1;

  sites->area[end] = NO_AREA;
  if (axis->staggered) {
    sites->volume[end]  = NO_AREA * sites->length[end];
    sites->stretch[end] = sites->stretch[next];
    return;
  }
  const PetscReal short_by = (90 - fabs(sites->x[end])) * axis->unit;

  sites->length[end] += short_by / 2;
  sites->length[next] += short_by / 2;
  sites->volume[end]  = sites->length[end] * sites->area[next] / 2;
  sites->volume[next] = sites->length[next] * sites->area[next];
  sites->stretch[end] = 0;
}

static void MeasureLatitude(SolSites *sites)
{
  for (PetscInt i = 0; i < sites->n; i++) {
    sites->area[i]    = fmax(cos(sites->x[i] * PETSC_PI / 180), NO_AREA);
    sites->volume[i]  = sites->length[i] * sites->area[i];
    sites->stretch[i] = 1 / sites->area[i];
  }
}

void SolAxisSetMetric(SolAxis *axis, SolMetric metric)
{
  axis->kind = metric.kind;
  axis->unit =
      metric.kind == SOL_AXIS_LONGITUDE || metric.kind == SOL_AXIS_LATITUDE ? metric.radius * PETSC_PI / 180 : 1;
  for (int at = axis->staggered ? SOL_POINTS : SOL_FACES; at <= SOL_FACES; at++) {
    SolSites *sites = &axis->at[at];

    for (PetscInt i = 0; i < sites->n; i++) {
      sites->length[i] = sites->volume[i] = axis->unit * sites->weight[i];
      sites->area[i] = sites->stretch[i] = 1;
    }
    if (metric.kind == SOL_AXIS_RADIUS) MeasureRadius(axis, sites);
    if (metric.kind == SOL_AXIS_LATITUDE) MeasureLatitude(sites);
  }
  for (int side = 0; side < 2; side++) {
    axis->pole[side] = metric.pole[side];
    if (metric.pole[side]) MeasurePole(axis, side, &axis->at[SOL_FACES]);
  }
}

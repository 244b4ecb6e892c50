/* Point in polygon by the winding number, with the edges sorted into strips so that a point meets few. */
#include "bodies/surfaces/polygon.h"

static int Strip(const SolPolygon *polygon, PetscReal y)
{
  const SolBounds *bounds = &polygon->bounds;
  const PetscReal  strip  = polygon->strips * (y - bounds->low[1]) / (bounds->high[1] - bounds->low[1]);

  return strip > 0 ? (int)PetscMin(strip, polygon->strips - 1) : 0;
}

static void StripsOfEdge(const SolPolygon *polygon, int edge, int *first, int *last)
{
  const int from = Strip(polygon, polygon->point[edge][1]), to = Strip(polygon, polygon->point[edge + 1][1]);

  *first = PetscMin(from, to);
  *last  = PetscMax(from, to);
}

/* A counting sort. A polygon that zigzags gets fewer strips, so the lists stay as long as the polygon. */
static PetscErrorCode SortEdges(SolPolygon *polygon)
{
  PetscReal travel = 0;
  int       first, last;

  PetscFunctionBegin;
  for (int e = 0; e < polygon->points; e++) travel += fabs(polygon->point[e + 1][1] - polygon->point[e][1]);
  polygon->strips = 1 + (int)(2 * polygon->points * (polygon->bounds.high[1] - polygon->bounds.low[1]) / travel);
  PetscCall(PetscCalloc1(polygon->strips + 1, &polygon->start));
  for (int e = 0; e < polygon->points; e++)
    for (StripsOfEdge(polygon, e, &first, &last); first <= last; first++) polygon->start[first]++;
  for (int s = 0; s < polygon->strips; s++) polygon->start[s + 1] += polygon->start[s];
  PetscCall(PetscMalloc1(polygon->start[polygon->strips], &polygon->edge));
  for (int e = 0; e < polygon->points; e++)
    for (StripsOfEdge(polygon, e, &first, &last); first <= last; first++) polygon->edge[--polygon->start[first]] = e;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Twice the area of the triangles from the first point to each edge, all counted as positive. */
static PetscReal SweptArea(PetscInt n, const PetscReal xy[])
{
  PetscReal area = 0;

  for (const PetscReal *p = xy + 2; p + 2 < xy + 2 * n; p += 2)
    area += fabs((p[0] - xy[0]) * (p[3] - xy[1]) - (p[1] - xy[1]) * (p[2] - xy[0]));
  return area;
}

PetscErrorCode SolPolygonCreate(MPI_Comm comm, const char name[], PetscInt n, const PetscReal xy[], SolPolygon *polygon)
{
  PetscFunctionBegin;
  *polygon = (SolPolygon){.points = (int)n};
  PetscCheck(n >= 3 && n <= SOL_MOST_POINTS, comm, PETSC_ERR_USER_INPUT,
             "%s has %" PetscInt_FMT " points, and an outline takes from 3 to %d", name, n, SOL_MOST_POINTS);
  PetscCall(SolBoundsOfPoints(comm, name, 2, n, xy, &polygon->bounds));
  PetscCheck(SweptArea(n, xy) > 1e-12 * PetscSqr(SolBoundsSize(&polygon->bounds)), comm, PETSC_ERR_USER_INPUT,
             "%s has no inside: its points lie on one line; for a plate, use a thin box", name);
  PetscCall(PetscCalloc1(n + 1, &polygon->point));
  for (PetscInt p = 0; p <= n; p++) PetscCall(PetscArraycpy(polygon->point[p], &xy[2 * (p % n)], 2));
  PetscCall(SortEdges(polygon));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPolygonDestroy(SolPolygon *polygon)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(polygon->point));
  PetscCall(PetscFree(polygon->start));
  PetscCall(PetscFree(polygon->edge));
  *polygon = (SolPolygon){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SolPolygonContains(const SolPolygon *polygon, const PetscReal x[3], PetscReal slack)
{
  const int *start = polygon->start, strip = Strip(polygon, x[1]),
            beyond  = start[Strip(polygon, x[1] + fabs(slack)) + 1];
  SolPoint *point   = polygon->point;
  int       winding = 0;

  for (int at = start[strip]; at < start[strip + 1]; at++) {
    PetscReal crossing;
    const int e = polygon->edge[at], direction = SolSegmentCrossing(point[e], point[e + 1], 1, x[1], &crossing);

    if (crossing > x[0]) winding += direction;
  }
  if (!winding == (slack < 0)) return (PetscBool)(winding != 0);
  for (int at = start[Strip(polygon, x[1] - fabs(slack))]; at < beyond; at++)
    if (SolSegmentDistance2(point[polygon->edge[at]], point[polygon->edge[at] + 1], (SolPoint){x[0], x[1], 0}) <=
        slack * slack)
      return (PetscBool)!winding;
  return (PetscBool)(winding != 0);
}

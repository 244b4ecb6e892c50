/* Points, boxes, and cuts through triangles. */
#include "bodies/geometry.h"

/* Within this range, products of four lengths neither overflow nor vanish. */
static const PetscReal LARGEST = 1e30;

PetscErrorCode SolBoundsOfPoints(MPI_Comm comm, const char name[], int dim, PetscInt n, const PetscReal x[],
                                 SolBounds *bounds)
{
  PetscFunctionBegin;
  *bounds = SolBoundsEmpty();
  for (PetscInt p = 0; p < n; p++) {
    const SolPoint point = {x[dim * p], x[dim * p + 1], dim == 3 ? x[dim * p + 2] : 0};

    for (int a = 0; a < 3; a++)
      PetscCheck(fabs(point[a]) <= LARGEST, comm, PETSC_ERR_USER_INPUT,
                 "%s: %c is %.9g at %s %" PetscInt_FMT ", and must be a number within %.9g of zero", name,
                 SolAxisName(a), point[a], dim == 3 ? "triangle" : "point", (dim == 3 ? p / 3 : p) + 1, LARGEST);
    SolBoundsInclude(bounds, point);
  }
  PetscCheck(SolBoundsSize(bounds) >= 1 / LARGEST, comm, PETSC_ERR_USER_INPUT, "%s has no size: its points coincide",
             name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As SolSegmentCrossing(), with the whole point. It is always found from the lower end. */
static int Intersect(const PetscReal p[3], const PetscReal q[3], int axis, PetscReal level, PetscReal point[3])
{
  const int direction = (q[axis] > level) - (p[axis] > level);

  if (!direction) return 0;
  const PetscReal *low = direction > 0 ? p : q, *high = direction > 0 ? q : p;
  const PetscReal  part = (level - low[axis]) / (high[axis] - low[axis]);
  for (int a = 0; a < 3; a++) point[a] = low[a] + part * (high[a] - low[a]);
  return direction;
}

int SolSegmentCrossing(const PetscReal p[3], const PetscReal q[3], int axis, PetscReal level, PetscReal *x)
{
  SolPoint  point     = {0, 0, 0};
  const int direction = Intersect(p, q, axis, level, point);

  *x = point[0];
  return direction;
}

PetscBool SolSliceTriangle(SolPoint triangle[3], PetscReal z, SolPoint cut[2])
{
  PetscBool found = PETSC_FALSE;

  for (int c = 0; c < 3; c++) {
    SolPoint  point;
    const int direction = Intersect(triangle[c], triangle[(c + 1) % 3], 2, z, point);

    if (!direction) continue;
    memcpy(cut[direction > 0], point, sizeof(SolPoint));
    found = PETSC_TRUE;
  }
  return found;
}

/* One step of Sutherland and Hodgman's clipping: keeps what is above the level, or what is not. */
static int ClipSide(int n, SolPoint polygon[], int axis, PetscReal level, int above, SolPoint part[])
{
  int kept = 0;

  for (int c = 0; c < n && kept + 2 <= SOL_MOST_CORNERS; c++) {
    if ((polygon[c][axis] > level) == above) memcpy(part[kept++], polygon[c], sizeof(SolPoint));
    if (Intersect(polygon[c], polygon[c + 1 < n ? c + 1 : 0], axis, level, part[kept])) kept++;
  }
  return kept;
}

int SolClipPolygon(int n, SolPoint polygon[], int axis, PetscReal level, PetscReal slack, SolPoint part[])
{
  SolPoint upper[SOL_MOST_CORNERS];

  return ClipSide(ClipSide(n, polygon, axis, level - slack, 1, upper), upper, axis, level + slack, 0, part);
}

PetscErrorCode SolMakeRoom(size_t n, size_t item, size_t *room, void *array)
{
  char *larger;

  PetscFunctionBeginHot;
  if (n < *room) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1((2 * n + 16) * item, &larger));
  PetscCall(PetscMemcpy(larger, *(void **)array, n * item));
  PetscCall(PetscFree(*(void **)array));
  *(void **)array = larger;
  *room           = 2 * n + 16;
  PetscFunctionReturn(PETSC_SUCCESS);
}

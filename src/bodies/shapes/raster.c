/* Marks the inside of a closed surface. Each triangle notes where it crosses the rows of the lattice,
   and a sweep along each row keeps the winding number of every shell. Points that a triangle touches,
   to the precision of its coordinates, are in the solid. The cost follows the area, not the volume. */
#include "bodies/shapes/body.h"

enum { TOUCH = -1 };

/* From point i of row (j, k) on, the shell's winding number, or the count of touches, differs by `step`. */
typedef struct {
  PetscInt i, j, k;
  int      shell, step;
} Event;

typedef struct {
  const SolImage *image;
  PetscReal       slack;
  Event          *event;
  size_t          events, room;
} Raster;

/* The index of the image's first point at or beyond a coordinate. */
static PetscInt Index(const Raster *raster, int axis, PetscReal x)
{
  const SolImage *image = raster->image;

  return SolFirstAtLeast(image->lattice->x[axis], image->begin[axis], image->end[axis], x);
}

/* The indices within the slack of a polygon's extent along an axis. */
static void Range(const Raster *raster, int n, SolPoint polygon[], int axis, PetscInt *begin, PetscInt *end)
{
  PetscReal low = INFINITY, high = -INFINITY;

  for (int c = 0; c < n; c++) {
    low  = PetscMin(low, polygon[c][axis]);
    high = PetscMax(high, polygon[c][axis]);
  }
  *begin = *end = Index(raster, axis, low - raster->slack);
  while (*end < raster->image->end[axis] && raster->image->lattice->x[axis][*end] <= high + raster->slack) ++*end;
}

static PetscErrorCode AddEvent(Raster *raster, Event event)
{
  PetscFunctionBeginHot;
  PetscCall(SolMakeRoom(raster->events, sizeof(Event), &raster->room, &raster->event));
  raster->event[raster->events++] = event;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCrossings(Raster *raster, SolPoint triangle[3], PetscInt k, int shell)
{
  const PetscReal *const *x = raster->image->lattice->x;
  SolPoint                cut[2];
  PetscInt                begin, end;

  PetscFunctionBeginHot;
  if (!SolSliceTriangle(triangle, x[2][k], cut)) PetscFunctionReturn(PETSC_SUCCESS);
  Range(raster, 2, cut, 1, &begin, &end);
  for (PetscInt j = begin; j < end; j++) {
    PetscReal crossing;
    const int step = SolSegmentCrossing(cut[0], cut[1], 1, x[1][j], &crossing);

    if (step) PetscCall(AddEvent(raster, (Event){Index(raster, 0, crossing), j, k, shell, step}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Clips the triangle to a thin slab around plane k, and that to a thin tube around each row. */
static PetscErrorCode AddTouches(Raster *raster, SolPoint triangle[3], PetscInt k)
{
  const PetscReal *const *x = raster->image->lattice->x;
  SolPoint                slab[SOL_MOST_CORNERS], tube[SOL_MOST_CORNERS];
  const int               corners = SolClipPolygon(3, triangle, 2, x[2][k], raster->slack, slab);
  PetscInt                begin, end;

  PetscFunctionBeginHot;
  Range(raster, corners, slab, 1, &begin, &end);
  for (PetscInt j = begin; j < end; j++) {
    PetscInt first, beyond;

    Range(raster, SolClipPolygon(corners, slab, 1, x[1][j], raster->slack, tube), tube, 0, &first, &beyond);
    if (first == beyond) continue;
    PetscCall(AddEvent(raster, (Event){first, j, k, TOUCH, 1}));
    PetscCall(AddEvent(raster, (Event){beyond, j, k, TOUCH, -1}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points on a cap do not count as touched, since the cap of a hole that is not convex reaches outside the body. */
static PetscErrorCode AddShell(Raster *raster, SolPoint placed[], int s)
{
  const SolSurface *surface = &raster->image->body->surface;
  const SolShell   *shell   = &surface->shell[s];

  PetscFunctionBegin;
  for (int t = shell->first; t < shell->end; t++) {
    SolPoint triangle[3];
    PetscInt begin, end;

    for (int c = 0; c < 3; c++) memcpy(triangle[c], placed[surface->corner[3 * t + c]], sizeof(SolPoint));
    Range(raster, 3, triangle, 2, &begin, &end);
    for (PetscInt k = begin; k < end; k++) {
      if (!surface->sheet) PetscCall(AddCrossings(raster, triangle, k, s));
      if (t < shell->caps) PetscCall(AddTouches(raster, triangle, k));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareEvents(const void *left, const void *right)
{
  const Event   *a = left, *b = right;
  const PetscInt excess = a->k != b->k ? a->k - b->k : a->j != b->j ? a->j - b->j : a->i - b->i;

  return (excess > 0) - (excess < 0);
}

/* `depth` counts the solids around a point less the cavities. Every count is zero again at the end of a row. */
static PetscErrorCode Sweep(const Raster *raster, int winding[])
{
  const SolShell *shell = raster->image->body->surface.shell;
  int             depth = 0, touches = 0;
  PetscInt        begin = -1;

  PetscFunctionBegin;
  for (size_t e = 0; e < raster->events; e++) {
    const Event *event = &raster->event[e];
    const int    s     = event->shell;

    if (s == TOUCH) touches += event->step;
    else depth += SolShellCross(&shell[s], event->step, &winding[s]);
    if (e + 1 < raster->events && !CompareEvents(event, event + 1)) continue;
    if (raster->image->body->inverted ? depth && !touches : depth || touches) {
      if (begin < 0) begin = event->i;
    } else if (begin >= 0) {
      PetscCall(SolImageCover(raster->image, begin, event->i, event->j, event->k));
      begin = -1;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImageMarkSurface(const SolImage *image)
{
  SolBody           body    = image->body;
  const SolSurface *surface = &body->surface;
  Raster            raster  = {.image = image, .slack = image->slack};
  SolPoint         *placed;
  int              *winding;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(surface->vertices, &placed, surface->shells, &winding));
  for (int v = 0; v < surface->vertices; v++)
    for (int a = 0; a < 3; a++)
      placed[v][a] = image->center[a] + body->scale * SolDot(body->rotation[a], surface->vertex[v]);
  for (int s = 0; s < surface->shells; s++) PetscCall(AddShell(&raster, placed, s));
  if (raster.events) qsort(raster.event, raster.events, sizeof(Event), CompareEvents);
  PetscCall(Sweep(&raster, winding));
  PetscCall(PetscFree(raster.event));
  PetscCall(PetscFree2(placed, winding));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From loose triangles to a surface with an inside: weld, close, and tell cavities from solids. One that is
   too open for that is a sheet. */
#include "bodies/surfaces/surface.h"

/* Parts of the surface's size. STL files hold about seven digits. */
static const PetscReal PRECISION = 1e-6, WIDEST_CRACK = 1e-4;
/* The most that caps may add to the area. A hemisphere's adds 1/2, and a flat sheet's 1. */
static const PetscReal MOST_OPEN = 0.75;

/* Far from the origin, coordinates have fewer digits left for the shape. */
static PetscReal Precision(const SolBounds *bounds)
{
  const PetscReal size = SolBoundsSize(bounds);
  PetscReal       far  = size;

  for (int a = 0; a < 3; a++) far = fmax(far, fmax(-bounds->low[a], bounds->high[a]));
  return PRECISION * fmin(far, 10 * size);
}

/* Welds more coarsely only while the surface stays open, so that a sound one keeps its finest features. */
static PetscErrorCode WeldAndClose(SolSurface *surface, int n, const PetscReal xyz[])
{
  const PetscReal widest    = WIDEST_CRACK * SolBoundsSize(&surface->bounds);
  PetscReal       tolerance = surface->precision;
  int            *mate, unmated;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(3 * n, &surface->vertex));
  PetscCall(PetscMalloc1(3 * n, &surface->corner));
  PetscCall(PetscMalloc1(3 * n, &mate));
  for (;;) {
    PetscCall(SolSurfaceWeld(surface, n, xyz, tolerance));
    PetscCall(SolSurfaceMate(surface, mate, &unmated));
    if (!unmated || tolerance > widest / 2) break;
    tolerance = fmin(10 * tolerance, widest);
  }
  PetscCall(SolSurfaceClose(surface, mate, unmated));
  PetscCall(PetscFree(mate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the shell's crossings of the ray from x along the first axis. */
static PetscBool Contains(const SolSurface *surface, const SolShell *shell, const PetscReal x[3])
{
  int winding = 0;

  for (int t = shell->first; t < shell->end; t++) {
    SolPoint  triangle[3], cut[2];
    PetscReal crossing;

    for (int c = 0; c < 3; c++) memcpy(triangle[c], surface->vertex[surface->corner[3 * t + c]], sizeof(SolPoint));
    if (!SolSliceTriangle(triangle, x[2], cut)) continue;
    const int direction = SolSegmentCrossing(cut[0], cut[1], 1, x[1], &crossing);
    if (direction && crossing > x[0]) winding += direction;
  }
  return (PetscBool)SolShellIsInside(shell, winding);
}

/* Judged by the bounds, and by a few vertices spread over the inner shell. */
static PetscBool Encloses(const SolSurface *surface, const SolShell *outer, const SolShell *inner)
{
  const int corners = 3 * (inner->caps - inner->first), step = corners / 16 + 1;

  for (int a = 0; a < 3; a++)
    if (inner->bounds.low[a] <= outer->bounds.low[a] || inner->bounds.high[a] >= outer->bounds.high[a])
      return PETSC_FALSE;
  for (int c = 0; c < corners; c += step)
    if (!Contains(surface, outer, surface->vertex[surface->corner[3 * inner->first + c]])) return PETSC_FALSE;
  return PETSC_TRUE;
}

static int CompareSizes(const void *left, const void *right)
{
  const SolShell *a = left, *b = right;
  const PetscReal excess = SolBoundsSize(&b->bounds) - SolBoundsSize(&a->bounds);

  return excess != 0 ? (excess > 0) - (excess < 0) : a->first - b->first;
}

/* A shell inside another is of the opposite kind, a cavity in a solid or a solid in a cavity, unless both were clearly
   given facing the same way. */
static void FindCavities(SolSurface *surface)
{
  SolShell *shell  = surface->shell;
  int       facing = 0;

  for (int s = 0; s < surface->shells; s++) facing += shell[s].facing;
  if (abs(facing) == surface->shells) return;
  qsort(shell, (size_t)surface->shells, sizeof(SolShell), CompareSizes);
  for (int s = 1; s < surface->shells; s++) {
    int outer = s - 1;

    while (outer >= 0 && !Encloses(surface, &shell[outer], &shell[s])) outer--;
    if (outer >= 0) shell[s].sign = shell[s].facing * shell[outer].facing > 0 ? shell[outer].sign : -shell[outer].sign;
  }
}

/* Takes the caps off again. */
static void MakeSheet(SolSurface *surface)
{
  int kept = 0;

  for (int s = 0; s < surface->shells; s++) {
    const int first = surface->shell[s].first, n = surface->shell[s].caps - first;

    memmove(&surface->corner[3 * kept], &surface->corner[3 * first], 3 * sizeof(int) * n);
    kept += n;
  }
  surface->shell[0]  = (SolShell){.caps = kept, .end = kept, .bounds = surface->bounds};
  surface->shells    = 1;
  surface->triangles = kept;
  surface->holes     = 0;
  surface->sheet     = PETSC_TRUE;
}

PetscErrorCode SolSurfaceCreate(MPI_Comm comm, const char name[], PetscInt n, const PetscReal xyz[], PetscBool vessel,
                                SolSurface *surface)
{
  PetscFunctionBegin;
  *surface = (SolSurface){.vessel = vessel};
  PetscCheck(n >= 1 && n <= SOL_MOST_TRIANGLES, comm, PETSC_ERR_USER_INPUT,
             "%s has %" PetscInt_FMT " triangles, and a surface takes from 1 to %d", name, n, SOL_MOST_TRIANGLES);
  PetscCall(SolBoundsOfPoints(comm, name, 3, 3 * n, xyz, &surface->bounds));
  surface->precision = Precision(&surface->bounds);
  PetscCall(WeldAndClose(surface, (int)n, xyz));

  const SolSurface made    = *surface;
  const int        is_tube = vessel && made.holes >= 2 * made.shells; /* however short */

  if (made.cap_area < MOST_OPEN * made.area || is_tube) {
    for (int v = 0; vessel && v < made.vertices; v++) SolBoundsInclude(&surface->bounds, made.vertex[v]);
    FindCavities(surface);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  /* Triangles that mostly stand alone are a broken solid, which would leak if it were taken for a sheet. */
  if (made.area > 0 && (n < 4 || 2 * made.shells <= n)) {
    MakeSheet(surface);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolSurfaceDestroy(surface));
  PetscCheck(made.area > 0, comm, PETSC_ERR_USER_INPUT, "%s has no inside: none of its triangles has any area", name);
  SETERRQ(comm, PETSC_ERR_USER_INPUT,
          "%s is too open to have an inside: its %" PetscInt_FMT
          " triangles form %d loose pieces; export it as a watertight solid or a connected sheet",
          name, n, made.shells);
}

PetscErrorCode SolSurfaceDestroy(SolSurface *surface)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(surface->vertex));
  PetscCall(PetscFree(surface->corner));
  PetscCall(PetscFree(surface->shell));
  *surface = (SolSurface){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

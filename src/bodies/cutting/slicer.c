/* A plane cuts a mesh in segments, and a line crosses those. A sweep over the crossings keeps the winding number of
   every shell, and so finds the chords.
   A plane or a line that passes a vertex, to rounding, is replaced by two, one just on each side of it. What either
   finds covered counts as covered, so a point on the surface belongs to the solid. */
#include "bodies/cutting/slicer.h"

/* The fan that caps a hole which is not convex folds over itself. What it encloses there is thinner than this part of
   the mesh's size, and is no part of the body. */
static const PetscReal FOLD = 1e-2;

typedef struct SolCrossing {
  PetscReal x;
  int       triangle, step;
} SolCrossing;

/* Adds an item to the bucket of each plane or row of the stack that meets [low, high]. */
static PetscErrorCode AddToBuckets(const SolStack *stack, PetscReal low, PetscReal high, int item, SolBuckets *lists)
{
  PetscFunctionBeginHot;
  for (PetscInt i = SolFirstAtLeast(stack->x + stack->width, stack->begin, stack->end, low);
       i < stack->end && stack->x[i] <= high; i++)
    PetscCall(SolBucketsAdd(lists, i - stack->begin, item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSlicerSetUp(SolSection *section, int s)
{
  const SolSolid   *solid  = &section->line.scene->solid[s];
  SolSlicer        *slicer = &section->slicer[s];
  const SolSurface *mesh   = &solid->mesh;
  const PetscReal   slack  = solid->image.slack;

  PetscFunctionBegin;
  if (!mesh->triangles) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolBucketsCreate(section->planes.end - section->planes.begin, &slicer->planes));
  PetscCall(SolBucketsCreate(section->rows.end - section->rows.begin, &slicer->rows));
  PetscCall(PetscCalloc2(mesh->triangles, &slicer->shell, mesh->shells, &slicer->winding));
  for (int shell = 0; shell < mesh->shells; shell++) {
    for (int t = mesh->shell[shell].first; t < mesh->shell[shell].end; t++) {
      PetscReal low = INFINITY, high = -INFINITY;

      for (int c = 0; c < 3; c++) {
        const PetscReal z = mesh->vertex[mesh->corner[3 * t + c]][section->planes.axis];

        low = PetscMin(low, z), high = PetscMax(high, z);
      }
      slicer->shell[t] = shell;
      PetscCall(AddToBuckets(&section->planes, low - slack, high + slack, t, &slicer->planes));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSlicerDestroy(SolSlicer *slicer)
{
  PetscFunctionBegin;
  PetscCall(SolBucketsDestroy(&slicer->planes));
  PetscCall(SolBucketsDestroy(&slicer->rows));
  PetscCall(PetscFree(slicer->segment));
  PetscCall(PetscFree(slicer->crossing));
  PetscCall(PetscFree2(slicer->shell, slicer->winding));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far a replacement plane or line lies from the true one: half the slack to either side, or 0 if there is only
   one. */
static PetscReal Shift(const SolSolid *solid, int side, int sides)
{
  return sides == 1 ? 0 : (side - 0.5) * solid->image.slack;
}

static PetscErrorCode CutTriangle(const SolSection *section, const SolSolid *solid, int t, int side, SolSlicer *slicer)
{
  const int       axis[3] = {section->line.along, section->rows.axis, section->planes.axis};
  const PetscReal slack   = solid->image.slack;
  SolPoint        triangle[3], cut[2];

  PetscFunctionBeginHot;
  for (int c = 0; c < 3; c++)
    for (int a = 0; a < 3; a++) triangle[c][a] = solid->mesh.vertex[solid->mesh.corner[3 * t + c]][axis[a]];
  if (!SolSliceTriangle(triangle, section->line.x[axis[2]] + Shift(solid, side, slicer->sides), cut))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddToBuckets(&section->rows, PetscMin(cut[0][1], cut[1][1]) - slack, PetscMax(cut[0][1], cut[1][1]) + slack,
                         (int)slicer->segments, &slicer->rows));
  PetscCall(SolMakeRoom(slicer->segments, sizeof(SolSegment), &slicer->room, &slicer->segment));
  slicer->segment[slicer->segments++] = (SolSegment){{cut[0][0], cut[1][0]}, {cut[0][1], cut[1][1]}, t, side};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSlicerCut(SolSection *section, int s, PetscInt plane)
{
  const SolSolid   *solid  = &section->line.scene->solid[s];
  SolSlicer        *slicer = &section->slicer[s];
  const SolBuckets *planes = &slicer->planes;
  const int         normal = section->planes.axis;

  PetscFunctionBegin;
  slicer->segments = 0;
  SolBucketsEmpty(&slicer->rows);
  if (solid->mesh.sheet && !section->line.obstacles) PetscFunctionReturn(PETSC_SUCCESS); /* it covers no area */
  SolForBucket (planes, plane - section->planes.begin, e) {
    const int *corner = &solid->mesh.corner[3 * planes->entry[e].item];

    for (int c = 0; c < 3; c++)
      if (fabs(solid->mesh.vertex[corner[c]][normal] - section->line.x[normal]) < solid->image.slack / 2)
        slicer->sides = 2;
  }
  SolForBucket (planes, plane - section->planes.begin, e)
    for (int side = 0; side < slicer->sides; side++)
      PetscCall(CutTriangle(section, solid, planes->entry[e].item, side, slicer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the crossings in order. An end at the level counts as below it, and a segment gives the same bits in either
   direction. */
static PetscErrorCode FindCrossings(const SolSection *section, SolSlicer *slicer, PetscInt row, int side, PetscReal y)
{
  PetscFunctionBeginHot;
  slicer->crossings = 0;
  SolForBucket (&slicer->rows, row - section->rows.begin, e) {
    const SolSegment *s    = &slicer->segment[slicer->rows.entry[e].item];
    const int         step = (s->y[1] > y) - (s->y[0] > y), low = step < 0;

    if (!step || s->side != side) continue;
    const PetscReal x  = s->x[low] + (y - s->y[low]) / (s->y[!low] - s->y[low]) * (s->x[!low] - s->x[low]);
    size_t          at = slicer->crossings++;

    if (at == slicer->crossing_room)
      PetscCall(SolMakeRoom(at, sizeof(SolCrossing), &slicer->crossing_room, &slicer->crossing));
    for (; at && slicer->crossing[at - 1].x > x; at--) slicer->crossing[at] = slicer->crossing[at - 1];
    slicer->crossing[at] = (SolCrossing){x, s->triangle, step};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The apex of the cap that a triangle belongs to, or -1. */
static int Apex(const SolSurface *mesh, const SolSlicer *slicer, int t)
{
  return t < mesh->shell[slicer->shell[t]].caps ? -1 : mesh->corner[3 * t + 2];
}

static PetscErrorCode AddChord(SolSection *section, int s, const SolCrossing *from, const SolCrossing *to)
{
  const SolSolid   *solid = &section->line.scene->solid[s];
  const SolSurface *mesh  = &solid->mesh;
  const int         apex  = Apex(mesh, &section->slicer[s], from->triangle);
  SolChord          chord = {.end = {from->x, to->x}, .solid = s};

  PetscFunctionBeginHot;
  if (apex >= 0 && apex == Apex(mesh, &section->slicer[s], to->triangle) &&
      to->x - from->x < FOLD * solid->image.body->scale * SolBoundsSize(&mesh->bounds))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int end = 0; end < 2 && section->line.obstacles; end++) {
    const int *corner = &mesh->corner[3 * (end ? to : from)->triangle];
    SolPoint   normal;

    SolTriangleNormal(mesh->vertex[corner[0]], mesh->vertex[corner[1]], mesh->vertex[corner[2]], normal);
    SolChordSetNormal(&section->line, end, normal, &chord);
    chord.end[end] += (end - 0.5) * SolImageGrowth(&solid->image);
  }
  PetscCall(SolChordsPaint(&section->line.chords, chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each crossing of a sheet is a chord of its own. */
static PetscErrorCode Sweep(SolSection *section, int s)
{
  const SolSurface  *mesh   = &section->line.scene->solid[s].mesh;
  const SolSlicer   *slicer = &section->slicer[s];
  const SolCrossing *from   = NULL;
  int                depth  = 0;

  PetscFunctionBeginHot;
  for (size_t c = 0; c < slicer->crossings; c++) {
    const SolCrossing *at    = &slicer->crossing[c];
    const int          shell = slicer->shell[at->triangle];

    if (!depth) from = at;
    depth += SolShellCross(&mesh->shell[shell], at->step, &slicer->winding[shell]);
    if (!depth && (at > from || mesh->sheet)) PetscCall(AddChord(section, s, from, at));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A line that is a quadrature point within a row of tiles is not doubled, since a single line covers no area. */
PetscErrorCode SolSlicerFindChords(SolSection *section, int s, PetscInt row, PetscReal y, int which, int *lines)
{
  const SolSolid *solid    = &section->line.scene->solid[s];
  SolSlicer      *slicer   = &section->slicer[s];
  int             in_plane = 1;

  PetscFunctionBeginHot;
  if (slicer->rows.head[row - section->rows.begin] < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!section->rows.width) {
    SolForBucket (&slicer->rows, row - section->rows.begin, e) {
      const PetscReal *ends = slicer->segment[slicer->rows.entry[e].item].y;

      if (PetscMin(fabs(ends[0] - y), fabs(ends[1] - y)) < solid->image.slack / 2) in_plane = 2;
    }
  }
  *lines = PetscMax(*lines, slicer->sides * in_plane);
  PetscCall(FindCrossings(section, slicer, row, which / in_plane % slicer->sides,
                          y + Shift(solid, which % in_plane, in_plane)));
  PetscCall(Sweep(section, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

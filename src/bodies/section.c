/* A plane cuts a mesh in segments, and a line crosses those: a sweep over the crossings keeps the winding number of
   every shell. A plane or a line that passes a vertex, to rounding, is replaced by one on each side of it, and takes
   what either covers. So whatever lies in the surface is inside. */
#include "bodies/section.h"

/* The fan that caps a hole which is not convex folds over itself. What it encloses there is thinner than this part of
   the mesh's size, and is no part of the body. */
static const PetscReal FOLD = 1e-2;

typedef struct {
  PetscReal x[2], y[2]; /* along and across the lines */
  int       triangle, side;
} Segment;

struct SolCrossing {
  PetscReal x;
  int       triangle, step;
};

struct SolSlicer {
  SolBuckets planes, rows; /* of triangles, and of segments */
  Segment   *segment;
  size_t     segments, room;
  int       *shell, *winding; /* per triangle, and per shell */
  int        sides;           /* of the present plane; 0 if it misses the solid */
};

static PetscErrorCode Stack(const SolStack *stack, PetscReal low, PetscReal high, int item, SolBuckets *lists)
{
  PetscFunctionBeginHot;
  for (PetscInt i = SolFirstAtLeast(stack->x + stack->width, stack->begin, stack->end, low);
       i < stack->end && stack->x[i] <= high; i++)
    PetscCall(SolBucketsAdd(lists, i - stack->begin, item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSlicer(const SolSection *section, const SolSolid *solid, SolSlicer *slicer)
{
  const SolSurface *mesh  = &solid->mesh;
  const PetscReal   slack = solid->image.slack;

  PetscFunctionBegin;
  if (!mesh->triangles) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolBucketsCreate(section->planes.end - section->planes.begin, &slicer->planes));
  PetscCall(SolBucketsCreate(section->rows.end - section->rows.begin, &slicer->rows));
  PetscCall(PetscCalloc2(mesh->triangles, &slicer->shell, mesh->shells, &slicer->winding));
  for (int s = 0; s < mesh->shells; s++) {
    for (int t = mesh->shell[s].first; t < mesh->shell[s].end; t++) {
      PetscReal low = INFINITY, high = -INFINITY;

      for (int c = 0; c < 3; c++) {
        const PetscReal z = mesh->vertex[mesh->corner[3 * t + c]][section->planes.axis];

        low = PetscMin(low, z), high = PetscMax(high, z);
      }
      slicer->shell[t] = s;
      PetscCall(Stack(&section->planes, low - slack, high + slack, t, &slicer->planes));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionSetUp(SolSection *section)
{
  const SolScene *scene = section->line.scene;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(scene->solids, &section->slicer));
  for (size_t s = 0; s < scene->solids; s++) PetscCall(SetUpSlicer(section, &scene->solid[s], &section->slicer[s]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionDestroy(SolSection *section)
{
  PetscFunctionBegin;
  for (size_t s = 0; section->slicer && s < section->line.scene->solids; s++) {
    SolSlicer *slicer = &section->slicer[s];

    PetscCall(SolBucketsDestroy(&slicer->planes));
    PetscCall(SolBucketsDestroy(&slicer->rows));
    PetscCall(PetscFree(slicer->segment));
    PetscCall(PetscFree2(slicer->shell, slicer->winding));
  }
  PetscCall(PetscFree(section->slicer));
  PetscCall(PetscFree(section->crossing));
  PetscCall(PetscFree(section->kink));
  PetscCall(PetscFree(section->line.chords.chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shift of one of the two planes or lines that stand for one, or of the only one. */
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
  if (!SolCutTriangle(triangle, section->line.x[axis[2]] + Shift(solid, side, slicer->sides), cut))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Stack(&section->rows, PetscMin(cut[0][1], cut[1][1]) - slack, PetscMax(cut[0][1], cut[1][1]) + slack,
                  (int)slicer->segments, &slicer->rows));
  PetscCall(SolMakeRoom(slicer->segments, sizeof(Segment), &slicer->room, &slicer->segment));
  slicer->segment[slicer->segments++] = (Segment){{cut[0][0], cut[1][0]}, {cut[0][1], cut[1][1]}, t, side};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionSetPlane(SolSection *section, PetscInt plane)
{
  const int       normal = section->planes.axis;
  const PetscReal z = section->line.x[normal] = section->planes.x[plane];

  PetscFunctionBegin;
  for (size_t s = 0; s < section->line.scene->solids; s++) {
    const SolSolid   *solid  = &section->line.scene->solid[s];
    SolSlicer        *slicer = &section->slicer[s];
    const SolBuckets *planes = &slicer->planes;

    slicer->segments = 0;
    slicer->sides    = z >= solid->image.bounds.low[normal] && z <= solid->image.bounds.high[normal];
    if (!slicer->sides || !solid->mesh.triangles) continue;
    SolBucketsEmpty(&slicer->rows);
    SolForBucket (planes, plane - section->planes.begin, e)
      for (int c = 0; c < 3; c++)
        if (fabs(solid->mesh.vertex[solid->mesh.corner[3 * planes->entry[e].item + c]][normal] - z) <
            solid->image.slack / 2)
          slicer->sides = 2;
    SolForBucket (planes, plane - section->planes.begin, e)
      for (int side = 0; side < slicer->sides; side++)
        PetscCall(CutTriangle(section, solid, planes->entry[e].item, side, slicer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the crossings in order. An end at the level counts as below it, and a segment gives the same bits in either
   direction. */
static PetscErrorCode Cross(SolSection *section, const SolSlicer *slicer, PetscInt row, int side, PetscReal y)
{
  PetscFunctionBeginHot;
  section->crossings = 0;
  SolForBucket (&slicer->rows, row - section->rows.begin, e) {
    const Segment *s    = &slicer->segment[slicer->rows.entry[e].item];
    const int      step = (s->y[1] > y) - (s->y[0] > y), low = step < 0;

    if (!step || s->side != side) continue;
    const PetscReal x  = s->x[low] + (y - s->y[low]) / (s->y[!low] - s->y[low]) * (s->x[!low] - s->x[low]);
    size_t          at = section->crossings++;

    if (at == section->crossing_room)
      PetscCall(SolMakeRoom(at, sizeof(SolCrossing), &section->crossing_room, &section->crossing));
    for (; at && section->crossing[at - 1].x > x; at--) section->crossing[at] = section->crossing[at - 1];
    section->crossing[at] = (SolCrossing){x, s->triangle, step};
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
    chord.end[end] += Shift(solid, end, 2);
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
  for (size_t c = 0; c < section->crossings; c++) {
    const SolCrossing *at    = &section->crossing[c];
    const int          shell = slicer->shell[at->triangle];

    if (!depth) from = at;
    depth += SolShellCross(&mesh->shell[shell], at->step, &slicer->winding[shell]);
    if (!depth && (at > from || mesh->sheet)) PetscCall(AddChord(section, s, from, at));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A line that only samples a wider row stays single. */
static PetscErrorCode MeetMesh(SolSection *section, int s, PetscInt row, PetscReal y)
{
  const SolSolid  *solid  = &section->line.scene->solid[s];
  const SolSlicer *slicer = &section->slicer[s];
  int              lines  = 1;

  PetscFunctionBeginHot;
  if (slicer->rows.head[row - section->rows.begin] < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!section->rows.width) {
    SolForBucket (&slicer->rows, row - section->rows.begin, e) {
      const PetscReal *ends = slicer->segment[slicer->rows.entry[e].item].y;

      if (PetscMin(fabs(ends[0] - y), fabs(ends[1] - y)) < solid->image.slack / 2) lines = 2;
    }
  }
  for (int side = 0; side < slicer->sides; side++) {
    for (int line = 0; line < lines; line++) {
      PetscCall(Cross(section, slicer, row, side, y + Shift(solid, line, lines)));
      PetscCall(Sweep(section, s));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Paints what is not a mesh. */
static PetscErrorCode MeetCurves(SolLine *line, int s)
{
  const SolSolid *solid = &line->scene->solid[s];

  PetscFunctionBeginHot;
  if (!solid->mesh.triangles && solid->image.body->shape != SOL_SHAPE_FUNCTION) PetscCall(SolLineMeetQuadric(line, s));
  if (SolIsTraced(solid->image.body)) PetscCall(SolLineTrace(line, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionMeet(SolSection *section, PetscInt row, PetscReal y)
{
  SolLine  *line   = &section->line;
  const int across = section->rows.axis;

  PetscFunctionBeginHot;
  line->chords.n  = 0;
  line->x[across] = y;
  for (int s = 0; s < (int)line->scene->solids; s++) {
    const SolSolid *solid = &line->scene->solid[s];

    if (!section->slicer[s].sides || y < solid->image.bounds.low[across] || y > solid->image.bounds.high[across])
      continue;
    if (solid->mesh.triangles) PetscCall(MeetMesh(section, s, row, y));
    PetscCall(MeetCurves(line, s));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddKink(SolSection *section, PetscReal y)
{
  const SolStack *rows = &section->rows;

  PetscFunctionBeginHot;
  if (!(y > rows->x[rows->begin] && y < rows->x[rows->end])) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolMakeRoom(section->kinks, sizeof(PetscReal), &section->kink_room, &section->kink));
  section->kink[section->kinks++] = y;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KinksOfSegment(SolSection *section, const Segment *s, const SolLevels *posts)
{
  const PetscReal low = PetscMin(s->x[0], s->x[1]), high = PetscMax(s->x[0], s->x[1]);

  PetscFunctionBeginHot;
  PetscCall(AddKink(section, s->y[0]));
  for (PetscInt i = SolFirstAtLeast(posts->x, 0, posts->n, low); i < posts->n && posts->x[i] < high; i++)
    PetscCall(AddKink(section, s->y[0] + (posts->x[i] - s->x[0]) / (s->x[1] - s->x[0]) * (s->y[1] - s->y[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The posts are lines of the plane too, which borrow the section's. */
static PetscErrorCode KinksOfCurves(SolSection *section, int s, const SolLevels *posts, SolLine *post)
{
  const SolImage *image = &post->scene->solid[s].image;
  const int       along = section->line.along;
  PetscInt        begin = 0, end = posts->n;
  PetscReal       ends[2];

  PetscFunctionBegin;
  post->x[section->planes.axis] = section->line.x[section->planes.axis];
  SolNarrow(posts->x, image->bounds.low[along], image->bounds.high[along], 0, &begin, &end);
  for (PetscInt i = begin; i < end; i++) {
    post->chords.n = 0;
    post->x[along] = posts->x[i];
    PetscCall(MeetCurves(post, s));
    for (size_t e = 0; e < 2 * post->chords.n; e++) PetscCall(AddKink(section, post->chords.chord[e / 2].end[e % 2]));
  }
  section->line.x[post->along] = image->center[post->along];
  if (!SolIsTraced(image->body) && SolLineGrazeQuadric(&section->line, s, post->along, ends))
    for (int e = 0; e < 2; e++) PetscCall(AddKink(section, ends[e]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionFindKinks(SolSection *section, const SolLevels *posts)
{
  const SolScene *scene = section->line.scene;
  SolLine         post  = {.scene = scene, .along = section->rows.axis};
  PetscErrorCode  error = PETSC_SUCCESS;

  PetscFunctionBegin;
  section->kinks = 0;
  for (int s = 0; s < (int)scene->solids && !error; s++) {
    const SolSlicer *slicer = &section->slicer[s];

    if (!slicer->sides) continue;
    if (!scene->solid[s].mesh.triangles || SolIsTraced(scene->solid[s].image.body))
      error = KinksOfCurves(section, s, posts, &post);
    else if (!scene->solid[s].mesh.sheet)
      for (size_t e = 0; e < slicer->segments; e++) PetscCall(KinksOfSegment(section, &slicer->segment[e], posts));
  }
  PetscCall(PetscFree(post.chords.chord));
  PetscCall(error);
  if (section->kinks) PetscCall(PetscSortReal((PetscInt)section->kinks, section->kink));
  PetscFunctionReturn(PETSC_SUCCESS);
}

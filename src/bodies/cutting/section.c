/* The chords of all solids on a line, and the levels at which they change abruptly from line to line. */
#include "bodies/cutting/slicer.h"

PetscErrorCode SolSectionSetUp(SolSection *section)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc1(section->line.scene->solids, &section->slicer));
  for (int s = 0; s < (int)section->line.scene->solids; s++) PetscCall(SolSlicerSetUp(section, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionDestroy(SolSection *section)
{
  PetscFunctionBegin;
  for (size_t s = 0; section->slicer && s < section->line.scene->solids; s++)
    PetscCall(SolSlicerDestroy(&section->slicer[s]));
  PetscCall(PetscFree(section->slicer));
  PetscCall(PetscFree(section->kink));
  PetscCall(PetscFree(section->inside.chord));
  PetscCall(PetscFree(section->line.chords.chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionSetPlane(SolSection *section, PetscInt plane)
{
  const int       normal = section->planes.axis;
  const PetscReal z = section->line.x[normal] = section->planes.x[plane];

  PetscFunctionBegin;
  for (int s = 0; s < (int)section->line.scene->solids; s++) {
    const SolSolid *solid = &section->line.scene->solid[s];

    section->slicer[s].sides = z >= solid->image.bounds.low[normal] && z <= solid->image.bounds.high[normal];
    if (section->slicer[s].sides && solid->mesh.triangles) PetscCall(SolSlicerCut(section, s, plane));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Paints what is not a mesh. */
static PetscErrorCode MeetCurves(SolScanLine *line, int s)
{
  const SolSolid *solid = &line->scene->solid[s];

  PetscFunctionBeginHot;
  if (!solid->mesh.triangles && solid->image.body->shape != SOL_SHAPE_FUNCTION)
    PetscCall(SolScanLineIntersectQuadric(line, s));
  if (SolIsTraced(solid->image.body)) PetscCall(SolScanLineTrace(line, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `which` and `lines` are as in SolSlicerFindChords(). */
static PetscErrorCode MeetShape(SolSection *section, int s, PetscInt row, int which, int *lines)
{
  const SolSolid *solid  = &section->line.scene->solid[s];
  const int       across = section->rows.axis;
  const PetscReal y      = section->line.x[across];

  PetscFunctionBeginHot;
  if (!section->slicer[s].sides || y < solid->image.bounds.low[across] || y > solid->image.bounds.high[across])
    PetscFunctionReturn(PETSC_SUCCESS);
  if (solid->mesh.triangles) PetscCall(SolSlicerFindChords(section, s, row, y, which, lines));
  if (!solid->mesh.triangles || which + 1 >= *lines) PetscCall(MeetCurves(&section->line, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Paints the gaps between the chords of an inverted body's images. */
static PetscErrorCode MeetOutside(SolSection *section, int s, PetscInt row, int which, int *lines)
{
  SolScanLine     *line   = &section->line;
  const SolSolid  *solid  = line->scene->solid;
  const PetscReal *ends   = line->scene->ends[line->along];
  const SolChords  others = line->chords;
  SolChord         gap    = {.end = {2 * ends[0] - ends[1]}, .solid = s};
  PetscErrorCode   error  = PETSC_SUCCESS;

  PetscFunctionBeginHot;
  line->chords   = section->inside;
  line->chords.n = 0;
  for (int image = s - 1; !error && image >= 0 && solid[image].body == solid[s].body; image--)
    error = MeetShape(section, image, row, which, lines);
  section->inside = line->chords;
  line->chords    = others;
  PetscCall(error);
  for (size_t c = 0; c <= section->inside.n; c++) {
    const SolChord fluid =
        c < section->inside.n ? section->inside.chord[c] : (SolChord){.end = {2 * ends[1] - ends[0]}};

    gap.end[1] = fluid.end[0];
    for (int a = 0; a < 3; a++) gap.normal[1][a] = -fluid.normal[0][a];
    if (gap.end[0] < gap.end[1]) PetscCall(SolChordsPaint(&line->chords, gap));
    gap.end[0] = fluid.end[1];
    for (int a = 0; a < 3; a++) gap.normal[0][a] = -fluid.normal[1][a];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionFindChords(SolSection *section, PetscInt row, PetscReal y)
{
  SolScanLine *line = &section->line;

  PetscFunctionBeginHot;
  line->chords.n              = 0;
  line->x[section->rows.axis] = y;
  for (int s = 0; s < (int)line->scene->solids; s++) {
    const SolSolid *solid = &line->scene->solid[s];

    for (int which = 0, lines = 1; which < lines; which++) {
      if (solid->outside) PetscCall(MeetOutside(section, s, row, which, &lines));
      else if (!solid->image.body->inverted) PetscCall(MeetShape(section, s, row, which, &lines));
    }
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

static PetscErrorCode KinksOfSegment(SolSection *section, const SolSegment *s, const SolPositions *posts)
{
  const PetscReal low = PetscMin(s->x[0], s->x[1]), high = PetscMax(s->x[0], s->x[1]);

  PetscFunctionBeginHot;
  PetscCall(AddKink(section, s->y[0]));
  for (PetscInt i = SolFirstAtLeast(posts->x, 0, posts->n, low); i < posts->n && posts->x[i] < high; i++)
    PetscCall(AddKink(section, s->y[0] + (posts->x[i] - s->x[0]) / (s->x[1] - s->x[0]) * (s->y[1] - s->y[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The posts are lines of the plane too, along its other axis. */
static PetscErrorCode KinksOfCurves(SolSection *section, int s, const SolPositions *posts, SolScanLine *post)
{
  const SolImage *image = &post->scene->solid[s].image;
  const int       along = section->line.along;
  PetscInt        begin = 0, end = posts->n;
  PetscReal       ends[2];

  PetscFunctionBegin;
  post->x[section->planes.axis] = section->line.x[section->planes.axis];
  SolNarrowRange(posts->x, image->bounds.low[along], image->bounds.high[along], 0, &begin, &end);
  for (PetscInt i = begin; i < end; i++) {
    post->chords.n = 0;
    post->x[along] = posts->x[i];
    PetscCall(MeetCurves(post, s));
    for (size_t e = 0; e < 2 * post->chords.n; e++) PetscCall(AddKink(section, post->chords.chord[e / 2].end[e % 2]));
  }
  section->line.x[post->along] = image->center[post->along];
  if (!SolIsTraced(image->body) && SolScanLineFindTangents(&section->line, s, post->along, ends))
    for (int e = 0; e < 2; e++) PetscCall(AddKink(section, ends[e]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionFindKinks(SolSection *section, const SolPositions *posts)
{
  const SolScene *scene = section->line.scene;
  SolScanLine     post  = {.scene = scene, .along = section->rows.axis};
  PetscErrorCode  error = PETSC_SUCCESS;

  PetscFunctionBegin;
  section->kinks = 0;
  for (int s = 0; s < (int)scene->solids && !error; s++) {
    const SolSlicer *slicer = &section->slicer[s];

    if (!slicer->sides || scene->solid[s].outside) continue;
    if (!scene->solid[s].mesh.triangles || SolIsTraced(scene->solid[s].image.body))
      error = KinksOfCurves(section, s, posts, &post);
    else
      for (size_t e = 0; e < slicer->segments; e++) PetscCall(KinksOfSegment(section, &slicer->segment[e], posts));
  }
  PetscCall(PetscFree(post.chords.chord));
  PetscCall(error);
  if (section->kinks) PetscCall(PetscSortReal((PetscInt)section->kinks, section->kink));
  PetscFunctionReturn(PETSC_SUCCESS);
}

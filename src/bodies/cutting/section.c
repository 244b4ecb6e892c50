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
static PetscErrorCode PaintCurved(SolScanLine *line, int s)
{
  const SolSolid *solid = &line->scene->solid[s];

  PetscFunctionBeginHot;
  if (!solid->mesh.triangles && solid->image.body->shape != SOL_SHAPE_FUNCTION)
    PetscCall(SolScanLineIntersectQuadric(line, s));
  if (SolIsTraced(solid->image.body)) PetscCall(SolScanLineTrace(line, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `which` and `lines` are as in SolSlicerFindChords(). */
static PetscErrorCode PaintShape(SolSection *section, int s, PetscInt row, int which, int *lines)
{
  const SolSolid *solid  = &section->line.scene->solid[s];
  const int       across = section->rows.axis;
  const PetscReal y      = section->line.x[across];

  PetscFunctionBeginHot;
  if (!section->slicer[s].sides || y < solid->image.bounds.low[across] || y > solid->image.bounds.high[across])
    PetscFunctionReturn(PETSC_SUCCESS);
  if (solid->mesh.triangles) PetscCall(SolSlicerFindChords(section, s, row, y, which, lines));
  if (!solid->mesh.triangles || which + 1 >= *lines) PetscCall(PaintCurved(&section->line, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Paints the gaps between the chords of an inverted body's images. */
static PetscErrorCode PaintOutside(SolSection *section, int s, PetscInt row, int which, int *lines)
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
    error = PaintShape(section, image, row, which, lines);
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
      if (solid->outside) PetscCall(PaintOutside(section, s, row, which, &lines));
      else if (!solid->image.body->inverted) PetscCall(PaintShape(section, s, row, which, &lines));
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

static PetscErrorCode KinksOfSegment(SolSection *section, const SolSegment *s, const SolPositions *tile_edges)
{
  const PetscReal low = PetscMin(s->x[0], s->x[1]), high = PetscMax(s->x[0], s->x[1]);

  PetscFunctionBeginHot;
  PetscCall(AddKink(section, s->y[0]));
  for (PetscInt i = SolFirstAtLeast(tile_edges->x, 0, tile_edges->n, low); i < tile_edges->n && tile_edges->x[i] < high;
       i++)
    PetscCall(AddKink(section, s->y[0] + (tile_edges->x[i] - s->x[0]) / (s->x[1] - s->x[0]) * (s->y[1] - s->y[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A curved outline crosses a tile edge at the ends of that edge's own chords. `edge_line` finds them, along the plane's
   other axis. */
static PetscErrorCode KinksOfCurves(SolSection *section, int s, const SolPositions *tile_edges, SolScanLine *edge_line)
{
  const SolImage *image = &edge_line->scene->solid[s].image;
  const int       along = section->line.along;
  PetscInt        begin = 0, end = tile_edges->n;
  PetscReal       ends[2];

  PetscFunctionBegin;
  edge_line->x[section->planes.axis] = section->line.x[section->planes.axis];
  SolNarrowRange(tile_edges->x, image->bounds.low[along], image->bounds.high[along], 0, &begin, &end);
  for (PetscInt i = begin; i < end; i++) {
    edge_line->chords.n = 0;
    edge_line->x[along] = tile_edges->x[i];
    PetscCall(PaintCurved(edge_line, s));
    for (size_t e = 0; e < 2 * edge_line->chords.n; e++)
      PetscCall(AddKink(section, edge_line->chords.chord[e / 2].end[e % 2]));
  }
  section->line.x[edge_line->along] = image->center[edge_line->along];
  if (!SolIsTraced(image->body) && SolScanLineFindTangents(&section->line, s, edge_line->along, ends))
    for (int e = 0; e < 2; e++) PetscCall(AddKink(section, ends[e]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSectionFindKinks(SolSection *section, const SolPositions *tile_edges)
{
  const SolScene *scene     = section->line.scene;
  SolScanLine     edge_line = {.scene = scene, .along = section->rows.axis};
  PetscErrorCode  error     = PETSC_SUCCESS;

  PetscFunctionBegin;
  section->kinks = 0;
  for (int s = 0; s < (int)scene->solids && !error; s++) {
    const SolSlicer *slicer = &section->slicer[s];

    if (!slicer->sides || scene->solid[s].outside) continue;
    if (!scene->solid[s].mesh.triangles || SolIsTraced(scene->solid[s].image.body))
      error = KinksOfCurves(section, s, tile_edges, &edge_line);
    else
      for (size_t e = 0; e < slicer->segments; e++) PetscCall(KinksOfSegment(section, &slicer->segment[e], tile_edges));
  }
  PetscCall(PetscFree(edge_line.chords.chord));
  PetscCall(error);
  if (section->kinks) PetscCall(PetscSortReal((PetscInt)section->kinks, section->kink));
  PetscFunctionReturn(PETSC_SUCCESS);
}

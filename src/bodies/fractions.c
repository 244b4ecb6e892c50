/* The covered part of each face, and the bodies' flux through it.

   The cell edges tile each plane of faces; a face is one tile, or on nodes two by two. A row of tiles is swept by
   lines, whose chords are exact. Between two kinks of the outline, Simpson's rule across the lines is exact for flat
   sides, and for curved ones the interval is halved until they look flat. In 2D a row is a single line. */
#include "bodies/section.h"

/* A side is flat if its second difference, times the interval, is this part of a tile. The error is at most a twelfth
   of that. */
static const PetscReal FLAT = 1e-3;
/* Kinks closer than this part of a row are one, and lines keep twice as far from them. */
static const PetscReal CLOSE = 1e-9;
enum { DEEPEST = 20 };

/* While a row is swept, a chord's whole tiles enter as a rise at the first and a fall after the last: in the height
   covered, and in the flux per length a + b x. */
typedef struct {
  PetscReal area, flux, height, a, b;
} Tile;

typedef struct {
  Tile    *tile;
  PetscInt begin, end; /* of the tiles that are not zero */
} Row;

typedef struct {
  SolChords chords;
  PetscReal level, y, weight; /* y is the level, or just beside it at a kink */
  PetscReal sum[2];           /* of where the chords begin, and end */
} Sample;

typedef struct {
  SolSection        section;
  const SolLevels  *posts; /* the tiles' edges along the lines */
  const SolLattice *lattice;
  Row               row[2];
  Sample            sample[DEEPEST + 2];
  size_t            kink;   /* the next one */
  unsigned char    *marked; /* per value of the plane, whether it is in a span */
  PetscInt (*marks)[2];     /* per row, a range that holds those */
  SolCuts *cuts;
  int     *touched;
} Cutter;

static PetscErrorCode Take(Cutter *cutter, PetscInt row, PetscReal level, PetscReal shift, Sample *sample)
{
  SolChords      *found = &cutter->section.line.chords;
  const SolChords spare = sample->chords;
  const PetscReal low = cutter->posts->x[0], high = cutter->posts->x[cutter->posts->n - 1];

  PetscFunctionBeginHot;
  PetscCall(SolSectionMeet(&cutter->section, row, level + shift));
  *sample = (Sample){*found, level, level + shift, 0, {0, 0}};
  *found  = spare;
  for (SolChord *chord = sample->chords.chord; chord && chord < sample->chords.chord + sample->chords.n; chord++) {
    for (int end = 0; end < 2; end++) {
      chord->end[end] = PetscClipInterval(chord->end[end], low, high);
      sample->sum[end] += chord->end[end] - low;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Deposit(Cutter *cutter, const Sample *sample, PetscReal weight, Row *row)
{
  SolLine         *line   = &cutter->section.line;
  const PetscReal *post   = cutter->posts->x;
  const int        normal = cutter->section.planes.axis, across = cutter->section.rows.axis;

  line->x[across] = sample->y;
  for (size_t c = 0; c < sample->chords.n; c++) {
    const SolChord *chord = &sample->chords.chord[c];
    const SolSolid *solid = &line->scene->solid[chord->solid];

    if (chord->end[0] >= chord->end[1]) continue;
    const PetscReal a = SolImageVelocity(&solid->image, normal, line->x);
    const PetscReal b = (across == (normal + 1) % 3 ? 1 : -1) * solid->image.body->spin[across];

    for (int end = 0; end < 2; end++) {
      const PetscInt  i = SolFirstAtLeast(post + 1, 0, cutter->posts->n - 2, chord->end[end]);
      const PetscReal w = end ? -weight : weight, rest = w * (post[i + 1] - chord->end[end]);
      Tile           *tile = &row->tile[i];

      tile->area += rest;
      tile->flux += rest * (a + b * (post[i + 1] + chord->end[end]) / 2);
      tile[1].height += w;
      tile[1].a += w * a;
      tile[1].b += w * b;
      row->begin = PetscMin(row->begin, i);
      row->end   = PetscMax(row->end, i + 1);
    }
    cutter->touched[solid->body] = 1;
  }
}

/* Sweeps row j from one kink to the next. The samples ahead of the left one wait on a stack. */
static PetscErrorCode Integrate(Cutter *cutter, PetscInt j, PetscReal from, PetscReal to, Row *row)
{
  const PetscReal *y = cutter->section.rows.x, height = y[j + 1] - y[j];
  const PetscReal  inset = PetscMin(2 * CLOSE * height, (to - from) / 4),
                  flat   = FLAT * height * cutter->section.line.scene->step;
  Sample *left = cutter->sample, *right = left + 1;

  PetscFunctionBeginHot;
  PetscCall(Take(cutter, j, from, inset, left));
  PetscCall(Take(cutter, j, to, -inset, right));
  while (right > left) {
    const PetscReal width  = right->level - left->level;
    Sample         *middle = right + 1, passed;
    PetscReal       bend   = 0;

    PetscCall(Take(cutter, j, left->level + width / 2, 0, middle));
    for (int end = 0; end < 2; end++) bend += fabs(left->sum[end] - 2 * middle->sum[end] + right->sum[end]);
    if (bend * width > flat && right < left + DEEPEST) {
      right++;
      continue;
    }
    Deposit(cutter, left, left->weight + width / 6, row);
    Deposit(cutter, middle, 4 * width / 6, row);
    passed       = *left;
    *left        = *right;
    *right--     = passed;
    left->weight = width / 6;
  }
  Deposit(cutter, left, left->weight, row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepRow(Cutter *cutter, PetscInt j, Row *row)
{
  const SolSection *section = &cutter->section;
  const PetscReal  *y = section->rows.x, *post = cutter->posts->x;
  Tile              sum = {0};

  PetscFunctionBegin;
  if (row->begin < row->end) PetscCall(PetscArrayzero(row->tile + row->begin, row->end + 1 - row->begin));
  *row = (Row){row->tile, cutter->posts->n, 0};
  if (j < section->rows.begin || j >= section->rows.end) PetscFunctionReturn(PETSC_SUCCESS);
  if (!section->rows.width) {
    PetscCall(Take(cutter, j, y[j], 0, cutter->sample));
    Deposit(cutter, cutter->sample, 1, row);
  }
  for (PetscReal from = y[j], to; from < y[j + section->rows.width]; from = to) {
    const PetscReal close = CLOSE * (y[j + 1] - y[j]);

    while (cutter->kink < section->kinks && section->kink[cutter->kink] <= from + close) cutter->kink++;
    to = cutter->kink < section->kinks && section->kink[cutter->kink] < y[j + 1] - close ? section->kink[cutter->kink]
                                                                                         : y[j + 1];
    PetscCall(Integrate(cutter, j, from, to, row));
  }
  for (PetscInt i = row->begin; i < row->end; i++) {
    Tile *tile = &row->tile[i];

    sum.height += tile->height, sum.a += tile->a, sum.b += tile->b;
    tile->area += (post[i + 1] - post[i]) * sum.height;
    tile->flux += (post[i + 1] - post[i]) * (sum.a + sum.b * (post[i + 1] + post[i]) / 2);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The place of value (i, j) of the plane in `marked`. */
static PetscInt Place(const Cutter *cutter, PetscInt i, PetscInt j)
{
  const PetscInt *start = cutter->lattice->start, along = cutter->section.line.along;

  return i - start[along] + (cutter->lattice->end[along] - start[along]) * (j - start[cutter->section.rows.axis]);
}

static void MarkPlane(Cutter *cutter, const SolSpans *spans, PetscInt plane)
{
  const int normal = cutter->section.planes.axis, across = cutter->section.rows.axis;

  for (PetscInt s = 0; s < spans->n; s++) {
    const SolSpan *span = &spans->span[s];

    if (normal ? (normal == 1 ? span->j : span->k) != plane : plane < span->begin || plane >= span->end) continue;
    const PetscInt i = normal ? span->begin : span->j, n = normal ? span->end - i : 1,
                   j = across == 1 ? span->j : span->k;
    PetscInt *range  = cutter->marks[j - cutter->lattice->start[across]];

    memset(cutter->marked + Place(cutter, i, j), 1, n);
    range[0] = range[0] < range[1] ? PetscMin(range[0], i) : i;
    range[1] = PetscMax(range[1], i + n);
  }
}

/* Lists the faces of the row through `at` that differ from their marks, and wipes those. A face has the tiles from
   `back` before its own index. */
static PetscErrorCode ListRow(Cutter *cutter, PetscInt at[3], PetscReal height)
{
  const SolScene  *scene = cutter->section.line.scene;
  const int        along = cutter->section.line.along, across = cutter->section.rows.axis, back = !scene->staggered;
  const PetscReal *post   = cutter->posts->x;
  const Row       *row    = cutter->row;
  const PetscInt   origin = cutter->posts->origin, *marks = cutter->marks[at[across] - cutter->lattice->start[across]];
  PetscInt         begin = PetscMin(row[0].begin, row[1].begin) - origin,
           end           = PetscMax(row[0].end, row[1].end) - origin + back;

  PetscFunctionBegin;
  if (marks[0] < marks[1]) begin = PetscMin(begin, marks[0]), end = PetscMax(end, marks[1]);
  begin = PetscMax(begin, cutter->lattice->start[along]);
  end   = PetscMin(end, cutter->lattice->end[along]);
  for (PetscInt i = begin, place = Place(cutter, begin, at[across]); i < end; i++, place++) {
    const PetscInt  first = PetscMax(origin + i - back, 0), beyond = PetscMin(origin + i + 1, cutter->posts->n - 1);
    const PetscReal width = post[beyond] - post[first], whole = width * height;
    const PetscReal rounding = 1e-12 * whole + scene->slack * (height + (scene->whole.dim == 3 ? width : 0));
    const int       marked   = cutter->marked[place];
    PetscReal       area = 0, flux = 0;

    cutter->marked[place] = 0;
    for (PetscInt t = first; t < beyond; t++) area += row[0].tile[t].area + row[1].tile[t].area;
    const int open = area <= PetscMin(rounding, whole / 64), closed = whole - area <= PetscMin(rounding, whole / 64);
    if (marked ? closed : open) continue;
    for (PetscInt t = first; t < beyond; t++) flux += row[0].tile[t].flux + row[1].tile[t].flux;
    at[along] = i;
    PetscCall(SolCutsAdd(cutter->cuts, at, open ? 1 : closed ? 0 : 1 - area / whole, open ? 0 : flux / area));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On nodes a row of faces lies on two rows of tiles, of which the first is kept from the row before. */
static PetscErrorCode CutPlane(Cutter *cutter, const SolSpans *spans, PetscInt plane)
{
  SolSection *section = &cutter->section;
  const int   across = section->rows.axis, wide = section->rows.width, back = wide && !section->line.scene->staggered;
  const SolLevels *levels = &section->line.scene->edges[across];
  const PetscInt   start = cutter->lattice->start[across], end = cutter->lattice->end[across];
  PetscInt         at[3];

  PetscFunctionBegin;
  at[section->planes.axis] = plane;
  cutter->kink             = 0;
  PetscCall(SolSectionSetPlane(section, plane));
  if (wide) PetscCall(SolSectionFindKinks(section, cutter->posts));
  PetscCall(PetscArrayzero(cutter->marks, end - start));
  MarkPlane(cutter, spans, plane);
  for (at[across] = start - back; at[across] < end; at[across]++) {
    const PetscInt j = levels->origin + at[across];

    PetscCall(SweepRow(cutter, j, &cutter->row[back & at[across]]));
    if (at[across] >= start)
      PetscCall(
          ListRow(cutter, at, wide ? levels->x[PetscMin(j + 1, levels->n - 1)] - levels->x[PetscMax(j - back, 0)] : 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutPlanes(Cutter *cutter, const SolSpans *spans)
{
  SolSection       *section = &cutter->section;
  const SolScene   *scene   = section->line.scene;
  const SolLattice *lattice = cutter->lattice;
  const int         normal = section->planes.axis, across = section->rows.axis, wide = lattice->dim == 3;
  const SolLevels  *levels = &scene->edges[across];
  SolStack         *planes = &section->planes, *rows = &section->rows;

  PetscFunctionBegin;
  *planes = (SolStack){normal, lattice->x[normal], lattice->start[normal], lattice->end[normal], 0};
  *rows   = (SolStack){across, levels->x, PetscMax(levels->origin + lattice->start[across] - !scene->staggered, 0),
                       PetscMin(levels->origin + lattice->end[across], levels->n - wide), wide};
  SolNarrow(planes->x, scene->bounds.low[normal], scene->bounds.high[normal], 0, &planes->begin, &planes->end);
  SolNarrow(rows->x, scene->bounds.low[across], scene->bounds.high[across], 1, &rows->begin, &rows->end);
  PetscCall(SolSectionSetUp(section));
  PetscCall(PetscCalloc4(cutter->posts->n, &cutter->row[0].tile, cutter->posts->n, &cutter->row[1].tile,
                         Place(cutter, lattice->start[section->line.along], lattice->end[across]), &cutter->marked,
                         lattice->end[across] - lattice->start[across], &cutter->marks));
  cutter->row[1].begin = cutter->posts->n;
  for (PetscInt plane = planes->begin; plane < planes->end; plane++) PetscCall(CutPlane(cutter, spans, plane));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSceneCutFaces(const SolScene *scene, PetscInt c, const SolSpans *spans, SolCuts *cuts, int touched[])
{
  const int along  = c == 0;
  Cutter    cutter = {
         .section = {.line = {.scene = scene, .along = along}, .planes.axis = (int)c, .rows.axis = c == 2 ? 1 : 2},
         .posts   = &scene->edges[along],
         .lattice = &scene->sites->lattice[c],
         .cuts    = cuts,
         .touched = touched};

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++)
    if (cutter.lattice->start[a] >= cutter.lattice->end[a]) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode error = CutPlanes(&cutter, spans);
  for (int s = 0; s < DEEPEST + 2; s++) PetscCall(PetscFree(cutter.sample[s].chords.chord));
  PetscCall(PetscFree4(cutter.row[0].tile, cutter.row[1].tile, cutter.marked, cutter.marks));
  PetscCall(SolSectionDestroy(&cutter.section));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row of tiles is swept by lines, whose chords are exact. Between two kinks of the outline, Simpson's rule across the
   lines is exact for flat sides, and for curved ones the interval is halved until they look flat. In 2D a row is a
   single line. */
#include "bodies/cutting/tiles.h"

/* Sides are flat if the second difference of the covered length, times the interval, is this part of a tile. The error
   is then about a twelfth of that at most. */
static const PetscReal FLAT = 1e-3;
/* Kinks closer than this part of a row are one, and lines keep twice as far from them. */
static const PetscReal CLOSE = 1e-9;

static PetscErrorCode TakeSample(SolTiler *tiler, PetscInt row, PetscReal level, PetscReal shift, SolTileSample *sample)
{
  SolChords      *found = &tiler->section.line.chords;
  const SolChords spare = sample->chords;
  const PetscReal low = tiler->tile_edges->x[0], high = tiler->tile_edges->x[tiler->tile_edges->n - 1];

  PetscFunctionBeginHot;
  PetscCall(SolSectionFindChords(&tiler->section, row, level + shift));
  *sample = (SolTileSample){*found, level, level + shift, 0, 0};
  *found  = spare;
  for (SolChord *chord = sample->chords.chord; chord && chord < sample->chords.chord + sample->chords.n; chord++) {
    for (int end = 0; end < 2; end++) chord->end[end] = PetscClipInterval(chord->end[end], low, high);
    sample->length += chord->end[1] - chord->end[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the chords of one quadrature point to the row's tiles. The normal velocity along a chord is a + b x. */
static void Deposit(SolTiler *tiler, const SolTileSample *sample, PetscReal weight, SolTileRow *row)
{
  SolScanLine     *line   = &tiler->section.line;
  const PetscReal *edge   = tiler->tile_edges->x;
  const int        normal = tiler->section.planes.axis, across = tiler->section.rows.axis;

  line->x[across] = sample->y;
  for (size_t c = 0; c < sample->chords.n; c++) {
    const SolChord *chord = &sample->chords.chord[c];
    const SolSolid *solid = &line->scene->solid[chord->solid];

    if (chord->end[0] >= chord->end[1]) continue;
    const PetscReal a = SolImageVelocity(&solid->image, normal, line->x);
    const PetscReal b = (across == (normal + 1) % 3 ? 1 : -1) * solid->image.body->spin[across];
    PetscInt        holds[2]; /* the tiles of its ends */

    for (int end = 0; end < 2; end++) {
      const PetscInt  i = holds[end] = SolFirstAtLeast(edge + 1, 0, tiler->tile_edges->n - 2, chord->end[end]);
      const PetscReal w = end ? -weight : weight, rest = w * (edge[i + 1] - chord->end[end]);
      SolTile        *tile = &row->tile[i];

      tile->area += rest;
      tile->flux += rest * (a + b * (edge[i + 1] + chord->end[end]) / 2);
      tile[1].height += w;
      tile[1].a += w * a;
      tile[1].b += w * b;
      row->begin = PetscMin(row->begin, i);
      row->end   = PetscMax(row->end, i + 1);
    }
    for (PetscInt i = holds[0]; solid->body > 0 && i <= holds[1]; i++)
      row->tile[i].body = PetscMax(row->tile[i].body, solid->body);
    tiler->touched[solid->body] = 1;
  }
}

/* How far the covered length is from linear. If a sample has no chord, a round tip may end between them and the three
   be in line by chance. The sum is then returned instead, which forces another halving. */
static PetscReal SecondDifference(const SolTileSample *left, const SolTileSample *middle, const SolTileSample *right)
{
  const int tip = !left->chords.n || !middle->chords.n || !right->chords.n;

  return fabs(left->length + (tip ? 2 : -2) * middle->length + right->length);
}

/* Sweeps row j from one kink to the next. The samples ahead of the left one wait on a stack. */
static PetscErrorCode Integrate(SolTiler *tiler, PetscInt j, PetscReal from, PetscReal to, SolTileRow *row)
{
  const PetscReal *y = tiler->section.rows.x, height = y[j + 1] - y[j];
  const PetscReal  inset = PetscMin(2 * CLOSE * height, (to - from) / 4),
                  flat   = FLAT * height * tiler->section.line.scene->step;
  SolTileSample *left = tiler->sample, *right = left + 1;

  PetscFunctionBeginHot;
  PetscCall(TakeSample(tiler, j, from, inset, left));
  PetscCall(TakeSample(tiler, j, to, -inset, right));
  while (right > left) {
    const PetscReal width  = right->level - left->level;
    SolTileSample  *middle = right + 1, passed;

    PetscCall(TakeSample(tiler, j, left->level + width / 2, 0, middle));
    if (SecondDifference(left, middle, right) * width > flat && right < left + SOL_HALVINGS) {
      right++;
      continue;
    }
    Deposit(tiler, left, left->weight + width / 6, row);
    Deposit(tiler, middle, 4 * width / 6, row);
    passed       = *left;
    *left        = *right;
    *right--     = passed;
    left->weight = width / 6;
  }
  Deposit(tiler, left, left->weight, row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTilerSweep(SolTiler *tiler, PetscInt j, SolTileRow *row)
{
  const SolSection *section = &tiler->section;
  const PetscReal  *y = section->rows.x, *edge = tiler->tile_edges->x;
  SolTile           sum = {0};

  PetscFunctionBegin;
  if (row->begin < row->end) PetscCall(PetscArrayzero(row->tile + row->begin, row->end + 1 - row->begin));
  *row = (SolTileRow){row->tile, tiler->tile_edges->n, 0};
  if (j < section->rows.begin || j >= section->rows.end) PetscFunctionReturn(PETSC_SUCCESS);
  if (!section->rows.width) {
    PetscCall(TakeSample(tiler, j, y[j], 0, tiler->sample));
    Deposit(tiler, tiler->sample, 1, row);
  }
  PetscReal from = y[j];
  while (from < y[j + section->rows.width]) {
    const PetscReal close = CLOSE * (y[j + 1] - y[j]);

    while (tiler->kink < section->kinks && section->kink[tiler->kink] <= from + close) tiler->kink++;
    const int       kinked = tiler->kink < section->kinks && section->kink[tiler->kink] < y[j + 1] - close;
    const PetscReal to     = kinked ? section->kink[tiler->kink] : y[j + 1];

    PetscCall(Integrate(tiler, j, from, to, row));
    from = to;
  }
  for (PetscInt i = row->begin; i < row->end; i++) {
    SolTile *tile = &row->tile[i];

    sum.height += tile->height, sum.a += tile->a, sum.b += tile->b;
    tile->area += (edge[i + 1] - edge[i]) * sum.height;
    tile->flux += (edge[i + 1] - edge[i]) * (sum.a + sum.b * (edge[i + 1] + edge[i]) / 2);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTilerSetPlane(SolTiler *tiler, PetscInt plane)
{
  PetscFunctionBegin;
  tiler->kink = 0;
  PetscCall(SolSectionSetPlane(&tiler->section, plane));
  if (tiler->section.rows.width) PetscCall(SolSectionFindKinks(&tiler->section, tiler->tile_edges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTilerDestroy(SolTiler *tiler)
{
  PetscFunctionBegin;
  for (int s = 0; s < SOL_HALVINGS + 2; s++) PetscCall(PetscFree(tiler->sample[s].chords.chord));
  PetscCall(SolSectionDestroy(&tiler->section));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The open fraction of each face, and the bodies' mean velocity over the rest of it. The cell edges divide a plane into
   tiles. On a staggered grid a face is one tile; on nodes it is the two by two tiles around its node. */
#include "bodies/cutting/tiles.h"

typedef struct {
  SolTiler          tiler;
  const SolLattice *lattice;
  int               normal, along, across;
  int               back; /* how many tiles before its own index a face begins */
  SolTileRow        row[2];
  unsigned char    *marked; /* per value of the plane, whether it is in a span */
  PetscInt (*marks)[2];     /* per row, a range that holds those */
  SolCuts *cuts;
} Cutter;

/* The offset of value (i, j) of the plane in `marked`. */
static PetscInt MarkOffset(const Cutter *cutter, PetscInt i, PetscInt j)
{
  const PetscInt *start = cutter->lattice->start, *end = cutter->lattice->end;

  return i - start[cutter->along] + (end[cutter->along] - start[cutter->along]) * (j - start[cutter->across]);
}

static void MarkPlane(Cutter *cutter, const SolSpans *spans, PetscInt plane)
{
  for (PetscInt s = 0; s < spans->n; s++) {
    const SolSpan *span  = &spans->span[s];
    const PetscInt low[] = {span->begin, span->j, span->k}, high[] = {span->end, span->j + 1, span->k + 1};

    if (plane < low[cutter->normal] || plane >= high[cutter->normal]) continue;
    const PetscInt begin = low[cutter->along], end = high[cutter->along], j = low[cutter->across];
    PetscInt      *range = cutter->marks[j - cutter->lattice->start[cutter->across]];

    memset(cutter->marked + MarkOffset(cutter, begin, j), 1, end - begin);
    range[0] = range[0] < range[1] ? PetscMin(range[0], begin) : begin;
    range[1] = PetscMax(range[1], end);
  }
}

/* The values of row j that have a covered tile or a mark. */
static void FindRange(const Cutter *cutter, PetscInt j, PetscInt *begin, PetscInt *end)
{
  const SolTileRow *row    = cutter->row;
  const PetscInt    origin = cutter->tiler.tile_edges->origin,
                 *marks    = cutter->marks[j - cutter->lattice->start[cutter->across]];

  *begin = PetscMin(row[0].begin, row[1].begin) - origin;
  *end   = PetscMax(row[0].end, row[1].end) - origin + cutter->back;
  if (marks[0] < marks[1]) *begin = PetscMin(*begin, marks[0]), *end = PetscMax(*end, marks[1]);
  *begin = PetscMax(*begin, cutter->lattice->start[cutter->along]);
  *end   = PetscMin(*end, cutter->lattice->end[cutter->along]);
}

/* Lists the faces of the row through `at` whose openness is not what their mark implies, and clears the marks. */
static PetscErrorCode ListRow(Cutter *cutter, PetscInt at[3], PetscReal height)
{
  const SolScene     *scene      = cutter->tiler.section.line.scene;
  const SolPositions *tile_edges = cutter->tiler.tile_edges;
  const SolTile      *below = cutter->row[0].tile, *above = cutter->row[1].tile;
  PetscInt            begin, end;

  PetscFunctionBegin;
  FindRange(cutter, at[cutter->across], &begin, &end);
  for (PetscInt i = begin, place = MarkOffset(cutter, begin, at[cutter->across]); i < end; i++, place++) {
    const PetscInt first  = PetscMax(tile_edges->origin + i - cutter->back, 0),
                   beyond = PetscMin(tile_edges->origin + i + 1, tile_edges->n - 1);
    const PetscReal width = tile_edges->x[beyond] - tile_edges->x[first], whole = width * height;
    const PetscReal rim_area = scene->slack * (height + (scene->whole.dim == 3 ? width : 0));
    const PetscReal rounding = PetscMin(1e-12 * whole + rim_area, whole / 64);
    const int       marked   = cutter->marked[place];
    PetscReal       area = 0, flux = 0;
    PetscInt        body = 0;

    cutter->marked[place] = 0;
    for (PetscInt t = first; t < beyond; t++) area += below[t].area + above[t].area;
    const int open = area <= rounding, closed = whole - area <= rounding;
    if (marked ? closed : open) continue;
    for (PetscInt t = first; t < beyond; t++) {
      flux += below[t].flux + above[t].flux;
      body = PetscMax(body, PetscMax(below[t].body, above[t].body));
    }
    at[cutter->along] = i;
    PetscCall(SolCutsAdd(cutter->cuts, at, body, open ? 1 : closed ? 0 : 1 - area / whole, open ? 0 : flux / area));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On nodes a row of faces lies on two rows of tiles, of which the first is kept from the row before. */
static PetscErrorCode CutPlane(Cutter *cutter, const SolSpans *spans, PetscInt plane)
{
  const int           across = cutter->across, wide = cutter->lattice->dim == 3, back = wide && cutter->back;
  const SolPositions *levels = &cutter->tiler.section.line.scene->edges[across];
  const PetscInt      start = cutter->lattice->start[across], end = cutter->lattice->end[across];
  PetscInt            at[3];

  PetscFunctionBegin;
  PetscCall(SolTilerSetPlane(&cutter->tiler, plane));
  PetscCall(PetscArrayzero(cutter->marks, end - start));
  MarkPlane(cutter, spans, plane);
  at[cutter->normal] = plane;
  for (at[across] = start - back; at[across] < end; at[across]++) {
    const PetscInt  j      = levels->origin + at[across];
    const PetscReal height = levels->x[PetscMin(j + 1, levels->n - 1)] - levels->x[PetscMax(j - back, 0)];

    PetscCall(SolTilerSweep(&cutter->tiler, j, &cutter->row[back && at[across] % 2]));
    if (at[across] >= start) PetscCall(ListRow(cutter, at, wide ? height : 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutPlanes(Cutter *cutter, const SolSpans *spans)
{
  SolSection         *section = &cutter->tiler.section;
  const SolBounds    *bounds  = &section->line.scene->bounds;
  const SolLattice   *lattice = cutter->lattice;
  const int           normal = cutter->normal, across = cutter->across, wide = lattice->dim == 3;
  const SolPositions *levels = &section->line.scene->edges[across];
  const PetscInt tile_edges = cutter->tiler.tile_edges->n, start = lattice->start[across], end = lattice->end[across];
  SolStack      *planes = &section->planes, *rows = &section->rows;

  PetscFunctionBegin;
  *planes = (SolStack){normal, lattice->x[normal], lattice->start[normal], lattice->end[normal], 0};
  *rows   = (SolStack){across, levels->x, PetscMax(levels->origin + start - cutter->back, 0),
                       PetscMin(levels->origin + end, levels->n - wide), wide};
  SolNarrowRange(planes->x, bounds->low[normal], bounds->high[normal], 0, &planes->begin, &planes->end);
  SolNarrowRange(rows->x, bounds->low[across], bounds->high[across], 1, &rows->begin, &rows->end);
  PetscCall(SolSectionSetUp(section));
  PetscCall(PetscCalloc4(tile_edges, &cutter->row[0].tile, tile_edges, &cutter->row[1].tile,
                         MarkOffset(cutter, lattice->start[cutter->along], end), &cutter->marked, end - start,
                         &cutter->marks));
  cutter->row[1].begin = tile_edges;
  for (PetscInt plane = planes->begin; plane < planes->end; plane++) PetscCall(CutPlane(cutter, spans, plane));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSceneCutFaces(const SolScene *scene, int c, const SolSpans *spans, SolCuts *cuts, int touched[])
{
  const int along  = c == 0;
  Cutter    cutter = {.tiler   = {.section.line = {.scene = scene, .along = along},
                                  .tile_edges   = &scene->edges[along],
                                  .touched      = touched},
                      .lattice = &scene->sites->lattice[c],
                      .normal  = c,
                      .along   = along,
                      .across  = c == 2 ? 1 : 2,
                      .back    = !scene->staggered,
                      .cuts    = cuts};

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++)
    if (cutter.lattice->start[a] >= cutter.lattice->end[a]) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode error = CutPlanes(&cutter, spans);
  PetscCall(PetscFree4(cutter.row[0].tile, cutter.row[1].tile, cutter.marked, cutter.marks));
  PetscCall(SolTilerDestroy(&cutter.tiler));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

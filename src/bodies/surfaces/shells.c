/* Splits welded triangles into shells, turns those of a shell to face one way, and caps its holes.

   The unmated sides of a shell form loops. A cone from one point to each side of a loop has that loop
   as its boundary, so shell and cones together have none: every line leaves as often as it enters. */
#include "bodies/surfaces/surface.h"

/* A cone stands out by this part of its width, so that points in the plane of a flat hole are inside. */
static const PetscReal BULGE = 1e-3;
/* A vessel's hole is extended by a short tube, the stub, as long as this part of its width. */
static const PetscReal STUB = 0.25;

/* A side with no mate, directed as its triangle now is. */
typedef struct {
  int       from, to, loop;
  PetscBool open;
} Rim;

typedef struct {
  SolSurface *surface; /* is written shell by shell */
  const int  *corner, *mate;
  int        *turn;  /* per given triangle: 1 kept, -1 reversed, 0 not reached yet */
  int        *queue; /* the given triangles of this shell */
  int        *root;  /* per vertex: leads to one vertex of its loop */
  Rim        *rim;
  int         queued, rims;
} Builder;

static void AddTriangle(SolSurface *surface, int a, int b, int c)
{
  memcpy(&surface->corner[3 * surface->triangles++], (int[3]){a, b, c}, 3 * sizeof(int));
}

/* Neighbours face the same way if they run along their common edge in opposite directions. */
static void CrossSide(Builder *builder, SolShell *shell, int side)
{
  const int mate = builder->mate[side], turn = builder->turn[side / 3];
  const int from = builder->corner[side], to = builder->corner[SolNextCorner(side)];

  if (mate < 0) {
    builder->rim[builder->rims++] = (Rim){turn > 0 ? from : to, turn > 0 ? to : from, 0, mate == SOL_SIDE_OPEN};
    return;
  }
  const int wanted = builder->corner[mate] == to ? turn : -turn;

  if (!builder->turn[mate / 3]) {
    builder->turn[mate / 3]           = wanted;
    builder->queue[builder->queued++] = mate / 3;
  }
  if (builder->turn[mate / 3] != wanted) shell->winding_mask = SOL_EVEN_ODD_RULE;
}

/* Copies the triangles connected to `seed`, all facing as it does. */
static void Flood(Builder *builder, SolShell *shell, int seed)
{
  builder->rims       = 0;
  builder->queued     = 1;
  builder->queue[0]   = seed;
  builder->turn[seed] = 1;
  for (int q = 0; q < builder->queued; q++) {
    const int t = builder->queue[q], *corner = &builder->corner[3 * t], kept = builder->turn[t] > 0;

    AddTriangle(builder->surface, corner[0], corner[kept ? 1 : 2], corner[kept ? 2 : 1]);
    for (int c = 0; c < 3; c++) CrossSide(builder, shell, 3 * t + c);
  }
}

/* The triangle's normal, as long as its area. */
static void AreaVector(const PetscReal a[3], const PetscReal b[3], const PetscReal c[3], PetscReal normal[3])
{
  SolTriangleNormal(a, b, c, normal);
  for (int axis = 0; axis < 3; axis++) normal[axis] /= 2;
}

/* Sets the shell's bounds and facing. Returns 1 if its triangles now face outwards, and -1 if inwards:
   the sign of the volume of the cones from a point of the rim, or of the shell if it has none. */
static int FindFacing(const Builder *builder, SolShell *shell)
{
  SolSurface      *surface = builder->surface;
  const PetscReal *origin  = surface->vertex[builder->rims ? builder->rim[0].from : surface->corner[3 * shell->first]];
  PetscReal        volume = 0, area = 0, kept_area = 0;

  shell->bounds = SolBoundsEmpty();
  for (int q = 0; q < builder->queued; q++) {
    const int       *corner = &surface->corner[3 * (shell->first + q)];
    const PetscReal *first  = surface->vertex[corner[0]];
    SolPoint         normal;

    AreaVector(first, surface->vertex[corner[1]], surface->vertex[corner[2]], normal);
    for (int a = 0; a < 3; a++) volume += (first[a] - origin[a]) * normal[a];
    for (int c = 0; c < 3; c++) SolBoundsInclude(&shell->bounds, surface->vertex[corner[c]]);
    area += SolLength(normal);
    if (builder->turn[builder->queue[q]] > 0) kept_area += SolLength(normal);
  }
  const int outwards = volume < 0 ? -1 : 1;

  shell->facing = kept_area > 0.9 * area ? outwards : kept_area < 0.1 * area ? -outwards : 0;
  surface->area += area;
  return outwards;
}

static int Root(int root[], int vertex)
{
  while (root[vertex] != vertex) vertex = root[vertex] = root[root[vertex]];
  return vertex;
}

static int CompareLoops(const void *left, const void *right)
{
  const Rim *a = left, *b = right;

  return a->loop != b->loop ? a->loop - b->loop : a->from != b->from ? a->from - b->from : a->to - b->to;
}

static void SortIntoLoops(Builder *builder)
{
  Rim *rim  = builder->rim;
  int *root = builder->root;

  for (int r = 0; r < builder->rims; r++) {
    root[rim[r].from] = rim[r].from;
    root[rim[r].to]   = rim[r].to;
  }
  for (int r = 0; r < builder->rims; r++) {
    const int joined = Root(root, rim[r].to);

    root[Root(root, rim[r].from)] = joined;
  }
  for (int r = 0; r < builder->rims; r++) rim[r].loop = Root(root, rim[r].from);
  qsort(rim, (size_t)builder->rims, sizeof(Rim), CompareLoops);
}

static int AddShifted(SolSurface *surface, const PetscReal x[3], const PetscReal shift[3])
{
  for (int a = 0; a < 3; a++) surface->vertex[surface->vertices][a] = x[a] + shift[a];
  return surface->vertices++;
}

/* Closes one loop. A slit without area, as at a T-junction, does not count as a hole. */
static void Cap(SolSurface *surface, const Rim rim[], int n, int outwards)
{
  SolPoint  middle = {0, 0, 0}, sum = {0, 0, 0}, shift = {0, 0, 0};
  PetscReal area = 0;
  int       open = 0;

  for (int a = 0; a < 3; a++)
    for (int r = 0; r < n; r++)
      middle[a] += (surface->vertex[rim[r].from][a] + surface->vertex[rim[r].to][a]) / (2 * n);
  for (int r = 0; r < n; r++) {
    SolPoint normal;

    AreaVector(surface->vertex[rim[r].to], surface->vertex[rim[r].from], middle, normal);
    for (int a = 0; a < 3; a++) sum[a] += normal[a];
    area += SolLength(normal);
    open |= rim[r].open;
  }
  const int is_hole  = open && area > surface->precision * SolBoundsSize(&surface->bounds),
            has_stub = is_hole && surface->vessel;

  if (SolLength(sum) > 0)
    for (int a = 0; a < 3; a++) shift[a] = outwards * (has_stub ? STUB : BULGE) * sum[a] / sqrt(SolLength(sum));
  const int apex = AddShifted(surface, middle, shift);

  for (int r = 0; r < n; r++) {
    const int from = has_stub ? AddShifted(surface, surface->vertex[rim[r].from], shift) : rim[r].from;
    const int to   = has_stub ? AddShifted(surface, surface->vertex[rim[r].to], shift) : rim[r].to;

    if (has_stub) AddTriangle(surface, rim[r].to, rim[r].from, from);
    if (has_stub) AddTriangle(surface, rim[r].to, from, to);
    AddTriangle(surface, to, from, apex);
  }
  surface->holes += is_hole;
  surface->cap_area += is_hole ? area : 0;
}

static void AddShell(Builder *builder, int seed)
{
  SolSurface *surface = builder->surface;
  SolShell   *shell   = &surface->shell[surface->shells++];
  const Rim  *rim     = builder->rim;

  *shell = (SolShell){.first = surface->triangles, .winding_mask = SOL_NONZERO_RULE, .sign = 1};
  Flood(builder, shell, seed);
  shell->caps        = surface->triangles;
  const int outwards = FindFacing(builder, shell);
  SortIntoLoops(builder);
  for (int first = 0, end = 0; first < builder->rims; first = end) {
    while (end < builder->rims && rim[end].loop == rim[first].loop) end++;
    Cap(surface, &rim[first], end - first, outwards);
  }
  shell->end = surface->triangles;
}

PetscErrorCode SolSurfaceClose(SolSurface *surface, const int mate[], int unmated)
{
  const int given = surface->triangles, stubs = surface->vessel ? unmated : 0;
  SolPoint *vertex  = surface->vertex;
  int      *corner  = surface->corner;
  Builder   builder = {.surface = surface, .corner = corner, .mate = mate};
  size_t    room    = 0;

  PetscFunctionBegin;
  PetscCall(PetscCalloc4(given, &builder.turn, given, &builder.queue, surface->vertices, &builder.root, unmated + 1,
                         &builder.rim));
  PetscCall(PetscMalloc1(surface->vertices + unmated / 2 + 2 * stubs, &surface->vertex));
  PetscCall(PetscArraycpy(surface->vertex, vertex, surface->vertices));
  PetscCall(PetscMalloc1(3 * (given + unmated + 2 * stubs), &surface->corner));
  surface->triangles = 0;
  for (int seed = 0; seed < given; seed++) {
    if (builder.turn[seed]) continue;
    PetscCall(SolMakeRoom(surface->shells, sizeof(SolShell), &room, &surface->shell));
    AddShell(&builder, seed);
  }
  PetscCall(PetscFree4(builder.turn, builder.queue, builder.root, builder.rim));
  PetscCall(PetscFree(vertex));
  PetscCall(PetscFree(corner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

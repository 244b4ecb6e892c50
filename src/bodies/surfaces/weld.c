/* Joins loose triangles: corners that nearly coincide become one vertex, and sides find their mates. */
#include <stdint.h>

#include "bodies/surfaces/surface.h"

/* The vertices so far, in a hash table of cubic cells. No two are within the tolerance of each other,
   so a cell holds few. */
typedef struct {
  SolSurface *surface;
  PetscReal   tolerance;
  int         buckets, *head, *next; /* chains of vertex + 1, ended by 0 */
} Table;

typedef struct {
  int low, high, side;
} Edge;

static int Cell(const Table *table, int axis, PetscReal x)
{
  return (int)((x - table->surface->bounds.low[axis]) / (8 * table->tolerance));
}

/* Fibonacci hashing of the cell's three indices, packed into 21 bits each. */
static int *Bucket(const Table *table, int i, int j, int k)
{
  const uint64_t golden = UINT64_C(0x9E3779B97F4A7C15); /* 2^64 over the golden ratio */
  const uint64_t key    = ((uint64_t)k << 42) | ((uint64_t)j << 21) | (uint64_t)i;
  const uint64_t hash   = (key * golden) >> 32;

  return &table->head[(hash * (uint64_t)table->buckets) >> 32]; /* scales [0, 2^32) to [0, buckets) */
}

static int FindInChain(const Table *table, int link, const PetscReal x[3])
{
  for (; link; link = table->next[link - 1]) {
    const PetscReal *v = table->surface->vertex[link - 1], near = table->tolerance;

    if (fabs(v[0] - x[0]) <= near && fabs(v[1] - x[1]) <= near && fabs(v[2] - x[2]) <= near) break;
  }
  return link - 1;
}

/* A vertex within the tolerance of x, made if there is none. */
static int Vertex(const Table *table, const PetscReal x[3])
{
  int low[3], high[3];

  for (int a = 0; a < 3; a++) {
    low[a]  = Cell(table, a, x[a] - table->tolerance);
    high[a] = Cell(table, a, x[a] + table->tolerance);
  }
  for (int k = low[2]; k <= high[2]; k++) {
    for (int j = low[1]; j <= high[1]; j++) {
      for (int i = low[0]; i <= high[0]; i++) {
        const int found = FindInChain(table, *Bucket(table, i, j, k), x);

        if (found >= 0) return found;
      }
    }
  }
  const int made = table->surface->vertices++;
  int      *head = Bucket(table, Cell(table, 0, x[0]), Cell(table, 1, x[1]), Cell(table, 2, x[2]));

  memcpy(table->surface->vertex[made], x, sizeof(SolPoint));
  table->next[made] = *head;
  *head             = made + 1;
  return made;
}

static PetscBool SameCorners(const int a[3], const int b[3])
{
  for (int c = 0; c < 3; c++)
    if (a[c] != b[0] && a[c] != b[1] && a[c] != b[2]) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Drops a triangle that collapses, and one that repeats the last, as in a double-sided surface. */
PetscErrorCode SolSurfaceWeld(SolSurface *surface, int n, const PetscReal xyz[], PetscReal tolerance)
{
  Table table = {.surface = surface, .tolerance = tolerance, .buckets = 3 * n};

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(table.buckets, &table.head, 3 * n, &table.next));
  surface->vertices = surface->triangles = 0;
  for (int t = 0; t < n; t++) {
    int *corner = &surface->corner[3 * surface->triangles];

    for (int c = 0; c < 3; c++) corner[c] = Vertex(&table, &xyz[9 * t + 3 * c]);
    if (corner[0] == corner[1] || corner[1] == corner[2] || corner[2] == corner[0]) continue;
    if (!surface->triangles || !SameCorners(corner, corner - 3)) surface->triangles++;
  }
  PetscCall(PetscFree2(table.head, table.next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareEdges(const void *left, const void *right)
{
  const Edge *a = left, *b = right;

  return a->low != b->low ? a->low - b->low : a->high != b->high ? a->high - b->high : a->side - b->side;
}

static PetscBool SameEdge(const Edge *a, const Edge *b)
{
  return (PetscBool)(a->low == b->low && a->high == b->high);
}

/* Where solids touch, four or more sides share an edge. They pair off in the order given, which keeps
   solids apart that were written one after the other; any other pairing closes the surface too. */
PetscErrorCode SolSurfaceMate(const SolSurface *surface, int mate[], int *unmated)
{
  const int sides = 3 * surface->triangles;
  Edge     *edge;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(sides + 1, &edge));
  for (int side = 0; side < sides; side++) {
    const int from = surface->corner[side], to = surface->corner[SolNextCorner(side)];

    edge[side] = (Edge){PetscMin(from, to), PetscMax(from, to), side};
  }
  qsort(edge, (size_t)sides, sizeof(Edge), CompareEdges);
  *unmated = 0;
  for (int e = 0; e < sides; e++) {
    if (e + 1 < sides && SameEdge(&edge[e], &edge[e + 1])) {
      mate[edge[e].side]     = edge[e + 1].side;
      mate[edge[e + 1].side] = edge[e].side;
      e++;
    } else {
      mate[edge[e].side] = e && SameEdge(&edge[e - 1], &edge[e]) ? SOL_SIDE_ODD : SOL_SIDE_OPEN;
      ++*unmated;
    }
  }
  PetscCall(PetscFree(edge));
  PetscFunctionReturn(PETSC_SUCCESS);
}

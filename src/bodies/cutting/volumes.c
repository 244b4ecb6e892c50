/* A control volume has three fine points along each axis. It holds a thin part
   - if two sides of a body stand back to back in it, as those of a plate do right up to its tip, or
   - if its fluid points are not all joined by free steps, even by a way round outside it.
   The second is what makes bodies watertight. A bulge or a blunt corner that pokes through the volume does neither. */
#include "bodies/cutting/obstacles.h"

enum { WIDEST = 2 * SOL_THIN_REACH + 1, MOST_SIDES = 64 };
enum { COVERED = 8, REACHED = 16 }; /* a point's flags, above those of BlockedStep() */

/* The flag of a point whose step up an axis is blocked. */
static inline int BlockedStep(int axis)
{
  return SolAxisBit(axis);
}

/* A point of a body's surface, with its outward normal. */
typedef struct {
  SolPoint     x;
  const float *normal;
} Side;

/* The fine points low <= f <= high, and where the surface crosses the steps between them. */
typedef struct {
  PetscInt      low[3], high[3], stride[3], points;
  int           sides;
  Side          side[MOST_SIDES];
  unsigned char flag[WIDEST * WIDEST * WIDEST];
} Window;

/* A chord with no length, as a sheet's, shows both its sides even on the window's rim. */
static void AddSides(const SolScene *scene, const SolObstacle *obstacle, int a, const PetscInt f[3], Window *window)
{
  const SolChord *chord = &obstacle->chord;
  const int       sheet = chord->end[1] - chord->end[0] < 2 * scene->slack;

  for (int end = 0; end < 2 && window->sides < MOST_SIDES; end++) {
    Side *side = &window->side[window->sides];

    if (!sheet && (end ? obstacle->last >= window->high[a] : obstacle->first <= window->low[a])) continue;
    for (int b = 0; b < 3; b++) side->x[b] = b == a ? chord->end[end] : scene->fine[b].x[f[b]];
    side->normal = chord->normal[end];
    window->sides++;
  }
}

static void AddLine(const SolObstacles *obstacles, int a, const PetscInt f[3], unsigned char *flag, Window *window)
{
  const PetscInt     low = window->low[a], high = window->high[a];
  const SolObstacle *list;
  const int          n = SolObstaclesOnLine(obstacles, a, f, &list);

  for (int o = 0; o < n && list[o].first <= high; o++) {
    if (list[o].last < low) continue;
    for (PetscInt i = PetscMax(list[o].first - 1, low); i <= PetscMin(list[o].last, high); i++)
      flag[(i - low) * window->stride[a]] |= i < list[o].first ? BlockedStep(a) : COVERED;
    AddSides(obstacles->scene, &list[o], a, f, window);
  }
}

static void FillWindow(const SolObstacles *obstacles, const PetscInt middle[3], PetscInt reach, Window *window)
{
  const PetscInt *low = window->low, *high = window->high, *stride = window->stride;
  PetscInt        f[3];

  window->points = 1;
  window->sides  = 0;
  for (int a = 0; a < 3; a++) {
    window->low[a]    = PetscMax(middle[a] - reach, 0);
    window->high[a]   = PetscMin(middle[a] + reach, obstacles->scene->fine[a].n - 1);
    window->stride[a] = window->points;
    window->points *= high[a] - low[a] + 1;
  }
  memset(window->flag, 0, window->points);
  for (int a = 0; a < obstacles->scene->whole.dim; a++) {
    const int b = (a + 1) % 3, c = (a + 2) % 3;

    f[a] = low[a];
    for (f[c] = low[c]; f[c] <= high[c]; f[c]++)
      for (f[b] = low[b]; f[b] <= high[b]; f[b]++)
        AddLine(obstacles, a, f, &window->flag[(f[b] - low[b]) * stride[b] + (f[c] - low[c]) * stride[c]], window);
  }
}

/* Whether two sides have opposed normals that point away from each other. Across a narrow gap they are opposed too, but
   point at each other. */
static PetscBool BackToBack(const Window *window)
{
  for (const Side *p = window->side; p < window->side + window->sides; p++) {
    for (const Side *q = window->side; q < p; q++) {
      const float *m = p->normal, *n = q->normal;
      PetscReal    apart = 0;

      if (m[0] * n[0] + m[1] * n[1] + m[2] * n[2] > SOL_OPPOSED) continue;
      for (int a = 0; a < 3; a++) apart += (p->x[a] - q->x[a]) * (m[a] - n[a]);
      if (apart >= 0) return PETSC_TRUE;
    }
  }
  return PETSC_FALSE;
}

/* Marks the fluid points that free steps join to one of them. */
static void Flood(Window *window, PetscInt seed)
{
  unsigned char *flag = window->flag;
  short          stack[WIDEST * WIDEST * WIDEST];
  int            n = 0;

  flag[seed] |= REACHED;
  for (stack[n++] = (short)seed; n;) {
    const int p = stack[--n];

    for (int a = 0; a < 3; a++) {
      const PetscInt size = window->high[a] - window->low[a] + 1, i = p / window->stride[a] % size;

      for (int up = 0; up < 2; up++) {
        const PetscInt q = up ? p + window->stride[a] : p - window->stride[a];

        if (i == (up ? size - 1 : 0) || flag[q] & (COVERED | REACHED) || flag[up ? p : q] & BlockedStep(a)) continue;
        flag[q] |= REACHED;
        stack[n++] = (short)q;
      }
    }
  }
}

/* Whether the fluid points next to the middle fall apart within the window. */
static PetscBool FluidIsSplit(Window *window, const PetscInt middle[3])
{
  int seeds = 0;

  for (int near = 0; near < 27; near++) {
    const PetscInt f[3] = {middle[0] + near % 3 - 1, middle[1] + near / 3 % 3 - 1, middle[2] + near / 9 - 1};
    PetscInt       p    = 0;

    for (int a = 0; a < 3 && p >= 0; a++)
      p = f[a] < window->low[a] || f[a] > window->high[a] ? -1 : p + (f[a] - window->low[a]) * window->stride[a];
    if (p < 0 || window->flag[p] & (COVERED | REACHED)) continue;
    if (seeds++) return PETSC_TRUE;
    Flood(window, p);
  }
  return PETSC_FALSE;
}

/* A set of the volume's 27 points: point (i, j, k), each from 0 to 2, is bit i + 3 j + 9 k. */
typedef unsigned PointSet;

enum {
  ALL_POINTS = (1 << 27) - 1,
  LOW_X      = 0111111111, /* i = 0; an octal digit is a row along x, and three digits are a plane */
  LOW_Y      = 0007007007, /* j = 0 */
  LOW_Z      = 0000000777  /* k = 0 */
};

/* Moves each point so many steps up an axis, or one step down. */
static inline PointSet MoveUp(PointSet points, int axis, PetscInt steps)
{
  return points << (steps * (axis == 0 ? 1 : axis == 1 ? 3 : 9));
}

static inline PointSet MoveDown(PointSet points, int axis)
{
  return points >> (axis == 0 ? 1 : axis == 1 ? 3 : 9);
}

/* The nine points with index i along an axis. */
static inline PointSet Plane(int axis, int i)
{
  return MoveUp(axis == 0 ? LOW_X : axis == 1 ? LOW_Y : LOW_Z, axis, i);
}

static inline PointSet FirstPoint(PointSet points)
{
  return points & -points;
}

/* A control volume in a few words, for the quick test. */
typedef struct {
  PointSet fluid;
  PointSet free[3]; /* the points whose step up each axis is not blocked */
  int      facing;  /* the directions of all the sides in it */
} Volume;

/* Enters the obstacles of the nine lines along axis a through the volume around f. */
static inline void AddObstacles(const SolObstacles *obstacles, int a, const PetscInt f[3], Volume *volume)
{
  const int       b = a == 0, c = a == 2 ? 1 : 2;
  const PetscInt *begin = obstacles->begin, *end = obstacles->end, *stride = obstacles->stride[a];

  for (PetscInt j = PetscMax(f[b] - 1, begin[b]); j < PetscMin(f[b] + 2, end[b]); j++) {
    for (PetscInt k = PetscMax(f[c] - 1, begin[c]); k < PetscMin(f[c] + 2, end[c]); k++) {
      const int     *start  = &obstacles->start[a][(j - begin[b]) * stride[b] + k - begin[c]];
      const PointSet origin = MoveUp(MoveUp(1, b, j + 1 - f[b]), c, k + 1 - f[c]); /* the line's first point */

      for (int o = start[0]; o < start[1]; o++) {
        const SolObstacle *obstacle = &obstacles->obstacle[a][o];
        const PetscInt     first = obstacle->first + 1 - f[a], last = obstacle->last + 1 - f[a]; /* 0 to 2 inside */

        if (first > 2 || last < 0) continue;
        volume->facing |= (first >= 0 ? obstacle->facing[0] : 0) | (last <= 2 ? obstacle->facing[1] : 0);
        if (first > last) volume->free[a] &= ~MoveUp(origin, a, last);
        for (int i = 0; i < 3; i++) volume->fluid &= ~(first <= i && i <= last ? MoveUp(origin, a, i) : 0);
      }
    }
  }
}

/* Whether free steps join all fluid points, by a flood fill from the first. */
static inline PetscBool FluidIsConnected(const Volume *volume)
{
  PointSet reached = FirstPoint(volume->fluid);

  for (PointSet before = 0; reached != before;) {
    before = reached;
    for (int a = 0; a < 3; a++) {
      const PointSet above = MoveUp(reached & volume->free[a], a, 1), below = MoveDown(reached, a) & volume->free[a];

      reached |= (above | below) & volume->fluid;
    }
  }
  return (PetscBool)(reached == volume->fluid);
}

/* A quick test that settles most volumes: no two sides face opposite ways, and the fluid is connected. */
static PetscBool IsClearlyNotThin(const SolObstacles *obstacles, const PetscInt f[3])
{
  Volume volume = {.fluid = ALL_POINTS, .free = {~Plane(0, 2), ~Plane(1, 2), ~Plane(2, 2)}};

  for (int a = 0; a < 3; a++) { /* points beyond the lattice are no fluid */
    if (f[a] == 0) volume.fluid &= ~Plane(a, 0);
    if (f[a] == obstacles->scene->fine[a].n - 1) volume.fluid &= ~Plane(a, 2);
  }
  AddObstacles(obstacles, 0, f, &volume);
  AddObstacles(obstacles, 1, f, &volume);
  if (obstacles->scene->whole.dim == 3) AddObstacles(obstacles, 2, f, &volume);
  return SolHasOppositeDirections(volume.facing) ? PETSC_FALSE : FluidIsConnected(&volume);
}

static PetscBool IsThin(const SolObstacles *obstacles, const PetscInt f[3])
{
  Window window;

  if (IsClearlyNotThin(obstacles, f)) return PETSC_FALSE;
  FillWindow(obstacles, f, 1, &window);
  if (BackToBack(&window)) return PETSC_TRUE;
  if (!FluidIsSplit(&window, f)) return PETSC_FALSE;
  FillWindow(obstacles, f, SOL_THIN_REACH, &window);
  return FluidIsSplit(&window, f);
}

PetscBool SolObstaclesAreThin(SolObstacles *obstacles, const PetscInt f[3])
{
  const size_t hash = (size_t)f[0] + 131 * (size_t)f[1] + 6007 * (size_t)f[2];
  SolThinTest *test = &obstacles->cache[hash % SOL_THIN_CACHE_SIZE];

  if (test->answer == SOL_NOT_TESTED || test->point[0] != f[0] || test->point[1] != f[1] || test->point[2] != f[2])
    *test = (SolThinTest){{(int)f[0], (int)f[1], (int)f[2]}, IsThin(obstacles, f) ? SOL_THIN : SOL_NOT_THIN};
  return (PetscBool)(test->answer == SOL_THIN);
}

/* A control volume has three fine points along each axis. It holds a thin part
   - if two sides of a body stand back to back in it, as those of a plate do right up to its tip, or
   - if its fluid points are not all joined by free steps, even by a way round outside it.
   The second is what makes bodies watertight. A bulge or a blunt corner that pokes through the volume does neither. */
#include "bodies/cutting/obstacles.h"

enum { WIDEST = 2 * SOL_THIN_REACH + 1, MOST_SIDES = 64 };
enum { COVERED = 8, REACHED = 16 }; /* beside bit a, for a blocked step up axis a */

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
      flag[(i - low) * window->stride[a]] |= i < list[o].first ? 1 << a : COVERED;
    AddSides(obstacles->scene, &list[o], a, f, window);
  }
}

static void Open(const SolObstacles *obstacles, const PetscInt middle[3], PetscInt reach, Window *window)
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

/* Across a narrow gap, sides are opposed too, but face each other. */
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

        if (i == (up ? size - 1 : 0) || flag[q] & (COVERED | REACHED) || flag[up ? p : q] & 1 << a) continue;
        flag[q] |= REACHED;
        stack[n++] = (short)q;
      }
    }
  }
}

/* Whether the fluid points next to the middle fall apart within the window. */
static PetscBool Split(Window *window, const PetscInt middle[3])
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

/* The volume's 27 points as bits, 1, 3 and 9 apart along the axes. */
typedef struct {
  unsigned fluid, free[3]; /* the steps up each axis */
  int      leans;
} Glance;

static inline void GlanceAlong(const SolObstacles *obstacles, int a, const PetscInt f[3], Glance *glance)
{
  static const int apart[] = {1, 3, 9};
  const int        b = a == 0, c = a == 2 ? 1 : 2;
  const PetscInt  *begin = obstacles->begin, *end = obstacles->end, *stride = obstacles->stride[a];

  for (PetscInt j = PetscMax(f[b] - 1, begin[b]); j < PetscMin(f[b] + 2, end[b]); j++) {
    for (PetscInt k = PetscMax(f[c] - 1, begin[c]); k < PetscMin(f[c] + 2, end[c]); k++) {
      const int     *start = &obstacles->start[a][(j - begin[b]) * stride[b] + k - begin[c]];
      const unsigned bit   = 1u << ((j + 1 - f[b]) * apart[b] + (k + 1 - f[c]) * apart[c]);

      for (int o = start[0]; o < start[1]; o++) {
        const SolObstacle *obstacle = &obstacles->obstacle[a][o];
        const PetscInt     first = obstacle->first + 1 - f[a], last = obstacle->last + 1 - f[a]; /* 0 to 2 inside */

        if (first > 2 || last < 0) continue;
        glance->leans |= (first >= 0 ? obstacle->leans[0] : 0) | (last <= 2 ? obstacle->leans[1] : 0);
        if (first > last) glance->free[a] &= ~(bit << last * apart[a]);
        for (int i = 0; i < 3; i++) glance->fluid &= ~(first <= i && i <= last ? bit << i * apart[a] : 0);
      }
    }
  }
}

/* Tells at a glance of most volumes that they hold nothing thin: no two sides lean apart, and the fluid is joined. */
static PetscBool IsPlain(const SolObstacles *obstacles, const PetscInt f[3])
{
  static const unsigned lowest[]  = {0111111111, 0007007007, 0000000777},
                        highest[] = {0444444444, 0700700700, 0777000000};
  Glance glance                   = {0777777777, {~highest[0], ~highest[1], ~highest[2]}, 0};

  for (int a = 0; a < 3; a++)
    glance.fluid &= ~((f[a] == 0 ? lowest[a] : 0) | (f[a] == obstacles->scene->fine[a].n - 1 ? highest[a] : 0));
  GlanceAlong(obstacles, 0, f, &glance);
  GlanceAlong(obstacles, 1, f, &glance);
  if (obstacles->scene->whole.dim == 3) GlanceAlong(obstacles, 2, f, &glance);
  if (glance.leans & glance.leans >> 3) return PETSC_FALSE;

  unsigned reached = glance.fluid & -glance.fluid;
  for (unsigned before = 0; reached != before;) {
    before = reached;
    for (int a = 0, apart = 1; a < 3; a++, apart *= 3)
      reached |= ((reached & glance.free[a]) << apart | (reached >> apart & glance.free[a])) & glance.fluid;
  }
  return (PetscBool)(reached == glance.fluid);
}

static PetscBool IsThin(const SolObstacles *obstacles, const PetscInt f[3])
{
  Window window;

  if (IsPlain(obstacles, f)) return PETSC_FALSE;
  Open(obstacles, f, 1, &window);
  if (BackToBack(&window)) return PETSC_TRUE;
  if (!Split(&window, f)) return PETSC_FALSE;
  Open(obstacles, f, SOL_THIN_REACH, &window);
  return Split(&window, f);
}

PetscBool SolObstaclesAreThin(SolObstacles *obstacles, const PetscInt f[3])
{
  int *verdict = obstacles->verdict[((size_t)f[0] + 131 * (size_t)f[1] + 6007 * (size_t)f[2]) % SOL_THIN_CACHE_SIZE];

  if (!verdict[3] || verdict[0] != f[0] || verdict[1] != f[1] || verdict[2] != f[2])
    memcpy(verdict, (int[4]){(int)f[0], (int)f[1], (int)f[2], 1 + IsThin(obstacles, f)}, sizeof(int[4]));
  return (PetscBool)(verdict[3] - 1);
}

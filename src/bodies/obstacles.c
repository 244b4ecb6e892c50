/* A control volume has three fine points along each axis. It holds a thin part
   - if two sides of a body stand back to back in it, as those of a plate do right up to its tip, or
   - if its fluid points are not all joined by free steps, even by a way round outside it.
   The second is what makes bodies watertight. A bulge or a blunt corner that pokes through the volume does neither. */
#include "bodies/obstacles.h"
#include "bodies/section.h"

/* The cosine between outward normals below which two sides are back to back: a wedge sharper than about 55 degrees. */
static const float OPPOSED = -0.57f;

enum { WIDEST = 2 * SOL_LOOK + 1, MOST_SIDES = 64 };
enum { COVERED = 8, REACHED = 16 }; /* beside bit a, for a blocked step up axis a */

static PetscErrorCode ListLines(SolObstacles *obstacles, SolSection *section)
{
  const int        a      = section->line.along;
  const SolLevels *fine   = &obstacles->scene->fine[a];
  const SolChords *chords = &section->line.chords;
  int             *start  = obstacles->start[a];

  PetscFunctionBegin;
  PetscCall(SolSectionSetUp(section));
  for (PetscInt plane = section->planes.begin; plane < section->planes.end; plane++) {
    PetscCall(SolSectionSetPlane(section, plane));
    for (PetscInt row = section->rows.begin; row < section->rows.end; row++) {
      PetscCall(SolSectionMeet(section, row, section->rows.x[row]));
      for (size_t c = 0; c < chords->n; c++) {
        const PetscReal *end    = chords->chord[c].end;
        const PetscInt   first  = SolFirstAtLeast(fine->x, 0, fine->n, end[0]);
        PetscInt         beyond = SolFirstAtLeast(fine->x, first, fine->n, end[1]);

        if (beyond < fine->n && fine->x[beyond] == end[1]) beyond++;
        if (first == fine->n || beyond == 0) continue;
        PetscCall(SolMakeRoom(obstacles->n[a], sizeof(SolObstacle), &obstacles->room[a], &obstacles->obstacle[a]));
        obstacles->obstacle[a][obstacles->n[a]++] = (SolObstacle){first, beyond - 1, chords->chord[c]};
      }
      *++start = (int)obstacles->n[a];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolStack StackAlong(const SolObstacles *obstacles, int a)
{
  return (SolStack){a, obstacles->scene->fine[a].x, obstacles->begin[a], obstacles->end[a], 0};
}

PetscErrorCode SolObstaclesSetUp(SolObstacles *obstacles)
{
  const SolScene *scene = obstacles->scene;
  PetscInt       *begin = obstacles->begin, *end = obstacles->end;

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++)
    SolNarrow(scene->fine[a].x, scene->bounds.low[a], scene->bounds.high[a], 0, &begin[a], &end[a]);
  for (int a = 0; a < scene->whole.dim; a++) {
    const int  normal = a == 0, across = a == 2 ? 1 : 2;
    SolSection section = {.line   = {.scene = scene, .along = a, .obstacles = PETSC_TRUE},
                          .planes = StackAlong(obstacles, normal),
                          .rows   = StackAlong(obstacles, across)};

    obstacles->stride[a][across] = 1;
    obstacles->stride[a][normal] = end[across] - begin[across];
    PetscCall(PetscCalloc1((end[across] - begin[across]) * (end[normal] - begin[normal]) + 1, &obstacles->start[a]));
    const PetscErrorCode error = ListLines(obstacles, &section);
    PetscCall(SolSectionDestroy(&section));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolObstaclesDestroy(SolObstacles *obstacles)
{
  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) {
    PetscCall(PetscFree(obstacles->obstacle[a]));
    PetscCall(PetscFree(obstacles->start[a]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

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

      if (m[0] * n[0] + m[1] * n[1] + m[2] * n[2] > OPPOSED) continue;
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

PetscBool SolObstaclesAreThin(const SolObstacles *obstacles, const PetscInt f[3])
{
  Window window;

  Open(obstacles, f, 1, &window);
  if (BackToBack(&window)) return PETSC_TRUE;
  if (!Split(&window, f)) return PETSC_FALSE;
  Open(obstacles, f, SOL_LOOK, &window);
  return Split(&window, f);
}

PetscBool SolObstaclesHideFace(const SolObstacles *obstacles, int axis, const PetscInt f[3])
{
  Window window;

  Open(obstacles, f, 1, &window);
  for (PetscInt p = 0; p < window.points; p++) {
    const PetscInt i = p / window.stride[axis] % (window.high[axis] - window.low[axis] + 1);

    if (window.low[axis] + i == f[axis] && !(window.flag[p] & COVERED)) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

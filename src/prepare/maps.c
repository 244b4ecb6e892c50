/* The weights of an interpolation along one axis. Along a periodic axis, indices count on through the periods. */
#include "prepare/interpolate.h"

/* The weights of a polynomial, for the sites from `first` on. */
typedef struct {
  PetscInt  first, n;
  PetscReal weight[SOL_HIGHEST_ORDER];
} Polynomial;

/* The entries begin <= i < end that one new value draws on. */
typedef struct {
  PetscInt begin, end;
} Range;

static PetscInt Turns(PetscInt i, PetscInt n)
{
  return i >= 0 ? i / n : -((n - 1 - i) / n);
}

static PetscInt Fold(PetscInt i, PetscInt n)
{
  return i - Turns(i, n) * n;
}

static PetscReal Period(const SolAxis *axis)
{
  const SolSites *vertices = &axis->at[SOL_FACES];

  return vertices->x[vertices->n - 1] + vertices->step[vertices->n] - vertices->x[0];
}

static PetscReal Position(const SolAxis *axis, int at, PetscInt i)
{
  const SolSites *sites = &axis->at[at];

  return axis->periodic ? sites->x[Fold(i, sites->n)] + (PetscReal)Turns(i, sites->n) * Period(axis) : sites->x[i];
}

static PetscReal Clip(const SolAxis *axis, PetscReal x)
{
  const SolSites *vertices = &axis->at[SOL_FACES];

  return axis->periodic ? x : PetscClipInterval(x, vertices->x[0], vertices->x[vertices->n - 1]);
}

/* The last site at or below x, or else the first. */
static PetscInt Locate(const SolAxis *axis, int at, PetscReal x)
{
  const SolSites *sites = &axis->at[at];
  const PetscReal turns = axis->periodic ? floor((x - sites->x[0]) / Period(axis)) : 0;
  PetscInt        low = 0, high = sites->n - 1;

  if (turns != 0) x -= turns * Period(axis);
  while (low < high) {
    const PetscInt middle = high - (high - low) / 2;

    if (sites->x[middle] <= x) low = middle;
    else high = middle - 1;
  }
  return low + (PetscInt)turns * sites->n;
}

/* Centred on x, but for the ends of the axis. Between the outermost cell centre and the end it extrapolates. */
static Polynomial Lagrange(const SolAxis *axis, int at, int order, PetscReal x)
{
  const PetscInt sites = axis->at[at].n;
  Polynomial     p     = {.n = axis->periodic ? order : PetscMin(order, sites)};

  x       = Clip(axis, x);
  p.first = Locate(axis, at, x) + 1 - order / 2;
  if (!axis->periodic) p.first = PetscClipInterval(p.first, 0, sites - p.n);
  for (PetscInt i = 0; i < p.n; i++) {
    const PetscReal own = Position(axis, at, p.first + i);

    p.weight[i] = 1;
    for (PetscInt m = 0; m < p.n; m++)
      if (m != i) p.weight[i] *= (x - Position(axis, at, p.first + m)) / (own - Position(axis, at, p.first + m));
  }
  return p;
}

/* Adds `scale` times the weights of P S at x, where S starts at the first cell of the range. */
static void AddIntegral(const SolAxis *axis, int order, PetscReal x, PetscReal scale, Range cells, PetscReal weight[])
{
  const SolSites  *centres = &axis->at[SOL_POINTS];
  const Polynomial p       = Lagrange(axis, SOL_FACES, order, x);
  const PetscReal  beyond  = x - Clip(axis, x);

  for (PetscInt i = cells.begin; i < cells.end; i++) {
    PetscReal share = i < p.first; /* of the cell, that lies below x */

    for (PetscInt edge = i + 1 - p.first; i >= p.first && edge < p.n; edge++) share += p.weight[edge];
    weight[i - cells.begin] += scale * share * centres->weight[Fold(i, centres->n)];
  }
  if (beyond != 0) weight[beyond < 0 ? 0 : cells.end - 1 - cells.begin] += scale * beyond;
}

typedef struct {
  const SolAxis *from, *to;
  int            at_from, at_to;
  SolRule        rule;
} Job;

/* The two ends of what new entry j stands for: a cell, or a single position. */
static void Extent(const Job *job, PetscInt j, PetscReal x[2])
{
  for (int side = 0; side < 2; side++)
    x[side] = job->rule.kind == SOL_MAP_MEANS ? job->to->at[SOL_FACES].x[j + side] : job->to->at[job->at_to].x[j];
}

static Range Reach(const Job *job, PetscInt j)
{
  const int values = job->rule.kind == SOL_MAP_VALUES, at = values ? job->at_from : SOL_FACES;
  PetscReal x[2];

  Extent(job, j, x);
  const Polynomial low  = Lagrange(job->from, at, job->rule.order, x[0]);
  const Polynomial high = Lagrange(job->from, at, job->rule.order, x[1]);

  return (Range){low.first, high.first + high.n - (!values && job->from->staggered)};
}

static void Weigh(const Job *job, PetscInt j, Range range, PetscReal weight[])
{
  const int order = job->rule.order;
  PetscReal x[2];

  Extent(job, j, x);
  if (job->rule.kind == SOL_MAP_VALUES) {
    const Polynomial p = Lagrange(job->from, job->at_from, order, x[0]);

    for (PetscInt i = 0; i < p.n; i++) weight[i] = p.weight[i];
  } else if (job->rule.kind == SOL_MAP_REACH) {
    for (PetscInt i = 0; i < range.end - range.begin; i++) weight[i] = 1;
  } else {
    const int       means = job->rule.kind == SOL_MAP_MEANS;
    const PetscReal scale = means ? 1 / job->to->at[SOL_POINTS].weight[j] : 1;

    AddIntegral(job->from, order, x[1], scale, range, weight);
    AddIntegral(job->from, means ? order : order - 2, x[0], -scale, range, weight);
  }
}

/* A range that spans a period is wrapped. Any other is moved by whole periods, to start in the first. */
static void FoldIndices(PetscInt n, PetscBool wrap, SolMap *map)
{
  const PetscInt shift = Turns(map->low, n) * n;

  if (map->high - map->low >= n) wrap = PETSC_TRUE;
  for (PetscInt t = 0; t < map->first[map->n]; t++)
    map->index[t] = wrap ? Fold(map->index[t], n) : map->index[t] - shift;
  map->low  = wrap ? 0 : map->low - shift;
  map->high = wrap ? n : map->high - shift;
}

PetscErrorCode SolMapCreate(const SolAxis *from, int at_from, const SolAxis *to, int at_to, PetscInt start,
                            PetscInt end, SolRule rule, PetscBool wrap, SolMap *map)
{
  const Job job = {from, to, at_from, at_to, rule};

  PetscFunctionBegin;
  *map = (SolMap){.n = end - start};
  PetscCall(PetscCalloc1(map->n + 1, &map->first));
  for (PetscInt j = 0; j < map->n; j++) {
    const Range range = Reach(&job, start + j);

    map->first[j + 1] = map->first[j] + range.end - range.begin;
    if (j == 0) map->low = range.begin;
    map->high = range.end;
  }
  PetscCall(PetscCalloc2(map->first[map->n] + 1, &map->index, map->first[map->n] + 1, &map->weight));
  for (PetscInt j = 0; j < map->n; j++) {
    const Range range = Reach(&job, start + j);

    for (PetscInt i = range.begin; i < range.end; i++) map->index[map->first[j] + i - range.begin] = i;
    Weigh(&job, start + j, range, map->weight + map->first[j]);
  }
  if (from->periodic) FoldIndices(from->at[at_from].n, wrap, map);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMapDestroy(SolMap *map)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(map->first));
  PetscCall(PetscFree2(map->index, map->weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

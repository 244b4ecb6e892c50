/* Closes the links that would let fluid through a part thinner than a cell. A link runs from the fine point before its
   velocity value to the one after it, and joins the control volumes around those two. It is closed
   - if it meets a body, and either volume holds a thin part (see volumes.c), or
   - if all fine points of its face are covered: the face may be open between them, but nothing shows to which side of
     the body that opening belongs.

   Why nothing leaks: assign each volume to the side of the body that its fluid points are on or, if it holds a thin
   part, that its middle is on. A link that stays open has a fluid point on its face that is connected to both volumes,
   so both are on the same side. */
#include "bodies/cutting/obstacles.h"

/* The diagonal of the largest control volume at a solid. */
static PetscReal LargestDiagonal(const SolScene *scene, const SolBounds *bounds)
{
  SolPoint width = {0, 0, 0};

  for (int a = 0; a < (scene->whole.dim == 2 ? 2 : 3); a++) {
    const SolSites *faces = &scene->sites->axis[a].at[SOL_FACES];
    PetscInt        begin = 0, end = faces->n;

    SolNarrowRange(faces->x, bounds->low[a], bounds->high[a], 2, &begin, &end);
    for (PetscInt i = begin; i < end; i++) width[a] = PetscMax(width[a], faces->step[i + 1]);
  }
  return (scene->staggered ? 1 : 2) * SolLength(width);
}

/* The least half-width of a convex shape or, if it is curved, its least radius of curvature. An offset adds to it. */
static PetscReal HalfThickness(const SolImage *image)
{
  SolBody   body  = image->body;
  const int round = body->shape == SOL_SHAPE_BOX ? 0 : body->shape == SOL_SHAPE_CYLINDER ? 2 : image->lattice->dim;
  PetscReal least = INFINITY;

  if (body->shape > SOL_SHAPE_CYLINDER) return body->offset;
  for (int a = 0; a < 3; a++) {
    const PetscReal r = SolImageRadius(image, a);

    least = fmin(least, r);
    for (int b = 0; b < round && a < round; b++) least = fmin(least, r * r / SolImageRadius(image, b));
  }
  return body->scale * least + body->offset;
}

static PetscBool Overlap(const SolBounds *p, const SolBounds *q)
{
  for (int a = 0; a < 3; a++)
    if (p->low[a] > q->high[a] || q->low[a] > p->high[a]) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscBool SolSceneHasNoThinParts(const SolScene *scene)
{
  const SolSolid *solid = scene->solid;

  for (size_t s = 0; s < scene->solids; s++) {
    if (solid[s].image.body->inverted) return PETSC_FALSE;
    if (2 * HalfThickness(&solid[s].image) <= LargestDiagonal(scene, &solid[s].image.bounds)) return PETSC_FALSE;
    for (size_t t = 0; solid[t].body < solid[s].body; t++)
      if (Overlap(&solid[s].image.bounds, &solid[t].image.bounds)) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* The fine index along an axis of component c's value i. */
static PetscInt FineIndex(const SolScene *scene, int c, int axis, PetscInt i)
{
  return scene->fine[axis].origin + (scene->staggered && axis < scene->whole.dim ? 2 * i + (axis != c) : i);
}

/* The obstacle within `reach` steps of f along an axis, or NULL. Of several, that of the last solid wins. */
static const SolObstacle *FindObstacle(const SolObstacles *obstacles, int axis, const PetscInt f[3], PetscInt reach)
{
  const SolObstacle *list, *obstacle = NULL;
  const int          n = SolObstaclesOnLine(obstacles, axis, f, &list);

  for (int o = 0; o < n && list[o].first <= f[axis] + reach; o++)
    if (list[o].last >= f[axis] - reach && (!obstacle || list[o].chord.solid > obstacle->chord.solid))
      obstacle = &list[o];
  return obstacle;
}

/* The obstacle that covers f, or NULL. All axes are tried, since only the lines that cross a sheet find it. */
static const SolObstacle *CoveringObstacle(const SolObstacles *obstacles, const PetscInt f[3])
{
  const SolObstacle *obstacle = NULL;

  for (int a = 0; a < (obstacles->scene->whole.dim == 2 ? 2 : 3) && !obstacle; a++)
    obstacle = FindObstacle(obstacles, a, f, 0);
  return obstacle;
}

/* Whether the fine points of the face around f are all covered. Corners come first, as the likeliest not to be. */
static PetscBool FacePointsAreCovered(const SolObstacles *obstacles, int c, const PetscInt f[3])
{
  static const int shift[8][2] = {{-1, -1}, {1, 1}, {-1, 1}, {1, -1}, {0, -1}, {0, 1}, {-1, 0}, {1, 0}};

  for (int p = 0; p < 8; p++) {
    PetscInt point[3] = {f[0], f[1], f[2]};

    for (int n = 0; n < 2; n++) {
      const int a = (c + 1 + n) % 3;

      point[a] = PetscClipInterval(f[a] + shift[p][n], 0, obstacles->scene->fine[a].n - 1);
    }
    if (!CoveringObstacle(obstacles, point)) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* Whether either volume that the link at f joins holds a thin part. At an end of the box, a staggered grid's link has
   only one volume; on nodes it joins the first two. */
static PetscBool TouchesThinVolume(SolObstacles *obstacles, int c, const PetscInt f[3])
{
  for (int side = -1; side <= 1; side += 2) {
    PetscInt middle[3] = {f[0], f[1], f[2]};

    middle[c] = PetscClipInterval(f[c] + side, 0, obstacles->scene->fine[c].n - 1);
    if (obstacles->scene->staggered && middle[c] == f[c]) continue;
    if (SolObstaclesAreThin(obstacles, middle)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static void CloseLink(const SolScene *scene, int c, const PetscInt f[3], const SolObstacle *obstacle, SolCut *cut,
                      int touched[])
{
  const SolSolid *solid = &scene->solid[obstacle->chord.solid];
  const SolPoint  x     = {scene->fine[0].x[f[0]], scene->fine[1].x[f[1]], scene->fine[2].x[f[2]]};

  cut->body            = (int)solid->body;
  cut->open            = 0;
  cut->thin            = 1;
  cut->velocity        = SolImageVelocity(&solid->image, c, x);
  touched[solid->body] = 1;
}

/* Closes the links of listed values whose own point is covered. One is `pierced` if a plate passes right through that
   point, and so shows just one of its sides to each volume. */
static void CloseCovered(SolObstacles *obstacles, int c, SolCuts *cuts, int touched[])
{
  const SolScene *scene = obstacles->scene;

  for (PetscInt v = 0; v < cuts->n; v++) {
    SolCut            *cut      = &cuts->cut[v];
    const PetscInt     f[3]     = {FineIndex(scene, c, 0, cut->i), FineIndex(scene, c, 1, cut->j),
                                   FineIndex(scene, c, 2, cut->k)};
    const SolObstacle *obstacle = CoveringObstacle(obstacles, f);

    if (!obstacle) continue;
    const SolObstacle *own     = FindObstacle(obstacles, c, f, 0);
    const int          pierced = own && own->first == own->last && SolObstaclesAreThin(obstacles, f);

    if (pierced || TouchesThinVolume(obstacles, c, f) || FacePointsAreCovered(obstacles, c, f))
      CloseLink(scene, c, f, obstacle, cut, touched);
  }
}

/* Closes the links of uncovered values that have an obstacle within one fine step, on the line through `at`. */
static PetscErrorCode CloseBeside(SolObstacles *obstacles, int c, PetscInt at[3], SolCuts *cuts, int touched[])
{
  const SolScene   *scene   = obstacles->scene;
  const SolLattice *lattice = &scene->sites->lattice[c];
  PetscInt f[3] = {FineIndex(scene, c, 0, at[0]), FineIndex(scene, c, 1, at[1]), FineIndex(scene, c, 2, at[2])};
  const SolObstacle *list;
  const int          n = SolObstaclesOnLine(obstacles, c, f, &list), split = scene->staggered ? 2 : 1;

  PetscFunctionBeginHot;
  for (int end = 0; end < 2 * n; end++) {
    SolCut cut;

    f[c]  = end % 2 ? list[end / 2].last + 1 : list[end / 2].first - 1;
    at[c] = (f[c] - scene->fine[c].origin) / split;
    if (FineIndex(scene, c, c, at[c]) != f[c] || at[c] < lattice->start[c] || at[c] >= lattice->end[c]) continue;
    if (FindObstacle(obstacles, c, f, 0) || !TouchesThinVolume(obstacles, c, f)) continue;
    CloseLink(scene, c, f, FindObstacle(obstacles, c, f, 1), &cut, touched);
    PetscCall(SolCutsAdd(cuts, at, cut.body, cut.open, cut.velocity));
    cuts->cut[cuts->n - 1].thin = cut.thin;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CloseAll(SolObstacles *obstacles, SolCuts cuts[3], int touched[])
{
  const SolScene *scene = obstacles->scene;

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) {
    PetscInt begin = scene->fine[a].n, end = 0;

    for (int c = 0; c < scene->whole.dim; c++) {
      begin = PetscMin(begin, FineIndex(scene, c, a, scene->sites->lattice[c].start[a]) - 1 - SOL_THIN_REACH);
      end   = PetscMax(end, FineIndex(scene, c, a, scene->sites->lattice[c].end[a]) + 1 + SOL_THIN_REACH);
    }
    obstacles->begin[a] = PetscMax(begin, 0);
    obstacles->end[a]   = PetscClipInterval(end, obstacles->begin[a], scene->fine[a].n);
  }
  PetscCall(SolObstaclesSetUp(obstacles));
  for (int c = 0; c < scene->whole.dim; c++) {
    const SolLattice *lattice = &scene->sites->lattice[c];
    const int         a = c == 0, b = c == 2 ? 1 : 2;
    PetscInt          at[3] = {0, 0, 0};

    CloseCovered(obstacles, c, &cuts[c], touched);
    for (at[b] = lattice->start[b]; at[b] < lattice->end[b]; at[b]++)
      for (at[a] = lattice->start[a]; at[a] < lattice->end[a]; at[a]++)
        PetscCall(CloseBeside(obstacles, c, at, &cuts[c], touched));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSceneCloseThin(const SolScene *scene, SolCuts cuts[3], int touched[])
{
  SolObstacles obstacles = {.scene = scene};

  PetscFunctionBegin;
  const PetscErrorCode error = CloseAll(&obstacles, cuts, touched);
  PetscCall(SolObstaclesDestroy(&obstacles));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Euclidean distance from a point to each kind of body, found in the body's own frame. */
#include "bodies/shapes/body.h"

static PetscErrorCode BuildTree(SolBody body)
{
  const SolSurface *surface = &body->surface;
  const int         edges   = body->outline.points;
  int               n       = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(edges + surface->triangles, &body->tree.facet));
  for (; n < edges; n++)
    for (int c = 0; c < 3; c++)
      memcpy(body->tree.facet[n].corner[c], body->outline.point[n + (c > 0)], sizeof(SolPoint));
  /* The open ends of a vessel are no walls. */
  for (const SolShell *shell = surface->shell; shell && shell < surface->shell + surface->shells; shell++)
    for (int t = shell->first; t < (body->inverted ? shell->caps : shell->end); t++, n++)
      for (int c = 0; c < 3; c++)
        memcpy(body->tree.facet[n].corner[c], surface->vertex[surface->corner[3 * t + c]], sizeof(SolPoint));
  PetscCall(SolTreeSetUp(&body->tree, n, edges ? &body->outline.bounds : &surface->bounds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The distance from p to the ellipsoid with the radii r, in the first n axes. The nearest point is p r^2 / (r^2 + t),
   for the t that puts it on the surface. There F = |p r / (r^2 + t)| = 1, and 1 / F is concave in t, so Newton's method
   on it rises to the root from any smaller t. Started from t = 0, it gives 0 for a point inside. */
static PetscReal ToEllipsoid(int n, const PetscReal r[3], const PetscReal p[3], PetscReal t)
{
  PetscReal sum = 0;

  for (int step = 0; step < 100; step++) {
    PetscReal square = 0, slope = 0;

    for (int a = 0; a < n; a++) {
      const PetscReal inverse = 1 / (r[a] * r[a] + t), term = isinf(r[a]) ? 0 : PetscSqr(p[a] * r[a] * inverse);

      square += term;
      slope += term * inverse;
    }
    if (square <= 1 + 1e-15) break;
    t += (sqrt(square) - 1) * square / slope;
  }
  for (int a = 0; a < n; a++) sum += PetscSqr(p[a] * t / (r[a] * r[a] + t));
  return sqrt(sum);
}

/* The same from inside, starting where one term of F is 1. A point is moved off the planes of symmetry, where that term
   would vanish. */
static PetscReal DepthInEllipsoid(int n, const PetscReal r[3], const PetscReal p[3])
{
  SolPoint  moved = {0, 0, 0};
  PetscReal t     = -INFINITY;

  for (int a = 0; a < n; a++) {
    if (isinf(r[a])) continue;
    moved[a] = fmax(fabs(p[a]), 1e-7 * r[a]);
    t        = fmax(t, r[a] * (moved[a] - r[a]));
  }
  return ToEllipsoid(n, r, moved, t);
}

/* From a point inside a box, an ellipsoid, a cylinder or an outline to its surface. */
static PetscReal Depth(SolShape shape, const PetscReal r[3], const PetscReal p[3], PetscReal to_outline)
{
  const PetscReal to_ends = r[2] - fabs(p[2]);

  if (shape == SOL_SHAPE_BOX) return fmin(fmin(r[0] - fabs(p[0]), r[1] - fabs(p[1])), to_ends);
  if (shape == SOL_SHAPE_ELLIPSOID) return DepthInEllipsoid(3, r, p);
  return fmin(shape == SOL_SHAPE_CYLINDER ? DepthInEllipsoid(2, r, p) : to_outline, to_ends);
}

/* The distance from p. For an outline, *d holds on entry the distance to its edges. */
static PetscErrorCode DistanceInOwnFrame(const SolImage *image, const PetscReal p[3], PetscReal *d)
{
  SolBody         body = image->body;
  SolPoint        r, beyond;
  const PetscReal to_tree = *d;

  PetscFunctionBeginHot;
  for (int a = 0; a < 3; a++) {
    r[a]      = SolImageRadius(image, a);
    beyond[a] = PetscMax(fabs(p[a]) - r[a], 0);
  }
  switch (body->shape) {
  case SOL_SHAPE_BOX:
    *d = SolLength(beyond);
    break;
  case SOL_SHAPE_BALL:
    *d = SolLength(p) - r[0];
    break;
  case SOL_SHAPE_ELLIPSOID:
    *d = ToEllipsoid(3, r, p, 0);
    break;
  case SOL_SHAPE_CYLINDER:
    *d = hypot(ToEllipsoid(2, r, p, 0), beyond[2]);
    break;
  case SOL_SHAPE_OUTLINE:
    *d = hypot(SolPolygonContains(&body->outline, p, 0) ? 0 : *d, beyond[2]);
    break;
  case SOL_SHAPE_FUNCTION:
    PetscCall(body->distance(p, d, body->context));
    if (SolDot(beyond, beyond) > 0) *d = PetscMax(*d, SolLength(beyond));
    break;
  default:
    break;
  }
  if (body->inverted && *d == 0 && body->shape != SOL_SHAPE_BALL && body->shape != SOL_SHAPE_FUNCTION)
    *d = -Depth(body->shape, r, p, to_tree);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImageSearch(const SolImage *image, SolSearch *search)
{
  SolBody   body = image->body;
  const int flat = image->lattice->dim == 2, surface = body->shape == SOL_SHAPE_SURFACE;
  SolSearch own;
  SolPoint  point[SOL_SEARCH_POINTS];

  PetscFunctionBeginHot;
  own.n     = search->n;
  own.exact = search->exact / body->scale;
  own.far   = search->far / body->scale;
  for (int p = 0; p < search->n; p++) {
    const PetscReal *x = search->x[p], *center = image->center;

    for (int a = 0; a < 3; a++)
      own.x[p][a] = point[p][a] =
          (body->rotation[0][a] * (x[0] - center[0]) + body->rotation[1][a] * (x[1] - center[1]) +
           body->rotation[2][a] * (x[2] - center[2])) /
          body->scale;
    if (!surface) own.x[p][2] = 0;
    if (flat && !surface) point[p][2] = 0;
    own.hint[p]     = search->hint[p];
    own.distance[p] = 0;
  }
  if (surface || body->shape == SOL_SHAPE_OUTLINE) {
    if (!body->tree.nodes) PetscCall(BuildTree(body));
    SolTreeSearch(&body->tree, flat && surface ? body->rotation[2] : NULL, image->slack / body->scale, &own);
  }
  for (int p = 0; p < search->n; p++) {
    if (!surface) PetscCall(DistanceInOwnFrame(image, point[p], &own.distance[p]));
    search->distance[p] = body->scale * own.distance[p];
    search->hint[p]     = own.hint[p];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Euclidean distance from a point to each kind of body, found in the body's own frame. */
#include "bodies/body.h"

static PetscErrorCode PlantTree(SolBody body)
{
  const SolSurface *surface = &body->surface;
  const int         edges = body->outline.points, n = edges + surface->triangles;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n, &body->tree.facet));
  for (int f = 0; f < n; f++)
    for (int c = 0; c < 3; c++)
      memcpy(body->tree.facet[f].corner[c],
             edges ? body->outline.point[f + (c > 0)] : surface->vertex[surface->corner[3 * f + c]], sizeof(SolPoint));
  PetscCall(SolTreeSetUp(&body->tree, n, edges ? &body->outline.bounds : &surface->bounds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Over the first n axes. The nearest point is p r^2 / (r^2 + t), for the t that puts it on the surface. There
   F = |p r / (r^2 + t)| = 1, and 1 / F is concave in t, so Newton's method on it rises to the root from t = 0. */
static PetscReal ToEllipsoid(int n, const PetscReal r[3], const PetscReal p[3])
{
  PetscReal t = 0, sum = 0;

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

/* From p in the body's own frame. *d comes as the distance to the tree, if there is one. */
static PetscErrorCode Measure(const SolImage *image, const PetscReal p[3], PetscReal *d)
{
  SolBody  body = image->body;
  SolPoint r, beyond;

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
    *d = ToEllipsoid(3, r, p);
    break;
  case SOL_SHAPE_CYLINDER:
    *d = hypot(ToEllipsoid(2, r, p), beyond[2]);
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
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImageSearch(const SolImage *image, SolSearch *search)
{
  SolBody   body = image->body;
  const int flat = image->lattice->dim == 2, surface = body->shape == SOL_SHAPE_SURFACE;
  SolSearch own;
  SolPoint  point[SOL_BATCH];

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
    if (!body->tree.nodes) PetscCall(PlantTree(body));
    SolTreeSearch(&body->tree, flat && surface ? body->rotation[2] : NULL, image->slack / body->scale, &own);
  }
  for (int p = 0; p < search->n; p++) {
    if (!surface) PetscCall(Measure(image, point[p], &own.distance[p]));
    search->distance[p] = body->scale * own.distance[p];
    search->hint[p]     = own.hint[p];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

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

PetscErrorCode SolImageDistance(const SolImage *image, const PetscReal x[3], SolSearch *search, PetscReal *distance)
{
  SolBody   body = image->body;
  const int flat = image->lattice->dim == 2;
  SolPoint  p    = {0, 0, 0}, r, beyond;
  PetscReal d    = 0;
  SolSearch own  = {search->exact / body->scale, search->hint};

  PetscFunctionBeginHot;
  for (int a = 0; a < 3; a++) {
    for (int b = 0; b < 3; b++) p[a] += body->rotation[b][a] * (x[b] - image->center[b]);
    p[a] /= body->scale;
    r[a]      = SolImageRadius(image, a);
    beyond[a] = PetscMax(fabs(p[a]) - r[a], 0);
  }
  if (!body->tree.nodes && (body->surface.triangles || body->outline.points)) PetscCall(PlantTree(body));
  switch (body->shape) {
  case SOL_SHAPE_SURFACE:
    d = SolTreeDistance(&body->tree, p, flat ? body->rotation[2] : NULL, image->slack / body->scale, &own);
    break;
  case SOL_SHAPE_OUTLINE:
    p[2] = 0;
    if (!SolPolygonContains(&body->outline, p, 0)) d = SolTreeDistance(&body->tree, p, NULL, 0, &own);
    d = hypot(d, beyond[2]);
    break;
  case SOL_SHAPE_FUNCTION:
    if (flat) p[2] = 0;
    PetscCall(body->distance(p, &d, body->context));
    if (SolDot(beyond, beyond) > 0) d = PetscMax(d, SolLength(beyond));
    break;
  case SOL_SHAPE_BOX:
    d = SolLength(beyond);
    break;
  case SOL_SHAPE_CYLINDER:
    d = hypot(ToEllipsoid(2, r, p), beyond[2]);
    break;
  case SOL_SHAPE_BALL:
    d = SolLength(p) - r[0];
    break;
  default:
    d = ToEllipsoid(3, r, p);
  }
  *distance    = d * body->scale;
  search->hint = own.hint;
  PetscFunctionReturn(PETSC_SUCCESS);
}

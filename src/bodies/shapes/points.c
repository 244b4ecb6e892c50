/* The shapes that are marked point by point, in the body's own frame. */
#include "bodies/shapes/body.h"

/* A body grown by the slack, or shrunk if it is inverted, so that a point on its surface is in the solid. */
typedef struct {
  SolBody   body;
  PetscReal slack, inverse[3]; /* of each radius; 0 where that sets no bound */
} Shape;

static int InBox(const PetscReal q[3])
{
  return fabs(q[0]) <= 1 && fabs(q[1]) <= 1 && fabs(q[2]) <= 1;
}

static PetscErrorCode Contains(const Shape *shape, const PetscReal p[3], int *inside)
{
  SolBody         body = shape->body;
  const PetscReal q[3] = {p[0] * shape->inverse[0], p[1] * shape->inverse[1], p[2] * shape->inverse[2]};
  PetscReal       distance;

  PetscFunctionBeginHot;
  switch (body->shape) {
  case SOL_SHAPE_BOX:
    *inside = InBox(q);
    break;
  case SOL_SHAPE_CYLINDER:
    *inside = q[0] * q[0] + q[1] * q[1] <= 1 && fabs(q[2]) <= 1;
    break;
  case SOL_SHAPE_OUTLINE:
    *inside = fabs(q[2]) <= 1 && SolPolygonContains(&body->outline, p, shape->slack);
    break;
  case SOL_SHAPE_FUNCTION:
    PetscCall(body->distance(p, &distance, body->context));
    *inside = distance <= shape->slack && InBox(q);
    break;
  default:
    *inside = SolDot(q, q) <= 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkRow(const SolImage *image, const Shape *shape, PetscInt j, PetscInt k)
{
  SolBody                 body = image->body;
  const PetscReal *const *x    = image->lattice->x;
  const PetscReal         y = x[1][j] - image->center[1], z = x[2][k] - image->center[2];
  PetscReal               origin[3], step[3]; /* the row in the body's own frame */
  PetscInt                begin = image->begin[0];

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) {
    origin[a] = (body->rotation[1][a] * y + body->rotation[2][a] * z) / body->scale;
    step[a]   = body->rotation[0][a] / body->scale;
  }
  if (image->lattice->dim == 2) origin[2] = step[2] = 0;
  for (PetscInt i = begin; i < image->end[0]; i++) {
    const PetscReal t      = x[0][i] - image->center[0];
    const PetscReal p[3]   = {origin[0] + t * step[0], origin[1] + t * step[1], origin[2] + t * step[2]};
    int             inside = 0;

    PetscCall(Contains(shape, p, &inside));
    if (inside) continue;
    if (begin < i) PetscCall(SolImageCover(image, begin, i, j, k));
    begin = i + 1;
  }
  PetscCall(SolImageCover(image, begin, image->end[0], j, k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImageMarkPoints(const SolImage *image)
{
  SolBody body  = image->body;
  Shape   shape = {.body = body, .slack = SolImageGrowth(image) / body->scale};

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) shape.inverse[a] = 1 / (SolImageRadius(image, a) + shape.slack);
  for (PetscInt k = image->begin[2]; k < image->end[2]; k++)
    for (PetscInt j = image->begin[1]; j < image->end[1]; j++) PetscCall(MarkRow(image, &shape, j, k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the periodic images of a body that meet a lattice, and the points in the bounding box of each. */
#include "bodies/shapes/body.h"

static const PetscReal ROUNDING = 1e-12; /* of a coordinate, relative to its size */
static const PetscReal PARALLEL = 1e-9;  /* an endless axis with a smaller slope does not lean */
enum { MOST_PERIODS = 8 };

PetscErrorCode SolImageCover(const SolImage *image, PetscInt begin, PetscInt end, PetscInt j, PetscInt k)
{
  SolSpans        *spans = image->spans;
  const PetscReal *x     = image->center;
  size_t           room  = spans->capacity;

  PetscFunctionBegin;
  if (begin >= end) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolMakeRoom(spans->n, sizeof(SolSpan), &room, &spans->span));
  spans->capacity         = (PetscInt)room;
  spans->span[spans->n++] = (SolSpan){begin, end, j, k, {x[0], x[1], image->lattice->dim == 3 ? x[2] : 0}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The box around the body in its own frame. A radius that is not given sets no bound. */
static SolBounds OwnBounds(SolBody body)
{
  SolBounds own;

  if (body->shape == SOL_SHAPE_SURFACE) return body->surface.bounds;
  for (int a = 0; a < 3; a++) {
    own.high[a] = body->radius[a] > 0 ? body->radius[a] : INFINITY;
    own.low[a]  = -own.high[a];
    if (body->shape != SOL_SHAPE_OUTLINE || a == 2) continue;
    own.low[a]  = body->outline.bounds.low[a];
    own.high[a] = body->outline.bounds.high[a];
  }
  return own;
}

/* The box around the body once it is scaled, turned and grown, measured from its centre. */
static SolBounds PlacedBounds(SolBody body)
{
  const SolBounds own   = OwnBounds(body);
  SolBounds       reach = {{0, 0, 0}, {0, 0, 0}};

  for (int a = 0; a < 3; a++) {
    reach.low[a] -= body->offset;
    reach.high[a] += body->offset;
    for (int b = 0; b < 3; b++) {
      const PetscReal factor = body->scale * body->rotation[a][b];

      if (isinf(own.high[b]) && fabs(body->rotation[a][b]) < PARALLEL) continue;
      reach.low[a] += fmin(factor * own.low[b], factor * own.high[b]);
      reach.high[a] += fmax(factor * own.low[b], factor * own.high[b]);
    }
  }
  return reach;
}

SolAnchor SolBodyAnchor(SolBody body, const SolLattice *lattice)
{
  const SolBounds reach  = PlacedBounds(body);
  SolAnchor       anchor = {.body = body, .dim = lattice->dim};

  for (int a = 0; a < lattice->dim; a++) {
    anchor.center[a] = body->center[a];
    anchor.middle[a] = body->center[a] + (isinf(reach.high[a]) ? 0 : (reach.low[a] + reach.high[a]) / 2);
    anchor.period[a] = lattice->period[a];
  }
  return anchor;
}

/* The slack: the distance within which a point counts as on the surface. It depends on the body and the periods alone,
   so that every rank decides a point alike. A huge half-width that stands for "endless" is capped, or it would make the
   slack large across the body too. */
static PetscReal Slack(SolBody body, const SolLattice *lattice, const SolBounds *reach)
{
  const SolBounds own  = OwnBounds(body);
  PetscReal       size = 0, thinnest = INFINITY;

  for (int a = 0; a < lattice->dim; a++)
    thinnest = fmin(thinnest, body->scale * (own.high[a] - own.low[a]) + body->offset);
  for (PetscInt a = 0; a < lattice->dim; a++) {
    const PetscReal far = fmin(fmax(fabs(reach->low[a]), fabs(reach->high[a])), 1e3 * thinnest);

    size = fmax(size, fabs(body->center[a]) + lattice->period[a] + (isinf(far) ? 0 : far));
  }
  return ROUNDING * size + body->scale * body->surface.precision;
}

/* If the body has a constant cross-section along this axis of the lattice, its own axis that is parallel to it; else
   -1. */
static int AxisAlong(SolBody body, PetscInt axis)
{
  const int prism = body->shape == SOL_SHAPE_CYLINDER || body->shape == SOL_SHAPE_OUTLINE;

  for (int b = 0; b < 3; b++) {
    const PetscReal lean = hypot(body->rotation[(axis + 1) % 3][b], body->rotation[(axis + 2) % 3][b]);

    if (lean < PARALLEL && (body->shape == SOL_SHAPE_BOX || (prism && b == 2))) return b;
  }
  return -1;
}

/* The images that may meet the lattice along an axis are `count` in a row, from the one `first` periods
   away. A distance function without bounds is cut off one period from its centre. Of a body that lies along
   the axis, one period is enough. */
static PetscErrorCode FindImages(SolImage *image, PetscInt axis, PetscReal pad, SolBounds *reach, PetscReal *first,
                                 PetscInt *count)
{
  SolBody           body    = image->body;
  const SolLattice *lattice = image->lattice;
  const PetscReal  *x = lattice->x[axis], period = axis < lattice->dim ? lattice->period[axis] : 0;
  PetscReal        *low = &reach->low[axis], *high = &reach->high[axis], cut = INFINITY;

  PetscFunctionBegin;
  *first = 0;
  *count = 1;
  if (period == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const int own = AxisAlong(body, axis);

  if (own >= 0 && body->inverted && *high >= period / 2 - image->slack) image->endless[own] = PETSC_TRUE;
  if (isinf(*high) && body->shape == SOL_SHAPE_FUNCTION) cut = period;
  else if (*high > period / 2 && own >= 0) cut = period / 2;
  *low  = fmax(*low, -cut);
  *high = fmin(*high, cut);
  PetscCheck(isfinite(*high), body->hdr.comm, PETSC_ERR_USER_INPUT,
             "The endless %s crosses the periodic %c faces at a slant: give its half-length in -%sradius",
             SolShapes[body->shape], SolAxisName(axis), SolBodyPrefix(body));
  PetscCheck(*high - *low + image->slack <= MOST_PERIODS * period, body->hdr.comm, PETSC_ERR_USER_INPUT,
             "The %s spans more than %d periods along %c: check its units, -%sscale and -%scenter",
             SolShapes[body->shape], MOST_PERIODS, SolAxisName(axis), SolBodyPrefix(body), SolBodyPrefix(body));
  if (lattice->start[axis] >= lattice->end[axis]) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscReal near = fmin(pad, period); /* no image further off is the nearest */
  const PetscReal last = ceil((x[lattice->end[axis] - 1] + near - body->center[axis] - *low) / period);
  *first               = floor((x[lattice->start[axis]] - near - body->center[axis] - *high) / period);
  *count               = (PetscInt)(last - *first) + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves the image shift[a] periods along each axis, and tells whether it then comes near the lattice. On a 2D grid,
   only a surface keeps the z of its centre, which chooses the section. */
static PetscBool PlaceImage(SolImage *image, const SolBounds *reach, PetscReal pad, const PetscReal shift[3])
{
  const SolLattice *lattice = image->lattice;
  const int         surface = image->body->shape == SOL_SHAPE_SURFACE;

  for (int a = 0; a < 3; a++) {
    const PetscReal center = a < lattice->dim || surface ? image->body->center[a] + shift[a] * lattice->period[a] : 0;
    const PetscReal low = center + reach->low[a] - 4 * image->slack, high = center + reach->high[a] + 4 * image->slack;

    image->center[a]      = center;
    image->bounds.low[a]  = low;
    image->bounds.high[a] = high;
    image->begin[a]       = SolFirstAtLeast(lattice->x[a], lattice->start[a], lattice->end[a], low - pad);
    image->end[a]         = SolFirstAtLeast(lattice->x[a], image->begin[a], lattice->end[a], high + pad);
    if (image->begin[a] >= lattice->end[a] || image->end[a] <= lattice->start[a]) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscErrorCode SolBodyVisitImages(SolBody body, const SolLattice *lattice, PetscReal pad, SolImageFn *visit,
                                  void *context)
{
  SolBounds reach = PlacedBounds(body);
  SolImage  image = {.body = body, .lattice = lattice, .slack = Slack(body, lattice, &reach)};
  PetscReal first[3];
  PetscInt  count[3];

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) PetscCall(FindImages(&image, a, pad, &reach, &first[a], &count[a]));
  for (PetscInt k = 0; k < count[2]; k++)
    for (PetscInt j = 0; j < count[1]; j++)
      for (PetscInt i = 0; i < count[0]; i++)
        if (PlaceImage(&image, &reach, pad, (PetscReal[3]){first[0] + i, first[1] + j, first[2] + k}))
          PetscCall(visit(&image, context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkImage(SolImage *image, void *spans)
{
  PetscFunctionBegin;
  image->spans = spans;
  PetscCall(image->body->shape == SOL_SHAPE_SURFACE ? SolImageMarkSurface(image) : SolImageMarkPoints(image));
  if (image->body->offset > 0) PetscCall(SolImageMarkOffset(image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SolImage SolBodyOutside(SolBody body, const SolLattice *lattice)
{
  const SolBounds reach = PlacedBounds(body);

  return (SolImage){.body    = body,
                    .lattice = lattice,
                    .center  = {body->center[0], body->center[1], lattice->dim == 3 ? body->center[2] : 0},
                    .slack   = Slack(body, lattice, &reach),
                    .bounds  = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}}};
}

static int CompareSpans(const void *left, const void *right)
{
  const SolSpan *a = left, *b = right;
  const PetscInt excess = a->k != b->k ? a->k - b->k : a->j != b->j ? a->j - b->j : a->begin - b->begin;

  return (excess > 0) - (excess < 0);
}

/* Marks an inverted body: in each row, the points that are not inside the shape. */
static PetscErrorCode MarkOutside(SolBody body, const SolLattice *lattice, SolSpans *inside, SolSpans *spans)
{
  SolImage outside = SolBodyOutside(body, lattice);
  PetscInt s       = 0;

  PetscFunctionBegin;
  outside.spans = spans;
  PetscCall(SolBodyVisitImages(body, lattice, 0, MarkImage, inside));
  if (inside->n) qsort(inside->span, (size_t)inside->n, sizeof(SolSpan), CompareSpans);
  for (PetscInt k = lattice->start[2]; k < lattice->end[2]; k++)
    for (PetscInt j = lattice->start[1]; j < lattice->end[1]; j++) {
      PetscInt begin = lattice->start[0];

      for (; s < inside->n && inside->span[s].j == j && inside->span[s].k == k; s++) {
        PetscCall(SolImageCover(&outside, begin, inside->span[s].begin, j, k));
        begin = PetscMax(begin, inside->span[s].end);
      }
      PetscCall(SolImageCover(&outside, begin, lattice->end[0], j, k));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyMark(SolBody body, const SolLattice *lattice, SolSpans *spans)
{
  SolSpans inside = {0};

  PetscFunctionBegin;
  const PetscErrorCode error = body->inverted ? MarkOutside(body, lattice, &inside, spans)
                                              : SolBodyVisitImages(body, lattice, 0, MarkImage, spans);
  PetscCall(PetscFree(inside.span));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The points near a body: those that an offset adds to it, and those of a layer around it. A walk along each row
   leaps over what the last distance shows to be out of reach, so the work follows the surface. */
#include "bodies/body.h"
#include "bodies/lists.h"

typedef struct {
  const SolImage *image;
  SolSearch       search; /* is exact as far as the walk reaches */
  PetscInt        index[3];
  PetscReal       x[3], distance;
} Walk;

/* Goes from walk->index to the row's first point before `end` that is within reach, or else to `end` or beyond. A
   distance function may be a rough one, and is asked at every point. */
static PetscErrorCode Advance(Walk *walk, PetscInt end)
{
  const SolLattice *lattice = walk->image->lattice;
  const PetscReal  *x       = lattice->x[0];
  const int         leaps   = walk->image->body->shape != SOL_SHAPE_FUNCTION;
  PetscInt         *i       = &walk->index[0];

  PetscFunctionBeginHot;
  while (*i < end) {
    for (int a = 0; a < 3; a++) walk->x[a] = lattice->x[a][walk->index[a]];
    PetscCall(SolImageDistance(walk->image, walk->x, &walk->search, &walk->distance));
    if (walk->distance <= walk->search.exact) break;
    const PetscReal clear = x[*i] + 0.999 * (walk->distance - walk->search.exact);
    for (++*i; leaps && *i < end && x[*i] < clear;) ++*i;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImageMarkOffset(const SolImage *image)
{
  Walk      walk = {.image = image, .search.exact = image->body->offset + image->slack};
  PetscInt *at = walk.index, end = image->end[0];

  PetscFunctionBegin;
  for (at[2] = image->begin[2]; at[2] < image->end[2]; at[2]++) {
    for (at[1] = image->begin[1]; at[1] < image->end[1]; at[1]++) {
      PetscInt begin = 0, beyond = 0;

      for (at[0] = image->begin[0];; beyond = ++at[0]) {
        PetscCall(Advance(&walk, end));
        if (at[0] == beyond && at[0] < end) continue;
        PetscCall(SolImageCover(image, begin, beyond, at[1], at[2]));
        if (at[0] >= end) break;
        begin = at[0];
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The layer on one lattice, which serves the components first <= c < end. */
typedef struct {
  const SolLattice *lattice;
  PetscInt          first, end;
  PetscReal         thickness;
  SolSpans          spans;
  SolBuckets        rows; /* of spans */
  SolCuts          *cuts;
  int              *touched;
} Layer;

static PetscInt Row(const SolLattice *lattice, PetscInt j, PetscInt k)
{
  return j - lattice->start[1] + (lattice->end[1] - lattice->start[1]) * (k - lattice->start[2]);
}

/* Moves at[0] out of the bodies, and returns where the next one begins, or `end`. */
static PetscInt NextGap(const Layer *layer, PetscInt at[3], PetscInt end)
{
  PetscInt from, stop;

  do {
    from = at[0];
    stop = end;
    SolForBucket (&layer->rows, Row(layer->lattice, at[1], at[2]), e) {
      const SolSpan *span = &layer->spans.span[layer->rows.entry[e].item];

      if (span->begin > at[0]) stop = PetscMin(stop, span->begin);
      else at[0] = PetscMax(at[0], span->end);
    }
  } while (at[0] > from);
  return stop;
}

static PetscErrorCode LayGap(Layer *layer, Walk *walk, PetscInt end)
{
  PetscFunctionBeginHot;
  for (;; walk->index[0]++) {
    PetscCall(Advance(walk, end));
    if (walk->index[0] >= end) PetscFunctionReturn(PETSC_SUCCESS);
    const PetscReal open = SolLayerOpenness(PetscMax(walk->distance - walk->image->body->offset, 0) / layer->thickness);

    if (open >= 1) continue;
    for (PetscInt c = layer->first; c < layer->end; c++)
      PetscCall(SolCutsAdd(&layer->cuts[c], walk->index, open, SolImageVelocity(walk->image, c, walk->x)));
    *layer->touched = 1;
  }
}

static PetscErrorCode LayImage(SolImage *image, void *context)
{
  Layer    *layer = context;
  Walk      walk  = {.image = image, .search.exact = image->body->offset + layer->thickness};
  PetscInt *at    = walk.index;

  PetscFunctionBegin;
  for (at[2] = image->begin[2]; at[2] < image->end[2]; at[2]++)
    for (at[1] = image->begin[1]; at[1] < image->end[1]; at[1]++)
      for (at[0] = image->begin[0]; at[0] < image->end[0];)
        PetscCall(LayGap(layer, &walk, NextGap(layer, at, image->end[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lay(PetscInt n, const SolBody bodies[], Layer *layer, int touched[])
{
  const SolLattice *lattice = layer->lattice;

  PetscFunctionBegin;
  for (PetscInt b = 0; b < n; b++) PetscCall(SolBodyMark(bodies[b], lattice, &layer->spans));
  PetscCall(SolBucketsCreate(Row(lattice, lattice->start[1], lattice->end[2]), &layer->rows));
  for (int s = 0; s < layer->spans.n; s++)
    PetscCall(SolBucketsAdd(&layer->rows, Row(lattice, layer->spans.span[s].j, layer->spans.span[s].k), s));
  for (PetscInt b = 0; b < n; b++) {
    layer->touched = &touched[b];
    PetscCall(SolBodyVisitImages(bodies[b], lattice, layer->thickness, LayImage, layer));
  }
  for (PetscInt c = layer->first; c < layer->end; c++) PetscCall(SolCutsSort(&layer->cuts[c], lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodiesLayer(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites, PetscReal thickness,
                              SolCuts layer[3], int touched[])
{
  const PetscInt shared = sites->axis[0].staggered ? 1 : sites->dim;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < sites->dim; c++) layer[c].n = 0;
  for (PetscInt c = 0; c < sites->dim && n && thickness > 0; c += shared) {
    Layer work = {.lattice = &sites->lattice[c], .first = c, .end = c + shared, .thickness = thickness, .cuts = layer};
    const PetscErrorCode error = Lay(n, bodies, &work, touched);

    PetscCall(PetscFree(work.spans.span));
    PetscCall(SolBucketsDestroy(&work.rows));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

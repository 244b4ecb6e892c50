/* The points near a body: those that an offset adds to it, and those of a layer around it. A walk along each row
   leaps over what the last distance shows to be out of reach, so the work follows the surface. */
#include "bodies/body.h"
#include "bodies/lists.h"

enum { HINTS = 512 };

typedef struct Walk Walk;
struct Walk {
  const SolImage *image;
  PetscReal       reach;
  PetscErrorCode (*visit)(Walk *walk, const PetscInt at[3], const PetscReal x[3], PetscReal distance);
  void *context;
  int   hint[HINTS]; /* from the row before */
};

/* Visits the points within reach, from at[] up to `end`. A distance function may be a rough one, and is asked at every
   point. */
static PetscErrorCode WalkRow(Walk *walk, PetscInt at[3], PetscInt end)
{
  const PetscReal *const *x     = walk->image->lattice->x;
  const int               leaps = walk->image->body->shape != SOL_SHAPE_FUNCTION;
  SolSearch               search;
  PetscReal               clear = -INFINITY;

  PetscFunctionBeginHot;
  search.exact = walk->reach;
  while (at[0] < end) {
    search.n   = (int)PetscMin(end - at[0], SOL_BATCH);
    search.far = walk->reach + 1 * (x[0][at[0] + search.n - 1] - x[0][at[0]]);
    for (int p = 0; p < search.n; p++) {
      memcpy(search.x[p], (SolPoint){x[0][at[0] + p], x[1][at[1]], x[2][at[2]]}, sizeof(SolPoint));
      search.hint[p] = walk->hint[(at[0] + p) % HINTS];
    }
    PetscCall(SolImageSearch(walk->image, &search));
    for (int p = 0; p < search.n; p++, at[0]++) {
      walk->hint[at[0] % HINTS] = search.distance[p] <= walk->reach ? search.hint[p] : 0;
      clear                     = search.x[p][0] + 0.999 * (search.distance[p] - walk->reach);
      if (search.distance[p] <= walk->reach) PetscCall(walk->visit(walk, at, search.x[p], search.distance[p]));
    }
    while (leaps && at[0] < end && x[0][at[0]] < clear) at[0]++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lengthens the last span if it is the image's own, and ends at this point. */
static PetscErrorCode Cover(Walk *walk, const PetscInt at[3], const PetscReal x[3], PetscReal distance)
{
  const SolSpans *spans = walk->image->spans;
  SolSpan        *last  = spans->n > *(PetscInt *)walk->context ? &spans->span[spans->n - 1] : NULL;

  PetscFunctionBeginHot;
  if (last && last->end == at[0] && last->j == at[1] && last->k == at[2]) last->end++;
  else PetscCall(SolImageCover(walk->image, at[0], at[0] + 1, at[1], at[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImageMarkOffset(const SolImage *image)
{
  PetscInt earlier = image->spans->n;
  Walk     walk    = {image, image->body->offset + image->slack, Cover, &earlier, {0}};

  PetscFunctionBegin;
  for (PetscInt k = image->begin[2]; k < image->end[2]; k++)
    for (PetscInt j = image->begin[1]; j < image->end[1]; j++)
      PetscCall(WalkRow(&walk, (PetscInt[3]){image->begin[0], j, k}, image->end[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The layer on one lattice, which serves the components first <= c < end. */
typedef struct {
  const SolLattice *lattice;
  PetscInt          first, end, body; /* the body that is being laid */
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

static PetscErrorCode LayPoint(Walk *walk, const PetscInt at[3], const PetscReal x[3], PetscReal distance)
{
  const Layer    *layer = walk->context;
  const PetscReal open  = SolLayerOpenness(PetscMax(distance - walk->image->body->offset, 0) / layer->thickness);

  PetscFunctionBeginHot;
  if (open >= 1) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt c = layer->first; c < layer->end; c++)
    PetscCall(SolCutsAdd(&layer->cuts[c], at, layer->body, open, SolImageVelocity(walk->image, c, x)));
  layer->touched[layer->body] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LayImage(SolImage *image, void *context)
{
  const Layer *layer = context;
  Walk         walk  = {image, image->body->offset + layer->thickness, LayPoint, context, {0}};
  PetscInt     at[3];

  PetscFunctionBegin;
  for (at[2] = image->begin[2]; at[2] < image->end[2]; at[2]++)
    for (at[1] = image->begin[1]; at[1] < image->end[1]; at[1]++)
      for (at[0] = image->begin[0]; at[0] < image->end[0];)
        PetscCall(WalkRow(&walk, at, NextGap(layer, at, image->end[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lay(PetscInt n, const SolBody bodies[], Layer *layer)
{
  const SolLattice *lattice = layer->lattice;

  PetscFunctionBegin;
  for (PetscInt b = 0; b < n; b++) PetscCall(SolBodyMark(bodies[b], lattice, &layer->spans));
  PetscCall(SolBucketsCreate(Row(lattice, lattice->start[1], lattice->end[2]), &layer->rows));
  for (int s = 0; s < layer->spans.n; s++)
    PetscCall(SolBucketsAdd(&layer->rows, Row(lattice, layer->spans.span[s].j, layer->spans.span[s].k), s));
  for (layer->body = 0; layer->body < n; layer->body++)
    PetscCall(SolBodyVisitImages(bodies[layer->body], lattice, layer->thickness, LayImage, layer));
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
    Layer                work  = {.lattice   = &sites->lattice[c],
                                  .first     = c,
                                  .end       = c + shared,
                                  .thickness = thickness,
                                  .cuts      = layer,
                                  .touched   = touched};
    const PetscErrorCode error = Lay(n, bodies, &work);

    PetscCall(PetscFree(work.spans.span));
    PetscCall(SolBucketsDestroy(&work.rows));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

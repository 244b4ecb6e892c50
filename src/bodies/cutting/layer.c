/* The values in a layer around the bodies. */
#include "bodies/cutting/lists.h"
#include "bodies/shapes/body.h"

/* The layer on one lattice, which serves the components first <= c < end. */
typedef struct {
  const SolLattice *lattice;
  PetscInt          first, end, body; /* the body at hand */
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

/* Advances at[0] to the next point outside the bodies. Returns where that stretch of fluid ends, at most `end`. */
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

static PetscErrorCode AddPoint(SolWalk *walk, const PetscInt at[3], const PetscReal x[3], PetscReal distance)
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

static PetscErrorCode AddImage(SolImage *image, void *context)
{
  const Layer *layer = context;
  SolWalk      walk  = {image, image->body->offset + layer->thickness, AddPoint, context, {0}};
  PetscInt     at[3];

  PetscFunctionBegin;
  for (at[2] = image->begin[2]; at[2] < image->end[2]; at[2]++)
    for (at[1] = image->begin[1]; at[1] < image->end[1]; at[1]++)
      for (at[0] = image->begin[0]; at[0] < image->end[0];)
        PetscCall(SolWalkRow(&walk, at, NextGap(layer, at, image->end[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLayer(PetscInt n, const SolBody bodies[], Layer *layer)
{
  const SolLattice *lattice = layer->lattice;

  PetscFunctionBegin;
  for (PetscInt b = 0; b < n; b++) PetscCall(SolBodyMark(bodies[b], lattice, &layer->spans));
  PetscCall(SolBucketsCreate(Row(lattice, lattice->start[1], lattice->end[2]), &layer->rows));
  for (int s = 0; s < layer->spans.n; s++)
    PetscCall(SolBucketsAdd(&layer->rows, Row(lattice, layer->spans.span[s].j, layer->spans.span[s].k), s));
  for (layer->body = 0; layer->body < n; layer->body++)
    PetscCall(SolBodyVisitImages(bodies[layer->body], lattice, layer->thickness, AddImage, layer));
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
    const PetscErrorCode error = FindLayer(n, bodies, &work);

    PetscCall(PetscFree(work.spans.span));
    PetscCall(SolBucketsDestroy(&work.rows));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

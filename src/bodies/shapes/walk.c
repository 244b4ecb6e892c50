/* The points near a body: those that an offset adds to it, and those of a layer around it. A point at the distance d
   shows that the next d - reach of its row are out of reach. The walk skips those, so its cost grows with the surface
   and not the volume. */
#include "bodies/shapes/body.h"

/* A user's function may not be a true distance, so there no point is skipped. */
PetscErrorCode SolWalkRow(SolWalk *walk, PetscInt at[3], PetscInt end)
{
  const PetscReal *const *x     = walk->image->lattice->x;
  const int               skips = walk->image->body->shape != SOL_SHAPE_FUNCTION;
  SolSearch               search;
  PetscReal               clear = -INFINITY;

  PetscFunctionBeginHot;
  search.exact = walk->reach;
  while (at[0] < end) {
    search.n   = (int)PetscMin(end - at[0], SOL_SEARCH_POINTS);
    search.far = walk->reach + 1 * (x[0][at[0] + search.n - 1] - x[0][at[0]]);
    for (int p = 0; p < search.n; p++) {
      memcpy(search.x[p], (SolPoint){x[0][at[0] + p], x[1][at[1]], x[2][at[2]]}, sizeof(SolPoint));
      search.hint[p] = walk->hint[(at[0] + p) % SOL_HINTS];
    }
    PetscCall(SolImageSearch(walk->image, &search));
    for (int p = 0; p < search.n; p++, at[0]++) {
      if (walk->image->body->inverted) search.distance[p] = fabs(search.distance[p]);
      walk->hint[at[0] % SOL_HINTS] = search.distance[p] <= walk->reach ? search.hint[p] : 0;
      clear                         = search.x[p][0] + 0.999 * (search.distance[p] - walk->reach);
      if (search.distance[p] <= walk->reach) PetscCall(walk->visit(walk, at, search.x[p], search.distance[p]));
    }
    while (skips && at[0] < end && x[0][at[0]] < clear) at[0]++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lengthens the last span if it is the image's own, and ends at this point. */
static PetscErrorCode Cover(SolWalk *walk, const PetscInt at[3], const PetscReal x[3], PetscReal distance)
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
  SolWalk  walk    = {image, image->body->offset + image->slack, Cover, &earlier, {0}};

  PetscFunctionBegin;
  for (PetscInt k = image->begin[2]; k < image->end[2]; k++)
    for (PetscInt j = image->begin[1]; j < image->end[1]; j++)
      PetscCall(SolWalkRow(&walk, (PetscInt[3]){image->begin[0], j, k}, image->end[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives each velocity value that a body covers, cuts or slows to one body, so that no sum over a body counts it twice.
 */
#include "bodies/geometry.h"
#include "projector/projector.h"

/* A flag of this file's own: the value is in a stretch already. */
enum { LISTED = 128 };

typedef struct {
  const SolRows *rows;
  unsigned char *flags;
  SolFootprint  *footprint;
} Lister;

static PetscErrorCode Add(const Lister *lister, SolStretch stretch)
{
  SolFootprint  *footprint = lister->footprint;
  unsigned char *flags     = lister->flags + SolRowOffset(lister->rows, stretch.j, stretch.k);

  PetscFunctionBeginHot;
  PetscCall(SolMakeRoom(footprint->n, sizeof(stretch), &footprint->room, &footprint->stretch));
  footprint->stretch[footprint->n++] = stretch;
  for (PetscInt i = stretch.begin; i < stretch.end; i++) flags[i] |= LISTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The span's values that are still in a body and not yet listed, split where a wall begins or ends. */
static PetscErrorCode AddSpan(const Lister *lister, PetscInt body, const SolSpan *span)
{
  const unsigned char *flags = lister->flags + SolRowOffset(lister->rows, span->j, span->k);
  const int            kinds = SOL_IN_BODY | SOL_AT_REST | LISTED;

  PetscFunctionBeginHot;
  for (PetscInt begin = span->begin, end = begin; begin < span->end; begin = end) {
    const int kind = flags[begin] & kinds;

    while (end < span->end && (flags[end] & kinds) == kind) end++;
    if (kind & SOL_IN_BODY && !(kind & LISTED))
      PetscCall(Add(lister, (SolStretch){body, begin, end, span->j, span->k, 1, (PetscBool) !!(kind & SOL_AT_REST)}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddValue(const Lister *lister, const SolCut *cut, PetscReal cover, int held)
{
  return Add(lister, (SolStretch){cut->body, cut->i, cut->i + 1, cut->j, cut->k, cover, (PetscBool)held});
}

/* In the order in which they hold: cuts, the bodies' spans from the last body back, and the layer. */
PetscErrorCode SolFootprintUpdate(SolProjector projector, PetscInt c)
{
  SolPlan       *plan    = projector->plan;
  SolMarks      *marks   = &plan->marks;
  const PetscInt lattice = plan->grid.staggered ? c : 0;
  const SolCuts *cuts = &marks->cuts[c], *layer = &marks->layer[c].all;
  const Lister   lister = {&SolGridPlace(&plan->grid, SOL_VELOCITY, c)->rows, marks->flags[c], &marks->footprint[c]};

  PetscFunctionBegin;
  lister.footprint->n = 0;
  for (PetscInt e = 0; e < cuts->n; e++) {
    const SolCut *cut   = &cuts->cut[e];
    const int     flags = lister.flags[SolCutOffset(lister.rows, cut)];

    if (cut->open < 1 && cut->body >= 0)
      PetscCall(AddValue(&lister, cut, 1 - cut->open, flags & SOL_AT_REST || (flags && cut->open > 0)));
  }
  for (PetscInt b = projector->n_bodies - 1; b >= 0; b--)
    for (PetscInt s = marks->ends[3 * b + lattice]; s < marks->ends[3 * (b + 1) + lattice]; s++)
      PetscCall(AddSpan(&lister, b, &marks->spans[lattice].span[s]));
  for (PetscInt e = 0; e < layer->n; e++)
    if (layer->cut[e].body >= 0 && !lister.flags[SolCutOffset(lister.rows, &layer->cut[e])])
      PetscCall(AddValue(&lister, &layer->cut[e], 0, 0));

  for (size_t s = 0; s < lister.footprint->n; s++) {
    const SolStretch *stretch = &lister.footprint->stretch[s];
    unsigned char    *flags   = lister.flags + SolRowOffset(lister.rows, stretch->j, stretch->k);

    for (PetscInt i = stretch->begin; i < stretch->end; i++) flags[i] &= ~LISTED;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

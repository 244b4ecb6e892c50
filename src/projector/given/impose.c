/* Puts the velocities of bodies and mask into a field. */
#include "projector/projector.h"

/* u = velocity + spin x (x - center), and the deformation. */
static PetscErrorCode ImposeBody(SolProjector projector, PetscInt b, PetscInt c, const SolComponent *u)
{
  const SolMarks        *marks   = &projector->plan->marks;
  const SolSites *const *sites   = u->place->sites;
  const PetscInt         lattice = projector->plan->grid.staggered ? c : 0, next = (c + 1) % 3, last = (c + 2) % 3;
  const PetscBool        deforms = SolBodyDeforms(projector->bodies[b]);
  PetscReal              velocity[3], spin[3];

  PetscFunctionBegin;
  PetscCall(SolBodyGetMotion(projector->bodies[b], NULL, velocity, spin));
  if (projector->dim == 2) spin[0] = spin[1] = 0;
  for (PetscInt s = marks->ends[3 * b + lattice]; s < marks->ends[3 * (b + 1) + lattice]; s++) {
    const SolSpan *span = &marks->spans[lattice].span[s];
    const PetscInt row  = SolRowOffset(u->rows, span->j, span->k);
    PetscReal      r[3] = {0, sites[1]->x[span->j] - span->center[1], sites[2]->x[span->k] - span->center[2]};

    for (PetscInt i = span->begin; i < span->end; i++) {
      r[0] = sites[0]->x[i] - span->center[0];
      if (!(marks->flags[c][row + i] & SOL_IN_BODY)) continue;
      u->data[row + i] = velocity[c] + (spin[next] * r[last] - spin[last] * r[next]);
      if (deforms)
        PetscCall(SolAnchorAddDeformation(&marks->anchors[b],
                                          (PetscReal[]){sites[0]->x[i], sites[1]->x[span->j], sites[2]->x[span->k]}, c,
                                          &u->data[row + i]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  SolProjector projector;
  SolArrays    u;
} Imposing;

static PetscErrorCode ImposeBodies(void *context)
{
  const Imposing *imposing = context;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < imposing->u.end; c++)
    for (PetscInt b = 0; b < imposing->projector->n_bodies; b++)
      PetscCall(ImposeBody(imposing->projector, b, c, &imposing->u.component[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A layer around the mask blends into the nearest masked value. */
static PetscErrorCode FetchMasked(const SolComponent *u, SolLayer *layer)
{
  PetscFunctionBegin;
  PetscCall(PetscSFBcastBegin(layer->forest, MPIU_SCALAR, u->data, layer->velocity, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(layer->forest, MPIU_SCALAR, u->data, layer->velocity, MPI_REPLACE));
  for (PetscInt e = 0; e < layer->still.n; e++) layer->still.cut[e].velocity = layer->velocity[e];
  PetscCall(SolLayerMerge(layer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A value that the mask cuts, slows or seals takes the velocity of a masked neighbour. */
static void FetchBeside(const SolComponent *u, const SolCuts *cuts)
{
  for (PetscInt e = 0; e < cuts->n; e++) {
    SolCut *cut = &cuts->cut[e];

    if (cut->body != SOL_BESIDE_MASK) continue;
    cut->velocity = SolRowValue(SolHaloRow(u->halo, cut->j + cut->from[1], cut->k + cut->from[2]), u->rows->n[0],
                                u->rows->periodic[0], cut->i + cut->from[0]);
    if (cut->open == 0) u->data[SolCutOffset(u->rows, cut)] = cut->velocity;
  }
}

PetscErrorCode SolMarksImpose(SolProjector projector, const Vec velocity[3])
{
  SolMarks *marks    = &projector->plan->marks;
  Imposing  imposing = {.projector = projector};

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&projector->plan->grid, velocity, &imposing.u));
  for (PetscInt c = 0; c < imposing.u.end; c++) {
    const SolComponent *u     = &imposing.u.component[c];
    const int           flags = (SolProjectorHasMask(projector) && projector->has_mask_velocity ? SOL_IN_MASK : 0) |
                      (projector->terrain.kind ? SOL_IN_GROUND : 0);

    for (PetscInt p = 0, size = flags ? SolRowsSize(u->rows) : 0; p < size; p++)
      if (marks->flags[c][p] & flags) u->data[p] = marks->flags[c][p] & SOL_IN_GROUND ? 0 : projector->mask_velocity[c];
    if (SolProjectorHasMask(projector) && !projector->has_mask_velocity &&
        projector->plan->settings.method == SOL_METHOD_EXACT) {
      PetscCall(SolHaloUpdate(u->halo, u->data));
      FetchBeside(u, &marks->cuts[c]);
      FetchBeside(u, &marks->layer[c].bodies);
      FetchBeside(u, &marks->layer[c].all);
    }
    if (marks->layer[c].forest) PetscCall(FetchMasked(u, &marks->layer[c]));
  }
  /* A velocity function may fail on one rank alone. */
  const PetscErrorCode status = SolProjectorHasDeformingBody(projector)
                                    ? SolTogether(SolComm(projector), ImposeBodies, &imposing)
                                    : ImposeBodies(&imposing);
  PetscCall(SolArraysRestore(&imposing.u));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Blend(const SolCut *cut, PetscScalar *u)
{
  if (cut->open < 1) *u = cut->open == 0 ? cut->velocity : cut->velocity + cut->open * (*u - cut->velocity);
}

/* Whether the mask's or a face's velocity has replaced the input here. It is then no mean over the face yet. */
static int IsReplaced(SolProjector projector, PetscInt c, const SolCut *cut, int flags)
{
  return flags & SOL_IN_GROUND ? 1
         : flags & SOL_IN_MASK ? projector->has_mask_velocity
                               : SolFacesReplace(projector, c, cut);
}

/* A body takes its share of a fixed or masked face, but a layer changes no given value. */
PetscErrorCode SolMarksBlend(SolProjector projector, const Vec velocity[3])
{
  const SolMarks *marks = &projector->plan->marks;
  SolArrays       arrays;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&projector->plan->grid, velocity, &arrays));
  for (PetscInt c = 0; c < arrays.end; c++) {
    const SolComponent *u     = &arrays.component[c];
    const SolCuts      *layer = &marks->layer[c].all, *cuts = &marks->cuts[c];

    for (PetscInt e = 0; e < layer->n && projector->blend; e++) {
      const PetscInt p = SolCutOffset(u->rows, &layer->cut[e]);

      if (!marks->flags[c][p]) Blend(&layer->cut[e], &u->data[p]);
    }
    for (PetscInt e = 0; e < cuts->n; e++) {
      const SolCut  *cut = &cuts->cut[e];
      const PetscInt p   = SolCutOffset(u->rows, cut);

      if (projector->blend || cut->open == 0 || IsReplaced(projector, c, cut, marks->flags[c][p]))
        Blend(cut, &u->data[p]);
    }
  }
  PetscCall(SolArraysRestore(&arrays));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts the velocities of bodies and mask into a field. */
#include "projector/projector.h"

/* u = velocity + spin x (x - center) */
static PetscErrorCode ImposeBody(SolProjector projector, PetscInt b, PetscInt c, const SolComponent *u)
{
  const SolMarks        *marks   = &projector->plan->marks;
  const SolSites *const *sites   = u->place->sites;
  const PetscInt         lattice = projector->plan->grid.staggered ? c : 0, next = (c + 1) % 3, last = (c + 2) % 3;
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
      if (marks->flags[c][row + i] & SOL_IN_BODY)
        u->data[row + i] = velocity[c] + (spin[next] * r[last] - spin[last] * r[next]);
    }
  }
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

PetscErrorCode SolMarksImpose(SolProjector projector, const Vec velocity[3])
{
  SolArrays arrays;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&projector->plan->grid, velocity, &arrays));
  for (PetscInt c = 0; c < arrays.end; c++) {
    const SolComponent *u    = &arrays.component[c];
    const PetscInt      size = projector->mask.vec && projector->has_mask_velocity ? SolRowsSize(u->rows) : 0;

    for (PetscInt p = 0; p < size; p++)
      if (projector->plan->marks.flags[c][p] & SOL_IN_MASK) u->data[p] = projector->mask_velocity[c];
    if (projector->plan->marks.layer[c].forest) PetscCall(FetchMasked(u, &projector->plan->marks.layer[c]));
    for (PetscInt b = 0; b < projector->n_bodies; b++) PetscCall(ImposeBody(projector, b, c, u));
  }
  PetscCall(SolArraysRestore(&arrays));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Passes over values with any of the flags `kept`. */
static void Blend(const SolCuts *cuts, const unsigned char flags[], int kept, const SolComponent *u)
{
  for (PetscInt e = 0; e < cuts->n; e++) {
    const SolCut  *cut = &cuts->cut[e];
    const PetscInt p   = SolRowOffset(u->rows, cut->j, cut->k) + cut->i;

    if (flags[p] & kept || cut->open == 1) continue;
    u->data[p] = cut->open == 0 ? cut->velocity : cut->velocity + cut->open * (u->data[p] - cut->velocity);
  }
}

/* A body takes its share of a fixed or masked face, but a layer changes no given value. */
PetscErrorCode SolMarksBlend(SolProjector projector, const Vec velocity[3])
{
  SolMarks *marks = &projector->plan->marks;
  SolArrays u;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&projector->plan->grid, velocity, &u));
  for (PetscInt c = 0; c < u.end; c++) {
    Blend(&marks->layer[c].all, marks->flags[c], ~0, &u.component[c]);
    Blend(&marks->cuts[c], marks->flags[c], 0, &u.component[c]);
  }
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the grid has made of the bodies, the mask and the terrain. */
#include "projector/projector.h"

typedef struct {
  SolProjector projector;
  PetscScalar *values;
} Painting;

/* Marks the bodies on the host's own block of points, so nothing has to move between ranks. */
static PetscErrorCode PaintBodies(void *context)
{
  const Painting *painting = context;
  const SolPlan  *plan     = painting->projector->plan;
  const SolBlock *block    = &plan->host.points;
  SolLattice      lattice  = SolPlaceLattice(&plan->grid, plan->grid.place);
  SolSpans        spans    = {0};
  PetscErrorCode  status   = PETSC_SUCCESS;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) {
    lattice.start[d] = block->start[d] + plan->grid.axis[d].margin[0];
    lattice.end[d]   = lattice.start[d] + block->count[d];
  }
  for (PetscInt b = 0; b < painting->projector->n_bodies && !status; b++)
    status = SolBodyMark(painting->projector->bodies[b], &lattice, &spans);
  for (PetscInt s = 0; s < spans.n; s++) {
    const SolSpan *span = &spans.span[s];
    const PetscInt row  = span->j - lattice.start[1] + block->count[1] * (span->k - lattice.start[2]);

    for (PetscInt i = span->begin; i < span->end; i++)
      painting->values[row * block->count[0] + i - lattice.start[0]] = 1;
  }
  PetscCall(PetscFree(spans.span));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same for the level set and the terrain. */
static PetscErrorCode PaintArrays(const Painting *painting)
{
  const SolPlan     *plan      = painting->projector->plan;
  const SolBlock    *block     = &plan->host.points;
  Vec                level_set = painting->projector->level_set.vec;
  const PetscScalar *phi       = NULL;

  PetscFunctionBegin;
  if (level_set) PetscCall(VecGetArrayRead(level_set, &phi));
  for (PetscInt p = 0; phi && p < plan->scalars.host.size; p++)
    if (phi[p] <= 0) painting->values[p] = 1;
  if (level_set) PetscCall(VecRestoreArrayRead(level_set, &phi));
  for (PetscInt p = 0; painting->projector->terrain.kind && p < plan->scalars.host.size; p++) {
    PetscInt at[3];

    (void)SolBlockLocate(block, p, at);
    for (PetscInt d = 0; d < 3; d++) at[d] += plan->grid.axis[d].margin[0];
    if (SolTerrainClearance(plan, at) <= 0) painting->values[p] = 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetMask(SolProjector projector, Vec mask)
{
  Painting    painting = {projector, NULL};
  SolTransfer unused;

  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  PetscCall(SolMarksUpdate(projector));
  PetscCall(SolPlanGetPointTransfer(projector->plan, SOL_SCALAR, &unused));
  PetscCall(SolHostCheckVec(&projector->plan->scalars.host, mask, "mask"));
  PetscCall(projector->mask.vec ? VecCopy(projector->mask.vec, mask) : VecZeroEntries(mask));
  PetscCall(VecGetArray(mask, &painting.values));
  for (PetscInt p = 0; p < projector->plan->scalars.host.size; p++) painting.values[p] = painting.values[p] != 0;
  PetscCall(PaintArrays(&painting));
  const PetscErrorCode status = SolTogether(SolComm(projector), PaintBodies, &painting);
  PetscCall(VecRestoreArray(mask, &painting.values));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetThinShare(SolProjector projector, SolBody body, PetscReal *share)
{
  PetscReal counts[2] = {0, 0}; /* thin, and all */

  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  PetscCall(SolMarksUpdate(projector));
  for (PetscInt c = 0; c < projector->dim; c++) {
    const SolCuts *cuts = &projector->plan->marks.cuts[c];

    for (PetscInt e = 0; e < cuts->n; e++) {
      if (cuts->cut[e].body < 0 || projector->bodies[cuts->cut[e].body] != body || cuts->cut[e].open == 1) continue;
      counts[0] += cuts->cut[e].thin;
      counts[1]++;
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPIU_REAL, MPI_SUM, SolComm(projector)));
  *share = counts[0] / fmax(counts[1], 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetLayerShare(SolProjector projector, PetscReal *share)
{
  PetscReal volumes[2] = {0, 0}; /* that the layer closes, and of the fluid */

  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  PetscCall(SolMarksUpdate(projector));
  const SolPlan *plan = projector->plan;

  for (PetscInt c = 0; c < projector->dim && plan->settings.layer > 0; c++) {
    const SolPlace *place = SolGridPlace(&plan->grid, SOL_VELOCITY, c);
    const SolCuts  *layer = &plan->marks.layer[c].all;

    SolForBox (&place->rows, i, j, k)
      if (!plan->marks.flags[c][SolRowOffset(&place->rows, j, k) + i])
        volumes[1] += place->sites[0]->volume[i] * SolPlaceRowWeight(place, j, k);
    for (PetscInt e = 0; e < layer->n; e++) {
      const SolCut *cut = &layer->cut[e];

      if (!plan->marks.flags[c][SolCutOffset(&place->rows, cut)])
        volumes[0] += (1 - cut->open) * place->sites[0]->volume[cut->i] * SolPlaceRowWeight(place, cut->j, cut->k);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, volumes, 2, MPIU_REAL, MPI_SUM, SolComm(projector)));
  *share = volumes[1] > 0 ? volumes[0] / volumes[1] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

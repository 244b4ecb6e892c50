/* The viscous surface's friction, -lambda (u - wall velocity), as Vecs for a host with implicit viscosity. */
#include "projector/projector.h"

/* lambda, from the openness m = 1 / (1 + lambda dt). */
static PetscErrorCode WriteFriction(SolProjector projector, Vec in, Vec out)
{
  SolPlan  *plan = projector->plan;
  SolArrays lambda;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&plan->grid, plan->input, &lambda));
  for (PetscInt c = 0; c < lambda.end; c++) {
    const SolComponent  *u     = &lambda.component[c];
    const SolCuts       *layer = &plan->marks.layer[c].all;
    const unsigned char *flags = plan->marks.flags[c];

    for (PetscInt p = 0; p < SolRowsSize(u->rows); p++) u->data[p] = flags[p] & SOL_GIVEN ? PETSC_INFINITY : 0;
    for (PetscInt e = 0; e < layer->n; e++) {
      const PetscInt p = SolCutOffset(u->rows, &layer->cut[e]);

      if (!flags[p]) u->data[p] = fmin((1 / layer->cut[e].open - 1) / projector->time_step, PETSC_INFINITY);
    }
  }
  PetscCall(SolArraysRestore(&lambda));
  PetscCall(SolCrop(plan->grid.dm, plan->input, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteWallVelocity(SolProjector projector, Vec in, Vec out)
{
  SolPlan  *plan = projector->plan;
  SolArrays wall;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < plan->grid.dim; c++) PetscCall(VecZeroEntries(plan->input[c]));
  PetscCall(SolMarksImpose(projector, plan->input));
  PetscCall(SolArraysGet(&plan->grid, plan->input, &wall));
  for (PetscInt c = 0; c < wall.end; c++) {
    const SolCuts *lists[] = {&plan->marks.layer[c].all, &plan->marks.cuts[c]};

    for (int l = 0; l < 2; l++)
      for (PetscInt e = 0; e < lists[l]->n; e++) {
        const SolCut  *cut = &lists[l]->cut[e];
        const PetscInt p   = SolCutOffset(wall.component[c].rows, cut);

        if (cut->open == 0 || !plan->marks.flags[c][p]) wall.component[c].data[p] = cut->velocity;
      }
  }
  PetscCall(SolArraysRestore(&wall));
  PetscCall(SolCrop(plan->grid.dm, plan->input, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetFriction(SolProjector projector, Vec lambda, Vec wall_velocity)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  SolPlan *plan = projector->plan;
  PetscCheck(plan->settings.surface == SOL_SURFACE_VISCOUS, SolComm(projector), PETSC_ERR_USER_INPUT,
             "Only the viscous surface has a friction: use -%ssurface viscous", SolPrefix(projector));
  PetscCall(SolMarksUpdate(projector));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->input));
  if (wall_velocity) PetscCall(SolProjectorStage(projector, WriteWallVelocity, wall_velocity, wall_velocity));
  if (lambda) PetscCall(SolProjectorStage(projector, WriteFriction, lambda, lambda));
  PetscFunctionReturn(PETSC_SUCCESS);
}

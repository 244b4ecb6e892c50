/* What a host may ask about the last Apply. */
#include "projector/projector.h"

PetscErrorCode SolProjectorGetStatistic(SolProjector projector, SolStatistic statistic, PetscReal *value)
{
  const int needs_measure = statistic >= SOL_STAT_DIVERGENCE_BEFORE && statistic <= SOL_STAT_EDGE_FLOW;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck((unsigned)statistic < SOL_N_STATISTICS, SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "There is no statistic %d", (int)statistic);
  PetscCheck(!needs_measure || (projector->plan && projector->plan->measured), SolComm(projector), PETSC_ERR_ORDER,
             "This statistic was not measured: call SolProjectorSetMeasure() before SolProjectorApply()");
  *value = projector->statistics[statistic];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetDivergence(SolProjector projector, Vec divergence)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->measured, SolComm(projector), PETSC_ERR_ORDER,
             "No divergence was kept: call SolProjectorSetMeasure() before SolProjectorApply()");
  PetscCall(SolPlanCropScalar(plan, plan->work, divergence, "divergence"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetPotential(SolProjector projector, Vec potential)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->applied, SolComm(projector), PETSC_ERR_ORDER,
             "There is no potential yet: call SolProjectorApply() first");
  PetscCheck(plan->ops->potential, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The kinematic method has no potential: use -%smethod exact", SolPrefix(projector));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->scratch));
  PetscCall(plan->ops->potential(projector, plan->scratch));
  PetscCall(SolPlanCropScalar(plan, plan->scratch, potential, "potential"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLoads(SolProjector projector, SolBody body, const SolBodyLoads **loads)
{
  const SolPlan *plan = projector->plan;
  PetscInt       b    = 0;

  PetscFunctionBegin;
  PetscCheck(plan && plan->applied, SolComm(projector), PETSC_ERR_ORDER,
             "There is no impulse yet: call SolProjectorApply() first");
  PetscCheck(plan->ops == &SolExactOps, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The kinematic method has no pressure, and so no impulse: use -%smethod exact", SolPrefix(projector));
  while (body && b < plan->n_loads && plan->load_ids[b] != ((PetscObject)body)->id) b++;
  PetscCheck(body && b < plan->n_loads, SolComm(projector), PETSC_ERR_ARG_WRONG,
             "The body took no part in the last Apply: add it with SolProjectorAddBody() first");
  *loads = &plan->loads[b];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetImpulse(SolProjector projector, SolBody body, PetscReal impulse[3],
                                      PetscReal angular_impulse[3])
{
  const SolBodyLoads *loads;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(FindLoads(projector, body, &loads));
  if (impulse) PetscCall(PetscArraycpy(impulse, loads->impulse, 3));
  if (angular_impulse) PetscCall(PetscArraycpy(angular_impulse, loads->angular_impulse, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetDisplacedFluid(SolProjector projector, SolBody body, PetscReal *mass,
                                             PetscReal centroid[3], PetscReal inertia[9])
{
  const SolBodyLoads *loads;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(FindLoads(projector, body, &loads));
  const PetscReal trace = loads->second[0][0] + loads->second[1][1] + loads->second[2][2];

  if (mass) *mass = loads->mass;
  for (int a = 0; a < 3; a++) {
    if (centroid) centroid[a] = loads->mass > 0 ? loads->first[a] / loads->mass : 0;
    for (int b = 0; b < 3 && inertia; b++) inertia[3 * a + b] = (a == b ? trace : 0) - loads->second[a][b];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyExtended(SolPlan *plan, const SolBlock blocks[], SolHost *host, SolTransfer *transfer,
                                   Vec extended)
{
  const SolRows *points = plan->grid.points;

  PetscFunctionBegin;
  PetscCall(SolHostFromBlocks(points->comm, points->dim, blocks,
                              plan->grid.staggered ? SOL_LOCATION_FACES : SOL_LOCATION_NODES, host));
  for (PetscInt d = 0; d < 3; d++)
    PetscCheck(host->n[d] == points->n[d] && (!host->periodic[d] || points->periodic[d]), host->comm, PETSC_ERR_ARG_SIZ,
               "The blocks do not fit the extended grid, which has %" PetscInt_FMT " points along %c", points->n[d],
               SolAxisName(d));
  PetscCall(SolTransferCreate(host, &plan->grid, SOL_VELOCITY, PETSC_TRUE, transfer));
  PetscCall(SolTransferCrop(*transfer, plan->result, extended, "extended"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetExtended(SolProjector projector, const SolBlock blocks[], Vec extended)
{
  SolHost     host     = {0};
  SolTransfer transfer = NULL;

  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->applied && plan->in_result, SolComm(projector), PETSC_ERR_ORDER,
             "There is no extended field: set a margin, and call SolProjectorApply() first");
  const PetscErrorCode status = CopyExtended(plan, blocks, &host, &transfer, extended);
  PetscCall(SolTransferDestroy(&transfer));
  PetscCall(SolHostDestroy(&host));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetFaceValues(SolProjector projector, SolFace face, PetscScalar values[])
{
  const PetscInt d = face / 2, a = d == 0 ? 1 : 0, b = d == 2 ? 1 : 2;
  SolArrays      u;

  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->applied, SolComm(projector), PETSC_ERR_ORDER,
             "There are no face values yet: call SolProjectorApply() first");
  PetscCheck(d >= 0 && d < projector->dim && !plan->grid.axis[d].periodic, SolComm(projector), PETSC_ERR_ARG_WRONG,
             "Face %d has no values of its own: it is periodic, or not a face of this grid", (int)face);
  PetscCall(SolArraysGet(&plan->grid, plan->result, &u));
  const SolAxis *axes = plan->grid.axis;
  const PetscInt size = plan->host.n[a] * plan->host.n[b];
  SolRows        box  = SolPlaceWindow(&plan->grid, u.component[d].place);

  SolRowsKeepLayer(&box, d, axes[d].margin[0] + (face % 2 ? SolHostVertices(&plan->host, d) - 1 : 0));
  PetscCall(PetscArrayzero(values, size));
  SolForBox (&box, i, j, k) {
    const PetscInt at[3] = {i - axes[0].margin[0], j - axes[1].margin[0], k - axes[2].margin[0]};

    values[at[a] + plan->host.n[a] * at[b]] = SolComponentRow(&u.component[d], j, k)[i];
  }
  if (plan->settings.repeats_meridian) values[size - 1] = values[0];
  PetscCall(SolArraysRestore(&u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, (int)size, MPIU_SCALAR, MPI_SUM, SolComm(projector)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

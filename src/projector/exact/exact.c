/* The exact method: the field nearest to u* whose divergence is the source at every point, and whose fixed values are
   untouched. With D the divergence, W the volumes, G = -inv(W) D' W the gradient and K = m / rho the openness of each
   value over its weight,

     -W D K G p = W (D u* - source),    u = u* + K G p.

   A curved geometry changes only D and W. With a density a, the same holds for the flux a u, whose weight is rho / a.
   The unknown is q = S p, where S is the sign that makes the operator a Laplacian (see line.h). */
#include "projector/exact/exact.h"

/* With the factor of ten that the max norm is allowed, this gives 1e-11 of the input's divergence. */
#define DEFAULT_RTOL 1e-12

/* The transform suits a box that it inverts exactly, and multigrid all else. `ksp` is given the first time. A staggered
   box within a grown grid is never solved. */
static PetscErrorCode UpdateNetwork(SolProjector projector, KSP ksp, SolNetwork *network)
{
  SolPlan  *plan  = projector->plan;
  SolExact *exact = plan->state;

  PetscFunctionBegin;
  PetscCall(SolNetworkUpdate(plan, &exact->conductance, network));
  const PCType suited = network->A->own_rows == 0 && SolTransformIsDirect(network->A) ? SOL_PC_FFT : SOL_PC_STENCILMG;

  if (ksp) {
    PetscCall(SolSolverCreate(network->A, ksp, suited, DEFAULT_RTOL, &projector->log, &network->solver));
    PetscCall(SolRowsCreateVec(&network->A->rows, &network->total));
  }
  network->solver.suited = suited;
  if (network == &exact->grown || !exact->grown.A || !plan->grid.staggered)
    PetscCall(SolSolverPrepare(&network->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Follows bodies, mask, weight and source. The networks' KSPs are given the first time. */
static PetscErrorCode Update(SolProjector projector, KSP box, KSP grown)
{
  SolPlan  *plan  = projector->plan;
  SolExact *exact = plan->state;
  PetscBool new_weight;

  PetscFunctionBegin;
  PetscCall(SolExactTakeScalars(projector, exact, &new_weight));
  if (!new_weight && exact->follows == plan->marks.version) PetscFunctionReturn(PETSC_SUCCESS);
  /* Should a solver fail to set up, the next call starts from the first row again. */
  PetscCall(SolConductanceUpdate(projector, exact->weight, (PetscBool)(new_weight || exact->follows < 0),
                                 &exact->conductance));
  exact->follows = -1;
  PetscCall(UpdateNetwork(projector, box, &exact->box));
  if (exact->grown.A) PetscCall(UpdateNetwork(projector, grown, &exact->grown));
  exact->follows = plan->marks.version;

  const SolNetwork *solved                      = exact->grown.A ? &exact->grown : &exact->box;
  projector->statistics[SOL_STAT_LOCKED_POINTS] = (PetscReal)exact->box.regions.n_locked;
  projector->statistics[SOL_STAT_UNKNOWNS]      = (PetscReal)(SolVolume(solved->A->rows.n) - solved->regions.n_locked);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(SolProjector projector)
{
  SolPlan  *plan = projector->plan;
  SolExact *exact;
  KSP       ksp, second = NULL;

  PetscFunctionBegin;
  PetscCall(PetscNew(&exact));
  plan->state               = exact;
  exact->conductance.closed = SOL_GIVEN;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->result));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->work));
  if (projector->measure) PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->input));
  if (plan->host.location == SOL_LOCATION_INNER_FACES)
    PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->scratch));
  PetscCall(SolNetworkCreate(plan, &plan->grid, NULL, plan->faces, plan->work, &exact->box));
  PetscCall(SolGrownCreate(plan, exact));
  PetscCall(SolProjectorNeedKSP(projector, &ksp));
  if (exact->grown.A) PetscCall(SolSolverDuplicateKSP(ksp, &second));
  const PetscErrorCode status = Update(projector, second ? second : ksp, ksp);
  PetscCall(KSPDestroy(&second));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(SolProjector projector)
{
  SolExact *exact = projector->plan->state;

  PetscFunctionBegin;
  PetscCall(SolNetworkDestroy(&exact->box));
  PetscCall(SolNetworkDestroy(&exact->grown));
  PetscCall(SolGridDestroy(&exact->grown_grid));
  PetscCall(SolConductanceDestroy(&exact->conductance));
  PetscCall(VecDestroy(&exact->weight));
  PetscCall(SolDestroyVecs((Vec[]){exact->host_source, exact->swelling.source, exact->swelling.flux}));
  PetscCall(SolDestroyVecs(exact->swelling.cover));
  PetscCall(PetscFree(exact->beside_poles));
  PetscCall(PetscFree(projector->plan->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* D u - source for the result, in the plan's work. */
static PetscErrorCode FindExcess(SolPlan *plan)
{
  const SolExact *exact = plan->state;

  PetscFunctionBegin;
  PetscCall(SolDensityDivergence(&plan->density, &plan->grid, plan->result, plan->work));
  if (exact->source) PetscCall(VecAXPY(plan->work, -1, exact->source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the result u*, with all that is given: from the input, or from its smooth fit. */
static PetscErrorCode Extend(SolProjector projector, Vec in, PetscBool smooth)
{
  const Vec *u = projector->plan->result;

  PetscFunctionBegin;
  PetscCall(SolExtend(projector->plan->grid.dm, in, u));
  if (smooth) SolCallLogged(SOL_Smooth, SolExactSmooth(projector));
  PetscCall(SolImpulseBegin(projector));
  PetscCall(SolMarksImpose(projector, u));
  PetscCall(SolFacesImpose(projector, u));
  PetscCall(SolMarksBlend(projector, u));
  PetscCall(SolSwellingFind(projector));
  PetscCall(SolFacesComplete(projector, u, ((SolExact *)projector->plan->state)->source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With `measure`, it keeps u* and takes its divergence. */
static PetscErrorCode Start(SolProjector projector, Vec in, PetscBool smooth, PetscBool measure)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  SolCallLogged(SOL_Extend, Extend(projector, in, smooth));
  if (measure) {
    PetscCall(SolGridCheckFinite(&plan->grid, plan->result));
    PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->input));
    for (PetscInt c = 0; c < plan->grid.dim; c++) PetscCall(VecCopy(plan->result[c], plan->input[c]));
  }
  PetscCall(SolFacesStop(projector, plan->result));
  PetscCall(SolSwellingSettle(projector));
  if (measure) {
    PetscCall(FindExcess(plan));
    PetscCall(SolMeasureBefore(projector, plan->work));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The statistics compare the result with the input as it came, not with its fit. */
static PetscErrorCode Apply(SolProjector projector, Vec in, Vec out)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  SolCallLogged(SOL_Mark, Update(projector, NULL, NULL));
  if (projector->measure || !plan->settings.smooth) PetscCall(Start(projector, in, PETSC_FALSE, projector->measure));
  if (plan->settings.smooth) PetscCall(Start(projector, in, PETSC_TRUE, PETSC_FALSE));
  PetscCall(SolPolesFollow(plan, PETSC_FALSE));
  PetscCall(SolExactProject(projector));
  PetscCall(SolPolesFollow(plan, PETSC_TRUE));
  SolCallLogged(SOL_Measure, SolImpulseEnd(projector));
  SolCallLogged(SOL_Crop, SolCrop(plan->grid.dm, plan->result, out));
  plan->in_result = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(SolProjector projector, Vec out)
{
  SolPlan        *plan  = projector->plan;
  const SolExact *exact = plan->state;

  PetscFunctionBegin;
  PetscCall(SolMeasureFields(projector, plan->input, plan->result));
  if (exact->grown.solved) PetscCall(SolGrownAddEnergy(plan, &plan->measure.sums.energy));
  PetscCall(FindExcess(plan));
  PetscCall(SolMeasureAfter(projector, plan->work));
  PetscCall(SolExactLargest(plan, plan->work, PETSC_FALSE, &projector->statistics[SOL_STAT_DIVERGENCE_UNLOCKED]));
  if (exact->source) PetscCall(VecAXPY(plan->work, 1, exact->source)); /* the host gets the divergence itself */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Divergence(SolProjector projector, const Vec velocity[3], Vec divergence)
{
  return SolDensityDivergence(&projector->plan->density, &projector->plan->grid, velocity, divergence);
}

const SolMethodOps SolExactOps = {SetUp, Destroy, Apply, Measure, Divergence, .potential = SolExactPotential};

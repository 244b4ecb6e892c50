/* The velocity-vorticity method of Sabetghadam, Sharafatmandjoor and Badri (arXiv:1204.1916), in a box with walls:

     u*  --extend-->  u*D  --curl-->  w  --lap(u) = -curl(w)-->  uD  --crop-->  u

   The divergence of uD is harmonic, and so largest in the margin. periodic.c has the box without walls. */
#include "projector/projector.h"
#include "solvers/poisson.h"

/* `dm` is the DMDA of the extended grid, and the fields are its Vecs. */
static PetscErrorCode Apply(SolProjector projector, Vec in, Vec out)
{
  SolPlan    *plan    = projector->plan;
  SolPoisson *poisson = plan->state;
  DM          dm      = plan->grid.dm;
  Vec        *u = plan->result, *u_star = projector->measure ? plan->input : u, *w = plan->vorticity;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, u_star));

  SolCallLogged(SOL_Extend, SolExtend(dm, in, u_star));
  PetscCall(SolMarksImpose(projector, u_star)); /* bodies and mask */
  PetscCall(SolGridCheckFinite(&plan->grid, u_star));
  SolCallLogged(SOL_Curl, SolCurl(dm, u_star, w));
  SolCallLogged(SOL_Solve, SolPoissonSolve(poisson, dm, w, u));
  SolCallLogged(SOL_Crop, SolCrop(dm, u, out));

  plan->in_result = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Velocity(SolProjector projector, const Vec w[3], const Vec u[3])
{
  return SolPoissonSolve(projector->plan->state, projector->plan->grid.dm, w, u);
}

static PetscErrorCode Measure(SolProjector projector, Vec out)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  PetscCall(SolDivergence(plan->grid.dm, plan->input, plan->work));
  PetscCall(SolMeasureBefore(projector, plan->work));
  PetscCall(SolDivergence(plan->grid.dm, plan->result, plan->work));
  PetscCall(SolMeasureAfter(projector, plan->work));
  PetscCall(SolMeasureFields(projector, plan->input, plan->result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(SolProjector projector)
{
  SolPlan    *plan = projector->plan;
  SolPoisson *poisson;
  KSP         ksp;

  PetscFunctionBegin;
  PetscCall(PetscNew(&poisson));
  plan->state = poisson;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->result));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VORTICITY, plan->vorticity));
  if (projector->measure) PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->input));
  PetscCall(SolProjectorNeedKSP(projector, &ksp));
  PetscCall(SolPoissonCreate(&plan->grid, ksp, &projector->log, poisson));
  projector->statistics[SOL_STAT_UNKNOWNS] = SolPoissonUnknowns(poisson, plan->grid.dim);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(SolProjector projector)
{
  PetscFunctionBegin;
  PetscCall(SolPoissonDestroy(projector->plan->state));
  PetscCall(PetscFree(projector->plan->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const SolMethodOps SolKinematicOps = {SetUp, Destroy, Apply, Measure, .velocity = Velocity};

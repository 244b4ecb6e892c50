/* The velocity-vorticity method of Sabetghadam, Sharafatmandjoor and Badri (arXiv:1204.1916):

     u*  --extend-->  u*D  --curl-->  w  --lap(u) = -curl(w)-->  uD  --crop-->  u

   The divergence of uD is harmonic: zero in a periodic box, and largest in the margin of a walled one. */
#include "projector/projector.h"

/* In a periodic box the two steps are one multiplication in Fourier space. */
static PetscErrorCode CurlAndSolve(SolPlan *plan, PetscBool measure)
{
  const SolFourierWatch watch = {&plan->divergence, SolMeasurePlane, plan};

  return SolFourierApply(plan->fourier, SOL_FOURIER_PROJECT, plan->before, plan->after, measure ? &watch : NULL);
}

PetscErrorCode SolKinematicApply(SolProjector projector, const PetscScalar in[], PetscScalar out[])
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  SolCallLogged(SOL_Extend, projector, SolProjectorExtend(projector, in, out));
  if (plan->fourier) {
    SolCallLogged(SOL_Solve, projector, CurlAndSolve(plan, projector->measure));
  } else {
    SolCallLogged(SOL_Curl, projector, SolCurl(&plan->operators, plan->before, &plan->vorticity));
    SolCallLogged(SOL_Solve, projector, SolKinematicSolve(projector, &plan->vorticity, plan->after));
  }
  SolCallLogged(SOL_Crop, projector, SolProjectorCrop(projector, in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* lap(u) = -curl(w) */
PetscErrorCode SolKinematicSolve(SolProjector projector, SolField *vorticity, SolField *velocity)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  if (plan->fourier) PetscCall(SolFourierApply(plan->fourier, SOL_FOURIER_VELOCITY, vorticity, velocity, NULL));
  else {
    PetscCall(SolCurl(&plan->operators, vorticity, velocity));
    PetscCall(SolPoissonSolve(&plan->poisson, velocity));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolKinematicSetUp(SolProjector projector)
{
  SolPlan *plan = projector->plan;
  KSP      ksp;

  PetscFunctionBegin;
  if (SolSettingsUseFourier(&plan->settings, plan->grid.dim)) {
    PetscCall(SolFourierCreate(&plan->grid, plan->settings.scheme, plan->settings.mean, &plan->fourier));
    projector->statistics[SOL_STAT_UNKNOWNS] = (PetscReal)plan->grid.dim * (PetscReal)SolVolume(plan->grid.points.n);
  } else {
    PetscCall(SolFieldCreate(&plan->grid, SOL_VORTICITY, &plan->vorticity));
    PetscCall(SolProjectorGetKSP(projector, &ksp));
    PetscCall(SolPoissonCreate(&plan->grid, ksp, &projector->log, &plan->poisson));
    projector->statistics[SOL_STAT_UNKNOWNS] = SolPoissonUnknowns(&plan->poisson, plan->grid.dim);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

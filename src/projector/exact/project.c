/* Solves and corrects until the divergence of u itself is small. One pass is the rule. More remove what the KSP's
   2-norm overlooks, and the rounding of G p on fine or stretched grids. */
#include "projector/exact/exact.h"

enum { MOST_PASSES = 6 };

/* A divergence is judged against the terms that it is the sum of. Below the first fraction of them a field
   counts as solenoidal; the second is rounding. */
#define SOLENOIDAL 1e-11
#define ROUNDING   (32 * PETSC_MACHINE_EPSILON)
/* One solve is asked for no more than this: beyond it, rounding in the null space makes CG drift. */
#define LEAST_RTOL 1e-13
/* The strong links along a pole's row of nodes round to this. That residual sums to zero, and so is no divergence. */
#define LEAST_RTOL_WITH_POLES 1e-8

static void Swap(Vec *a, Vec *b)
{
  const Vec kept = *a;

  *a = *b;
  *b = kept;
}

/* The multiple of the last solution that is nearest to the new one in energy, and so never worse than zero. */
static PetscErrorCode ScaleGuess(SolNetwork *network, PetscBool *guess)
{
  const SolSolver *solver = &network->solver;
  PetscScalar      products[2];

  PetscFunctionBegin;
  PetscCall(MatMult(network->A->stencil, solver->x, network->p));
  PetscCall(VecMDot(solver->x, 2, (Vec[]){solver->b, network->p}, products));
  *guess = (PetscBool)(products[1] > 0 && isfinite(products[0] / products[1]));
  if (*guess) PetscCall(VecScale(solver->x, products[0] / products[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first solve of an Apply is made in `total` itself, so that one pass needs no second Vec. */
static PetscErrorCode Solve(SolProjector projector, SolNetwork *network, PetscReal rtol, PetscInt *iterations)
{
  SolSolver *solver = &network->solver;
  PetscBool  guess, direct;

  PetscFunctionBegin;
  if (network->solved) {
    PetscCall(SolSolverIterate(solver, rtol, PETSC_FALSE, iterations));
    PetscCall(VecAXPY(network->total, 1, solver->x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(KSPGetInitialGuessNonzero(solver->ksp, &guess));
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->ksp, KSPPREONLY, &direct));
  guess              = (PetscBool)((guess || projector->warm_start) && network->has_guess && !direct);
  network->has_guess = PETSC_FALSE;
  Swap(&solver->x, &network->total);
  PetscErrorCode status = guess ? ScaleGuess(network, &guess) : PETSC_SUCCESS;

  if (!status) status = SolSolverIterate(solver, rtol, guess, iterations);
  Swap(&solver->x, &network->total);
  PetscCall(status);
  network->has_guess = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Removes the defect in the box's right-hand side. */
static PetscErrorCode Pass(SolProjector projector, SolNetwork *network, PetscReal rtol, PetscInt *iterations)
{
  SolExact      *exact     = projector->plan->state;
  const SolGrid *grid      = &projector->plan->grid;
  const int      has_poles = !grid->staggered && (grid->axis[1].pole[0] || grid->axis[1].pole[1]);

  PetscFunctionBegin;
  rtol = fmax(rtol, has_poles ? LEAST_RTOL_WITH_POLES : LEAST_RTOL);
  if (network == &exact->grown) PetscCall(SolGrownExtend(exact, exact->box.solver.b, network->solver.b));
  SolCallLogged(SOL_Solve, Solve(projector, network, rtol, iterations));
  SolCallLogged(SOL_Correct,
                SolExactCorrect(projector->plan, network, network->solved ? network->solver.x : network->total));
  network->solved = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The divergence to reach: ten times rtol of the first. The goal is also low enough that a second Apply takes the
   result as solenoidal, which it judges against the result's own terms. That does not hold for a result that has lost
   nearly all of the input, whose terms may be rounding. */
static PetscReal Goal(PetscReal rtol, const SolDefect *first, const SolDefect *now)
{
  return 10 * rtol *
         fmin(first->removable, now->terms > 1e-3 * first->terms ? fmin(now->terms, first->terms) : first->terms);
}

PetscErrorCode SolExactProject(SolProjector projector)
{
  SolPlan    *plan       = projector->plan;
  SolExact   *exact      = plan->state;
  SolNetwork *network    = exact->grown.A ? &exact->grown : &exact->box;
  PetscInt    iterations = 0;
  PetscReal   rtol, atol;
  SolDefect   first, now;

  PetscFunctionBegin;
  exact->box.solved = exact->grown.solved = PETSC_FALSE;
  PetscCall(KSPGetTolerances(network->solver.ksp, &rtol, &atol, NULL, NULL));
  PetscCall(SolExactFindDefect(plan, &first));
  if (!isfinite(first.terms)) PetscCall(SolGridCheckFinite(&plan->grid, plan->result));
  const PetscReal negligible = fmax(fmin(SOLENOIDAL, 10 * rtol), ROUNDING);

  PetscCall(SolExactMakeSolvable(projector, fmax(Goal(rtol, &first, &first), negligible * first.terms), &first));
  now = first;
  for (int pass = 0; first.removable > negligible * first.terms; pass++) {
    KSPConvergedReason reason;

    PetscCall(Pass(projector, network, pass ? Goal(rtol, &first, &now) / now.removable / 4 : rtol, &iterations));
    PetscCall(SolExactFindDefect(plan, &now));
    PetscCall(KSPGetConvergedReason(network->solver.ksp, &reason));
    if (!isfinite(now.terms)) PetscCall(SolSolverFail(&network->solver, NAN));
    if (now.removable <= fmax(Goal(rtol, &first, &now), ROUNDING * fmax(now.terms, first.terms))) break;
    if (atol > 0 && reason == KSP_CONVERGED_ATOL && (network == &exact->box || plan->grid.staggered)) break;
    if (pass + 1 == MOST_PASSES / 2) PetscCall(SolSolverFallBack(&network->solver));
    if (pass + 1 == MOST_PASSES) PetscCall(SolSolverFail(&network->solver, now.removable / first.removable));
    /* On nodes the host's difference at an edge is one-sided, and the grown grid's is not. */
    if (!plan->grid.staggered) network = &exact->box;
  }
  SolSolverRecord(&network->solver, iterations ? now.removable / first.removable : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

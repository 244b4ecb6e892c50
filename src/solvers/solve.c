/* Runs a prepared KSP, so that no result is silently unconverged.

   The convergence of the default preconditioner is watched. If it stalls or breaks down, the solve goes on with
   classicalamg, which costs far more to set up but copes with any links. It continues from the last iterate, which is
   the best so far: CG lowers the energy at each step, and the watch stops it before rounding can undo that. */
#include "solvers/solver.h"

enum { MOST_RETRIES = 3 };
/* The default has stalled if, at the pace of the last WINDOW iterations, a solve would take more than BUDGET. */
enum { WINDOW = 10, BUDGET = 45 };
/* In a floating region, rounding leaves a part of the residual that no x removes. CG falls to that floor and then
   diverges. The floor counts as reached once the residual has fallen below FALLEN |b|, and then risen to RISEN times
   its least value. */
#define FALLEN 1e-8
#define RISEN  10

typedef struct {
  PetscErrorCode (*test)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *); /* the KSP's own */
  void     *context, *destroy;
  PetscInt  budget;       /* iterations; negative if the solve may take any number */
  PetscReal size, goal;   /* of b, and of the residual */
  PetscReal best[WINDOW]; /* the least residual up to each of the last iterations */
  PetscBool stalled;
} Watch;

static PetscErrorCode TestConvergence(KSP ksp, PetscInt iteration, PetscReal residual, KSPConvergedReason *reason,
                                      void *context)
{
  Watch *watch = context;

  PetscFunctionBegin;
  PetscCall(watch->test(ksp, iteration, residual, reason, watch->context));
  if (*reason) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal earlier  = watch->best[iteration % WINDOW];
  const PetscReal best     = iteration ? fmin(residual, watch->best[(iteration - 1) % WINDOW]) : residual;
  const PetscReal windows  = (PetscReal)PetscMax(watch->budget - iteration, 0) / WINDOW;
  const int       at_floor = best < FALLEN * watch->size && residual > RISEN * best;

  watch->best[iteration % WINDOW] = best;
  if (watch->budget >= 0 && iteration >= WINDOW && !at_floor)
    watch->stalled = (PetscBool)(best * pow(best / earlier, windows) > watch->goal);
  if (watch->stalled || at_floor) *reason = KSP_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One KSPSolve, with the KSP's settings as they were afterwards. It watches CG on the true residual. */
static PetscErrorCode Run(SolSolver *solver, PetscReal rtol, PetscBool guess, Watch *watch, PetscInt *iterations)
{
  KSP         ksp = solver->ksp;
  KSPNormType norm;
  PetscReal   usual;
  PetscBool   usual_guess, is_cg;
  PetscInt    count;

  PetscFunctionBegin;
  PetscCall(KSPGetTolerances(ksp, &usual, NULL, NULL, NULL));
  PetscCall(KSPGetInitialGuessNonzero(ksp, &usual_guess));
  PetscCall(SolKSPSetRelativeTolerance(ksp, rtol));
  PetscCall(KSPSetInitialGuessNonzero(ksp, guess));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &is_cg, KSPCG, KSPFCG, ""));
  PetscCall(KSPGetNormType(ksp, &norm));
  const int watches = is_cg && norm == KSP_NORM_UNPRECONDITIONED;

  if (watches) {
    PetscCall(VecNorm(solver->b, NORM_2, &watch->size));
    watch->goal = rtol * watch->size;
    PetscCall(KSPGetAndClearConvergenceTest(ksp, &watch->test, &watch->context, (void *)&watch->destroy));
    PetscCall(KSPSetConvergenceTest(ksp, TestConvergence, watch, NULL));
  }
  const PetscErrorCode status = KSPSolve(ksp, solver->b, solver->x);
  if (watches) PetscCall(KSPSetConvergenceTest(ksp, watch->test, watch->context, watch->destroy));
  PetscCall(SolKSPSetRelativeTolerance(ksp, usual));
  PetscCall(KSPSetInitialGuessNonzero(ksp, usual_guess));
  PetscCall(status);
  PetscCall(KSPGetIterationNumber(ksp, &count));
  *iterations += count;
  solver->log->iterations = PetscMax(solver->log->iterations, *iterations);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only CG with the default preconditioner falls back, and only once for the same links. An option for PCMG counts as
   the user's choice of preconditioner. */
static PetscErrorCode MayFallBack(const SolSolver *solver, PetscBool *may)
{
  PetscFunctionBegin;
  PetscCall(SolSolverHasDefault(solver, may));
  if (*may) PetscCall(PetscObjectTypeCompare((PetscObject)solver->ksp, KSPCG, may));
  if (solver->mg_given || solver->failed_in == solver->A->version) *may = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverFallBack(SolSolver *solver)
{
  PetscBool may;

  PetscFunctionBegin;
  PetscCall(MayFallBack(solver, &may));
  if (!may) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(solver->ksp, "%s has stalled: going on with " SOL_PC_CLASSICALAMG "\n", solver->prepared_for));
  solver->failed_in = solver->A->version;
  PetscCall(SolSolverPrepare(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether x has less energy, x'A x / 2 - b'x, than zero has. */
static PetscErrorCode IsBetterThanZero(SolSolver *solver, PetscBool *better)
{
  PetscScalar products[2];
  Vec         product;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(solver->x, &product));
  PetscCall(MatMult(solver->A->stencil, solver->x, product));
  PetscCall(VecMDot(solver->x, 2, (Vec[]){solver->b, product}, products));
  PetscCall(VecDestroy(&product));
  *better = (PetscBool)(isfinite(products[0] + products[1]) && products[1] / 2 < products[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What may help, given the solver that failed. */
static PetscErrorCode Advise(const SolSolver *solver, PetscBool needs_iterations, char advice[], size_t size)
{
  const char *prefix;
  char        more[128] = "";
  PetscBool   is_ours;

  PetscFunctionBegin;
  PetscCall(KSPGetOptionsPrefix(solver->ksp, &prefix));
  if (!prefix) prefix = "";
  if (needs_iterations) PetscCall(PetscSNPrintf(more, sizeof(more), "raise -%sksp_max_it, or ", prefix));
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->ksp, KSPCG, &is_ours));
  if (is_ours && strcmp(solver->prepared_for, SOL_PC_CLASSICALAMG) == 0)
    PetscCall(PetscSNPrintf(advice, size, "%ssolve directly with -%spc_type redundant", more, prefix));
  else
    PetscCall(
        PetscSNPrintf(advice, size, "%suse -%sksp_type cg -%spc_type " SOL_PC_CLASSICALAMG, more, prefix, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckReason(const SolSolver *solver, PetscInt iterations)
{
  KSPConvergedReason reason;
  PetscReal          residual, first;
  PetscInt           limit;
  char               advice[512];

  PetscFunctionBegin;
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  if (reason > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetResidualNorm(solver->ksp, &residual));
  PetscCall(KSPGetTolerances(solver->ksp, NULL, NULL, NULL, &limit));
  PetscCall(VecNorm(solver->b, NORM_2, &first));
  /* More iterations help a solve that is under way, or has hardly begun. */
  PetscCall(Advise(solver, (PetscBool)(reason == KSP_DIVERGED_ITS && (residual < first || limit < 100)), advice,
                   sizeof(advice)));
  SETERRQ(solver->A->rows.comm, PETSC_ERR_NOT_CONVERGED,
          "The solver did not converge: %s after %" PetscInt_FMT " iterations with %s, at residual %.3g; %s",
          KSPConvergedReasons[reason], iterations, solver->prepared_for, residual, advice);
}

/* A solve that stops at the floor of rounding returns normally: the caller checks the true residual, and solves again
   if it must. Reaching the user's limit on the iterations is an error, and no reason to fall back. */
PetscErrorCode SolSolverIterate(SolSolver *solver, PetscReal rtol, PetscBool guess, PetscInt *iterations)
{
  KSPConvergedReason reason;
  PetscBool          may;

  PetscFunctionBegin;
  PetscCall(SolSolverPrepare(solver));
  PetscCall(MayFallBack(solver, &may));
  Watch watch = {.budget = may ? PetscMax(BUDGET - *iterations, 0) : -1};

  PetscCall(Run(solver, rtol, guess, &watch, iterations));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  if (may && (watch.stalled || (reason < 0 && reason != KSP_DIVERGED_ITS))) {
    PetscCall(SolSolverFallBack(solver));
    PetscCall(IsBetterThanZero(solver, &guess));
    PetscCall(Run(solver, rtol, guess, &(Watch){.budget = -1}, iterations));
  }
  if (solver->failed_in == solver->A->version) solver->log->fell_back = PETSC_TRUE;
  PetscCall(CheckReason(solver, *iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolSolverRecord(SolSolver *solver, PetscReal residual)
{
  solver->log->solves++;
  solver->log->residual = fmax(solver->log->residual, residual);
}

PetscErrorCode SolSolverFail(SolSolver *solver, PetscReal residual)
{
  KSPType type;
  char    advice[512];

  PetscFunctionBegin;
  PetscCall(KSPGetType(solver->ksp, &type));
  PetscCall(Advise(solver, PETSC_FALSE, advice, sizeof(advice)));
  SETERRQ(solver->A->rows.comm, PETSC_ERR_NOT_CONVERGED,
          "The solver did not converge: %s with %s stopped at a true relative residual of %.3g; %s", type,
          solver->prepared_for, residual, advice);
}

/* Gives |b - A x|, and whether it is as small as `goal` or as rounding allows. */
static PetscErrorCode Verify(SolSolver *solver, PetscReal goal, PetscReal *residual, PetscBool *good)
{
  PetscReal size = 0;

  PetscFunctionBegin;
  PetscCall(MatResidual(solver->A->stencil, solver->b, solver->x, solver->r));
  PetscCall(VecNorm(solver->r, NORM_2, residual));
  if (*residual > goal) PetscCall(VecNorm(solver->x, NORM_2, &size));
  *good = *residual <= fmax(goal, 4 * PETSC_MACHINE_EPSILON * SolLaplacianNorm(solver->A) * size) ? PETSC_TRUE
                                                                                                  : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A KSP that tests another norm than the true residual may stop too early. It is then run again from its result, with a
   tighter tolerance. */
PetscErrorCode SolSolverSolve(SolSolver *solver)
{
  PetscReal rtol, atol, size, residual = 0;
  PetscBool good       = PETSC_FALSE, direct, guess;
  PetscInt  iterations = 0;

  PetscFunctionBegin;
  PetscCall(KSPGetTolerances(solver->ksp, &rtol, &atol, NULL, NULL));
  PetscCall(KSPGetInitialGuessNonzero(solver->ksp, &guess));
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->ksp, KSPPREONLY, &direct));
  PetscCall(VecNorm(solver->b, NORM_2, &size));
  const PetscReal goal = 10 * fmax(rtol * size, atol);

  if (size == 0) PetscCall(VecZeroEntries(solver->x));
  for (int retry = 0; size != 0 && !good; retry++) {
    if (retry > (direct ? 0 : MOST_RETRIES)) PetscCall(SolSolverFail(solver, residual / size));
    if (retry == MOST_RETRIES - 1) PetscCall(SolSolverFallBack(solver));
    if (retry > 0) rtol *= goal / residual / 10;
    PetscCall(SolSolverIterate(solver, fmax(rtol, PETSC_MACHINE_EPSILON), retry > 0 ? PETSC_TRUE : guess, &iterations));
    PetscCall(Verify(solver, goal, &residual, &good));
  }
  SolSolverRecord(solver, size > 0 ? residual / size : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

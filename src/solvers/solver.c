/* Configures, prepares and runs a KSP. */
#include "solvers/solver.h"

/* No user asks for this tolerance, so it can mean "not chosen". */
#define UNCHOSEN_RTOL (PETSC_MACHINE_EPSILON * PETSC_MACHINE_EPSILON)

enum { MOST_RETRIES = 3 };

PetscErrorCode SolSolverRegister(void)
{
  PetscFunctionBegin;
  PetscCall(PCRegister(SOL_PC_FFT, SolTransformCreate));
  PetscCall(PCRegister(SOL_PC_REDBLACK, SolRedBlackCreate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetRelativeTolerance(KSP ksp, PetscReal rtol)
{
  PetscFunctionBegin;
  PetscCall(KSPSetTolerances(ksp, rtol, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverCreateKSP(MPI_Comm comm, KSP *ksp)
{
  PetscFunctionBegin;
  PetscCall(KSPCreate(comm, ksp));
  PetscCall(KSPSetType(*ksp, KSPCG));
  /* No absolute tolerance: the result must not depend on the units. */
  PetscCall(KSPSetTolerances(*ksp, UNCHOSEN_RTOL, 0, PETSC_CURRENT, PETSC_CURRENT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverDuplicateKSP(KSP ksp, KSP *copy)
{
  const char *name;
  PetscReal   rtol, atol, dtol;
  PetscInt    limit;
  PC          pc;

  PetscFunctionBegin;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)ksp), copy));
  PetscCall(KSPGetOptionsPrefix(ksp, &name));
  PetscCall(KSPSetOptionsPrefix(*copy, name));
  PetscCall(KSPGetType(ksp, &name));
  PetscCall(KSPSetType(*copy, name));
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, &dtol, &limit));
  PetscCall(KSPSetTolerances(*copy, rtol, atol, dtol, limit));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCGetType(pc, &name));
  PetscCall(KSPGetPC(*copy, &pc));
  if (name) PetscCall(PCSetType(pc, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetDefaults(SolSolver *solver, PCType default_pc, PetscReal default_rtol)
{
  PC        pc;
  PCType    type;
  PetscReal rtol;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  if (!type) {
    PetscCall(PCSetType(pc, solver->default_pc = default_pc));
    PetscCall(PCSetUseAmat(pc, PETSC_FALSE)); /* PCMG sets it, and another type would inherit it */
  }
  PetscCall(KSPGetTolerances(solver->ksp, &rtol, NULL, NULL, NULL));
  if (rtol == UNCHOSEN_RTOL) PetscCall(SetRelativeTolerance(solver->ksp, solver->default_rtol = default_rtol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* So that the tolerance means the same for every preconditioner. -ksp_norm_type and -ksp_pc_side still rule. */
static PetscErrorCode PreferTrueResidual(KSP ksp)
{
  PetscBool left, right;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &left, KSPCG, KSPFCG, KSPCR, KSPPIPECG, KSPGROPPCG,
                                      KSPRICHARDSON, KSPCHEBYSHEV, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &right, KSPGMRES, KSPLGMRES, KSPBCGS, KSPCGS, ""));
  if (left || right) PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, left ? PC_LEFT : PC_RIGHT, 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverCreate(SolLaplacian A, KSP ksp, PCType default_pc, PetscReal default_rtol, SolSolveLog *log,
                               SolSolver *solver)
{
  PetscBool direct;

  PetscFunctionBegin;
  *solver = (SolSolver){.A = A, .ksp = ksp, .log = log};
  PetscCall(PetscObjectReference((PetscObject)ksp));
  PetscCall(MatCreateVecs(A->stencil, &solver->x, &solver->b));
  PetscCall(SetDefaults(solver, default_pc, default_rtol));
  PetscCall(KSPSetOperators(ksp, A->stencil, A->stencil));
  if (log->from_options) PetscCall(KSPSetFromOptions(ksp));
  PetscCall(PreferTrueResidual(ksp));
  /* With a monitor, Richardson's iteration also tests for convergence, which it skips for PCSOR otherwise. */
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, &direct));
  if (!direct) PetscCall(KSPMonitorSet(ksp, log->monitor, log->context, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForgetDefaults(SolSolver *solver)
{
  PC          pc;
  PetscBool   is_default;
  PetscReal   rtol;
  const char *prefix;

  PetscFunctionBegin;
  PetscCall(KSPGetTolerances(solver->ksp, &rtol, NULL, NULL, NULL));
  if (rtol == solver->default_rtol) PetscCall(SetRelativeTolerance(solver->ksp, UNCHOSEN_RTOL));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCMGSetLevels(pc, 1, NULL)); /* a reset leaves the levels of PCMG and PCGAMG */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, solver->default_pc ? solver->default_pc : "", &is_default));
  if (!is_default) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetOptionsPrefix(solver->ksp, &prefix));
  PetscCall(PCCreate(solver->A->layout.comm, &pc));
  PetscCall(PCSetOptionsPrefix(pc, prefix));
  PetscCall(KSPSetPC(solver->ksp, pc));
  PetscCall(PCDestroy(&pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverDestroy(SolSolver *solver)
{
  PetscFunctionBegin;
  if (!solver->ksp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPReset(solver->ksp));
  PetscCall(ForgetDefaults(solver));
  PetscCall(KSPDestroy(&solver->ksp));
  PetscCall(SolMultigridDestroy(&solver->multigrid));
  PetscCall(VecDestroy(&solver->b));
  PetscCall(VecDestroy(&solver->x));
  PetscCall(VecDestroy(&solver->r));
  PetscCall(SolLaplacianDestroy(&solver->A));
  *solver = (SolSolver){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverPrepare(SolSolver *solver)
{
  PC        pc;
  PCType    type;
  PetscBool on_grid;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  if (strcmp(type, solver->prepared_for) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &on_grid, PCMG, SOL_PC_REDBLACK, ""));
  PetscCheck(!on_grid || !solver->A->blocked, solver->A->layout.comm, PETSC_ERR_SUP,
             "-pc_type %s serves the kinematic method only: for the exact method use fft (the default), hypre or gamg",
             type);
  PetscCall(SolMultigridDestroy(&solver->multigrid));
  PetscCall(SolLaplacianAttach(solver->A, solver->ksp));
  if (strcmp(type, PCMG) == 0)
    PetscCall(SolMultigridCreate(solver->A, solver->ksp, solver->log->from_options, &solver->multigrid));
  PetscCall(KSPSetUp(solver->ksp));
  PetscCall(KSPSetUpOnBlocks(solver->ksp));
  PetscCall(PetscStrncpy(solver->prepared_for, type, sizeof(solver->prepared_for)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverInvalidate(SolSolver *solver)
{
  PetscFunctionBegin;
  if (!solver->A->assembled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatDestroy(&solver->A->assembled));
  solver->prepared_for[0] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverIterate(SolSolver *solver, PetscReal rtol, PetscInt *iterations)
{
  KSP                ksp = solver->ksp;
  KSPConvergedReason reason;
  PetscReal          usual, residual;
  PetscInt           count;

  PetscFunctionBegin;
  PetscCall(SolSolverPrepare(solver));
  PetscCall(KSPGetTolerances(ksp, &usual, NULL, NULL, NULL));
  PetscCall(SetRelativeTolerance(ksp, rtol));
  const PetscErrorCode status = KSPSolve(ksp, solver->b, solver->x);
  PetscCall(SetRelativeTolerance(ksp, usual));
  PetscCall(status);
  PetscCall(KSPGetIterationNumber(ksp, &count));
  *iterations += count;
  solver->log->iterations = PetscMax(solver->log->iterations, *iterations);
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(KSPGetResidualNorm(ksp, &residual));
  PetscCheck(reason > 0, solver->A->layout.comm, PETSC_ERR_NOT_CONVERGED,
             "The solver did not converge: %s after %" PetscInt_FMT " iterations, at residual %.3g; %s",
             KSPConvergedReasons[reason], count, residual,
             reason == KSP_DIVERGED_ITS ? "raise -ksp_max_it or choose a stronger -pc_type"
                                        : "choose another -ksp_type or -pc_type");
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

  PetscFunctionBegin;
  PetscCall(KSPGetType(solver->ksp, &type));
  SETERRQ(solver->A->layout.comm, PETSC_ERR_NOT_CONVERGED,
          "The solver did not converge: %s with %s stopped at a true relative residual of %.3g; use -ksp_type cg, or "
          "a direct -pc_type",
          type, solver->prepared_for, residual);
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

/* A KSP that watches another norm may stop early; it then goes on from where it stopped, asked for more. */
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
    if (retry > 0) rtol *= goal / residual / 10;
    PetscCall(KSPSetInitialGuessNonzero(solver->ksp, retry > 0 ? PETSC_TRUE : guess));
    const PetscErrorCode status = SolSolverIterate(solver, fmax(rtol, PETSC_MACHINE_EPSILON), &iterations);
    PetscCall(KSPSetInitialGuessNonzero(solver->ksp, guess));
    PetscCall(status);
    PetscCall(Verify(solver, goal, &residual, &good));
  }
  SolSolverRecord(solver, size > 0 ? residual / size : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

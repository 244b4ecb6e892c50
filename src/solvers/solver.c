/* Configures, prepares and runs a KSP. */
#include <petsc/private/pcgamgimpl.h>
#include <petscdmshell.h>

#include "solvers/solver.h"

/* No user asks for this tolerance, so it can mean "not chosen". */
#define UNCHOSEN_RTOL (PETSC_MACHINE_EPSILON * PETSC_MACHINE_EPSILON)

/* Below this, links are weak for GAMG. Its own default takes those of a stretched cell for alike. */
#define GAMG_THRESHOLD 0.05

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

static PetscErrorCode SetDefaultType(SolSolver *solver, PC pc, PCType type)
{
  PetscFunctionBegin;
  PetscCall(PCSetType(pc, solver->default_pc = type));
  PetscCall(PCSetUseAmat(pc, PETSC_FALSE)); /* PCMG sets it, and another type would inherit it */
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
  if (!type) PetscCall(SetDefaultType(solver, pc, default_pc));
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

/* Under preonly PETSc does not read the tolerance, but results are checked against it all the same. */
static PetscErrorCode ReadOptions(SolSolver *solver)
{
  const char *prefix;
  PetscReal   rtol;
  PetscBool   given;

  PetscFunctionBegin;
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscCall(KSPGetOptionsPrefix(solver->ksp, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_type", &solver->pc_given));
  PetscCall(PetscOptionsGetReal(NULL, prefix, "-ksp_rtol", &rtol, &given));
  if (given) PetscCall(SetRelativeTolerance(solver->ksp, rtol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The KSP carries the DMDA of its unknowns, but takes its operators from us. */
static PetscErrorCode AttachGrid(SolSolver *solver)
{
  PetscBool whole;

  PetscFunctionBegin;
  PetscCall(SolRowsSetUp(&solver->A->rows, &whole));
  PetscCall(SolRowsCreateVec(&solver->A->rows, &solver->x));
  PetscCall(SolRowsCreateVec(&solver->A->rows, &solver->b));
  if (!whole) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPSetDM(solver->ksp, solver->A->rows.dm));
  PetscCall(SolKSPSetDMInactive(solver->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverCreate(SolLaplacian A, KSP ksp, PCType default_pc, PetscReal default_rtol, SolSolveLog *log,
                               SolSolver *solver)
{
  PetscBool direct;

  PetscFunctionBegin;
  *solver = (SolSolver){.A = A, .ksp = ksp, .log = log};
  PetscCall(PetscObjectReference((PetscObject)ksp));
  PetscCall(AttachGrid(solver));
  PetscCall(SetDefaults(solver, default_pc, default_rtol));
  PetscCall(KSPSetOperators(ksp, A->stencil, A->stencil));
  if (log->from_options) PetscCall(ReadOptions(solver));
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
  PetscCall(PCCreate(solver->A->rows.comm, &pc));
  PetscCall(PCSetOptionsPrefix(pc, prefix));
  PetscCall(KSPSetPC(solver->ksp, pc));
  PetscCall(PCDestroy(&pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A KSP cannot be left with no DM, and treats an empty shell as none. */
static PetscErrorCode ForgetGrid(KSP ksp)
{
  DM shell;

  PetscFunctionBegin;
  PetscCall(DMShellCreate(PetscObjectComm((PetscObject)ksp), &shell));
  PetscCall(KSPSetDM(ksp, shell));
  PetscCall(SolKSPSetDMInactive(ksp));
  PetscCall(DMDestroy(&shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverDestroy(SolSolver *solver)
{
  PetscFunctionBegin;
  if (!solver->ksp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPReset(solver->ksp));
  PetscCall(ForgetDefaults(solver));
  PetscCall(ForgetGrid(solver->ksp));
  PetscCall(KSPDestroy(&solver->ksp));
  PetscCall(SolMultigridDestroy(&solver->multigrid));
  PetscCall(VecDestroy(&solver->b));
  PetscCall(VecDestroy(&solver->x));
  PetscCall(VecDestroy(&solver->r));
  PetscCall(SolLaplacianDestroy(&solver->A));
  *solver = (SolSolver){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverSetDefault(SolSolver *solver, PCType default_pc)
{
  PC        pc;
  PetscBool is_default = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  if (solver->default_pc) PetscCall(PetscObjectTypeCompare((PetscObject)pc, solver->default_pc, &is_default));
  if (!is_default || solver->pc_given || strcmp(default_pc, solver->default_pc) == 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetDefaultType(solver, pc, default_pc));
  if (solver->log->from_options) PetscCall(PCSetFromOptions(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrepareGAMG(PC pc)
{
  const PC_GAMG *gamg = ((PC_MG *)pc->data)->innerctx;
  PetscBool      given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(NULL, ((PetscObject)pc)->prefix, "-pc_gamg_threshold", &given));
  if (!given && gamg->threshold[0] <= 0) PetscCall(PCGAMGSetThreshold(pc, (PetscReal[]){GAMG_THRESHOLD}, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverPrepare(SolSolver *solver)
{
  SolLaplacian A = solver->A;
  PC           pc;
  PCType       type;
  PetscBool    stale;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  const int same_type = strcmp(type, solver->prepared_for) == 0, same_links = solver->prepared_in == A->version;

  solver->prepared_in = A->version;
  if (same_type && !same_links && solver->multigrid) PetscCall(SolMultigridUpdate(solver->multigrid, &stale));
  else stale = (PetscBool)(!same_type || (!same_links && A->assembled));
  if (!stale) PetscFunctionReturn(PETSC_SUCCESS);
  if (same_type && solver->multigrid) PetscCall(PCReset(pc));
  solver->prepared_for[0] = '\0';
  PetscCall(SolMultigridDestroy(&solver->multigrid));
  PetscCall(MatDestroy(&A->assembled));
  PetscCall(SolLaplacianAttach(A, solver->ksp));
  if (strcmp(type, PCMG) == 0)
    PetscCall(SolMultigridCreate(A, solver->ksp, solver->log->from_options, &solver->multigrid));
  if (strcmp(type, PCGAMG) == 0) PetscCall(PrepareGAMG(pc));
  PetscCall(KSPSetUp(solver->ksp));
  PetscCall(KSPSetUpOnBlocks(solver->ksp));
  PetscCall(DMClearGlobalVectors(A->rows.dm));
  PetscCall(PetscStrncpy(solver->prepared_for, type, sizeof(solver->prepared_for)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverIterate(SolSolver *solver, PetscReal rtol, PetscBool guess, PetscInt *iterations)
{
  KSP                ksp = solver->ksp;
  KSPConvergedReason reason;
  PetscReal          usual, residual;
  PetscBool          usual_guess;
  PetscInt           count;

  PetscFunctionBegin;
  PetscCall(SolSolverPrepare(solver));
  PetscCall(KSPGetTolerances(ksp, &usual, NULL, NULL, NULL));
  PetscCall(KSPGetInitialGuessNonzero(ksp, &usual_guess));
  PetscCall(SetRelativeTolerance(ksp, rtol));
  PetscCall(KSPSetInitialGuessNonzero(ksp, guess));
  const PetscErrorCode status = KSPSolve(ksp, solver->b, solver->x);
  PetscCall(SetRelativeTolerance(ksp, usual));
  PetscCall(KSPSetInitialGuessNonzero(ksp, usual_guess));
  PetscCall(status);
  PetscCall(KSPGetIterationNumber(ksp, &count));
  *iterations += count;
  solver->log->iterations = PetscMax(solver->log->iterations, *iterations);
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(KSPGetResidualNorm(ksp, &residual));
  PetscCheck(reason > 0, solver->A->rows.comm, PETSC_ERR_NOT_CONVERGED,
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
  SETERRQ(solver->A->rows.comm, PETSC_ERR_NOT_CONVERGED,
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
    PetscCall(SolSolverIterate(solver, fmax(rtol, PETSC_MACHINE_EPSILON), retry > 0 ? PETSC_TRUE : guess, &iterations));
    PetscCall(Verify(solver, goal, &residual, &good));
  }
  SolSolverRecord(solver, size > 0 ? residual / size : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

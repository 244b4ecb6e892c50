/* Configures a KSP, and prepares it for the operator as that is now. */
#include <petscdmshell.h>

#include "solvers/solver.h"

/* No user asks for this tolerance, so it can mean "not chosen". */
#define UNCHOSEN_RTOL (PETSC_MACHINE_EPSILON * PETSC_MACHINE_EPSILON)

/* GAMG ignores links weaker than this. With its own default it would treat the strong and the weak links of a stretched
   cell alike. */
#define GAMG_THRESHOLD 0.05

/* Under this key a KSP keeps its DMDA until it is shown. */
#define GRID_KEY "SolGrid"

PetscErrorCode SolSolverRegister(void)
{
  PetscFunctionBegin;
  PetscCall(PCRegister(SOL_PC_STENCILMG, SolStencilMGCreate));
  PetscCall(PCRegister(SOL_PC_CLASSICALAMG, SolClassicalAMGCreate));
  PetscCall(PCRegister(SOL_PC_FFT, SolTransformCreate));
  PetscCall(PCRegister(SOL_PC_REDBLACK, SolRedBlackCreate));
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

static PetscErrorCode SetDefaults(SolSolver *solver, PetscReal default_rtol)
{
  PC        pc;
  PCType    type;
  PetscReal rtol;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  if (!type) PetscCall(SetDefaultType(solver, pc, solver->suited));
  PetscCall(KSPGetTolerances(solver->ksp, &rtol, NULL, NULL, NULL));
  if (rtol == UNCHOSEN_RTOL) PetscCall(SolKSPSetRelativeTolerance(solver->ksp, solver->default_rtol = default_rtol));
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

/* -dm_mat_type, and the options that write a matrix. */
static PetscErrorCode ReadForm(SolSolver *solver, const char prefix[])
{
  const char *const views[]  = {"-ksp_view_mat", "-ksp_view_pmat"};
  char              type[64] = MATSHELL;
  PetscBool         given;

  PetscFunctionBegin;
  for (int v = 0; v < 2; v++) {
    PetscCall(PetscOptionsHasName(NULL, prefix, views[v], &given));
    if (given) solver->A->form = SOL_VIEWED;
  }
  PetscCall(PetscOptionsGetString(NULL, prefix, "-dm_mat_type", type, sizeof(type), NULL));
  if (strcmp(type, MATAIJ) == 0) solver->A->form = SOL_ASSEMBLED;
  else
    PetscCheck(strcmp(type, MATSHELL) == 0, solver->A->rows.comm, PETSC_ERR_USER_INPUT,
               "-%sdm_mat_type takes aij, for an assembled matrix, or shell, for the stencil; not '%s'",
               prefix ? prefix : "", type);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would refuse an unknown type in the middle of its options, and lose the memory that it holds there. */
static PetscErrorCode ReadTypes(KSP ksp, const char prefix[])
{
  char      type[256];
  PetscBool given;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(NULL, prefix, "-ksp_type", type, sizeof(type), &given));
  if (given && type[0]) PetscCall(KSPSetType(ksp, type));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-pc_type", type, sizeof(type), &given));
  if (given && type[0]) PetscCall(PCSetType(pc, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under preonly PETSc does not read the tolerance, but results are checked against it all the same. */
static PetscErrorCode ReadOptions(SolSolver *solver)
{
  const char *prefix;
  PetscReal   rtol;
  PetscBool   given;

  PetscFunctionBegin;
  PetscCall(KSPGetOptionsPrefix(solver->ksp, &prefix));
  PetscCall(ReadTypes(solver->ksp, prefix));
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscCall(ReadForm(solver, prefix));
  PetscCall(SolOptionIsGiven((PetscObject)solver->ksp, "-pc_type", &solver->pc_given));
  PetscCall(SolOptionIsGiven((PetscObject)solver->ksp, "-mg_", &solver->mg_given));
  if (!solver->mg_given) PetscCall(SolOptionIsGiven((PetscObject)solver->ksp, "-pc_mg_", &solver->mg_given));
  PetscCall(PetscOptionsGetReal(NULL, prefix, "-ksp_rtol", &rtol, &given));
  if (given) PetscCall(SolKSPSetRelativeTolerance(solver->ksp, rtol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The KSP takes its operators from us, and not from the DMDA. */
PetscErrorCode SolKSPShowGrid(KSP ksp)
{
  DM dm;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)ksp, GRID_KEY, (PetscObject *)&dm));
  if (!dm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMSetUp(dm));
  PetscCall(KSPSetDM(ksp, dm));
  PetscCall(SolKSPSetDMInactive(ksp));
  PetscCall(PetscObjectCompose((PetscObject)ksp, GRID_KEY, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AttachGrid(SolSolver *solver)
{
  PetscFunctionBegin;
  PetscCall(SolRowsCreateVec(&solver->A->rows, &solver->x));
  PetscCall(SolRowsCreateVec(&solver->A->rows, &solver->b));
  if (SolRowsServeAllRanks(&solver->A->rows))
    PetscCall(PetscObjectCompose((PetscObject)solver->ksp, GRID_KEY, (PetscObject)solver->A->rows.dm));
  if (solver->log->shows_ksp) PetscCall(SolKSPShowGrid(solver->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverCreate(SolLaplacian A, KSP ksp, PCType suited, PetscReal default_rtol, SolSolveLog *log,
                               SolSolver *solver)
{
  PetscBool direct;

  PetscFunctionBegin;
  *solver = (SolSolver){.A = A, .ksp = ksp, .log = log, .suited = suited, .failed_in = -1};
  PetscCall(PetscObjectReference((PetscObject)ksp));
  PetscCall(AttachGrid(solver));
  PetscCall(SetDefaults(solver, default_rtol));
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
  if (rtol == solver->default_rtol) PetscCall(SolKSPSetRelativeTolerance(solver->ksp, UNCHOSEN_RTOL));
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
  PetscCall(PetscObjectCompose((PetscObject)ksp, GRID_KEY, NULL));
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
  PetscCall(SolHierarchyDestroy(&solver->mg.hierarchy));
  PetscCall(VecDestroy(&solver->b));
  PetscCall(VecDestroy(&solver->x));
  PetscCall(VecDestroy(&solver->r));
  PetscCall(SolLaplacianDestroy(&solver->A));
  *solver = (SolSolver){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverHasDefault(const SolSolver *solver, PetscBool *has_default)
{
  PC pc;

  PetscFunctionBegin;
  *has_default = PETSC_FALSE;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  if (solver->default_pc && !solver->pc_given)
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, solver->default_pc, has_default));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PCMG replaces stencilmg if options are meant for PCMG, if the matrices are to be assembled, or if the Krylov method
   needs an exactly linear preconditioner, which one in single precision is not. */
static PetscErrorCode ChooseDefault(SolSolver *solver)
{
  PCType    type = solver->suited;
  PetscBool has_default, tolerant;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(SolSolverHasDefault(solver, &has_default));
  if (!has_default) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompareAny((PetscObject)solver->ksp, &tolerant, KSPCG, KSPFCG, KSPFGMRES, KSPGCR,
                                      KSPRICHARDSON, ""));
  if (strcmp(type, SOL_PC_STENCILMG) == 0 && (solver->mg_given || !tolerant || solver->A->form == SOL_ASSEMBLED))
    type = PCMG;
  if (solver->failed_in == solver->A->version) type = SOL_PC_CLASSICALAMG;
  if (strcmp(type, solver->default_pc) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(SetDefaultType(solver, pc, type));
  if (solver->log->from_options) PetscCall(PCSetFromOptions(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A host that chose GAMG by a call may have set its threshold too, which cannot be read back. */
static PetscErrorCode PrepareGAMG(const SolSolver *solver, PC pc)
{
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(SolOptionIsGiven((PetscObject)pc, "-pc_gamg_threshold", &given));
  if (solver->pc_given && !given) PetscCall(PCGAMGSetThreshold(pc, (PetscReal[]){GAMG_THRESHOLD}, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the preconditioner must be rebuilt now that the links have changed. The transform and stencilmg update
   themselves. */
static PetscErrorCode IsStale(SolSolver *solver, PetscBool *stale)
{
  PetscFunctionBegin;
  if (solver->mg.hierarchy && solver->A->form == SOL_STENCIL) PetscCall(SolPCMGUpdate(&solver->mg, stale));
  else *stale = (PetscBool)(solver->A->assembled != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSolverPrepare(SolSolver *solver)
{
  SolLaplacian A = solver->A;
  PC           pc;
  PCType       type;

  PetscFunctionBegin;
  PetscCall(ChooseDefault(solver));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  const int same_type = strcmp(type, solver->prepared_for) == 0, is_mg = strcmp(type, PCMG) == 0;
  PetscBool stale = (PetscBool)!same_type, is_ours;

  if (same_type && solver->prepared_in != A->version) PetscCall(IsStale(solver, &stale));
  solver->prepared_in = A->version;
  if (!stale) PetscFunctionReturn(PETSC_SUCCESS);
  if (same_type && is_mg) PetscCall(PCReset(pc));
  solver->prepared_for[0] = '\0';
  PetscCall(SolHierarchyDestroy(&solver->mg.hierarchy));
  if (!same_type) solver->mg = (SolPCMG){solver->log->from_options, .assembled = (PetscBool)(A->form == SOL_ASSEMBLED)};
  PetscCall(MatDestroy(&A->assembled));
  A->keeps_pattern = (PetscBool)(is_mg && A->form == SOL_STENCIL);
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)pc, &is_ours, SOL_PC_STENCILMG, SOL_PC_FFT, SOL_PC_CLASSICALAMG, ""));
  if (!is_ours) PetscCall(SolKSPShowGrid(solver->ksp));
  PetscCall(SolLaplacianAttach(A, (PetscBool)(A->form != SOL_STENCIL), solver->ksp));
  if (is_mg) PetscCall(SolPCMGSetUp(A, solver->ksp, &solver->mg));
  if (strcmp(type, PCGAMG) == 0) PetscCall(PrepareGAMG(solver, pc));
  PetscCall(KSPSetUp(solver->ksp));
  PetscCall(KSPSetUpOnBlocks(solver->ksp));
  PetscCall(DMClearGlobalVectors(A->rows.dm));
  PetscCall(PetscStrncpy(solver->prepared_for, type, sizeof(solver->prepared_for)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

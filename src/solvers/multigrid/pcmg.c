/* -pc_type mg: PETSc's PCMG on our coarse grids. It has the cycle of stencilmg unless options say otherwise. */
#include "solvers/multigrid/colouring.h"
#include "solvers/multigrid/hierarchy.h"
#include "solvers/multigrid/matrix_cycle.h"

/* Whether the options name this one, under the PC's prefix. */
static PetscErrorCode IsGiven(const SolPCMG *mg, PC pc, const char name[], PetscBool *given)
{
  *given = PETSC_FALSE;
  return mg->from_options ? SolOptionIsGiven((PetscObject)pc, name, given) : PETSC_SUCCESS;
}

/* Red-black relaxation on the stencil. Another smoother keeps PETSc's Chebyshev iteration around it. */
static PetscErrorCode SetUpGridSmoother(const SolPCMG *mg, SolLaplacian A, PetscReal omega, KSP smoother)
{
  PC        pc;
  PetscBool is_ours;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PCSetType(pc, mg->assembled ? PCSOR : SOL_PC_REDBLACK));
  PetscCall(KSPSetOperators(smoother, A->stencil, A->stencil));
  if (mg->from_options) PetscCall(PCSetFromOptions(pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, mg->assembled ? PCSOR : SOL_PC_REDBLACK, &is_ours));
  if (is_ours) PetscCall(KSPSetType(smoother, KSPRICHARDSON));
  if (is_ours && !mg->assembled) PetscCall(SolRedBlackUseAsSmoother(pc, omega));
  if (mg->assembled) PetscCall(SolLaplacianAssemble(A, NULL));
  PetscCall(mg->assembled ? KSPSetOperators(smoother, A->assembled, A->assembled)
                          : SolLaplacianAttach(A, PETSC_FALSE, smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A graph's smoother is PETSc's SOR, with options of its own. */
static PetscErrorCode SetUpGraphSmoother(const SolPCMG *mg, Mat entries, PetscReal omega, KSP smoother)
{
  const char *prefix;
  PC          pc;

  PetscFunctionBegin;
  PetscCall(PCGetOptionsPrefix(mg->pc, &prefix));
  PetscCall(KSPSetOptionsPrefix(smoother, prefix));
  PetscCall(KSPAppendOptionsPrefix(smoother, "mg_graph_"));
  PetscCall(KSPSetType(smoother, KSPRICHARDSON));
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PCSetType(pc, PCSOR));
  if (omega > 0) PetscCall(PCSORSetOmega(pc, omega));
  PetscCall(KSPSetOperators(smoother, entries, entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSmoothers(const SolPCMG *mg, PetscInt depth, PetscBool distinct)
{
  const PetscInt    level    = mg->hierarchy->n_steps - depth; /* PCMG counts from the coarsest */
  const SolSchedule schedule = SolHierarchySchedule(mg->hierarchy, depth);
  SolLaplacian      A        = SolHierarchyGrid(mg->hierarchy, depth);
  Mat               entries  = NULL;

  PetscFunctionBegin;
  if (!A) PetscCall(SolHierarchyAssembleGraph(mg->hierarchy, depth, &entries));
  for (int up = 0; up <= (distinct ? 1 : 0); up++) {
    PetscInt sweeps;
    KSP      ksp;

    PetscCall((up ? PCMGGetSmootherUp : PCMGGetSmoother)(mg->pc, level, &ksp));
    PetscCall(A ? SetUpGridSmoother(mg, A, schedule.omega, ksp) : SetUpGraphSmoother(mg, entries, schedule.omega, ksp));
    PetscCall(KSPGetTolerances(ksp, NULL, NULL, NULL, &sweeps));
    if (!A || sweeps == 2) /* PETSc's default */
      PetscCall(KSPSetTolerances(ksp, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, schedule.sweeps));
  }
  PetscCall(MatDestroy(&entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpCoarseSolver(const SolPCMG *mg)
{
  const PetscInt depth = mg->hierarchy->n_steps;
  SolLaplacian   A     = SolHierarchyGrid(mg->hierarchy, depth);
  Mat            entries;
  KSP            ksp;
  PC             pc;
  PetscBool      given;

  PetscFunctionBegin;
  PetscCall(A ? SolLaplacianAssemble(A, &entries) : SolHierarchyAssembleGraph(mg->hierarchy, depth, &entries));
  PetscCall(PCMGGetCoarseSolve(mg->pc, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPSetOperators(ksp, entries, entries));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(IsGiven(mg, pc, "-pc_type", &given));
  if (!given) PetscCall(SolCoarseSolverChoose(pc, mg->hierarchy->cut_short));
  if (!A) PetscCall(MatDestroy(&entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseCycles(const SolPCMG *mg)
{
  const PetscInt steps = mg->hierarchy->n_steps;

  PetscFunctionBegin;
  for (PetscInt depth = 0; depth < steps && mg->chooses_cycles; depth++)
    PetscCall(PCMGSetCycleTypeOnLevel(
        mg->pc, steps - depth, SolHierarchySchedule(mg->hierarchy, depth).visits == 2 ? PC_MG_CYCLE_W : PC_MG_CYCLE_V));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the hierarchy, and gives the PCMG as many levels. A PCMG has one level by default, so one counts as the user's
   choice only if -pc_mg_levels is given. If a host set the levels by a call, it may have set their cycles too, and
   those are left alone. */
static PetscErrorCode CreateLevels(SolLaplacian A, SolPCMG *mg)
{
  PetscInt         levels;
  PetscBool        given[3];
  PCMGGalerkinType galerkin;

  PetscFunctionBegin;
  PetscCall(IsGiven(mg, mg->pc, "-pc_mg_levels", &given[0]));
  PetscCall(IsGiven(mg, mg->pc, "-pc_mg_cycle_type", &given[1]));
  PetscCall(
      IsGiven(mg, mg->pc, "-mg_levels_pc_type", &given[2])); /* with a weak smoother a W cycle may be indefinite */
  PetscCall(PCMGGetLevels(mg->pc, &levels));
  if (!mg->has_levels) {
    mg->asked_levels   = levels > 1 ? levels : given[0] ? 1 : 0;
    mg->chooses_cycles = (PetscBool)((given[0] || levels <= 1) && !given[1] && !given[2]);
    mg->has_levels     = PETSC_TRUE;
  }
  PetscCall(PCMGGetGalerkin(mg->pc, &galerkin));
  PetscCall(SolHierarchyCreate(A, mg->asked_levels, (PetscBool)(galerkin != PC_MG_GALERKIN_NONE), &mg->hierarchy));
  PetscCall(PCMGSetLevels(mg->pc, mg->hierarchy->n_steps + 1, NULL));
  if (mg->from_options) PetscCall(PCSetFromOptions(mg->pc)); /* again, for the options that apply to each level */
  PetscCall(ChooseCycles(mg));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPCMGSetUp(SolLaplacian A, KSP ksp, SolPCMG *mg)
{
  PetscBool   distinct = PETSC_FALSE;
  const char *prefix;
  Mat         matrix;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &mg->pc));
  PetscCall(CreateLevels(A, mg));
  SolHierarchy hierarchy = mg->hierarchy;

  for (PetscInt s = 0; s < hierarchy->n_steps; s++) {
    PetscCall(
        SolHierarchyCreateInterpolation(hierarchy, s, (PetscBool)(mg->assembled || hierarchy->grids_only), &matrix));
    PetscCall(PCMGSetInterpolation(mg->pc, hierarchy->n_steps - s, matrix));
    PetscCall(MatDestroy(&matrix));
  }
  if (hierarchy->grids_only) { /* PETSc forms the coarse operators as products */
    PetscCall(SolLaplacianAssemble(A, &matrix));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PCGetOptionsPrefix(mg->pc, &prefix));
  if (mg->from_options) PetscCall(PetscOptionsGetBool(NULL, prefix, "-pc_mg_distinct_smoothup", &distinct, NULL));
  for (PetscInt depth = 0; depth < hierarchy->n_steps; depth++) PetscCall(SetUpSmoothers(mg, depth, distinct));
  PetscCall(SetUpCoarseSolver(mg));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPCMGUpdate(SolPCMG *mg, PetscBool *stale)
{
  PetscFunctionBegin;
  PetscCall(SolHierarchyUpdate(mg->hierarchy, stale));
  if (!*stale) PetscCall(ChooseCycles(mg));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The KSPs of a PCMG's levels: smoothers, and the coarse solver. */
#include "solvers/multigrid/multigrid.h"

/* The pieces of a porous operator are long and thin, and take more smoothing. */
enum { POROUS_SWEEPS = 4 };
#define POROUS_OMEGA 1.4
/* Raises the diagonal of the coarsest graph, whose regions may float. */
#define SHIFT 1e-6

PetscErrorCode SolMultigridIsGiven(PC pc, PetscBool from_options, const char name[], PetscBool *given)
{
  const char *prefix;

  PetscFunctionBegin;
  *given = PETSC_FALSE;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  if (from_options) PetscCall(PetscOptionsHasName(NULL, prefix, name, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Another smoother keeps PETSc's Chebyshev iteration around it. */
static PetscErrorCode SetUpSmoother(SolLaplacian A, PetscBool porous, KSP smoother, PetscBool from_options)
{
  PC        pc;
  PetscBool is_red_black;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PCSetType(pc, SOL_PC_REDBLACK));
  PetscCall(KSPSetOperators(smoother, A->stencil, A->stencil));
  if (from_options) PetscCall(PCSetFromOptions(pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, SOL_PC_REDBLACK, &is_red_black));
  if (is_red_black) {
    PetscCall(KSPSetType(smoother, KSPRICHARDSON));
    PetscCall(SolRedBlackUseAsSmoother(pc, porous ? POROUS_OMEGA : 0));
  }
  PetscCall(SolLaplacianAttach(A, smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* LU. A grid that one rank holds whole needs no communication for it. */
static PetscErrorCode SetUpCoarseSolver(Mat entries, PetscBool whole, KSP solver, PetscBool from_options)
{
  PC          pc;
  PetscMPIInt ranks;
  PetscBool   given;
  KSP        *blocks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)solver), &ranks));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCSetType(pc, ranks == 1 ? PCLU : whole ? PCBJACOBI : PCREDUNDANT));
  PetscCall(KSPSetOperators(solver, entries, entries));
  PetscCall(SolMultigridIsGiven(pc, from_options, "-pc_type", &given));
  if (ranks == 1 || !whole || given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCSetUp(pc));
  PetscCall(PCBJacobiGetSubKSP(pc, NULL, NULL, &blocks));
  PetscCall(KSPGetPC(blocks[0], &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A graph's smoother is PETSc's SOR, with options of its own. */
static PetscErrorCode SetUpGraphSmoother(PC outer, Mat entries, PetscBool porous, KSP smoother)
{
  const char *prefix;
  PC          pc;

  PetscFunctionBegin;
  PetscCall(PCGetOptionsPrefix(outer, &prefix));
  PetscCall(KSPSetOptionsPrefix(smoother, prefix));
  PetscCall(KSPAppendOptionsPrefix(smoother, "mg_graph_"));
  PetscCall(KSPSetType(smoother, KSPRICHARDSON));
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PCSetType(pc, PCSOR));
  if (porous) PetscCall(PCSORSetOmega(pc, POROUS_OMEGA));
  PetscCall(KSPSetOperators(smoother, entries, entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMultigridSetUpLevel(SolMultigrid multigrid, PetscInt depth, PetscBool distinct,
                                      PetscBool from_options)
{
  const PetscInt  level   = multigrid->n_steps - depth;
  SolLaplacian    A       = depth ? multigrid->steps[depth - 1]->coarse : multigrid->finest;
  const PetscBool porous  = (PetscBool)(multigrid->rough && multigrid->splitting == SOL_POROUS);
  Mat             entries = NULL;
  PetscInt        sweeps;
  KSP             ksp;

  PetscFunctionBegin;
  if (depth > multigrid->n_regular)
    PetscCall(SolGraphAssemble(&multigrid->graphs[depth - 1], level ? 0 : SHIFT, &entries));
  for (int up = 0; level > 0 && up <= (distinct ? 1 : 0); up++) {
    PetscCall((up ? PCMGGetSmootherUp : PCMGGetSmoother)(multigrid->pc, level, &ksp));
    PetscCall(entries ? SetUpGraphSmoother(multigrid->pc, entries, porous, ksp)
                      : SetUpSmoother(A, porous, ksp, from_options));
    PetscCall(KSPGetTolerances(ksp, NULL, NULL, NULL, &sweeps));
    if (entries) sweeps = porous ? POROUS_SWEEPS - 1 : PetscMin(depth, 2);
    else if (porous && sweeps == 2) sweeps = POROUS_SWEEPS;
    PetscCall(KSPSetTolerances(ksp, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, sweeps));
  }
  if (level == 0) {
    if (!entries) PetscCall(SolLaplacianAssemble(A, NULL));
    PetscCall(PCMGGetCoarseSolve(multigrid->pc, &ksp));
    PetscCall(SetUpCoarseSolver(entries ? entries : A->assembled,
                                (PetscBool)(!entries && A->rows.parts[1] * A->rows.parts[2] == 1), ksp, from_options));
  }
  PetscCall(MatDestroy(&entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

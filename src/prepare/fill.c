/* Fills gaps with the discrete harmonic function that meets the valid values around them: at each gap,

     sum over its neighbours of (face area / distance) (u - u_neighbour) = 0,

   with no flux through the faces of the box. The fill never leaves the range of the data, and inside the box it
   reproduces a linear field. */
#include <float.h>

#include "prepare/field.h"
#include "solvers/preconditioners.h"

enum { SIDES = 6 };

/* The system for one pattern of gaps. */
typedef struct {
  PetscInt n, (*at)[3]; /* this rank's gaps */
  KSP      ksp;
  Vec      pull, fill; /* the right-hand side and the solution */
} System;

/* The link from a value to its neighbour on one side; zero where there is none. */
static PetscReal Link(const SolComponent *u, const PetscInt at[3], int side)
{
  const SolSites *const *sites = u->place->sites;
  const int              axis = side / 2, a = (axis + 1) % 3, b = (axis + 2) % 3;
  PetscInt               next = at[axis] + (side % 2 ? 1 : -1);

  if (!SolRowsFold(u->rows, axis, &next)) return 0;
  return sites[a]->weight[at[a]] * sites[b]->weight[at[b]] / sites[axis]->step[at[axis] + side % 2];
}

static PetscScalar Beside(const SolComponent *u, const PetscInt at[3], int side)
{
  return SolHaloBeside(u->halo, u->rows, at, side / 2, side % 2 ? 1 : -1);
}

static PetscErrorCode List(const SolComponent *u, System *system)
{
  PetscInt g = 0;

  PetscFunctionBegin;
  for (PetscInt p = 0; p < SolRowsSize(u->rows); p++) system->n += !isfinite(u->data[p]);
  PetscCall(PetscMalloc1(system->n + 1, &system->at));
  SolForBox (u->rows, i, j, k)
    if (!isfinite(SolComponentRow(u, j, k)[i])) memcpy(system->at[g++], (PetscInt[]){i, j, k}, sizeof(system->at[0]));
  PetscCall(VecCreateMPI(u->rows->comm, system->n, PETSC_DETERMINE, &system->pull));
  PetscCall(VecDuplicate(system->pull, &system->fill));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The halo carries the unknowns' numbers for the while, and -1 at valid values. */
static PetscErrorCode Assemble(const SolComponent *u, const System *system, Mat *matrix)
{
  PetscScalar *numbers;
  PetscInt     first;

  PetscFunctionBegin;
  PetscCall(MatCreateAIJ(u->rows->comm, system->n, system->n, PETSC_DETERMINE, PETSC_DETERMINE, SIDES + 1, NULL, SIDES,
                         NULL, matrix));
  PetscCall(MatGetOwnershipRange(*matrix, &first, NULL));
  PetscCall(PetscMalloc1(SolRowsSize(u->rows) + 1, &numbers));
  for (PetscInt p = 0, g = first; p < SolRowsSize(u->rows); p++) numbers[p] = isfinite(u->data[p]) ? -1 : (double)g++;
  PetscCall(SolHaloUpdate(u->halo, numbers));
  for (PetscInt g = 0; g < system->n; g++)
    for (int side = 0; side < SIDES; side++) {
      const PetscReal link = Link(u, system->at[g], side);

      if (link == 0) continue;
      PetscCall(MatSetValues(*matrix, 1, (PetscInt[]){first + g}, 2,
                             (PetscInt[]){first + g, (PetscInt)Beside(u, system->at[g], side)},
                             (PetscScalar[]){link, -link}, ADD_VALUES));
    }
  PetscCall(PetscFree(numbers));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Algebraic multigrid keeps the iterations few however large a hole is. There is no KSP if there is no gap. */
static PetscErrorCode Create(const SolComponent *u, const SolSolveLog *log, System *system)
{
  PetscInt gaps;
  Mat      matrix;
  PC       pc;

  PetscFunctionBegin;
  PetscCall(List(u, system));
  PetscCall(VecGetSize(system->pull, &gaps));
  if (gaps == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(gaps < SolVolume(u->rows->n), u->rows->comm, PETSC_ERR_USER_INPUT,
             "The field has no valid vector to fill its gaps from: check which columns or arrays are read");
  PetscCall(Assemble(u, system, &matrix));
  PetscCall(KSPCreate(u->rows->comm, &system->ksp));
  PetscCall(KSPSetOptionsPrefix(system->ksp, "sol_gaps_"));
  PetscCall(KSPSetOperators(system->ksp, matrix, matrix));
  PetscCall(MatDestroy(&matrix));
  PetscCall(KSPSetType(system->ksp, KSPCG));
  PetscCall(KSPSetTolerances(system->ksp, 1e-14, 0, PETSC_CURRENT, 2000));
  PetscCall(KSPMonitorSet(system->ksp, log->monitor, log->context, NULL));
  PetscCall(KSPGetPC(system->ksp, &pc));
  PetscCall(PCSetType(pc, SOL_PC_CLASSICALAMG));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(System *system)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(system->at));
  PetscCall(KSPDestroy(&system->ksp));
  PetscCall(SolDestroyVecs((Vec[]){system->pull, system->fill, NULL}));
  *system = (System){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pull of the valid neighbours on each gap. */
static PetscErrorCode FindPull(const SolComponent *u, const System *system)
{
  PetscScalar *pull;

  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(u->halo, u->data));
  PetscCall(VecGetArrayWrite(system->pull, &pull));
  for (PetscInt g = 0; g < system->n; g++) {
    pull[g] = 0;
    for (int side = 0; side < SIDES; side++) {
      const PetscReal link = Link(u, system->at[g], side), value = link > 0 ? Beside(u, system->at[g], side) : 0;

      if (isfinite(value)) pull[g] += link * value;
    }
  }
  PetscCall(VecRestoreArrayWrite(system->pull, &pull));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It solves at unit scale, where the solver's sums of squares can neither overflow nor vanish. */
static PetscErrorCode Fill(const SolComponent *u, const System *system)
{
  const PetscScalar *fill;
  KSPConvergedReason reason;
  PetscReal          scale;

  PetscFunctionBegin;
  PetscCall(FindPull(u, system));
  PetscCall(VecNorm(system->pull, NORM_INFINITY, &scale));
  scale = fmax(scale, DBL_MIN);
  PetscCall(VecScale(system->pull, 1 / scale));
  PetscCall(KSPSolve(system->ksp, system->pull, system->fill));
  PetscCall(KSPGetConvergedReason(system->ksp, &reason));
  PetscCheck(reason > 0, u->rows->comm, PETSC_ERR_NOT_CONVERGED,
             "Filling the gaps did not converge (%s): fill them beforehand, or use -gaps solid",
             KSPConvergedReasons[reason]);
  PetscCall(VecGetArrayRead(system->fill, &fill));
  for (PetscInt g = 0; g < system->n; g++)
    SolComponentRow(u, system->at[g][1], system->at[g][2])[system->at[g][0]] = scale * fill[g];
  PetscCall(VecRestoreArrayRead(system->fill, &fill));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On nodes the components have the same gaps, and so one system. */
static PetscErrorCode FillAll(const SolArrays *field, const SolSolveLog *log, System *system)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < field->end; c++) {
    if (c == 0 || field->grid->staggered) {
      PetscCall(Destroy(system));
      PetscCall(Create(&field->component[c], log, system));
    }
    if (system->ksp) PetscCall(Fill(&field->component[c], system));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFillGaps(const SolGrid *grid, const Vec vecs[3], const SolSolveLog *log)
{
  System    system = {0};
  SolArrays field;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(grid, vecs, &field));
  const PetscErrorCode status = FillAll(&field, log, &system);

  PetscCall(SolArraysRestore(&field));
  PetscCall(Destroy(&system));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exact method: the field nearest to u* whose divergence is zero at every point, and whose fixed values
   are untouched. With D the divergence, W the weights, G = -inv(W) D' W the gradient and M the free values,

     -W D M G p = W D u*,    u = u* + M G p.

   The unknown is q = S p, where S is the sign that makes the operator a Laplacian (see line.h). */
#include "projector/projector.h"

enum { MOST_PASSES = 6 };

/* A divergence is judged against the terms that it is the sum of. Below the first fraction of them a field
   counts as solenoidal; the second is rounding. */
#define SOLENOIDAL 1e-11
#define ROUNDING   (32 * PETSC_MACHINE_EPSILON)
/* One solve is asked for no more than this: beyond it, rounding in the null space makes CG drift. */
#define LEAST_RTOL 1e-13

/* How far a field is from solenoidal. Divergences are max norms. */
typedef struct {
  PetscReal removable; /* the divergence that a correction can remove */
  PetscReal forced;    /* what the fixed values force on closed regions, spread evenly */
  PetscReal flux;      /* its integral */
  PetscReal terms;     /* the largest of the terms u / h */
} Defect;

static PetscReal Sign(const SolGrid *grid, PetscInt axis, PetscInt i)
{
  return !grid->staggered && !grid->axis[axis].periodic && i % 2 ? -1 : 1;
}

/* to = S from, times W if `weighted`. */
static void Convert(const SolGrid *grid, PetscBool weighted, PetscScalar along[], const PetscScalar from[],
                    PetscScalar to[])
{
  const SolSites *x = &grid->axis[0].at[SOL_POINTS], *y = &grid->axis[1].at[SOL_POINTS],
                 *z = &grid->axis[2].at[SOL_POINTS];

  for (PetscInt i = 0; i < x->n; i++) along[i] = Sign(grid, 0, i) * (weighted ? x->weight[i] : 1);
  SolForRows (&grid->points, j, k) {
    const PetscInt  row    = SolLayoutOffset(&grid->points, j, k);
    const PetscReal across = Sign(grid, 1, j) * Sign(grid, 2, k) * (weighted ? y->weight[j] * z->weight[k] : 1);

    for (PetscInt i = 0; i < x->n; i++) to[row + i] = along[i] * across * from[row + i];
  }
}

/* Infinite if a value is not finite, so that a failed solve cannot look converged. */
SOL_KERNEL static PetscReal LargestRatio(PetscInt n, const PetscScalar values[], const PetscReal divisors[])
{
  PetscReal largest = 0;

#pragma omp simd reduction(max : largest)
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal ratio = fabs(values[i]) / (divisors ? divisors[i] : 1);

    largest = ratio > largest ? ratio : ratio <= largest ? largest : PETSC_INFINITY;
  }
  return largest;
}

static PetscReal LargestTerm(const SolField *velocity)
{
  PetscReal largest = 0;

  for (PetscInt c = 0; c < velocity->end; c++) {
    const SolComponent *u     = &velocity->component[c];
    const PetscReal    *width = u->sites[c]->weight;

    SolForRows (&u->layout, j, k) {
      const PetscReal row = LargestRatio(u->layout.n[0], SolComponentRow(u, j, k), c == 0 ? width : NULL);

      largest = fmax(largest, c == 0 ? row : row / width[c == 1 ? j : k]);
    }
  }
  return largest;
}

/* Computes the divergence of u, and from it the solver's right-hand side. */
static PetscErrorCode FindDefect(SolPlan *plan, Defect *defect)
{
  const SolComponent *divergence = &plan->divergence.component[0];
  PetscScalar        *b;
  PetscReal           largest[2] = {0, LargestTerm(plan->after)}, unused[2];

  PetscFunctionBegin;
  PetscCall(SolDivergence(&plan->operators, plan->after, &plan->divergence));
  PetscCall(VecGetArrayWrite(plan->exact.solver.b, &b));
  Convert(&plan->grid, PETSC_TRUE, plan->exact.row, divergence->data, b);
  PetscCall(SolRegionsBalance(&plan->exact.regions, b, &defect->forced, &defect->flux));
  /* Again, since the rounding of a large flux would swamp a small remainder. */
  PetscCall(SolRegionsBalance(&plan->exact.regions, b, &unused[0], &unused[1]));
  SolForRows (&divergence->layout, j, k) {
    const PetscScalar *row = b + SolLayoutOffset(&divergence->layout, j, k);

    largest[0] = fmax(largest[0], LargestRatio(divergence->layout.n[0], row, divergence->sites[0]->weight) /
                                      SolComponentRowWeight(divergence, j, k));
  }
  PetscCall(VecRestoreArrayWrite(plan->exact.solver.b, &b));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPIU_REAL, MPI_MAX, plan->host.comm));
  defect->removable = largest[0];
  defect->terms     = largest[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL static void AddWhereFree(PetscInt n, const unsigned char flags[], const PetscScalar change[],
                                    PetscScalar u[restrict])
{
  for (PetscInt i = 0; i < n; i++) {
    const PetscScalar changed = u[i] + change[i];

    u[i] = flags[i] ? u[i] : changed;
  }
}

/* u += M G p. The divergence's storage holds p. */
static PetscErrorCode Correct(SolPlan *plan)
{
  SolComponent      *p = &plan->divergence.component[0];
  const PetscScalar *q;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(plan->exact.solver.x, &q));
  Convert(&plan->grid, PETSC_FALSE, plan->exact.row, q, p->data);
  PetscCall(VecRestoreArrayRead(plan->exact.solver.x, &q));
  PetscCall(SolHaloUpdate(&p->halo, p->data));
  for (PetscInt c = 0; c < plan->grid.dim; c++) {
    const SolComponent *u = &plan->after->component[c];
    const PetscInt      n = u->layout.n[0];

    SolForRows (&u->layout, j, k) {
      SolStencilRow(&plan->operators.gradient[c], &p->halo, j, k, 1, INSERT_VALUES, n, plan->exact.row);
      AddWhereFree(n, plan->marks.flags[c] + SolLayoutOffset(&u->layout, j, k), plan->exact.row,
                   SolComponentRow(u, j, k));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSolvable(SolProjector projector, const Defect *defect, PetscReal allowed)
{
  const SolPlan *plan   = projector->plan;
  const char    *remedy = "balance the flux, make a face open";

  PetscFunctionBegin;
  for (int face = 0; face < 2 * projector->dim; face++) {
    if (plan->settings.boundary[face] != SOL_BC_OPEN) continue;
    remedy = plan->grid.staggered
                 ? "balance the flux into the enclosed fluid"
                 : "on nodes even an open face leaves the odd-even mode closed, so use a staggered grid";
  }
  projector->statistics[SOL_STAT_NET_FLUX] = defect->forced > allowed ? defect->flux : 0;
  PetscCheck(
      defect->forced <= allowed || projector->least_squares, SolComm(projector), PETSC_ERR_NOT_CONVERGED,
      "No solenoidal field exists: the fixed values force a net flux of %.6g into a closed region; %s%s, or accept "
      "the nearest field with -%sleast_squares",
      defect->flux, remedy,
      projector->n_bodies ? ", keep a body that moves towards a wall or another body two cells clear of it" : "",
      SolPrefix(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves and corrects until the divergence of u itself is small. One pass is the rule. More remove what the
   KSP's 2-norm overlooks, and the rounding of G p on fine or stretched grids. */
static PetscErrorCode Project(SolProjector projector)
{
  SolPlan   *plan       = projector->plan;
  SolSolver *solver     = &plan->exact.solver;
  PetscInt   iterations = 0;
  PetscReal  rtol, atol;
  Defect     first, now;

  PetscFunctionBegin;
  PetscCall(KSPGetTolerances(solver->ksp, &rtol, &atol, NULL, NULL));
  PetscCall(FindDefect(plan, &first));
  if (projector->measure)
    PetscCall(SolFieldMaxNorm(&plan->divergence, PETSC_FALSE, &projector->statistics[SOL_STAT_DIVERGENCE_BEFORE]));
  /* The goal also lies within what the next call will take as solenoidal. */
  const PetscReal goal       = 10 * rtol * fmin(first.removable, first.terms / 2);
  const PetscReal negligible = fmax(fmin(SOLENOIDAL, 10 * rtol), ROUNDING) * first.terms;

  PetscCall(CheckSolvable(projector, &first, fmax(goal, negligible)));
  now = first;
  for (int pass = 0; first.removable > negligible; pass++) {
    const PetscReal    last = now.removable;
    KSPConvergedReason reason;

    SolCallLogged(SOL_Solve, projector,
                  SolSolverIterate(solver, fmax(pass ? goal / last / 10 : rtol, LEAST_RTOL), &iterations));
    SolCallLogged(SOL_Correct, projector, Correct(plan));
    PetscCall(FindDefect(plan, &now));
    PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
    if (now.terms >= PETSC_INFINITY) PetscCall(SolSolverFail(solver, NAN));
    if (now.removable <= fmax(goal, ROUNDING * fmax(now.terms, first.terms)) ||
        (atol > 0 && reason == KSP_CONVERGED_ATOL))
      break;
    if (pass + 1 == MOST_PASSES) PetscCall(SolSolverFail(solver, now.removable / first.removable));
  }
  SolSolverRecord(solver, iterations ? now.removable / first.removable : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactApply(SolProjector projector, const PetscScalar in[], PetscScalar out[])
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  SolCallLogged(SOL_Mark, projector, SolExactUpdate(projector));
  SolCallLogged(SOL_Extend, projector, SolProjectorExtend(projector, in, out));
  if (plan->after != plan->before)
    PetscCall(PetscArraycpy(plan->after->storage, plan->before->storage, plan->after->size));
  SolFacesStop(projector, plan->after);
  PetscCall(Project(projector));
  SolCallLogged(SOL_Crop, projector, SolProjectorCrop(projector, in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Successive over-relaxation in red-black order.

     -pc_redblack_omega      the relaxation factor
     -pc_redblack_symmetric  true: red, black, red, as CG needs; false: red, black, at Young's best factor */
#include <petsc/private/pcimpl.h>

#include "solvers/multigrid/colouring.h"
#include "solvers/preconditioners.h"

typedef struct {
  SolColouring colouring;
  PetscReal    omega, default_omega, chosen_omega; /* the first two are 0 until they are set */
  PetscBool    symmetric;
  PetscScalar *product, *diagonal; /* of a row */

  const PetscScalar *b; /* of the sweeps under way */
  PetscScalar       *x;
} RedBlack;

SOL_KERNEL static void RelaxRow(const void *context, PetscInt half_sweep, PetscInt r)
{
  const RedBlack       *sor   = context;
  const SolColouredRow *row   = &sor->colouring.row[r];
  const PetscInt        n     = sor->colouring.A->rows.n[0];
  const PetscReal      *omega = sor->colouring.omega[row->seam][SolColourAlongRow(row, (int)(half_sweep & 1))];
  const PetscScalar    *b = sor->b + r * n, *product = sor->product, *diagonal = sor->diagonal;
  PetscScalar *restrict x = sor->x + r * n;

  SolLaplacianRow(sor->colouring.A, row->j, row->k, sor->product);
  SolLaplacianDiagonal(sor->colouring.A, row->j, row->k, sor->diagonal);
  for (PetscInt i = 0; i < n; i++) x[i] += omega[i] * (b[i] - product[i]) / (diagonal[i] > 0 ? diagonal[i] : INFINITY);
}

static PetscErrorCode Relax(PC pc, PetscInt sweeps, Vec b, Vec x)
{
  RedBlack      *sor         = pc->data;
  SolLaplacian   A           = sor->colouring.A;
  const PetscInt half_sweeps = 2 * sweeps + (sor->symmetric ? 1 : 0);

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(b, &sor->b));
  PetscCall(VecGetArray(x, &sor->x));
  for (PetscInt s = 0; s < (A->halo.forest ? half_sweeps : 1); s++) {
    PetscCall(SolHaloUpdate(&A->halo, sor->x));
    SolWavefront(&sor->colouring, s, s ? s + 1 : half_sweeps, PETSC_FALSE, (PetscBool)(s > 0), RelaxRow, sor);
  }
  PetscCall(VecRestoreArray(x, &sor->x));
  PetscCall(VecRestoreArrayRead(b, &sor->b));
  PetscCall(PetscLogFlops(11.0 * half_sweeps * SolRowsSize(&A->rows)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  PetscFunctionBegin;
  PetscCall(VecZeroEntries(x));
  PetscCall(Relax(pc, 1, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Smooth(PC pc, Vec b, Vec x, Vec work, PetscReal rtol, PetscReal atol, PetscReal dtol,
                             PetscInt sweeps, PetscBool zero_guess, PetscInt *done, PCRichardsonConvergedReason *reason)
{
  PetscFunctionBegin;
  PetscCall(Relax(pc, sweeps, b, x));
  *done   = sweeps;
  *reason = PCRICHARDSON_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Young's factor 2 / (1 + sqrt(1 - rho^2)), where rho is the spectral radius of Jacobi's method on the box. The slowest
   mode has half a wave along each axis with a grounded end, and is constant along the others. If no axis has one, it
   has half a wave along the longest. */
static PetscReal BestOmega(SolLaplacian A)
{
  PetscReal diagonal = 0, walled = 0, longest = PETSC_MAX_REAL;

  for (const SolLine *line = A->line; line < A->line + A->rows.dim; line++) {
    const PetscReal links  = (PetscReal)line->n / (PetscReal)line->reach + 1;
    PetscReal       extent = 0;

    for (PetscInt i = 0; i < line->n; i++) extent += line->mass[i];
    const PetscReal coupling = line->conductance * PetscSqr(line->n / extent);
    const PetscReal gap      = coupling * (1 - cos(PETSC_PI / links));

    diagonal += coupling;
    if (line->end[0] == SOL_END_GROUNDED || line->end[1] == SOL_END_GROUNDED) walled += gap;
    longest = fmin(longest, gap);
  }
  return 2 / (1 + sqrt(1 - PetscSqr(1 - (walled > 0 ? walled : longest) / diagonal)));
}

static PetscErrorCode Reset(PC pc)
{
  RedBlack *sor = pc->data;

  PetscFunctionBegin;
  PetscCall(SolColouringDestroy(&sor->colouring));
  PetscCall(PetscFree2(sor->product, sor->diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  RedBlack    *sor = pc->data;
  SolLaplacian A;

  PetscFunctionBegin;
  PetscCall(SolLaplacianOf(pc->pmat, &A));
  PetscCheck(A, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "The redblack preconditioner needs Solenoid's own grid operator: use sor on other matrices");
  sor->chosen_omega = sor->omega > 0           ? sor->omega
                      : sor->default_omega > 0 ? sor->default_omega
                      : sor->symmetric         ? SolSmoothingOmega(A)
                                               : BestOmega(A);
  PetscCall(Reset(pc));
  PetscCall(SolColouringCreate(A, sor->chosen_omega, &sor->colouring));
  PetscCall(PetscMalloc2(A->rows.n[0], &sor->product, A->rows.n[0], &sor->diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(PC pc, SolOptionItems PetscOptionsObject)
{
  RedBlack *sor = pc->data;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "Red-black SOR options");
  PetscCall(
      PetscOptionsReal("-pc_redblack_omega", "Relaxation factor; 0 chooses one", NULL, sor->omega, &sor->omega, NULL));
  PetscCall(PetscOptionsBool("-pc_redblack_symmetric", "End on the first colour, as CG needs", NULL, sor->symmetric,
                             &sor->symmetric, NULL));
  PetscOptionsHeadEnd();
  PetscCheck(sor->omega >= 0 && sor->omega < 2, PetscObjectComm((PetscObject)pc), PETSC_ERR_USER_INPUT,
             "-pc_redblack_omega is %.6g: it must lie between 0 and 2", sor->omega);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  const RedBlack *sor = pc->data;
  PetscBool       is_text;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  if (is_text)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s, omega = %.6g\n", sor->symmetric ? "symmetric" : "forward",
                                     sor->chosen_omega));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  PetscFunctionBegin;
  PetscCall(Reset(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRedBlackCreate(PC pc)
{
  RedBlack *sor;

  PetscFunctionBegin;
  PetscCall(PetscNew(&sor));
  sor->symmetric          = PETSC_TRUE;
  pc->data                = sor;
  pc->ops->setup          = SetUp;
  pc->ops->apply          = Apply;
  pc->ops->setfromoptions = SetFromOptions;
  pc->ops->view           = View;
  pc->ops->reset          = Reset;
  pc->ops->destroy        = Destroy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRedBlackUseAsSmoother(PC pc, PetscReal omega)
{
  RedBlack *sor = pc->data;

  PetscFunctionBegin;
  pc->ops->applyrichardson = Smooth;
  sor->default_omega       = sor->symmetric ? omega : 1; /* Young's factor solves well and smooths badly */
  PetscFunctionReturn(PETSC_SUCCESS);
}

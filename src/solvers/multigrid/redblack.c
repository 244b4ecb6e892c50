/* Successive over-relaxation in red-black order, which gives the same result on any number of ranks.

     -pc_redblack_omega      the relaxation factor
     -pc_redblack_symmetric  true: red, black, red, as CG needs; false: red, black, at Young's best factor */
#include <petsc/private/pcimpl.h>

#include "solvers/preconditioners.h"

typedef struct {
  SolLaplacian A;
  PetscReal    omega, chosen_omega; /* `omega` is 0 until the user sets one */
  PetscBool    symmetric;
  PetscScalar *product, *gain[2]; /* A x in a row; omega / diagonal at even or odd i, and 0 at the others */
  PetscReal    gain_for[2];       /* the row coefficients that `gain` was made for */
} RedBlack;

SOL_KERNEL static void UpdateGain(RedBlack *sor, PetscReal along, PetscReal across)
{
  const SolLine *x = &sor->A->line[0];

  for (PetscInt i = 0; i < x->n; i++) {
    const PetscReal gain = sor->chosen_omega / (along * (x->link[0][i] + x->link[1][i]) + across * x->mass[i]);

    sor->gain[0][i] = i & 1 ? 0 : gain;
    sor->gain[1][i] = i & 1 ? gain : 0;
  }
  sor->gain_for[0] = along;
  sor->gain_for[1] = across;
}

/* Both colours are computed and one is kept: contiguous vectors beat a stride of two. */
SOL_KERNEL static void RelaxRow(RedBlack *sor, PetscInt j, PetscInt k, PetscInt colour, const PetscScalar b[],
                                PetscScalar x[restrict])
{
  const SolLine  *y = &sor->A->line[1], *z = &sor->A->line[2];
  const PetscInt  n = sor->A->layout.n[0], offset = SolLayoutOffset(&sor->A->layout, j, k);
  const PetscReal along   = y->mass[j] * z->mass[k];
  const PetscReal across  = (y->link[0][j] + y->link[1][j]) * z->mass[k] + (z->link[0][k] + z->link[1][k]) * y->mass[j];
  const PetscScalar *gain = sor->gain[(colour + j + k) & 1], *product = sor->product;

  if (along != sor->gain_for[0] || across != sor->gain_for[1]) UpdateGain(sor, along, across);
  SolLaplacianRow(sor->A, j, k, sor->product);
  for (PetscInt i = 0; i < n; i++) x[offset + i] += gain[i] * (b[offset + i] - product[i]);
}

/* Half-sweep s follows half-sweep s - 1 through memory one plane behind, so all share one pass. Rows within s
   of a ghost wait for its new values, and catch up afterwards. */
static PetscErrorCode Sweep(RedBlack *sor, PetscInt half_sweeps, const PetscScalar b[], PetscScalar x[])
{
  const SolLayout *layout = &sor->A->layout;
  const PetscInt   rows = SolLayoutRows(layout), height = layout->end[1] - layout->start[1];
  const PetscInt   lag = layout->dim == 3 ? height : 1;

  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(&sor->A->halo, x));
  for (PetscInt front = 0; front < rows + (half_sweeps - 1) * lag; front++)
    for (PetscInt s = 0, row = front; s < half_sweeps && row >= 0; s++, row -= lag) {
      if (row >= rows) continue;
      const PetscInt j = layout->start[1] + row % height, k = layout->start[2] + row / height;

      if (SolLayoutDepth(layout, j, k) >= s) RelaxRow(sor, j, k, s, b, x);
    }
  for (PetscInt s = 1; s < half_sweeps && sor->A->halo.forest; s++) {
    PetscCall(SolHaloUpdate(&sor->A->halo, x));
    SolForRows (layout, j, k)
      if (SolLayoutDepth(layout, j, k) < s) RelaxRow(sor, j, k, s, b, x);
  }
  PetscCall(PetscLogFlops(11.0 * half_sweeps * SolLayoutSize(layout)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Relax(PC pc, PetscInt sweeps, Vec b, Vec x)
{
  RedBlack          *sor = pc->data;
  const PetscScalar *right;
  PetscScalar       *solution;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(b, &right));
  PetscCall(VecGetArray(x, &solution));
  PetscCall(Sweep(sor, 2 * sweeps + (sor->symmetric ? 1 : 0), right, solution));
  PetscCall(VecRestoreArray(x, &solution));
  PetscCall(VecRestoreArrayRead(b, &right));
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

/* Young's factor 2 / (1 + sqrt(1 - rho^2)), where rho is the spectral radius of Jacobi's method on the box.
   Across the seam of an odd periodic axis neighbours have one colour, and converge only below a lower factor. */
static PetscReal BestOmega(SolLaplacian A)
{
  PetscReal lowest = 0, diagonal = 0, seams = 0;

  for (PetscInt d = 0; d < A->layout.dim; d++) {
    const SolLine *line   = &A->line[d];
    PetscReal      length = 0;

    for (PetscInt i = 0; i <= line->n; i++) length += line->step[i];
    const PetscReal coupling = PetscSqr((line->n + 1) / length);

    diagonal += coupling;
    seams += SolLineIsPeriodic(line) && line->n % 2 ? coupling : 0;
    lowest += coupling * (SolLineIsPeriodic(line) ? 1 : cos(PETSC_PI / (line->n + 1)));
  }
  return 2 / (1 + fmax(sqrt(1 - PetscSqr(lowest / diagonal)), seams / (2 * diagonal)));
}

static PetscErrorCode Reset(PC pc)
{
  RedBlack *sor = pc->data;

  PetscFunctionBegin;
  PetscCall(PetscFree3(sor->product, sor->gain[0], sor->gain[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  RedBlack *sor = pc->data;

  PetscFunctionBegin;
  PetscCall(SolLaplacianOf(pc->pmat, &sor->A));
  PetscCheck(sor->A, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "The redblack preconditioner needs Solenoid's own grid operator: use sor on other matrices");
  const PetscInt n = sor->A->layout.n[0];

  /* Slight over-relaxation smooths best. */
  const PetscReal smoothing = sor->A->layout.dim == 3 ? 1.2 : 1.1;
  sor->chosen_omega         = sor->omega > 0 ? sor->omega : sor->symmetric ? smoothing : BestOmega(sor->A);
  sor->gain_for[0]          = 0;
  PetscCall(Reset(pc));
  PetscCall(PetscMalloc3(n, &sor->product, n, &sor->gain[0], n, &sor->gain[1]));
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

PetscErrorCode SolRedBlackUseAsSmoother(PC pc)
{
  RedBlack *sor = pc->data;

  PetscFunctionBegin;
  pc->ops->applyrichardson = Smooth;
  if (!sor->symmetric && sor->omega == 0) sor->omega = 1; /* Young's factor solves well and smooths badly */
  PetscFunctionReturn(PETSC_SUCCESS);
}

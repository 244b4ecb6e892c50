/* -pc_type fft: the inverse of the body-free Laplacian by diagonalisation. With Q the product of the three
   lines' modes, Q' A Q is diagonal, and x = Q (Q' A Q)^+ Q' b. Along the slowest axis, elimination is quicker where it
   applies. */
#include <petsc/private/pcimpl.h>

#include "solvers/fourier/basis.h"
#include "solvers/fourier/lanes.h"
#include "solvers/fourier/pencils.h"
#include "solvers/preconditioners.h"

/* A stretched axis longer than this takes longer to diagonalise than multigrid takes to solve. */
enum { LONGEST_DENSE = 512 };

typedef struct {
  SolLaplacian A;
  SolRows      slabs;
  SolBasis     basis[3];
  SolPencils   pencils;
  PetscInt     pitch; /* of a row in the pencils' planes: whole batches */
  PetscScalar *block;

  /* Where the operator is not in slabs: halos that fetch the rows of one from the other. */
  PetscScalar *staging;
  SolHalo      to_slabs, from_slabs;
} Transform;

static PetscInt TransformedAxes(SolLaplacian A)
{
  return A->rows.dim - (SolLineIsTridiagonal(&A->line[A->rows.dim - 1]) ? 1 : 0);
}

PetscBool SolTransformIsDirect(SolLaplacian A)
{
  for (PetscInt d = 0; d < TransformedAxes(A); d++) {
    const SolLine *line = &A->line[d];

    if (!SolBasisIsExact(line, A->rows.n) || (!line->uniform && SolDenseBasisOrder(line) > LONGEST_DENSE))
      return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static PetscScalar *WorkRow(const Transform *t, PetscInt row)
{
  const PetscInt per_plane = t->slabs.dim == 3 ? t->slabs.n[1] : 1;

  return SolPencilsPlane(t->pencils, 0, row / per_plane) + row % per_plane * t->pitch;
}

/* Between a batch of rows and a block that interleaves them. */
static inline void Interleave(PetscInt n, PetscScalar *const rows[], PetscScalar block[], PetscBool into_block)
{
  PetscInt i = 0;

  for (; i + SOL_LANES <= n; i += SOL_LANES) {
    PetscScalar *entries[SOL_LANES];

    for (int a = 0; a < SOL_LANES; a++) entries[a] = block + (i + a) * SOL_BATCH_LINES;
    for (int b = 0; b < SOL_BATCH_LINES; b += SOL_LANES) {
      if (into_block) SolTranspose(rows + b, i, entries, b);
      else SolTranspose(entries, b, rows + b, i);
    }
  }
  for (; i < n; i++)
    for (int b = 0; b < SOL_BATCH_LINES; b++) {
      if (into_block) block[i * SOL_BATCH_LINES + b] = rows[b][i];
      else rows[b][i] = block[i * SOL_BATCH_LINES + b];
    }
}

/* Transforms rows [first, end) along x, between the slab's values and the work planes. */
SOL_KERNEL static void AlongRows(const Transform *t, SolTransformDirection direction, PetscInt first, PetscInt end,
                                 PetscScalar values[])
{
  const PetscInt n            = t->slabs.n[0];
  PetscScalar *restrict block = t->block;

  for (; first < end; first += SOL_BATCH_LINES) {
    PetscScalar *rows[2][SOL_BATCH_LINES]; /* a short batch repeats its last row */

    for (PetscInt b = 0; b < SOL_BATCH_LINES; b++) {
      const PetscInt row = PetscMin(first + b, end - 1);

      rows[SOL_TO_MODES][b]   = values + row * n;
      rows[SOL_FROM_MODES][b] = WorkRow(t, row);
    }
    Interleave(n, rows[direction], block, PETSC_TRUE);
    SolBasisApply(&t->basis[0], direction, block, SOL_BATCH_LINES);
    Interleave(n, rows[!direction], block, PETSC_FALSE);
  }
}

/* Every axis but the slowest, a plane at a time while it is in cache. */
static void WithinSlab(const Transform *t, SolTransformDirection direction, PetscScalar values[])
{
  const PetscInt rows = SolRowsCount(&t->slabs), height = t->slabs.dim == 3 ? t->slabs.n[1] : rows;

  for (PetscInt first = 0; first < rows; first += height) {
    if (direction == SOL_TO_MODES) AlongRows(t, direction, first, first + height, values);
    for (PetscInt column = 0; column < t->pitch && t->slabs.dim == 3; column += SOL_BATCH_LINES)
      SolBasisApply(&t->basis[1], direction, WorkRow(t, first) + column, t->pitch);
    if (direction == SOL_FROM_MODES) AlongRows(t, direction, first, first + height, values);
  }
}

/* Transforms a batch, divides by the eigenvalues, and transforms back. */
SOL_KERNEL static void Divide(const SolBasis *basis, const PetscReal stiffness[], const PetscReal mass[],
                              PetscScalar *const planes[], PetscInt offset, PetscScalar block[restrict])
{
  const size_t row = SOL_BATCH_LINES * sizeof(*block);

  for (PetscInt k = 0; k < basis->n; k++) memcpy(block + k * SOL_BATCH_LINES, planes[k] + offset, row);
  SolBasisApply(basis, SOL_TO_MODES, block, SOL_BATCH_LINES);
  for (PetscInt k = 0; k < basis->n; k++) {
#pragma omp simd
    for (int b = 0; b < SOL_BATCH_LINES; b++) {
      const PetscReal eigenvalue = stiffness[b] * basis->mass[k] + mass[b] * basis->stiffness[k];

      block[k * SOL_BATCH_LINES + b] /= eigenvalue > 0 ? eigenvalue : INFINITY;
    }
  }
  SolBasisApply(basis, SOL_FROM_MODES, block, SOL_BATCH_LINES);
  for (PetscInt k = 0; k < basis->n; k++) memcpy(planes[k] + offset, block + k * SOL_BATCH_LINES, row);
}

/* Each mode of a plane leaves a system along the slowest axis. */
static void AlongPencils(void *context, PetscInt column, PetscScalar *const planes[], PetscInt offset)
{
  const Transform *t = context;
  const SolBasis  *x = &t->basis[0], *y = &t->basis[1];
  const PetscInt   i = column % t->pitch, j = column / t->pitch, last = t->slabs.dim - 1;
  const PetscReal  y_mass = last == 2 ? y->mass[j] : 1, y_stiffness = last == 2 ? y->stiffness[j] : 0;
  PetscReal        stiffness[SOL_BATCH_LINES] = {0}, mass[SOL_BATCH_LINES] = {0};

  for (PetscInt b = 0; b < PetscMin(SOL_BATCH_LINES, x->n - i); b++) {
    stiffness[b] = x->stiffness[i + b] * y_mass + x->mass[i + b] * y_stiffness;
    mass[b]      = x->mass[i + b] * y_mass;
  }
  if (TransformedAxes(t->A) == last) SolLineEliminate(&t->A->line[last], stiffness, mass, planes, offset, t->block);
  else Divide(&t->basis[last], stiffness, mass, planes, offset, t->block);
}

static PetscErrorCode Redistribute(SolHalo *halo, const PetscScalar from[], const SolRows *rows, PetscScalar to[])
{
  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(halo, from));
  SolForRows (rows, j, k)
    PetscCall(PetscArraycpy(to + SolRowOffset(rows, j, k), (const PetscScalar *)SolHaloRow(halo, j, k), rows->n[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  Transform         *t = pc->data;
  const PetscScalar *in;
  PetscScalar       *out;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(b, &in));
  PetscCall(VecGetArrayWrite(x, &out));
  if (t->staging) PetscCall(Redistribute(&t->to_slabs, in, &t->slabs, t->staging));
  WithinSlab(t, SOL_TO_MODES, t->staging ? t->staging : (PetscScalar *)in);
  PetscCall(SolPencilsApply(t->pencils, 1, 1, AlongPencils, t));
  WithinSlab(t, SOL_FROM_MODES, t->staging ? t->staging : out);
  if (t->staging) PetscCall(Redistribute(&t->from_slabs, t->staging, &t->A->rows, out));
  PetscCall(VecRestoreArrayWrite(x, &out));
  PetscCall(VecRestoreArrayRead(b, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(PC pc)
{
  Transform *t = pc->data;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) PetscCall(SolBasisDestroy(&t->basis[d]));
  PetscCall(SolPencilsDestroy(&t->pencils));
  PetscCall(SolArrayDestroy(&t->block));
  if (t->staging) PetscCall(SolRowsDestroy(&t->slabs));
  PetscCall(SolArrayDestroy(&t->staging));
  PetscCall(SolHaloDestroy(&t->to_slabs));
  PetscCall(SolHaloDestroy(&t->from_slabs));
  t->A = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSlabs(Transform *t)
{
  const SolRows *rows = &t->A->rows;
  PetscMPIInt    ranks;

  PetscFunctionBegin;
  t->slabs = *rows;
  if (rows->dim == 2 || rows->parts[1] == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_size(rows->comm, &ranks));
  PetscCall(SolRowsCreate(rows->comm, rows->dim, rows->n, rows->periodic, SOL_SLABS, ranks, &t->slabs));
  PetscCall(SolArrayCreate(SolRowsSize(&t->slabs), &t->staging));
  PetscCall(SolHaloCreate(rows, t->slabs.start, t->slabs.end, rows->n[0] * sizeof(PetscScalar), &t->to_slabs));
  PetscCall(SolHaloCreate(&t->slabs, rows->start, rows->end, rows->n[0] * sizeof(PetscScalar), &t->from_slabs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  Transform   *t = pc->data;
  SolLaplacian A;

  PetscFunctionBegin;
  PetscCall(SolLaplacianOf(pc->pmat, &A));
  PetscCheck(A, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "The fft preconditioner needs Solenoid's own grid operator");
  if (A == t->A) PetscFunctionReturn(PETSC_SUCCESS); /* bodies moved, and the box is the same */
  const PetscInt *n = A->rows.n;

  PetscCall(Reset(pc));
  t->A     = A;
  t->pitch = (n[0] + SOL_BATCH_LINES - 1) / SOL_BATCH_LINES * SOL_BATCH_LINES;
  PetscCall(FindSlabs(t));
  for (PetscInt d = 0; d < TransformedAxes(A); d++) PetscCall(SolBasisCreate(&A->line[d], n, &t->basis[d]));
  PetscCall(SolPencilsCreate(&t->slabs, t->pitch * (A->rows.dim == 3 ? n[1] : 1), SOL_BATCH_LINES, 1, &t->pencils));
  PetscCall(SolPencilsAllocate(t->pencils, 1));
  PetscCall(SolArrayCreate((size_t)2 * SOL_BATCH_LINES * PetscMax(n[0], n[A->rows.dim - 1]), &t->block));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  const Transform *t = pc->data;
  PetscBool        is_text;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  for (PetscInt d = 0; is_text && t->A && d < TransformedAxes(t->A); d++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %c: %s transform of %" PetscInt_FMT " values\n", SolAxisName(d),
                                     t->basis[d].name, t->basis[d].n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  PetscFunctionBegin;
  PetscCall(Reset(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTransformCreate(PC pc)
{
  Transform *t;

  PetscFunctionBegin;
  PetscCall(PetscNew(&t));
  pc->data                = t;
  pc->ops->setup          = SetUp;
  pc->ops->apply          = Apply;
  pc->ops->applytranspose = Apply;
  pc->ops->view           = View;
  pc->ops->reset          = Reset;
  pc->ops->destroy        = Destroy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

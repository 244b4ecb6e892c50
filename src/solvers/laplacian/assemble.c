/* The Laplacian's entries, for the solvers that need them. */
#include "solvers/laplacian/laplacian.h"
#include "solvers/preconditioners.h"

enum { MOST_ENTRIES = 7 };

/* One row of the matrix, diagonal first; returns its length. `rows` holds the global offsets of this grid
   row, twice, and of the four beside it, or -1 for the ground. */
static PetscInt Entries(SolLaplacian A, const PetscInt index[3], PetscInt local, const PetscInt rows[6],
                        PetscInt columns[MOST_ENTRIES], PetscScalar values[MOST_ENTRIES])
{
  PetscInt n = 1;

  columns[0] = rows[0] + index[0];
  values[0]  = 0;
  for (int s = 0; s < 6; s++) {
    const PetscReal link = SolLaplacianLink(A, index, local, s / 2, s % 2);
    PetscInt        i    = s < 2 ? A->line[0].to[s][index[0]] : index[0];

    values[0] += link;
    if (link == 0 || rows[s] < 0 || !SolLayoutFold(&A->layout, 0, &i)) continue;
    columns[n]  = rows[s] + i;
    values[n++] = -link;
  }
  return n;
}

static PetscErrorCode AddGridRow(SolLaplacian A, PetscInt j, PetscInt k, PetscReal lone_diagonal, Mat matrix)
{
  const SolLayout *layout = &A->layout;
  const PetscInt   offset = SolLayoutOffset(layout, j, k);
  PetscInt         rows[6], columns[MOST_ENTRIES];
  PetscScalar      values[MOST_ENTRIES];

  PetscFunctionBegin;
  for (int s = 0; s < 6; s++) {
    PetscInt to[3] = {0, j, k};

    if (s >= 2) to[s / 2] = A->line[s / 2].to[s % 2][to[s / 2]];
    rows[s] = SolLayoutFold(layout, s / 2, &to[s / 2]) ? SolLayoutGlobalOffset(layout, to[1], to[2]) : -1;
  }
  for (PetscInt i = 0; i < layout->n[0]; i++) {
    const PetscInt n   = Entries(A, (PetscInt[]){i, j, k}, offset + i, rows, columns, values);
    PetscInt       pin = -1;

    /* Grounding one value of a floating region picks one of the solutions, and changes none. */
    if (A->n_pins > 0) PetscCall(PetscFindInt(offset + i, A->n_pins, A->pins, &pin));
    if (pin >= 0) values[0] *= 2;
    if (values[0] == 0) values[0] = lone_diagonal;
    PetscCall(MatSetValues(matrix, 1, columns, n, columns, values, ADD_VALUES));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianAssemble(SolLaplacian A, Mat *matrix)
{
  const SolLayout *layout = &A->layout;
  const PetscInt   size = SolLayoutSize(layout), total = SolVolume(layout->n), width = 2 * layout->dim + 1;

  PetscFunctionBegin;
  if (!A->assembled) {
    const PetscReal lone_diagonal = SolLaplacianNorm(A) / 2;

    PetscCall(SolCheckMemory(layout->comm, (double)size * width * 24, "The assembled matrix"));
    PetscCall(MatCreate(layout->comm, &A->assembled));
    PetscCall(MatSetSizes(A->assembled, size, size, total, total));
    PetscCall(MatSetType(A->assembled, MATAIJ));
    PetscCall(MatSeqAIJSetPreallocation(A->assembled, PetscMin(width, total), NULL));
    PetscCall(
        MatMPIAIJSetPreallocation(A->assembled, PetscMin(width, size), NULL, PetscMin(width - 3, total - size), NULL));
    SolForRows (layout, j, k) PetscCall(AddGridRow(A, j, k, lone_diagonal, A->assembled));
    PetscCall(MatAssemblyBegin(A->assembled, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(A->assembled, MAT_FINAL_ASSEMBLY));
    PetscCall(MatSetOption(A->assembled, MAT_SPD, PETSC_TRUE));
    PetscCall(SolLaplacianCompose(A, A->assembled));
  }
  *matrix = A->assembled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianAttach(SolLaplacian A, KSP ksp)
{
  Mat       entries = A->stencil;
  PC        pc;
  PetscBool needs_none;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &needs_none, PCNONE, PCMG, SOL_PC_FFT, SOL_PC_REDBLACK, ""));
  if (!needs_none) PetscCall(SolLaplacianAssemble(A, &entries));
  /* The exact method's entries are pinned, so they only precondition. */
  PetscCall(KSPSetOperators(ksp, A->blocked ? A->stencil : entries, entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

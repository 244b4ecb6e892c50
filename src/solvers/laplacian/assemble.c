/* The Laplacian's entries, for the solvers that need them. */
#include "solvers/laplacian/laplacian.h"
#include "solvers/preconditioners.h"

enum { MOST_ENTRIES = 7 };

void SolLaplacianNeighbourRows(SolLaplacian A, PetscInt j, PetscInt k, PetscInt offsets[6])
{
  for (int s = 0; s < 6; s++) {
    PetscInt to[3] = {0, j, k};

    if (s >= 2) to[s / 2] = A->line[s / 2].to[s % 2][to[s / 2]];
    offsets[s] = SolRowsFold(&A->rows, s / 2, &to[s / 2]) ? SolRowGlobalOffset(&A->rows, to[1], to[2]) : -1;
  }
}

/* One row of the matrix, diagonal first; returns its length. */
static PetscInt Entries(SolLaplacian A, const PetscInt index[3], const PetscInt offsets[6],
                        PetscInt columns[MOST_ENTRIES], PetscScalar values[MOST_ENTRIES])
{
  const PetscReal *own = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, index[1], index[2]));
  PetscInt         n   = 1;

  columns[0] = offsets[0] + index[0];
  values[0]  = 0;
  for (int s = 0; s < A->sides; s++) {
    const PetscReal link = SolLaplacianLink(A, own, index, s);
    PetscInt        i    = s < 2 ? A->line[0].to[s][index[0]] : index[0];

    values[0] += link;
    if ((A->keeps_pattern ? SolLaplacianLink(A, NULL, index, s) : link) == 0) continue;
    if (offsets[s] < 0 || !SolRowsFold(&A->rows, 0, &i)) continue;
    columns[n]  = offsets[s] + i;
    values[n++] = -link;
  }
  return n;
}

static PetscErrorCode AddGridRow(SolLaplacian A, PetscInt j, PetscInt k, SolDiagonal diagonal, PetscReal ground,
                                 Mat matrix)
{
  const SolRows *rows   = &A->rows;
  const PetscInt offset = SolRowOffset(rows, j, k);
  PetscInt       offsets[6], columns[MOST_ENTRIES];
  PetscScalar    values[MOST_ENTRIES];

  PetscFunctionBegin;
  SolLaplacianNeighbourRows(A, j, k, offsets);
  for (PetscInt i = 0; i < rows->n[0]; i++) {
    const PetscInt n   = Entries(A, (PetscInt[]){i, j, k}, offsets, columns, values);
    PetscInt       pin = -1;

    /* Grounding one value of a floating region picks one of the solutions, and changes none. */
    if (diagonal == SOL_DEFINITE_DIAGONAL && A->n_pins > 0)
      PetscCall(PetscFindInt(offset + i, A->n_pins, A->pins, &pin));
    if (diagonal != SOL_TRUE_DIAGONAL && (pin >= 0 || values[0] == 0)) values[0] += ground;
    PetscCall(MatSetValues(matrix, 1, columns, n, columns, values, ADD_VALUES));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(SolLaplacian A, SolDiagonal diagonal, Mat matrix)
{
  const PetscReal ground = SolLaplacianNorm(A) / 2;

  PetscFunctionBegin;
  SolForRows (&A->rows, j, k) PetscCall(AddGridRow(A, j, k, diagonal, ground > 0 ? ground : 1, matrix));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  if (diagonal == SOL_DEFINITE_DIAGONAL) PetscCall(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
  PetscCall(SolLaplacianCompose(A, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianCreateMatrix(SolLaplacian A, SolDiagonal diagonal, Mat *matrix)
{
  const PetscInt size = SolRowsSize(&A->rows), total = SolVolume(A->rows.n), width = A->sides + 1;

  PetscFunctionBegin;
  PetscCall(SolCheckMemory(A->rows.comm, (double)size * width * 24, "The assembled matrix"));
  PetscCall(MatCreate(A->rows.comm, matrix));
  PetscCall(MatSetSizes(*matrix, size, size, total, total));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*matrix, PetscMin(width, total), NULL));
  PetscCall(MatMPIAIJSetPreallocation(*matrix, PetscMin(width, size), NULL, PetscMin(width - 3, total - size), NULL));
  PetscCall(Fill(A, diagonal, *matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianAssemble(SolLaplacian A, Mat *matrix)
{
  PetscFunctionBegin;
  if (A->assembled_in != A->version && !A->keeps_pattern) PetscCall(MatDestroy(&A->assembled));
  if (!A->assembled) PetscCall(SolLaplacianCreateMatrix(A, SOL_DEFINITE_DIAGONAL, &A->assembled));
  else if (A->assembled_in != A->version) {
    PetscCall(MatZeroEntries(A->assembled));
    PetscCall(Fill(A, SOL_DEFINITE_DIAGONAL, A->assembled));
  }
  A->assembled_in = A->version;
  if (matrix) *matrix = A->assembled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Krylov method gets the operator without pins: with them it would be another system, which not every
   preconditioner approximates. */
PetscErrorCode SolLaplacianAttach(SolLaplacian A, PetscBool assembled, KSP ksp)
{
  Mat       entries = A->stencil, unpinned = NULL;
  PC        pc;
  PetscBool needs_none;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &needs_none, PCNONE, PCMG, SOL_PC_STENCILMG, SOL_PC_FFT,
                                      SOL_PC_REDBLACK, ""));
  if (assembled || !needs_none) PetscCall(SolLaplacianAssemble(A, &entries));
  if (assembled && A->may_float) PetscCall(SolLaplacianCreateMatrix(A, SOL_TRUE_DIAGONAL, &unpinned));
  PetscCall(KSPSetOperators(ksp, unpinned ? unpinned : A->may_float ? A->stencil : entries, entries));
  PetscCall(MatDestroy(&unpinned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

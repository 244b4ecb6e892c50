/* Classical interpolation over two links, as the product of two sparse matrices. The first takes a fine unknown from
   its coarse neighbours alone. The second then relaxes it once, from all its strong neighbours. */
#include "solvers/algebraic/strength.h"

/* A row keeps its largest weights, but none below this part of the largest. That keeps the coarse matrices sparse. */
enum { MOST_WEIGHTS = 5 };
#define NEGLIGIBLE 0.05

/* This rank's rows of a matrix, with room for all. */
typedef struct {
  PetscInt    *start, *column;
  PetscScalar *value;
  PetscInt     rows, entries;
} Rows;

static PetscErrorCode Begin(PetscInt n, size_t room, Rows *rows)
{
  PetscFunctionBegin;
  *rows = (Rows){0};
  PetscCall(PetscMalloc3(n + 1, &rows->start, room + 1, &rows->column, room + 1, &rows->value));
  rows->start[0] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Put(Rows *rows, PetscInt column, PetscScalar value)
{
  rows->column[rows->entries]  = column;
  rows->value[rows->entries++] = value;
}

/* Scales the row so that its entries have this sum. */
static void EndRow(Rows *rows, PetscReal sum)
{
  PetscReal found = 0;

  for (PetscInt e = rows->start[rows->rows]; e < rows->entries; e++) found += rows->value[e];
  for (PetscInt e = rows->start[rows->rows]; e < rows->entries; e++) rows->value[e] *= sum / found;
  rows->start[++rows->rows] = rows->entries;
}

/* `columns` are this rank's. */
static PetscErrorCode Assemble(MPI_Comm comm, PetscInt columns, Rows *rows, Mat *matrix)
{
  PetscFunctionBegin;
  PetscCall(MatCreate(comm, matrix));
  PetscCall(MatSetSizes(*matrix, rows->rows, columns, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocationCSR(*matrix, rows->start, rows->column, rows->value));
  PetscCall(MatMPIAIJSetPreallocationCSR(*matrix, rows->start, rows->column, rows->value));
  PetscCall(PetscFree3(rows->start, rows->column, rows->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With `direct` the columns are the coarse unknowns, and else all. A coarse unknown keeps its value. */
static PetscErrorCode CreateFactor(const SolStrength *strength, const PetscInt coarse[], PetscBool direct,
                                   PetscInt columns, Mat *matrix)
{
  const PetscInt n = strength->n;
  Rows           rows;

  PetscFunctionBegin;
  PetscCall(Begin(n, (size_t)strength->start[n] + n, &rows));
  for (PetscInt u = 0; u < n; u++) {
    PetscReal sum = coarse[u] >= 0;

    if (coarse[u] >= 0) Put(&rows, direct ? coarse[u] : strength->first + u, 1);
    for (PetscInt e = strength->start[u]; coarse[u] < 0 && e < strength->start[u + 1]; e++) {
      const PetscInt v = strength->to[e];

      sum += strength->weight[e];
      if (!direct) Put(&rows, v < n ? strength->first + v : strength->ghost[v - n], strength->weight[e]);
      else if (coarse[v] >= 0) Put(&rows, coarse[v], strength->weight[e]);
    }
    EndRow(&rows, sum);
  }
  PetscCall(Assemble(strength->comm, columns, &rows, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least weight that a row keeps. */
static PetscReal LeastKept(PetscInt n, const PetscScalar values[])
{
  PetscReal largest[MOST_WEIGHTS] = {0};

  for (PetscInt e = 0; e < n; e++) {
    int place = MOST_WEIGHTS;

    for (; place > 0 && values[e] > largest[place - 1]; place--)
      if (place < MOST_WEIGHTS) largest[place] = largest[place - 1];
    if (place < MOST_WEIGHTS) largest[place] = values[e];
  }
  return fmax(largest[MOST_WEIGHTS - 1], NEGLIGIBLE * largest[0]);
}

static PetscErrorCode Truncate(const SolStrength *strength, Mat full, PetscInt n_coarse, Mat *P)
{
  MatInfo info;
  Rows    rows;

  PetscFunctionBegin;
  PetscCall(MatGetInfo(full, MAT_LOCAL, &info));
  PetscCall(Begin(strength->n, (size_t)info.nz_used, &rows));
  for (PetscInt row = strength->first; row < strength->first + strength->n; row++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           n;
    PetscReal          sum = 0;

    PetscCall(MatGetRow(full, row, &n, &columns, &values));
    const PetscReal least = LeastKept(n, values);

    for (PetscInt e = 0; e < n; e++) {
      sum += values[e];
      if (values[e] >= least && values[e] > 0) Put(&rows, columns[e], values[e]);
    }
    PetscCall(MatRestoreRow(full, row, &n, &columns, &values));
    EndRow(&rows, sum);
  }
  PetscCall(Assemble(strength->comm, n_coarse, &rows, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolStrengthInterpolate(const SolStrength *strength, const PetscInt coarse[], PetscInt n_coarse, Mat *P)
{
  Mat direct, relaxation, full;

  PetscFunctionBegin;
  PetscCall(CreateFactor(strength, coarse, PETSC_TRUE, n_coarse, &direct));
  PetscCall(CreateFactor(strength, coarse, PETSC_FALSE, strength->n, &relaxation));
  PetscCall(MatMatMult(relaxation, direct, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &full));
  PetscCall(MatDestroy(&relaxation));
  PetscCall(MatDestroy(&direct));
  PetscCall(Truncate(strength, full, n_coarse, P));
  PetscCall(MatDestroy(&full));
  PetscFunctionReturn(PETSC_SUCCESS);
}

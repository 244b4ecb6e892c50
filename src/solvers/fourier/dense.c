/* The modes of any line, from LAPACK: exact on stretched axes and for every face type. */
#include "solvers/fourier/basis.h"

#include <petscblaslapack.h>

/* Modes are computed this many at a time, which keeps their sums in registers. */
enum { GROUP = 4 };

static PetscInt Chains(const SolLine *line)
{
  const int apart =
      SolLineIsPeriodic(line) ? line->n % 2 == 0 : line->end[0] == SOL_END_CLOSED && line->end[1] == SOL_END_CLOSED;

  return line->reach == 2 && apart ? 2 : 1;
}

PetscInt SolDenseBasisOrder(const SolLine *line)
{
  return (line->n + Chains(line) - 1) / Chains(line);
}

static PetscInt ChainLength(const SolBasis *basis, PetscInt chain)
{
  return (basis->n - chain + basis->chains - 1) / basis->chains;
}

/* A chain's matrix is stored by columns of this height, padded with zeros to whole groups. */
static size_t Height(const SolBasis *basis)
{
  return (size_t)(ChainLength(basis, 0) + GROUP - 1) / GROUP * GROUP;
}

/* The two matrices of one chain's generalised eigenproblem, L and L + sigma B. LAPACK needs the second to be definite:
   L and B may each be singular, but their sum is not. */
static void FillEigenproblem(const SolLine *line, PetscInt chains, PetscInt chain, size_t m, PetscReal links[],
                             PetscReal sum[])
{
  PetscReal length = 0, shortest = PETSC_MAX_REAL;

  for (PetscInt i = 1; i < line->n; i++) {
    length += line->step[i];
    shortest = fmin(shortest, line->step[i]);
  }
  for (size_t a = 0; a < m; a++) {
    const PetscInt i = chain + (PetscInt)a * chains;

    for (int side = 0; side < 2; side++) {
      const PetscInt to = SolLineIsPeriodic(line) ? SolWrap(line->to[side][i], line->n) : line->to[side][i];

      links[a * m + a] += line->link[side][i];
      if (to >= 0 && to < line->n && line->link[side][i] > 0) links[a * m + to / chains] -= line->link[side][i];
    }
    memcpy(sum + a * m, links + a * m, m * sizeof(*sum));
    sum[a * m + a] += line->conductance * line->mass[i] /
                      (length * shortest); /* sigma is mid-spectrum, so that neither end loses digits */
  }
}

/* Stores the eigenvectors. They come in order of stiffness: first the constant of a floating chain, last one
   for each massless entry. */
static void TakeModes(const SolLine *line, PetscInt chain, const PetscReal vectors[], const PetscReal values[],
                      SolBasis *basis)
{
  const size_t m = ChainLength(basis, chain), height = Height(basis), block = chain * height * height;
  size_t       massless = 0;

  for (size_t a = 0; a < m; a++) massless += line->mass[chain + a * basis->chains] == 0;
  for (size_t k = 0; k < m; k++) {
    const int floating = k == 0 && line->end[0] != SOL_END_GROUNDED && line->end[1] != SOL_END_GROUNDED;
    PetscReal mass     = 0;

    for (size_t a = 0; a < m; a++) {
      mass += line->mass[chain + a * basis->chains] * PetscSqr(vectors[k * m + a]);
      basis->matrix[SOL_TO_MODES][block + a * height + k] = basis->matrix[SOL_FROM_MODES][block + k * height + a] =
          vectors[k * m + a];
    }
    basis->stiffness[chain + k * basis->chains] = floating ? 0 : values[k];
    basis->mass[chain + k * basis->chains]      = k + massless < m ? mass : 0;
  }
}

PetscErrorCode SolDenseBasisCreate(const SolLine *line, SolBasis *basis)
{
  PetscFunctionBegin;
  basis->name   = "dense";
  basis->chains = Chains(line);
  PetscCall(SolArrayCreate(Height(basis) * SOL_BATCH_LINES, &basis->work[0]));
  for (int w = 0; w < 2; w++) PetscCall(PetscCalloc1(basis->chains * Height(basis) * Height(basis), &basis->matrix[w]));
  for (PetscInt chain = 0; chain < basis->chains; chain++) {
    const size_t m       = ChainLength(basis, chain);
    PetscBLASInt problem = 1, order = (PetscBLASInt)m, room = 64 * order, failed;
    PetscReal   *vectors, *sum, *values, *work;

    PetscCall(PetscCalloc4(m * m, &vectors, m * m, &sum, m, &values, room, &work));
    FillEigenproblem(line, basis->chains, chain, m, vectors, sum);
    PetscCallBLAS("LAPACKsygv",
                  LAPACKsygv_(&problem, "V", "L", &order, vectors, &order, sum, &order, values, work, &room, &failed));
    if (!failed) TakeModes(line, chain, vectors, values, basis);
    PetscCall(PetscFree4(vectors, sum, values, work));
    PetscCheck(!failed, PETSC_COMM_SELF, PETSC_ERR_LIB, "LAPACK found no modes for an axis: try -pc_type gamg");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Written out, since the BLAS that Debian installs by default is ten times slower. */
SOL_KERNEL static void Multiply(PetscInt m, size_t height, const PetscReal matrix[], const PetscScalar in[],
                                PetscScalar out[restrict], PetscInt stride)
{
  for (PetscInt first = 0; first < m; first += GROUP) {
    PetscScalar sum[GROUP][SOL_BATCH_LINES] = {{0}};

    for (PetscInt a = 0; a < m; a++)
      for (int g = 0; g < GROUP; g++) {
#pragma omp simd
        for (int b = 0; b < SOL_BATCH_LINES; b++)
          sum[g][b] += matrix[a * height + first + g] * in[a * SOL_BATCH_LINES + b];
      }
    for (int g = 0; g < GROUP && first + g < m; g++) memcpy(out + (first + g) * stride, sum[g], sizeof(sum[g]));
  }
}

SOL_KERNEL void SolDenseBasisApply(const SolBasis *basis, SolTransformDirection direction, PetscScalar block[],
                                   PetscInt stride)
{
  const size_t height = Height(basis);

  for (PetscInt chain = 0; chain < basis->chains; chain++) {
    const PetscInt m = ChainLength(basis, chain), step = basis->chains * stride;
    PetscScalar   *entries = block + chain * stride;

    for (PetscInt a = 0; a < m; a++)
      memcpy(basis->work[0] + a * SOL_BATCH_LINES, entries + a * step, SOL_BATCH_LINES * sizeof(*block));
    Multiply(m, height, basis->matrix[direction] + chain * height * height, basis->work[0], entries, step);
  }
}

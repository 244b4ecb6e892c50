/* Solves a batch of systems (mass L + stiffness B) x = b along one line, by Gaussian elimination.

   Each pivot is computed as the link to the next entry plus an excess, which is the conductance to the ground through
   the entries already eliminated. Neither needs a subtraction. So the last pivot of a singular (floating) chain is
   exactly zero, and that entry is set to zero. */
#include "solvers/fourier/basis.h"

PetscBool SolLineIsTridiagonal(const SolLine *line)
{
  return SolLineIsPeriodic(line) || line->end[0] == SOL_END_JOINED || line->end[1] == SOL_END_JOINED ? PETSC_FALSE
                                                                                                     : PETSC_TRUE;
}

SOL_KERNEL void SolLineEliminate(const SolLine *line, const PetscReal stiffness[], const PetscReal mass[],
                                 PetscScalar *const planes[], PetscInt offset, PetscScalar work[])
{
  typedef PetscScalar Batch[SOL_BATCH_LINES];
  Batch *restrict inverse = (Batch *)work, *restrict reduced = inverse + line->n;

  for (PetscInt chain = 0; chain < line->reach; chain++) {
    Batch    share, carried = {0}, x = {0}; /* excess / pivot, and b / pivot, of the entry before */
    PetscInt k;

    for (int b = 0; b < SOL_BATCH_LINES; b++) share[b] = 1;
    for (k = chain; k < line->n; k += line->reach) {
      const PetscReal    below = line->link[0][k], above = line->link[1][k], own = line->mass[k];
      const PetscScalar *right = planes[k] + offset;

#pragma omp simd
      for (int b = 0; b < SOL_BATCH_LINES; b++) {
        const PetscReal excess = stiffness[b] * own + mass[b] * below * share[b], pivot = excess + mass[b] * above;

        inverse[k][b] = 1 / (pivot > 0 ? pivot : INFINITY);
        share[b]      = excess * inverse[k][b];
        reduced[k][b] = carried[b] = (right[b] + mass[b] * below * carried[b]) * inverse[k][b];
      }
    }
    for (k -= line->reach; k >= 0; k -= line->reach) {
      const PetscReal above    = line->link[1][k];
      PetscScalar    *solution = planes[k] + offset;

#pragma omp simd
      for (int b = 0; b < SOL_BATCH_LINES; b++)
        solution[b] = x[b] = reduced[k][b] + mass[b] * above * inverse[k][b] * x[b];
    }
  }
}

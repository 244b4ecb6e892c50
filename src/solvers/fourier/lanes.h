/* Four doubles as one value, for the loops that shuffle: compilers do not vectorise those by themselves. */
#ifndef SOL_LANES_H
#define SOL_LANES_H

#include "base/base.h"

enum { SOL_LANES = 4 };

/* May point at any doubles. */
typedef PetscScalar SolLanes __attribute__((vector_size(SOL_LANES * sizeof(PetscScalar)), aligned(8), may_alias));

#if defined(__clang__) || __GNUC__ >= 12
  #define SolShuffle(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
  #define SolShuffle(a, b, ...) __builtin_shuffle(a, b, (long long __attribute__((vector_size(32)))){__VA_ARGS__})
#endif

/* to[a][to_at + b] = from[b][from_at + a], for a and b below 4. */
static inline void SolTranspose(PetscScalar *const from[], PetscInt from_at, PetscScalar *const to[], PetscInt to_at)
{
  SolLanes in[4], half[4];

  for (int b = 0; b < 4; b++) in[b] = *(const SolLanes *)(from[b] + from_at);
  for (int b = 0; b < 4; b += 2) {
    half[b]     = SolShuffle(in[b], in[b + 1], 0, 4, 2, 6);
    half[b + 1] = SolShuffle(in[b], in[b + 1], 1, 5, 3, 7);
  }
  for (int a = 0; a < 2; a++) {
    *(SolLanes *)(to[a] + to_at)     = SolShuffle(half[a], half[a + 2], 0, 1, 4, 5);
    *(SolLanes *)(to[a + 2] + to_at) = SolShuffle(half[a], half[a + 2], 2, 3, 6, 7);
  }
}

#endif

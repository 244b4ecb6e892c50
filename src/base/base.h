/* What every folder needs: errors that all ranks raise together, memory, and even splits. */
#ifndef SOL_BASE_H
#define SOL_BASE_H

#include <solenoid.h>

#include "base/compat.h"

/* A hot loop, compiled for several instruction sets and chosen at load time. */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__) && !defined(SOL_NO_CLONES)
  #define SOL_KERNEL __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
  #define SOL_KERNEL
#endif

/* A part of a kernel, which its callers specialise by constant arguments. */
#define SOL_INLINE static inline __attribute__((always_inline))

/* Asks for values that are soon needed, a cache line at a time. */
SOL_INLINE void SolPrefetch(PetscInt n, const PetscScalar values[])
{
  for (PetscInt i = 0; i < n; i += 8) __builtin_prefetch(values + i, 0, 2);
}

/* The first of n items that belongs to `part` of `parts`; the first n % parts get one more, as in PETSc. */
static inline PetscInt SolSplit(PetscInt n, PetscInt parts, PetscInt part)
{
  return part >= parts ? n : part * (n / parts) + PetscMin(part, n % parts);
}

static inline PetscInt SolWrap(PetscInt i, PetscInt n)
{
  return i < 0 ? i + n : i >= n ? i - n : i;
}

static inline PetscInt SolVolume(const PetscInt n[3])
{
  return n[0] * n[1] * n[2];
}

/* The global indices of one of this rank's entries; returns its natural index. */
static inline PetscInt SolBlockLocate(const SolBlock *block, PetscInt entry, PetscInt index[3])
{
  for (PetscInt axis = 0; axis < 3; entry /= block->count[axis++])
    index[axis] = block->start[axis] + entry % block->count[axis];
  return index[0] + block->size[0] * (index[1] + block->size[1] * index[2]);
}

/* Where the entry with these global indices lies in this rank's part of the Vec. */
static inline PetscInt SolBlockEntry(const SolBlock *block, PetscInt i, PetscInt j, PetscInt k)
{
  const PetscInt *start = block->start, *count = block->count;

  return block->offset + block->stride * (i - start[0] + count[0] * (j - start[1] + count[1] * (k - start[2])));
}

static inline int SolHasSmallFactors(PetscInt64 n, int largest)
{
  for (int factor = 2; factor <= largest; factor++)
    while (n % factor == 0) n /= factor;
  return n == 1;
}

/* A set of axes is the sum of their bits. */
enum { SOL_ALL_AXES = 7 };

static inline int SolAxisBit(PetscInt axis)
{
  return 1 << axis;
}

/* The letter of an axis. */
static inline char SolAxisName(PetscInt axis)
{
  return (char)('x' + axis);
}

/* Collective. Runs work(context), which must not communicate, and if it fails on any rank raises the
   error of the lowest such rank on all of them. This is how one rank reads a file without a hang. */
PetscErrorCode SolTogether(MPI_Comm comm, PetscErrorCode (*work)(void *), void *context);

/* Collective. Hangs a pointer on an object under a key, and finds it again; NULL if there is none. */
PetscErrorCode SolCompose(PetscObject object, const char key[], void *pointer);
PetscErrorCode SolQuery(PetscObject object, const char key[], void *pointer);

/* Collective. Fails, naming `what`, if the ranks of a machine together ask for more than it has free. */
PetscErrorCode SolCheckMemory(MPI_Comm comm, double bytes, const char what[]);

/* Asks for huge pages under a large array that has not been touched yet: fewer faults and TLB misses. */
void SolAdviseLarge(void *array, size_t bytes);

/* Gives freed memory back to the system, where the C library would keep it resident for arrays of other sizes. */
void SolReturnFreedMemory(void);

/* A zeroed array, aligned for FFTW and on huge pages. Release it with SolArrayDestroy(). */
PetscErrorCode SolArrayCreate(size_t n, PetscScalar **array);
PetscErrorCode SolArrayDestroy(PetscScalar **array);
/* The number after `key` at the start of a line of a kernel file, or infinity. */
double SolKernelFigure(const char path[], const char key[]);

/* Whether the options name this one, under the object's prefix. A name that ends in _ stands for all that start so. */
PetscErrorCode SolOptionIsGiven(PetscObject object, const char name[], PetscBool *given);

/* Inside PetscOptionsBegin(): a list of `least` to `most` finite numbers. *n is 0 if the option is
   absent. Unlike PetscOptionsRealArray(), a list that is empty, too long or malformed is an error. */
PetscErrorCode SolOptionsReals(SolOptionItems PetscOptionsObject, const char name[], const char help[], PetscInt least,
                               PetscInt most, PetscReal values[], PetscInt *n);

/* Inside PetscOptionsBegin(): one of names[first..], from a list in the form of SolMethods. *value is
   kept if the option is absent. A wrong name is an error that lists the right ones. */
PetscErrorCode SolOptionsChoice(SolOptionItems PetscOptionsObject, const char name[], const char help[],
                                const char *const names[], int first, int *value);

#endif

/* Binary numbers of any type and byte order, and boxes of them with any strides. */
#ifndef SOL_VIEW_H
#define SOL_VIEW_H

#include "io/array/order.h"

typedef struct {
  char      kind; /* 'f' floating, 'i' signed or 'u' unsigned */
  int       size; /* 1, 2, 4 or 8 bytes */
  PetscBool swap; /* the byte order is not this machine's */
} SolValueType;

#define SOL_DOUBLE     ((SolValueType){'f', sizeof(double), PETSC_FALSE})
#define SOL_BIG_ENDIAN PetscDefined(WORDS_BIGENDIAN)

/* An array in memory. Its last index is the fastest, or its first if `fortran`. */
typedef struct {
  SolFileArray array;
  SolValueType type;
  PetscBool    fortran;
  const char  *bytes;
} SolView;

/* A box of an array. Its values are passed with the last index fastest. */
typedef struct {
  PetscInt64 start[SOL_MAX_RANK], count[SOL_MAX_RANK];
} SolSlab;

double SolValueAt(SolValueType type, const char bytes[]);
/* The nearest number that the type holds. */
double SolValueRound(SolValueType type, double value);

SolSlab SolWholeSlab(const SolFileArray *array);
/* One frame of an ordered array; all of one without times and levels. */
SolSlab SolFrameSlab(const SolFileArray *array, SolFrame frame);
void    SolViewRead(const SolView *view, const SolSlab *slab, double values[]);
/* The view's bytes must be writable, and the values rounded to its type. */
void SolViewWrite(const SolView *view, const SolSlab *slab, const double values[]);

/* Copies one component of an ordered array of doubles into a field, with the layout's axes and directions, or if
   `back`, out of it. The value at (i, j, k) is field[stride * (i + size[0] * (j + size[1] * k))]. */
void SolFileArrayCopy(const SolFileArray *array, double values[], const SolOrder *layout, PetscInt component,
                      const PetscInt size[3], PetscInt stride, PetscScalar field[], PetscBool back);

#endif

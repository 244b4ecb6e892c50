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
  SolArray     array;
  SolValueType type;
  PetscBool    fortran;
  const char  *bytes;
} SolView;

double SolValueAt(SolValueType type, const char bytes[]);
/* Copies one of the file's components, in one frame, with the layout's axes and directions. The value at
   (i, j, k) goes to out[stride * (i + size[0] * (j + size[1] * k))]. */
void SolViewCopy(const SolView *view, const SolOrder *layout, PetscInt frame, PetscInt component,
                 const PetscInt size[3], PetscInt stride, PetscScalar out[]);
/* Copies into a whole interleaved field all components of the view, or if it has no component index, the
   file's component `which`. */
void SolViewCopyComponents(const SolView *view, const SolOrder *layout, PetscInt frame, PetscInt which,
                           const PetscInt size[3], PetscScalar field[]);

#endif

/* How the arguments of PETSc's Fortran interface become those of C. */
#ifndef SOL_STUBS_H
#define SOL_STUBS_H

#include "base/base.h"

#if PETSC_VERSION_LT(3, 23, 0)
  #include <petsc/private/f90impl.h>
  #include <petsc/private/fortranimpl.h>
#else
  #include <petsc/private/ftnimpl.h>
#endif

#if defined(PETSC_HAVE_FORTRAN_UNDERSCORE)
  #define SOL_STUB(name) SOL_EXTERN void name##_
#else
  #define SOL_STUB(name) SOL_EXTERN void name
#endif

/* The object in a Fortran variable. PETSC_NULL_VEC and its kin hold 0, one never created or destroyed -2, and a NULL
   that PETSc returned -3. */
static inline void *SolStubObject(const void *variable)
{
  const intptr_t v = *(const intptr_t *)variable;

  return v == -2 || v == -3 ? NULL : *(void *const *)variable;
}

/* An optimised PETSc does not check the object that a call is about. */
#define SolStubNeed(variable)                                                                                          \
  do {                                                                                                                 \
    if (SolStubObject(variable)) break;                                                                                \
    *ierr = PetscError(PETSC_COMM_SELF, __LINE__, __func__, __FILE__, PETSC_ERR_ARG_NULL, PETSC_ERROR_INITIAL,         \
                       "The " #variable " does not exist: create it first");                                           \
    return;                                                                                                            \
  } while (0)

/* NULL for PETSC_NULL_INTEGER, PETSC_NULL_REAL_ARRAY and their kin. */
static inline void *SolStubPointer(void *variable)
{
  return FORTRANNULLINTEGER(variable) || FORTRANNULLREAL(variable) || FORTRANNULLSCALAR(variable) ? NULL : variable;
}

static inline PetscViewer SolStubViewer(PetscViewer *variable)
{
  PetscViewer viewer;

  PetscPatchDefaultViewers_Fortran(variable, viewer);
  return SolStubObject(&viewer);
}

#endif

/* The differences between PETSc 3.18 and later versions, absorbed in one place. */
#ifndef SOL_COMPAT_H
#define SOL_COMPAT_H

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 18, 0)
  #error "Solenoid needs PETSc 3.18 or later"
#endif
#if !defined(PETSC_USE_REAL_DOUBLE) || defined(PETSC_USE_COMPLEX)
  #error "Solenoid needs a PETSc with real double-precision scalars, not complex or single: set PETSC_DIR to one"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 20, 0)
  #define PetscAssertPointer PetscValidPointer
#endif

#if PETSC_VERSION_LT(3, 22, 0)
  #define PETSC_CURRENT PETSC_DEFAULT
#endif

/* The argument that PetscOptionsReal() and its kin expect to find as PetscOptionsObject. */
#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *SolOptionItems;
#else
typedef PetscOptionItems SolOptionItems;
#endif

#if PETSC_VERSION_LT(3, 25, 0)
  #define SolKSPSetDMInactive(ksp) KSPSetDMActive(ksp, PETSC_FALSE)
#else
  #define SolKSPSetDMInactive(ksp) KSPSetDMActive(ksp, KSP_DMACTIVE_ALL, PETSC_FALSE)
#endif

/* PetscBool is one byte from 3.24, so flags cross MPI as int. Viewer options and context destructors also change; the
   code reaches the first through PetscObjectViewFromOptions() and does not use the second. */

#endif

! A Fortran host: a field on a DMDA, in a walled unit square.
!
!   make dmda && mpiexec -n 2 ./dmda -sol_ksp_monitor
#include <petsc/finclude/petscdmda.h>
#include <solenoid/finclude/solenoid.h>
program main
  use petscdmda
  use solenoid
  implicit none

  PetscInt, parameter  :: n = 32, dof = 2, width = 1
  PetscReal, parameter :: zero = 0, one = 1, h = one/(n - 1)
  PetscScalar, pointer :: u(:, :, :)
  DM             :: dm
  Vec            :: velocity
  SolProjector   :: projector
  PetscReal      :: energy
  PetscInt       :: i, j
  PetscErrorCode :: ierr
  character(40)  :: line

! PETSc 3.23 renamed these.
#if PETSC_VERSION_LT(3,23,0)
#define PETSC_NULL_INTEGER_ARRAY PETSC_NULL_INTEGER
#define DMDAVecGetArray DMDAVecGetArrayF90
#define DMDAVecRestoreArray DMDAVecRestoreArrayF90
#endif

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, n, n, PETSC_DECIDE, PETSC_DECIDE, dof, width, PETSC_NULL_INTEGER_ARRAY, PETSC_NULL_INTEGER_ARRAY, dm, ierr))
  PetscCallA(DMSetUp(dm, ierr))
  PetscCallA(DMDASetUniformCoordinates(dm, zero, one, zero, one, zero, zero, ierr))
  PetscCallA(DMCreateGlobalVector(dm, velocity, ierr))
  PetscCallA(DMDAVecGetArray(dm, velocity, u, ierr))
  do j = lbound(u, 3), ubound(u, 3)
    do i = lbound(u, 2), ubound(u, 2)
      u(:, i, j) = [sin(3*i*h + j*h), i*h*j*h]
    end do
  end do
  PetscCallA(DMDAVecRestoreArray(dm, velocity, u, ierr))

  PetscCallA(SolProjectorCreate(PETSC_COMM_WORLD, projector, ierr))
  PetscCallA(SolProjectorSetDM(projector, dm, ierr))
  PetscCallA(SolProjectorSetMethod(projector, SOL_METHOD_EXACT, ierr))
  PetscCallA(SolProjectorSetMeasure(projector, PETSC_TRUE, ierr))
  PetscCallA(SolProjectorSetFromOptions(projector, ierr))
  PetscCallA(SolProjectorApply(projector, velocity, velocity, ierr))
  PetscCallA(SolProjectorGetStatistic(projector, SOL_STAT_KINETIC_ENERGY, energy, ierr))
  write (line, '(a, f14.12, a)') 'energy ', energy, new_line('a')
  PetscCallA(PetscPrintf(PETSC_COMM_WORLD, trim(line), ierr))

  PetscCallA(SolProjectorDestroy(projector, ierr))
  PetscCallA(VecDestroy(velocity, ierr))
  PetscCallA(DMDestroy(dm, ierr))
  PetscCallA(PetscFinalize(ierr))
end program

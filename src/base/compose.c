/* Our own structures, hung on PETSc's objects. */
#include "base/base.h"

PetscErrorCode SolCompose(PetscObject object, const char key[], void *pointer)
{
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(PetscContainerCreate(PetscObjectComm(object), &container));
  PetscCall(PetscContainerSetPointer(container, pointer));
  PetscCall(PetscObjectCompose(object, key, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolQuery(PetscObject object, const char key[], void *pointer)
{
  PetscObject container;

  PetscFunctionBegin;
  *(void **)pointer = NULL;
  PetscCall(PetscObjectQuery(object, key, &container));
  if (container) PetscCall(PetscContainerGetPointer((PetscContainer)container, (void **)pointer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

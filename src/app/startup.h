/* Starts and stops PETSc in the way that suits a command. */
#ifndef APP_STARTUP_H
#define APP_STARTUP_H

#include "app/arguments.h"

/* PETSc's database then holds these options and no others. */
PetscErrorCode AppPetscStart(char program[], const AppArguments *options);
PetscErrorCode AppPetscStop(PetscBool failed);

#endif

/* Errors as the user sees them: one line, from one rank, and an exit status. */
#ifndef APP_FAILURE_H
#define APP_FAILURE_H

#include "base/base.h"

enum { APP_DONE, APP_FAULT, APP_BAD_INPUT, APP_NO_SOLUTION };

typedef struct {
  int  status;
  char message[1024];
} AppFailure;

/* From here on PETSc's errors are recorded instead of printed. Call after MPI_Init(). */
PetscErrorCode AppFailureStart(void);
void           AppFailureStop(void);
/* Collective. Gives every rank the outcome of a step that returned `code` here: the failure of the lowest
   rank that has one, taking first those met alone and last an APP_FAULT. If other ranks are stuck in the step, prints
   the failure and ends the whole job. */
AppFailure AppFailureAgree(PetscErrorCode code);
/* Prints from the first rank, after `subject` unless that is NULL or the message has it. */
void AppFailurePrint(const AppFailure *failure, const char subject[]);
/* The two together, for a step that ends the run if it fails. *status is kept if it does not. */
void AppConclude(PetscErrorCode code, int *status);

#endif

/* What the command can do. */
#ifndef APP_VERBS_H
#define APP_VERBS_H

#include "app/arguments.h"
#include "app/failure.h"

#define APP_VERSION                                                                                                    \
  PetscStringize(SOL_VERSION_MAJOR) "." PetscStringize(SOL_VERSION_MINOR) "." PetscStringize(SOL_VERSION_PATCH)

typedef struct {
  AppArguments inherited; /* from petscrc files and the environment */
  AppArguments typed;     /* the command line itself */
  AppArguments options;   /* both, with their options files read: what PETSc's database holds */
} AppCommand;

/* A verb that goes on after a part has failed reports that part itself, and leaves the exit status in *status. */
typedef PetscErrorCode AppVerbFn(const AppCommand *command, int *status);

AppVerbFn AppProject, AppCheck, AppStudy;

#endif

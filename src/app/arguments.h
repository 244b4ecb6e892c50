/* The options of a run, as the user wrote them on the command line and in options files. They are gathered
   before PETSc starts, so that a file may hold any option, and so their memory is not PETSc's.
   The files named below are in options/. */
#ifndef APP_ARGUMENTS_H
#define APP_ARGUMENTS_H

#include "base/text.h"
#include "io/field/data.h"

/* Separates the values of -input, the one option that takes several. */
#define APP_LIST_SEPARATOR "\n"

typedef struct {
  char *name, *value; /* the name has its dash; the value may be NULL */
  char *place;        /* such as "file:line: ", or empty for the command line */
} AppArgument;

typedef struct {
  size_t       n;
  AppArgument *item;
} AppArguments;

/* arguments.c: words to options. Nothing here communicates. */
PetscErrorCode     AppArgumentsAppend(AppArguments *list, const char name[], const char value[], const char place[]);
PetscErrorCode     AppArgumentsAddWord(AppArguments *list, const char word[], const char place[]);
PetscErrorCode     AppArgumentsParse(AppArguments *list, const char name[], SolBytes *text);
const AppArgument *AppArgumentsFind(const AppArguments *list, const char name[]);
void               AppArgumentsRemove(AppArguments *list, size_t i);
void               AppArgumentsReset(AppArguments *list);

/* inherited.c. Takes the options of petscrc files and the environment, and hides the latter from PETSc. */
PetscErrorCode AppArgumentsInherit(const AppArguments *typed, AppArguments *inherited);
PetscErrorCode AppArgumentsNoteInherited(const AppArguments *list, SolProvenance *provenance);

/* sources.c. Resolve stacks, lowest first: what is inherited, the files that the command line names, `solver` (a file
   or NULL), and the command line itself. */
PetscErrorCode AppArgumentsResolve(const AppArguments *inherited, const AppArguments *typed, const char solver[],
                                   AppArguments *resolved);
/* The installed folder of "cases" or "solvers", or an empty string. */
void AppShippedFolder(const char kind[], char folder[PETSC_MAX_PATH_LEN]);
/* The file that `name` means: itself, or a shipped one of that kind. */
PetscErrorCode AppShippedFile(const char kind[], const char name[], char path[PETSC_MAX_PATH_LEN]);

/* spelling.c. Whether an option configures the linear solver. */
PetscBool AppIsSolverOption(const char name[]);
/* Refuses options that nothing could read, and values that are missing or stray. Drops the inherited
   options of other programs. */
PetscErrorCode AppArgumentsCheckNames(AppArguments *list);
/* After the set-up: refuses the options that nothing has read, unless they are harmless. */
PetscErrorCode AppArgumentsCheckUsed(const AppArguments *list, PetscBool uses_ksp);
/* After the solve: the harmless ones, joined by commas. */
PetscErrorCode AppArgumentsListUnused(const AppArguments *list, char names[], size_t size);
PetscErrorCode AppArgumentIsUsed(const AppArgument *argument, PetscBool *used);

/* help.c */
void AppHelpPrint(void);

#endif

/* What PETSc is told before and after a run. */
#include "app/startup.h"

static struct {
  int    n;
  char **words; /* PETSc's command line, which it keeps until the end */
} petsc;

static PetscErrorCode AddWord(const char word[])
{
  PetscFunctionBegin;
  petsc.words[petsc.n] = strdup(word);
  PetscCheck(petsc.words[petsc.n++], PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppPetscStart(char program[], const AppArguments *options)
{
  PetscFunctionBegin;
  petsc.words = calloc(2 * options->n + 3, sizeof(*petsc.words));
  PetscCheck(petsc.words, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscCall(AddWord(program));
  for (size_t i = 0; i < options->n; i++) {
    const AppArgument *option = &options->item[i];

    PetscCall(AddWord(option->name));
    if (option->value && strcmp(option->name, "-help") != 0) PetscCall(AddWord(option->value));
  }
  PetscCall(AddWord("-skip_petscrc")); /* the options include those files' */
  PetscCall(PetscInitialize(&petsc.n, &petsc.words, NULL, NULL));
  PetscCall(PetscPopSignalHandler()); /* an interrupt or a closed pipe needs no trace */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The command reports unused options itself, and a run that failed has not come to read them all. */
PetscErrorCode AppPetscStop(PetscBool failed)
{
  PetscBool asked;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-options_left", &asked));
  if (failed || !asked) PetscCall(PetscOptionsSetValue(NULL, "-options_left", "0"));
  const PetscErrorCode code = PetscFinalize();
  while (petsc.n) free(petsc.words[--petsc.n]);
  free(petsc.words);
  return code; /* PETSc's stack of calls is gone */
}

/* Tells an option of another solver from a misspelt one. PETSc itself supplies the names: a spare KSP of the kind
   that the option speaks of prints its help, into a temporary file. */
#include <petscksp.h>
#include <unistd.h>

#include "app/options/table.h"

/* The prefixes of solvers within solvers. */
static const char nests[] =
    "mg_levels_ mg_coarse_ mg_fine_ up_ down_ sub_ redundant_ telescope_ esteig_ pc_gamg_esteig_";

/* These list some options only once others are set, so among theirs only a near miss counts as misspelt. */
static const char reticent[] = "pc_hypre_* pc_gamg_* pc_factor_* pc_fieldsplit_* ksp_chebyshev_*";

/* PETSc prints the help of a prefix only once, so each spare KSP has its own. */
static int spares;

/* Takes "  -spare1_ksp_rtol <1e-05>: ..." for -ksp_rtol. */
static void GuessFromHelp(FILE *help, const char spare[], const char nest[], AppGuess *guess)
{
  char line[4096];

  rewind(help);
  while (fgets(line, sizeof(line), help)) {
    char *name = strstr(line, spare);

    if (!name || name == line || name[-1] != '-') continue;
    name += strlen(spare) - 1;
    name[0]                      = '-';
    name[strcspn(name, " :)\n")] = 0;
    AppGuessAmong(guess, nest, name);
  }
}

/* -mg_levels_2_ksp_type gives ksp_type. */
static const char *Stem(const char text[])
{
  const size_t digits = strspn(text, "0123456789");
  char         nest[APP_LONGEST_WORD];

  if (digits && text[digits] == '_') return Stem(text + digits + 1);
  for (const char *rest = nests; (rest = AppWordsNext(rest, nest));)
    if (!strncmp(text, nest, strlen(nest))) return Stem(text + strlen(nest));
  return text;
}

/* The registered type that a stem such as ksp_gmres_restart names after `head`, or an empty string. */
static PetscErrorCode NamedType(const char stem[], const char head[], PetscFunctionList types,
                                char type[APP_LONGEST_WORD])
{
  void (*create)(void) = NULL;

  PetscFunctionBegin;
  if (!strncmp(stem, head, strlen(head))) {
    stem += strlen(head);
    (void)snprintf(type, APP_LONGEST_WORD, "%.*s", (int)strcspn(stem, "_"), stem);
    if (type[0] && strchr(stem, '_')) PetscCall(PetscFunctionListFind(types, type, &create));
  }
  if (!create) type[0] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ILU stands for the factorisations, whose options all start with -pc_factor. */
static PetscErrorCode Recite(KSP ksp, const char stem[])
{
  char ksp_type[APP_LONGEST_WORD], pc_type[APP_LONGEST_WORD];
  PC   pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(KSPSetType(ksp, KSPGMRES)); /* these two also fill the lists of types */
  PetscCall(PCSetType(pc, PCILU));
  PetscCall(NamedType(stem, "ksp_", KSPList, ksp_type));
  PetscCall(NamedType(stem, "pc_", PCList, pc_type));
  if (ksp_type[0]) PetscCall(KSPSetType(ksp, ksp_type));
  if (pc_type[0]) PetscCall(PCSetType(pc, pc_type));
  PetscCall(KSPSetFromOptions(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some PETSc releases print lists of types to stdout and not to PETSC_STDOUT, so the descriptor is redirected. */
static void ReciteInto(FILE *help, KSP ksp, const char stem[])
{
  const int output = fflush(stdout) == 0 ? dup(STDOUT_FILENO) : -1;

  if (output < 0) return;
  if (dup2(fileno(help), STDOUT_FILENO) >= 0)
    (void)Recite(ksp, stem); /* a type that needs a matrix lists what it can */
  (void)fflush(stdout);
  (void)dup2(output, STDOUT_FILENO);
  (void)close(output);
}

PetscErrorCode AppSolverOptionExists(AppGuess *guess, PetscBool *exists)
{
  const char  *stem = Stem(guess->name + 1);
  char         nest[APP_LONGEST_WORD], spare[APP_LONGEST_WORD];
  PetscOptions database;
  KSP          ksp;

  PetscFunctionBegin;
  (void)snprintf(nest, sizeof(nest), "%.*s", (int)(stem - guess->name - 1), guess->name + 1);
  (void)snprintf(spare, sizeof(spare), "spare%d_", ++spares);
  FILE *help = tmpfile();

  *exists = PETSC_TRUE; /* without the help, the option is left to the report of unused ones */
  if (!help) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
  PetscCall(KSPSetOptionsPrefix(ksp, spare));
  PetscCall(PetscOptionsCreate(&database));
  PetscCall(PetscOptionsSetValue(database, "-help", NULL));
  PetscCall(PetscOptionsPush(database));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  ReciteInto(help, ksp, stem);
  GuessFromHelp(help, spare, nest, guess);
  (void)fclose(help);
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&database));
  PetscCall(KSPDestroy(&ksp));
  *exists = (PetscBool)(guess->distance == 0 || (AppWordsMatch(reticent, stem) && guess->distance > 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

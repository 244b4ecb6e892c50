/* Catches options that would be ignored in silence: unknown names before any work, unread ones before the solve. */
#include <strings.h>

#include "app/options/table.h"

static const char often_meant[] = "-ksp_rtol -ksp_atol -ksp_max_it -ksp_view -ksp_monitor -ksp_monitor_true_residual "
                                  "-ksp_converged_reason -pc_mg_levels -pc_mg_type -mg_levels_ksp_type "
                                  "-mg_levels_ksp_max_it -mg_levels_pc_type -mg_coarse_pc_type -log_view -malloc_dump "
                                  "-memory_view -options_left -options_view";

static const char solver_patterns[] = "-ksp_* -pc_* -mg_* -sub_* -mat_* -redundant_* -telescope_*";
static const char grid_patterns[]   = "-da_* -dm_*";
/* PETSc may read these only during the solve, or has no object for them here, and reads those at the end of the run. */
static const char late_patterns[] =
    "-smooth_ksp_* -ksp_converged_reason -*_ksp_converged_reason -ksp_test_null_space "
    "-sub_* -*_sub_* -redundant_* -mg_*_redundant_* -telescope_* -mg_*_telescope_* -mat_* -mg_*_mat_* -matptap_* "
    "-matmatmult_* -vec_* -vecscatter_* -sf_* -viewer_* -draw_* -build_twosided -snes_* -ts_* -tao_*";
static const char final_patterns[] = "-help -options_left -options_view -objects_dump -malloc_dump -malloc_view "
                                     "-memory_view -log_view -log_view_* -get_total_flops -citations -mpidump -nox";

static const struct {
  int         scope;
  const char *text;
} advice[] = {{APP_FOR_FILE, "it goes with -input"},
              {APP_FOR_UNIFORM, "it goes with -flow uniform"},
              {APP_FOR_RANDOM, "it goes with -flow random"},
              {APP_FOR_FLOW_GRID, "it shapes the grid of -flow, unless -regrid_to gives one"},
              {APP_FOR_STUDY, "it goes with `solenoid study`"}};

PetscBool AppIsSolverOption(const char name[])
{
  return AppWordsMatch(solver_patterns, name);
}

static PetscBool IsBodyOption(const char name[])
{
  return AppWordsMatch("-body_*", name);
}

static AppGuess Guess(const char name[])
{
  AppGuess guess = AppGuessStart(name);

  for (size_t i = 0; i < AppOptionCount; i++) AppGuessAmong(&guess, "", AppOptions[i].names);
  AppGuessAmong(&guess, "", often_meant);
  return guess;
}

static PetscErrorCode Refuse(const AppArgument *argument, const char fault[], const AppGuess *guess,
                             const char remedy[])
{
  PetscFunctionBegin;
  PetscCheck(!guess->word[0], PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s option %s: did you mean %s?",
             argument->place, fault, argument->name, guess->word);
  SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s option %s: %s", argument->place, fault, argument->name, remedy);
}

PetscErrorCode AppArgumentIsUsed(const AppArgument *argument, PetscBool *used)
{
  return PetscOptionsUsed(NULL, argument->name + 1, used);
}

static int IsTruthValue(const char value[])
{
  char word[APP_LONGEST_WORD];

  for (const char *rest = "true false yes no on off 1 0"; (rest = AppWordsNext(rest, word));)
    if (!strcasecmp(word, value)) return 1;
  return 0;
}

static PetscErrorCode CheckValue(const AppOption *option, const AppArgument *argument)
{
  const char *value    = argument->value;
  const int   optional = option->value ? option->value[0] == '[' : !option->choices;
  const int   flag     = optional && (!option->value || !strcmp(option->value, "[false]"));

  PetscFunctionBegin;
  PetscCheck(optional || (value && value[0]), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s needs a value: see -help",
             argument->place, argument->name);
  PetscCheck(!flag || !value || IsTruthValue(value), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "%sstray word '%.200s' after %s, which takes no value", argument->place, value, argument->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether something may yet read a name that is not in the table. */
static int MayBeRead(const char name[], const AppGuess *guess)
{
  if (AppWordsMatch(grid_patterns, name)) return guess->distance > 1;
  return AppIsSolverOption(name) || IsBodyOption(name) || AppWordsMatch(late_patterns, name) ||
         AppWordsMatch(final_patterns, name);
}

PetscErrorCode AppArgumentsCheckNames(AppArguments *list)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < list->n; i++) {
    const AppArgument *argument = &list->item[i];
    const AppOption   *option   = AppOptionFind(argument->name);
    PetscBool          used;

    if (option) PetscCall(CheckValue(option, argument));
    PetscCall(AppArgumentIsUsed(argument, &used));
    if (option || used) continue;
    const AppGuess guess = Guess(argument->name);
    if (MayBeRead(argument->name, &guess)) continue;
    if (!AppArgumentIsInherited(argument)) PetscCall(Refuse(argument, "unknown", &guess, "see -help"));
    if (!guess.word[0]) AppArgumentsRemove(list, i--); /* it is meant for another program */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Advice(const char name[])
{
  const AppOption *option = AppOptionFind(name);

  if (!strcmp(name, "-sphere_radius")) return "it goes with -geometry lonlat";
  if (IsBodyOption(name)) return "a body needs a shape or a file, and a named one a place in -bodies";
  for (size_t i = 0; option && i < PETSC_STATIC_ARRAY_LENGTH(advice); i++)
    if (option->scope == advice[i].scope) return advice[i].text;
  return "it has no effect on this run";
}

/* A file serves many runs, and each may override a part of it and leave the rest idle. */
static int MayBeIdle(const AppArguments *list, const AppArgument *argument)
{
  const char        *name   = argument->name;
  const AppArgument *bodies = AppArgumentsFind(list, "-bodies");

  if (AppArgumentIsInherited(argument) || AppWordsMatch(grid_patterns, name)) return 1;
  if (AppWordsMatch(late_patterns, name) || AppWordsMatch(final_patterns, name)) return 1;
  return argument->place[0] && (AppOptionFind(name) || (IsBodyOption(name) && bodies && !bodies->place[0]));
}

PetscErrorCode AppArgumentsCheckUsed(const AppArguments *list, PetscBool uses_ksp)
{
  const AppArgument *bodies = AppArgumentsFind(list, "-bodies");

  PetscFunctionBegin;
  for (size_t i = 0; i < list->n; i++) {
    const AppArgument *argument = &list->item[i];
    PetscBool          used, exists = PETSC_TRUE;

    PetscCall(AppArgumentIsUsed(argument, &used));
    /* The projector reads -gaps on any run, but a built-in flow has none. */
    if (!strcmp(argument->name, "-gaps") && !AppArgumentsFind(list, "-input")) used = PETSC_FALSE;
    if (used || MayBeIdle(list, argument)) continue;
    AppGuess guess = Guess(argument->name);
    if (bodies && bodies->value && IsBodyOption(argument->name) && AppOptionFind(argument->name))
      (void)snprintf(guess.word, sizeof(guess.word), "-body_%.*s_%s", (int)strcspn(bodies->value, ", "), bodies->value,
                     argument->name + strlen("-body_"));
    if (!AppIsSolverOption(argument->name)) PetscCall(Refuse(argument, "unused", &guess, Advice(argument->name)));
    if (uses_ksp) PetscCall(AppSolverOptionExists(&guess, &exists));
    if (!exists) PetscCall(Refuse(argument, "unknown", &guess, "-help all lists what this solver reads"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsListUnused(const AppArguments *list, char names[], size_t size)
{
  int more = 0;

  PetscFunctionBegin;
  names[0] = 0;
  for (size_t i = 0; i < list->n; i++) {
    PetscBool used;

    PetscCall(AppArgumentIsUsed(&list->item[i], &used));
    if (used || AppWordsMatch(final_patterns, list->item[i].name)) continue;
    const size_t length = strlen(names);
    if (length && length + strlen(list->item[i].name) + sizeof(",  and 10000 more") > size) more++;
    else (void)snprintf(names + length, size - length, "%s%s", length ? ", " : "", list->item[i].name);
  }
  if (more) (void)snprintf(names + strlen(names), size - strlen(names), " and %d more", more);
  PetscFunctionReturn(PETSC_SUCCESS);
}

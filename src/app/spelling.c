/* Catches options that would be ignored in silence: unknown names before any work, unread ones before the solve. */
#include <fnmatch.h>
#include <strings.h>

#include "app/arguments.h"

enum { LONGEST_WORD = 64 };

/* Lists of words, each followed by a space. */
static const char valued[] =
    "-input -input_fields -input_coordinates -input_grid -axis_order -spacing -origin -frame -gaps -mask "
    "-valid -invalid "
    "-mask_threshold -mask_velocity -flow -flow_velocity -flow_seed -grid_size -domain -layout -regrid_size "
    "-regrid_layout -regrid_to -method -scheme -mean -margin -margin_cells -bc -bc_x -bc_y -bc_z -bc_xmin -bc_xmax "
    "-bc_ymin -bc_ymax -bc_zmin -bc_zmax -bc_xmin_velocity -bc_xmax_velocity -bc_ymin_velocity -bc_ymax_velocity "
    "-bc_zmin_velocity -bc_zmax_velocity -bodies -body_shape -body_file -body_center -body_radius -body_scale "
    "-body_angle -body_axis -body_velocity -body_spin -output -output_layout -summary -solvers -sizes -time_limit "
    "-histories -options_file -case -solver -surface -layer -layer_cells -body_offset -weight -weight_axes -source ";
static const char flags[] =
    "-mask_invert -domain_closed -least_squares -output_vorticity -output_divergence -output_extended -progress "
    "-output_potential -balance -warm_start ";
static const char often_meant[] = "-help -version -ksp_type -ksp_rtol -ksp_atol -ksp_max_it -ksp_view -ksp_monitor "
                                  "-ksp_monitor_true_residual -ksp_converged_reason -pc_type -pc_mg_levels -pc_mg_type "
                                  "-mg_levels_ksp_type -mg_levels_ksp_max_it -mg_levels_pc_type -mg_coarse_pc_type "
                                  "-log_view -malloc_dump -memory_view -options_left -options_view ";

static const char solver_patterns[] = "-ksp_* -pc_* -mg_* -sub_* -mat_* -redundant_* -telescope_* ";
/* PETSc may read these only during the solve, and those only at the end of the run. */
static const char late_patterns[] =
    "-ksp_converged_reason -*_ksp_converged_reason -ksp_test_null_space "
    "-sub_* -*_sub_* -redundant_* -mg_*_redundant_* -telescope_* -mg_*_telescope_* -mat_* -mg_*_mat_* -matptap_* "
    "-da_* -dm_* -matmatmult_* -vec_* -vecscatter_* -sf_* -viewer_* -draw_* -build_twosided ";
static const char final_patterns[] = "-help -options_left -options_view -objects_dump -malloc_dump -malloc_view "
                                     "-memory_view -log_view -log_view_* -get_total_flops -citations -mpidump -nox ";

/* Copies the next word of a list; returns the rest, or NULL at the end. */
static const char *NextWord(const char list[], char word[LONGEST_WORD])
{
  const int length = (int)strcspn(list, " ");

  (void)snprintf(word, LONGEST_WORD, "%.*s", length, list);
  return length ? list + length + 1 : NULL;
}

static PetscBool Matches(const char name[], const char patterns[])
{
  char pattern[LONGEST_WORD];

  while ((patterns = NextWord(patterns, pattern)))
    if (!fnmatch(pattern, name, 0)) return PETSC_TRUE;
  return PETSC_FALSE;
}

static int IsOurs(const char name[])
{
  return Matches(name, valued) || Matches(name, flags);
}

PetscBool AppIsSolverOption(const char name[])
{
  return Matches(name, solver_patterns);
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
static int Distance(const char a[], const char b[])
{
  const int m = (int)strnlen(a, LONGEST_WORD - 1), n = (int)strnlen(b, LONGEST_WORD - 1);
  int       d[LONGEST_WORD][LONGEST_WORD] = {{0}};

  for (int i = 0; i <= m; i++) {
    for (int j = 0; j <= n; j++) {
      d[i][j] = i + j;
      if (!i || !j) continue;
      d[i][j] = PetscMin(PetscMin(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = PetscMin(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[m][n];
}

/* The closest other name, if one is close; else an empty string. */
static void Nearest(const char name[], char nearest[LONGEST_WORD])
{
  const char *const lists[] = {valued, flags, often_meant};
  int               best    = 2 + (int)strlen(name) / 5;
  char              word[LONGEST_WORD];

  nearest[0] = 0;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(lists); i++) {
    for (const char *rest = lists[i]; (rest = NextWord(rest, word));) {
      const int abbreviates = strlen(name) > 3 && !strncmp(name, word, strlen(name));
      const int distance    = abbreviates ? 1 : Distance(name, word);

      if (!strcmp(name, word)) nearest[0] = 0, best = 0;
      if (distance >= best) continue;
      best = distance;
      memcpy(nearest, word, sizeof(word));
    }
  }
}

static PetscErrorCode Refuse(const AppArgument *argument, const char fault[], const char advice[])
{
  char nearest[LONGEST_WORD];

  PetscFunctionBegin;
  Nearest(argument->name, nearest);
  PetscCheck(!nearest[0], PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s option %s: did you mean %s?", argument->place,
             fault, argument->name, nearest);
  SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s option %s: %s", argument->place, fault, argument->name, advice);
}

PetscErrorCode AppArgumentIsUsed(const AppArgument *argument, PetscBool *used)
{
  return PetscOptionsUsed(NULL, argument->name + 1, used);
}

static int IsTruthValue(const char value[])
{
  char word[LONGEST_WORD];

  for (const char *rest = "true false yes no on off 1 0 "; (rest = NextWord(rest, word));)
    if (!strcasecmp(word, value)) return 1;
  return 0;
}

PetscErrorCode AppArgumentsCheckNames(const AppArguments *list)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < list->n; i++) {
    const AppArgument *argument = &list->item[i];
    const char        *name = argument->name, *value = argument->value;
    PetscBool          used;

    PetscCheck((value && value[0]) || !Matches(name, valued), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "%s%s needs a value: see -help", argument->place, name);
    PetscCheck(!value || !Matches(name, flags) || IsTruthValue(value), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "%sstray word '%.200s' after %s, which takes no value", argument->place, value, name);
    PetscCall(AppArgumentIsUsed(argument, &used));
    if (used || IsOurs(name) || AppIsSolverOption(name) || Matches(name, late_patterns)) continue;
    if (!Matches(name, "-body_* ") && !Matches(name, final_patterns))
      PetscCall(Refuse(argument, "unknown", "see -help"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Advice(const char name[])
{
  if (AppIsSolverOption(name)) return "this solver does not read it; -help all lists what it reads";
  if (Matches(name, "-body_* ")) return "a body needs a shape or a file, and a named one a place in -bodies";
  if (Matches(name, "-flow_velocity -flow_seed "))
    return "-flow_velocity goes with -flow uniform, -flow_seed with random";
  if (Matches(name, "-grid_size -domain* -layout ")) return "it shapes the grid of -flow, unless -regrid_to gives one";
  if (Matches(name, "-input_* -axis_order -frame -gaps -mask* ")) return "it goes with -input";
  if (Matches(name, "-solvers -sizes -time_limit -histories ")) return "it goes with `solenoid study`";
  return "it has no effect on this run";
}

static int IsTyped(const AppArguments *list, const char name[])
{
  const AppArgument *argument = AppArgumentsFind(list, name);

  return argument && !argument->place[0];
}

/* A file serves many runs, and each may override a part of it and leave the rest idle. */
static int MayBeIdle(const AppArguments *list, const AppArgument *argument)
{
  if (!argument->place[0]) return 0;
  if (AppIsSolverOption(argument->name)) return IsTyped(list, "-pc_type") || IsTyped(list, "-ksp_type");
  if (Matches(argument->name, "-body_* ") && IsTyped(list, "-bodies")) return 1;
  return IsOurs(argument->name);
}

PetscErrorCode AppArgumentsCheckUsed(const AppArguments *list, PetscBool uses_ksp)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < list->n; i++) {
    const AppArgument *argument = &list->item[i];
    const char        *name     = argument->name;
    PetscBool          used;

    PetscCall(AppArgumentIsUsed(argument, &used));
    if (used || Matches(name, late_patterns) || Matches(name, final_patterns) || MayBeIdle(list, argument)) continue;
    if (uses_ksp || !AppIsSolverOption(name)) PetscCall(Refuse(argument, "unused", Advice(name)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsListUnused(const AppArguments *list, char names[], size_t size)
{
  PetscFunctionBegin;
  names[0] = 0;
  for (size_t i = 0; i < list->n; i++) {
    PetscBool used;

    PetscCall(AppArgumentIsUsed(&list->item[i], &used));
    if (used || Matches(list->item[i].name, final_patterns)) continue;
    if (names[0]) PetscCall(PetscStrlcat(names, ", ", size));
    PetscCall(PetscStrlcat(names, list->item[i].name, size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

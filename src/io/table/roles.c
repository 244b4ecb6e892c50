/* Which columns hold the coordinates, the velocity, the mask, and the writer's verdict on each vector. */
#include <strings.h>

#include "io/table/table.h"

enum { LIST_LENGTH = 400 };

/* The coordinates, or the velocity components. */
typedef struct {
  PetscBool   coordinate;
  const char *noun, *option, *choice;
  SolColumn **columns;
} Group;

/* Lists as 1 "x", 2 "y" the columns of the given rank, or all without `ranks`. */
static const char *List(const SolTable *table, const int ranks[], int rank, char list[LIST_LENGTH])
{
  int length = 0;

  *list = '\0';
  for (int c = 0; c < table->n_columns; c++) {
    const char *comma = length ? ", " : "";

    if (ranks ? ranks[c] != rank : table->names && !*table->columns[c].name) continue;
    if (length > LIST_LENGTH - 2 * SOL_TABLE_NAME_LENGTH) return strncat(list, ", ...", 6);
    if (table->names)
      length +=
          snprintf(list + length, (size_t)(LIST_LENGTH - length), "%s%d \"%s\"", comma, c + 1, table->columns[c].name);
    else length += snprintf(list + length, (size_t)(LIST_LENGTH - length), "%s%d", comma, c + 1);
  }
  return list;
}

/* The one column of the highest positive rank, or NULL. A tie is an error. */
static PetscErrorCode Best(SolTable *table, const int ranks[], const char what[], const char option[], SolColumn **best)
{
  int  top = 0, ties = 0;
  char list[LIST_LENGTH];

  PetscFunctionBegin;
  *best = NULL;
  for (int c = 0; c < table->n_columns; c++) {
    if (ranks[c] < PetscMax(top, 1)) continue;
    ties  = ranks[c] == top ? ties + 1 : 0;
    top   = ranks[c];
    *best = &table->columns[c];
  }
  PetscCheck(!ties, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: %s could be any of the columns %s: choose with %s, by name or number", table->name, what,
             List(table, ranks, top, list), option);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 3 for the very name, 2 in another letter case, 1 for other spacing or without the unit, and otherwise 0. */
static int Likeness(const SolColumn *wanted, const SolColumn *column)
{
  if (!*wanted->key || strcmp(wanted->key, column->key) != 0) return 0;
  if (*wanted->unit && strcasecmp(wanted->unit, column->unit) != 0) return 0;
  return 1 + (strcasecmp(wanted->name, column->name) == 0) + (strcmp(wanted->name, column->name) == 0);
}

/* The column that an option means. A number comes before any name. */
static PetscErrorCode Find(SolTable *table, SolSpan word, const char option[], SolColumn **column)
{
  SolColumn wanted;
  int       ranks[SOL_TABLE_MAX_COLUMNS];
  char      list[LIST_LENGTH];
  double    number = 0;

  PetscFunctionBegin;
  SolColumnSetName(&wanted, word);
  if (!SolCellIsNumber(word, '.', &number)) number = 0;
  for (int c = 0; c < table->n_columns; c++)
    ranks[c] = number == c + 1 ? INT_MAX : Likeness(&wanted, &table->columns[c]);
  PetscCall(Best(table, ranks, wanted.name, option, column));
  PetscCheck(*column, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s has no column \"%s\" for %s: its columns are %s",
             table->name, wanted.name, option, List(table, NULL, 0, list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseByOption(SolTable *table, const Group *group)
{
  const char *at = group->choice;
  int         n  = 0;

  PetscFunctionBegin;
  for (; at && n < 3; n++) {
    PetscCall(Find(table, SolNextCell(&at, ','), group->option, &group->columns[n]));
    PetscCheck(!group->columns[n]->wanted, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s: %s gives column %td a second role", table->name, group->option,
               group->columns[n] - table->columns + 1);
    group->columns[n]->wanted = PETSC_TRUE;
  }
  PetscCheck(!at && n >= 2, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: for a table, %s takes two or three columns, joined by commas", table->name, group->option);
  if (!group->coordinate) table->in_plane = (PetscBool)(n == 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int StyleOf(const SolTable *table, const Group *group, int c, int axis)
{
  return table->columns[c].wanted ? 0 : SolKeyStyle(table->columns[c].key, group->coordinate, axis);
}

/* Whether another axis has a column named in the same style: beside Vx and Vy, a lone V is the speed. */
static PetscBool HasSibling(const SolTable *table, const Group *group, int style, int axis)
{
  for (int c = 0; c < table->n_columns && style; c++)
    if (StyleOf(table, group, c, (axis + 1) % 3) == style || StyleOf(table, group, c, (axis + 2) % 3) == style)
      return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Physical units come before pixels, and those before none: a bare x beside one with a unit is an index. */
static int UnitRank(const SolColumn *column)
{
  return !*column->unit ? 1 : SolAfterWord(column->unit, "px") || SolAfterWord(column->unit, "pix") ? 2 : 3;
}

static PetscErrorCode ChooseByName(SolTable *table, const Group *group)
{
  int       ranks[SOL_TABLE_MAX_COLUMNS], found = 0;
  PetscBool families = PETSC_FALSE;
  char      what[32], list[LIST_LENGTH];

  PetscFunctionBegin;
  for (int c = 0; c < 3 * table->n_columns; c++)
    if (HasSibling(table, group, StyleOf(table, group, c / 3, c % 3), c % 3)) families = PETSC_TRUE;
  for (int axis = 0; axis < 3; axis++) {
    for (int c = 0; c < table->n_columns; c++) {
      const int style = StyleOf(table, group, c, axis);

      ranks[c] = style && (!families || HasSibling(table, group, style, axis)) ? UnitRank(&table->columns[c]) : 0;
    }
    (void)snprintf(what, sizeof(what), "the %c %s", SolAxisName(axis), group->noun);
    PetscCall(Best(table, ranks, what, group->option, &group->columns[axis]));
    found += group->columns[axis] != NULL;
  }
  PetscCheck(found >= 2, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s, line %zu: cannot tell the %s columns among %s: choose them with %s, by name or number", table->name,
             SolTableLineNumber(table, table->names), group->noun, List(table, NULL, 0, list), group->option);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolColumn *WithKey(SolTable *table, const char key[])
{
  for (int c = 0; c < table->n_columns; c++)
    if (strcmp(table->columns[c].key, key) == 0) return &table->columns[c];
  return NULL;
}

static PetscErrorCode ChooseMask(SolTable *table)
{
  const char *choice = table->options->mask;
  SolColumn   own;

  PetscFunctionBegin;
  SolColumnSetName(&own, (SolSpan){SOL_TABLE_MASK, &SOL_TABLE_MASK[sizeof(SOL_TABLE_MASK) - 1]});
  if (!choice || (strcmp(choice, "mask") == 0 && WithKey(table, own.key))) table->mask = WithKey(table, own.key);
  else if (strcmp(choice, "none") != 0)
    PetscCall(Find(table, (SolSpan){choice, choice + strlen(choice)}, "-mask", &table->mask));
  if (table->mask) table->mask->wanted = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* "mask" and "status" mean many things, so they count only in the files of OpenPIV and of Dantec. */
static void ChooseFlags(SolTable *table)
{
  const SolColumn *x       = table->coordinates[0];
  const int        openpiv = WithKey(table, "flags") || WithKey(table, "s2n") || WithKey(table, "sig2noise");
  const int        dantec  = table->writer == SOL_WRITER_DANTEC || (x && strstr(x->name, ")["));
  const struct {
    const char *key;
    SolReject   reject;
  } rules[] = {{"chc", SOL_REJECT_NONPOSITIVE},
               {"isvalid", SOL_REJECT_NONPOSITIVE},
               {"valid", SOL_REJECT_NONPOSITIVE},
               {"vectortype", SOL_REJECT_NONPOSITIVE},
               {"isnan", SOL_REJECT_NONZERO},
               {"flags", SOL_REJECT_NONZERO},
               {"flag", SOL_REJECT_NONE},
               {"mask", openpiv ? SOL_REJECT_NONZERO : SOL_REJECT_NONE},
               {"status", dantec ? SOL_REJECT_STATUS : SOL_REJECT_NONE}};

  for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(rules); r++) {
    SolColumn *column = WithKey(table, rules[r].key);

    if (!column || column->wanted) continue;
    column->reject = rules[r].reject;
    column->wanted = (PetscBool)(column->reject != SOL_REJECT_NONE);
    if (!column->wanted)
      SolProvenanceNote(table->provenance, "column \"%s\" is not used, since its meaning depends on the writer",
                        column->name);
  }
}

/* Without names, every column that SolTableGuessColumns() may need: the leading ones that hold numbers. */
static void WantLeadingColumns(SolTable *table)
{
  const char *at   = table->body;
  ptrdiff_t   last = 5;
  double      value;

  if (table->coordinates[0] && table->components[0]) return;
  for (int axis = 0; axis < 3; axis++)
    if (table->coordinates[axis]) last = PetscMax(last, table->coordinates[axis] - table->columns + 3);
  for (int c = 0; at && c <= last && c < table->n_columns; c++) {
    const SolSpan cell    = SolNextCell(&at, table->dialect.separator);
    const int     numeric = SolCellIsNumber(cell, table->dialect.decimal, &value) || SolCellIsMissing(cell);

    if (c >= 4 && (c >= table->n_required || !numeric)) break;
    table->columns[c].wanted = PETSC_TRUE;
  }
}

PetscErrorCode SolTableChooseColumns(SolTable *table)
{
  const Group groups[] = {
      {PETSC_TRUE, "coordinate", "-input_coordinates", table->options->coordinates, table->coordinates},
      {PETSC_FALSE, "velocity", "-input_fields", table->options->fields, table->components}};

  PetscFunctionBegin;
  for (int g = 0; g < 2; g++)
    if (groups[g].choice) PetscCall(ChooseByOption(table, &groups[g]));
  for (int g = 0; g < 2; g++)
    if (!groups[g].choice && table->names) PetscCall(ChooseByName(table, &groups[g]));
  for (int axis = 0; axis < 3; axis++)
    for (int g = 0; g < 2; g++)
      if (groups[g].columns[axis]) groups[g].columns[axis]->wanted = PETSC_TRUE;
  /* Told that z is the second axis, we must not take v for the velocity along it. */
  PetscCheck(!groups[0].choice || groups[1].choice || table->coordinates[2] ||
                 !(SolKeyStyle(table->coordinates[0]->key, PETSC_TRUE, 2) ||
                   SolKeyStyle(table->coordinates[1]->key, PETSC_TRUE, 2)),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: with -input_coordinates %s, name the components along them with -input_fields", table->name,
             groups[0].choice);
  PetscCall(ChooseMask(table));
  if (table->names) ChooseFlags(table);
  else WantLeadingColumns(table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

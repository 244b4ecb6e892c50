/* Which columns hold the coordinates, the velocity, the mask, and further values. */
#include "io/table/table.h"

/* The coordinates, or the velocity components. */
typedef struct {
  PetscBool        coordinate;
  const char      *noun, *option, *choice;
  SolTableColumn **columns;
} Group;

static PetscErrorCode ChooseByOption(SolTable *table, const Group *group)
{
  const char *at = group->choice;
  int         n  = 0;

  PetscFunctionBegin;
  for (; at && n < 3; n++) {
    const SolTextSpan word = SolNextCell(&at, ',');
    double            number;

    PetscCall(SolTableFindColumn(table, word, group->option, &group->columns[n]));
    /* A number, or a name with its time, means that very column and no series. */
    if (!group->coordinate &&
        (SolCellIsNumber(word, '.', &number) || memchr(word.first, '@', (size_t)(word.end - word.first))))
      table->provenance->frames = 1;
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
  return table->columns[c].wanted || table->columns[c].other_frame
             ? 0
             : SolKeyStyle(table->columns[c].key, group->coordinate, axis);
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
static int UnitRank(const SolTableColumn *column)
{
  return !*column->unit ? 1 : SolAfterWord(column->unit, "px") || SolAfterWord(column->unit, "pix") ? 2 : 3;
}

/* Where no name is a velocity's, the table's only vector is the field. */
static PetscErrorCode ChooseByStem(SolTable *table, int *found)
{
  const char *keys[SOL_TABLE_MAX_COLUMNS];
  int         first[3], members[SOL_TABLE_MAX_COLUMNS];
  char        list[SOL_TABLE_LIST_LENGTH];

  PetscFunctionBegin;
  for (int c = 0; c < table->n_columns; c++) {
    const SolTableColumn *column = &table->columns[c];

    keys[c] = column->wanted || column->other_frame ? "" : column->key;
  }
  const int vectors = SolFindVectors(table->n_columns, keys, first, members);

  PetscCheck(vectors <= 1, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: the columns %s hold %d vectors: choose one with -input_fields, by name or number", table->name,
             SolTableList(table, members, 1, list), vectors);
  if (!vectors) PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 3; axis++) table->components[axis] = first[axis] < 0 ? NULL : &table->columns[first[axis]];
  *found = 2;
  SolProvenanceNote(table->provenance, "the vector in columns %s is taken as the velocity",
                    SolTableList(table, members, 1, list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseByName(SolTable *table, const Group *group)
{
  int       ranks[SOL_TABLE_MAX_COLUMNS], found = 0;
  PetscBool families = PETSC_FALSE;
  char      what[32], list[SOL_TABLE_LIST_LENGTH];

  PetscFunctionBegin;
  for (int c = 0; c < 3 * table->n_columns; c++)
    if (HasSibling(table, group, StyleOf(table, group, c / 3, c % 3), c % 3)) families = PETSC_TRUE;
  for (int axis = 0; axis < 3; axis++) {
    for (int c = 0; c < table->n_columns; c++) {
      const int style = StyleOf(table, group, c, axis);

      ranks[c] = style && (!families || HasSibling(table, group, style, axis)) ? UnitRank(&table->columns[c]) : 0;
    }
    (void)snprintf(what, sizeof(what), "the %c %s", SolAxisName(axis), group->noun);
    PetscCall(SolTableBest(table, ranks, what, group->option, &group->columns[axis]));
    found += group->columns[axis] != NULL;
  }
  if (found < 2)
    PetscCall((group->coordinate ? SolTableChooseCurvedCoordinates : SolTableChooseCurvedComponents)(table, &found));
  /* Velocity1 and Velocity2 count from one. */
  const int shifted = !group->columns[0] && group->columns[1] && strchr(group->columns[1]->key, '1');
  if (!group->coordinate && (found < 2 || shifted)) PetscCall(ChooseByStem(table, &found));
  PetscCheck(found >= 2, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s, line %zu: cannot tell the %s columns among %s: choose them with %s, by name or number", table->name,
             SolTableLineNumber(table, table->names), group->noun, SolTableList(table, NULL, 0, list), group->option);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseMask(SolTable *table)
{
  const char    *choice = table->options->mask;
  SolTableColumn own;

  PetscFunctionBegin;
  SolTableColumnSetName(&own, (SolTextSpan){SOL_TABLE_MASK, &SOL_TABLE_MASK[sizeof(SOL_TABLE_MASK) - 1]});
  if (!choice || (strcmp(choice, "mask") == 0 && SolTableWithKey(table, own.key)))
    table->mask = SolTableWithKey(table, own.key);
  else if (strcmp(choice, "none") != 0)
    PetscCall(SolTableFindColumn(table, (SolTextSpan){choice, choice + strlen(choice)}, "-mask", &table->mask));
  if (table->mask) table->mask->wanted = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseExtras(SolTable *table)
{
  const char *const options[] = {"-weight", "-anelastic", "-source"};
  const char *const names[]   = {table->options->weight, table->options->anelastic, table->options->source};

  PetscFunctionBegin;
  for (int e = 0; e < SOL_TABLE_EXTRAS; e++) {
    if (!names[e]) continue;
    PetscCall(SolTableFindColumn(table, (SolTextSpan){names[e], names[e] + strlen(names[e])}, options[e],
                                 &table->extra_columns[e]));
    table->extra_columns[e]->wanted = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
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
    const SolTextSpan cell    = SolNextCell(&at, table->dialect.separator);
    const int         numeric = SolCellIsNumber(cell, table->dialect.decimal, &value) || SolCellIsMissing(cell);

    if (c >= 4 && (c >= table->n_required || !numeric)) break;
    table->columns[c].wanted = PETSC_TRUE;
  }
}

static int HasRadius(const SolTable *table)
{
  return SolCoordinateKindOf(table->coordinates[0]->key, "") == SOL_RADIUS ||
         SolCoordinateKindOf(table->coordinates[1]->key, "") == SOL_RADIUS;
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
  PetscCheck(!groups[0].choice || groups[1].choice || table->coordinates[2] || HasRadius(table) ||
                 !(SolKeyStyle(table->coordinates[0]->key, PETSC_TRUE, 2) ||
                   SolKeyStyle(table->coordinates[1]->key, PETSC_TRUE, 2)),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: with -input_coordinates %s, name the components along them with -input_fields", table->name,
             groups[0].choice);
  PetscCall(ChooseMask(table));
  PetscCall(ChooseExtras(table));
  PetscCall(SolTableChooseFlags(table));
  if (!table->names) WantLeadingColumns(table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

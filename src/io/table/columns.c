/* Finds a column by what the user calls it, and names columns in messages. */
#include <strings.h>

#include "io/table/table.h"

static const PetscReal SINGLE_PRECISION = 1e-6;

const char *SolTableLabel(const SolTable *table, const SolTableColumn *column, char label[SOL_NAME_LENGTH])
{
  if (*column->name) return column->name;
  (void)snprintf(label, SOL_NAME_LENGTH, "%td", column - table->columns + 1);
  return label;
}

const char *SolTableList(const SolTable *table, const int ranks[], int rank, char list[SOL_TABLE_LIST_LENGTH])
{
  int length = 0;

  *list = '\0';
  for (int c = 0; c < table->n_columns; c++) {
    const char *comma = length ? ", " : "";

    if (ranks ? ranks[c] != rank : table->names && !*table->columns[c].name) continue;
    if (length > SOL_TABLE_LIST_LENGTH - 2 * SOL_NAME_LENGTH) return strncat(list, ", ...", 6);
    if (table->names)
      length += snprintf(list + length, (size_t)(SOL_TABLE_LIST_LENGTH - length), "%s%d \"%s\"", comma, c + 1,
                         table->columns[c].name);
    else length += snprintf(list + length, (size_t)(SOL_TABLE_LIST_LENGTH - length), "%s%d", comma, c + 1);
  }
  return list;
}

/* Fluent writes the coordinates first, and again if they are among the chosen quantities. */
static PetscBool AreTwins(const SolTableColumn *a, const SolTableColumn *b)
{
  for (int axis = 0; axis < 3; axis++)
    if (SolKeyStyle(a->key, PETSC_TRUE, axis)) return (PetscBool)(strcmp(a->name, b->name) == 0);
  return PETSC_FALSE;
}

PetscErrorCode SolTableBest(SolTable *table, const int ranks[], const char what[], const char option[],
                            SolTableColumn **best)
{
  int  top = 0, ties = 0;
  char list[SOL_TABLE_LIST_LENGTH];

  PetscFunctionBegin;
  *best = NULL;
  for (int c = 0; c < table->n_columns; c++) {
    if (ranks[c] < PetscMax(top, 1)) continue;
    if (ranks[c] == top && AreTwins(*best, &table->columns[c])) {
      table->columns[c].twin   = *best;
      table->columns[c].wanted = PETSC_TRUE;
      continue;
    }
    ties  = ranks[c] == top ? ties + 1 : 0;
    top   = ranks[c];
    *best = &table->columns[c];
  }
  PetscCheck(!ties, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: %s could be any of the columns %s: choose with %s, by name or number", table->name, what,
             SolTableList(table, ranks, top, list), option);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 3 for the very name, 2 in another letter case, 1 for other spacing or without the unit, and otherwise 0. */
static int Likeness(const SolTableColumn *wanted, const SolTableColumn *column)
{
  if (!*wanted->key || strcmp(wanted->key, column->key) != 0) return 0;
  if (*wanted->when ? strcmp(wanted->when, column->when) != 0 : column->other_frame) return 0;
  if (*wanted->unit && strcasecmp(wanted->unit, column->unit) != 0) return 0;
  return 1 + (strcasecmp(wanted->name, column->name) == 0) + (strcmp(wanted->name, column->name) == 0);
}

PetscErrorCode SolTableFindColumn(SolTable *table, SolTextSpan word, const char option[], SolTableColumn **column)
{
  SolTableColumn wanted;
  int            ranks[SOL_TABLE_MAX_COLUMNS];
  char           list[SOL_TABLE_LIST_LENGTH];
  double         number = 0;

  PetscFunctionBegin;
  SolTableColumnSetName(&wanted, word);
  if (!SolCellIsNumber(word, '.', &number)) number = 0;
  for (int c = 0; c < table->n_columns; c++)
    ranks[c] = number == c + 1 ? INT_MAX : Likeness(&wanted, &table->columns[c]);
  PetscCall(SolTableBest(table, ranks, wanted.name, option, column));
  PetscCheck(*column, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s has no column \"%s\" for %s: its columns are %s",
             table->name, wanted.name, option, SolTableList(table, NULL, 0, list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SolTableColumn *SolTableWithKey(SolTable *table, const char key[])
{
  for (int c = 0; c < table->n_columns; c++)
    if (!table->columns[c].other_frame && strcmp(table->columns[c].key, key) == 0) return &table->columns[c];
  return NULL;
}

PetscBool SolTableIsField(const SolTable *table, const SolTableColumn *column)
{
  for (int axis = 0; axis < 3; axis++)
    if (column == table->coordinates[axis] || column == table->components[axis]) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode SolTableCheckTwins(const SolTable *table)
{
  PetscFunctionBegin;
  for (const SolTableColumn *copy = table->columns; copy < table->columns + table->n_columns; copy++) {
    PetscReal size = 0;

    for (PetscInt row = 0; copy->twin && row < table->n_rows; row++) size = fmax(size, fabs(copy->values[row]));
    for (PetscInt row = 0; copy->twin && row < table->n_rows; row++)
      SolTableCheck(!(fabs(copy->values[row] - copy->twin->values[row]) > SINGLE_PRECISION * size), table,
                    table->rows[row],
                    "columns %td and %td are both \"%s\", but differ: choose with -input_coordinates, by number",
                    copy->twin - table->columns + 1, copy - table->columns + 1, copy->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

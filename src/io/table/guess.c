/* The roles of columns without names. Positions come first and the velocity next; the values must show how
   many there are of each, and whether flags follow. Whatever is assumed is noted, and doubt is an error. */
#include "io/table/table.h"

#define CHOOSE "name the columns in a first line, or choose them with -input_coordinates and -input_fields"

static PetscBool IsRead(const SolTable *table, ptrdiff_t c)
{
  return (PetscBool)(c < table->n_columns && table->columns[c].values);
}

static PetscBool IsFree(const SolTable *table, ptrdiff_t c)
{
  const SolTableColumn *column = &table->columns[PetscMin(c, SOL_TABLE_MAX_COLUMNS - 1)];

  for (int e = 0; e < SOL_TABLE_EXTRAS; e++)
    if (column == table->extra_columns[e]) return PETSC_FALSE;
  return (PetscBool)(IsRead(table, c) && !SolTableIsField(table, column) && column != table->mask &&
                     column->rule.reject == SOL_REJECT_NONE);
}

/* How many grid lines a column would make; infinity if it cannot be a coordinate. */
static PetscErrorCode CountLines(const SolTable *table, int c, double *count)
{
  SolGridLines lines;

  PetscFunctionBegin;
  *count = INFINITY;
  if (!IsFree(table, c)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt row = 0; row < table->n_rows; row++)
    if (!isfinite(table->columns[c].values[row])) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolGridLinesCreate(table->n_rows, table->columns[c].values, &lines));
  if (lines.n > table->n_rows / 2 || c < 2) SolGridLinesMerge(&lines);
  *count = (double)lines.n;
  PetscCall(SolGridLinesDestroy(&lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Flags are small integers, from Insight's -9 to PIVlab's 3. */
static PetscBool HoldsFlags(const SolTable *table, ptrdiff_t c)
{
  if (!IsFree(table, c)) return PETSC_FALSE;
  for (PetscInt row = 0; row < table->n_rows; row++) {
    const PetscReal value = table->columns[c].values[row];

    if (!(value >= -9 && value <= 3) || value != (int)value) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* The third column is z if the first two repeat, or if it is constant and three more follow. */
static PetscErrorCode CountCoordinates(const SolTable *table, int *dim)
{
  const double rows = (double)table->n_rows;
  double       n[4] = {0};

  PetscFunctionBegin;
  *dim = 2;
  if (!IsRead(table, 4) || !IsFree(table, 2)) PetscFunctionReturn(PETSC_SUCCESS);
  for (int c = 0; c < 3; c++) PetscCall(CountLines(table, c, &n[c]));
  if (rows >= 1.5 * n[0] * n[1] && rows >= 2 * n[2]) *dim = 3;
  else if (n[2] == 1 && table->writer != SOL_WRITER_PIVLAB) {
    PetscCheck(
        table->components[0] || table->writer == SOL_WRITER_DAVIS_TEXT || (IsFree(table, 5) && !HoldsFlags(table, 4)),
        PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: the constant third column could be z or u: " CHOOSE, table->name);
    *dim = 3;
  } else if (n[2] == n[0] && IsRead(table, 5)) {
    PetscCall(CountLines(table, 3, &n[3]));
    PetscCheck(n[3] != n[1] || HoldsFlags(table, 4), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s: the coordinates could be columns 1,2 or 3,4: " CHOOSE, table->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writers disagree on whether 1 is good or bad, so the value that a clear majority of vectors has means good. */
static PetscErrorCode GuessFlags(SolTable *table, ptrdiff_t c)
{
  SolTableColumn *column = &table->columns[c];
  double          finite = 0, positive = 0, zero = 0;

  PetscFunctionBegin;
  for (PetscInt row = 0; row < table->n_rows; row++) {
    if (!isfinite(table->components[0]->values[row])) continue;
    finite++;
    positive += column->values[row] > 0;
    zero += column->values[row] == 0;
  }
  if (table->writer == SOL_WRITER_PIVLAB || positive >= 0.75 * finite) column->rule.reject = SOL_REJECT_NONPOSITIVE;
  else if (zero >= 0.75 * finite) column->rule.reject = SOL_REJECT_NONZERO;
  PetscCheck(
      column->rule.reject != SOL_REJECT_NONE, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "%s: column %td looks like flags, but 1 could mean valid or rejected: choose with -valid or -invalid, name it "
      "isValid or isNaN in a first line, or ignore it with -input_fields",
      table->name, c + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* JPIV prints every number like +1.2345E+00. */
static PetscBool IsPrintedByJpiv(const SolTable *table)
{
  for (const char *at = table->body; at;) {
    const SolTextSpan cell = SolNextCell(&at, table->dialect.separator);

    if (cell.end - cell.first != 11 || !strchr("+-", *cell.first) || cell.first[7] != 'E') return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* A last column may rate each vector, as JPIV's does by the height of its correlation peak, with -1 for none.
   A third component or a pressure that is ever negative takes other negative values too. */
static void GuessRating(const SolTable *table, SolTableColumn *column)
{
  PetscInt positive = 0, zero = 0, minus_one = 0;

  for (PetscInt row = 0; row < table->n_rows; row++) {
    positive += column->values[row] > 0;
    zero += column->values[row] == 0;
    minus_one += column->values[row] == -1;
  }
  const int jpiv = IsPrintedByJpiv(table), marked = positive + zero + minus_one == table->n_rows;
  const int mostly = (double)positive >= 0.75 * (double)table->n_rows;

  if ((jpiv && (marked || mostly)) || (marked && mostly && minus_one)) column->rule.reject = SOL_REJECT_NONPOSITIVE;
  else column->suspect = (PetscBool)(jpiv || (marked && positive && positive < table->n_rows));
}

static PetscErrorCode GuessComponents(SolTable *table)
{
  const int dim   = table->coordinates[2] ? 3 : 2;
  ptrdiff_t first = 0;

  PetscFunctionBegin;
  for (int axis = 0; axis < dim; axis++) first = PetscMax(first, table->coordinates[axis] - table->columns + 1);
  PetscCheck(IsFree(table, first) && IsFree(table, first + 1), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s has %d columns, too few for a velocity after %d coordinates: " CHOOSE, table->name, table->n_required,
             dim);
  const int stereo =
      table->writer == SOL_WRITER_DAVIS_TEXT || (table->writer == SOL_WRITER_PIVLAB && HoldsFlags(table, first + 3));
  const int count = IsFree(table, first + 2) && (dim == 3 || (stereo && !HoldsFlags(table, first + 2))) ? 3 : 2;

  for (int axis = 0; axis < count; axis++) table->components[axis] = &table->columns[first + axis];
  /* Beyond a type column, PIVlab writes derived quantities; OpenPIV writes up to two kinds of flags. */
  const int guessing = dim == 2 && !table->options->valid && !table->options->invalid;
  for (ptrdiff_t c = first + count; guessing && c < first + 4; c++)
    if (HoldsFlags(table, c) && (c == first + count || table->n_required == c + 1)) PetscCall(GuessFlags(table, c));
  if (guessing && table->n_required == first + 3 && IsFree(table, first + 2) && !HoldsFlags(table, first + 2))
    GuessRating(table, &table->columns[first + 2]);
  if (table->writer != SOL_WRITER_DAVIS_TEXT)
    SolProvenanceNote(table->provenance, "the columns have no names: %td to %td of %d are taken as the velocity",
                      first + 1, first + count, table->n_required);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableGuessColumns(SolTable *table)
{
  int dim = 0;

  PetscFunctionBegin;
  if (!table->coordinates[0]) PetscCall(CountCoordinates(table, &dim));
  for (int axis = 0; axis < dim; axis++) {
    PetscCheck(IsFree(table, axis), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s: column %d cannot be a coordinate: " CHOOSE, table->name, axis + 1);
    table->coordinates[axis] = &table->columns[axis];
  }
  if (!table->components[0]) PetscCall(GuessComponents(table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

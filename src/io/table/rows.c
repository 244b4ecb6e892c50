/* Reads the wanted cells of each row, and refuses a row that is damaged or cut off. */
#include "io/table/table.h"

enum { SHOWN = 40, FORMAT_ROWS = 200 };

PetscErrorCode SolTableReserveRows(SolTable *table, size_t rows)
{
  PetscFunctionBegin;
  table->capacity = (PetscInt)PetscMin(rows, PETSC_MAX_INT);
  PetscCall(PetscMalloc1(rows, &table->rows));
  SolAdviseLarge(table->rows, rows * sizeof(*table->rows));
  for (SolTableColumn *column = table->columns; column < table->columns + table->n_columns; column++) {
    if (!column->wanted) continue;
    PetscCall(PetscMalloc1(rows, &column->values));
    SolAdviseLarge(column->values, rows * sizeof(*column->values));
    if (table->keep_cells) PetscCall(PetscCalloc1(rows, &column->cells));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Flags and masks may be written as words: truth values, or Dantec's names for the bits of its status. */
static PetscBool IsFlagWord(const SolTable *table, const SolTableColumn *column, SolTextSpan cell, PetscReal *value)
{
  static const struct {
    const char *word;
    PetscBool   status;
    PetscReal   value;
  } words[] = {{"false", PETSC_FALSE, 0},   {"true", PETSC_FALSE, 1},   {"valid", PETSC_TRUE, 0},
               {"rejected", PETSC_TRUE, 1}, {"outside", PETSC_TRUE, 4}, {"substituted", PETSC_TRUE, 16}};

  if (column != table->mask && column->rule.reject == SOL_REJECT_NONE) return PETSC_FALSE;
  for (size_t w = 0; w < PETSC_STATIC_ARRAY_LENGTH(words); w++) {
    if (words[w].status != (column->rule.reject == SOL_REJECT_STATUS) ||
        SolAfterWord(cell.first, words[w].word) != cell.end)
      continue;
    *value = words[w].value;
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode SolTableReadCell(const SolTable *table, const SolTableColumn *column, SolTextSpan cell, PetscReal *value)
{
  char shown[SHOWN];

  PetscFunctionBegin;
  if (SolCellIsNumber(cell, table->dialect.decimal, value) || IsFlagWord(table, column, cell, value))
    PetscFunctionReturn(PETSC_SUCCESS);
  *value = NAN;
  SolTableCheck(!SolCellIsGrouped(cell, table->dialect.decimal), table, cell.first,
                "\"%s\" in column %td is not a number here: it has a thousands separator, or another decimal mark than "
                "the other rows; write numbers like -1234%c5",
                SolTextSpanToString(cell, shown, sizeof(shown)), column - table->columns + 1, table->dialect.decimal);
  SolTableCheck(SolCellIsMissing(cell), table, cell.first,
                "\"%s\" in column %td is not a number: write numbers like -1234%c5, without thousands separators, and "
                "nan for a gap",
                SolTextSpanToString(cell, shown, sizeof(shown)), column - table->columns + 1, table->dialect.decimal);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolTableWatchCell(const SolTable *table, SolTableColumn *column, SolTextSpan cell)
{
  double value = NAN;

  if (SolAfterWord(cell.first, "true") == cell.end || SolAfterWord(cell.first, "false") == cell.end)
    value = cell.end - cell.first == 4;
  else if (!SolCellIsNumber(cell, table->dialect.decimal, &value)) value = NAN;
  column->seen |= SolFlagSeen(value);
}

/* The common case, in one pass: a bare number that fills its cell. Moves *at like SolNextCell(). */
static inline PetscBool ReadBareNumber(const char **at, char separator, char decimal, PetscReal *value)
{
  const char *end = SolTextNumber(SolSkipBlanks(*at, separator), decimal, value);

  if (!end) return PETSC_FALSE;
  const char *next = SolSkipBlanks(end, separator);

  if (separator == ' ' ? next == end && !SolAtLineEnd(next) : *next != separator && !SolAtLineEnd(next))
    return PETSC_FALSE;
  *at = SolAtLineEnd(next) ? NULL : next + (separator != ' ');
  return PETSC_TRUE;
}

static PetscErrorCode RefuseLength(const SolTable *table, const char line[])
{
  const int cells = SolCountCells(line, table->dialect).cells, last = !*SolNextLine(line);

  PetscFunctionBegin;
  SolTableCheck(
      PETSC_FALSE, table, line, "the row has %d cell%s, but %s %d%s", cells, cells == 1 ? "" : "s",
      table->names ? "the header names" : "other rows have", table->n_required,
      cells > table->n_required
          ? ": if a number holds the separator, as a decimal mark or a thousands separator, quote it or use another"
      : last ? ": the file is cut off"
             : ": write nan for a missing value");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRow(SolTable *table, const char line[])
{
  const char separator = table->dialect.separator;
  /* Between commas, a decimal comma can only be inside quotes. No text holds the stand-in. */
  const char  decimal = (char)(table->dialect.decimal == separator ? '\1' : table->dialect.decimal);
  const char *at      = line;
  int         c       = 0;

  PetscFunctionBegin;
  SolTableCheck(table->n_rows < table->capacity, table, line,
                "more rows than the %" PetscInt_FMT " that a file of this size can hold", table->capacity);
  for (; at && c < table->n_columns; c++) {
    SolTableColumn *column = &table->columns[c];
    PetscReal      *value  = column->values ? &column->values[table->n_rows] : NULL;

    if (value && !column->cells && ReadBareNumber(&at, separator, decimal, value)) continue;
    const SolTextSpan cell = SolNextCell(&at, separator);
    if (column->cells) column->cells[table->n_rows] = (SolCell){cell, 0};
    if (!value && column->seen < SOL_SEEN_OTHER) SolTableWatchCell(table, column, cell);
    if (value && (at || c + 1 >= table->n_required)) PetscCall(SolTableReadCell(table, column, cell, value));
  }
  if (c < table->n_required || (at && SolCountCells(at, table->dialect).filled)) PetscCall(RefuseLength(table, line));
  for (SolTableColumn *column = table->columns + c; column < table->columns + table->n_columns; column++) {
    if (column->values) column->values[table->n_rows] = NAN;
    if (column->cells) column->cells[table->n_rows] = (SolCell){{NULL, NULL}, 0};
  }
  table->rows[table->n_rows++] = line;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the last row ends. Prose may follow: a closing remark, or the fence of a code block. */
static const char *FindFooter(const SolTable *table, SolTextSpan lines)
{
  while (lines.end > lines.first) {
    const char *line = lines.end - 1;

    while (line > lines.first && line[-1] != '\n') line--;
    const char first = line[strspn(line, " \t\"")];
    if (!SolIsBlankOrComment(line) &&
        (strchr("+-.0123456789", first) || SolCountCells(line, table->dialect).numbers > 1))
      break;
    lines.end = line;
  }
  return lines.end;
}

/* What follows the decimal mark in the last cell of a row. */
static SolTextSpan Fraction(const SolTable *table, const char *at)
{
  SolTextSpan cell = {at, at};

  while (at) cell = SolNextCell(&at, table->dialect.separator);
  while (cell.first < cell.end && *cell.first != table->dialect.decimal) cell.first++;
  return cell;
}

/* A file without a final line end may stop inside its last number. That shows if the column has a fixed
   format: equally many digits in each row, trailing zeros included. */
static PetscErrorCode CheckLastNumber(const SolTable *table)
{
  const PetscInt   last   = table->n_rows - 1;
  const PetscReal *values = table->columns[table->n_required - 1].values;
  ptrdiff_t        usual  = 0;
  PetscBool        zeros  = PETSC_FALSE;

  PetscFunctionBegin;
  if (!values || isnan(values[last])) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt row = PetscMax(last - FORMAT_ROWS, 0); row < last; row++) {
    const SolTextSpan fraction = Fraction(table, table->rows[row]);
    const ptrdiff_t   length   = fraction.end - fraction.first;

    if (!isfinite(values[row])) continue;
    if (length < 3 || (usual && length != usual)) PetscFunctionReturn(PETSC_SUCCESS);
    usual = length;
    if (fraction.first[strspn(fraction.first + 1, "0123456789")] == '0') zeros = PETSC_TRUE;
  }
  const SolTextSpan fraction = Fraction(table, table->rows[last]);
  SolTableCheck(!zeros || fraction.end - fraction.first >= usual, table, table->rows[last],
                "the last number is shorter than those above it, so the file is cut off: %s",
                "if it is whole, end the line");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableReadRows(SolTable *table, SolTextSpan lines)
{
  PetscFunctionBegin;
  lines.end = FindFooter(table, lines);
  for (const char *line = lines.first; line < lines.end; line = SolNextLine(line)) {
    const char first = *SolSkipBlanks(line, ' ');

    if (first == '-' || (first >= '0' && first <= '9') || !SolIsBlankOrComment(line)) PetscCall(ReadRow(table, line));
  }
  if (table->n_rows && !*lines.end && !strchr(table->rows[table->n_rows - 1], '\n')) PetscCall(CheckLastNumber(table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds where the rows of a table start, and which separator and decimal mark make the most numbers of them. */
#include "io/table/table.h"

enum { RUN = 3, SAMPLES = 128, FIELD_COLUMNS = 4 /* x, y, u and v */ };

/* Of two that read the rows equally well, the earlier one wins. */
static const SolDialect dialects[] = {{',', '.'}, {';', '.'},  {'\t', '.'}, {'|', '.'}, {' ', '.'},
                                      {';', ','}, {'\t', ','}, {'|', ','},  {' ', ','}, {',', ','}};
enum { DIALECTS = PETSC_STATIC_ARRAY_LENGTH(dialects) };

static const char *SkipIdle(const char line[])
{
  while (*line && SolIsBlankOrComment(line)) line = SolNextLine(line);
  return line;
}

/* Split at blanks, prose can hold a few numbers too, so there they must be the majority. */
static PetscBool IsRow(SolCellCounts counts, SolDialect dialect)
{
  const int values = counts.numbers + counts.missing;

  return (PetscBool)(counts.numbers >= 2 && values >= 3 && (dialect.separator != ' ' || values >= counts.words));
}

static PetscBool StartsRun(const char line[], SolDialect dialect)
{
  for (int row = 0; row < RUN && *line; row++, line = SkipIdle(SolNextLine(line)))
    if (!IsRow(SolCountCells(line, dialect), dialect)) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscErrorCode SolTableFindBody(SolTable *table)
{
  int header = 0;

  PetscFunctionBegin;
  for (const char *line = table->text.first; *line; line = SolNextLine(line)) {
    if (SolAtLineEnd(SolSkipBlanks(line, ' '))) continue;
    for (int d = 0; d < DIALECTS && !SolIsBlankOrComment(line); d++) {
      if (!StartsRun(line, dialects[d])) continue;
      table->body = line;
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    SolTableCheck(header++ < SOL_TABLE_MAX_HEADER, table, line,
                  "no rows of positions and velocities yet, and the limit for a table's header is %d lines",
                  SOL_TABLE_MAX_HEADER);
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s %s", table->name,
          header ? "is text without rows of numbers: a table needs a row of position and velocity for each point"
                 : "is empty");
}

/* The first rows, then rows spread over the rest: a table may well start with nothing but integers or gaps. */
static int Sample(const SolTable *table, const char *samples[SAMPLES])
{
  const ptrdiff_t stride = (table->text.end - table->body) / (SAMPLES / 2);
  int             n      = 0;

  for (const char *line = table->body; *line && n < SAMPLES; line = SkipIdle(SolNextLine(line))) {
    samples[n++] = line;
    if (n >= SAMPLES / 2) line += PetscMin(stride, table->text.end - line);
  }
  return n;
}

/* Where tabs set a field's columns apart, the 3 in a remark such as "probe 3" is no reason to split at blanks. */
static int CountNumbers(const char line[], SolDialect dialect, SolCellCounts counts)
{
  if (dialect.separator != ' ' || !counts.words) return counts.numbers;
  const int between_tabs = SolCountCells(line, (SolDialect){'\t', dialect.decimal}).numbers;

  return between_tabs < FIELD_COLUMNS ? counts.numbers : PetscMin(between_tabs, counts.numbers);
}

/* The numbers in rows that are as long as the one before. Tabs before the second value only align the text. */
static int Score(const char *const samples[], int n, SolDialect dialect)
{
  int score = 0, previous = 0;

  for (int s = 0; s < n; s++) {
    const SolCellCounts counts = SolCountCells(samples[s], dialect);
    const char         *at     = samples[s];
    const SolTextSpan   first  = SolNextCell(&at, dialect.separator);
    const int           padded = dialect.separator == '\t' && (first.first == first.end || (at && *at == '\t'));

    if (!s || counts.cells == previous) score += 2 * CountNumbers(samples[s], dialect, counts) - padded;
    previous = counts.cells;
  }
  return score;
}

/* Where the sampled rows hold integers alone, a decimal comma in any other row decides. */
static void SettleDecimal(SolTable *table, const char *const samples[], int n, int score)
{
  const SolDialect other = {table->dialect.separator, ','};

  if (other.separator == ',' || table->dialect.decimal == ',' || Score(samples, n, other) < score) return;
  for (const char *at = strchr(table->body, ','); at; at = strchr(SolNextLine(at), ',')) {
    const char *line = at;

    while (line > table->body && line[-1] != '\n') line--;
    if (SolIsBlankOrComment(line) || SolCountCells(line, other).numbers <= SolCountCells(line, table->dialect).numbers)
      continue;
    table->dialect = other;
    return;
  }
}

void SolTableChooseDialect(SolTable *table)
{
  const char *samples[SAMPLES];
  const int   n    = Sample(table, samples);
  int         best = -SAMPLES - 1;

  for (int d = 0; d < DIALECTS; d++) {
    const int score = Score(samples, n, dialects[d]);

    if (score > best) table->dialect = dialects[d];
    best = PetscMax(best, score);
  }
  SettleDecimal(table, samples, n, best);

  /* The length that most of the first rows have, so that a single damaged row is blamed and not the others. */
  SolCellCounts first[RUN];
  for (int s = 0; s < RUN; s++) first[s] = SolCountCells(s < n ? samples[s] : table->body, table->dialect);
  const SolCellCounts *usual = first[0].cells == first[1].cells ? &first[0] : &first[2];
  table->n_columns           = usual->cells;
  table->n_required          = PetscMax(usual->filled, 1);
}

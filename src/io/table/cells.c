/* Splits text into lines, and lines into cells. */
#include <strings.h>

#include "io/table/table.h"

const char *SolNextLine(const char at[])
{
  const char *end = strchr(at, '\n');

  return end ? end + 1 : at + strlen(at);
}

size_t SolTableLineNumber(const SolTable *table, const char place[])
{
  size_t number = 1;

  for (const char *at = table->text.first; at < place; at++) number += *at == '\n';
  return number;
}

const char *SolAfterWord(const char text[], const char word[])
{
  return strncasecmp(text, word, strlen(word)) == 0 ? text + strlen(word) : NULL;
}

char *SolSpanCopy(SolSpan span, char out[], size_t size)
{
  size_t length = (size_t)(span.end - span.first);

  if (length >= size)
    for (length = size - 1; length && (span.first[length] & 0xC0) == 0x80;) length--;
  memcpy(out, span.first, length);
  out[length] = '\0';
  return out;
}

static PetscBool EndsCell(const char at[], char separator)
{
  return (PetscBool)(SolAtLineEnd(at) || *at == separator || (separator == ' ' && *at == '\t'));
}

/* The quote that closes a quoted cell, or NULL if the cell is not one. Two quotes stand for one. */
static const char *ClosingQuote(const char cell[], char separator)
{
  if (*cell != '"') return NULL;
  const char *at = cell + 1 + strcspn(cell + 1, "\"\n");

  while (at[0] == '"' && at[1] == '"') at += 2 + strcspn(at + 2, "\"\n");
  if (*at != '"') return NULL;
  return EndsCell(at + 1, separator) || EndsCell(SolSkipBlanks(at + 1, separator), separator) ? at : NULL;
}

/* Drops spaces, tabs and no-break spaces from both ends. */
static SolSpan Trim(SolSpan span)
{
  for (;;) {
    const ptrdiff_t length = span.end - span.first;

    if (length >= 1 && (*span.first == ' ' || *span.first == '\t')) span.first++;
    else if (length >= 1 && (span.end[-1] == ' ' || span.end[-1] == '\t')) span.end--;
    else if (length >= 2 && SolAfterWord(span.first, "\xC2\xA0")) span.first += 2;
    else if (length >= 2 && SolAfterWord(span.end - 2, "\xC2\xA0")) span.end -= 2;
    else return span;
  }
}

SolSpan SolNextCell(const char **at, char separator)
{
  const char *first = SolSkipBlanks(*at, separator), *quote = ClosingQuote(first, separator);
  const char *end = quote ? quote : first;

  while (!EndsCell(end, separator)) end++;
  const char *next = SolSkipBlanks(end, separator);
  *at              = SolAtLineEnd(next) ? NULL : next + (separator != ' ');
  return Trim(quote ? (SolSpan){first + 1, quote} : (SolSpan){first, end});
}

PetscBool SolCellIsNumber(SolSpan cell, char decimal, double *value)
{
  char        copy[SOL_NAME_LENGTH];
  const char *end = SolTextNumber(cell.first, decimal, value);

  if (!end || end <= cell.end) return (PetscBool)(end == cell.end);
  /* The number ran on over a comma that separates cells. */
  end = SolTextNumber(SolSpanCopy(cell, copy, sizeof(copy)), decimal, value);
  return (PetscBool)(end && end - copy == cell.end - cell.first);
}

PetscBool SolCellIsMissing(SolSpan cell)
{
  static const char *const words[] = {"",     "-",    "--",  "na",    "n/a",     "null",
                                      "none", "#n/a", "#nv", "#num!", "#div/0!", "#value!"};

  for (size_t w = 0; w < PETSC_STATIC_ARRAY_LENGTH(words); w++)
    if (SolAfterWord(cell.first, words[w]) == cell.end) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscBool SolLineIsIdle(const char line[])
{
  const char *at = line + strspn(line, " \t\f\v,;|\"");

  if (*at == '#') return (PetscBool)(at[1] == '\0' || !SolCellIsMissing((SolSpan){at, at + strcspn(at, " \t,;|\"\n")}));
  return (PetscBool)(SolAtLineEnd(at) || *at == '%' || *at == '!' || SolAfterWord(at, "//"));
}

SolCensus SolLineCensus(const char line[], SolDialect dialect)
{
  SolCensus census = {0};
  double    value;

  while (line) {
    const SolSpan cell = SolNextCell(&line, dialect.separator);

    if (SolCellIsNumber(cell, dialect.decimal, &value)) census.numbers++;
    else if (SolCellIsMissing(cell)) census.missing++;
    else if (SolAfterWord(cell.first, "# ") || SolAfterWord(cell.first, "#") == cell.end) break;
    else census.words++;
    census.cells++;
    if (cell.end > cell.first) census.filled = census.cells;
  }
  return census;
}

/* Splits text into lines, and lines into cells. */
#include <strings.h>

#include "io/table/table.h"

enum { MOST_QUOTED_LINES = 20 }; /* a quote that stays open for longer is a stray */

/* The quote that closes the one at `open`, on any of the next few lines; or NULL. Two quotes stand for one. */
static char *FarQuote(char open[])
{
  char *at = open + 1;

  for (int lines = 0; lines < MOST_QUOTED_LINES && *(at += strcspn(at, "\"\n")); at++) {
    if (*at == '\n') lines++;
    else if (at[1] == '"') at++;
    else return at;
  }
  return NULL;
}

void SolMarkQuotedBreaks(char text[])
{
  for (char *open = strchr(text, '"'); open; open = strchr(open + 1, '"')) {
    char *close = FarQuote(open), *at = close ? memchr(open, '\n', (size_t)(close - open)) : NULL;

    if (!close || (at && ((open > text && !strchr(",;\t|\n", open[-1])) || !strchr(",;\t|\n", close[1])))) continue;
    for (; at && at < close; at++)
      if (*at == '\n') *at = SOL_QUOTED_BREAK;
    open = close;
  }
}

const char *SolNextLine(const char at[])
{
  const char *end = strchr(at, '\n');

  return end ? end + 1 : at + strlen(at);
}

size_t SolTableLineNumber(const SolTable *table, const char place[])
{
  size_t number = 1;

  for (const char *at = table->text.first; at < place; at++) number += *at == '\n' || *at == SOL_QUOTED_BREAK;
  return number;
}

const char *SolAfterWord(const char text[], const char word[])
{
  return strncasecmp(text, word, strlen(word)) == 0 ? text + strlen(word) : NULL;
}

/* In UTF-8, every byte of a character but the first starts with the bits 10. */
static int ContinuesCharacter(char byte)
{
  return (byte & 0xC0) == 0x80;
}

char *SolTextSpanToString(SolTextSpan span, char out[], size_t size)
{
  size_t length = (size_t)(span.end - span.first);

  if (length >= size)
    for (length = size - 1; length && ContinuesCharacter(span.first[length]);) length--;
  memcpy(out, span.first, length);
  out[length] = '\0';
  for (char *at = out; (at = strchr(at, SOL_QUOTED_BREAK));) *at = ' ';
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
static SolTextSpan Trim(SolTextSpan span)
{
  for (;;) {
    const ptrdiff_t length = span.end - span.first;

    if (length >= 1 && (*span.first == ' ' || *span.first == '\t' || *span.first == SOL_QUOTED_BREAK)) span.first++;
    else if (length >= 1 && (span.end[-1] == ' ' || span.end[-1] == '\t' || span.end[-1] == SOL_QUOTED_BREAK))
      span.end--;
    else if (length >= 2 && SolAfterWord(span.first, "\xC2\xA0")) span.first += 2;
    else if (length >= 2 && SolAfterWord(span.end - 2, "\xC2\xA0")) span.end -= 2;
    else return span;
  }
}

SolTextSpan SolNextCell(const char **at, char separator)
{
  const char *first = SolSkipBlanks(*at, separator), *quote = ClosingQuote(first, separator);
  const char *end = quote ? quote : first;

  while (!EndsCell(end, separator)) end++;
  const char *next = SolSkipBlanks(end, separator);
  *at              = SolAtLineEnd(next) ? NULL : next + (separator != ' ');
  return Trim(quote ? (SolTextSpan){first + 1, quote} : (SolTextSpan){first, end});
}

/* The length of a thousands separator that is followed by a group of three digits, or 0. */
static size_t GroupMark(const char at[], const char end[], char decimal)
{
  static const char *const marks[] = {",", ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99"};

  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(marks) && *at != decimal; m++) {
    const char *digits = SolAfterWord(at, marks[m]);

    if (digits && end - digits >= 3 && strspn(digits, "0123456789") == 3) return (size_t)(digits - at);
  }
  return 0;
}

/* Reads a number with thousands separators. It is `doubtful` if its only one may be the other decimal mark. */
static PetscBool ReadGrouped(SolTextSpan cell, char decimal, double *value, PetscBool *doubtful)
{
  const char  *digits = cell.first + (*cell.first == '-' || *cell.first == '+');
  const size_t lead   = strspn(digits, "0123456789");
  const char  *at = digits + lead, first_mark = *at;
  char         copy[SOL_NAME_LENGTH];
  size_t       n = (size_t)(at - cell.first), groups = 0;

  if (lead < 1 || lead > 3 || *digits == '0' || at >= cell.end || cell.end - cell.first >= SOL_NAME_LENGTH)
    return PETSC_FALSE;
  memcpy(copy, cell.first, n);
  for (size_t mark; *at == first_mark && (mark = GroupMark(at, cell.end, decimal)); at += mark + 3, n += 3, groups++)
    memcpy(copy + n, at + mark, 3);
  if (!groups || (at < cell.end && *at != decimal)) return PETSC_FALSE;
  *doubtful = (PetscBool)(groups == 1 && at == cell.end && strchr(".,", first_mark));
  (void)SolTextSpanToString((SolTextSpan){at, cell.end}, copy + n, sizeof(copy) - n);
  const char *end = SolTextNumber(copy, decimal, value);

  return (PetscBool)(end && !*end);
}

PetscBool SolCellIsGrouped(SolTextSpan cell, char decimal)
{
  PetscBool doubtful;
  double    value;

  return ReadGrouped(cell, decimal, &value, &doubtful);
}

PetscBool SolCellIsNumber(SolTextSpan cell, char decimal, double *value)
{
  char        copy[SOL_NAME_LENGTH];
  const char *end = SolTextNumber(cell.first, decimal, value);
  PetscBool   doubtful;

  if (!end || end == cell.end) return (PetscBool)(end != NULL);
  if (end < cell.end) return (PetscBool)(ReadGrouped(cell, decimal, value, &doubtful) && !doubtful);
  /* The number ran on over a comma that separates cells. */
  end = SolTextNumber(SolTextSpanToString(cell, copy, sizeof(copy)), decimal, value);
  return (PetscBool)(end && end - copy == cell.end - cell.first);
}

PetscBool SolCellIsMissing(SolTextSpan cell)
{
  static const char *const words[] = {"",     "-",    "--",  "na",    "n/a",     "null",
                                      "none", "#n/a", "#nv", "#num!", "#div/0!", "#value!"};

  for (size_t w = 0; w < PETSC_STATIC_ARRAY_LENGTH(words); w++)
    if (SolAfterWord(cell.first, words[w]) == cell.end) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscBool SolIsBlankOrComment(const char line[])
{
  const char *at = line + strspn(line, " \t\f\v,;|\"");

  if (*at == '#')
    return (PetscBool)(at[1] == '\0' || !SolCellIsMissing((SolTextSpan){at, at + strcspn(at, " \t,;|\"\n")}));
  return (PetscBool)(SolAtLineEnd(at) || *at == '%' || *at == '!' || SolAfterWord(at, "//"));
}

SolCellCounts SolCountCells(const char line[], SolDialect dialect)
{
  SolCellCounts counts = {0};
  double        value;

  while (line) {
    const SolTextSpan cell = SolNextCell(&line, dialect.separator);

    if (SolCellIsNumber(cell, dialect.decimal, &value)) counts.numbers++;
    else if (SolCellIsMissing(cell)) counts.missing++;
    else if (SolAfterWord(cell.first, "# ") || SolAfterWord(cell.first, "#") == cell.end) break;
    else counts.words++;
    counts.cells++;
    if (cell.end > cell.first) counts.filled = counts.cells;
  }
  return counts;
}

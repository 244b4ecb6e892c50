/* Infers from the numbers of a column the format that printed them, and prints others with it. */
#include <float.h>

#include "io/table/rewrite.h"

enum { MOST_DIGITS = 40, FEWEST_SIGNIFICANT = 3 };

typedef struct {
  int       decimals, significant; /* the second without zeros at either end */
  int       exponent_digits;       /* 0 without an exponent */
  char      letter;
  PetscBool padded; /* its decimals end with a zero */
} Digits;

/* The least and the most of some count, and how many cells have the most. */
typedef struct {
  int      least, most;
  PetscInt at_most;
} Range;

typedef struct {
  PetscInt cells, nonzero, exponents, padded, signs;
  Range    decimals, significant, exponent_digits, before, after, right, left;
  char     letter;
} Survey;

static Digits CountDigits(SolTextSpan cell, char decimal)
{
  Digits      digits = {0};
  const char *at     = cell.first;

  for (int marked = 0, begun = 0; at < cell.end && !strchr("eEdD", *at); at++) {
    marked |= *at == decimal;
    if (*at < '0' || *at > '9') continue;
    digits.decimals += marked;
    digits.padded = (PetscBool)(marked && *at == '0');
    begun += begun || *at != '0';
    if (*at != '0') digits.significant = begun;
  }
  if (at < cell.end) digits.letter = *at;
  for (; at < cell.end; at++) digits.exponent_digits += *at >= '0' && *at <= '9';
  return digits;
}

static void Include(Range *range, ptrdiff_t count)
{
  if (!range->at_most) *range = (Range){(int)count, (int)count, 0};
  range->least = PetscMin(range->least, (int)count);
  if (count >= range->most) *range = (Range){range->least, (int)count, count > range->most ? 1 : range->at_most + 1};
}

SolTextSpan SolCellWithBlanks(const SolTable *table, SolTextSpan cell)
{
  while (cell.first > table->body && cell.first[-1] == ' ') cell.first--;
  cell.end += strspn(cell.end, " ");
  return cell;
}

PetscBool SolRowIsGap(const SolTable *table, PetscInt row)
{
  for (int c = 0; c < 3; c++)
    if (table->ordered[c] && !isfinite(table->ordered[c]->values[row])) return PETSC_TRUE;
  return PETSC_FALSE;
}

static Survey TakeSurvey(const SolTable *table, const SolTableColumn *column)
{
  Survey survey = {.letter = 'e'};

  for (PetscInt row = 0; row < table->n_rows; row++) {
    if (SolRowIsGap(table, row)) continue;
    const SolTextSpan cell = column->cells[row].text, wide = SolCellWithBlanks(table, cell);
    const Digits      digits = CountDigits(cell, table->dialect.decimal);

    /* Some writers print every zero as "0". */
    if (!digits.significant && !digits.decimals) continue;
    survey.cells++;
    survey.nonzero += digits.significant > 0;
    survey.padded += digits.padded;
    survey.signs += *cell.first == '+';
    Include(&survey.decimals, digits.decimals);
    Include(&survey.significant, digits.significant);
    Include(&survey.before, cell.first - wide.first);
    Include(&survey.after, wide.end - cell.end);
    Include(&survey.right, cell.end - wide.first);
    Include(&survey.left, wide.end - cell.first);
    if (!digits.letter) continue;
    survey.exponents++;
    survey.letter = digits.letter;
    Include(&survey.exponent_digits, digits.exponent_digits);
  }
  return survey;
}

/* Numbers of varying length show their rounding by most of them having the greatest length. Short ones such as
   2 and 0.5 show none, and say nothing about the digits that other values would have been given. */
static void ChooseNotation(const Survey *survey, SolNumberStyle *print)
{
  const Range decimals = survey->decimals, significant = survey->significant;
  const int   even = decimals.least == decimals.most, telling = significant.most >= FEWEST_SIGNIFICANT;

  print->digits = PetscMin(decimals.most, MOST_DIGITS);
  if (even && decimals.most > 0 && survey->exponents == survey->cells) print->notation = SOL_SCIENTIFIC;
  else if (even && !survey->exponents && decimals.most > !telling &&
           (survey->padded || significant.least < significant.most))
    print->notation = SOL_FIXED;
  else if (!telling || !decimals.most || significant.most > DBL_DIG ||
           2 * PetscMax(decimals.at_most, significant.at_most) < survey->nonzero)
    print->notation = SOL_EXACT;
  else if (decimals.at_most > significant.at_most) print->notation = SOL_TRIMMED;
  else {
    print->notation = SOL_SIGNIFICANT;
    print->digits   = significant.most;
  }
}

/* Blanks align a column if they make up a constant width, and are more than a separator's. */
static int Width(Range width, Range blanks)
{
  return width.least == width.most && (blanks.most > 1 || blanks.least < blanks.most) ? width.most : 0;
}

SolNumberStyle SolNumberStyleInfer(const SolTable *table, const SolTableColumn *column)
{
  const Survey   survey = TakeSurvey(table, column);
  SolNumberStyle print  = {.letter          = survey.letter,
                           .decimal         = (char)(column->cells[0].left > 0 ? '.' : table->dialect.decimal),
                           .exponent_digits = survey.exponents ? PetscMin(survey.exponent_digits.least, 4) : 2,
                           .plus            = (PetscBool)(survey.signs > 0),
                           .right           = Width(survey.right, survey.before),
                           .left            = Width(survey.left, survey.after)};

  ChooseNotation(&survey, &print);
  return print;
}

static PetscReal Value(const char text[])
{
  double value = NAN;

  (void)SolTextNumber(text, '.', &value);
  return value;
}

PetscReal SolPrintNumber(const SolNumberStyle *print, PetscReal value, char text[SOL_PRINT_LENGTH])
{
  const size_t sign = print->plus && !signbit(value), room = SOL_PRINT_LENGTH - sign;
  char        *at = text + sign;

  *text = '+';
  if (print->notation == SOL_SCIENTIFIC) (void)snprintf(at, room, "%.*e", print->digits, value);
  else if (print->notation == SOL_SIGNIFICANT) (void)snprintf(at, room, "%.*g", print->digits, value);
  else if (print->notation == SOL_EXACT) SolFormatExactly(value, at);
  else (void)snprintf(at, room, "%.*f", print->digits, value);
  const PetscReal printed = Value(text);
  char           *mark = strchr(text, '.'), *exponent = strchr(text, 'e');

  if (mark) *mark = print->decimal;
  if (mark && print->notation == SOL_TRIMMED) {
    char *last = mark + strlen(mark) - 1;

    while (*last == '0') last--;
    last[last > mark] = '\0';
  }
  if (exponent)
    (void)snprintf(exponent, SOL_PRINT_LENGTH - (size_t)(exponent - text), "%c%+0*ld", print->letter,
                   print->exponent_digits + 1, strtol(exponent + 1, NULL, 10));
  return printed;
}

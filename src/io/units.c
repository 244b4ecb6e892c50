/* Units of length and speed, in their many spellings. */
#include <ctype.h>

#include "io/units.h"

enum { UNIT_LENGTH = 64 };

typedef struct {
  const char *name;
  double      size; /* in metres or seconds */
} Unit;

static const Unit LENGTHS[] = {
    {"m", 1},     {"meter", 1},         {"metre", 1},         {"cm", 1e-2}, {"centimeter", 1e-2}, {"centimetre", 1e-2},
    {"mm", 1e-3}, {"millimeter", 1e-3}, {"millimetre", 1e-3}, {"km", 1e3},  {"kilometer", 1e3},   {"kilometre", 1e3},
    {NULL, 0}};
static const Unit TIMES[] = {{"s", 1},     {"sec", 1},     {"second", 1}, {"min", 60},    {"h", 3600},
                             {"hr", 3600}, {"hour", 3600}, {"d", 86400},  {"day", 86400}, {NULL, 0}};

/* Lower case, and without what only separates or raises: "m s**-1" is "ms-1". */
static void Squeeze(const char unit[], char bare[UNIT_LENGTH])
{
  size_t n = 0;

  for (; *unit && n + 1 < UNIT_LENGTH; unit++)
    if (!strchr(" _.*^(){}", *unit)) bare[n++] = (char)tolower((unsigned char)*unit);
  bare[n] = '\0';
}

/* What follows the name of a unit, and its plural if it is a word; NULL if the text starts otherwise. */
static const char *After(const char text[], const Unit *unit)
{
  const size_t length = strlen(unit->name);

  if (strncmp(text, unit->name, length) != 0) return NULL;
  return text + length +
         (length > 2 && text[length] == 's' && text[length + 1] != '-' && strncmp(text + length, "sec", 3) != 0);
}

/* The seconds in "/s", "perhour" or "day-1"; NaN for anything else. */
static double Divisor(const char text[])
{
  const size_t mark = *text == '/' ? 1 : strncmp(text, "per", 3) == 0 ? 3 : 0;

  for (const Unit *time = TIMES; time->name; time++) {
    const char *rest = After(text + mark, time);

    if (rest && strcmp(rest, mark ? "" : "-1") == 0) return time->size;
  }
  return NAN;
}

/* In metres, or with `speed` in metres per second; NaN if it is no such unit. */
static double Size(const char bare[], int speed)
{
  if (speed && (strcmp(bare, "knot") == 0 || strcmp(bare, "knots") == 0 || strcmp(bare, "kt") == 0))
    return 1852.0 / 3600;
  for (const Unit *length = LENGTHS; length->name; length++) {
    const char *rest = After(bare, length);

    if (rest && (speed ? !isnan(Divisor(rest)) : !*rest)) return speed ? length->size / Divisor(rest) : length->size;
  }
  return NAN;
}

double SolUnitRatio(const char from[], const char to[])
{
  char a[UNIT_LENGTH], b[UNIT_LENGTH];

  Squeeze(from, a);
  Squeeze(to, b);
  if (strcmp(a, b) == 0) return 1;
  return isnan(Size(a, 0)) ? Size(a, 1) / Size(b, 1) : Size(a, 0) / Size(b, 0);
}

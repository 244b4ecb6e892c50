/* What the name of a column says: its unit, and whether it is a coordinate or a velocity component. */
#include "io/table/table.h"

/* In a style, L stands for the axis (x, y, z), C for its component (u, v, w), I for i, j, k and D for 0, 1, 2. */
static const char *const coordinate_styles[] = {"L",      "Lcoordinate", "coordinateL", "Lcoord",
                                                "coordL", "Lposition",   "Lpos",        "positionL",
                                                "posL",   "points:D",    "pointsD",     NULL};
static const char *const velocity_styles[]   = {
      "C",         "vL",        "uL",    "velocityL", "Lvelocity",  "velL",          "Lvel",
      "velocityC", "Cvelocity", "velC",  "Cvel",      "velocity:D", "velocityD",     "u:D",
      "velocityI", "Cmean",     "meanC", "Cavg",      "Ccomponent", "Cdisplacement", NULL};

static PetscBool HasStyle(const char key[], const char style[], int axis)
{
  for (; *style; style++, key++) {
    const char *symbols = "LCID", *symbol = strchr(symbols, *style);

    if (*key != (symbol ? "xui0"[symbol - symbols] + axis : *style)) return PETSC_FALSE;
  }
  return (PetscBool) !*key;
}

int SolKeyStyle(const char key[], PetscBool coordinate, int axis)
{
  const char *const *styles = coordinate ? coordinate_styles : velocity_styles;

  for (int s = 0; styles[s]; s++)
    if (HasStyle(key, styles[s], axis)) return s + 1;
  return 0;
}

/* What follows the longest of `words` that starts the text, or NULL. */
static const char *AfterAny(SolSpan text, const char *const words[])
{
  const char *longest = NULL;

  for (; *words; words++) {
    const char *end = SolAfterWord(text.first, *words);

    if (end && end <= text.end && (!longest || end > longest)) longest = end;
  }
  return longest;
}

PetscBool SolIsUnit(SolSpan text)
{
  static const char *const lengths[] = {"m",  "cm", "mm", "um",  "µm",    "μm",     "km",
                                        "in", "ft", "px", "pix", "pixel", "pixels", NULL};
  static const char *const rates[]   = {"", "/s", "/sec", "/ms", "/frame", "/dt", "_s", "ps", "_per_s", NULL};
  const char              *rate      = AfterAny(text, lengths);

  return (PetscBool)(rate && AfterAny((SolSpan){rate, text.end}, rates) == text.end);
}

static SolSpan Strip(SolSpan span, const char junk[])
{
  while (span.first < span.end && strchr(junk, *span.first)) span.first++;
  while (span.first < span.end && strchr(junk, span.end[-1])) span.end--;
  return span;
}

/* Takes a final "[mm]", "(mm)", " mm", "_mm" or "/mm" off the name, or returns an empty span. "[0]" is no unit. */
static SolSpan TakeUnit(SolSpan *name)
{
  const int last = name->end > name->first ? name->end[-1] : 0, opening = last == ']' ? '[' : last == ')' ? '(' : 0;

  for (const char *at = name->first + 1; at < name->end; at++) {
    const SolSpan unit  = Strip((SolSpan){at + 1, name->end - (*at == opening)}, " ");
    const int     index = unit.end - unit.first == 1 && strchr("012ijk", *unit.first);
    const int     found = *at == opening ? !index : strchr(" _/", *at) && SolIsUnit(unit);

    if (!found) continue;
    *name = Strip((SolSpan){name->first, at}, " ,");
    return unit;
  }
  return (SolSpan){name->end, name->end};
}

void SolColumnSetName(SolColumn *column, SolSpan name)
{
  size_t length = 0;

  name = Strip(name, " \t\"");
  if (name.end - name.first > 2 && *name.first == '\'' && name.end[-1] == '\'') name = Strip(name, "'");
  SolSpanCopy(name, column->name, sizeof(column->name));
  name = (SolSpan){column->name, column->name + strlen(column->name)};

  const SolSpan unit = TakeUnit(&name);
  SolSpanCopy(Strip(unit, "-"), column->unit, sizeof(column->unit));
  (void)TakeUnit(&name); /* Dantec gives it twice: "x (mm)[mm]", "U pix[px]" */
  for (const char *at = name.first; at < name.end; at++)
    if (!strchr(" _-.[]()?#", *at)) column->key[length++] = (char)(*at >= 'A' && *at <= 'Z' ? *at | 0x20 : *at);
  column->key[length] = '\0';
}

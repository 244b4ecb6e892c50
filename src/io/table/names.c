/* What the name of a column says: its key, its unit, and the time to which it belongs. */
#include "io/table/table.h"

/* What follows the longest of `words` that starts the text, or NULL. */
static const char *AfterAny(SolTextSpan text, const char *const words[])
{
  const char *longest = NULL;

  for (; *words; words++) {
    const char *end = SolAfterWord(text.first, *words);

    if (end && end <= text.end && (!longest || end > longest)) longest = end;
  }
  return longest;
}

PetscBool SolIsUnit(SolTextSpan text)
{
  static const char *const lengths[] = {"m",  "cm", "mm", "um",  "µm",    "μm",     "km",
                                        "in", "ft", "px", "pix", "pixel", "pixels", NULL};
  static const char *const rates[]   = {"", "/s", "/sec", "/ms", "/frame", "/dt", "_s", "ps", "_per_s", NULL};
  const char              *rate      = AfterAny(text, lengths);

  return (PetscBool)(rate && AfterAny((SolTextSpan){rate, text.end}, rates) == text.end);
}

static SolTextSpan Strip(SolTextSpan span, const char junk[])
{
  while (span.first < span.end && strchr(junk, *span.first)) span.first++;
  while (span.first < span.end && strchr(junk, span.end[-1])) span.end--;
  return span;
}

/* Takes a final "[mm]", "(mm)", " mm", "_mm" or "/mm" off the name, or returns an empty span. "[0]" is no unit. */
static SolTextSpan TakeUnit(SolTextSpan *name)
{
  const int last = name->end > name->first ? name->end[-1] : 0, opening = last == ']' ? '[' : last == ')' ? '(' : 0;

  for (const char *at = name->first + 1; at < name->end; at++) {
    const SolTextSpan unit  = Strip((SolTextSpan){at + 1, name->end - (*at == opening)}, " ");
    const int         index = unit.end - unit.first == 1 && strchr("012ijk", *unit.first);
    const int         found = *at == opening ? !index : strchr(" _/", *at) && SolIsUnit(unit);

    if (!found) continue;
    *name = Strip((SolTextSpan){name->first, at}, " ,");
    return unit;
  }
  return (SolTextSpan){name->end, name->end};
}

void SolTableColumnSetName(SolTableColumn *column, SolTextSpan name)
{
  name = Strip(name, " \t\r\"");
  if (name.end - name.first > 2 && *name.first == '\'' && name.end[-1] == '\'') name = Strip(name, "'");
  SolTextSpanToString(name, column->name, sizeof(column->name));
  const char *sign = memchr(name.first, '@', (size_t)(name.end - name.first));
  if (sign && (sign == name.first || sign[-1] != ' ')) sign = NULL;
  SolTextSpanToString(Strip((SolTextSpan){sign ? sign + 1 : name.end, name.end}, " "), column->when,
                      sizeof(column->when));
  name = Strip((SolTextSpan){column->name,
                             column->name + strnlen(column->name, (size_t)((sign ? sign : name.end) - name.first))},
               " ");

  const SolTextSpan unit = TakeUnit(&name);
  SolTextSpanToString(Strip(unit, "-"), column->unit, sizeof(column->unit));
  (void)TakeUnit(&name); /* Dantec gives it twice: "x (mm)[mm]", "U pix[px]" */
  SolNameKey(name.first, (size_t)(name.end - name.first), column->key);
}

void SolTableCountFrames(SolTable *table)
{
  PetscInt frames[SOL_TABLE_MAX_COLUMNS], n = 0;

  for (int c = 0; c < table->n_columns; c++) {
    int earlier = 0;

    while (strcmp(table->columns[earlier].when, table->columns[c].when) != 0) earlier++;
    frames[c] = !*table->columns[c].when ? -1 : earlier < c ? frames[earlier] : n++;
  }
  for (int c = 0; c < table->n_columns; c++)
    table->columns[c].other_frame =
        (PetscBool)(frames[c] >= 0 && frames[c] != PetscClipInterval(table->options->frame, 0, n - 1));
  table->provenance->frames = PetscMax(n, 1);
}

void SolTableReadTime(SolTable *table)
{
  const SolTableColumn *column = table->components[table->components[0] ? 0 : 1];

  if (!column || !*column->when) {
    table->provenance->frames = 1;
    return;
  }
  for (const char *at = strstr(column->when, "t="); at; at = strstr(at + 1, "t="))
    if (at == column->when || strchr(" ,;", at[-1])) (void)SolTextNumber(at + 2, '.', &table->provenance->time);
}

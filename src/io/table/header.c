/* The lines above the rows: which of them names the columns, and which gives their units. */
#include "io/table/table.h"

/* A line, and the separator that splits it into names. "]" means that each name ends with its unit. */
typedef struct {
  const char *line;
  char        separator;
  int         count, filled, roles;
} Names;

static const char *SkipCommentMark(const char line[])
{
  const char *at = line + strspn(line, " \"");

  if (SolDavisNames(at)) return SolDavisNames(at);
  return *at == '#' || *at == '%' || *at == '!' || *at == '/' ? at + strspn(at, "#%!/") : line;
}

/* Whether the next word between blanks belongs to the name so far, as its unit does: "x [mm]", "u m/s". */
static PetscBool Continues(SolTextSpan name, SolTextSpan word, char separator)
{
  const int last = name.end > name.first ? name.end[-1] : 0;

  if (separator == ']') return (PetscBool)(last != ']');
  return (PetscBool)(*word.first == '[' || *word.first == '(' || (last != ']' && last != ')' && SolIsUnit(word)));
}

static PetscBool Holds(SolTextSpan text, char letter)
{
  return (PetscBool)(memchr(text.first, letter, (size_t)(text.end - text.first)) != NULL);
}

/* The same for the time or parameters with which COMSOL ends a name: "u (m/s) @ t=1 s, a=2", "u @ 3: a=2". */
static PetscBool ContinuesCondition(SolTextSpan name, SolTextSpan word, PetscBool blanks)
{
  static const char *const units[] = {"s", "ms", "min", "hz", NULL};
  char                     key[SOL_NAME_LENGTH];

  if (!Holds(name, '@')) return (PetscBool)(blanks && SolAfterWord(word.first, "@") == word.end);
  if (Holds(word, '@')) return PETSC_FALSE;
  if (Holds(word, '=') || !blanks) return Holds(word, '=');
  SolNameKey(word.first, strcspn(word.first, " \t,;\n"), key);
  return (PetscBool)(strchr("@:", name.end[-1]) || SolKeyIsAmong(key, units));
}

static SolTextSpan NextName(const char **at, char separator)
{
  const PetscBool blanks = (PetscBool)(separator == ' ' || separator == ']');
  const char      split  = (char)(blanks ? ' ' : separator);
  SolTextSpan     name   = SolNextCell(at, split);

  for (const char *rest = *at; rest; *at = rest) {
    const SolTextSpan word = SolNextCell(&rest, split);

    if (!(blanks && Continues(name, word, separator)) && !ContinuesCondition(name, word, blanks)) break;
    name.end = word.end;
  }
  return name;
}

static Names Split(const char line[], char separator)
{
  Names names = {line, separator, 0, 0, 0};

  for (const char *at = SkipCommentMark(line); at && names.count <= SOL_TABLE_MAX_COLUMNS;) {
    SolTableColumn column;

    SolTableColumnSetName(&column, NextName(&at, separator));
    names.count++;
    if (*column.name) names.filled = names.count;
    for (int role = 0; role < 6; role++) names.roles += SolKeyStyle(column.key, (PetscBool)(role < 3), role % 3) > 0;
  }
  return names;
}

static PetscBool Fits(const SolTable *table, Names names)
{
  return (PetscBool)(names.filled <= table->n_columns && names.count >= table->n_required);
}

/* Best is a name for each column, with several that we know. A line of mostly known names in the wrong number
   still beats a title, so that the mismatch is reported. */
static int Merit(const SolTable *table, Names names)
{
  if (Fits(table, names)) return names.roles ? names.roles + (names.roles > 1) * SOL_TABLE_MAX_COLUMNS : 0;
  return names.roles >= 3 && 4 * names.roles > names.filled && 4 * names.roles > table->n_required;
}

static PetscBool IsUnitsRow(const SolTable *table, const char line[])
{
  for (const char *at = SkipCommentMark(line); at;) {
    const SolTextSpan cell = SolNextCell(&at, table->dialect.separator);

    if (cell.first < cell.end) return (PetscBool)(*cell.first == '[' || *cell.first == '(' || SolIsUnit(cell));
  }
  return PETSC_FALSE;
}

/* The last line above the body, if it has a word for each column, though none that we know. */
static Names UnknownNames(const SolTable *table)
{
  Names names = {0};

  for (const char *line = table->text.first; line < table->body; line = SolNextLine(line)) {
    const SolCellCounts counts = SolCountCells(SkipCommentMark(line), table->dialect);

    /* Between blanks, an empty line sets a title apart. */
    if (IsUnitsRow(table, line) || (!counts.filled && table->dialect.separator != ' ')) continue;
    names = Split(line, table->dialect.separator);
    if (!Fits(table, names) || counts.numbers || counts.words < table->n_required - 1) names.line = NULL;
  }
  return names;
}

static Names FindNames(const SolTable *table)
{
  const char separators[] = {']', ' ', '\t', ';', ',', table->dialect.separator};
  Names      best         = {0};
  int        merit        = 0;

  for (const char *line = table->text.first; line < table->body; line = SolNextLine(line))
    for (size_t s = 0;
         s < sizeof(separators) && *line != '\n' && (!SolAfterWord(line, "#DaVis") || SolDavisNames(line)); s++) {
      const Names names = Split(line, separators[s]);

      if (Merit(table, names) < PetscMax(merit, 1)) continue;
      merit = Merit(table, names);
      best  = names;
    }
  return merit ? best : UnknownNames(table);
}

static void ReadUnitsRow(SolTable *table, const char line[])
{
  const char *at = SkipCommentMark(line);

  for (SolTableColumn *column = table->columns; at && column < table->columns + SOL_TABLE_MAX_COLUMNS; column++) {
    SolTextSpan unit = SolNextCell(&at, table->dialect.separator);

    if (unit.end - unit.first >= 2 && (*unit.first == '[' || *unit.first == '('))
      unit = (SolTextSpan){unit.first + 1, unit.end - 1};
    if (!*column->unit && !SolCellIsMissing(unit)) SolTextSpanToString(unit, column->unit, sizeof(column->unit));
  }
}

void SolTableReadNames(SolTable *table)
{
  const Names names = FindNames(table);

  if (!names.line) return;
  const char *at = SkipCommentMark(names.line), *next = SolNextLine(names.line);
  for (int c = 0; at && c < SOL_TABLE_MAX_COLUMNS; c++)
    SolTableColumnSetName(&table->columns[c], NextName(&at, names.separator));
  if (next < table->body && IsUnitsRow(table, next)) ReadUnitsRow(table, next);
  table->names      = names.line;
  table->n_columns  = names.count;
  table->n_required = names.filled;
}

/* A damaged row before the first good ones must not pass for a title: the body then starts there, and fails. */
static void IncludeDamagedRows(SolTable *table)
{
  double value;

  for (const char *line = table->names ? SolNextLine(table->names) : table->text.first; line < table->body;
       line             = SolNextLine(line)) {
    const SolCellCounts counts = SolCountCells(line, table->dialect);
    const int           whole  = counts.cells == table->n_columns && counts.numbers + counts.missing > counts.words;
    const int           begun  = table->names && SolTextNumber(line + strspn(line, " \t\""), '.', &value);

    if (!SolIsBlankOrComment(line) && (begun || (whole && counts.numbers > !table->names))) table->body = line;
  }
}

PetscErrorCode SolTableReadHeader(SolTable *table)
{
  PetscFunctionBegin;
  PetscCall(SolTableRefuseSections(table));
  PetscCall(SolTableFindBody(table));
  SolTableChooseDialect(table);
  SolTableCheck(table->n_columns <= SOL_TABLE_MAX_COLUMNS, table, table->body,
                "the row has %d cells, and the limit for a table is %d", table->n_columns, SOL_TABLE_MAX_COLUMNS);
  SolTableIdentifyWriter(table);
  SolTableReadNames(table);
  table->n_columns  = PetscMin(table->n_columns, SOL_TABLE_MAX_COLUMNS);
  table->n_required = PetscMin(table->n_required, SOL_TABLE_MAX_COLUMNS);
  IncludeDamagedRows(table);
  SolTableCountFrames(table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

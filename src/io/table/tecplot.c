/* Tecplot's ASCII format: a VARIABLES record, then zones in point or block order. Records are free-form
   words, quoted strings and "=", on any number of lines; values follow at the first line that starts with one. */
#include "io/table/table.h"

typedef struct {
  const char *header;
  SolTextSpan values;
  double      points, time; /* 0 and NaN if not stated */
  PetscBool   block, elements;
} Zone;

static const char *FirstWord(const char line[])
{
  return line + strspn(line, " \t\"");
}

/* The next word, string or "=" before `end`. At the end, an empty span there. */
static SolTextSpan NextToken(const char **at, const char end[])
{
  while (*at < end && strchr(" \t,;\n#", **at)) *at = **at == '#' ? SolNextLine(*at) : *at + 1;
  if (*at >= end) return (SolTextSpan){end, end};
  const char *first = *at;

  if (*first == '"') *at += 1 + strcspn(first + 1, "\"\n");
  *at += *first == '"' ? **at == '"' : *first == '=' ? 1 : strcspn(first, " \t,;\n=\"");
  return (SolTextSpan){first, *at};
}

static PetscBool Is(SolTextSpan token, const char word[])
{
  return (PetscBool)(SolAfterWord(token.first, word) == token.end);
}

/* The first line from `line` on that starts with a number. */
static const char *FindValues(const char line[])
{
  double value;

  while (*line && !SolTextNumber(FirstWord(line), '.', &value)) line = SolNextLine(line);
  return line;
}

/* What follows the first unquoted `keyword`, or NULL. */
static const char *FindRecord(SolTextSpan header, const char keyword[])
{
  for (const char *at = header.first; at < header.end;)
    if (Is(NextToken(&at, header.end), keyword)) return at;
  return NULL;
}

/* The end of the header counts too. */
static PetscBool OpensRecord(SolTextSpan token)
{
  static const char *const records[] = {"",           "ZONE", "TITLE",   "VARIABLES", "FILETYPE", "DATASETAUXDATA",
                                        "VARAUXDATA", "TEXT", "GEOMETRY"};

  for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(records); r++)
    if (Is(token, records[r])) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* A spreadsheet saves VARIABLES="x" as "VARIABLES=""x""". Spaces take the place of the quotes that go. */
static void Unquote(char line[])
{
  char     *out = line, *at = line;
  PetscBool inside = PETSC_FALSE;

  for (; !SolAtLineEnd(at); at++) {
    if (*at != '"') *out++ = *at;
    else if (inside && at[1] == '"') *out++ = *at++;
    else inside = (PetscBool)!inside;
  }
  memset(out, ' ', (size_t)(at - out));
}

void SolTecplotUndoQuoting(char text[])
{
  const char *const values = FindValues(text);

  for (char *line = text; line < values; line += SolNextLine(line) - line) {
    const char *at = line + 1;

    if (*line != '"' || line[1 + strcspn(line + 1, "=\"\n")] != '=') continue;
    if (OpensRecord(NextToken(&at, values))) Unquote(line);
  }
}

static PetscErrorCode ReadVariables(SolTable *table, const char *at)
{
  int n = 0;

  PetscFunctionBegin;
  table->names = at;
  for (SolTextSpan token; !OpensRecord(token = NextToken(&at, table->body)); n++) {
    SolTableColumn column = {0};

    SolTableCheck(n < SOL_TABLE_MAX_COLUMNS, table, at, "more variables than the limit of %d", SOL_TABLE_MAX_COLUMNS);
    SolTableColumnSetName(&column, token);
    /* PIVlab gives the units in a comment. */
    if (*column.unit || strcmp(column.key, table->columns[n].key) != 0) table->columns[n] = column;
  }
  SolTableCheck(n > 0, table, table->names, "%s names no columns", "VARIABLES");
  table->n_columns = table->n_required = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTecplotReadHeader(SolTable *table, PetscBool *found)
{
  const char *line = table->text.first;

  PetscFunctionBegin;
  const SolTextSpan header = {line, FindValues(line)};
  const char       *at     = FindRecord(header, "VARIABLES");
  *found                   = (PetscBool)(at && Is(NextToken(&at, header.end), "="));
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  SolTableCheck(*header.end, table, header.end - 1, "the file ends before its first %s: it may be cut off", "value");
  SolTableCheck(SolTableLineNumber(table, header.end) <= SOL_TABLE_MAX_HEADER, table, header.end,
                "the limit for a table's header is %d lines", SOL_TABLE_MAX_HEADER);
  table->body = header.end;
  SolTableChooseDialect(table);
  SolTableReadNames(table);
  PetscCall(ReadVariables(table, at));
  (void)snprintf(table->provenance->format, sizeof(table->provenance->format), "Tecplot table");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadParameter(const SolTable *table, SolTextSpan key, SolTextSpan value, Zone *zone)
{
  double number = NAN;

  PetscFunctionBegin;
  (void)SolCellIsNumber(value, '.', &number);
  SolTableCheck(!Is(key, "VARSHARELIST") && !Is(key, "D") && !Is(key, "PASSIVEVARLIST") &&
                    !SolAfterWord(value.first, "CELLCENTERED"),
                table, key.first, "zones with shared, passive or cell-centred variables cannot be read: %s",
                "export every variable at the nodes of every zone");
  if (Is(key, "I") || Is(key, "J") || Is(key, "K") || Is(key, "N") || Is(key, "NODES")) {
    SolTableCheck(number >= 1 && number == floor(number), table, key.first, "the zone's %c must be a positive integer",
                  *key.first);
    zone->points = fmax(zone->points, 1) * number;
    if (Is(key, "N") || Is(key, "NODES")) zone->elements = PETSC_TRUE;
  }
  if (Is(key, "F") || Is(key, "DATAPACKING")) zone->block = (PetscBool)(Is(value, "BLOCK") || Is(value, "FEBLOCK"));
  if (Is(key, "SOLUTIONTIME")) zone->time = number;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first line from `line` on that opens a record. Of values, only nan and inf start with a letter. */
static const char *FindRecordLine(const char line[])
{
  for (; *line; line = SolNextLine(line)) {
    const char *at = FirstWord(line);

    if (*at < 'A') continue;
    const SolTextSpan word = {at, at + strcspn(at, " \t,;\n=\"")};
    if (OpensRecord(word)) break;
  }
  return line;
}

/* Reads the records from `header` on, and finds the values after them. */
static PetscErrorCode ReadZone(const SolTable *table, const char header[], Zone *zone)
{
  const char *values = FindValues(header), *at = FindRecord((SolTextSpan){header, values}, "ZONE");
  SolTextSpan key = {values, values};

  PetscFunctionBegin;
  *zone = (Zone){.header = at, .values = {values, FindRecordLine(values)}, .time = NAN};
  while (at && at < values) {
    const SolTextSpan token = NextToken(&at, values);

    if (Is(token, "AUXDATA"))
      for (int skip = 0; skip < 3; skip++) (void)NextToken(&at, values);
    else if (Is(token, "=")) PetscCall(ReadParameter(table, key, NextToken(&at, values), zone));
    else if (token.first < token.end && OpensRecord(token)) break;
    key = token;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Values in free form: any number to a line, and "3*0.5" for three equal ones. */
typedef struct {
  const char *at, *end;
  SolTextSpan cell;
  double      repeats;
} Stream;

static PetscBool NextValue(Stream *stream)
{
  if (--stream->repeats >= 1) return PETSC_TRUE;
  stream->cell     = NextToken(&stream->at, stream->end);
  const char *star = SolTextNumber(stream->cell.first, '.', &stream->repeats);

  if (star && *star == '*' && star + 1 < stream->cell.end) stream->cell.first = star + 1;
  else stream->repeats = 1;
  return (PetscBool)(stream->cell.first < stream->cell.end);
}

static PetscErrorCode ReadFreeForm(SolTable *table, const Zone *zone)
{
  Stream stream = {.at = zone->values.first, .end = zone->values.end};

  PetscFunctionBegin;
  SolTableCheck(zone->points <= table->capacity - table->n_rows, table, zone->header,
                "the header promises %.0f points, more than the file holds: it may be cut off", zone->points);
  const PetscInt64 points = (PetscInt64)zone->points, total = points * table->n_columns;
  for (PetscInt64 v = 0; v < total; v++) {
    SolTableColumn  *column = &table->columns[zone->block ? v / points : v % table->n_columns];
    const PetscInt64 row    = table->n_rows + (zone->block ? v % points : v / table->n_columns);

    SolTableCheck(NextValue(&stream), table, stream.end - 1,
                  "the header promises %" PetscInt64_FMT " values, but the zone ends after %" PetscInt64_FMT
                  ": it may be cut off",
                  total, v);
    if (column == table->columns) table->rows[row] = stream.cell.first;
    if (column->values) PetscCall(SolTableReadCell(table, column, stream.cell, &column->values[row]));
    else if (column->seen < SOL_SEEN_OTHER) SolTableWatchCell(table, column, stream.cell);
    if (column->cells) column->cells[row] = (SolCell){stream.cell, fmax(floor(stream.repeats), 1)};
  }
  SolTableCheck(zone->elements || !NextValue(&stream), table, stream.cell.first,
                "the zone holds more than the %" PetscInt64_FMT " values that its header announces", total);
  table->n_rows += (PetscInt)points;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A point on each line is an ordinary table, which may have been through a spreadsheet. */
static PetscBool IsFreeForm(const SolTable *table, const Zone *zone)
{
  if (zone->points == 0) return PETSC_FALSE;
  const SolCellCounts counts = SolCountCells(zone->values.first, table->dialect);

  return (PetscBool)(zone->block || zone->elements || counts.cells < table->n_columns ||
                     counts.filled > table->n_columns);
}

static PetscErrorCode AppendZone(SolTable *table, const Zone *zone)
{
  const PetscInt before = table->n_rows;

  PetscFunctionBegin;
  SolTableCheck(zone->points > 0 || !zone->block, table, zone->header, "a zone in block order must state %s",
                "I and J");
  PetscCall(IsFreeForm(table, zone) ? ReadFreeForm(table, zone) : SolTableReadRows(table, zone->values));
  table->promised = (double)before + zone->points;
  SolTableCheck(table->n_rows - before >= fmax(zone->points, 1), table, zone->values.end - 1,
                "the header promises %.0f rows, but the zone ends after %" PetscInt_FMT ": it may be cut off",
                fmax(zone->points, 1), table->n_rows - before);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Zones that start at the same position, or differ in time, are the frames of a series. */
static PetscErrorCode AreFrames(SolTable *table, const Zone *first, const Zone *second, PetscBool *frames)
{
  PetscFunctionBegin;
  PetscCall(AppendZone(table, first));
  const PetscInt start = table->n_rows;
  PetscCall(AppendZone(table, second));
  table->n_rows = 0;
  *frames       = PETSC_TRUE;
  for (int axis = 0; axis < 3; axis++) {
    const SolTableColumn *column = table->coordinates[axis];

    if (column && column->values[0] != column->values[start])
      *frames = (PetscBool)islessgreater(first->time, second->time);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTecplotReadZones(SolTable *table)
{
  const size_t bytes  = (size_t)(table->text.end - table->body);
  PetscBool    frames = PETSC_FALSE;
  PetscInt     zones  = 0;
  Zone         zone, second;

  PetscFunctionBegin;
  PetscCall(ReadZone(table, table->text.first, &zone));
  PetscCall(ReadZone(table, zone.values.end, &second));
  /* Repeats let a value take less than a byte, but not a point. */
  PetscCall(SolTableReserveRows(table, IsFreeForm(table, &zone)
                                           ? bytes / 4 + 1
                                           : PetscMin(table->n_lines, bytes / (size_t)table->n_columns + 1)));
  if (second.header) PetscCall(AreFrames(table, &zone, &second, &frames));
  do {
    if (!frames || zones == table->options->frame) {
      PetscCall(AppendZone(table, &zone));
      table->provenance->time = zone.time;
    }
    zones++;
    PetscCall(ReadZone(table, zone.values.end, &zone));
  } while (zone.header || *zone.values.first);
  if (frames) table->provenance->frames = zones;
  else if (zones > 1)
    SolProvenanceNote(table->provenance, "the %" PetscInt_FMT " zones are read as parts of one grid", zones);

  PetscFunctionReturn(PETSC_SUCCESS);
}

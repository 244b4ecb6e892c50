/* The header lines by which writers are known, and the sizes, units and times in them. */
#include "io/table/table.h"

/* The next word of a line, whatever separators and quotes a spreadsheet has put around it. */
static SolTextSpan NextWord(const char **at)
{
  const char *first = *at + strspn(*at, " \t,;\"");

  *at = first + strcspn(first, " \t,;\"\n");
  return (SolTextSpan){first, *at};
}

static PetscBool EndsWith(SolTextSpan word, const char ending[])
{
  const ptrdiff_t length = (ptrdiff_t)strlen(ending);

  return (PetscBool)(word.end - word.first >= length && SolAfterWord(word.end - length, ending));
}

/* #DaVis 8.1.6 2D-vector STEP SIZE SIZE "position" "mm" "position" "mm" "velocity" "m/s" */
static void ReadDavisLine(SolTable *table, const char *at)
{
  SolProvenance *provenance = table->provenance;
  int            figures    = 0;
  double         value;

  while (!EndsWith(NextWord(&at), "vector"))
    if (SolAtLineEnd(at)) return;
  table->writer = SOL_WRITER_DAVIS_TEXT;
  while (!SolAtLineEnd(at)) {
    const SolTextSpan word = NextWord(&at);
    char             *unit = *provenance->length_unit ? provenance->velocity_unit : provenance->length_unit;

    if (SolIsUnit(word)) SolTextSpanToString(word, unit, sizeof(provenance->length_unit));
    if (*provenance->length_unit || !SolCellIsNumber(word, '.', &value)) continue;
    if (figures++ > 0) table->promised = fmax(table->promised, 1) * value;
  }
}

/* #DaVis 10.x 2C vector field STEP SIZE SIZE "x [mm]";"y [mm]";"Vx [m/s]";"Vy [m/s]" */
const char *SolDavisNames(const char line[])
{
  if (!SolAfterWord(line, "#DaVis")) return NULL;
  while (!SolAtLineEnd(line) && !SolAfterWord(line, "vector field")) line++;
  if (SolAtLineEnd(line)) return NULL;
  line += strlen("vector field");
  return line + strspn(line, " \t0123456789");
}

/* % Version: COMSOL 6.2, % Nodes: 20, and % Length unit: m. In CSV, a comma takes the place of the colon. */
static void ReadComsolLine(SolTable *table, const char *at)
{
  const char *version = SolAfterWord(at, "% Version"), *nodes = SolAfterWord(at, "% Nodes");
  const char *unit = SolAfterWord(at, "% Length unit"), *rest = version ? version : nodes ? nodes : unit;

  if (!rest) return;
  rest += *rest == ':';
  const SolTextSpan word = NextWord(&rest);

  if (version && SolAfterWord(word.first, "COMSOL")) table->writer = SOL_WRITER_COMSOL;
  if (table->writer != SOL_WRITER_COMSOL) return;
  if (nodes) (void)SolCellIsNumber(word, '.', &table->promised);
  if (unit) SolTextSpanToString(word, table->provenance->length_unit, sizeof(table->provenance->length_unit));
}

/* # U POINT_DATA 20, or FACE_DATA */
static void ReadOpenFoamLine(SolTable *table, const char *at)
{
  (void)NextWord(&at);
  (void)NextWord(&at);
  const SolTextSpan kind = NextWord(&at);

  if (SolAfterWord(kind.first, "POINT_DATA") != kind.end && SolAfterWord(kind.first, "FACE_DATA") != kind.end) return;
  if (SolCellIsNumber(NextWord(&at), '.', &table->promised)) table->writer = SOL_WRITER_OPENFOAM;
}

PetscErrorCode SolTableRefuseSections(const SolTable *table)
{
  PetscFunctionBegin;
  for (const char *line = table->text.first; *line == '%'; line = SolNextLine(line))
    SolTableCheck(!SolAfterWord(table->text.first, "% Model") ||
                      !(SolAfterWord(line, "% Grid\n") || SolAfterWord(line, "% Coordinates\n")),
                  table, line, "COMSOL's grid and sectionwise formats cannot be read: %s",
                  "export with the data format Spreadsheet");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The number after `key` in a line, or 0. */
static double Figure(const char line[], const char key[])
{
  double value = 0;

  for (const char *at = line; !SolAtLineEnd(at); at++)
    if (SolAfterWord(at, key) && SolTextNumber(SolAfterWord(at, key), '.', &value)) break;
  return value;
}

/* GridSize:{Width=6, Height=5}, and TimeStamp:#3, 0.25 s */
static void ReadDantecLine(SolTable *table, const char line[])
{
  const char *at = SolAfterWord(line, "TimeStamp:");
  double      time;

  if (SolAfterWord(line, "GridSize:")) table->promised = Figure(line, "Width=") * Figure(line, "Height=");
  if (!at) return;
  if (*at == '#') (void)NextWord(&at);
  at = SolTextNumber(at + strspn(at, " \t,;\""), table->dialect.decimal, &time);
  if (at && (*at == ' ' || SolAtLineEnd(at))) table->provenance->time = time;
}

void SolTableIdentifyWriter(SolTable *table)
{
  static const char *const formats[] = {"table",        "DaVis table",  "Dantec table",
                                        "PIVlab table", "COMSOL table", "OpenFOAM table"};

  for (const char *line = table->text.first; line < table->body; line = SolNextLine(line)) {
    const char *at = line + strspn(line, " \"");

    if (SolAfterWord(at, "#DaVis")) ReadDavisLine(table, at);
    else if (SolAfterWord(at, ">>*HEADER*<<") || SolAfterWord(at, ">>*DATA*<<")) table->writer = SOL_WRITER_DANTEC;
    else if (SolAfterWord(at, "PIVlab")) table->writer = SOL_WRITER_PIVLAB;
    else if (table->writer == SOL_WRITER_DANTEC) ReadDantecLine(table, at);
    else if (*at == '%') ReadComsolLine(table, at);
    else if (*at == '#') ReadOpenFoamLine(table, at);
  }
  (void)snprintf(table->provenance->format, sizeof(table->provenance->format), "%s", formats[table->writer]);
}

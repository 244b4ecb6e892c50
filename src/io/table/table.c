/* Reads a table of positions and velocities, whoever wrote it. */
#include "io/table/table.h"

static PetscErrorCode MeasureLines(SolTable *table)
{
  PetscFunctionBegin;
  for (const char *line = table->text.first, *next; line < table->text.end; line = next, table->n_lines++) {
    const char *end = memchr(line, '\n', (size_t)(table->text.end - line));

    next = end ? end + 1 : table->text.end;
    SolTableCheck(next - line <= SOL_TABLE_MAX_LINE, table, line,
                  "the line has %td bytes, and the limit for a table is %d", next - line, SOL_TABLE_MAX_LINE);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPlainRows(SolTable *table)
{
  const size_t bytes = (size_t)(table->text.end - table->body);

  PetscFunctionBegin;
  PetscCall(SolTableReserveRows(table, PetscMin(table->n_lines, bytes / (size_t)table->n_required + 1)));
  PetscCall(SolTableReadRows(table, (SolTextSpan){table->body, table->text.end}));
  SolTableCheck(table->n_rows >= table->promised, table, table->text.end - 1,
                "the header promises %.0f rows, but the file ends after %" PetscInt_FMT ": it may be cut off",
                table->promised, table->n_rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableLoad(SolTable *table, SolSerial *serial)
{
  const PetscInt frame = table->options->frame;
  PetscBool      tecplot;

  PetscFunctionBegin;
  table->provenance         = &serial->provenance;
  serial->provenance.table  = PETSC_TRUE;
  serial->provenance.frames = 1;
  serial->provenance.levels = 1;
  serial->provenance.time   = NAN;
  PetscCall(MeasureLines(table));
  PetscCall(SolTecplotReadHeader(table, &tecplot));
  if (!tecplot) PetscCall(SolTableReadHeader(table));
  PetscCall(SolTableChooseColumns(table));
  if (!tecplot) SolTableReadTime(table);
  PetscCall(tecplot ? SolTecplotReadZones(table) : ReadPlainRows(table));
  PetscCheck(frame >= 0 && frame < table->provenance->frames, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "%s has no frame %" PetscInt_FMT ": they are counted from 0, and its last is %" PetscInt_FMT, table->name,
             frame, table->provenance->frames - 1);
  if (!table->names) PetscCall(SolTableGuessColumns(table));
  PetscCall(SolTableCheckTwins(table));
  PetscCall(SolTableUnwrapLongitudes(table));
  PetscCall(SolTablePlaceRows(table));
  PetscCall(SolTableMakeField(table, serial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableDestroy(SolTable **table)
{
  PetscFunctionBegin;
  if (!*table) PetscFunctionReturn(PETSC_SUCCESS);
  for (int c = 0; c < SOL_TABLE_MAX_COLUMNS; c++) {
    PetscCall(PetscFree((*table)->columns[c].values));
    PetscCall(PetscFree((*table)->columns[c].cells));
  }
  for (int axis = 0; axis < 3; axis++) PetscCall(SolGridLinesDestroy(&(*table)->lines[axis]));
  PetscCall(PetscFree((*table)->rows));
  PetscCall(PetscFree((*table)->owners));
  PetscCall(PetscFree(*table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableCreate(const char name[], SolBytes *bytes, const SolReadOptions *options, SolTable **table)
{
  PetscFunctionBegin;
  PetscCall(SolTextDecode(name, bytes));
  SolTecplotUndoQuoting(bytes->data);
  SolMarkQuotedBreaks(bytes->data);
  PetscCall(PetscNew(table));
  (*table)->name    = name;
  (*table)->text    = (SolTextSpan){bytes->data, bytes->data + bytes->size};
  (*table)->options = options;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableParse(const char name[], SolBytes *bytes, const SolReadOptions *options, SolSerial *serial)
{
  SolTable *table;

  PetscFunctionBegin;
  PetscCall(SolTableCreate(name, bytes, options, &table));
  const PetscErrorCode error = SolTableLoad(table, serial);

  PetscCall(SolTableDestroy(&table));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

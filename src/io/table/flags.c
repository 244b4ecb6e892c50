/* Which columns hold a verdict on each vector, and which vectors are gaps for that or another reason. */
#include <ctype.h>

#include "io/table/table.h"

/* OpenPIV's older files start with these columns, named in a comment. */
static PetscBool IsOldOpenPiv(const SolTable *table)
{
  static const char *const keys[] = {"x", "y", "u", "v", "mask"};

  for (int c = 0; c < 5; c++)
    if (strcmp(table->columns[c].key, keys[c]) != 0) return PETSC_FALSE;
  return (PetscBool)(table->names[strspn(table->names, " \"")] == '#');
}

/* The legend in a line above the rows that mentions the column. */
static SolFlagRule FindLegend(const SolTable *table, const SolTableColumn *column)
{
  for (const char *line = table->text.first; line < table->body; line = SolNextLine(line)) {
    const SolFlagRule rule = SolLegendRule(line);

    for (const char *at = line; rule.reject != SOL_REJECT_NONE && !SolAtLineEnd(at); at++) {
      const char *end = SolAfterWord(at, column->name);

      if (end && !isalnum((unsigned char)*end) && (at == line || !isalnum((unsigned char)at[-1]))) return rule;
    }
  }
  return (SolFlagRule){SOL_REJECT_NONE, 0};
}

/* "mask" and "status" mean many things, so they count only in the files of OpenPIV and of Dantec. */
static SolReject RejectByName(SolTable *table, const char key[])
{
  const SolTableColumn *x = table->coordinates[0];

  if (strcmp(key, "flags") == 0) return SOL_REJECT_NONZERO;
  if (strcmp(key, "mask") == 0 && (SolTableWithKey(table, "flags") || SolTableWithKey(table, "s2n") ||
                                   SolTableWithKey(table, "sig2noise") || IsOldOpenPiv(table)))
    return SOL_REJECT_NONZERO;
  if (strcmp(key, "status") == 0 && (table->writer == SOL_WRITER_DANTEC || (x && strstr(x->name, ")["))))
    return SOL_REJECT_STATUS;
  return SolKeyReject(key);
}

static PetscErrorCode ChooseByOption(SolTable *table, const char option[], const char choice[], SolReject reject)
{
  SolTableColumn *column;

  PetscFunctionBegin;
  if (!choice) PetscFunctionReturn(PETSC_SUCCESS);
  if (strcmp(choice, "none") == 0) {
    table->trusting = PETSC_TRUE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolTableFindColumn(table, (SolTextSpan){choice, choice + strlen(choice)}, option, &column));
  PetscCheck(!SolTableIsField(table, column) && column->rule.reject == SOL_REJECT_NONE, PETSC_COMM_SELF,
             PETSC_ERR_USER_INPUT, "%s: %s gives column %td a second role", table->name, option,
             column - table->columns + 1);
  column->rule.reject = reject;
  column->wanted      = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableChooseFlags(SolTable *table)
{
  PetscFunctionBegin;
  PetscCall(ChooseByOption(table, "-valid", table->options->valid, SOL_REJECT_NONPOSITIVE));
  PetscCall(ChooseByOption(table, "-invalid", table->options->invalid, SOL_REJECT_NONZERO));
  for (SolTableColumn *column = table->columns; column < table->columns + table->n_columns; column++) {
    if (table->trusting || column->wanted || column->other_frame || !SolLooksLikeFlags(column->key, 0)) continue;
    column->rule = FindLegend(table, column);
    if (column->rule.reject == SOL_REJECT_NONE) column->rule.reject = RejectByName(table, column->key);
    column->wanted = (PetscBool)(column->rule.reject != SOL_REJECT_NONE);
    if (!column->wanted)
      SolProvenanceNote(table->provenance, "column \"%s\" is not used, since its meaning depends on the writer",
                        column->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WarnIfUnused(SolTable *table, const SolTableColumn *column)
{
  char label[SOL_NAME_LENGTH], what[SOL_NAME_LENGTH + 8];
  int  seen = column->seen;

  if (SolTableIsField(table, column) || column == table->mask || column->other_frame || *column->unit) return;
  for (int e = 0; e < SOL_TABLE_EXTRAS; e++)
    if (column == table->extra_columns[e]) return;
  for (PetscInt row = 0; column->values && row < table->n_rows && seen < SOL_SEEN_OTHER; row++)
    seen |= SolFlagSeen(column->values[row]);
  if (!column->suspect && !SolLooksLikeFlags(column->key, seen)) return;
  (void)snprintf(what, sizeof(what), "column %s", SolTableLabel(table, column, label));
  SolWarnUnusedFlags(table->provenance, what, SolTableLabel(table, column, label));
}

static void RejectFlagged(SolTable *table, const SolTableColumn *flags, PetscReal u[])
{
  PetscInt count = 0;
  char     label[SOL_NAME_LENGTH], what[SOL_NAME_LENGTH + 8];

  for (PetscInt row = 0; row < table->n_rows; row++) {
    if (!SolFlagRejects(flags->rule, flags->values[row])) continue;
    u[row] = NAN;
    count++;
  }
  (void)snprintf(what, sizeof(what), "column %s", SolTableLabel(table, flags, label));
  SolNoteRejected(table->provenance, what, flags->rule, count);
  if (2 * count > table->n_rows && IsOldOpenPiv(table) && !table->options->valid && !table->options->invalid)
    SolProvenanceWarn(table->provenance, "column mask is read as OpenPIV's, and so rejects most vectors: give -valid "
                                         "mask if it is positive at good vectors, or -invalid mask to confirm");
}

void SolTableReject(SolTable *table, PetscInt components)
{
  PetscReal *u = table->ordered[0]->values, *v = table->ordered[1]->values, *w = table->ordered[components - 1]->values;
  const SolVectors vectors   = {.n = table->n_rows, .stride = 1, .components = components, .component = {u, v, w}};
  SolSentinels     sentinels = {0};

  for (const SolTableColumn *column = table->columns; column < table->columns + table->n_columns; column++)
    if (column->rule.reject != SOL_REJECT_NONE) RejectFlagged(table, column, u);
    else if (!table->trusting) WarnIfUnused(table, column);
  if (table->trusting) return;
  SolSentinelsScan(&vectors, &sentinels);
  SolSentinelsReject(&sentinels, &vectors, table->provenance);
  if (table->writer != SOL_WRITER_DAVIS_TEXT) return;
  SolProvenanceNote(table->provenance, "a vector that is exactly zero is a gap, as DaVis writes them");
  for (PetscInt row = 0; row < table->n_rows; row++)
    if (u[row] == 0 && v[row] == 0 && w[row] == 0) u[row] = NAN;
}

/* Writes a table again with another velocity. Only the cells of the components change. */
#include "io/table/rewrite.h"

static const PetscReal NOTICEABLE = 0.1; /* rounding, as a fraction of the largest change */

typedef struct {
  const SolTableColumn *column;
  SolNumberStyle        print;
  PetscInt              row; /* the next to write */
} Component;

typedef struct {
  const SolReadOptions *options;
  const SolSerial      *result;
  SolBytes              text;
  SolTable             *table;
  SolSerial             source;
  PetscInt             *nodes; /* of each row */

  SolTextCopy copy;
  SolCell     repeat;           /* the "3*0.5" being taken apart, and how many of its values are yet to be written */
  PetscReal   rounding, change; /* the largest of each */
} Rewriting;

static void PutBlanks(const SolTextCopy *copy, ptrdiff_t count)
{
  while (count-- > 0) SolTextCopyPut(copy, " ");
}

/* Blanks that align the column give way or grow; one stays between any two words. */
static void ReplaceCell(Rewriting *work, const SolNumberStyle *print, SolTextSpan cell, const char number[])
{
  const SolTable *table  = work->table;
  const ptrdiff_t length = (ptrdiff_t)strlen(number);
  SolTextSpan     wide   = SolCellWithBlanks(table, cell);

  wide.first        = PetscMax(wide.first, work->copy.at);
  const int   bare  = wide.first == table->body || wide.first[-1] != '"';
  const int   least = table->dialect.separator == ' ' || work->repeat.text.first;
  const int   right = bare && print->right, left = bare && !right && print->left && !SolAtLineEnd(wide.end);
  const char *quote = bare && print->decimal == table->dialect.separator ? "\"" : "";

  SolTextCopyDrop(&work->copy, (SolTextSpan){right ? wide.first : cell.first, left ? wide.end : cell.end});
  if (right) PutBlanks(&work->copy, PetscMax(print->right - length, least && wide.first < cell.first));
  SolTextCopyPut(&work->copy, quote);
  SolTextCopyPut(&work->copy, number);
  SolTextCopyPut(&work->copy, quote);
  if (left) PutBlanks(&work->copy, PetscMax(print->left - length, least && wide.end > cell.end));
}

/* Writes the values of the open repeat as they were, until `left` remain. Each piece ends its line. */
static void KeepRepeats(Rewriting *work, double left)
{
  char      text[2 * SOL_PRINT_LENGTH];
  const int length = snprintf(text, SOL_PRINT_LENGTH, "%.0f*", work->repeat.left - left);

  if (work->repeat.left <= left) return;
  SolTextSpanToString(work->repeat.text, text + length, SOL_PRINT_LENGTH);
  SolTextCopyPut(&work->copy, text);
  if (left > 0) SolTextCopyPut(&work->copy, work->copy.line_end);
  work->repeat.left = left;
}

static void Replace(Rewriting *work, const SolNumberStyle *print, SolCell cell, const char number[])
{
  if (cell.text.first != work->repeat.text.first) {
    const char *first = cell.text.first;

    KeepRepeats(work, 0);
    if (cell.left > 0) work->repeat = (SolCell){cell.text, 0};
    if (cell.left == 0 || first == work->table->body || first[-1] != '*') {
      ReplaceCell(work, print, cell.text, number);
      return;
    }
    while (first > work->table->body && !strchr(" \t,;\n", first[-1])) first--;
    (void)SolTextNumber(first, '.', &work->repeat.left);
    work->repeat.left = floor(work->repeat.left);
    SolTextCopyDrop(&work->copy, (SolTextSpan){first, cell.text.end});
  }
  KeepRepeats(work, cell.left);
  SolTextCopyPut(&work->copy, number);
  if (--work->repeat.left > 0) SolTextCopyPut(&work->copy, work->copy.line_end);
}

/* The component whose next cell comes first in the file, or -1 after the last. */
static int Earliest(const SolTable *table, PetscInt n, const Component components[])
{
  const SolCell *first = NULL;
  int            which = -1;

  for (int c = 0; c < n; c++) {
    if (components[c].row == table->n_rows) continue;
    const SolCell *cell = &components[c].column->cells[components[c].row];

    if (first &&
        (cell->text.first == first->text.first ? cell->left < first->left : cell->text.first > first->text.first))
      continue;
    first = cell;
    which = c;
  }
  return which;
}

static void ReplaceAll(Rewriting *work)
{
  const SolTable  *table  = work->table;
  const SolSerial *result = work->result;
  const PetscInt   n      = PetscMin(result->components, work->source.components);
  Component        components[3];
  char             number[SOL_PRINT_LENGTH];

  for (PetscInt c = 0; c < n; c++)
    components[c] = (Component){table->ordered[c], SolNumberStyleInfer(table, table->ordered[c]), 0};
  for (int c; (c = Earliest(table, n, components)) >= 0;) {
    const PetscInt  row   = components[c].row++;
    const PetscReal value = result->velocity[result->components * work->nodes[row] + c];
    const PetscReal old   = components[c].column->values[row];

    if (value == old || !isfinite(value)) continue;
    const PetscReal printed = SolPrintNumber(&components[c].print, value, number);

    Replace(work, &components[c].print, components[c].column->cells[row], number);
    work->rounding = fmax(work->rounding, fabs(printed - value));
    if (!SolRowIsGap(table, row)) work->change = fmax(work->change, fabs(value - old));
  }
  KeepRepeats(work, 0);
}

/* Errors of e in two neighbours change their central difference by up to e / h. */
static void RemarkOnRounding(const Rewriting *work, SolProvenance *remarks)
{
  const SolSerial *result     = work->result;
  PetscReal        divergence = 0;

  for (PetscInt axis = 0; axis < result->dim; axis++) {
    PetscReal step = INFINITY;

    for (PetscInt i = 1; i < result->n[axis]; i++) step = fmin(step, result->x[axis][i] - result->x[axis][i - 1]);
    divergence += work->rounding / step;
  }
  if (work->rounding > 0)
    SolProvenanceNote(remarks,
                      "the output keeps the input's digits: rounding moves a component by up to %.1e, which can "
                      "leave a divergence of about %.1e",
                      work->rounding, divergence);
  if (work->change > 0 && work->rounding > NOTICEABLE * work->change)
    SolProvenanceWarn(remarks,
                      "the input has too few digits to hold the result: the largest change is %.1e, and rounding "
                      "is %.1e; without -output_layout input, every digit is written",
                      work->change, work->rounding);
}

static void RemarkOnTheRest(const Rewriting *work, SolProvenance *remarks)
{
  const SolTable *table  = work->table;
  const PetscInt  nodes  = SolVolume(work->source.n);
  PetscInt        gaps   = 0;
  int             others = 0;

  for (PetscInt row = 0; row < table->n_rows; row++) gaps += SolRowIsGap(table, row);
  for (int c = 0; c < table->n_required; c++)
    others += !SolTableIsField(table, &table->columns[c]) && !table->columns[c].other_frame;
  if (gaps)
    SolProvenanceNote(remarks,
                      "the %" PetscInt_FMT " rows that were gaps hold the result like all others: their flags, if "
                      "any, still reject them, and -valid none reads them",
                      gaps);
  if (nodes > table->n_rows)
    SolProvenanceNote(remarks, "%" PetscInt_FMT " grid points have no row in the input, and so none in the output",
                      nodes - table->n_rows);
  if (others)
    SolProvenanceNote(remarks, "other columns are copied, even any that were derived from the input's velocity");
}

static PetscErrorCode MatchRows(Rewriting *work)
{
  const SolTable  *table  = work->table;
  const SolSerial *result = work->result, *source = &work->source;

  PetscFunctionBegin;
  PetscCheck(result->dim == source->dim && memcmp(result->n, source->n, sizeof(result->n)) == 0, PETSC_COMM_SELF,
             PETSC_ERR_USER_INPUT,
             "-output_layout input needs a result on the grid of %s: leave it out, or keep the grid", table->name);
  PetscCall(PetscMalloc1(table->n_rows, &work->nodes));
  for (PetscInt node = 0; node < SolVolume(source->n); node++)
    if (table->owners[node] >= 0) work->nodes[table->owners[node]] = node;
  for (PetscInt c = 0; c < source->components; c++)
    for (PetscInt row = 0; row < table->n_rows; row++)
      SolTableCheck(table->ordered[c]->cells[row].text.first, table, table->rows[row],
                    "the row has no cell in column %td to hold the result: write nan for a missing value",
                    table->ordered[c] - table->columns + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Rewrite(Rewriting *work, const char name[], const SolBytes *bytes, FILE *file)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(bytes->size + 1, &work->text.data));
  PetscCall(PetscArraycpy(work->text.data, bytes->data, bytes->size + 1));
  work->text.size = bytes->size;
  PetscCall(SolTableCreate(name, &work->text, work->options, &work->table));
  work->table->keep_cells = PETSC_TRUE;
  PetscCall(SolTableLoad(work->table, &work->source));
  PetscCall(MatchRows(work));
  work->copy = SolTextCopyBegin(work->table, bytes, file);
  ReplaceAll(work);
  SolTextCopyEnd(&work->copy);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableRewrite(const char name[], const SolBytes *bytes, const SolReadOptions *options,
                               const SolSerial *result, FILE *file, SolProvenance *remarks)
{
  Rewriting work = {.options = options, .result = result};

  PetscFunctionBegin;
  const PetscErrorCode error = Rewrite(&work, name, bytes, file);

  if (!error) {
    RemarkOnRounding(&work, remarks);
    RemarkOnTheRest(&work, remarks);
  }
  PetscCall(PetscFree(work.nodes));
  PetscCall(SolSerialReset(&work.source));
  PetscCall(SolTableDestroy(&work.table));
  PetscCall(SolBytesDestroy(&work.text));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

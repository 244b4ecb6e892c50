/* Places the rows on a Cartesian grid by their coordinates, or says why they lie on none. */
#include "io/table/table.h"

/* The most nodes for each row. Even spacing is strong evidence of a grid, so it may be much sparser. */
enum { EVEN_SPARSITY = 32, STRETCHED_SPARSITY = 2 };
static const PetscReal FLAT = 0.02; /* of a step along the other axes: the thickness of a plane */

static PetscErrorCode FindLines(SolTable *table, int axis)
{
  const SolTableColumn *column = table->coordinates[axis];
  SolGridLines         *lines  = &table->lines[axis];

  PetscFunctionBegin;
  lines->n = 1;
  if (!column) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt row = 0; row < table->n_rows; row++)
    SolTableCheck(fabs(column->values[row]) <= 1e300, table, table->rows[row],
                  "the %c coordinate, in column %td, is missing or not finite: only a velocity may be",
                  SolAxisName(axis), column - table->columns + 1);
  PetscCall(SolGridLinesCreate(table->n_rows, column->values, lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Nodes(const SolTable *table)
{
  return (double)table->lines[0].n * (double)table->lines[1].n * (double)table->lines[2].n;
}

static PetscReal Extent(const SolGridLines *lines)
{
  return lines->n > 1 ? lines->x[lines->n - 1] - lines->x[0] : 0;
}

/* An axis is the jittering normal of a plane if it is thin, and the other two tell the rows apart. */
static void Flatten(SolTable *table, int axis)
{
  SolGridLines       *lines = &table->lines[axis];
  const SolGridLines *a = &table->lines[(axis + 1) % 3], *b = &table->lines[(axis + 2) % 3];

  if (lines->n == 1 || (double)a->n * (double)b->n < (double)table->n_rows) return;
  if (Extent(lines) > FLAT * fmin(Extent(a) / (PetscReal)a->n, Extent(b) / (PetscReal)b->n)) return;
  lines->x[0] += Extent(lines) / 2;
  lines->n = 1;
}

static void RemoveJitter(SolTable *table)
{
  for (int axis = 0; axis < 3; axis++)
    if (table->coordinates[axis]) SolGridLinesMerge(&table->lines[axis]);
  for (int axis = 0; axis < 3; axis++) Flatten(table, axis);
  for (int axis = 0; axis < 3; axis++)
    if (table->lines[axis].n > 1 && table->lines[axis].jitter > 0)
      SolProvenanceNote(table->provenance, "%c jitters from row to row: rows within %.2g of a grid line are put on it",
                        SolAxisName(axis), table->lines[axis].jitter);
}

/* The row that is alone on its line, or has the least company: the likely stray. */
static PetscErrorCode FindStray(const SolTable *table, int axis, PetscInt *stray)
{
  const SolGridLines *lines  = &table->lines[axis];
  const PetscReal    *values = table->coordinates[axis]->values;
  PetscInt           *company, least = PETSC_MAX_INT;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(lines->n, &company));
  for (PetscInt row = 0; row < table->n_rows; row++) company[SolGridLinesFind(lines, values[row], 0)]++;
  for (PetscInt row = 0; row < table->n_rows; row++) {
    const PetscInt count = company[SolGridLinesFind(lines, values[row], 0)];

    if (count < least) *stray = row;
    least = PetscMin(least, count);
  }
  if (least > 1 && Nodes(table) <= STRETCHED_SPARSITY * (double)table->n_rows) *stray = -1;
  PetscCall(PetscFree(company));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With rows missing, an uneven axis is believed only if most nodes have a row, and every line has two. */
static PetscErrorCode RefuseScatter(const SolTable *table)
{
  const SolGridLines *lines = table->lines;
  const int           dense = Nodes(table) <= EVEN_SPARSITY * (double)table->n_rows;

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) {
    PetscInt stray = -1;

    if (lines[axis].n < 3 || (dense && SolGridLinesMissing(&lines[axis]) >= 0)) continue;
    PetscCall(FindStray(table, axis, &stray));
    SolTableCheck(stray < 0, table, table->rows[stray],
                  "the points are scattered, or too few for their grid: %" PetscInt_FMT " rows have %" PetscInt_FMT
                  " x %" PetscInt_FMT " x %" PetscInt_FMT
                  " distinct coordinates, such as %c = %.9g here; interpolate them to a Cartesian grid first",
                  table->n_rows, lines[0].n, lines[1].n, lines[2].n, SolAxisName(axis),
                  table->coordinates[axis]->values[stray]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddMissingLines(SolTable *table)
{
  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) {
    const PetscInt before = table->lines[axis].n;

    if (before > 1) PetscCall(SolGridLinesComplete(&table->lines[axis]));
    if (table->lines[axis].n > before)
      SolProvenanceNote(table->provenance,
                        "%c is taken as evenly spaced, with no rows on %" PetscInt_FMT " of its grid lines",
                        SolAxisName(axis), table->lines[axis].n - before);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssignNodes(SolTable *table)
{
  const PetscInt nodes    = (PetscInt)Nodes(table);
  PetscInt       index[3] = {0, 0, 0};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(nodes, &table->owners));
  SolAdviseLarge(table->owners, (size_t)nodes * sizeof(PetscInt));
  for (PetscInt node = 0; node < nodes; node++) table->owners[node] = -1;
  for (PetscInt row = 0, last = 0; row < table->n_rows; row++) {
    for (int axis = 0; axis < 3; axis++)
      if (table->lines[axis].n > 1)
        index[axis] = SolGridLinesFind(&table->lines[axis], table->coordinates[axis]->values[row], index[axis]);
    PetscInt *owner = &table->owners[index[0] + table->lines[0].n * (index[1] + table->lines[1].n * index[2])];

    SolTableCheck(*owner < 0, table, table->rows[row],
                  "a duplicate of the position in line %zu: a table holds one row for each point; check its "
                  "coordinates (-input_coordinates), and give each time its own file",
                  SolTableLineNumber(table, table->rows[*owner]));
    *owner = row;
    if (owner < table->owners + last) table->provenance->reordered = PETSC_TRUE;
    last = (PetscInt)(owner - table->owners);
  }
  if (nodes > table->n_rows)
    SolProvenanceNote(table->provenance,
                      "%" PetscInt_FMT " of the %" PetscInt_FMT " grid points have no row, and are gaps",
                      nodes - table->n_rows, nodes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTablePlaceRows(SolTable *table)
{
  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) PetscCall(FindLines(table, axis));
  if (Nodes(table) > (double)table->n_rows) RemoveJitter(table);
  if (Nodes(table) > (double)table->n_rows) PetscCall(RefuseScatter(table));
  /* Tecplot states the size of its grid, and our own output says where it has to. */
  const int exact = Nodes(table) == table->promised || SolAfterWord(table->text.first, SOL_TABLE_EXACT);
  if (!exact) PetscCall(AddMissingLines(table));
  PetscCheck(3 * Nodes(table) <= PETSC_MAX_INT, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s: a grid of %.0f points needs a PETSc with 64-bit indices", table->name, Nodes(table));
  PetscCall(AssignNodes(table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the field of a table whose rows have been placed: its axes, its vectors and gaps, and its provenance. */
#include <strings.h>

#include "io/table/table.h"

enum { REJECTED_OR_OUTSIDE = 1 | 4 }; /* bits of Dantec's status */

/* The table's axes and components in the field's order: on a plane, the normal comes last. */
typedef struct {
  int              axes[3];
  const SolColumn *components[3];
} Order;

/* A column's name, or its number if it has none. */
static const char *Label(const SolTable *table, const SolColumn *column, char label[SOL_TABLE_NAME_LENGTH])
{
  if (*column->name) return column->name;
  (void)snprintf(label, SOL_TABLE_NAME_LENGTH, "%td", column - table->columns + 1);
  return label;
}

static PetscErrorCode Arrange(const SolTable *table, Order *order, SolSerial *serial)
{
  int dim = 0;

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++)
    if (table->lines[axis].n > 1) order->axes[dim++] = axis;
  SolTableCheck(dim >= 2, table, table->body,
                "the %" PetscInt_FMT " rows from here on lie on one line, and a field needs a plane or a volume",
                table->n_rows);
  if (dim == 2) order->axes[2] = 3 - order->axes[0] - order->axes[1];
  for (int c = 0; c < 3; c++) {
    order->components[c] = table->components[table->in_plane ? c : order->axes[c]];
    PetscCheck(
        c >= dim || order->components[c], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
        "%s: %c varies, but no column is known to hold the velocity along it: name %d columns with -input_fields",
        table->name, SolAxisName(order->axes[c]), dim);
  }
  serial->dim        = dim;
  serial->components = order->components[2] ? 3 : 2;
  if (order->axes[2] == 2) PetscFunctionReturn(PETSC_SUCCESS);
  char *plane = table->provenance->plane;
  for (int axis = 0; axis < 2; axis++) plane[axis] = SolAxisName(order->axes[axis]);
  SolProvenanceNote(table->provenance, "the rows lie in the %c-%c plane, which is read and written as x-y", plane[0],
                    plane[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Mixed units along the axes would distort the divergence without any sign. */
static PetscErrorCode CommonUnit(const SolTable *table, PetscInt dim, const SolColumn *const columns[], char unit[32])
{
  const SolColumn *first = NULL;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < dim; c++) {
    if (!*columns[c]->unit) continue;
    if (!first) first = columns[c];
    SolTableCheck(strcasecmp(first->unit, columns[c]->unit) == 0, table, table->names,
                  "\"%s\" is in %s but \"%s\" in %s: convert them to one unit", first->name, first->unit,
                  columns[c]->name, columns[c]->unit);
  }
  if (first) memcpy(unit, first->unit, sizeof(first->unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(const SolTable *table, const Order *order, SolSerial *serial)
{
  SolProvenance   *provenance = &serial->provenance;
  const SolColumn *coordinates[3];
  char             label[SOL_TABLE_NAME_LENGTH];

  PetscFunctionBegin;
  for (int c = 0; c < 3; c++) coordinates[c] = table->coordinates[order->axes[c]];
  PetscCall(CommonUnit(table, serial->dim, coordinates, provenance->length_unit));
  PetscCall(CommonUnit(table, serial->dim, order->components, provenance->velocity_unit));
  for (int c = 0, length = 0; c < serial->components; c++)
    length += snprintf(provenance->fields + length, sizeof(provenance->fields) - (size_t)length, "%s%s", c ? "," : "",
                       Label(table, order->components[c], label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A flag that is missing rejects nothing. */
static PetscBool Rejects(SolReject reject, PetscReal flag)
{
  if (reject == SOL_REJECT_STATUS) return (PetscBool)(fabs(flag) < INT_MAX && ((int)flag & REJECTED_OR_OUTSIDE));
  return (PetscBool)(reject == SOL_REJECT_NONZERO ? fabs(flag) > 0 : flag <= 0);
}

/* A NaN in the first component, u, makes the whole vector a gap. */
static void RejectFlagged(const SolTable *table, const SolColumn *flags, PetscReal u[])
{
  static const char *const meanings[] = {NULL, "is not zero", "is not positive", "says rejected or outside"};
  PetscInt                 count      = 0;
  char                     label[SOL_TABLE_NAME_LENGTH];

  for (PetscInt row = 0; row < table->n_rows; row++) {
    if (!Rejects(flags->reject, flags->values[row])) continue;
    u[row] = NAN;
    count++;
  }
  if (count)
    SolProvenanceNote(table->provenance, "a vector is a gap where column %s %s: %" PetscInt_FMT " of them",
                      Label(table, flags, label), meanings[flags->reject], count);
}

static void Reject(const SolTable *table, const Order *order)
{
  PetscReal       *u = order->components[0]->values;
  const PetscReal *v = order->components[1]->values, *w = order->components[2] ? order->components[2]->values : v;

  for (int c = 0; c < table->n_columns; c++)
    if (table->columns[c].reject != SOL_REJECT_NONE) RejectFlagged(table, &table->columns[c], u);
  if (table->writer != SOL_WRITER_DAVIS_TEXT) return;
  SolProvenanceNote(table->provenance, "a vector that is exactly zero is a gap, as DaVis writes them");
  for (PetscInt row = 0; row < table->n_rows; row++)
    if (u[row] == 0 && v[row] == 0 && w[row] == 0) u[row] = NAN;
}

/* Interleaves n columns node by node, with `absent` where there is no row. */
static PetscErrorCode Gather(const SolTable *table, PetscInt nodes, PetscInt n, const SolColumn *const columns[],
                             PetscScalar absent, PetscScalar **array)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n * nodes, array));
  SolAdviseLarge(*array, (size_t)(n * nodes) * sizeof(PetscScalar));
  for (PetscInt node = 0; node < nodes; node++)
    for (PetscInt c = 0, row = table->owners[node]; c < n; c++)
      (*array)[n * node + c] = row < 0 ? absent : columns[c]->values[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableMakeField(SolTable *table, SolSerial *serial)
{
  const SolColumn *mask = table->mask;
  Order            order;

  PetscFunctionBegin;
  PetscCall(Arrange(table, &order, serial));
  PetscCall(Describe(table, &order, serial));
  for (int axis = 0; axis < 3; axis++) {
    SolLines *lines = &table->lines[order.axes[axis]];

    serial->n[axis] = lines->n;
    if (axis >= serial->dim) continue;
    SolLinesEven(lines);
    PetscCall(PetscMalloc1(lines->n, &serial->x[axis]));
    PetscCall(PetscArraycpy(serial->x[axis], lines->x, lines->n));
  }
  Reject(table, &order);
  PetscCall(Gather(table, SolVolume(serial->n), serial->components, order.components, NAN, &serial->velocity));
  if (mask) PetscCall(Gather(table, SolVolume(serial->n), 1, &mask, 0, &serial->mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

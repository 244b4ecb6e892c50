/* Makes the field of a table whose rows have been placed: its axes, its vectors and gaps, and its provenance. */
#include "io/table/table.h"
#include "io/units.h"

static PetscErrorCode Arrange(SolTable *table, SolSerial *serial)
{
  int dim = 0;

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++)
    if (table->lines[axis].n > 1) table->axes[dim++] = axis;
  SolTableCheck(dim >= 2, table, table->body,
                "the %" PetscInt_FMT " rows from here on lie on one line, and a field needs a plane or a volume",
                table->n_rows);
  if (dim == 2) table->axes[2] = 3 - table->axes[0] - table->axes[1];
  for (int c = 0; c < 3; c++) table->ordered[c] = table->components[table->in_plane ? c : table->axes[c]];
  PetscCall(SolTableJudgeGeometry(table, dim));
  for (int c = 0; c < dim; c++)
    PetscCheck(
        table->ordered[c], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
        "%s: %c varies, but no column is known to hold the velocity along it: name %d columns with -input_fields",
        table->name, SolAxisName(table->axes[c]), dim);
  serial->dim        = dim;
  serial->components = table->ordered[2] ? 3 : 2;
  if (table->axes[2] == 2) PetscFunctionReturn(PETSC_SUCCESS);
  char *plane = table->provenance->plane;
  for (int axis = 0; axis < 2; axis++) plane[axis] = SolAxisName(table->axes[axis]);
  SolProvenanceNote(table->provenance, "the rows lie in the %c-%c plane, which is read and written as x-y", plane[0],
                    plane[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Mixed units along the axes would distort the divergence without any sign. */
static PetscErrorCode CommonUnit(const SolTable *table, PetscInt dim, const SolTableColumn *const columns[],
                                 char unit[32])
{
  const SolTableColumn *first = NULL;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < dim; c++) {
    if (!*columns[c]->unit) continue;
    if (!first) first = columns[c];
    SolTableCheck(SolUnitRatio(first->unit, columns[c]->unit) == 1, table, table->names,
                  "\"%s\" is in %s but \"%s\" in %s: convert them to one unit", first->name, first->unit,
                  columns[c]->name, columns[c]->unit);
  }
  if (first) memcpy(unit, first->unit, sizeof(first->unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(const SolTable *table, SolSerial *serial)
{
  SolProvenance        *provenance = &serial->provenance;
  const SolTableColumn *coordinates[3];
  char                  label[SOL_NAME_LENGTH];
  int                   angles = 0;

  PetscFunctionBegin;
  for (int c = 0; c < serial->dim; c++) {
    coordinates[c] = table->coordinates[table->axes[c]];
    angles += SolCoordinateKindOf(coordinates[c]->key, coordinates[c]->unit) >= SOL_ANGLE;
  }
  if (!angles) PetscCall(CommonUnit(table, serial->dim, coordinates, provenance->length_unit));
  PetscCall(CommonUnit(table, serial->dim, table->ordered, provenance->velocity_unit));
  for (int c = 0, length = 0; c < serial->components; c++)
    length += snprintf(provenance->fields + length, sizeof(provenance->fields) - (size_t)length, "%s%s", c ? "," : "",
                       SolTableLabel(table, table->ordered[c], label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Interleaves n columns node by node, with `absent` where there is no row. */
static PetscErrorCode Gather(const SolTable *table, PetscInt nodes, PetscInt n, const SolTableColumn *const columns[],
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
  const SolTableColumn *mask     = table->mask;
  PetscScalar **const   extras[] = {&serial->weight, &serial->anelastic, &serial->source};

  PetscFunctionBegin;
  PetscCall(Arrange(table, serial));
  PetscCall(Describe(table, serial));
  for (int axis = 0; axis < 3; axis++) {
    SolGridLines *lines = &table->lines[table->axes[axis]];

    serial->n[axis] = lines->n;
    if (axis >= serial->dim) continue;
    SolGridLinesSpaceEvenly(lines);
    PetscCall(PetscMalloc1(lines->n, &serial->x[axis]));
    PetscCall(PetscArraycpy(serial->x[axis], lines->x, lines->n));
  }
  SolTableReject(table, serial->components);
  PetscCall(Gather(table, SolVolume(serial->n), serial->components, table->ordered, NAN, &serial->velocity));
  if (mask) PetscCall(Gather(table, SolVolume(serial->n), 1, &mask, 0, &serial->mask));
  for (int e = 0; e < SOL_TABLE_EXTRAS; e++) {
    const SolTableColumn *extra = table->extra_columns[e];

    if (extra) PetscCall(Gather(table, SolVolume(serial->n), 1, &extra, NAN, extras[e]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

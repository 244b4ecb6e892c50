/* Writes a field as CSV: a line of names, then a row for each node, x fastest. It reads back bit for bit. */
#include "io/geometry.h"
#include "io/table/table.h"

typedef char Number[SOL_TABLE_NUMBER_LENGTH];

void SolFormatExactly(PetscReal value, char number[SOL_TABLE_NUMBER_LENGTH])
{
  double back = NAN;

  (void)snprintf(number, SOL_TABLE_NUMBER_LENGTH, "%.15g", value);
  (void)SolTextNumber(number, '.', &back);
  if (back != value) (void)snprintf(number, SOL_TABLE_NUMBER_LENGTH, "%.17g", value);
}

/* A unit that could break the line of names is left out. */
static void WriteName(FILE *file, const char before[], int letter, const char unit[])
{
  if (*unit && !strpbrk(unit, ",;\"[]\t\n")) (void)fprintf(file, "%s%c [%s]", before, letter, unit);
  else (void)fprintf(file, "%s%c", before, letter);
}

/* A Cartesian table needs no such line, unless its unit would suggest otherwise. */
static void WriteGeometry(FILE *file, const SolProvenance *provenance)
{
  const SolGeometry geometry = provenance->geometry;
  Number            radius;

  if (!geometry || (geometry == SOL_GEOMETRY_CARTESIAN && !SolCoordinateKindOf("", provenance->length_unit))) return;
  (void)fprintf(file, SOL_TABLE_GEOMETRY "%s", SolGeometries[geometry]);
  SolFormatExactly(provenance->sphere_radius, radius);
  if (SolHasSphere(provenance)) (void)fprintf(file, SOL_TABLE_RADIUS "%s", radius);
  (void)fputc('\n', file);
}

static void WriteHeader(FILE *file, const SolSerial *serial)
{
  PetscBool misleading = PETSC_FALSE; /* a stretched axis that looks like an even one with lines missing */

  for (PetscInt axis = 0; axis < serial->dim; axis++)
    if (SolGridLinesMissing(&(SolGridLines){.n = serial->n[axis], .x = serial->x[axis]}) > 0) misleading = PETSC_TRUE;
  if (misleading) (void)fputs(SOL_TABLE_EXACT "\n", file);
  WriteGeometry(file, &serial->provenance);
  for (int axis = 0; axis < serial->dim; axis++)
    WriteName(file, axis ? "," : "", 'x' + axis, SolAxisUnit(&serial->provenance, axis));
  for (int c = 0; c < serial->components; c++) WriteName(file, ",", 'u' + c, serial->provenance.velocity_unit);
  if (serial->mask) (void)fputs("," SOL_TABLE_MASK, file);
  if (serial->gaps) (void)fputs(",gaps", file);
  if (serial->divergence) (void)fputs(",divergence", file);
  if (serial->vorticity) (void)fputs(serial->dim == 2 ? ",vorticity" : ",vorticity_x,vorticity_y,vorticity_z", file);
  if (serial->potential) (void)fputs(",potential", file);
  if (serial->streamfunction) (void)fputs(",streamfunction", file);
  (void)fputc('\n', file);
}

static void WriteValues(FILE *file, const PetscScalar array[], PetscInt n, PetscInt node)
{
  for (PetscInt c = 0; array && c < n; c++)
    (void)fprintf(file, ",%.17g", isnan(array[n * node + c]) ? NAN : array[n * node + c]);
}

PetscErrorCode SolTableWrite(FILE *file, const SolSerial *serial)
{
  const PetscInt *n = serial->n;
  Number         *x, y = "", z = "";

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n[0], &x));
  for (PetscInt i = 0; i < n[0]; i++) SolFormatExactly(serial->x[0][i], x[i]);
  WriteHeader(file, serial);
  for (PetscInt line = 0, node = 0; line < n[1] * n[2] && !ferror(file); line++) {
    SolFormatExactly(serial->x[1][line % n[1]], y);
    if (serial->dim == 3) SolFormatExactly(serial->x[2][line / n[1]], z);
    for (PetscInt i = 0; i < n[0]; i++, node++) {
      (void)fprintf(file, "%s,%s%s%s", x[i], y, *z ? "," : "", z);
      WriteValues(file, serial->velocity, serial->components, node);
      WriteValues(file, serial->mask, 1, node);
      WriteValues(file, serial->gaps, 1, node);
      WriteValues(file, serial->divergence, 1, node);
      WriteValues(file, serial->vorticity, serial->dim == 2 ? 1 : 3, node);
      WriteValues(file, serial->potential, 1, node);
      WriteValues(file, serial->streamfunction, 1, node);
      (void)fputc('\n', file);
    }
  }
  PetscCall(PetscFree(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

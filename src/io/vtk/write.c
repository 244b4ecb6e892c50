/* Writes .vti and .vtr files, with point data appended raw in double precision. */
#include <stdint.h>

#include "io/geometry.h"
#include "io/vtk/vtk.h"

enum { MAX_ARRAYS = 10 };

/* `width` values per tuple are written; those beyond the `stored` ones in memory are zero. */
typedef struct {
  const char        *name;
  const PetscScalar *values;
  PetscInt           tuples, stored, width;
} Array;

typedef struct {
  FILE    *file;
  int      n;
  Array    arrays[MAX_ARRAYS];
  uint64_t offset;
} Writer;

static uint64_t Bytes(const Array *array)
{
  return (uint64_t)array->tuples * array->width * sizeof(double);
}

static void Declare(Writer *writer, Array array)
{
  if (!array.values) return;
  (void)fprintf(writer->file,
                "        <DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" "
                "offset=\"%llu\"/>\n",
                array.name, (int)array.width, (unsigned long long)writer->offset);
  writer->offset += sizeof(uint64_t) + Bytes(&array);
  writer->arrays[writer->n++] = array;
}

static void Append(FILE *file, const Array *array)
{
  const uint64_t bytes = Bytes(array);

  (void)fwrite(&bytes, sizeof(bytes), 1, file);
  if (array->stored == array->width) (void)fwrite(array->values, 1, bytes, file);
  for (PetscInt i = 0; array->stored < array->width && i < array->tuples; i++) {
    double tuple[3] = {0};

    memcpy(tuple, array->values + i * array->stored, array->stored * sizeof(double));
    (void)fwrite(tuple, sizeof(double), array->width, file);
  }
}

static void PrintImageGeometry(FILE *file, const SolSerial *serial)
{
  PetscReal origin[3] = {0, 0, 0}, spacing[3] = {1, 1, 1};

  for (PetscInt axis = 0; axis < serial->dim; axis++) {
    origin[axis]  = serial->x[axis][0];
    spacing[axis] = (serial->x[axis][serial->n[axis] - 1] - origin[axis]) / (PetscReal)(serial->n[axis] - 1);
  }
  (void)fprintf(file, " Origin=\"%.17g %.17g %.17g\"", origin[0], origin[1], origin[2]);
  (void)fprintf(file, " Spacing=\"%.17g %.17g %.17g\"", spacing[0], spacing[1], spacing[2]);
}

static void PrintFieldValue(FILE *file, const char name[], double value)
{
  (void)fprintf(
      file, "      <DataArray type=\"Float64\" Name=\"%s\" NumberOfTuples=\"1\" format=\"ascii\">%.17g</DataArray>\n",
      name, value);
}

static void DeclarePointData(Writer *writer, const SolSerial *serial)
{
  const PetscInt points = SolVolume(serial->n), curls = serial->dim == 3 ? 3 : 1;

  (void)fputs("      <PointData Vectors=\"velocity\">\n", writer->file);
  Declare(writer, (Array){"velocity", serial->velocity, points, serial->components, 3});
  Declare(writer, (Array){"mask", serial->mask, points, 1, 1});
  Declare(writer, (Array){"gaps", serial->gaps, points, 1, 1});
  Declare(writer, (Array){"divergence", serial->divergence, points, 1, 1});
  Declare(writer, (Array){"vorticity", serial->vorticity, points, curls, curls});
  Declare(writer, (Array){"potential", serial->potential, points, 1, 1});
  Declare(writer, (Array){"streamfunction", serial->streamfunction, points, 1, 1});
  (void)fputs("      </PointData>\n", writer->file);
}

static void DeclareCoordinates(Writer *writer, const SolSerial *serial)
{
  static const char *const names[] = {"x", "y", "z"};
  static const PetscReal   plane   = 0;

  (void)fputs("      <Coordinates>\n", writer->file);
  for (PetscInt axis = 0; axis < 3; axis++)
    Declare(writer, (Array){names[axis], axis < serial->dim ? serial->x[axis] : &plane, serial->n[axis], 1, 1});
  (void)fputs("      </Coordinates>\n", writer->file);
}

static PetscErrorCode Write(FILE *file, const SolSerial *serial, PetscBool rectilinear)
{
  const char *type   = rectilinear ? "RectilinearGrid" : "ImageData";
  Writer      writer = {.file = file};
  char        extent[80];

  PetscFunctionBegin;
  (void)snprintf(extent, sizeof(extent), "0 %" PetscInt_FMT " 0 %" PetscInt_FMT " 0 %" PetscInt_FMT, serial->n[0] - 1,
                 serial->n[1] - 1, serial->n[2] - 1);
  (void)fprintf(
      file,
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"%sEndian\" header_type=\"UInt64\">\n",
      type, SOL_BIG_ENDIAN ? "Big" : "Little");
  (void)fprintf(file, "  <%s WholeExtent=\"%s\"", type, extent);
  if (!rectilinear) PrintImageGeometry(file, serial);
  (void)fputs(">\n    <FieldData>\n", file);
  PrintFieldValue(file, SOL_VTK_MARK, 1);
  if (serial->provenance.geometry) PrintFieldValue(file, SOL_VTK_GEOMETRY, serial->provenance.geometry);
  if (SolHasSphere(&serial->provenance)) PrintFieldValue(file, SOL_VTK_RADIUS, serial->provenance.sphere_radius);
  if (isfinite(serial->provenance.time)) PrintFieldValue(file, "TimeValue", serial->provenance.time);
  (void)fprintf(file, "    </FieldData>\n    <Piece Extent=\"%s\">\n", extent);
  DeclarePointData(&writer, serial);
  if (rectilinear) DeclareCoordinates(&writer, serial);
  (void)fprintf(file, "    </Piece>\n  </%s>\n  <AppendedData encoding=\"raw\">\n_", type);
  for (int i = 0; i < writer.n; i++) Append(file, &writer.arrays[i]);
  (void)fputs("\n  </AppendedData>\n</VTKFile>\n", file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVtkImageWrite(FILE *file, const SolSerial *serial)
{
  return Write(file, serial, PETSC_FALSE);
}

PetscErrorCode SolVtkRectilinearWrite(FILE *file, const SolSerial *serial)
{
  return Write(file, serial, PETSC_TRUE);
}

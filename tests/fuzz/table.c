/* Fuzzes the table reader and the rewrite. The input's length picks the options, and a field must be sound. */
#include "fuzz.h"
#include "io/table/tables.h"

static void CheckField(const SolSerial *serial)
{
  volatile PetscScalar last = serial->velocity[serial->components * SolVolume(serial->n) - 1];

  (void)last;
  FuzzAssert((serial->dim == 2 || serial->dim == 3) && serial->components >= serial->dim);
  for (PetscInt axis = 0; axis < serial->dim; axis++)
    for (PetscInt i = 1; i < serial->n[axis]; i++) FuzzAssert(serial->x[axis][i] > serial->x[axis][i - 1]);
}

/* With a velocity that is nowhere finite, every byte is kept. With any other, the rewrite must not fail halfway. */
static void CheckRewrite(const SolBytes *original, const SolReadOptions *options, SolSerial *serial, PetscBool keep)
{
  SolBytes output;
  FILE    *file = open_memstream(&output.data, &output.size);

  for (PetscInt i = 0; i < serial->components * SolVolume(serial->n); i++)
    if (keep || i % 3) serial->velocity[i] = keep ? NAN : pow(-7, i % 700 - 350);
  const PetscErrorCode error = SolTableRewrite("input", original, options, serial, file, &serial->provenance);

  FuzzAssert(fclose(file) == 0);
  if (error) FuzzAssert(error == PETSC_ERR_FILE_UNEXPECTED && output.size == 0);
  else if (keep) FuzzAssert(output.size == original->size && memcmp(output.data, original->data, output.size) == 0);
  free(output.data);
}

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  static const SolReadOptions choices[12] = {{.fields = "3,4", .mask = "5"},
                                             {.coordinates = "2,1"},
                                             {.fields = "u,v,w", .coordinates = "x,y,z"},
                                             {.frame = 1},
                                             {.valid = "5"},
                                             {.invalid = "none"}};
  const SolReadOptions       *options     = &choices[bytes->size % 12];
  SolBytes                    original    = {malloc(bytes->size + 1), bytes->size};
  SolSerial                   serial      = {0};

  memcpy(original.data, bytes->data, bytes->size + 1);
  const PetscErrorCode error = SolTableParse("input", bytes, options, &serial);

  if (!error) {
    CheckField(&serial);
    CheckRewrite(&original, options, &serial, (PetscBool)(original.size % 5 == 0));
  }
  free(original.data);
  FuzzAssert(!SolSerialReset(&serial));
  return error;
}

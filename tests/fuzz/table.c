/* Fuzzes the table reader. The input's length picks the options, and a field that is read must be sound. */
#include "fuzz.h"
#include "io/serial.h"

static void CheckField(const SolSerial *serial)
{
  volatile PetscScalar last = serial->velocity[serial->components * SolVolume(serial->n) - 1];

  (void)last;
  FuzzAssert((serial->dim == 2 || serial->dim == 3) && serial->components >= serial->dim);
  for (PetscInt axis = 0; axis < serial->dim; axis++)
    for (PetscInt i = 1; i < serial->n[axis]; i++) FuzzAssert(serial->x[axis][i] > serial->x[axis][i - 1]);
}

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  static const SolReadOptions options[8] = {{.fields = "3,4", .mask = "5"},
                                            {.coordinates = "2,1"},
                                            {.fields = "u,v,w", .coordinates = "x,y,z"},
                                            {.frame = 1}};
  SolSerial                   serial     = {0};
  const PetscErrorCode        error      = SolTableParse("input", bytes, &options[bytes->size % 8], &serial);

  if (!error) CheckField(&serial);
  FuzzAssert(!SolSerialReset(&serial));
  return error;
}

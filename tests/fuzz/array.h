/* What the NumPy and VTK targets share: the input's length picks the options, and a field must be sound. */
#ifndef SOL_FUZZ_ARRAY_H
#define SOL_FUZZ_ARRAY_H

#include "fuzz.h"
#include "io/coordinates.h"
#include "io/serial.h"

enum { CHOICES = 8 };

typedef PetscErrorCode ArrayParser(const char[], SolBytes *, const SolReadOptions *, SolSerial *);

static inline void CheckArrayField(SolSerial *serial)
{
  const PetscInt       points = SolVolume(serial->n);
  volatile PetscScalar last =
      serial->velocity[serial->components * points - 1] + (serial->mask ? serial->mask[points - 1] : 0);

  (void)last;
  FuzzAssert((serial->dim == 2 || serial->dim == 3) && serial->components >= serial->dim && serial->components <= 3);
  for (PetscInt axis = 0; axis < serial->dim; axis++) {
    FuzzAssert(serial->n[axis] >= SOL_MIN_POINTS);
    if (!serial->x[axis]) continue;
    (void)SolAxisSnap(serial->n[axis], serial->x[axis]);
    for (PetscInt i = 1; i < serial->n[axis]; i++) FuzzAssert(serial->x[axis][i] > serial->x[axis][i - 1]);
  }
}

static inline PetscErrorCode FuzzArray(ArrayParser *parse, const SolReadOptions options[CHOICES], SolBytes *bytes)
{
  SolSerial            serial = {0};
  const PetscErrorCode error  = parse("input", bytes, &options[bytes->size % CHOICES], &serial);

  if (!error) CheckArrayField(&serial);
  FuzzAssert(!SolSerialReset(&serial));
  return error;
}

#endif

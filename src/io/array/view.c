/* Converts, transposes and reverses arrays in one pass. */
#include <stddef.h>
#include <stdint.h>

#include "io/array/view.h"

/* IEEE half precision: a sign, 5 bits of exponent and 10 of fraction. */
static double Half(uint16_t bits)
{
  const int    exponent = bits >> 10 & 31, fraction = bits & 1023;
  const double size = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);

  return exponent == 31 ? NAN : bits >> 15 ? -size : size;
}

double SolValueAt(SolValueType type, const char bytes[])
{
  union {
    char     bytes[8];
    uint8_t  u1;
    uint16_t u2;
    uint32_t u4;
    uint64_t u8;
    int8_t   i1;
    int16_t  i2;
    int32_t  i4;
    int64_t  i8;
    float    f4;
    double   f8;
  } value = {{0}};

  for (int i = 0; i < type.size; i++) value.bytes[i] = bytes[type.swap ? type.size - 1 - i : i];
  switch (type.size) {
  case 1:
    return type.kind == 'i' ? value.i1 : value.u1;
  case 2:
    return type.kind == 'f' ? Half(value.u2) : type.kind == 'i' ? value.i2 : value.u2;
  case 4:
    return type.kind == 'f' ? value.f4 : type.kind == 'i' ? (double)value.i4 : (double)value.u4;
  default:
    return type.kind == 'f' ? value.f8 : type.kind == 'i' ? (double)value.i8 : (double)value.u8;
  }
}

static void CopyRow(SolValueType type, const char in[], ptrdiff_t step, PetscInt n, PetscInt stride, PetscScalar out[])
{
  const int native = type.kind == 'f' && !type.swap;

  if (native && type.size == sizeof(double)) {
    for (PetscInt i = 0; i < n; i++) memcpy(&out[i * stride], in + i * step, sizeof(double));
  } else if (native && type.size == sizeof(float)) {
    for (PetscInt i = 0; i < n; i++) {
      float value;

      memcpy(&value, in + i * step, sizeof(value));
      out[i * stride] = value;
    }
  } else {
    for (PetscInt i = 0; i < n; i++) out[i * stride] = SolValueAt(type, in + i * step);
  }
}

/* The bytes from one entry to the next along an index; 0 if there is no such index. */
static ptrdiff_t Step(const SolView *view, char letter)
{
  const int index = SolArrayIndex(&view->array, letter);
  ptrdiff_t step  = index < 0 ? 0 : view->type.size;

  for (int i = 0; i < view->array.rank; i++)
    if (view->fortran ? i < index : i > index) step *= view->array.shape[i];
  return step;
}

void SolViewCopy(const SolView *view, const SolOrder *layout, PetscInt frame, PetscInt component,
                 const PetscInt size[3], PetscInt stride, PetscScalar out[])
{
  const char *first = view->bytes + frame * Step(view, 't') + component * Step(view, 'c');
  ptrdiff_t   step[3];
  PetscInt    n[3];

  for (PetscInt axis = 0; axis < 3; axis++) {
    n[axis]    = (PetscInt)SolArrayLength(&view->array, SolOrderLetter(layout, axis));
    step[axis] = Step(view, SolOrderLetter(layout, axis));
    if (!layout->reversed[axis]) continue;
    first += (n[axis] - 1) * step[axis];
    step[axis] = -step[axis];
  }
  /* With z innermost, a file whose fastest index is z is read from cache lines that are still there. */
  for (PetscInt j = 0; j < n[1]; j++)
    for (PetscInt k = 0; k < n[2]; k++)
      CopyRow(view->type, first + j * step[1] + k * step[2], step[0], n[0], stride,
              out + stride * size[0] * (j + size[1] * k));
}

void SolViewCopyComponents(const SolView *view, const SolOrder *layout, PetscInt frame, PetscInt which,
                           const PetscInt size[3], PetscScalar field[])
{
  for (PetscInt c = 0; c < layout->components; c++)
    if (SolArrayIndex(&view->array, 'c') >= 0 || layout->component[c] == which)
      SolViewCopy(view, layout, frame, layout->component[c], size, layout->components, field + c);
}

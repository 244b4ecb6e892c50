/* Converts, slices, transposes and reverses arrays. */
#include <float.h>
#include <stddef.h>
#include <stdint.h>

#include "io/array/view.h"

/* IEEE half precision: a sign, 5 bits of exponent and 10 of fraction. */
static double Half(uint16_t bits)
{
  const int    exponent = (bits >> 10) & 31, fraction = bits & 1023;
  const double size = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);

  return exponent == 31 ? NAN : bits >> 15 ? -size : size;
}

/* The inverse, for a value that half precision holds. The exponent's bias is 15: the significand's leading 1 adds the
   last of it. */
static uint64_t HalfBits(double value)
{
  const int      exponent = value == 0 ? -14 : PetscMax(ilogb(value), -14);
  const uint64_t sign = signbit(value) != 0, significand = (uint64_t)ldexp(fabs(value), 10 - exponent);

  return (sign << 15) + ((uint64_t)(exponent + 14) << 10) + significand;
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

double SolValueRound(SolValueType type, double value)
{
  const int    bits = 8 * type.size - (type.kind == 'i');
  const double most = floor(nextafter(ldexp(1, bits), 0));

  if (type.kind != 'f') return fmin(fmax(rint(value), type.kind == 'i' ? -ldexp(1, bits) : 0), most);
  if (type.size == 4) return (float)fmin(fmax(value, -FLT_MAX), FLT_MAX);
  if (type.size != 2 || value == 0) return value;
  const int last = PetscMax(ilogb(value), -14) - 10; /* the place of half precision's last bit */

  return fmin(fmax(ldexp(rint(ldexp(value, -last)), last), -65504), 65504);
}

/* The bits of a number that its type holds exactly. */
static uint64_t Bits(SolValueType type, double value)
{
  const float single = (float)(type.size == 4 ? value : 0);
  uint32_t    word;
  uint64_t    bits;

  if (type.kind != 'f') return type.kind == 'i' ? (uint64_t)(int64_t)value : (uint64_t)value;
  memcpy(&word, &single, sizeof(word));
  memcpy(&bits, &value, sizeof(bits));
  return type.size == 2 ? HalfBits(value) : type.size == 4 ? word : bits;
}

static void StoreValue(SolValueType type, double value, char bytes[])
{
  const uint64_t bits = Bits(type, value);
  const int      big  = !type.swap != !SOL_BIG_ENDIAN;

  for (int i = 0; i < type.size; i++) bytes[big ? type.size - 1 - i : i] = (char)((bits >> (8 * i)) & 0xff);
}

static void ReadRow(SolValueType type, const char in[], ptrdiff_t step, ptrdiff_t n, double out[])
{
  const int native = type.kind == 'f' && !type.swap;

  if (native && type.size == sizeof(double)) {
    for (ptrdiff_t i = 0; i < n; i++) memcpy(&out[i], in + i * step, sizeof(double));
  } else if (native && type.size == sizeof(float)) {
    for (ptrdiff_t i = 0; i < n; i++) {
      float value;

      memcpy(&value, in + i * step, sizeof(value));
      out[i] = value;
    }
  } else {
    for (ptrdiff_t i = 0; i < n; i++) out[i] = SolValueAt(type, in + i * step);
  }
}

/* The entries from one to the next along an index; 0 if there is no such index. */
static ptrdiff_t Step(const SolFileArray *array, PetscBool fortran, int index)
{
  ptrdiff_t step = index >= 0;

  for (int i = 0; i < array->rank; i++)
    if (fortran ? i < index : i > index) step *= array->shape[i];
  return step;
}

/* A slab is rows of evenly spaced values. A row spans the last index, and as many before it as continue it. */
typedef struct {
  int       outer; /* the number of indices that count the rows */
  ptrdiff_t n, length, step;
} Rows;

static Rows RowsOf(const SolView *view, const SolSlab *slab)
{
  Rows rows = {view->array.rank, 1, 1, 0};

  for (int i = view->array.rank - 1; i >= 0; i--) {
    const ptrdiff_t step = Step(&view->array, view->fortran, i) * view->type.size;

    if (rows.length == 1) rows.step = step;
    if (rows.outer == i + 1 && step == rows.length * rows.step) rows.length *= slab->count[i], rows.outer--;
    else rows.n *= slab->count[i];
  }
  return rows;
}

static const char *RowStart(const SolView *view, const SolSlab *slab, const Rows *rows, ptrdiff_t row)
{
  ptrdiff_t entry = 0;

  for (int i = view->array.rank - 1; i >= 0; i--) {
    const ptrdiff_t count = i < rows->outer ? slab->count[i] : 1;

    entry += (slab->start[i] + row % count) * Step(&view->array, view->fortran, i);
    row /= count;
  }
  return view->bytes + entry * view->type.size;
}

void SolViewRead(const SolView *view, const SolSlab *slab, double values[])
{
  const Rows rows = RowsOf(view, slab);

  for (ptrdiff_t row = 0; row < rows.n; row++)
    ReadRow(view->type, RowStart(view, slab, &rows, row), rows.step, rows.length, values + row * rows.length);
}

void SolViewWrite(const SolView *view, const SolSlab *slab, const double values[])
{
  const Rows rows = RowsOf(view, slab);

  for (ptrdiff_t row = 0; row < rows.n; row++) {
    char *out = (char *)RowStart(view, slab, &rows, row);

    for (ptrdiff_t i = 0; i < rows.length; i++) StoreValue(view->type, *values++, out + i * rows.step);
  }
}

SolSlab SolWholeSlab(const SolFileArray *array)
{
  SolSlab slab = {{0}, {0}};

  for (int i = 0; i < array->rank; i++) slab.count[i] = array->shape[i];
  return slab;
}

SolSlab SolFrameSlab(const SolFileArray *array, SolFrame frame)
{
  const int time = SolFileArrayIndex(array, 't'), level = SolFileArrayIndex(array, 'l');
  SolSlab   slab = SolWholeSlab(array);

  if (time >= 0) slab.start[time] = frame.time, slab.count[time] = 1;
  if (level >= 0) slab.start[level] = frame.level, slab.count[level] = 1;
  return slab;
}

void SolFileArrayCopy(const SolFileArray *array, double values[], const SolOrder *layout, PetscInt component,
                      const PetscInt size[3], PetscInt stride, PetscScalar field[], PetscBool back)
{
  double   *first = values + component * Step(array, PETSC_FALSE, SolFileArrayIndex(array, 'c'));
  ptrdiff_t step[3], n[3];

  for (PetscInt axis = 0; axis < 3; axis++) {
    n[axis]    = SolFileArrayLength(array, SolOrderLetter(layout, axis));
    step[axis] = Step(array, PETSC_FALSE, SolFileArrayIndex(array, SolOrderLetter(layout, axis)));
    if (!layout->reversed[axis]) continue;
    first += (n[axis] - 1) * step[axis];
    step[axis] = -step[axis];
  }
  /* With z innermost, a file whose fastest index is z is read from cache lines that are still there. */
  for (ptrdiff_t j = 0; j < n[1]; j++)
    for (ptrdiff_t k = 0; k < n[2]; k++) {
      double      *row  = first + j * step[1] + k * step[2];
      PetscScalar *line = field + (ptrdiff_t)stride * size[0] * (j + size[1] * k);

      for (ptrdiff_t i = 0; i < n[0] && back; i++) row[i * step[0]] = line[i * stride];
      for (ptrdiff_t i = 0; i < n[0] && !back; i++) line[i * stride] = row[i * step[0]];
    }
}

/* Tells rounded coordinates from stretched ones, and descending ones from broken ones. */
#include <float.h>

#include "grid/axis.h"
#include "io/coordinates.h"

enum { PRINTED_DIGITS = 10 };            /* more than this is full precision */
static const PetscReal JITTER    = 2e-3; /* of a step: what PIV exports show, with room to spare */
static const PetscReal SUMMATION = 1e-9; /* of a step: what adding up steps in double precision leaves */
static const PetscReal ROUNDING  = 2e-2; /* of a step: the most that is put down to lost digits */

static PetscReal EvenPosition(PetscInt n, const PetscReal x[], PetscInt i)
{
  return x[0] + (x[n - 1] - x[0]) / (PetscReal)(n - 1) * (PetscReal)i;
}

static PetscReal Deviation(PetscInt n, const PetscReal x[])
{
  PetscReal largest = 0;

  for (PetscInt i = 1; i < n - 1; i++) largest = fmax(largest, fabs(x[i] - EvenPosition(n, x, i)));
  return largest;
}

static PetscReal Magnitude(PetscInt n, const PetscReal x[])
{
  return fmax(fabs(x[0]), fabs(x[n - 1]));
}

static int HasDigits(PetscReal value, int digits)
{
  if (value == 0) return 1;
  const PetscReal scaled = value * pow(10, digits - 1 - floor(log10(fabs(value))));

  return fabs(scaled - round(scaled)) <= 16 * DBL_EPSILON * fabs(scaled);
}

/* The last digit of coordinates that were printed or held in single precision; 0 for full precision. */
static PetscReal Resolution(PetscInt n, const PetscReal x[])
{
  const PetscReal magnitude = Magnitude(n, x);
  int             digits = 1, single = magnitude < FLT_MAX;

  for (PetscInt i = 0; i < n; i++) {
    while (digits <= PRINTED_DIGITS && !HasDigits(x[i], digits)) digits++;
    single = single && x[i] == (float)x[i];
  }
  const PetscReal printed = digits > PRINTED_DIGITS ? 0 : pow(10, floor(log10(magnitude)) + 1 - digits);

  return fmax(printed, single ? 2 * FLT_EPSILON * magnitude : 0);
}

/* Under jitter the steps grow and shrink by turns; under stretching they do so in long runs. */
static int IsSmooth(PetscInt n, const PetscReal x[])
{
  const PetscReal noise    = 16 * DBL_EPSILON * Magnitude(n, x);
  PetscReal       previous = 0;
  PetscInt        runs     = 0;

  for (PetscInt i = 1; i < n - 1; i++) {
    const PetscReal growth = x[i + 1] - 2 * x[i] + x[i - 1];

    if (fabs(growth) <= noise) continue;
    runs += previous == 0 || (growth > 0) != (previous > 0);
    previous = growth;
  }
  return runs == 1 || runs == 2;
}

static PetscReal Snap(PetscInt n, PetscReal x[], PetscReal jitter)
{
  if (n < 3 || SolIsUniform(n, x)) return 0;
  const PetscReal step = (x[n - 1] - x[0]) / (PetscReal)(n - 1), deviation = Deviation(n, x);

  if (deviation > ROUNDING * step) return 0;
  const PetscReal resolution = Resolution(n, x);

  if (deviation > fmax(jitter * step, resolution) || (resolution == 0 && IsSmooth(n, x))) return 0;
  for (PetscInt i = 1; i < n - 1; i++) x[i] = EvenPosition(n, x, i);
  return deviation / step;
}

PetscReal SolAxisSnap(PetscInt n, PetscReal x[])
{
  return Snap(n, x, JITTER);
}

PetscReal SolAxisSnapRounding(PetscInt n, PetscReal x[])
{
  return Snap(n, x, SUMMATION);
}

PetscBool SolLongitudesUnwrap(PetscInt n, PetscReal x[])
{
  PetscBool jumped = PETSC_FALSE;
  int       single = 1;

  for (PetscInt i = 0; i < n; i++) single = single && fabs(x[i]) < FLT_MAX && x[i] == (float)x[i];
  for (PetscInt i = 1; i < n; i++) {
    if (!(fabs(x[i] - x[i - 1]) > SOL_FULL_TURN / 2) || fabs(x[i] - x[i - 1]) > 2 * SOL_FULL_TURN) continue;
    x[i] -= SOL_FULL_TURN * round((x[i] - x[i - 1]) / SOL_FULL_TURN);
    if (single) x[i] = (float)x[i]; /* so that their rounding is still known for what it is */
    jumped = PETSC_TRUE;
  }
  return jumped;
}

void SolLongitudesClose(PetscInt n, PetscReal x[])
{
  const PetscReal step = (x[n - 1] - x[0]) / (PetscReal)(n - 1), steps = round(SOL_FULL_TURN / step);

  if (!SolIsUniform(n, x) || steps > (PetscReal)n || fabs(steps * step - SOL_FULL_TURN) > ROUNDING * step) return;
  for (PetscInt i = 1; i < n; i++) x[i] = x[0] + SOL_FULL_TURN * (PetscReal)i / steps;
}

PetscErrorCode SolAxisOrient(const char name[], PetscInt axis, PetscInt n, PetscReal x[], SolProvenance *provenance,
                             PetscBool *reversed)
{
  PetscFunctionBegin;
  *reversed = x[n - 1] < x[0] ? PETSC_TRUE : PETSC_FALSE;
  for (PetscInt i = 0; i < n; i++)
    SolFileCheck(isfinite(x[i] - x[0]) && (i == 0 || (*reversed ? x[i] < x[i - 1] : x[i] > x[i - 1])),
                 "%s: the %c coordinates must be finite and strictly increase or decrease, but entry %" PetscInt_FMT
                 " is %.6g",
                 name, SolAxisName(axis), i, x[i]);
  if (!*reversed) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < n / 2; i++) {
    const PetscReal first = x[i];

    x[i]         = x[n - 1 - i];
    x[n - 1 - i] = first;
  }
  SolProvenanceNote(provenance, "%c descends in the file: the order is reversed and the velocity keeps its sign",
                    SolAxisName(axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

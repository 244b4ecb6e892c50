/* The grid lines along one axis, from the coordinates of all the rows. */
#include <stdint.h>

#include "io/table/table.h"

enum { CACHE_BITS = 16, DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };
static const PetscReal JITTER = 0.02; /* of a step: the widest that one line may be */

/* The bits of a double, changed so that they order as it does. */
static uint64_t Key(PetscReal value)
{
  const uint64_t sign = UINT64_C(1) << 63;
  uint64_t       word;

  memcpy(&word, &value, sizeof(word));
  return word & sign ? ~word : word | sign;
}

/* The digit of a value's key that one pass sorts by. */
static inline uint64_t Digit(PetscReal value, int pass)
{
  return (Key(value) >> (pass * DIGIT_BITS)) % DIGITS;
}

/* Fibonacci hashing of a key to so many bits. */
static inline uint64_t Hash(uint64_t key, int bits)
{
  const uint64_t golden = UINT64_C(0x9E3779B97F4A7C15); /* 2^64 over the golden ratio */

  return ((key ^ (key >> 32)) * golden) >> (64 - bits);
}

/* A radix sort, since under jitter every row has a coordinate of its own. The passes are even in number. */
static PetscErrorCode Sort(PetscInt n, PetscReal x[])
{
  PetscReal *spare;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n, &spare));
  for (int pass = 0; pass * DIGIT_BITS < 64; pass++) {
    const PetscReal *from               = pass % 2 ? spare : x;
    PetscReal       *to                 = pass % 2 ? x : spare;
    PetscInt         starts[DIGITS + 1] = {0};

    for (PetscInt i = 0; i < n; i++) starts[Digit(from[i], pass) + 1]++;
    for (int digit = 0; digit < DIGITS; digit++) starts[digit + 1] += starts[digit];
    for (PetscInt i = 0; i < n; i++) to[starts[Digit(from[i], pass)]++] = from[i];
  }
  PetscCall(PetscFree(spare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cache of the values seen lets few repeats through, so that on a grid there is little left to sort. */
static PetscErrorCode DropRepeats(PetscInt n, const PetscReal values[], SolGridLines *lines)
{
  int       bits = 1;
  uint64_t *seen;

  PetscFunctionBegin;
  while (bits < CACHE_BITS && 1 << bits < n) bits++;
  PetscCall(PetscCalloc1((size_t)1 << bits, &seen)); /* no finite value has the key 0 */
  for (PetscInt i = 0; i < n; i++) {
    const uint64_t word = Key(values[i]);
    uint64_t      *slot = &seen[Hash(word, bits)];

    if (*slot != word) lines->x[lines->n++] = values[i];
    *slot = word;
  }
  PetscCall(PetscFree(seen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGridLinesCreate(PetscInt n, const PetscReal values[], SolGridLines *lines)
{
  PetscInt distinct = 0;

  PetscFunctionBegin;
  *lines = (SolGridLines){0};
  PetscCall(PetscMalloc1(n, &lines->x));
  PetscCall(DropRepeats(n, values, lines));
  PetscCall(Sort(lines->n, lines->x));
  for (PetscInt i = 0; i < lines->n; i++)
    if (!i || lines->x[i] > lines->x[distinct - 1]) lines->x[distinct++] = lines->x[i];
  lines->n = distinct;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGridLinesDestroy(SolGridLines *lines)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(lines->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last value of the widest cluster from `first` on that is narrow beside the spaces on both its sides.
   The test is local, so the fine cells of a stretched axis, which have fine neighbours, stay apart. */
static PetscInt ClusterEnd(const SolGridLines *lines, PetscInt first, PetscReal before)
{
  const PetscReal *x    = lines->x;
  PetscInt         last = first;

  for (PetscInt i = first + 1; i < lines->n && x[i] - x[first] <= JITTER * before; i++)
    if (i + 1 < lines->n ? x[i] - x[first] <= JITTER * (x[i + 1] - x[i]) : first > 0) last = i;
  return last;
}

void SolGridLinesMerge(SolGridLines *lines)
{
  PetscReal previous = -INFINITY;
  PetscInt  n        = 0;

  for (PetscInt first = 0, last; first < lines->n; first = last + 1) {
    last                 = ClusterEnd(lines, first, lines->x[first] - previous);
    previous             = lines->x[last];
    const PetscReal half = (previous - lines->x[first]) / 2;
    lines->jitter        = fmax(lines->jitter, half);
    lines->x[n++]        = lines->x[first] + half;
  }
  lines->n = n;
}

/* The number of steps from line i to the next, were the smallest step the only one. */
static PetscReal Steps(const SolGridLines *lines, PetscInt i, PetscReal step)
{
  return (lines->x[i + 1] - lines->x[i]) / step;
}

/* The mean of the steps that are about as short as the shortest. */
static PetscReal ShortStep(const SolGridLines *lines)
{
  PetscReal shortest = INFINITY, sum = 0, count = 0;

  for (PetscInt i = 0; i + 1 < lines->n; i++) shortest = fmin(shortest, Steps(lines, i, 1));
  for (PetscInt i = 0; i + 1 < lines->n; i++) {
    if (Steps(lines, i, shortest) > 1.5) continue;
    sum += Steps(lines, i, 1);
    count++;
  }
  return sum / count;
}

/* Long steps are missing lines if they are whole multiples of the short one, few, and never side by side. */
PetscInt SolGridLinesMissing(const SolGridLines *lines)
{
  const PetscReal step    = ShortStep(lines);
  PetscReal       missing = 0, previous = 1;
  PetscInt        holes = 0;

  for (PetscInt i = 0; i + 1 < lines->n; i++) {
    const PetscReal steps = Steps(lines, i, step), whole = round(steps);

    if (!(fabs(steps - whole) <= JITTER) || (whole > 1 && previous > 1)) return -1;
    holes += whole > 1;
    missing += whole - 1;
    previous = whole;
  }
  return 2 * holes < lines->n - 1 && missing <= (PetscReal)lines->n ? (PetscInt)missing : -1;
}

PetscErrorCode SolGridLinesComplete(SolGridLines *lines)
{
  const PetscInt  missing = SolGridLinesMissing(lines);
  const PetscReal step    = ShortStep(lines);
  PetscReal      *x;
  PetscInt        n = 0;

  PetscFunctionBegin;
  if (missing <= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(lines->n + missing, &x));
  for (PetscInt i = 0; i + 1 < lines->n; i++) {
    const PetscInt parts = (PetscInt)round(Steps(lines, i, step));

    for (PetscInt part = 0; part < parts; part++)
      x[n++] = lines->x[i] + Steps(lines, i, (PetscReal)parts) * (PetscReal)part;
  }
  x[n++] = lines->x[lines->n - 1];
  PetscCall(SolGridLinesDestroy(lines));
  lines->x = x;
  lines->n = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolGridLinesSpaceEvenly(SolGridLines *lines)
{
  PetscReal      *x    = lines->x;
  const PetscReal step = (x[lines->n - 1] - x[0]) / (PetscReal)(lines->n - 1);

  for (PetscInt i = 1; i < lines->n - 1; i++)
    if (lines->jitter == 0 || fabs(x[0] + step * (PetscReal)i - x[i]) > 2 * lines->jitter) return;
  for (PetscInt i = 1; i < lines->n - 1; i++) x[i] = x[0] + step * (PetscReal)i;
}

PetscInt SolGridLinesFind(const SolGridLines *lines, PetscReal value, PetscInt guess)
{
  const PetscReal *x = lines->x;
  PetscInt         i = 0;

  if (x[guess] == value) return guess;
  if (guess + 1 < lines->n && x[guess + 1] == value) return guess + 1;
  for (PetscInt n = lines->n; n > 1; n -= n / 2) i += x[i + n / 2] <= value ? n / 2 : 0;
  return i + (i + 1 < lines->n && x[i + 1] - value < value - x[i]);
}

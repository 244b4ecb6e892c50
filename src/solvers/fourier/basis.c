/* Trigonometric modes, and the choice between them and dense ones.

   Every sine and cosine transform is done by a complex FFT of the line, padded with zeros. Each mode is then a linear
   combination (a blend) of two opposite frequencies. That is linear over the complex numbers, so one FFT transforms two
   real lines, as its real and imaginary parts. FFTW vectorises its complex transforms, but not its sine transforms. */
#include "solvers/fourier/basis.h"
#include "solvers/fourier/lanes.h"

enum { PAIRS = SOL_BATCH_LINES / 2 };
enum { LARGEST_KERNEL = 13 }; /* the largest prime for which FFTW has a short kernel */

/* A family of modes. A slot is a position in the FFT's input. Mode k at slot j is cos(theta_k (j + shift) + phase),
   with theta_k = 2 pi (first + step k) / fft_length. */
typedef struct {
  const char *name;
  PetscInt    fft_length, first, step;
  PetscReal   shift, phase;
  PetscReal   length; /* in slots */
  PetscReal   link;   /* how many slots a link spans */
  PetscBool   reordered, exact;
} Family;

/* Where an end lies beyond the last entry, in steps: 1 for a grounded node, 1/2 for a cell's face, 0 on nodes. */
static PetscReal Overhang(const SolLine *line, int side)
{
  return round(2 * line->step[side ? line->n : 0] / line->step[1]) / 2;
}

static Family FindFamily(const SolLine *line)
{
  const int      joined = (line->end[0] == SOL_END_JOINED) + (line->end[1] == SOL_END_JOINED);
  const int      low = line->end[0] == SOL_END_GROUNDED, high = line->end[1] == SOL_END_GROUNDED;
  const PetscInt n = line->n;

  if (SolLineIsPeriodic(line))
    return (Family){"Hartley", n, 0, 1, 0, -PETSC_PI / 4, n, line->reach, PETSC_FALSE, PETSC_TRUE};
  /* Joined ends make one chain of the even and odd entries, which is uniform but for the joints. */
  if (joined == 2) return (Family){"Hartley", n, 0, 1, 0, -PETSC_PI / 4, n, 1, PETSC_TRUE, PETSC_FALSE};
  if (joined == 1) return (Family){"cosine", 2 * n, 0, 1, 0.5, 0, n, 1, PETSC_TRUE, PETSC_FALSE};
  /* With the entries reordered as in Slot(), the cosines of cells between closed ends need an FFT of only half the
     length (Makhoul's method). */
  if (line->reach == 1 && !low && !high) return (Family){"cosine", n, 0, 1, 0.25, 0, n, 0.5, PETSC_TRUE, PETSC_TRUE};

  const PetscReal length  = n - 1 + Overhang(line, 0) + Overhang(line, 1);
  const PetscInt  quarter = low != high; /* unlike ends fit odd numbers of quarter waves */

  return (Family){.name       = low ? "sine" : "cosine",
                  .fft_length = (PetscInt)(2 * length) * (1 + quarter),
                  .first      = low || high,
                  .step       = 1 + quarter,
                  .shift      = Overhang(line, 0),
                  .phase      = low ? -PETSC_PI / 2 : 0,
                  .length     = length,
                  .link       = line->reach,
                  .exact      = (PetscBool)(line->mass[0] > 0 && line->mass[n - 1] > 0)};
}

/* The slot of entry i. Reordered, the even entries come first, and then the odd ones backwards. A joined chain starts
   at its closed end. */
static PetscInt Slot(const SolLine *line, const Family *family, PetscInt i)
{
  const PetscInt n = line->n, slot = i % 2 ? n - 1 - i / 2 : i / 2;

  if (!family->reordered) return i;
  return line->end[0] == SOL_END_JOINED && line->end[1] == SOL_END_CLOSED ? (slot + n / 2) % n : slot;
}

static void AddMode(const SolLine *line, const Family *family, PetscInt k, SolBasis *basis)
{
  const PetscInt f = family->first + family->step * k, fft_length = family->fft_length,
                 opposite = (fft_length - f) % fft_length;
  const PetscReal h = line->step[1], theta = 2 * PETSC_PI * f / fft_length,
                  angle = theta * family->shift + family->phase;
  /* The mean square of a mode is 1/2, unless it is constant or alternates. */
  const PetscReal  square = f == opposite ? PetscSqr(cos(angle)) : 0.5;
  const SolComplex factor =
      SolComplexScale(0.5 / sqrt(square * family->length * h), (SolComplex){cos(angle), -sin(angle)});

  basis->mass[k]                = 1;
  basis->stiffness[k]           = fmod(family->link * f, fft_length) != 0
                                      ? line->conductance * PetscSqr(2 * sin(family->link * theta / 2) / (line->reach * h))
                                      : 0;
  basis->blend[SOL_TO_MODES][k] = (SolBlend){{f, opposite}, {factor, SolComplexConjugate(factor)}};
  for (int t = 0; t < 2; t++) {
    SolBlend *back = &basis->blend[SOL_FROM_MODES][t ? opposite : f];

    back->source[t] = k;
    back->factor[t] = basis->blend[SOL_TO_MODES][k].factor[t];
  }
}

static PetscErrorCode TrigonometricCreate(const SolLine *line, const Family *family, unsigned effort, SolBasis *basis)
{
  const int fft_length = (int)family->fft_length;

  PetscFunctionBegin;
  basis->name       = family->name;
  basis->fft_length = fft_length;
  PetscCall(PetscCalloc3(line->n, &basis->slot, line->n, &basis->blend[SOL_TO_MODES], fft_length,
                         &basis->blend[SOL_FROM_MODES]));
  for (PetscInt i = 0; i < line->n; i++) {
    basis->slot[i] = Slot(line, family, i);
    AddMode(line, family, i, basis);
  }
  for (int w = 0; w < 2; w++) PetscCall(SolArrayCreate((size_t)fft_length * SOL_BATCH_LINES, &basis->work[w]));
  basis->plan =
      fftw_plan_many_dft(1, &fft_length, PAIRS, (fftw_complex *)basis->work[0], NULL, PAIRS, 1,
                         (fftw_complex *)basis->work[1], NULL, PAIRS, 1, FFTW_FORWARD, effort | FFTW_DESTROY_INPUT);
  PetscCheck(basis->plan, PETSC_COMM_SELF, PETSC_ERR_LIB, "FFTW has no plan of length %d", fft_length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Short lines are dense if that is exact where the FFT is not, or if the FFT's length is awkward. */
static int IsDense(const SolLine *line, const PetscInt size[3])
{
  if (!line->uniform) return 1;
  const Family family = FindFamily(line);

  return SolDenseBasisOrder(line) <= (size[2] > 1 ? 192 : 64) &&
         !(family.exact && SolHasSmallFactors(family.fft_length, LARGEST_KERNEL));
}

PetscBool SolBasisIsExact(const SolLine *line, const PetscInt size[3])
{
  return IsDense(line, size) ? PETSC_TRUE : FindFamily(line).exact;
}

PetscErrorCode SolBasisCreate(const SolLine *line, const PetscInt size[3], SolBasis *basis)
{
  PetscFunctionBegin;
  *basis = (SolBasis){.n = line->n};
  PetscCall(PetscMalloc2(line->n, &basis->stiffness, line->n, &basis->mass));
  if (IsDense(line, size)) PetscCall(SolDenseBasisCreate(line, basis));
  else {
    const Family family = FindFamily(line);

    PetscCall(TrigonometricCreate(line, &family, SolPlanEffort(size), basis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBasisDestroy(SolBasis *basis)
{
  PetscFunctionBegin;
  if (basis->plan) fftw_destroy_plan(basis->plan);
  for (int w = 0; w < 2; w++) {
    PetscCall(SolArrayDestroy(&basis->work[w]));
    PetscCall(PetscFree(basis->matrix[w]));
  }
  PetscCall(PetscFree3(basis->slot, basis->blend[SOL_TO_MODES], basis->blend[SOL_FROM_MODES]));
  PetscCall(PetscFree2(basis->stiffness, basis->mass));
  *basis = (SolBasis){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL static void Blend(PetscInt n, const SolBlend blend[], const PetscScalar in[], PetscInt in_stride,
                             PetscScalar out[restrict], PetscInt out_stride)
{
  for (PetscInt i = 0; i < n; i++) {
    const SolLanes  *a     = (const SolLanes *)(in + blend[i].source[0] * in_stride);
    const SolLanes  *b     = (const SolLanes *)(in + blend[i].source[1] * in_stride);
    const SolComplex first = blend[i].factor[0], second = blend[i].factor[1];
    SolLanes        *sum = (SolLanes *)(out + i * out_stride);

    for (int p = 0; p < SOL_BATCH_LINES / SOL_LANES; p++) {
      const SolLanes turned = first.im * a[p] + second.im * b[p]; /* to be multiplied by i */

      sum[p] = first.re * a[p] + second.re * b[p] + (SolLanes){-1, 1, -1, 1} * SolShuffle(turned, turned, 1, 0, 3, 2);
    }
  }
}

SOL_KERNEL void SolBasisApply(const SolBasis *basis, SolTransformDirection direction, PetscScalar block[],
                              PetscInt stride)
{
  const size_t row = SOL_BATCH_LINES * sizeof(PetscScalar);

  if (!basis->plan) SolDenseBasisApply(basis, direction, block, stride);
  else if (direction == SOL_TO_MODES) {
    for (PetscInt i = 0; i < basis->n; i++)
      memcpy(basis->work[0] + basis->slot[i] * SOL_BATCH_LINES, block + i * stride, row);
    memset(basis->work[0] + basis->n * SOL_BATCH_LINES, 0, (basis->fft_length - basis->n) * row);
    fftw_execute(basis->plan);
    Blend(basis->n, basis->blend[direction], basis->work[1], SOL_BATCH_LINES, block, stride);
  } else {
    Blend(basis->fft_length, basis->blend[direction], block, stride, basis->work[0], SOL_BATCH_LINES);
    fftw_execute(basis->plan);
    for (PetscInt i = 0; i < basis->n; i++)
      memcpy(block + i * stride, basis->work[1] + basis->slot[i] * SOL_BATCH_LINES, row);
  }
}

/* The divergence measures the noise, so the length needs no guess.

   The data less a solenoidal fit have no part along the wavevector but the noise's. Noise has as much power in each
   direction across it, so there it has N = (dim - 1) times that part's. With T the data's power across the wavevector,
   a filter G leaves the error sum of (1 - G)^2 T + (2 G - 1) N. That holds for noise of any spectrum, such as that of
   overlapping windows. Both fields are tapered to zero at the edges, so that their transforms see no jump. */
#include "smooth/fit.h"

/* Shells of wavenumbers, counted down from the largest. */
enum { PER_OCTAVE = 24, SHELLS = 20 * PER_OCTAVE };

/* Smoothing pays if this share of what it removes is noise, and the noise is this share of the data's spread. */
static const PetscReal WORTHWHILE = 0.2, AUDIBLE = 2e-3;
/* In a slice of a 3D flow, waves longer than a dozen steps are more divergent than noise makes them. */
static const PetscReal LONG_WAVE = 0.5, SLICE_EXCESS = 10, SLICE_SHARE = 0.02;

typedef struct {
  PetscReal along[SHELLS], across[SHELLS], modes[SHELLS];
  PetscReal taper; /* the sum of its squares over the trusted values */
} Spectrum;

typedef struct {
  const SolBox *box;
  PetscReal     top; /* the square of the largest wavenumber */
  Spectrum     *spectrum;
} Analysis;

static PetscReal Wavenumber(const Analysis *analysis, int shell)
{
  return sqrt(analysis->top) * exp2(-(shell + 0.5) / PER_OCTAVE);
}

static void SupplyRow(void *context, PetscInt c, PetscInt row, PetscScalar values[])
{
  const SolBox  *box = ((const Analysis *)context)->box;
  PetscInt       j, k;
  const PetscInt width = SolBoxRow(box, c, row, &j, &k);

  if (width) memcpy(values, SolHaloRow(&box->halo[c], j, k), (size_t)width * sizeof(*values));
  memset(values + width, 0, (size_t)(box->grid.points->n[0] - width) * sizeof(*values));
}

/* A real transform stores one of each two conjugate modes. */
static void AddPencil(void *context, const SolPencilModes *pencil)
{
  const Analysis *analysis = context;
  const SolBox   *box      = analysis->box;
  const PetscInt  last = box->grid.dim - 1, i = pencil->index[0];
  const PetscReal twins  = i == 0 || 2 * i == box->grid.points->n[0] ? 1 : 2;
  const PetscReal within = box->square[0][i] + (last == 2 ? box->square[1][pencil->index[1]] : 0);

  for (PetscInt m = 0; m < pencil->n; m++) {
    const SolComplex d[3]       = {pencil->within[0], pencil->within[1], pencil->along[m]};
    SolComplex       divergence = {0, 0};
    PetscReal        square = 0, power = 0;

    for (int c = 0; c < 3; c++) {
      divergence = SolComplexAdd(divergence, SolComplexMultiply(d[c], pencil->u[c][m]));
      square += SolComplexSquare(d[c]);
      power += SolComplexSquare(pencil->u[c][m]);
    }
    if (square == 0) continue;
    const int shell =
        (int)PetscClipInterval(PER_OCTAVE / 2.0 * log2(analysis->top / (within + box->square[last][m])), 0, SHELLS - 1);
    const PetscReal along = SolComplexSquare(divergence) / square;

    analysis->spectrum->along[shell] += twins * along;
    analysis->spectrum->across[shell] += twins * (power - along);
    analysis->spectrum->modes[shell] += twins;
  }
}

static PetscErrorCode CreateTapers(const SolGrid *grid, const SolPlace *place, PetscReal *taper[3])
{
  const PetscInt *n = place->rows.n;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(n[0], &taper[0], n[1], &taper[1], n[2], &taper[2]));
  for (int d = 0; d < 3; d++) {
    const SolSites *points = &grid->axis[d].at[SOL_POINTS];

    for (PetscInt i = 0; i < n[d]; i++) {
      const PetscReal share = ((place->sites[d]->x[i] - points->x[0]) / grid->axis[d].h + 0.5) / (PetscReal)points->n;

      taper[d][i] = grid->axis[d].periodic ? 1 : PetscSqr(sin(PETSC_PI * share));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual, scaled to the noise at the mean weight; or the data, with the fit where they are not trusted. */
static PetscErrorCode Taper(const SolFit *fit, PetscInt c, const SolComponent *data, const SolComponent *last,
                            PetscBool residual, PetscReal *sum, PetscReal **tapered)
{
  PetscReal *taper[3];

  PetscFunctionBegin;
  PetscCall(CreateTapers(fit->job->grid, data->place, taper));
  PetscCall(SolFitGetTrust(fit, c, 0, tapered));
  SolForBox (data->rows, i, j, k) {
    const PetscInt  p     = SolRowOffset(data->rows, j, k) + i;
    const PetscReal trust = (*tapered)[p] / fit->mean_weight, factor = taper[0][i] * taper[1][j] * taper[2][k];
    const PetscReal rest = trust > 0 ? data->data[p] - last->data[p] : 0;

    (*tapered)[p] = factor *
                    (residual ? sqrt(trust) * rest : last->data[p] - fit->mean[c] + sqrt(fmin(trust, 1)) * rest) /
                    fit->spread;
    if (trust > 0) *sum += factor * factor;
  }
  PetscCall(PetscFree3(taper[0], taper[1], taper[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In units of the data's spread. */
static PetscErrorCode FindSpectrum(SolFit *fit, PetscBool residual, Analysis analysis, Spectrum *spectrum)
{
  PetscReal *tapered[3] = {NULL};
  SolArrays  data, last;

  PetscFunctionBegin;
  analysis.spectrum = spectrum;
  PetscCall(SolArraysGet(fit->job->grid, fit->job->data, &data));
  PetscCall(SolArraysGet(fit->job->grid, fit->job->fit, &last));
  for (PetscInt c = 0; c < data.end; c++) {
    PetscCall(Taper(fit, c, &data.component[c], &last.component[c], residual, &spectrum->taper, &tapered[c]));
    PetscCall(SolHaloUpdate(&fit->box.halo[c], tapered[c]));
  }
  PetscCall(SolArraysRestore(&last));
  PetscCall(SolArraysRestore(&data));
  PetscCall(SolFourierForward(fit->box.fourier, &(SolRowSource){SupplyRow, &analysis}, AddPencil, &analysis));
  for (int c = 0; c < 3; c++) PetscCall(PetscFree(tapered[c]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, spectrum, sizeof(*spectrum) / sizeof(PetscReal), MPIU_REAL, MPI_SUM,
                             fit->job->grid->points->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Gain(const Analysis *analysis, int shell, PetscReal length)
{
  return 1 / (1 + PetscPowRealInt(length * Wavenumber(analysis, shell), 6));
}

static PetscReal Error(const Analysis *analysis, const Spectrum *data, const Spectrum *residual, PetscReal length)
{
  PetscReal error = 0;

  for (int s = 0; s < SHELLS; s++) {
    const PetscReal gain = Gain(analysis, s, length);

    error += PetscSqr(1 - gain) * data->across[s] +
             (2 * gain - 1) * (PetscReal)(analysis->box->grid.dim - 1) * residual->along[s];
  }
  return error;
}

/* Scans the lengths in steps of 1%. */
static PetscReal BestLength(const Analysis *analysis, const Spectrum *data, const Spectrum *residual, PetscReal longest)
{
  PetscReal best = 0, least = Error(analysis, data, residual, 0), noise = 0, all = 0;

  for (int step = 0; longest * pow(0.99, step) * sqrt(analysis->top) > 0.3; step++) {
    const PetscReal length = longest * pow(0.99, step), error = Error(analysis, data, residual, length);

    if (error < least) best = length, least = error;
  }
  for (int s = 0; s < SHELLS; s++) {
    noise += (1 - Gain(analysis, s, best)) * (PetscReal)(analysis->box->grid.dim - 1) * residual->along[s];
    all += (1 - Gain(analysis, s, best)) * data->across[s];
  }
  return noise > WORTHWHILE * all ? best : 0;
}

static PetscReal SliceShare(const Analysis *analysis, const Spectrum *data, const Spectrum *residual)
{
  PetscReal along[2] = {0, 0}, modes[2] = {0, 0}, across = 0; /* of the long waves, and of those three times shorter */

  for (int s = 0; s < SHELLS; s++) {
    const PetscReal wavenumber = Wavenumber(analysis, s) * SolCoarsestStep(&analysis->box->grid);
    const int       is_short   = wavenumber > LONG_WAVE;

    if (wavenumber > 3 * LONG_WAVE) continue;
    along[is_short] += residual->along[s];
    modes[is_short] += residual->modes[s];
    if (!is_short) across += data->across[s];
  }
  const int is_slice = along[0] * modes[1] > SLICE_EXCESS * along[1] * modes[0] && along[0] > SLICE_SHARE * across;

  return is_slice ? along[0] / (along[0] + across) : 0;
}

PetscErrorCode SolFitChooseLength(SolFit *fit, PetscReal *length)
{
  SolSmoothing *job      = fit->job;
  Analysis      analysis = {.box = &fit->box};
  Spectrum      data = {0}, residual = {0};
  PetscReal     power = 0, modes = 0;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < job->grid->dim; d++) analysis.top += PetscSqr(PETSC_PI / job->grid->axis[d].h);
  PetscCall(FindSpectrum(fit, PETSC_TRUE, analysis, &residual));
  PetscCall(FindSpectrum(fit, PETSC_FALSE, analysis, &data));
  for (int s = 0; s < SHELLS; s++) power += residual.along[s], modes += residual.modes[s];
  const PetscReal noise = sqrt(power / modes / (residual.taper / (PetscReal)job->grid->dim));

  job->noise       = noise * fit->spread;
  job->slice_share = SliceShare(&analysis, &data, &residual);
  *length          = noise > AUDIBLE ? BestLength(&analysis, &data, &residual, SolLongestLength(job->grid)) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The steps of a smoothing: a light first fit, the choice of the length, the search for outliers, and the last fit. */
#include <float.h>

#include "smooth/fit.h"

enum { OUTLIER_PASSES = 3, LEAST_VECTORS = 16 };

/* The length of the first fit, in steps; and the least share of the fluid that must be measured. */
static const PetscReal LIGHT = 0.6, LEAST_SHARE = 0.02;
/* Tolerances per value, as shares of the data's spread. The last fit's is a share of the noise, between these two. */
static const PetscReal ROUGH = 3e-3, FINEST = 1e-4, OF_NOISE = 5e-3;

typedef struct {
  PetscReal fluid, count, weight, squares, component_weight[3], sum[3];
} Sums;

/* With the last survey's means, the sum of squares is free of cancellation. */
static PetscErrorCode AddComponent(SolFit *fit, PetscInt c, const SolComponent *data, Sums *sums)
{
  const unsigned char *validity = fit->job->validity[c];
  PetscReal           *trust;

  PetscFunctionBegin;
  PetscCall(SolFitGetTrust(fit, c, 0, &trust));
  for (PetscInt p = 0; p < SolRowsSize(data->rows); p++) {
    sums->fluid += trust[p] > 0 || (validity && validity[p] != SOL_VALID);
    if (trust[p] == 0) continue;
    sums->count++;
    sums->component_weight[c] += trust[p];
    sums->sum[c] += trust[p] * data->data[p];
    sums->squares += trust[p] * PetscSqr(data->data[p] - fit->mean[c]);
    fit->largest_weight = PetscMax(fit->largest_weight, trust[p]);
    fit->least_weight   = PetscMin(fit->least_weight, trust[p]);
  }
  sums->weight += sums->component_weight[c];
  PetscCall(PetscFree(trust));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Survey(SolFit *fit)
{
  const SolSmoothing *job  = fit->job;
  const MPI_Comm      comm = job->grid->points->comm;
  const PetscReal     dim  = (PetscReal)job->grid->dim;
  Sums                sums = {0};
  SolArrays           data;

  PetscFunctionBegin;
  fit->largest_weight = 0;
  fit->least_weight   = PETSC_MAX_REAL;
  PetscCall(SolArraysGet(job->grid, job->data, &data));
  for (PetscInt c = 0; c < data.end; c++) PetscCall(AddComponent(fit, c, &data.component[c], &sums));
  PetscCall(SolArraysRestore(&data));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sums, sizeof(sums) / sizeof(PetscReal), MPIU_REAL, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fit->largest_weight, 1, MPIU_REAL, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fit->least_weight, 1, MPIU_REAL, MPI_MIN, comm));
  const PetscReal needed = fmax(LEAST_VECTORS * dim, LEAST_SHARE * sums.fluid);

  PetscCheck(sums.count >= needed, comm, PETSC_ERR_USER_INPUT,
             "The field has %.0f valid vectors outside its solids, and a smooth fit needs %.0f: crop the grid to the "
             "measured part, or leave out -%ssmooth",
             sums.count / dim, ceil(needed / dim), job->prefix);
  for (PetscInt c = 0; c < data.end; c++) fit->mean[c] = sums.sum[c] / fmax(sums.component_weight[c], DBL_MIN);
  fit->count       = sums.count;
  fit->mean_weight = sums.weight / sums.count;
  fit->spread      = sqrt(sums.squares / sums.weight);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first guess is the data, whose gaps are filled already, with the mean in place of an outlier. */
static PetscErrorCode Begin(SolFit *fit)
{
  SolSmoothing *job = fit->job;
  SolArrays     data, guess;

  PetscFunctionBegin;
  for (int pass = 0; pass < 2; pass++) PetscCall(Survey(fit));
  PetscCall(SolGridCreateVecs(job->grid, SOL_VELOCITY, job->fit));
  PetscCall(SolArraysGet(job->grid, job->data, &data));
  PetscCall(SolArraysGet(job->grid, job->fit, &guess));
  for (PetscInt c = 0; c < data.end; c++)
    for (PetscInt p = 0; p < SolRowsSize(data.component[c].rows); p++)
      guess.component[c].data[p] =
          job->validity[c] && job->validity[c][p] == SOL_OUTLIER ? fit->mean[c] : data.component[c].data[p];
  PetscCall(SolArraysRestore(&guess));
  PetscCall(SolArraysRestore(&data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Smooth(SolFit *fit)
{
  SolSmoothing   *job   = fit->job;
  const PetscReal asked = job->length, light = LIGHT * SolCoarsestStep(job->grid);
  PetscBool       changed = job->finds_outliers;
  PetscReal       best;

  PetscFunctionBegin;
  PetscCall(Begin(fit));
  job->length = fmax(asked, 0);
  if (fit->spread == 0) PetscFunctionReturn(PETSC_SUCCESS); /* a uniform flow is its own fit */
  PetscCall(SolFitSolve(fit, light, ROUGH * fit->spread));
  PetscCall(SolFitChooseLength(fit, &best));
  for (int pass = 0; pass < OUTLIER_PASSES && changed; pass++) {
    PetscCall(SolFitSolve(fit, fmax(asked > 0 ? asked : best, light), ROUGH / 2 * fit->spread));
    PetscCall(SolFitMarkOutliers(fit, &changed));
    PetscCall(Survey(fit));
    if (changed && fit->spread > 0) PetscCall(SolFitChooseLength(fit, &best));
  }
  if (asked < 0) job->length = best;
  const PetscReal tolerance = PetscClipInterval(OF_NOISE * job->noise, FINEST * fit->spread, ROUGH / 2 * fit->spread);

  /* A shorter length hardly moves the values in a gap, so the light fit must find those first. */
  if (job->length < light) PetscCall(SolFitSolve(fit, light, tolerance));
  if (job->length > 0) PetscCall(SolFitSolve(fit, job->length, tolerance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSmooth(SolSmoothing *smoothing)
{
  SolFit fit = {.job = smoothing};

  PetscFunctionBegin;
  const PetscErrorCode status = Smooth(&fit);

  PetscCall(SolFitDestroyBox(&fit));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

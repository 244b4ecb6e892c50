/* Outliers, as a fit shows them: measurements that lie far from it. */
#include "prepare/histogram.h"
#include "smooth/fit.h"

/* An outlier's residual is so many medians long: of a vector's, and of a single value's. Both are four deviations of
   Gaussian noise. */
static const PetscReal STRAY_VECTOR = 3.5, STRAY_VALUE = 6;
/* It is also longer than this share of the data's spread, and than the fit's own change from one point to the next. So
   a field keeps the sharp features that a fit rounds off, such as a vortex core. */
static const PetscReal LEAST_STRAY = 0.03;

/* Squares, for each value; on nodes for each vector, in the first entry alone. */
typedef struct {
  PetscInt   n;
  PetscReal *residual; /* scaled to the noise at the mean weight; -1 where there is no measurement */
  PetscReal *excess;   /* of the plain residual over the fit's change */
} Misfit;

/* Without its value at the edge of the grid a fit extrapolates, and so may miss it by several steps. */
static PetscReal LargestStep(const SolComponent *u, const PetscInt at[3])
{
  const PetscScalar own     = SolComponentRow(u, at[1], at[2])[at[0]];
  PetscReal         largest = 0, factor = 1;

  for (int side = 0; side < 2 * u->rows->dim; side++) {
    const int axis = side / 2, step = side % 2 ? 1 : -1;

    if (SolRowsFold(u->rows, axis, &(PetscInt){at[axis] + step}))
      largest = fmax(largest, fabs(SolHaloBeside(u->halo, u->rows, at, axis, step) - own));
    else factor += 2;
  }
  return factor * largest;
}

static PetscErrorCode AddComponent(const SolFit *fit, PetscInt c, const SolComponent *data, const SolComponent *u,
                                   Misfit *misfit)
{
  const SolSmoothing *job = fit->job;
  PetscReal          *weight;

  PetscFunctionBegin;
  misfit->n = SolRowsSize(data->rows);
  if (!misfit->residual) PetscCall(PetscCalloc2(misfit->n + 1, &misfit->residual, misfit->n + 1, &misfit->excess));
  PetscCall(PetscMalloc1(misfit->n + 1, &weight));
  PetscCall(job->weigh(job->context, c, weight));
  SolForBox (data->rows, i, j, k) {
    const PetscInt  p      = SolRowOffset(data->rows, j, k) + i;
    const PetscReal square = PetscSqr(data->data[p] - u->data[p]);

    if (weight[p] == 0 || job->validity[c][p] == SOL_GAP) misfit->residual[p] = -1;
    if (misfit->residual[p] >= 0) misfit->residual[p] += weight[p] / fit->mean_weight * square;
    misfit->excess[p] += square - PetscSqr(LargestStep(u, (PetscInt[]){i, j, k}));
  }
  PetscCall(PetscFree(weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindMisfits(const SolFit *fit, Misfit misfits[3], PetscReal *median)
{
  const SolSmoothing *job       = fit->job;
  SolHistogram        histogram = {.unit = fit->spread};
  SolArrays           data, u;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(job->grid, job->data, &data));
  PetscCall(SolArraysGetGhosted(job->grid, job->fit, &u));
  for (PetscInt c = 0; c < data.end; c++)
    PetscCall(AddComponent(fit, c, &data.component[c], &u.component[c], &misfits[job->grid->staggered ? c : 0]));
  PetscCall(SolArraysRestore(&u));
  PetscCall(SolArraysRestore(&data));
  for (int c = 0; c < 3; c++)
    for (PetscInt p = 0; p < misfits[c].n; p++)
      if (misfits[c].residual[p] >= 0) SolHistogramAdd(&histogram, sqrt(misfits[c].residual[p]));
  PetscCall(SolHistogramMedian(job->grid->points->comm, &histogram, median));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFitMarkOutliers(SolFit *fit, PetscBool *changed)
{
  const SolGrid *grid       = fit->job->grid;
  Misfit         misfits[3] = {{0}};
  PetscReal      median;
  int            changes = 0;

  PetscFunctionBegin;
  PetscCall(FindMisfits(fit, misfits, &median));
  const PetscReal limit = fmax((grid->staggered ? STRAY_VALUE : STRAY_VECTOR) * median, LEAST_STRAY * fit->spread);

  for (PetscInt c = 0; c < grid->dim && c < 3; c++) {
    const Misfit  *misfit   = &misfits[grid->staggered ? c : 0];
    unsigned char *validity = fit->job->validity[c];

    for (PetscInt p = 0; p < misfit->n; p++) {
      const int found = misfit->residual[p] > limit * limit && misfit->excess[p] > 0 ? SOL_OUTLIER : SOL_VALID;

      if (validity[p] == SOL_GAP || validity[p] == found) continue;
      validity[p] = (unsigned char)found;
      changes     = 1;
    }
  }
  for (int c = 0; c < 3; c++) PetscCall(PetscFree2(misfits[c].residual, misfits[c].excess));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &changes, 1, MPI_INT, MPI_MAX, grid->points->comm));
  *changed = (PetscBool)changes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

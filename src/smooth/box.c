/* The periodic box of a fit. Its margin must be wide enough for the fit to turn from one edge's values to the opposite
   edge's at no cost: at 8 lengths the edges are visibly pulled together, and at 16 they are not. */
#include "smooth/fit.h"

enum { MARGIN_LENGTHS = 16, LEAST_MARGIN = 16 };

PetscReal SolLongestLength(const SolGrid *grid)
{
  PetscReal longest = INFINITY;

  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal n      = (PetscReal)grid->points->n[d];
    const PetscReal margin = grid->axis[d].periodic ? fmax(4 * n, 64)
                             : grid->dim == 2       ? fmax(n / 2, 64)
                                                    : fmax(n / 4 + 8, 32);

    longest = fmin(longest, margin * grid->axis[d].h / MARGIN_LENGTHS);
  }
  return longest;
}

static PetscErrorCode FindSize(const SolSmoothing *job, PetscReal length, PetscInt size[3])
{
  const SolGrid *grid   = job->grid;
  double         values = (double)grid->dim;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) {
    size[d] = grid->points->n[d];
    if (d < grid->dim && !grid->axis[d].periodic) {
      const PetscReal margin = fmax(LEAST_MARGIN, ceil(MARGIN_LENGTHS * length / grid->axis[d].h - 1e-9));

      size[d] += (PetscInt)fmin(margin, 1e8);
      while (size[d] % 2 || !SolHasSmallFactors(size[d], 7)) size[d]++;
    }
    values *= (double)size[d];
  }
  PetscCheck(values < 1e4 * (double)SolVolume(grid->points->n) && values < (double)PETSC_MAX_INT, grid->points->comm,
             PETSC_ERR_USER_INPUT,
             "The smoothing length of %.6g is too long for steps of %.6g: give -%ssmooth a few steps", length,
             grid->axis[0].h, job->prefix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateAxis(const SolAxis *own, PetscInt n, SolAxis *axis, PetscReal **square)
{
  PetscReal *x;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n + 1, &x));
  for (PetscInt i = 0; i <= n; i++) x[i] = (PetscReal)i * own->h;
  PetscCall(SolAxisCreate(n, x, own->staggered, (PetscBool)(n > 1), (PetscInt[]){0, 0}, axis));
  for (PetscInt m = 0; m < n; m++)
    x[m] = PetscSqr(2 * PETSC_PI * (PetscReal)PetscMin(m, n - m) / ((PetscReal)n * own->h));
  *square = x;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateBox(const SolGrid *grid, const PetscInt size[3], SolBox *box)
{
  const SolBoundary faces[6] = {SOL_BC_PERIODIC, SOL_BC_PERIODIC, SOL_BC_PERIODIC,
                                SOL_BC_PERIODIC, SOL_BC_PERIODIC, SOL_BC_PERIODIC};
  PetscMPIInt       ranks;
  SolRows           slabs;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(grid->points->comm, &ranks));
  const double margin = (double)(SolVolume(size) - SolVolume(grid->points->n));

  PetscCall(SolCheckMemory(grid->points->comm,
                           ((double)SolVolume(size) + 5 * margin) * (double)grid->dim * sizeof(PetscScalar) / ranks,
                           "The fit"));
  PetscCall(SolRowsCreate(grid->points->comm, grid->dim, size,
                          (PetscBool[]){PETSC_TRUE, PETSC_TRUE, (PetscBool)(grid->dim == 3)}, SOL_SLABS, ranks,
                          &slabs));
  for (PetscInt d = 0; d < 3; d++) PetscCall(CreateAxis(&grid->axis[d], size[d], &box->grid.axis[d], &box->square[d]));
  PetscCall(SolGridSetUp(&slabs, faces, &box->grid));
  PetscCall(SolFourierCreate(&box->grid, SOL_SCHEME_SPECTRAL, SOL_MEAN_KEEP, &box->fourier));
  for (PetscInt c = 0; c < grid->dim; c++) {
    const SolRows *own = &SolGridPlace(grid, SOL_VELOCITY, c)->rows;
    PetscInt       end[3];

    for (int d = 0; d < 3; d++) {
      box->window[c][d] = own->n[d];
      end[d]            = PetscMax(slabs.start[d], PetscMin(slabs.end[d], own->n[d]));
    }
    PetscCall(SolHaloCreate(own, slabs.start, end, own->n[0] * sizeof(PetscScalar), &box->halo[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFitNeedBox(SolFit *fit, PetscReal length)
{
  PetscInt size[3];

  PetscFunctionBegin;
  PetscCall(FindSize(fit->job, length, size));
  if (fit->box.fourier && memcmp(size, fit->box.grid.points->n, sizeof(size)) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolFitDestroyBox(fit));
  PetscCall(CreateBox(fit->job->grid, size, &fit->box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFitDestroyBox(SolFit *fit)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&fit->margin));
  PetscCall(SolFourierDestroy(&fit->box.fourier));
  PetscCall(SolGridDestroy(&fit->box.grid));
  for (int d = 0; d < 3; d++) {
    PetscCall(SolHaloDestroy(&fit->box.halo[d]));
    PetscCall(PetscFree(fit->box.square[d]));
  }
  fit->box = (SolBox){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt SolBoxRow(const SolBox *box, PetscInt c, PetscInt row, PetscInt *j, PetscInt *k)
{
  const SolRows *slabs  = box->grid.points;
  const PetscInt height = slabs->end[1] - slabs->start[1];

  *j = slabs->start[1] + row % height;
  *k = slabs->start[2] + row / height;
  return *j < box->window[c][1] && *k < box->window[c][2] ? box->window[c][0] : 0;
}

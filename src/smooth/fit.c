/* Solves for the fit. Let F be the filter that keeps the solenoidal part of each mode, times G = 1 / (1 + (l k)^6), and
   scale the trust so that rho <= 1. The fit is then the filtered data, with what the data lack taken from the fit
   itself:

     u = F (rho data + (1 - rho) u).

   So the only unknowns are s = R u with R^2 = 1 - rho: the values in the margin and the gaps, and those of less weight.
   CG finds them from (I - R F R) s = R F rho data, at one filtering per iteration. All is less the data's mean. */
#include "smooth/fit.h"
#include "grid/vectors.h"

enum { MOST_ITERATIONS = 3000, LARGE = 1 << 20 };

/* Left alone, the fit would continue a gradient across a wide gap, to many times the top speed. So the harmonic fill
   that the data have there gets a little trust: just enough to take over from the fit after about so many steps. */
static const PetscReal GAP_REACH = 2, MOST_IN_GAPS = 0.1;

/* The unknowns of one component, row by row of the box. Those in the margin come first in the Vec, for all components.
 */
typedef struct {
  PetscInt  *in_margin, *in_window; /* where each row's start */
  PetscInt   first, *column;        /* in the Vec, of those in the window; and their places in their rows */
  PetscReal *doubt;                 /* their R */
} Unknowns;

typedef struct {
  SolFit   *fit;
  SolBox   *box;
  PetscReal length, in_gaps; /* the latter is the share of its weight that a gap keeps */
  Unknowns  unknowns[3];
  PetscInt  n_margin, n;
  Vec       s, b;
  KSP       ksp;

  /* Of the filtering under way. Its input is R in, plus rho data if `with_data`. */
  const PetscScalar *in;
  PetscScalar       *out;
  PetscBool          with_data;
} System;

PetscErrorCode SolFitGetTrust(const SolFit *fit, PetscInt c, PetscReal in_gaps, PetscReal **trust)
{
  const SolSmoothing *job = fit->job;
  const PetscInt      n   = SolRowsSize(&SolGridPlace(job->grid, SOL_VELOCITY, c)->rows);

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n + 1, trust));
  PetscCall(job->weigh(job->context, c, *trust));
  for (PetscInt p = 0; p < n && job->validity[c]; p++)
    if (job->validity[c][p] != SOL_VALID) (*trust)[p] *= job->validity[c][p] == SOL_GAP ? in_gaps : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts a component's unknowns; and lists them, once there is room. */
static void List(System *system, PetscInt c)
{
  const SolBox   *box  = system->box;
  Unknowns       *own  = &system->unknowns[c];
  const PetscInt  rows = SolRowsCount(box->grid.points);
  const PetscReal full = system->fit->largest_weight;
  PetscInt        n    = 0, j, k;

  own->in_margin[0] = system->n_margin;
  for (PetscInt row = 0; row < rows; row++) {
    const PetscInt   width = SolBoxRow(box, c, row, &j, &k);
    const PetscReal *trust = width ? SolHaloRow(&box->halo[c], j, k) : NULL;

    for (PetscInt i = 0; i < width; i++) {
      if (trust[i] >= full) continue;
      if (own->column) own->column[n] = i, own->doubt[n] = sqrt(1 - trust[i] / full);
      n++;
    }
    own->in_window[row + 1] = n;
    own->in_margin[row + 1] = own->in_margin[row] + box->grid.points->n[0] - width;
  }
}

static PetscErrorCode FindUnknowns(System *system)
{
  const PetscInt rows = SolRowsCount(system->box->grid.points), dim = system->box->grid.dim;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < dim; c++) {
    Unknowns  *own = &system->unknowns[c];
    PetscReal *trust;

    PetscCall(SolFitGetTrust(system->fit, c, system->in_gaps, &trust));
    PetscCall(SolHaloUpdate(&system->box->halo[c], trust));
    PetscCall(PetscCalloc2(rows + 1, &own->in_margin, rows + 1, &own->in_window));
    List(system, c);
    PetscCall(PetscMalloc2(own->in_window[rows] + 1, &own->column, own->in_window[rows] + 1, &own->doubt));
    List(system, c);
    system->n_margin = own->in_margin[rows];
    PetscCall(PetscFree(trust));
  }
  system->n = system->n_margin;
  for (PetscInt c = 0; c < dim; c++) {
    system->unknowns[c].first = system->n;
    system->n += system->unknowns[c].in_window[rows];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SupplyRow(void *context, PetscInt c, PetscInt row, PetscScalar values[])
{
  const System    *system = context;
  const Unknowns  *own    = &system->unknowns[c];
  PetscInt         j, k;
  const PetscInt   width = SolBoxRow(system->box, c, row, &j, &k), n = system->box->grid.points->n[0];
  const PetscReal *data = width && system->with_data ? SolHaloRow(&system->box->halo[c], j, k) : NULL;

  memset(values, 0, (size_t)(system->in ? width : n) * sizeof(*values));
  for (PetscInt i = 0; data && i < width; i++) values[i] = data[i] - system->fit->mean[c];
  if (system->in) memcpy(values + width, system->in + own->in_margin[row], (size_t)(n - width) * sizeof(*values));
  for (PetscInt e = own->in_window[row]; e < own->in_window[row + 1]; e++) {
    const PetscReal doubt = own->doubt[e];
    PetscScalar    *value = &values[own->column[e]];

    *value = (1 - doubt * doubt) * *value + (system->in ? doubt * system->in[own->first + e] : 0);
  }
}

SOL_KERNEL static void FilterPencil(void *context, const SolPencilModes *pencil)
{
  const System    *system = context;
  const SolBox    *box    = system->box;
  const PetscInt   last   = box->grid.dim - 1;
  const PetscReal  area = PetscSqr(system->length), scale = 1 / (PetscReal)SolVolume(box->grid.points->n);
  const PetscReal  within = box->square[0][pencil->index[0]] + (last == 2 ? box->square[1][pencil->index[1]] : 0);
  const SolComplex dx = pencil->within[0], dy = pencil->within[1], *restrict dz = pencil->along;
  const PetscReal *restrict along = box->square[last];
  SolComplex *restrict u = pencil->u[0], *restrict v = pencil->u[1], *restrict w = pencil->u[2];

#pragma omp simd
  for (PetscInt m = 0; m < pencil->n; m++) {
    const PetscReal x = area * (within + along[m]), gain = scale / (1 + x * x * x);
    const PetscReal square  = SolComplexSquare(dx) + SolComplexSquare(dy) + dz[m].re * dz[m].re + dz[m].im * dz[m].im;
    const PetscReal inverse = 1 / (square > 0 ? square : 1);
    /* The potential of the part along the wavevector */
    const PetscReal re = inverse * (dx.re * u[m].re - dx.im * u[m].im + dy.re * v[m].re - dy.im * v[m].im +
                                    dz[m].re * w[m].re - dz[m].im * w[m].im);
    const PetscReal im = inverse * (dx.re * u[m].im + dx.im * u[m].re + dy.re * v[m].im + dy.im * v[m].re +
                                    dz[m].re * w[m].im + dz[m].im * w[m].re);

    u[m].re = gain * (u[m].re - dx.re * re - dx.im * im), u[m].im = gain * (u[m].im - dx.re * im + dx.im * re);
    v[m].re = gain * (v[m].re - dy.re * re - dy.im * im), v[m].im = gain * (v[m].im - dy.re * im + dy.im * re);
    w[m].re = gain * (w[m].re - dz[m].re * re - dz[m].im * im),
    w[m].im = gain * (w[m].im - dz[m].re * im + dz[m].im * re);
  }
}

/* out = in - R values; or without an `in`, R values. */
static void TakeUnknowns(void *context, PetscInt c, PetscInt row, const PetscScalar values[])
{
  const System      *system = context;
  const Unknowns    *own    = &system->unknowns[c];
  const PetscScalar *in     = system->in;
  const PetscInt     first = own->in_margin[row], end = own->in_margin[row + 1], n = system->box->grid.points->n[0];

  for (PetscInt e = first; e < end; e++) system->out[e] = in ? in[e] - values[n - end + e] : values[n - end + e];
  for (PetscInt e = own->in_window[row]; e < own->in_window[row + 1]; e++) {
    const PetscScalar value = own->doubt[e] * values[own->column[e]];

    system->out[own->first + e] = in ? in[own->first + e] - value : value;
  }
}

static void TakeWindow(void *context, PetscInt c, PetscInt row, const PetscScalar values[])
{
  const System  *system = context;
  PetscInt       j, k;
  const PetscInt width = SolBoxRow(system->box, c, row, &j, &k);
  PetscScalar   *out   = width ? (PetscScalar *)SolHaloRow(&system->box->halo[c], j, k) : NULL;

  for (PetscInt i = 0; i < width; i++) out[i] = values[i] + system->fit->mean[c];
}

static PetscErrorCode Multiply(Mat matrix, Vec in, Vec out)
{
  System *system;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &system));
  system->with_data = PETSC_FALSE;
  PetscCall(VecGetArrayRead(in, &system->in));
  PetscCall(VecGetArrayWrite(out, &system->out));
  PetscCall(SolFourierForward(system->box->fourier, &(SolRowSource){SupplyRow, system}, FilterPencil, system));
  SolFourierBackward(system->box->fourier, &(SolRowViewer){TakeUnknowns, system});
  PetscCall(VecRestoreArrayWrite(out, &system->out));
  PetscCall(VecRestoreArrayRead(in, &system->in));
  system->in = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first half of a filtering that has the data in its input. */
static PetscErrorCode FilterData(System *system)
{
  SolArrays data;

  PetscFunctionBegin;
  system->with_data = PETSC_TRUE;
  PetscCall(SolArraysGet(system->fit->job->grid, system->fit->job->data, &data));
  for (PetscInt c = 0; c < data.end; c++) PetscCall(SolHaloUpdate(&system->box->halo[c], data.component[c].data));
  PetscCall(SolFourierForward(system->box->fourier, &(SolRowSource){SupplyRow, system}, FilterPencil, system));
  PetscCall(SolArraysRestore(&data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the last fit, whose memory the solve then has. */
static PetscErrorCode Guess(System *system)
{
  SolFit            *fit = system->fit;
  const PetscScalar *margin;
  PetscScalar       *s;
  SolArrays          last;
  PetscInt           j, k;

  PetscFunctionBegin;
  PetscCall(SolVecCreateSized(system->box->grid.points->comm, 1, system->n, &system->s));
  PetscCall(VecZeroEntries(system->s));
  PetscCall(VecGetArray(system->s, &s));
  if (fit->margin) {
    PetscCall(VecGetArrayRead(fit->margin, &margin));
    PetscCall(PetscArraycpy(s, margin, system->n_margin));
    PetscCall(VecRestoreArrayRead(fit->margin, &margin));
  }
  PetscCall(SolArraysGet(fit->job->grid, fit->job->fit, &last));
  for (PetscInt c = 0; c < last.end; c++) {
    const Unknowns *own = &system->unknowns[c];

    PetscCall(SolHaloUpdate(&system->box->halo[c], last.component[c].data));
    for (PetscInt row = 0; row < SolRowsCount(system->box->grid.points); row++) {
      const PetscScalar *u = SolBoxRow(system->box, c, row, &j, &k) ? SolHaloRow(&system->box->halo[c], j, k) : NULL;

      for (PetscInt e = own->in_window[row]; u && e < own->in_window[row + 1]; e++)
        s[own->first + e] = own->doubt[e] * (u[own->column[e]] - fit->mean[c]);
    }
  }
  PetscCall(SolArraysRestore(&last));
  PetscCall(VecRestoreArray(system->s, &s));
  PetscCall(SolDestroyVecs(fit->job->fit));
  PetscCall(VecDestroy(&fit->margin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateKSP(System *system, PetscReal tolerance)
{
  const SolSmoothing *job = system->fit->job;
  Mat                 matrix;
  PC                  pc;

  PetscFunctionBegin;
  PetscCall(
      MatCreateShell(job->grid->points->comm, system->n, system->n, PETSC_DETERMINE, PETSC_DETERMINE, system, &matrix));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(KSPCreate(job->grid->points->comm, &system->ksp));
  PetscCall(KSPSetOperators(system->ksp, matrix, matrix));
  PetscCall(MatDestroy(&matrix));
  PetscCall(KSPSetOptionsPrefix(system->ksp, job->prefix));
  PetscCall(KSPAppendOptionsPrefix(system->ksp, "smooth_"));
  PetscCall(KSPSetType(system->ksp, KSPCG));
  PetscCall(KSPGetPC(system->ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE));
  PetscCall(KSPSetNormType(system->ksp, KSP_NORM_NATURAL));
  PetscCall(KSPSetInitialGuessNonzero(system->ksp, PETSC_TRUE));
  PetscCall(KSPSetTolerances(system->ksp, 0, tolerance, 1e30, MOST_ITERATIONS));
  PetscCall(KSPMonitorSet(system->ksp, job->log->monitor, job->log->context, NULL));
  if (job->log->from_options) PetscCall(KSPSetFromOptions(system->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Iterate(System *system, PetscReal tolerance)
{
  SolSmoothing      *job = system->fit->job;
  KSPConvergedReason reason;
  PetscInt           unknowns, iterations;

  PetscFunctionBegin;
  PetscCall(VecGetSize(system->s, &unknowns));
  if (unknowns == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolVecCreateSized(job->grid->points->comm, 1, system->n, &system->b));
  PetscCall(FilterData(system));
  PetscCall(VecGetArrayWrite(system->b, &system->out));
  SolFourierBackward(system->box->fourier, &(SolRowViewer){TakeUnknowns, system});
  PetscCall(VecRestoreArrayWrite(system->b, &system->out));
  PetscCall(CreateKSP(system, tolerance));
  if (system->n > LARGE) SolReturnFreedMemory();
  PetscCall(KSPSolve(system->ksp, system->b, system->s));
  PetscCall(KSPGetConvergedReason(system->ksp, &reason));
  PetscCall(KSPGetIterationNumber(system->ksp, &iterations));
  PetscCheck(reason > 0, job->grid->points->comm, PETSC_ERR_NOT_CONVERGED,
             "The smooth fit did not converge: %s after %" PetscInt_FMT " iterations; raise -%ssmooth_ksp_max_it",
             KSPConvergedReasons[reason], iterations, job->prefix);
  job->log->solves++;
  PetscCall(KSPDestroy(&system->ksp));
  PetscCall(VecDestroy(&system->b));
  if (system->n > LARGE) SolReturnFreedMemory();
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u = F (rho data + R s), in the window. The Vec s is kept for the margin at its start. */
static PetscErrorCode Evaluate(System *system)
{
  SolSmoothing *job = system->fit->job;
  SolArrays     u;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(system->s, &system->in));
  PetscCall(FilterData(system));
  PetscCall(VecRestoreArrayRead(system->s, &system->in));
  PetscCall(SolGridCreateVecs(job->grid, SOL_VELOCITY, job->fit));
  PetscCall(SolArraysGet(job->grid, job->fit, &u));
  for (PetscInt c = 0; c < u.end; c++) system->box->halo[c].data = u.component[c].data;
  SolFourierBackward(system->box->fourier, &(SolRowViewer){TakeWindow, system});
  for (PetscInt c = 0; c < u.end; c++) PetscCall(SolHaloReturn(&system->box->halo[c], u.component[c].data));
  PetscCall(SolArraysRestore(&u));
  system->fit->margin = system->s;
  system->s           = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(System *system, PetscReal tolerance)
{
  PetscFunctionBegin;
  PetscCall(FindUnknowns(system));
  PetscCall(Guess(system));
  PetscCall(Iterate(system, tolerance));
  PetscCall(Evaluate(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The length is that for a value of the mean weight. Scaling the trust down to one shortens it. Where the weight is
   less the fit is stiffer, and needs a wider margin. */
PetscErrorCode SolFitSolve(SolFit *fit, PetscReal length, PetscReal tolerance)
{
  const PetscReal typical = fit->mean_weight / fit->largest_weight;
  System          system  = {.fit = fit, .box = &fit->box, .length = length * pow(typical, 1.0 / 6)};

  PetscFunctionBegin;
  system.in_gaps = fmin(pow(length / (GAP_REACH * SolCoarsestStep(fit->job->grid)), 6), MOST_IN_GAPS);
  PetscCall(SolFitNeedBox(fit, length * fmin(pow(fit->mean_weight / fit->least_weight, 1.0 / 6), 2)));
  const PetscErrorCode status = Solve(&system, tolerance * typical * sqrt(fit->count));

  for (int c = 0; c < 3; c++) {
    PetscCall(PetscFree2(system.unknowns[c].in_margin, system.unknowns[c].in_window));
    PetscCall(PetscFree2(system.unknowns[c].column, system.unknowns[c].doubt));
  }
  PetscCall(KSPDestroy(&system.ksp));
  PetscCall(SolDestroyVecs((Vec[]){system.s, system.b, NULL}));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The distributed transforms, in three passes over memory: each plane is transformed while it is in cache;
   each batch of pencils is transformed, multiplied and transformed back; each plane is transformed back. */
#include "solvers/fourier/fourier.h"
#include "solvers/fourier/pencils.h"

/* Of a batch, in complex values. With a power of two, the entries of a pencil would compete for cache sets. */
enum { PITCH = SOL_MODES + 4, AHEAD = 8 };

struct SolFourierImpl {
  const SolGrid *grid;
  SolScheme      scheme;
  SolMean        mean;
  SolComplex    *symbol[3];
  SolPencils     pencils;
  PetscInt       plane_size, plane_modes;        /* real values, and complex ones */
  PetscScalar   *plane[3];                       /* the components of one plane */
  PetscScalar   *modes;                          /* of one of those */
  PetscScalar   *batch[SOL_MOST_ARRAYS], *spare; /* [k][PITCH] complex values */
  fftw_plan      plane_forward, plane_backward, pencil_forward, pencil_backward;

  /* Of the Apply under way */
  SolFourierOperator op;
  PetscInt           n_in, n_out;
  PetscBool          rolled;
  int                finite;
};

static PetscErrorCode Plan(SolFourier f)
{
  const PetscInt *n = f->grid->points->n, dim = f->grid->dim;
  const int       sizes[2] = {(int)n[dim - 2], (int)n[0]}, length = (int)n[dim - 1];
  const unsigned  flags = SolPlanEffort(n) | FFTW_DESTROY_INPUT;
  fftw_complex   *batch = (fftw_complex *)f->batch[0], *spare = (fftw_complex *)f->spare;

  PetscFunctionBegin;
  if (SolRowsCount(f->grid->points) > 0) {
    fftw_complex *modes = (fftw_complex *)f->modes;

    f->plane_forward  = fftw_plan_dft_r2c((int)dim - 1, sizes, f->plane[0], modes, flags);
    f->plane_backward = fftw_plan_dft_c2r((int)dim - 1, sizes, modes, f->plane[0], flags);
    PetscCheck(f->plane_forward && f->plane_backward, PETSC_COMM_SELF, PETSC_ERR_LIB, "FFTW has no plan for a plane");
  }
  f->pencil_forward =
      fftw_plan_many_dft(1, &length, SOL_MODES, spare, NULL, PITCH, 1, batch, NULL, PITCH, 1, FFTW_FORWARD, flags);
  f->pencil_backward =
      fftw_plan_many_dft(1, &length, SOL_MODES, batch, NULL, PITCH, 1, spare, NULL, PITCH, 1, FFTW_BACKWARD, flags);
  PetscCheck(f->pencil_forward && f->pencil_backward, PETSC_COMM_SELF, PETSC_ERR_LIB, "FFTW has no plan for a pencil");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFourierCreate(const SolGrid *grid, SolScheme scheme, SolMean mean, SolFourier *fourier)
{
  const PetscInt *n = grid->points->n, dim = grid->dim, rows = dim == 3 ? n[1] : 1;
  const size_t    batch = (size_t)2 * PITCH * n[dim - 1];
  SolFourier      f;

  PetscFunctionBegin;
  PetscCall(PetscNew(&f));
  *fourier = f;
  *f       = (struct SolFourierImpl){
            .grid = grid, .scheme = scheme, .mean = mean, .plane_size = rows * n[0], .plane_modes = rows * (n[0] / 2 + 1)};
  for (PetscInt d = 0; d < dim; d++) {
    PetscCall(PetscMalloc1(n[d], &f->symbol[d]));
    for (PetscInt m = 0; m < n[d]; m++) f->symbol[d][m] = SolSymbol(&grid->axis[d], scheme, m);
  }
  for (PetscInt a = 0; a <= dim; a++) PetscCall(SolArrayCreate(batch, &f->batch[a]));
  PetscCall(SolArrayCreate(batch, &f->spare));
  PetscCall(SolArrayCreate((size_t)2 * f->plane_modes, &f->modes));
  for (PetscInt c = 0; c < dim; c++) PetscCall(SolArrayCreate(f->plane_size, &f->plane[c]));
  PetscCall(SolPencilsCreate(grid->points, 2 * SOL_MODES * ((f->plane_modes + SOL_MODES - 1) / SOL_MODES),
                             2 * SOL_MODES, dim + 1, &f->pencils));
  PetscCall(SolPencilsAllocate(f->pencils, dim));
  PetscCall(Plan(f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFourierDestroy(SolFourier *fourier)
{
  SolFourier f = *fourier;

  PetscFunctionBegin;
  if (!f) PetscFunctionReturn(PETSC_SUCCESS);
  const fftw_plan plans[] = {f->plane_forward, f->plane_backward, f->pencil_forward, f->pencil_backward};
  for (int p = 0; p < 4; p++)
    if (plans[p]) fftw_destroy_plan(plans[p]);
  for (int d = 0; d < 3; d++) PetscCall(PetscFree(f->symbol[d]));
  for (int a = 0; a < SOL_MOST_ARRAYS; a++) PetscCall(SolArrayDestroy(&f->batch[a]));
  PetscCall(SolArrayDestroy(&f->spare));
  PetscCall(SolArrayDestroy(&f->modes));
  for (int c = 0; c < 3; c++) PetscCall(SolArrayDestroy(&f->plane[c]));
  PetscCall(SolPencilsDestroy(&f->pencils));
  PetscCall(PetscFree(*fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The spectral scheme drops every Nyquist plane. */
static int IsDropped(SolFourier f, PetscInt axis, PetscInt m)
{
  return f->scheme == SOL_SCHEME_SPECTRAL && 2 * m == f->grid->points->n[axis];
}

/* With each face stored at the cell below it, the difference looks down instead of up. */
static inline SolComplex Symbol(SolFourier f, PetscInt axis, PetscInt m)
{
  return f->rolled ? SolComplexScale(-1, SolComplexConjugate(f->symbol[axis][m])) : f->symbol[axis][m];
}

/* The symbols of the axes within a plane, for its modes from `first` on. */
static void DescribeColumns(SolFourier f, PetscInt first, SolModes *modes)
{
  const PetscInt width = f->grid->points->n[0] / 2 + 1;

  *modes = (SolModes){.dim = f->grid->dim, .scale = 1 / (PetscReal)SolVolume(f->grid->points->n)};
  for (PetscInt m = 0; m < PetscMin(SOL_MODES, f->plane_modes - first); m++) {
    const PetscInt index[2] = {(first + m) % width, (first + m) / width};

    modes->keep[m] = !IsDropped(f, 0, index[0]) && !IsDropped(f, 1, index[1]);
    for (PetscInt d = 0; d < 2 && d < modes->dim - 1; d++) modes->d[d][m] = Symbol(f, d, index[d]);
  }
}

SOL_KERNEL static void Multiply(SolFourier f, PetscInt first)
{
  const PetscInt last = f->grid->dim - 1;
  SolModes       modes;

  DescribeColumns(f, first, &modes);
  for (PetscInt k = 0; k < f->grid->points->n[last]; k++) {
    SolComplex *u[3] = {NULL};

    for (PetscInt c = 0; c <= last; c++) u[c] = (SolComplex *)f->batch[c] + k * PITCH;
    for (int m = 0; m < SOL_MODES; m++) modes.d[last][m] = Symbol(f, last, k);
    modes.keep_all = !IsDropped(f, last, k);
    if (f->n_out > f->grid->dim) SolModesDivergence(&modes, u, (SolComplex *)f->batch[last + 1] + k * PITCH);
    SolModesApply(&modes, f->op, u);
  }
}

SOL_KERNEL static void AlongPencils(void *context, PetscInt column, PetscScalar *const planes[], PetscInt offset)
{
  SolFourier     f = context;
  const PetscInt n = f->grid->points->n[f->grid->dim - 1], width = 2 * SOL_MODES;
  PetscReal      sums[3] = {0}; /* in the first column: of each component over the grid */

  for (PetscInt c = 0; c < f->n_in; c++) {
    for (PetscInt k = 0; k < n; k++) {
      /* No hardware follows a stride of a plane. */
      for (PetscInt i = 0; i < width && k + AHEAD < n; i += 8)
        __builtin_prefetch(planes[c * n + k + AHEAD] + offset + i);
      memcpy(f->spare + 2 * k * PITCH, planes[c * n + k] + offset, width * sizeof(PetscScalar));
    }
    fftw_execute_dft(f->pencil_forward, (fftw_complex *)f->spare, (fftw_complex *)f->batch[c]);
    sums[c] = f->batch[c][0];
  }
  Multiply(f, column / 2);
  if (column == 0) f->finite = isfinite(sums[0] + sums[1] + sums[2]);
  for (PetscInt c = 0; c < f->n_out; c++) {
    if (column == 0 && c < f->n_in && f->op == SOL_FOURIER_PROJECT && f->mean == SOL_MEAN_KEEP)
      f->batch[c][0] = sums[c] / (PetscReal)SolVolume(f->grid->points->n);
    fftw_execute_dft(f->pencil_backward, (fftw_complex *)f->batch[c], (fftw_complex *)f->spare);
    for (PetscInt k = 0; k < n; k++)
      memcpy(planes[c * n + k] + offset, f->spare + 2 * k * PITCH, width * sizeof(PetscScalar));
  }
}

static PetscScalar *PlaneOf(SolFourier f, const SolComponent *u, PetscInt k)
{
  return u->data + (size_t)k * f->plane_size * u->stride;
}

/* Whether a field is a 3D host's own (u, v, w) at each node. One pass over its memory then serves all three. */
static int IsInterleaved(const SolArrays *field)
{
  int interleaved = field->end - field->begin == 3;

  for (PetscInt c = 0; c < 3 && interleaved; c++)
    interleaved = field->component[c].stride == 3 && field->component[c].data == field->component[0].data + c;
  return interleaved;
}

SOL_KERNEL static void Separate(PetscInt n, const PetscScalar host[restrict], PetscScalar u[restrict],
                                PetscScalar v[restrict], PetscScalar w[restrict])
{
  for (size_t i = 0; i < (size_t)n; i++) u[i] = host[3 * i], v[i] = host[3 * i + 1], w[i] = host[3 * i + 2];
}

SOL_KERNEL static void Interleave(PetscInt n, const PetscScalar u[restrict], const PetscScalar v[restrict],
                                  const PetscScalar w[restrict], PetscScalar host[restrict])
{
  for (size_t i = 0; i < (size_t)n; i++) host[3 * i] = u[i], host[3 * i + 1] = v[i], host[3 * i + 2] = w[i];
}

static void ForwardPlanes(SolFourier f, const SolArrays *field)
{
  const int together = IsInterleaved(field);

  for (PetscInt k = 0; k < SolRowsSize(f->grid->points) / f->plane_size; k++) {
    if (together) Separate(f->plane_size, PlaneOf(f, field->component, k), f->plane[0], f->plane[1], f->plane[2]);
    for (PetscInt c = field->begin; c < field->end; c++) {
      PetscScalar *plane = f->plane[together ? c : 0];

      if (!together) SolGather(f->plane_size, PlaneOf(f, &field->component[c], k), field->component[c].stride, plane);
      fftw_execute_dft_r2c(f->plane_forward, plane, (fftw_complex *)SolPencilsPlane(f->pencils, c - field->begin, k));
    }
  }
}

/* From the pencils' arrays that start with `array`. */
static void BackwardPlanes(SolFourier f, PetscInt array, const SolFourierWatch *watch, SolArrays *field)
{
  const int together = IsInterleaved(field);

  for (PetscInt k = 0; k < SolRowsSize(f->grid->points) / f->plane_size; k++) {
    for (PetscInt c = field->begin; c < field->end; c++) {
      PetscScalar *plane = f->plane[together ? c : 0];

      /* The transform would fetch the plane by columns, and write it back. */
      memcpy(f->modes, SolPencilsPlane(f->pencils, array + c - field->begin, k), f->plane_modes * sizeof(SolComplex));
      fftw_execute_dft_c2r(f->plane_backward, (fftw_complex *)f->modes, plane);
      if (watch) watch->see(watch->context, c, k, plane);
      if (!together) SolScatter(f->plane_size, plane, PlaneOf(f, &field->component[c], k), field->component[c].stride);
    }
    if (together) Interleave(f->plane_size, f->plane[0], f->plane[1], f->plane[2], PlaneOf(f, field->component, k));
  }
}

PetscErrorCode SolFourierApply(SolFourier f, SolFourierOperator op, const SolArrays *in, SolArrays *out,
                               const SolFourierWatch *watch)
{
  const MPI_Comm comm = f->grid->points->comm;

  PetscFunctionBegin;
  f->op     = op;
  f->rolled = in->rolled;
  f->n_in   = in->end - in->begin;
  f->n_out  = out->end - out->begin + (watch != NULL);
  PetscCall(SolPencilsAllocate(f->pencils, f->n_out));
  ForwardPlanes(f, in);
  PetscCall(SolPencilsApply(f->pencils, f->n_in, f->n_out, AlongPencils, f));
  /* Any NaN reaches the mean, which rank 0 holds: the input is checked without a pass of its own. */
  PetscCallMPI(MPI_Bcast(&f->finite, 1, MPI_INT, 0, comm));
  if (!f->finite) PetscCall(SolArraysCheckFinite(in));
  PetscCheck(f->finite, comm, PETSC_ERR_USER_INPUT, "The input is so large that its sum overflows: rescale it");
  BackwardPlanes(f, 0, watch, out);
  if (watch) BackwardPlanes(f, f->n_out - 1, NULL, watch->divergence);
  PetscFunctionReturn(PETSC_SUCCESS);
}

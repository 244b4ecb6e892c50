/* The normalised median test of Westerweel and Scarano (2005). A value is an outlier if it lies further from the median
   of its neighbours than twice their own scatter, plus an allowance for noise. That allowance is the field's median
   scatter, so the test needs no units. */
#include "prepare/field.h"
#include "prepare/histogram.h"

enum { MOST_NEIGHBOURS = 8, LEAST_NEIGHBOURS = 3 };

/* The least allowance, as a share of the median speed: the crest of a smooth bump is no outlier. */
static const PetscReal LEAST_ALLOWANCE = 0.01;

static void Sort(int n, PetscScalar values[])
{
  for (int i = 1; i < n; i++)
    for (int j = i; j > 0; j--) {
      const PetscScalar low = PetscMin(values[j - 1], values[j]);

      values[j]     = PetscMax(values[j - 1], values[j]);
      values[j - 1] = low;
    }
}

/* The eight values around one in a plane, or the six nearest in space; less those that are NaN. */
static int FindNeighbours(const SolComponent *u, const PetscInt at[3], PetscScalar values[MOST_NEIGHBOURS])
{
  static const int plane[][3] = {{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}};
  static const int space[][3] = {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}};
  const int        is_plane   = u->rows->dim == 2;
  int              n          = 0;

  for (int s = 0; s < (is_plane ? 8 : 6); s++) {
    const int *step   = is_plane ? plane[s] : space[s];
    int        inside = 1;

    for (int d = 0; d < 3; d++) inside &= SolRowsFold(u->rows, d, &(PetscInt){at[d] + step[d]});
    if (!inside) continue;
    values[n] = SolHaloBeside(u->halo, u->rows, (PetscInt[]){at[0], at[1] + step[1], at[2] + step[2]}, 0, step[0]);
    n += isfinite(values[n]) != 0;
  }
  return n;
}

/* The scatter is an upper quantile of the neighbours' distances from their median. At an edge of the box, where they
   all lie to one side, the plain median of those distances would be zero in a uniform shear. False without enough
   neighbours. */
static int Compare(const SolComponent *u, const PetscInt at[3], PetscReal *distance, PetscReal *scatter)
{
  const PetscScalar own = SolComponentRow(u, at[1], at[2])[at[0]];
  PetscScalar       values[MOST_NEIGHBOURS];
  const int         n = isfinite(own) ? FindNeighbours(u, at, values) : 0;

  if (n < LEAST_NEIGHBOURS) return 0;
  Sort(n, values);
  const PetscScalar median = (values[(n - 1) / 2] + values[n / 2]) / 2;

  for (int s = 0; s < n; s++) values[s] = fabs(values[s] - median);
  Sort(n, values);
  *distance = fabs(own - median);
  *scatter  = values[(int)ceil(0.7 * (n - 1))];
  return 1;
}

/* `u` is NaN where it has no measurement. `excess` is work. */
static PetscErrorCode TestComponent(const SolComponent *u, PetscReal size, PetscReal excess[], unsigned char validity[])
{
  SolHistogram scatters = {.unit = size};
  PetscReal    allowance;

  PetscFunctionBegin;
  SolForBox (u->rows, i, j, k) {
    PetscReal distance = 0, scatter = 0;

    if (Compare(u, (PetscInt[]){i, j, k}, &distance, &scatter)) SolHistogramAdd(&scatters, scatter);
    excess[SolRowOffset(u->rows, j, k) + i] = distance / 2 - scatter;
  }
  PetscCall(SolHistogramMedian(u->rows->comm, &scatters, &allowance));
  for (PetscInt p = 0; p < SolRowsSize(u->rows); p++)
    if (excess[p] > fmax(allowance, LEAST_ALLOWANCE * size)) validity[p] = SOL_OUTLIER;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A copy of the velocity that is NaN in gaps and solids, and the median size of its other values. */
static PetscErrorCode CopyMeasured(SolField *field, Vec copy[3], PetscReal *size)
{
  SolHistogram sizes = {0};
  SolArrays    u, out;

  PetscFunctionBegin;
  PetscCall(SolFieldFindSolid(field));
  PetscCall(field->solid ? SolValuesOfPoints(field->grid, field->solid, copy)
                         : SolGridCreateVecs(field->grid, SOL_VELOCITY, copy));
  PetscCall(SolArraysGet(field->grid, field->velocity, &u));
  PetscCall(SolArraysGet(field->grid, copy, &out));
  for (int pass = 0; pass < 2; pass++) {
    for (PetscInt c = 0; c < u.end; c++)
      for (PetscInt p = 0; p < SolRowsSize(u.component[c].rows); p++) {
        PetscScalar *value = &out.component[c].data[p];

        if (pass == 0) *value = *value != 0 || field->validity[c][p] ? NAN : u.component[c].data[p];
        if (pass == 0 && fabs(*value) > sizes.unit) sizes.unit = fabs(*value);
        if (pass == 1 && fabs(*value) > 0) SolHistogramAdd(&sizes, *value);
      }
    if (pass == 0)
      PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sizes.unit, 1, MPIU_REAL, MPI_MAX, field->grid->points->comm));
  }
  PetscCall(SolArraysRestore(&out));
  PetscCall(SolArraysRestore(&u));
  PetscCall(SolHistogramMedian(field->grid->points->comm, &sizes, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldFindOutliers(SolField *field)
{
  Vec       measured[3] = {NULL};
  SolArrays u;
  PetscReal size, *excess;

  PetscFunctionBegin;
  PetscCall(SolFieldNeedValidity(field));
  PetscCall(CopyMeasured(field, measured, &size));
  PetscCall(SolArraysGetGhosted(field->grid, measured, &u));
  for (PetscInt c = 0; c < u.end; c++) {
    PetscCall(PetscMalloc1(SolRowsSize(u.component[c].rows) + 1, &excess));
    PetscCall(TestComponent(&u.component[c], size, excess, field->validity[field->grid->staggered ? c : 0]));
    PetscCall(PetscFree(excess));
  }
  for (PetscInt c = 1; c < u.end && !field->grid->staggered; c++)
    PetscCall(PetscArraycpy(field->validity[c], field->validity[0], SolRowsSize(field->grid->points)));
  PetscCall(SolArraysRestore(&u));
  PetscCall(SolDestroyVecs(measured));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldCountOutliers(const SolField *field, PetscReal *count)
{
  PetscFunctionBegin;
  *count = 0;
  for (PetscInt c = 0; c < (field->grid->staggered ? field->grid->dim : 1); c++)
    for (PetscInt p = 0, n = SolRowsSize(&SolGridPlace(field->grid, SOL_VELOCITY, c)->rows); p < n; p++)
      *count += field->validity[c][p] == SOL_OUTLIER;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 1, MPIU_REAL, MPI_SUM, field->grid->points->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldEraseOutliers(const SolField *field, const Vec vecs[3])
{
  SolArrays u;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(field->grid, vecs, &u));
  for (PetscInt c = 0; c < u.end; c++)
    for (PetscInt p = 0; p < SolRowsSize(u.component[c].rows); p++)
      if (field->validity[c][p] == SOL_OUTLIER) u.component[c].data[p] = NAN;
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

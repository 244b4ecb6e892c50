/* Fields: where each component lives, its storage, and its norm. */
#include "grid/grid.h"

PetscErrorCode SolGridDestroy(SolGrid *grid)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) PetscCall(SolAxisDestroy(&grid->axis[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolFieldDescribe(const SolGrid *grid, SolQuantity quantity, SolField *field)
{
  const int is_vorticity = quantity == SOL_VORTICITY || quantity == SOL_POINT_VORTICITY;

  *field       = (SolField){.grid = grid};
  field->begin = is_vorticity && grid->dim == 2 ? 2 : 0;
  field->end   = is_vorticity ? 3 : quantity == SOL_VELOCITY ? grid->dim : 1;
  for (PetscInt c = field->begin; c < field->end; c++) {
    SolComponent *component = &field->component[c];
    PetscInt      n[3];

    for (PetscInt d = 0; d < 3; d++) {
      component->at[d]    = (quantity == SOL_VELOCITY && d == c) || (quantity == SOL_VORTICITY && d != c);
      component->sites[d] = &grid->axis[d].at[component->at[d]];
      n[d]                = component->sites[d]->n;
    }
    component->layout = SolLayoutResize(&grid->points, n, NULL);
    component->stride = 1;
    field->size += SolLayoutSize(&component->layout);
  }
}

PetscErrorCode SolFieldCreate(const SolGrid *grid, SolQuantity quantity, SolField *field)
{
  PetscFunctionBegin;
  if (field->storage) PetscFunctionReturn(PETSC_SUCCESS);
  SolFieldDescribe(grid, quantity, field);
  PetscCall(SolArrayCreate(field->size, &field->storage));
  for (PetscInt c = field->begin, offset = 0; c < field->end; c++) {
    SolComponent *component = &field->component[c];

    component->data = field->storage + offset;
    offset += SolLayoutSize(&component->layout);
    PetscCall(SolHaloCreateAround(&component->layout, 1, &component->halo));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldDestroy(SolField *field)
{
  PetscFunctionBegin;
  for (PetscInt c = field->begin; c < field->end; c++) PetscCall(SolHaloDestroy(&field->component[c].halo));
  PetscCall(SolArrayDestroy(&field->storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldUpdateHalos(SolField *field)
{
  PetscFunctionBegin;
  for (PetscInt c = field->begin; c < field->end; c++)
    PetscCall(SolHaloUpdate(&field->component[c].halo, field->component[c].data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolComponentWindow(const SolGrid *grid, const SolComponent *component, PetscInt start[3], PetscInt end[3])
{
  for (PetscInt d = 0; d < 3; d++) {
    const SolAxis *axis = &grid->axis[d];
    const PetscInt last = axis->at[SOL_POINTS].n - axis->margin[1] + (axis->staggered && component->at[d]);

    start[d] = PetscMax(component->layout.start[d], axis->margin[0]);
    end[d]   = PetscMax(start[d], PetscMin(component->layout.end[d], last));
  }
}

/* NaN or infinity if there is one among the values. */
SOL_KERNEL static PetscReal RowMaxNorm(PetscInt n, const PetscScalar row[], PetscInt stride)
{
  PetscReal largest = 0, poison = 0;

#pragma omp simd reduction(max : largest) reduction(+ : poison)
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal size = fabs(row[i * stride]);

    largest = size > largest ? size : largest;
    poison += 0 * size;
  }
  return largest + poison;
}

PetscErrorCode SolFieldMaxNorm(const SolField *field, PetscBool with_margin, PetscReal *norm)
{
  PetscFunctionBegin;
  *norm = 0;
  for (PetscInt c = field->begin; c < field->end; c++) {
    const SolComponent *u   = &field->component[c];
    SolLayout           box = u->layout;

    if (!with_margin) SolComponentWindow(field->grid, u, box.start, box.end);
    SolForRows (&box, j, k) {
      const PetscScalar *row = SolComponentRow(u, j, k) + u->stride * box.start[0];

      *norm = fmax(*norm, RowMaxNorm(box.end[0] - box.start[0], row, u->stride));
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, norm, 1, MPIU_REAL, MPI_MAX, field->grid->points.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFinite(void *context)
{
  const SolField *field = context;

  PetscFunctionBegin;
  for (PetscInt c = field->begin; c < field->end; c++) {
    const SolComponent *u = &field->component[c];

    SolForRows (&u->layout, j, k) {
      const PetscScalar *row = SolComponentRow(u, j, k);
      PetscInt           i   = 0;

      if (isfinite(RowMaxNorm(u->layout.n[0], row, u->stride))) continue;
      while (isfinite(row[i * u->stride])) i++;
      SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
              "The input's %c component is %s at (%.6g, %.6g, %.6g): fill such gaps before the projection",
              SolAxisName(c), isnan(row[i * u->stride]) ? "NaN" : "Inf", u->sites[0]->x[i], u->sites[1]->x[j],
              u->sites[2]->x[k]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFieldCheckFinite(const SolField *field)
{
  PetscFunctionBegin;
  PetscCall(SolTogether(field->grid->points.comm, CheckFinite, (void *)field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

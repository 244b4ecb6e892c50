/* From a field's Vecs to its arrays, and their norms. */
#include "grid/arrays.h"

PetscErrorCode SolArraysGet(const SolGrid *grid, const Vec vecs[3], SolArrays *arrays)
{
  PetscFunctionBegin;
  *arrays = (SolArrays){.grid = grid, .begin = vecs[0] ? 0 : 2};
  for (PetscInt c = arrays->begin; c < 3 && vecs[c]; arrays->end = ++c) {
    SolPlace *place = (SolPlace *)grid->place;
    DM        dm;

    PetscCall(VecGetDM(vecs[c], &dm));
    while (place->rows.dm != dm) place++;
    arrays->component[c] = (SolComponent){place, &place->rows, &place->halo[c], NULL, 1, vecs[c]};
    PetscCall(VecGetArray(vecs[c], &arrays->component[c].data));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArraysGetGhosted(const SolGrid *grid, const Vec vecs[3], SolArrays *arrays)
{
  PetscFunctionBegin;
  PetscCall(SolArraysGet(grid, vecs, arrays));
  for (PetscInt c = arrays->begin; c < arrays->end; c++)
    PetscCall(SolHaloUpdate(arrays->component[c].halo, arrays->component[c].data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArraysRestore(SolArrays *arrays)
{
  PetscFunctionBegin;
  for (SolComponent *u = arrays->component + arrays->begin; u < arrays->component + arrays->end; u++)
    if (u->vec) PetscCall(VecRestoreArray(u->vec, &u->data));
  PetscFunctionReturn(PETSC_SUCCESS);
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

PetscErrorCode SolArraysMaxNorm(const SolArrays *arrays, PetscBool with_margin, PetscReal *norm)
{
  PetscFunctionBegin;
  *norm = 0;
  for (PetscInt c = arrays->begin; c < arrays->end; c++) {
    const SolComponent *u   = &arrays->component[c];
    const SolRows       box = with_margin ? *u->rows : SolPlaceWindow(arrays->grid, u->place);

    SolForRows (&box, j, k) {
      const PetscScalar *row = SolComponentRow(u, j, k) + u->stride * box.start[0];

      *norm = fmax(*norm, RowMaxNorm(box.end[0] - box.start[0], row, u->stride));
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, norm, 1, MPIU_REAL, MPI_MAX, arrays->grid->points->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFinite(void *context)
{
  const SolArrays *arrays = context;

  PetscFunctionBegin;
  for (PetscInt c = arrays->begin; c < arrays->end; c++) {
    const SolComponent    *u     = &arrays->component[c];
    const SolSites *const *sites = u->place->sites;

    if (isfinite(RowMaxNorm(SolRowsSize(u->rows), u->data, u->stride))) continue;
    SolForRows (u->rows, j, k)
      for (PetscInt i = 0; i < u->rows->n[0]; i++) {
        const PetscScalar value = SolComponentRow(u, j, k)[i * u->stride];

        PetscCheck(
            isfinite(value), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
            "The input's %c component is %s at (%.6g, %.6g, %.6g): to treat it as a gap, use -gaps fill or -gaps solid",
            SolAxisName(c), isnan(value) ? "NaN" : "Inf", sites[0]->x[i], sites[1]->x[j], sites[2]->x[k]);
      }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArraysCheckFinite(const SolArrays *arrays)
{
  PetscFunctionBegin;
  PetscCall(SolTogether(arrays->grid->points->comm, CheckFinite, (void *)arrays));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGridMaxNorm(const SolGrid *grid, const Vec vecs[3], PetscBool with_margin, PetscReal *norm)
{
  SolArrays arrays;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(grid, vecs, &arrays));
  PetscCall(SolArraysMaxNorm(&arrays, with_margin, norm));
  PetscCall(SolArraysRestore(&arrays));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGridCheckFinite(const SolGrid *grid, const Vec vecs[3])
{
  SolArrays arrays;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(grid, vecs, &arrays));
  const PetscErrorCode status = SolArraysCheckFinite(&arrays);
  PetscCall(SolArraysRestore(&arrays));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

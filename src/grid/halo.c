/* Ghost rows, fetched by a star forest on the DMDA's ranges, whose unit is a row. */
#include "grid/halo.h"

PetscErrorCode SolHaloCreate(const SolRows *rows, const PetscInt from[3], const PetscInt to[3], size_t bytes,
                             SolHalo *halo)
{
  const PetscInt count  = (to[1] - from[1]) * (to[2] - from[2]);
  PetscInt       copies = 0, most;
  PetscSFNode   *source;

  PetscFunctionBegin;
  *halo = (SolHalo){.bytes = bytes, .from = {0, from[1], from[2]}, .to = {0, to[1], to[2]}};
  PetscCall(PetscMalloc1(count, &halo->place));
  PetscCall(PetscMalloc1(count, &source));
  for (PetscInt r = 0; r < count; r++) {
    PetscInt j = from[1] + r % (to[1] - from[1]), k = from[2] + r / (to[1] - from[1]);

    if (SolRowsOwn(rows, j, k)) halo->place[r] = SolRowNumber(rows, j, k);
    else if (SolRowsFold(rows, 1, &j) && SolRowsFold(rows, 2, &k)) {
      source[copies++] = SolRowOwner(rows, j, k);
      halo->place[r]   = ~copies;
    } else halo->place[r] = ~(PetscInt)0;
  }
  PetscCall(SolArrayCreate((copies + 1) * (bytes / sizeof(PetscScalar)), &halo->ghosts));

  PetscCallMPI(MPI_Allreduce(&copies, &most, 1, MPIU_INT, MPI_MAX, rows->comm));
  if (most > 0) {
    PetscCallMPI(MPI_Type_contiguous((int)(bytes / sizeof(PetscScalar)), MPIU_SCALAR, &halo->row));
    PetscCallMPI(MPI_Type_commit(&halo->row));
    PetscCall(PetscSFCreate(rows->comm, &halo->forest));
    PetscCall(
        PetscSFSetGraph(halo->forest, SolRowsCount(rows), copies, NULL, PETSC_COPY_VALUES, source, PETSC_COPY_VALUES));
    PetscCall(PetscSFSetUp(halo->forest));
  }
  PetscCall(PetscFree(source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHaloCreateAround(const SolRows *rows, PetscInt width, size_t bytes, SolHalo *halo)
{
  PetscInt from[3] = {0}, to[3] = {0};

  PetscFunctionBegin;
  for (PetscInt d = 1; d < 3 && SolRowsCount(rows) > 0; d++) {
    from[d] = rows->start[d] - (d < rows->dim ? PetscMin(width, rows->n[d]) : 0);
    to[d]   = rows->end[d] + (d < rows->dim ? PetscMin(width, rows->n[d]) : 0);
  }
  PetscCall(SolHaloCreate(rows, from, to, bytes, halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHaloDestroy(SolHalo *halo)
{
  PetscFunctionBegin;
  if (halo->forest) {
    PetscCall(PetscSFDestroy(&halo->forest));
    PetscCallMPI(MPI_Type_free(&halo->row));
  }
  PetscCall(PetscFree(halo->place));
  PetscCall(SolArrayDestroy(&halo->ghosts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHaloUpdate(SolHalo *halo, const void *data)
{
  void *copies = (char *)halo->ghosts + halo->bytes;

  PetscFunctionBegin;
  halo->data = data;
  if (!halo->forest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFBcastBegin(halo->forest, halo->row, data, copies, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(halo->forest, halo->row, data, copies, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHaloReturn(const SolHalo *halo, void *data)
{
  const void *copies = (const char *)halo->ghosts + halo->bytes;

  PetscFunctionBegin;
  if (!halo->forest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFReduceBegin(halo->forest, halo->row, copies, data, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(halo->forest, halo->row, copies, data, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ghost rows, fetched by a star forest whose unit is a row. */
#include "grid/halo.h"

PetscErrorCode SolHaloCreate(const SolLayout *layout, const PetscInt from[3], const PetscInt to[3], SolHalo *halo)
{
  const PetscInt rows   = (to[1] - from[1]) * (to[2] - from[2]);
  PetscInt       copies = 0, most;
  PetscSFNode   *source;

  PetscFunctionBegin;
  *halo = (SolHalo){.length = layout->n[0], .from = {0, from[1], from[2]}, .to = {0, to[1], to[2]}};
  PetscCall(PetscMalloc1(rows, &halo->place));
  PetscCall(PetscMalloc1(rows, &source));
  for (PetscInt r = 0; r < rows; r++) {
    PetscInt j = from[1] + r % (to[1] - from[1]), k = from[2] + r / (to[1] - from[1]);

    if (SolLayoutOwns(layout, j, k)) halo->place[r] = SolLayoutOffset(layout, j, k);
    else if (SolLayoutFold(layout, 1, &j) && SolLayoutFold(layout, 2, &k)) {
      source[copies++] = SolLayoutOwner(layout, j, k);
      halo->place[r]   = ~(copies * halo->length);
    } else halo->place[r] = ~(PetscInt)0;
  }
  PetscCall(PetscCalloc1((copies + 1) * halo->length, &halo->ghosts));

  PetscCallMPI(MPI_Allreduce(&copies, &most, 1, MPIU_INT, MPI_MAX, layout->comm));
  if (most > 0) {
    PetscCallMPI(MPI_Type_contiguous((int)halo->length, MPIU_SCALAR, &halo->row));
    PetscCallMPI(MPI_Type_commit(&halo->row));
    PetscCall(PetscSFCreate(layout->comm, &halo->forest));
    PetscCall(PetscSFSetGraph(halo->forest, SolLayoutRows(layout), copies, NULL, PETSC_COPY_VALUES, source,
                              PETSC_COPY_VALUES));
    PetscCall(PetscSFSetUp(halo->forest));
  }
  PetscCall(PetscFree(source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHaloCreateAround(const SolLayout *layout, PetscInt width, SolHalo *halo)
{
  PetscInt from[3] = {0}, to[3] = {0};

  PetscFunctionBegin;
  for (PetscInt d = 1; d < 3 && SolLayoutRows(layout) > 0; d++) {
    from[d] = layout->start[d] - (d < layout->dim ? width : 0);
    to[d]   = layout->end[d] + (d < layout->dim ? width : 0);
  }
  PetscCall(SolHaloCreate(layout, from, to, halo));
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
  PetscCall(PetscFree(halo->ghosts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHaloUpdate(SolHalo *halo, const PetscScalar data[])
{
  PetscFunctionBegin;
  halo->data = data;
  if (!halo->forest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFBcastBegin(halo->forest, halo->row, data, halo->ghosts + halo->length, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(halo->forest, halo->row, data, halo->ghosts + halo->length, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

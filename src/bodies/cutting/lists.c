/* Lists of velocity values in the lattice's order. */
#include "bodies/cutting/lists.h"

PetscErrorCode SolCutsAdd(SolCuts *cuts, const PetscInt index[3], PetscInt body, PetscReal open, PetscReal velocity)
{
  size_t room = cuts->capacity;

  PetscFunctionBeginHot;
  if (cuts->n == cuts->capacity) PetscCall(SolMakeRoom(cuts->n, sizeof(SolCut), &room, &cuts->cut));
  cuts->capacity = (PetscInt)room;
  cuts->cut[cuts->n++] =
      (SolCut){.i = index[0], .j = index[1], .k = index[2], .body = (int)body, .open = open, .velocity = velocity};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Index(const SolCut *cut, int axis)
{
  return axis == 0 ? cut->i : axis == 1 ? cut->j : cut->k;
}

/* A counting sort, which keeps the order of equals. */
static PetscErrorCode SortAlong(SolCuts *cuts, const SolLattice *lattice, int axis, SolCut copy[])
{
  const PetscInt start = lattice->start[axis], n = lattice->end[axis] - start;
  PetscInt      *place;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(n + 1, &place));
  PetscCall(PetscArraycpy(copy, cuts->cut, cuts->n));
  for (PetscInt v = 0; v < cuts->n; v++) place[Index(&copy[v], axis) - start + 1]++;
  for (PetscInt i = 0; i < n; i++) place[i + 1] += place[i];
  for (PetscInt v = 0; v < cuts->n; v++) cuts->cut[place[Index(&copy[v], axis) - start]++] = copy[v];
  PetscCall(PetscFree(place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCutsStableSort(SolCuts *cuts, const SolLattice *lattice)
{
  SolCut  *copy;
  PetscInt ordered = 1;

  PetscFunctionBegin;
  while (ordered < cuts->n && SolCutCompare(&cuts->cut[ordered - 1], &cuts->cut[ordered]) <= 0) ordered++;
  if (ordered >= cuts->n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(cuts->n, &copy));
  for (int a = 0; a < lattice->dim; a++) PetscCall(SortAlong(cuts, lattice, a, copy));
  PetscCall(PetscFree(copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCutsSort(SolCuts *cuts, const SolLattice *lattice)
{
  SolCut  *cut  = cuts->cut;
  PetscInt kept = PetscMin(cuts->n, 1);

  PetscFunctionBegin;
  PetscCall(SolCutsStableSort(cuts, lattice));
  for (PetscInt v = 1; v < cuts->n; v++) {
    if (SolCutCompare(&cut[kept - 1], &cut[v])) cut[kept++] = cut[v];
    else if (cut[v].open <= cut[kept - 1].open) cut[kept - 1] = cut[v];
  }
  cuts->n = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The strong links of a matrix, and the choice of coarse unknowns as a maximal independent set (PMIS). */
#include "solvers/algebraic/strength.h"

/* A link is strong from this part of its row's strongest on. */
#define STRONG 0.25

/* Lists a row's strong links by their global columns. */
static PetscErrorCode AddRow(Mat A, PetscInt u, SolStrength *strength)
{
  const PetscInt     row = strength->first + u;
  const PetscInt    *columns;
  const PetscScalar *values;
  PetscInt           n, end = strength->start[u];
  PetscReal          strongest = 0, diagonal = 0, total = 0;

  PetscFunctionBeginHot;
  PetscCall(MatGetRow(A, row, &n, &columns, &values));
  for (PetscInt e = 0; e < n; e++)
    if (columns[e] != row) strongest = fmax(strongest, -values[e]);
  for (PetscInt e = 0; e < n; e++) {
    if (columns[e] != row && values[e] < 0 && -values[e] >= STRONG * strongest) {
      strength->to[end]                = columns[e];
      total += strength->weight[end++] = -values[e];
    } else diagonal += values[e];
  }
  PetscCall(MatRestoreRow(A, row, &n, &columns, &values));
  for (PetscInt e = strength->start[u]; e < end; e++) strength->weight[e] /= fmax(diagonal, total);
  strength->start[u + 1] = end;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns the global columns into own unknowns and ghosts. */
static PetscErrorCode FindGhosts(Mat A, SolStrength *strength)
{
  const PetscInt n = strength->n, links = strength->start[n];
  PetscInt      *to = strength->to, remote = 0;
  PetscLayout    layout;

  PetscFunctionBegin;
  for (PetscInt e = 0; e < links; e++) remote += to[e] < strength->first || to[e] >= strength->first + n;
  PetscCall(PetscMalloc1(remote + 1, &strength->ghost));
  for (PetscInt e = 0; e < links; e++)
    if (to[e] < strength->first || to[e] >= strength->first + n) strength->ghost[strength->n_ghosts++] = to[e];
  PetscCall(PetscSortRemoveDupsInt(&strength->n_ghosts, strength->ghost));
  for (PetscInt e = 0; e < links; e++) {
    PetscInt ghost = -1;

    if (to[e] < strength->first || to[e] >= strength->first + n)
      PetscCall(PetscFindInt(to[e], strength->n_ghosts, strength->ghost, &ghost));
    to[e] = ghost >= 0 ? n + ghost : to[e] - strength->first;
  }
  PetscCall(MatGetLayouts(A, &layout, NULL));
  PetscCall(PetscSFCreate(strength->comm, &strength->forest));
  PetscCall(
      PetscSFSetGraphLayout(strength->forest, layout, strength->n_ghosts, NULL, PETSC_COPY_VALUES, strength->ghost));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolStrengthCreate(Mat A, SolStrength *strength)
{
  MatInfo info;

  PetscFunctionBegin;
  *strength = (SolStrength){.comm = PetscObjectComm((PetscObject)A)};
  PetscCall(MatGetOwnershipRange(A, &strength->first, NULL));
  PetscCall(MatGetLocalSize(A, &strength->n, NULL));
  PetscCall(MatGetInfo(A, MAT_LOCAL, &info));
  PetscCall(PetscMalloc3(strength->n + 1, &strength->start, (size_t)info.nz_used + 1, &strength->to,
                         (size_t)info.nz_used + 1, &strength->weight));
  strength->start[0] = 0;
  for (PetscInt u = 0; u < strength->n; u++) PetscCall(AddRow(A, u, strength));
  PetscCall(FindGhosts(A, strength));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolStrengthDestroy(SolStrength *strength)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(strength->start, strength->to, strength->weight));
  PetscCall(PetscFree(strength->ghost));
  PetscCall(PetscSFDestroy(&strength->forest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Combines the ghosts' entries into their owners' by `op`, unless it is null, and copies the owners' to the ghosts. */
static PetscErrorCode Exchange(const SolStrength *strength, MPI_Op op, PetscInt values[])
{
  PetscInt *ghosts = values + strength->n;

  PetscFunctionBegin;
  if (op != MPI_OP_NULL) {
    PetscCall(PetscSFReduceBegin(strength->forest, MPIU_INT, ghosts, values, op));
    PetscCall(PetscSFReduceEnd(strength->forest, MPIU_INT, ghosts, values, op));
  }
  PetscCall(PetscSFBcastBegin(strength->forest, MPIU_INT, values, ghosts, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(strength->forest, MPIU_INT, values, ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A one-to-one hash of the global index, to break ties as if at random. */
static uint64_t TieBreaker(const SolStrength *strength, PetscInt u)
{
  const uint64_t golden = 0x9e3779b97f4a7c15U;
  const uint64_t x      = golden * (uint64_t)(u < strength->n ? strength->first + u : strength->ghost[u - strength->n]);

  return golden * (x ^ x >> 32);
}

enum { FINE = -1, UNDECIDED, COARSE, BEATEN };

/* One round of PMIS. An undecided unknown becomes coarse if more unknowns depend on it than on any undecided neighbour;
   the losers of those comparisons are BEATEN until the round ends. The unknowns that depend on a coarse one then become
   fine. Gives how many are still undecided, on all ranks. */
static PetscErrorCode SelectRound(const SolStrength *strength, const PetscInt dependents[], PetscInt state[],
                                  PetscInt *left)
{
  PetscFunctionBegin;
  for (PetscInt u = 0; u < strength->n; u++)
    for (PetscInt e = strength->start[u]; (state[u] == UNDECIDED || state[u] == BEATEN) && e < strength->start[u + 1];
         e++) {
      const PetscInt v    = strength->to[e];
      const int      wins = dependents[u] != dependents[v] ? dependents[u] > dependents[v]
                                                           : TieBreaker(strength, u) > TieBreaker(strength, v);

      if (state[v] == UNDECIDED || state[v] == BEATEN) state[wins ? v : u] = BEATEN;
    }
  PetscCall(Exchange(strength, MPI_MAX, state));
  for (PetscInt u = 0; u < strength->n + strength->n_ghosts; u++)
    state[u] = state[u] == UNDECIDED ? COARSE : state[u] == BEATEN ? UNDECIDED : state[u];
  *left = 0;
  for (PetscInt u = 0; u < strength->n; u++) {
    for (PetscInt e = strength->start[u]; state[u] == UNDECIDED && e < strength->start[u + 1]; e++)
      if (state[strength->to[e]] == COARSE) state[u] = FINE;
    *left += state[u] == UNDECIDED;
  }
  PetscCall(Exchange(strength, MPI_OP_NULL, state));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, left, 1, MPIU_INT, MPI_SUM, strength->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An unknown without strong links is left to the smoother. */
PetscErrorCode SolStrengthSelect(const SolStrength *strength, PetscInt coarse[], PetscInt *n_coarse)
{
  PetscInt *state = coarse, *dependents, next;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(strength->n + strength->n_ghosts + 1, &dependents));
  for (PetscInt e = 0; e < strength->start[strength->n]; e++) dependents[strength->to[e]]++;
  PetscCall(Exchange(strength, MPI_SUM, dependents));
  for (PetscInt u = 0; u < strength->n; u++) state[u] = strength->start[u + 1] > strength->start[u] ? UNDECIDED : FINE;
  PetscCall(Exchange(strength, MPI_OP_NULL, state));
  for (PetscInt left = 1; left > 0;) PetscCall(SelectRound(strength, dependents, state, &left));
  PetscCall(PetscFree(dependents));

  *n_coarse = 0;
  for (PetscInt u = 0; u < strength->n; u++) *n_coarse += state[u] == COARSE;
  PetscCallMPI(MPI_Scan(n_coarse, &next, 1, MPIU_INT, MPI_SUM, strength->comm));
  next -= *n_coarse;
  for (PetscInt u = 0; u < strength->n; u++) coarse[u] = state[u] == COARSE ? next++ : -1;
  PetscCall(Exchange(strength, MPI_OP_NULL, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

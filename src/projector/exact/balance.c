/* The least change to the values of fixed faces and of the mask that leaves no region a net flux.

   It is the gradient of a potential that is constant in each region. Take the network in which those values are free
   too, shrink each region to one node, and solve for the fluxes. A locked point is a region of its own. */
#include "projector/exact/exact.h"

/* A second round removes the rounding of the first. */
enum { ROUNDS = 2, FEW_NODES = 2000 };
/* A change below this part of the top speed is not counted. */
#define NOTICEABLE 1e-9

typedef struct {
  SolPlan       *plan;
  SolRegions    *regions; /* of the box */
  SolConductance K;
  SolNetwork     loose;
  PetscInt       first, n_nodes; /* of this rank */
  PetscScalar   *node;           /* per point: one more than its node's number, or 0 for the ground */
  KSP            ksp;
  Vec            flux, potential;
} Balance;

static int IsLoneNode(const Balance *balance, PetscInt p)
{
  return balance->regions->label[p] == SOL_LOCKED && balance->loose.regions.label[p] != SOL_LOCKED;
}

/* Gives every point of a floating region the value at the region's first point, which alone has one. */
static PetscErrorCode SpreadOverRegions(SolRegions *regions, PetscScalar values[])
{
  PetscFunctionBegin;
  PetscCall(SolRegionsSum(regions, values));
  for (PetscInt p = 0, size = SolRowsSize(&regions->A->rows); p < size; p++)
    if (regions->label[p] != SOL_LOCKED) values[p] = regions->parts[regions->label[p]].sum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The point that stands for each of this rank's nodes takes the node's value, and the others zero. */
static void Place(const Balance *balance, const PetscScalar nodes[], PetscScalar points[])
{
  const SolRegions *regions = balance->regions;

  for (PetscInt p = 0, n = 0, size = SolRowsSize(&regions->A->rows); p < size; p++) {
    const SolPart *part   = regions->label[p] == SOL_LOCKED ? NULL : &regions->parts[regions->label[p]];
    const int      stands = part ? SolPartLeads(part) && part->first == p : IsLoneNode(balance, p);

    points[p] = !stands ? 0 : nodes ? nodes[n] : (PetscReal)(balance->first + n + 1);
    n += stands;
  }
}

static PetscErrorCode NumberNodes(Balance *balance)
{
  const SolRows *rows = &balance->regions->A->rows;

  PetscFunctionBegin;
  PetscCall(SolArrayCreate(SolRowsSize(rows), &balance->node));
  Place(balance, NULL, balance->node);
  for (PetscInt p = 0; p < SolRowsSize(rows); p++) balance->n_nodes += balance->node[p] > 0;
  PetscCall(VecCreateMPI(rows->comm, balance->n_nodes, PETSC_DETERMINE, &balance->flux));
  PetscCall(VecDuplicate(balance->flux, &balance->potential));
  PetscCall(VecGetOwnershipRange(balance->flux, &balance->first, NULL));
  Place(balance, NULL, balance->node);
  PetscCall(SpreadOverRegions(balance->regions, balance->node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Entries of a matrix, to be summed. They are only counted while `value` is NULL. */
typedef struct {
  PetscCount   n;
  PetscInt    *row, *column;
  PetscScalar *value;
} Entries;

static void Put(Entries *entries, PetscScalar row, PetscScalar column, PetscScalar value)
{
  if (row == 0 || column == 0) return;
  if (entries->value) {
    entries->row[entries->n]    = (PetscInt)row - 1;
    entries->column[entries->n] = (PetscInt)column - 1;
    entries->value[entries->n]  = value;
  }
  entries->n++;
}

/* The links between different nodes, and a pin in each part that floats. */
static void ListLinks(const Balance *balance, Entries *entries)
{
  SolLaplacian    A   = balance->loose.A;
  const PetscReal pin = SolLaplacianNorm(A) / 2;

  entries->n = 0;
  SolForBox (&A->rows, i, j, k) {
    const PetscReal  *own  = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, j, k));
    const PetscScalar node = balance->node[SolRowOffset(&A->rows, j, k) + i];

    for (int s = 0; s < A->sides && node > 0; s++) {
      PetscInt        to[3] = {i, j, k};
      const PetscReal link  = SolLaplacianLink(A, own, to, s);

      to[s / 2] = A->line[s / 2].to[s % 2][to[s / 2]];
      const PetscScalar other =
          SolRowValue(SolHaloRow(&A->halo, to[1], to[2]), A->rows.n[0], A->rows.periodic[0], to[0]);

      if (link == 0 || other == node) continue;
      Put(entries, node, node, link);
      Put(entries, node, other, -link);
    }
  }
  for (PetscInt p = 0; p < A->n_pins; p++) Put(entries, balance->node[A->pins[p]], balance->node[A->pins[p]], pin);
}

static PetscErrorCode CreateSolver(SolProjector projector, Balance *balance)
{
  Entries  entries = {0};
  PetscInt total;
  Mat      matrix;
  PC       pc;

  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(&balance->loose.A->halo, balance->node));
  ListLinks(balance, &entries);
  PetscCall(PetscMalloc3(entries.n + 1, &entries.row, entries.n + 1, &entries.column, entries.n + 1, &entries.value));
  ListLinks(balance, &entries);
  PetscCall(VecGetSize(balance->flux, &total));
  PetscCall(MatCreate(SolComm(projector), &matrix));
  PetscCall(MatSetSizes(matrix, balance->n_nodes, balance->n_nodes, total, total));
  PetscCall(MatSetType(matrix, MATAIJ));
  PetscCall(MatSetPreallocationCOO(matrix, entries.n, entries.row, entries.column));
  PetscCall(MatSetValuesCOO(matrix, entries.value, ADD_VALUES));
  PetscCall(PetscFree3(entries.row, entries.column, entries.value));
  PetscCall(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));

  PetscCall(KSPCreate(SolComm(projector), &balance->ksp));
  PetscCall(KSPSetOptionsPrefix(balance->ksp, SolPrefix(projector)));
  PetscCall(KSPAppendOptionsPrefix(balance->ksp, "balance_"));
  PetscCall(KSPSetOperators(balance->ksp, matrix, matrix));
  PetscCall(MatDestroy(&matrix));
  PetscCall(KSPSetType(balance->ksp, KSPCG));
  PetscCall(KSPSetTolerances(balance->ksp, 1e-10, 0, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPGetPC(balance->ksp, &pc));
  PetscCall(PCSetType(pc, total > FEW_NODES ? PCGAMG : PCJACOBI));
  if (projector->log.from_options) PetscCall(KSPSetFromOptions(balance->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The nodes' fluxes, less what no change can remove. */
static PetscErrorCode GatherFlux(Balance *balance)
{
  const SolRegions *regions = balance->regions;
  SolImbalance      unused;
  PetscScalar      *points, *nodes;

  PetscFunctionBegin;
  PetscCall(SolExactResidual(balance->plan, balance->loose.p, &unused.left));
  PetscCall(VecGetArray(balance->loose.p, &points));
  PetscCall(VecGetArrayWrite(balance->flux, &nodes));
  PetscCall(SolRegionsBalance(&balance->loose.regions, points, &unused));
  PetscCall(SolRegionsSum(balance->regions, points));
  for (const SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++)
    if (SolPartLeads(part)) nodes[(PetscInt)balance->node[part->first] - 1 - balance->first] = part->sum;
  for (PetscInt p = 0, size = SolRowsSize(&regions->A->rows); p < size; p++)
    if (IsLoneNode(balance, p)) nodes[(PetscInt)balance->node[p] - 1 - balance->first] = points[p];
  PetscCall(VecRestoreArrayWrite(balance->flux, &nodes));
  PetscCall(VecRestoreArray(balance->loose.p, &points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds to the count of changes above `least`, and to the largest. */
static PetscErrorCode Adjust(Balance *balance, PetscReal least, PetscReal *count, PetscReal *largest)
{
  SolPlan           *plan = balance->plan;
  const PetscScalar *nodes;
  PetscScalar       *points;
  SolGradient        gradient;
  SolArrays          u;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(balance->potential, &nodes));
  PetscCall(VecGetArray(balance->loose.p, &points));
  Place(balance, nodes, points);
  PetscCall(SpreadOverRegions(balance->regions, points));
  PetscCall(VecRestoreArray(balance->loose.p, &points));
  PetscCall(VecRestoreArrayRead(balance->potential, &nodes));
  PetscCall(SolNetworkConvert(&balance->loose, 0, balance->loose.p, balance->loose.p));

  PetscCall(SolGradientBegin(plan, &balance->loose, &balance->K, &gradient));
  PetscCall(SolArraysGet(&plan->grid, plan->result, &u));
  for (PetscInt c = 0; c < u.end; c++)
    SolForRows (u.component[c].rows, j, k) {
      const unsigned char *flags  = plan->marks.flags[c] + SolRowOffset(u.component[c].rows, j, k);
      const PetscScalar   *change = SolGradientRow(&gradient, c, j, k);

      for (PetscInt i = 0; i < u.component[c].rows->n[0]; i++) {
        if (!flags[i] || flags[i] & (SOL_IN_BODY | SOL_IN_GROUND | SOL_AT_REST) || change[i] == 0) continue;
        SolComponentRow(&u.component[c], j, k)[i] += change[i];
        *count += fabs(change[i]) > least;
        *largest = fmax(*largest, fabs(change[i]));
      }
    }
  PetscCall(SolArraysRestore(&u));
  PetscCall(SolGradientEnd(&gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The caller checks the outcome, so a solve need not converge. */
static PetscErrorCode Run(SolProjector projector, Balance *balance)
{
  SolPlan    *plan    = projector->plan;
  SolExact   *exact   = plan->state;
  PetscReal  *count   = &projector->statistics[SOL_STAT_BALANCED_VALUES], speed;
  PetscReal  *largest = &projector->statistics[SOL_STAT_BALANCE_CHANGE];
  SolBoundary faces[SOL_N_FACES];

  PetscFunctionBegin;
  for (int face = 0; face < SOL_N_FACES; face++)
    faces[face] = plan->faces[face] == SOL_BC_FIXED ? SOL_BC_OPEN : plan->faces[face];
  PetscCall(SolConductanceUpdate(projector, exact->weight, PETSC_TRUE, &balance->K));
  PetscCall(SolNetworkCreate(plan, &plan->grid, NULL, faces, exact->box.p, &balance->loose));
  PetscCall(SolNetworkUpdate(plan, &balance->K, &balance->loose));
  PetscCall(NumberNodes(balance));
  PetscCall(CreateSolver(projector, balance));
  PetscCall(SolGridMaxNorm(&plan->grid, plan->result, PETSC_TRUE, &speed));
  for (int round = 0; round < ROUNDS; round++) {
    PetscCall(GatherFlux(balance));
    PetscCall(KSPSolve(balance->ksp, balance->flux, balance->potential));
    PetscCall(Adjust(balance, round ? INFINITY : NOTICEABLE * speed, count, largest));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 1, MPIU_REAL, MPI_SUM, SolComm(projector)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 1, MPIU_REAL, MPI_MAX, SolComm(projector)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactBalance(SolProjector projector)
{
  SolExact *exact = projector->plan->state;
  Balance balance = {.plan = projector->plan, .regions = &exact->box.regions, .K.closed = SOL_IN_BODY | SOL_IN_GROUND};

  PetscFunctionBegin;
  const PetscErrorCode status = Run(projector, &balance);
  PetscCall(KSPDestroy(&balance.ksp));
  PetscCall(VecDestroy(&balance.flux));
  PetscCall(VecDestroy(&balance.potential));
  PetscCall(SolArrayDestroy(&balance.node));
  PetscCall(SolNetworkDestroy(&balance.loose));
  PetscCall(SolConductanceDestroy(&balance.K));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

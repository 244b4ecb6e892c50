/* Fills gaps with the discrete harmonic function that meets the valid values around them: at each gap,
   sum over neighbours of (face area / distance) (u - u_neighbour) = 0, with no flux through the box's faces.
   The fill never leaves the range of the data, and inside the box it reproduces a linear field. */
#include <float.h>
#include <petscksp.h>

#include "io/field/prepare.h"

enum { SIDES = 6 };

/* One scalar array of the field: a velocity component, or the carried one on the points (component -1). */
typedef struct {
  const SolData *data;
  PetscInt       component;
  SolBlock       block;
  PetscScalar   *values;
} Part;

/* The system for one pattern of gaps. Side s of gap g has the index SIDES g + s. */
typedef struct {
  PetscInt   n, *entries; /* this rank's gaps, by their place in the block */
  PetscSF    neighbours;  /* from the block's entries to the sides of the gaps */
  PetscReal *weights;     /* zero where there is no neighbour */
  KSP        ksp;
} System;

static PetscScalar *Entry(const Part *part, PetscInt entry)
{
  return &part->values[part->block.offset + part->block.stride * entry];
}

/* The distance from entry i to the next along an axis; zero past either end, unless the axis wraps. */
static PetscReal Step(const Part *part, PetscInt axis, PetscInt i)
{
  const SolData *data = part->data;
  const PetscInt last = part->block.size[axis] - 1;
  const int      seam = i < 0 || i == last;

  if (seam && !SolDataWraps(data, axis)) return 0;
  const PetscReal from = SolDataPosition(data, part->component, axis, seam ? last : i);
  const PetscReal to   = SolDataPosition(data, part->component, axis, seam ? 0 : i + 1);

  return to - from + (seam ? SolDataEnd(data, axis, PETSC_TRUE) - data->x[axis][0] : 0);
}

/* The natural indices of the entries beside one of this rank's, and their weights. A side without a neighbour gets the
 * entry itself. */
static void Stencil(const Part *part, PetscInt entry, PetscInt beside[SIDES], PetscReal weights[SIDES])
{
  const SolBlock *block = &part->block;
  const PetscInt  dim = part->data->dim, strides[3] = {1, block->size[0], block->size[0] * block->size[1]};
  PetscInt        index[3];
  const PetscInt  global = SolBlockLocate(block, entry, index);
  PetscReal       widths[3];

  for (PetscInt axis = 0; axis < 3; axis++)
    widths[axis] = axis < dim ? (Step(part, axis, index[axis] - 1) + Step(part, axis, index[axis])) / 2 : 1;
  for (PetscInt side = 0; side < SIDES; side++) {
    const PetscInt  axis = side / 2, i = index[axis], next = SolWrap(side % 2 ? i + 1 : i - 1, block->size[axis]);
    const PetscReal step = axis < dim ? Step(part, axis, side % 2 ? i : i - 1) : 0;

    beside[side]  = step > 0 ? global + (next - i) * strides[axis] : global;
    weights[side] = step > 0 ? widths[(axis + 1) % 3] * widths[(axis + 2) % 3] / step : 0;
  }
}

static PetscErrorCode Connect(const Part *part, System *system)
{
  const PetscInt size = SolVolume(part->block.count);
  PetscInt      *beside;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(system->n, &system->entries, SIDES * system->n, &system->weights));
  PetscCall(PetscMalloc1(SIDES * system->n, &beside));
  for (PetscInt entry = 0, g = 0; entry < size; entry++) {
    if (isfinite(*Entry(part, entry))) continue;
    Stencil(part, entry, &beside[SIDES * g], &system->weights[SIDES * g]);
    system->entries[g++] = entry;
  }
  PetscCall(SolDataCreateFetch(part->data, part->component, 1, SIDES * system->n, beside, &system->neighbours));
  PetscCall(PetscFree(beside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The unknown at each side of each gap, or -1 where the neighbour is valid. */
static PetscErrorCode NumberSides(const Part *part, const System *system, PetscInt first, PetscInt columns[])
{
  const PetscInt size = SolVolume(part->block.count);
  PetscInt      *unknowns;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(size, &unknowns));
  for (PetscInt entry = 0; entry < size; entry++) unknowns[entry] = -1;
  for (PetscInt g = 0; g < system->n; g++) unknowns[system->entries[g]] = first + g;
  PetscCall(PetscSFBcastBegin(system->neighbours, MPIU_INT, unknowns, columns, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(system->neighbours, MPIU_INT, unknowns, columns, MPI_REPLACE));
  PetscCall(PetscFree(unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(const Part *part, const System *system, Mat *matrix)
{
  PetscInt first, *columns;

  PetscFunctionBegin;
  PetscCall(MatCreateAIJ(part->data->comm, system->n, system->n, PETSC_DETERMINE, PETSC_DETERMINE, SIDES + 1, NULL,
                         SIDES, NULL, matrix));
  PetscCall(MatGetOwnershipRange(*matrix, &first, NULL));
  PetscCall(PetscMalloc1(SIDES * system->n, &columns));
  PetscCall(NumberSides(part, system, first, columns));
  for (PetscInt s = 0; s < SIDES * system->n; s++) {
    const PetscInt row = first + s / SIDES;

    PetscCall(MatSetValue(*matrix, row, row, system->weights[s], ADD_VALUES));
    if (columns[s] >= 0) PetscCall(MatSetValue(*matrix, row, columns[s], -system->weights[s], ADD_VALUES));
  }
  PetscCall(PetscFree(columns));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatSetOption(*matrix, MAT_SPD, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Algebraic multigrid keeps the iterations few however large a hole is. */
static PetscErrorCode CreateSolver(const Part *part, System *system)
{
  Mat matrix;
  PC  pc;

  PetscFunctionBegin;
  PetscCall(Assemble(part, system, &matrix));
  PetscCall(KSPCreate(part->data->comm, &system->ksp));
  PetscCall(KSPSetOptionsPrefix(system->ksp, "gaps_"));
  PetscCall(KSPSetOperators(system->ksp, matrix, matrix));
  PetscCall(MatDestroy(&matrix));
  PetscCall(KSPSetType(system->ksp, KSPCG));
  PetscCall(KSPSetTolerances(system->ksp, 1e-14, 0, PETSC_CURRENT, 2000));
  PetscCall(KSPGetPC(system->ksp, &pc));
  PetscCall(PCSetType(pc, PCGAMG));
  PetscCall(KSPSetFromOptions(system->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(System *system)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(system->entries, system->weights));
  PetscCall(PetscSFDestroy(&system->neighbours));
  PetscCall(KSPDestroy(&system->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the system for this part's gaps, unless the last one fits, as it does for all components on nodes. */
static PetscErrorCode Prepare(const Part *part, System *system, PetscBool *any)
{
  const PetscInt size = SolVolume(part->block.count);
  PetscInt       n = 0, counts[2] = {0, !system->ksp || part->data->location != SOL_LOCATION_NODES}; /* gaps, misfits */

  PetscFunctionBegin;
  for (PetscInt entry = 0; entry < size; entry++) {
    if (isfinite(*Entry(part, entry))) continue;
    if (!counts[1] && (n >= system->n || system->entries[n] != entry)) counts[1] = 1;
    n++;
  }
  counts[0] = n;
  counts[1] |= n != system->n;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPIU_INT, MPI_SUM, part->data->comm));
  PetscCheck(
      counts[0] < SolVolume(part->block.size), part->data->comm, PETSC_ERR_USER_INPUT,
      "The field has no valid vector to fill its gaps from: check which columns or arrays are read (-input_fields)");
  *any = (PetscBool)(counts[0] > 0);
  if (!*any || !counts[1]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Reset(system));
  system->n = n;
  PetscCall(Connect(part, system));
  PetscCall(CreateSolver(part, system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pull of the valid neighbours on each gap. */
static PetscErrorCode RightHandSide(const Part *part, const System *system, Vec rhs)
{
  const PetscInt size = SolVolume(part->block.count);
  PetscScalar   *packed, *sides, *pull;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(size, &packed, SIDES * system->n, &sides));
  for (PetscInt entry = 0; entry < size; entry++)
    packed[entry] = isfinite(*Entry(part, entry)) ? *Entry(part, entry) : 0;
  PetscCall(PetscSFBcastBegin(system->neighbours, MPIU_SCALAR, packed, sides, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(system->neighbours, MPIU_SCALAR, packed, sides, MPI_REPLACE));
  PetscCall(VecZeroEntries(rhs));
  PetscCall(VecGetArray(rhs, &pull));
  for (PetscInt s = 0; s < SIDES * system->n; s++) pull[s / SIDES] += system->weights[s] * sides[s];
  PetscCall(VecRestoreArray(rhs, &pull));
  PetscCall(PetscFree2(packed, sides));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At unit scale, where the solver's sums of squares can neither overflow nor vanish. */
static PetscErrorCode Solve(KSP ksp, Vec rhs, Vec solution, KSPConvergedReason *reason)
{
  PetscReal scale;

  PetscFunctionBegin;
  PetscCall(VecNorm(rhs, NORM_INFINITY, &scale));
  scale = fmax(scale, DBL_MIN);
  PetscCall(VecScale(rhs, 1 / scale));
  PetscCall(KSPSolve(ksp, rhs, solution));
  PetscCall(KSPGetConvergedReason(ksp, reason));
  PetscCall(VecScale(solution, scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(const Part *part, System *system)
{
  const PetscScalar *filled;
  KSPConvergedReason reason;
  PetscBool          any = PETSC_FALSE;
  Vec                rhs, solution;

  PetscFunctionBegin;
  PetscCall(Prepare(part, system, &any));
  if (!any) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCreateMPI(part->data->comm, system->n, PETSC_DETERMINE, &rhs));
  PetscCall(VecDuplicate(rhs, &solution));
  PetscCall(RightHandSide(part, system, rhs));
  PetscCall(Solve(system->ksp, rhs, solution, &reason));
  PetscCall(VecGetArrayRead(solution, &filled));
  for (PetscInt g = 0; g < system->n && reason > 0; g++) *Entry(part, system->entries[g]) = filled[g];
  PetscCall(VecRestoreArrayRead(solution, &filled));
  PetscCall(VecDestroy(&rhs));
  PetscCall(VecDestroy(&solution));
  PetscCheck(reason > 0, part->data->comm, PETSC_ERR_NOT_CONVERGED,
             "Filling the gaps did not converge (%s): try another -gaps_pc_type, or -gaps solid",
             KSPConvergedReasons[reason]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillPart(const SolData *data, PetscInt component, System *system)
{
  Part part = {data, component, SolDataBlock(data, component), NULL};
  Vec  vec  = component < 0 ? data->carried : data->velocity;

  PetscFunctionBegin;
  if (!vec) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(vec, &part.values));
  const PetscErrorCode error = Fill(&part, system);
  PetscCall(VecRestoreArray(vec, &part.values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataFillGaps(SolData *data)
{
  System         system = {0};
  PetscErrorCode error  = PETSC_SUCCESS;

  PetscFunctionBegin;
  for (PetscInt component = -1; component < data->dim && !error; component++)
    error = FillPart(data, component, &system);
  PetscCall(Reset(&system));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

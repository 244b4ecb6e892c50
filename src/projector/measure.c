/* What an Apply did to the field, over the host's part of the grid. */
#include "projector/projector.h"

enum { CHANGE, SIZE, ENERGY, BODY_VALUES, BODY_VOLUME, N_SUMS };
enum { LARGEST_CHANGE, SPEED, BODY_ERROR, BODY_SPEED, EDGE_FLOW, UNLOCKED, N_MAXIMA };

typedef struct {
  PetscReal sum[N_SUMS], max[N_MAXIMA];
} Tally;

/* One row of a component, before and after. */
typedef struct {
  PetscInt             begin, end, stride; /* of `after`; `before` is contiguous */
  const PetscScalar   *before, *after;
  const PetscReal     *width;
  PetscReal            area;
  const unsigned char *flags; /* or NULL */
} Row;

SOL_KERNEL static void TallyRow(Row row, Tally *tally)
{
  PetscReal change = 0, size = 0, energy = 0, largest = tally->max[LARGEST_CHANGE], speed = tally->max[SPEED];

#pragma omp simd reduction(+ : change, size, energy) reduction(max : largest, speed)
  for (PetscInt i = row.begin; i < row.end; i++) {
    const PetscReal after = row.after[i * row.stride], before = fabs(row.before[i]),
                    difference = fabs(after - row.before[i]);

    change += difference * difference;
    size += before * before;
    energy += row.width[i] * after * after;
    largest = difference > largest ? difference : largest;
    speed   = before > speed ? before : speed;
  }
  for (PetscInt i = row.begin; row.flags && i < row.end; i++) {
    if (!(row.flags[i] & SOL_GIVEN)) continue;
    energy -= row.width[i] * PetscSqr(row.after[i * row.stride]);
    tally->sum[BODY_VALUES]++;
    tally->sum[BODY_VOLUME] += row.width[i] * row.area;
    tally->max[BODY_SPEED] = fmax(tally->max[BODY_SPEED], fabs(row.before[i]));
    if (!(row.flags[i] & SOL_AT_REST))
      tally->max[BODY_ERROR] = fmax(tally->max[BODY_ERROR], fabs(row.after[i * row.stride] - row.before[i]));
  }
  tally->sum[CHANGE] += change;
  tally->sum[SIZE] += size;
  tally->sum[ENERGY] += fmax(energy, 0) * row.area / 2;
  tally->max[LARGEST_CHANGE] = largest;
  tally->max[SPEED]          = speed;
}

static void TallyPlane(const SolPlan *plan, PetscInt c, PetscInt k, Tally *tally)
{
  const SolComponent *before = &plan->before->component[c], *after = &plan->after->component[c];
  PetscInt            start[3], end[3];

  SolComponentWindow(&plan->grid, after, start, end);
  for (PetscInt j = start[1]; j < end[1] && k >= start[2] && k < end[2]; j++)
    TallyRow((Row){.begin  = start[0],
                   .end    = end[0],
                   .stride = after->stride,
                   .before = SolComponentRow(before, j, k),
                   .after  = SolComponentRow(after, j, k),
                   .width  = after->sites[0]->weight,
                   .area   = SolComponentRowWeight(after, j, k),
                   .flags = plan->marks.flags[c] ? plan->marks.flags[c] + SolLayoutOffset(&after->layout, j, k) : NULL},
             tally);
}

/* The normal velocity at the host's outermost values, on a face where a margin or a wall stops it. */
static PetscReal EdgeFlow(const SolPlan *plan, int face)
{
  const PetscInt      d = face / 2, side = face % 2;
  const SolComponent *u     = &plan->before->component[d];
  const SolBoundary   type  = plan->settings.boundary[face];
  const PetscInt      index = plan->grid.axis[d].margin[0] + (plan->host.location == SOL_LOCATION_INNER_FACES) +
                         side * (plan->host.length[d] - 1);
  SolLayout box  = u->layout;
  PetscReal flow = 0;

  if (plan->grid.axis[d].margin[side] == 0 && type != SOL_BC_DIRICHLET && type != SOL_BC_SLIP) return 0;
  box.start[d] = PetscMax(box.start[d], index);
  box.end[d]   = PetscMin(box.end[d], index + 1);
  SolForRows (&box, j, k)
    for (PetscInt i = box.start[0]; i < box.end[0]; i++) flow = fmax(flow, fabs(SolComponentRow(u, j, k)[i]));
  return flow;
}

static PetscReal UnlockedDivergence(const SolPlan *plan)
{
  const SolComponent *divergence = &plan->divergence.component[0];
  SolLayout           box        = divergence->layout;
  PetscReal           largest    = 0;

  SolComponentWindow(&plan->grid, divergence, box.start, box.end);
  SolForRows (&box, j, k)
    for (PetscInt row = SolLayoutOffset(&divergence->layout, j, k), p = row + box.start[0]; p < row + box.end[0]; p++)
      if (plan->exact.regions.label[p] != SOL_LOCKED) largest = fmax(largest, fabs(divergence->data[p]));
  return largest;
}

/* Leaves the divergence of the result in the plan. The exact method has that already, and has noted the input's. */
static PetscErrorCode MeasureDivergence(SolPlan *plan, PetscReal statistics[])
{
  PetscInt margins = 0;

  PetscFunctionBegin;
  if (plan->settings.method == SOL_METHOD_KINEMATIC) {
    PetscCall(SolPlanDivergence(plan, plan->before, &plan->divergence));
    PetscCall(SolFieldMaxNorm(&plan->divergence, PETSC_FALSE, &statistics[SOL_STAT_DIVERGENCE_BEFORE]));
    PetscCall(SolPlanDivergence(plan, plan->after, &plan->divergence));
  }
  PetscCall(SolFieldMaxNorm(&plan->divergence, PETSC_FALSE, &statistics[SOL_STAT_DIVERGENCE_AFTER]));
  statistics[SOL_STAT_DIVERGENCE_EXTENDED] = statistics[SOL_STAT_DIVERGENCE_AFTER];
  for (PetscInt d = 0; d < 3; d++) margins += plan->grid.axis[d].margin[1];
  if (margins > 0) PetscCall(SolFieldMaxNorm(&plan->divergence, PETSC_TRUE, &statistics[SOL_STAT_DIVERGENCE_EXTENDED]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorMeasure(SolProjector projector)
{
  SolPlan         *plan       = projector->plan;
  PetscReal       *statistics = projector->statistics;
  const SolLayout *points     = &plan->grid.points;
  const int        exact      = plan->settings.method == SOL_METHOD_EXACT;
  Tally            tally      = {0};

  PetscFunctionBegin;
  PetscCall(MeasureDivergence(plan, statistics));
  for (PetscInt k = points->start[2]; k <= points->end[2]; k++) /* by planes: components may be interleaved */
    for (PetscInt c = 0; c < projector->dim; c++) TallyPlane(plan, c, k, &tally);
  for (int face = 0; face < 2 * projector->dim; face++)
    tally.max[EDGE_FLOW] = fmax(tally.max[EDGE_FLOW], EdgeFlow(plan, face));
  tally.max[UNLOCKED] = exact ? UnlockedDivergence(plan) : statistics[SOL_STAT_DIVERGENCE_AFTER];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, tally.sum, N_SUMS, MPIU_REAL, MPI_SUM, points->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, tally.max, N_MAXIMA, MPIU_REAL, MPI_MAX, points->comm));

  statistics[SOL_STAT_DIVERGENCE_UNLOCKED] = tally.max[UNLOCKED];
  statistics[SOL_STAT_CHANGE]              = tally.sum[SIZE] > 0 ? sqrt(tally.sum[CHANGE] / tally.sum[SIZE]) : 0;
  statistics[SOL_STAT_LARGEST_CHANGE]      = tally.max[LARGEST_CHANGE];
  statistics[SOL_STAT_BODY_ERROR]          = tally.max[BODY_ERROR];
  statistics[SOL_STAT_BODY_SPEED]          = tally.max[BODY_SPEED];
  statistics[SOL_STAT_BODY_POINTS]         = round(tally.sum[BODY_VALUES] / (PetscReal)projector->dim);
  statistics[SOL_STAT_BODY_VOLUME]         = tally.sum[BODY_VOLUME] / (PetscReal)projector->dim;
  statistics[SOL_STAT_KINETIC_ENERGY]      = tally.sum[ENERGY];
  statistics[SOL_STAT_EDGE_FLOW]           = tally.max[SPEED] > 0 ? tally.max[EDGE_FLOW] / tally.max[SPEED] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetStatistic(SolProjector projector, SolStatistic statistic, PetscReal *value)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck((unsigned)statistic < SOL_N_STATISTICS, SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "There is no statistic %d", (int)statistic);
  PetscCheck(statistic < SOL_STAT_DIVERGENCE_BEFORE || (projector->plan && projector->plan->measured),
             SolComm(projector), PETSC_ERR_ORDER,
             "This statistic was not measured: call SolProjectorSetMeasure() before SolProjectorApply()");
  *value = projector->statistics[statistic];
  PetscFunctionReturn(PETSC_SUCCESS);
}

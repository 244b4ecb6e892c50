/* What an Apply did to the field, over the host's part of the grid. */
#include "projector/projector.h"

/* One row of a component, before and after. */
typedef struct {
  PetscInt             begin, end, stride; /* of `before`; `after` is contiguous */
  const PetscScalar   *before, *after;
  const PetscReal     *width;
  PetscReal            area;
  const unsigned char *flags; /* or NULL */
} Row;

SOL_KERNEL static void Accumulate(Row row, SolSums *sums, SolMaxima *maxima)
{
  PetscReal change = 0, size = 0, energy = 0, largest = maxima->change, speed = maxima->speed;

#pragma omp simd reduction(+ : change, size, energy) reduction(max : largest, speed)
  for (PetscInt i = row.begin; i < row.end; i++) {
    const PetscReal before = row.before[i * row.stride], difference = fabs(row.after[i] - before);

    change += difference * difference;
    size += before * before;
    energy += row.width[i] * row.after[i] * row.after[i];
    largest = difference > largest ? difference : largest;
    speed   = fabs(before) > speed ? fabs(before) : speed;
  }
  for (PetscInt i = row.begin; row.flags && i < row.end; i++) {
    const PetscReal before = row.before[i * row.stride];

    if (!(row.flags[i] & SOL_GIVEN)) continue;
    energy -= row.width[i] * PetscSqr(row.after[i]);
    sums->body_values++;
    sums->body_volume += row.width[i] * row.area;
    maxima->body_speed = fmax(maxima->body_speed, fabs(before));
    if (!(row.flags[i] & SOL_AT_REST)) maxima->body_error = fmax(maxima->body_error, fabs(row.after[i] - before));
  }
  sums->change += change;
  sums->size += size;
  sums->energy += fmax(energy, 0) * row.area / 2;
  maxima->change = largest;
  maxima->speed  = speed;
}

/* Compares n of this rank's rows of u*, from number `first`, with their results. */
static void CompareRows(SolPlan *plan, PetscInt c, PetscInt first, PetscInt n, const PetscScalar after[])
{
  const SolComponent *u      = &plan->before->component[c];
  const PetscInt      height = u->layout.end[1] - u->layout.start[1];
  SolLayout           window = u->layout;

  SolComponentWindow(&plan->grid, u, window.start, window.end);
  for (PetscInt row = first; row < first + n; row++, after += u->layout.n[0]) {
    const PetscInt       j = u->layout.start[1] + row % height, k = u->layout.start[2] + row / height;
    const unsigned char *flags = plan->marks.flags[c] ? plan->marks.flags[c] + row * u->layout.n[0] : NULL;

    if (!SolLayoutOwns(&window, j, k)) continue;
    Accumulate((Row){window.start[0], window.end[0], u->stride, SolComponentRow(u, j, k), after, u->sites[0]->weight,
                     SolComponentRowWeight(u, j, k), flags},
               &plan->sums, &plan->maxima);
  }
}

void SolMeasurePlane(void *context, PetscInt c, PetscInt plane, const PetscScalar after[])
{
  SolPlan       *plan = context;
  const PetscInt rows = plan->grid.dim == 3 ? plan->grid.points.n[1] : 1;

  CompareRows(plan, c, plane * rows, rows, after);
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
  SolLayoutKeepLayer(&box, d, index);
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

/* Leaves the divergence of the result in the plan. The exact method has that already, and has noted the input's;
   the transforms have left the input's there. */
static PetscErrorCode MeasureDivergence(SolPlan *plan, PetscReal statistics[])
{
  PetscInt margins = 0;

  PetscFunctionBegin;
  if (plan->settings.method == SOL_METHOD_KINEMATIC) {
    if (!plan->fourier) PetscCall(SolPlanDivergence(plan, plan->before, &plan->divergence));
    PetscCall(SolFieldMaxNorm(&plan->divergence, PETSC_FALSE, &statistics[SOL_STAT_DIVERGENCE_BEFORE]));
    PetscCall(SolPlanDivergence(plan, plan->after, &plan->divergence));
  }
  PetscCall(SolFieldMaxNorm(&plan->divergence, PETSC_FALSE, &statistics[SOL_STAT_DIVERGENCE_AFTER]));
  statistics[SOL_STAT_DIVERGENCE_EXTENDED] = statistics[SOL_STAT_DIVERGENCE_AFTER];
  for (PetscInt d = 0; d < 3; d++) margins += plan->grid.axis[d].margin[1];
  if (margins > 0) PetscCall(SolFieldMaxNorm(&plan->divergence, PETSC_TRUE, &statistics[SOL_STAT_DIVERGENCE_EXTENDED]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolMeasureBegin(SolPlan *plan)
{
  plan->sums   = (SolSums){0};
  plan->maxima = (SolMaxima){0};
  for (int face = 0; face < 2 * plan->grid.dim; face++)
    plan->maxima.edge_flow = fmax(plan->maxima.edge_flow, EdgeFlow(plan, face));
}

PetscErrorCode SolMeasureEnd(SolPlan *plan, PetscReal statistics[])
{
  SolSums       *sums   = &plan->sums;
  SolMaxima     *maxima = &plan->maxima;
  const PetscInt dim    = plan->grid.dim;

  PetscFunctionBegin;
  PetscCall(MeasureDivergence(plan, statistics));
  for (PetscInt c = 0; c < dim && !plan->fourier; c++) {
    const SolComponent *after = &plan->after->component[c];

    CompareRows(plan, c, 0, SolLayoutRows(&after->layout), after->data);
  }
  maxima->unlocked =
      plan->settings.method == SOL_METHOD_EXACT ? UnlockedDivergence(plan) : statistics[SOL_STAT_DIVERGENCE_AFTER];
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, sums, sizeof(*sums) / sizeof(PetscReal), MPIU_REAL, MPI_SUM, plan->host.comm));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, maxima, sizeof(*maxima) / sizeof(PetscReal), MPIU_REAL, MPI_MAX, plan->host.comm));

  statistics[SOL_STAT_DIVERGENCE_UNLOCKED] = maxima->unlocked;
  statistics[SOL_STAT_CHANGE]              = sums->size > 0 ? sqrt(sums->change / sums->size) : 0;
  statistics[SOL_STAT_LARGEST_CHANGE]      = maxima->change;
  statistics[SOL_STAT_BODY_ERROR]          = maxima->body_error;
  statistics[SOL_STAT_BODY_SPEED]          = maxima->body_speed;
  statistics[SOL_STAT_BODY_POINTS]         = round(sums->body_values / (PetscReal)dim);
  statistics[SOL_STAT_BODY_VOLUME]         = sums->body_volume / (PetscReal)dim;
  statistics[SOL_STAT_KINETIC_ENERGY]      = sums->energy;
  statistics[SOL_STAT_EDGE_FLOW]           = maxima->speed > 0 ? maxima->edge_flow / maxima->speed : 0;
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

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

void SolMeasureRows(SolProjector projector, const SolArrays *before, PetscInt c, PetscInt first, PetscInt n,
                    const PetscScalar after[])
{
  SolPlan            *plan   = projector->plan;
  const SolComponent *u      = &before->component[c];
  const PetscInt      height = u->rows->end[1] - u->rows->start[1];
  const SolRows       window = SolPlaceWindow(&plan->grid, u->place);

  for (PetscInt row = first; row < first + n; row++, after += u->rows->n[0]) {
    const PetscInt       j = u->rows->start[1] + row % height, k = u->rows->start[2] + row / height;
    const unsigned char *flags = plan->marks.flags[c] ? plan->marks.flags[c] + row * u->rows->n[0] : NULL;

    if (!SolRowsOwn(&window, j, k)) continue;
    Accumulate((Row){window.start[0], window.end[0], u->stride, SolComponentRow(u, j, k), after,
                     u->place->sites[0]->volume, SolPlaceRowWeight(u->place, j, k), flags},
               &plan->measure.sums, &plan->measure.maxima);
  }
}

/* A cut face holds the mean of the body's velocity and the fluid's, which alone has energy. */
static void AddCuts(SolPlan *plan, PetscInt c, const SolComponent *u)
{
  for (PetscInt e = 0; e < plan->marks.cuts[c].n; e++) {
    const SolCut   *cut    = &plan->marks.cuts[c].cut[e];
    const PetscInt  p      = SolCutOffset(u->rows, cut);
    const PetscReal volume = u->place->sites[0]->volume[cut->i] * SolPlaceRowWeight(u->place, cut->j, cut->k);

    if (plan->marks.flags[c][p] & SOL_GIVEN) continue;
    const PetscReal fluid = plan->marks.flags[c][p] & SOL_AT_REST ? 0 : u->data[p] - (1 - cut->open) * cut->velocity;

    plan->measure.sums.energy += volume * (fluid * fluid / cut->open - u->data[p] * u->data[p]) / 2;
    plan->measure.sums.body_volume += volume * (1 - cut->open);
  }
}

/* The normal velocity at the host's outermost values, on a face where a margin or a wall stops it. */
void SolMeasureEdges(SolProjector projector, const SolArrays *before)
{
  SolPlan   *plan = projector->plan;
  PetscReal *flow = &plan->measure.maxima.edge_flow;

  for (int face = 0; face < 2 * plan->grid.dim; face++) {
    const PetscInt      d = face / 2, side = face % 2, *margin = plan->grid.axis[d].margin;
    const SolComponent *u   = &before->component[d];
    SolRows             box = *u->rows;

    if (plan->grid.axis[d].pole[side]) continue;
    if (margin[side] == 0 && plan->faces[face] != SOL_BC_DIRICHLET && plan->faces[face] != SOL_BC_SLIP) continue;
    SolRowsKeepLayer(&box, d,
                     margin[0] + (plan->host.location == SOL_LOCATION_INNER_FACES) + side * (plan->host.length[d] - 1));
    SolForBox (&box, i, j, k) *flow = fmax(*flow, fabs(SolComponentRow(u, j, k)[i]));
  }
}

PetscErrorCode SolMeasureFields(SolProjector projector, const Vec before[3], const Vec after[3])
{
  SolArrays input, result;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&projector->plan->grid, before, &input));
  PetscCall(SolArraysGet(&projector->plan->grid, after, &result));
  SolMeasureEdges(projector, &input);
  for (PetscInt c = 0; c < input.end; c++) {
    SolMeasureRows(projector, &input, c, 0, SolRowsCount(input.component[c].rows), result.component[c].data);
    AddCuts(projector->plan, c, &result.component[c]);
  }
  PetscCall(SolArraysRestore(&result));
  PetscCall(SolArraysRestore(&input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMeasureBefore(SolProjector projector, Vec divergence)
{
  return SolGridMaxNorm(&projector->plan->grid, SolScalar(divergence), PETSC_FALSE,
                        &projector->statistics[SOL_STAT_DIVERGENCE_BEFORE]);
}

PetscErrorCode SolMeasureAfter(SolProjector projector, Vec divergence)
{
  const SolPlan *plan       = projector->plan;
  PetscReal     *statistics = projector->statistics;

  PetscFunctionBegin;
  PetscCall(SolGridMaxNorm(&plan->grid, SolScalar(divergence), PETSC_FALSE, &statistics[SOL_STAT_DIVERGENCE_AFTER]));
  statistics[SOL_STAT_DIVERGENCE_EXTENDED] = statistics[SOL_STAT_DIVERGENCE_UNLOCKED] =
      statistics[SOL_STAT_DIVERGENCE_AFTER];
  if (SolPlanHasMargin(plan))
    PetscCall(
        SolGridMaxNorm(&plan->grid, SolScalar(divergence), PETSC_TRUE, &statistics[SOL_STAT_DIVERGENCE_EXTENDED]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMeasureEnd(SolProjector projector)
{
  SolSums       *sums       = &projector->plan->measure.sums;
  SolMaxima     *maxima     = &projector->plan->measure.maxima;
  PetscReal     *statistics = projector->statistics;
  const MPI_Comm comm       = SolComm(projector);

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, sizeof(*sums) / sizeof(PetscReal), MPIU_REAL, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, sizeof(*maxima) / sizeof(PetscReal), MPIU_REAL, MPI_MAX, comm));
  statistics[SOL_STAT_CHANGE]         = sums->size > 0 ? sqrt(sums->change / sums->size) : 0;
  statistics[SOL_STAT_LARGEST_CHANGE] = maxima->change;
  statistics[SOL_STAT_BODY_ERROR]     = maxima->body_error;
  statistics[SOL_STAT_BODY_SPEED]     = maxima->body_speed;
  statistics[SOL_STAT_BODY_POINTS]    = round(sums->body_values / (PetscReal)projector->dim);
  statistics[SOL_STAT_BODY_VOLUME]    = sums->body_volume / (PetscReal)projector->dim;
  statistics[SOL_STAT_KINETIC_ENERGY] = sums->energy;
  statistics[SOL_STAT_EDGE_FLOW]      = maxima->speed > 0 ? maxima->edge_flow / maxima->speed : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bodies and the mask: which velocity values they cover, and what they put there. */
#include "projector/projector.h"

/* The components that have spans of their own. */
static PetscInt Lattices(const SolPlan *plan)
{
  return plan->grid.staggered ? plan->grid.dim : 1;
}

/* Bodies wrap across periodic faces, unless a margin lies between. */
static SolLattice LatticeOf(const SolPlan *plan, const SolComponent *component)
{
  SolLattice lattice = {.dim = plan->grid.dim};

  SolComponentWindow(&plan->grid, component, lattice.start, lattice.end);
  for (PetscInt d = 0; d < 3; d++) {
    const SolAxis  *axis  = &plan->grid.axis[d];
    const SolSites *faces = &axis->at[SOL_FACES];

    lattice.x[d] = component->sites[d]->x;
    if (axis->periodic && axis->margin[1] == 0)
      lattice.period[d] = faces->x[faces->n - 1] + faces->step[0] - faces->x[0];
  }
  return lattice;
}

static PetscErrorCode FindSpans(void *context)
{
  SolProjector projector = context;
  SolPlan     *plan      = projector->plan;
  SolField     shape;

  PetscFunctionBegin;
  SolFieldDescribe(&plan->grid, SOL_VELOCITY, &shape);
  for (PetscInt c = 0; c < Lattices(plan); c++) {
    const SolLattice lattice = LatticeOf(plan, &shape.component[c]);

    plan->marks.spans[c].n = 0;
    for (PetscInt b = 0; b < projector->n_bodies; b++) {
      PetscCall(SolBodyMark(projector->bodies[b], &lattice, &plan->marks.spans[c]));
      plan->marks.ends[3 * (b + 1) + c] = plan->marks.spans[c].n;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCovers(SolProjector projector, PetscInt b)
{
  const PetscInt *ends   = projector->plan->marks.ends + 3 * b;
  int             covers = ends[3] > ends[0] || ends[4] > ends[1] || ends[5] > ends[2];
  const char     *name   = ((PetscObject)projector->bodies[b])->name;
  PetscReal       center[3];

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &covers, 1, MPI_INT, MPI_MAX, SolComm(projector)));
  PetscCall(SolBodyGetMotion(projector->bodies[b], center, NULL, NULL));
  PetscCheck(covers, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The body %s%sat (%.6g, %.6g, %.6g) covers no %s of the grid: check its centre, size and units, or refine "
             "the grid",
             name ? name : "", name ? " " : "", center[0], center[1], center[2],
             projector->plan->grid.staggered ? "face" : "node");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkBodies(SolProjector projector, const SolField *shape)
{
  SolMarks *marks = &projector->plan->marks;

  PetscFunctionBegin;
  for (PetscInt b = 0; b < projector->n_bodies; b++) PetscCall(SolBodyCheck(projector->bodies[b], shape->grid->dim));
  PetscCall(PetscFree(marks->ends));
  PetscCall(PetscCalloc1(3 * (projector->n_bodies + 1), &marks->ends));
  PetscCall(SolTogether(SolComm(projector), FindSpans, projector));
  for (PetscInt b = 0; b < projector->n_bodies; b++) PetscCall(CheckCovers(projector, b));
  for (PetscInt c = 0; c < shape->end; c++) {
    const SolSpans *spans = &marks->spans[c % Lattices(projector->plan)];

    for (PetscInt s = 0; s < spans->n; s++) {
      const SolSpan *span = &spans->span[s];
      unsigned char *row  = marks->flags[c] + SolLayoutOffset(&shape->component[c].layout, span->j, span->k);

      memset(row + span->begin, SOL_IN_BODY, span->end - span->begin);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face is masked if either of its cells is. */
static PetscErrorCode MarkMask(SolProjector projector, const SolField *shape)
{
  SolPlan     *plan = projector->plan;
  PetscScalar *row;

  PetscFunctionBegin;
  PetscCall(SolFieldCreate(&plan->grid, SOL_SCALAR, &plan->scratch));
  PetscCall(SolPlanCreatePointTransfer(plan, SOL_SCALAR));
  PetscCall(SolTransferExtendVec(plan->scalars.transfer, projector->mask, "mask", &plan->scratch));
  for (PetscInt p = 0; p < plan->scratch.size; p++) plan->scratch.storage[p] = plan->scratch.storage[p] != 0;
  PetscCall(SolFieldUpdateHalos(&plan->scratch));
  PetscCall(PetscMalloc1(plan->grid.points.n[0] + 1, &row));
  for (PetscInt c = 0; c < shape->end; c++) {
    const SolLayout *layout = &shape->component[c].layout;

    SolForRows (layout, j, k) {
      unsigned char *flags = plan->marks.flags[c] + SolLayoutOffset(layout, j, k);

      SolStencilRow(&plan->operators.average[c][SOL_POINTS], &plan->scratch.component[0].halo, j, k, 1, INSERT_VALUES,
                    layout->n[0], row);
      for (PetscInt i = 0; i < layout->n[0]; i++) flags[i] |= row[i] > 0 ? SOL_IN_MASK : 0;
    }
  }
  PetscCall(PetscFree(row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* States only grow, so their sum changes whenever one does. Ranks may differ on whether a Vec was touched. */
static PetscErrorCode NoticeChanges(SolProjector projector)
{
  SolMarks        *marks = &projector->plan->marks;
  PetscObjectState stamp = projector->mask ? ((PetscObject)projector->mask)->state : 0;

  PetscFunctionBegin;
  for (PetscInt b = 0; b < projector->n_bodies; b++) stamp += ((PetscObject)projector->bodies[b])->state;
  int current = marks->current && stamp == marks->stamp;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &current, 1, MPI_INT, MPI_MIN, SolComm(projector)));
  marks->current = current ? PETSC_TRUE : PETSC_FALSE;
  marks->stamp   = stamp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMarksUpdate(SolProjector projector)
{
  SolPlan  *plan  = projector->plan;
  SolMarks *marks = &plan->marks;
  SolField  shape;

  PetscFunctionBegin;
  if (!marks->flags[0] && !SolProjectorHasGiven(projector) && plan->settings.method != SOL_METHOD_EXACT)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NoticeChanges(projector));
  if (marks->current) PetscFunctionReturn(PETSC_SUCCESS);

  SolFieldDescribe(&plan->grid, SOL_VELOCITY, &shape);
  for (PetscInt c = 0; c < shape.end; c++) {
    const PetscInt size = SolLayoutSize(&shape.component[c].layout) + 1;

    if (!marks->flags[c]) PetscCall(PetscMalloc1(size, &marks->flags[c]));
    PetscCall(PetscArrayzero(marks->flags[c], size));
  }
  PetscCall(MarkBodies(projector, &shape));
  if (projector->mask) PetscCall(MarkMask(projector, &shape));
  if (plan->settings.method == SOL_METHOD_EXACT) SolFacesMark(projector, &shape);
  marks->current = PETSC_TRUE;
  marks->version++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMarksDestroy(SolMarks *marks)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < 3; c++) {
    PetscCall(PetscFree(marks->flags[c]));
    PetscCall(PetscFree(marks->spans[c].span));
  }
  PetscCall(PetscFree(marks->ends));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u = velocity + spin x (x - center) */
static PetscErrorCode ImposeBody(SolProjector projector, PetscInt b, PetscInt c, SolComponent *u)
{
  const SolMarks *marks   = &projector->plan->marks;
  const PetscInt  lattice = c % Lattices(projector->plan), next = (c + 1) % 3, last = (c + 2) % 3;
  PetscReal       velocity[3], spin[3];

  PetscFunctionBegin;
  PetscCall(SolBodyGetMotion(projector->bodies[b], NULL, velocity, spin));
  if (projector->dim == 2) spin[0] = spin[1] = 0;
  for (PetscInt s = marks->ends[3 * b + lattice]; s < marks->ends[3 * (b + 1) + lattice]; s++) {
    const SolSpan *span = &marks->spans[lattice].span[s];
    PetscScalar   *row  = SolComponentRow(u, span->j, span->k);
    PetscReal      r[3] = {0, u->sites[1]->x[span->j] - span->center[1], u->sites[2]->x[span->k] - span->center[2]};

    for (PetscInt i = span->begin; i < span->end; i++) {
      r[0]   = u->sites[0]->x[i] - span->center[0];
      row[i] = velocity[c] + (spin[next] * r[last] - spin[last] * r[next]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMarksImpose(SolProjector projector, SolField *velocity)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < velocity->end; c++) {
    SolComponent  *u    = &velocity->component[c];
    const PetscInt size = projector->mask && projector->has_mask_velocity ? SolLayoutSize(&u->layout) : 0;

    for (PetscInt p = 0; p < size; p++)
      if (projector->plan->marks.flags[c][p] & SOL_IN_MASK) u->data[p] = projector->mask_velocity[c];
    for (PetscInt b = 0; b < projector->n_bodies; b++) PetscCall(ImposeBody(projector, b, c, u));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  SolProjector projector;
  PetscScalar *values;
} Painting;

/* Marks the bodies on the host's own block of points, so nothing has to move between ranks. */
static PetscErrorCode PaintBodies(void *context)
{
  const Painting *painting = context;
  const SolPlan  *plan     = painting->projector->plan;
  const SolBlock *block    = &plan->host.points;
  SolSpans        spans    = {0};
  SolField        shape;
  PetscErrorCode  status = PETSC_SUCCESS;

  PetscFunctionBegin;
  SolFieldDescribe(&plan->grid, SOL_SCALAR, &shape);
  SolLattice lattice = LatticeOf(plan, &shape.component[0]);
  for (PetscInt d = 0; d < 3; d++) {
    lattice.start[d] = block->start[d] + plan->grid.axis[d].margin[0];
    lattice.end[d]   = lattice.start[d] + block->count[d];
  }
  for (PetscInt b = 0; b < painting->projector->n_bodies && !status; b++)
    status = SolBodyMark(painting->projector->bodies[b], &lattice, &spans);
  for (PetscInt s = 0; s < spans.n; s++) {
    const SolSpan *span = &spans.span[s];
    const PetscInt row  = span->j - lattice.start[1] + block->count[1] * (span->k - lattice.start[2]);

    for (PetscInt i = span->begin; i < span->end; i++)
      painting->values[row * block->count[0] + i - lattice.start[0]] = 1;
  }
  PetscCall(PetscFree(spans.span));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetMask(SolProjector projector, Vec mask)
{
  Painting painting = {projector, NULL};

  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  PetscCall(SolMarksUpdate(projector));
  PetscCall(SolPlanCreatePointTransfer(projector->plan, SOL_SCALAR));
  PetscCall(SolHostCheckVec(&projector->plan->scalars.host, mask, "mask"));
  PetscCall(projector->mask ? VecCopy(projector->mask, mask) : VecZeroEntries(mask));
  PetscCall(VecGetArray(mask, &painting.values));
  for (PetscInt p = 0; p < projector->plan->scalars.host.size; p++) painting.values[p] = painting.values[p] != 0;
  const PetscErrorCode status = SolTogether(SolComm(projector), PaintBodies, &painting);
  PetscCall(VecRestoreArray(mask, &painting.values));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

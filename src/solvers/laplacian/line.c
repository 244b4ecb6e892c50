/* The one-dimensional factors of both methods' operators. */
#include "solvers/laplacian/line.h"

/* The links along a pole's row of nodes, over those along the row beside it: so strong that it has one potential. */
#define POLE_MASS 1e3

PetscErrorCode SolLineCreateLike(const SolLine *other, PetscInt n, SolLine *line)
{
  PetscFunctionBegin;
  *line   = *other;
  line->n = n;
  PetscCall(PetscCalloc6(n, &line->to[0], n, &line->to[1], n, &line->link[0], n, &line->link[1], n, &line->mass, n + 1,
                         &line->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLineCreate(PetscInt n, const PetscReal step[], const PetscReal mass[], const SolEnd end[2],
                             PetscBool uniform, SolLine *line)
{
  PetscFunctionBegin;
  PetscCall(SolLineCreateLike(&(SolLine){.reach = 1, .end = {end[0], end[1]}, .uniform = uniform, .conductance = 1}, n,
                              line));
  PetscCall(PetscArraycpy(line->mass, mass, n));
  PetscCall(PetscArraycpy(line->step, step, n + 1));
  for (int side = 0; side < 2; side++)
    for (PetscInt i = 0; i < n; i++) {
      const int at_end  = i == (side ? n - 1 : 0);
      const int missing = at_end && (end[side] == SOL_END_CLOSED || (end[side] == SOL_END_PERIODIC && n == 1));

      line->to[side][i]   = missing ? i : i + 2 * side - 1;
      line->link[side][i] = missing ? 0 : 1 / step[i + side];
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLineCreateFlat(SolLine *line)
{
  const PetscReal ones[2] = {1, 1};

  PetscFunctionBegin;
  PetscCall(SolLineCreate(1, ones, ones, (SolEnd[]){SOL_END_CLOSED, SOL_END_CLOSED}, PETSC_TRUE, line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLineCreatePoisson(const SolAxis *axis, int at, PetscInt *first, SolLine *line)
{
  const SolSites *sites = &axis->at[at];
  const SolEnd    end   = axis->periodic ? SOL_END_PERIODIC : SOL_END_GROUNDED;

  PetscFunctionBegin;
  *first = !axis->periodic && (!axis->staggered || at == SOL_FACES);
  PetscCall(SolLineCreate(sites->n - 2 * *first, sites->step + *first, sites->weight + *first, (SolEnd[]){end, end},
                          axis->uniform, line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The divergence at node i holds the velocities at i - 1 and i + 1, which link it to i - 2 and i + 2. The
   one-sided difference at an end folds that pattern back: the end's velocity links nodes 0 and 1. */
static void WidenToNodes(const SolSites *nodes, SolLine *line)
{
  const PetscInt n = line->n;

  line->reach = 2;
  for (int side = 0; side < 2; side++)
    for (PetscInt i = 0; i < n; i++) {
      PetscInt to = i + 4 * side - 2, through = SolWrap(i + 2 * side - 1, n);
      int      missing = 0;

      if (!SolLineIsPeriodic(line) && (to < 0 || to >= n)) {
        to      = side ? 2 * n - 1 - to : -1 - to;
        through = side ? n - 1 : 0;
        missing = line->end[side] == SOL_END_CLOSED;
      }
      line->to[side][i]   = to;
      line->link[side][i] = missing ? 0 : 0.25 * nodes->area[through] / nodes->length[through];
    }
}

/* A link crosses the area of a face. A mass is the volume, with the stretch of both derivatives along the other axis.
 */
static void ApplyMetric(const SolAxis *axis, SolLine *line)
{
  const SolSites *points = &axis->at[SOL_POINTS], *faces = &axis->at[SOL_FACES];

  if (axis->kind != SOL_AXIS_LONGITUDE) line->uniform = PETSC_FALSE;
  for (PetscInt i = 0; i <= line->n; i++) line->step[i] *= axis->unit;
  for (PetscInt i = 0; i < line->n; i++) {
    line->mass[i] = points->stretch[i] > 0 ? points->volume[i] * PetscSqr(points->stretch[i])
                                           : POLE_MASS * axis->unit * 180 / PETSC_PI;
    for (int side = 0; side < 2 && axis->staggered; side++)
      line->link[side][i] *= faces->area[SolWrap(i + side, faces->n)] / axis->unit;
  }
}

PetscErrorCode SolLineCreatePotential(const SolAxis *axis, const SolBoundary faces[2], PetscReal conductance,
                                      SolLine *line)
{
  const SolSites *points = &axis->at[SOL_POINTS];
  const SolEnd    open   = axis->staggered ? SOL_END_GROUNDED : SOL_END_JOINED;
  SolEnd          end[2];

  PetscFunctionBegin;
  for (int side = 0; side < 2; side++)
    end[side] = axis->periodic ? SOL_END_PERIODIC : faces[side] == SOL_BC_OPEN ? open : SOL_END_CLOSED;
  PetscCall(SolLineCreate(points->n, points->step, points->weight, end, axis->uniform, line));
  if (axis->kind != SOL_AXIS_STRAIGHT) ApplyMetric(axis, line);
  if (!axis->staggered) WidenToNodes(points, line);
  line->conductance = conductance;
  for (int side = 0; side < 2; side++) {
    for (PetscInt i = 0; i < line->n; i++) line->link[side][i] *= conductance;
    /* Where a face fixes the tangential velocity too, nothing links its nodes to each other. */
    if (!axis->staggered && (faces[side] == SOL_BC_DIRICHLET || faces[side] == SOL_BC_FIXED))
      line->mass[side ? line->n - 1 : 0] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLineDestroy(SolLine *line)
{
  PetscFunctionBegin;
  PetscCall(PetscFree6(line->to[0], line->to[1], line->link[0], line->link[1], line->mass, line->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

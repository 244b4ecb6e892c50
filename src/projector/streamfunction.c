/* The streamfunction of a 2D result: a u = d(psi)/dy and a v = -d(psi)/dx, where a is the geometry's area times the
   density. The flux between two corners of cells is the difference of psi, so sums of fluxes give it exactly, whatever
   bodies or islands they cross.

   On nodes the cells are those around the nodes, with the mean of two nodes' fluxes through each face. Those balance
   whenever the central differences do. Their corners' values are then interpolated to the nodes. */
#include "projector/projector.h"

typedef struct {
  const SolGrid *grid;
  SolArrays      flux;
  PetscReal     *west; /* psi at the first corner of each line of corners */
} Stream;

/* The two sites whose mean a line of corners has: on faces, the same one twice. */
static PetscInt SiteAt(const SolAxis *axis, PetscInt line, int side)
{
  const PetscInt i = line - (!axis->staggered && !side);

  return axis->periodic ? i : PetscClipInterval(i, 0, axis->at[SOL_FACES].n - 1);
}

static PetscErrorCode SumWest(Stream *stream)
{
  const SolComponent *u = &stream->flux.component[0];
  const SolSites     *x = u->place->sites[0], *y = u->place->sites[1];

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(y->n + 1, &stream->west));
  SolForRows (u->rows, j, k)
    for (int side = 0; side < 2; side++) {
      const PetscInt i = SolWrap(SiteAt(&stream->grid->axis[0], 0, side), x->n);

      stream->west[j + 1] += x->area[i] * SolComponentRow(u, j, k)[i] * y->volume[j] * y->stretch[j] / 2;
    }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, stream->west, (int)y->n + 1, MPIU_REAL, MPI_SUM, u->rows->comm));
  for (PetscInt j = 0; j < y->n; j++) stream->west[j + 1] += stream->west[j];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SumLine(const Stream *stream, PetscInt line, PetscScalar psi[])
{
  const SolComponent *v = &stream->flux.component[1];
  const SolSites     *x = v->place->sites[0], *y = v->place->sites[1];
  const PetscInt      low = SiteAt(&stream->grid->axis[1], line, 0), high = SiteAt(&stream->grid->axis[1], line, 1);
  const PetscScalar  *below = SolHaloRow(v->halo, low, 0), *above = SolHaloRow(v->halo, high, 0);

  psi[0] = stream->west[line];
  for (PetscInt i = 0; i < x->n; i++)
    psi[i + 1] =
        psi[i] - x->volume[i] * (y->area[SolWrap(low, y->n)] * below[i] + y->area[SolWrap(high, y->n)] * above[i]) / 2;
}

/* The coordinate of a line of corners. A row that stands for a pole counts as lying there. */
static PetscReal LinePosition(const SolAxis *axis, PetscInt line)
{
  const SolSites *nodes = &axis->at[SOL_POINTS];
  PetscReal       sum   = 0;

  for (int side = 0; side < 2; side++) {
    const PetscInt i = SiteAt(axis, line, side), last = nodes->n - 1;

    sum += i < 0                        ? nodes->x[0] - nodes->step[0]
           : i > last                   ? nodes->x[last] + nodes->step[i]
           : i == 0 && axis->pole[0]    ? -90
           : i == last && axis->pole[1] ? 90
                                        : nodes->x[i];
  }
  return sum / 2;
}

/* How far node i lies from its low line of corners towards its high one. */
static PetscReal Place(const SolAxis *axis, PetscInt i)
{
  const PetscReal low = LinePosition(axis, i);

  return (axis->at[SOL_POINTS].x[i] - low) / (LinePosition(axis, i + 1) - low);
}

/* A pole has one value: the mean of the corners around it. */
static void FillNodes(const Stream *stream, PetscInt j, PetscScalar *lines[2], PetscScalar psi[])
{
  const SolAxis  *axis = stream->grid->axis;
  const PetscInt  n    = stream->grid->points->n[0];
  const PetscReal up   = Place(&axis[1], j);

  for (int side = 0; side < 2; side++) SumLine(stream, j + side, lines[side]);
  for (int side = 0; side < 2; side++) {
    PetscReal mean = 0;

    if (!axis[1].pole[side] || j != (side ? stream->grid->points->n[1] - 1 : 0)) continue;
    for (PetscInt i = 0; i < n; i++) mean += (lines[!side][i] + lines[!side][i + 1]) / (PetscReal)(2 * n);
    for (PetscInt i = 0; i <= n; i++) lines[side][i] = mean;
  }
  for (PetscInt i = 0; i <= n; i++) lines[0][i] += up * (lines[1][i] - lines[0][i]);
  for (PetscInt i = 0; i < n; i++) psi[i] = lines[0][i] + Place(&axis[0], i) * (lines[0][i + 1] - lines[0][i]);
}

/* Each rank has the corners below its cells, and the last one those above too. */
static SolBlock Corners(const SolRows *points)
{
  const PetscInt rows = points->end[1] - points->start[1];

  return (SolBlock){.size   = {points->n[0] + 1, points->n[1] + 1, 1},
                    .start  = {0, points->start[1], 0},
                    .count  = {points->n[0] + 1, rows + (rows > 0 && points->end[1] == points->n[1]), 1},
                    .stride = 1};
}

/* Into the corners, or the grid's points. It is zero at the first of them, and that of r and z is per radian. */
static PetscErrorCode Integrate(const SolPlan *plan, Vec out)
{
  const SolRows *points  = plan->grid.points;
  const SolBlock corners = Corners(points);
  Stream         stream  = {.grid = &plan->grid};
  const Vec     *flux;
  PetscScalar   *psi, *lines[2], first;

  PetscFunctionBegin;
  PetscCall(SolDensityGetFlux(&plan->density, plan->result, &flux));
  PetscCall(SolArraysGetGhosted(&plan->grid, flux, &stream.flux));
  PetscCall(SumWest(&stream));
  PetscCall(PetscMalloc2(corners.size[0], &lines[0], corners.size[0], &lines[1]));
  PetscCall(VecGetArrayWrite(out, &psi));
  if (plan->grid.staggered)
    for (PetscInt j = 0; j < corners.count[1]; j++) SumLine(&stream, corners.start[1] + j, psi + j * corners.size[0]);
  else
    SolForRows (points, j, k) FillNodes(&stream, j, lines, psi + SolRowOffset(points, j, k));
  first = points->rank == 0 ? psi[0] : 0;
  PetscCall(VecRestoreArrayWrite(out, &psi));
  PetscCall(PetscFree2(lines[0], lines[1]));
  PetscCall(PetscFree(stream.west));
  PetscCall(SolArraysRestore(&stream.flux));
  PetscCallMPI(MPI_Bcast(&first, 1, MPIU_SCALAR, 0, points->comm));
  PetscCall(VecShift(out, -first));
  if (SolRadialAxis(&plan->settings) >= 0) PetscCall(VecScale(out, 1 / (2 * PETSC_PI)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckExists(SolProjector projector)
{
  const SolPlan *plan   = projector->plan;
  const char    *prefix = SolPrefix(projector);

  PetscFunctionBegin;
  PetscCheck(projector->dim == 2, SolComm(projector), PETSC_ERR_USER_INPUT,
             "A 3D field has no streamfunction: leave it out, or project one plane");
  PetscCheck(plan->ops == &SolExactOps, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The kinematic method gives no streamfunction: use -%smethod exact", prefix);
  PetscCheck(!SolPlanHasMargin(plan), SolComm(projector), PETSC_ERR_USER_INPUT,
             "The streamfunction needs a grid without a margin: leave out -%smargin and -%smargin_cells", prefix,
             prefix);
  PetscCheck(!projector->source.vec && !SolProjectorHasDeformingBody(projector), SolComm(projector),
             PETSC_ERR_USER_INPUT,
             "A field with a source or a deforming body is not solenoidal, and so has no streamfunction: leave out one "
             "of them");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorCreateCornerVec(SolProjector projector, Vec *vec, SolBlock *block)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  PetscCall(CheckExists(projector));
  if (!projector->plan->grid.staggered) PetscFunctionReturn(SolProjectorCreatePointVec(projector, 1, vec, block));
  const SolBlock corners = Corners(projector->plan->grid.points);

  if (block) *block = corners;
  if (vec) PetscCall(VecCreateMPI(SolComm(projector), SolVolume(corners.count), PETSC_DETERMINE, vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetStreamfunction(SolProjector projector, Vec streamfunction)
{
  SolBlock block = {0};

  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->applied, SolComm(projector), PETSC_ERR_ORDER,
             "There is no streamfunction yet: call SolProjectorApply() first");
  PetscCall(SolProjectorCreateCornerVec(projector, NULL, &block));
  PetscCall(SolHostCheckVec(&(SolHost){.comm = SolComm(projector), .size = SolVolume(block.count)}, streamfunction,
                            "streamfunction"));
  if (plan->grid.staggered) PetscFunctionReturn(Integrate(plan, streamfunction));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->scratch));
  PetscCall(Integrate(plan, plan->scratch));
  PetscCall(SolPlanCropScalar(plan, plan->scratch, streamfunction, "streamfunction"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

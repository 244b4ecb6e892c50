/* The terrain: as the host gives it, and its height in each column of the grid. */
#include "bodies/surfaces/files.h"
#include "projector/projector.h"

/* Takes the heights over. */
static PetscErrorCode Replace(SolProjector projector, SolHeights *heights)
{
  PetscFunctionBegin;
  PetscCall(SolHeightsDestroy(&projector->terrain));
  projector->terrain = *heights;
  *heights           = (SolHeights){0};
  if (!projector->plan) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree(projector->plan->marks.heights));
  projector->plan->marks.current = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyReals(PetscInt n, const PetscReal from[], PetscReal **to)
{
  PetscFunctionBegin;
  if (!from) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(n, to));
  PetscCall(PetscArraycpy(*to, from, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetTerrain(SolProjector projector, PetscInt nx, PetscInt ny, const PetscReal x[],
                                      const PetscReal y[], const PetscReal heights[])
{
  const PetscReal *axes[2] = {x, ny > 1 ? y : NULL};
  SolHeights       grid    = {.kind = heights ? SOL_HEIGHTS_GRID : SOL_HEIGHTS_NONE, .n = {nx, ny}};

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(!heights || (nx >= 2 && ny >= 1 && (double)nx * (double)ny <= SOL_MOST_HEIGHTS), SolComm(projector),
             PETSC_ERR_ARG_OUTOFRANGE,
             "The terrain has %" PetscInt_FMT " x %" PetscInt_FMT " heights: give from 2 x 1 to %d", nx, ny,
             SOL_MOST_HEIGHTS);
  PetscCheck(!heights || ny == 1 || !x == !y, SolComm(projector), PETSC_ERR_ARG_NULL,
             "Give the terrain both x and y, or neither");
  for (int a = 0; a < 2 && heights; a++)
    for (PetscInt i = 1; axes[a] && i < grid.n[a]; i++)
      PetscCheck(axes[a][i] > axes[a][i - 1] && isfinite(axes[a][i] - axes[a][i - 1]), SolComm(projector),
                 PETSC_ERR_ARG_OUTOFRANGE, "The terrain's %c goes from %.9g to %.9g: its coordinates must increase",
                 SolAxisName(a), axes[a][i - 1], axes[a][i]);
  for (int a = 0; a < 2 && heights; a++) PetscCall(CopyReals(grid.n[a], axes[a], &grid.x[a]));
  if (heights && x && ny == 1) PetscCall(CopyReals(1, (PetscReal[]){0}, &grid.x[1]));
  if (heights) PetscCall(CopyReals(nx * ny, heights, &grid.values));
  PetscCall(Replace(projector, &grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *path;
  PetscMPIInt rank;
  SolBytes    bytes;
  SolHeights  heights;
} Reading;

static PetscErrorCode Read(void *context)
{
  Reading *reading = context;

  PetscFunctionBegin;
  if (reading->rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolBytesRead(reading->path, SOL_MOST_SHAPE_BYTES, &reading->bytes));
  PetscCall(SolHeightsParse(reading->path, &reading->bytes, &reading->heights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorLoadTerrain(SolProjector projector, const char path[])
{
  Reading reading = {.path = path};

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(path && *path, SolComm(projector), PETSC_ERR_USER_INPUT, "-%sterrain needs the name of a file",
             SolPrefix(projector));
  PetscCallMPI(MPI_Comm_rank(SolComm(projector), &reading.rank));
  PetscErrorCode status = SolTogether(SolComm(projector), Read, &reading);

  if (!status) status = SolHeightsShare(SolComm(projector), &reading.heights);
  if (!status) status = Replace(projector, &reading.heights);
  PetscCall(SolBytesDestroy(&reading.bytes));
  PetscCall(SolHeightsDestroy(&reading.heights));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(void *context)
{
  SolProjector     projector = context;
  SolPlan         *plan      = projector->plan;
  const SolAxis   *axis      = plan->grid.axis;
  const PetscInt   up = plan->grid.dim - 1, across = 3 - up; /* in 2D that is the one plane */
  const PetscReal  bottom = plan->host.x[up][0], top = plan->host.x[up][SolHostVertices(&plan->host, up) - 1];
  const SolColumns columns = {
      plan->grid.dim,
      {plan->host.n[0], plan->host.n[across]},
      {axis[0].at[SOL_POINTS].x + axis[0].margin[0], axis[across].at[SOL_POINTS].x + axis[across].margin[0]}};
  PetscReal lowest = INFINITY, highest = -INFINITY;

  PetscFunctionBegin;
  PetscCheck(!axis[up].periodic, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "A terrain's heights lie along %c, which is periodic: give those faces another type", SolAxisName(up));
  PetscCall(PetscMalloc1(columns.n[0] * columns.n[1], &plan->marks.heights));
  PetscCall(SolHeightsSample(&projector->terrain, "The terrain", &columns, plan->marks.heights));
  for (PetscInt p = 0; p < columns.n[0] * columns.n[1]; p++)
    lowest = fmin(lowest, plan->marks.heights[p]), highest = fmax(highest, plan->marks.heights[p]);
  PetscCheck(lowest < top && highest >= bottom, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "The terrain's heights, from %.6g to %.6g, miss the box, whose %c runs from %.6g to %.6g: check their "
             "units and the box's place",
             lowest, highest, SolAxisName(up), bottom, top);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTerrainFindHeights(SolProjector projector)
{
  PetscFunctionBegin;
  const PetscErrorCode status = SolTogether(SolComm(projector), Sample, projector);
  if (status) PetscCall(PetscFree(projector->plan->marks.heights));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A margin's columns take the nearest height. A point that is level with the ground, to rounding, lies in it. */
PetscReal SolTerrainClearance(const SolPlan *plan, const PetscInt at[3])
{
  const SolAxis  *axis = plan->grid.axis;
  const PetscInt *n = plan->host.n, up = plan->grid.dim - 1;
  const PetscInt  i = PetscClipInterval(at[0] - axis[0].margin[0], 0, n[0] - 1);
  const PetscInt  j = up == 2 ? PetscClipInterval(at[1] - axis[1].margin[0], 0, n[1] - 1) : 0;
  const PetscReal z = axis[up].at[SOL_POINTS].x[at[up]], clearance = z - plan->marks.heights[i + n[0] * j];

  return fabs(clearance) > 1e-12 * fabs(z) ? clearance : 0;
}

/* The DMDAs of a field: how the ranks share its grid, and which rank owns an entry. */
#include <petscdmcomposite.h>

#include "io/field/data.h"

/* What a DMDA is made from. */
typedef struct {
  PetscInt       dim, size[3], ranks[3];
  DMBoundaryType boundary[3];
} Shape;

static Shape ShapeOf(DM da)
{
  Shape s = {0};

  (void)DMDAGetInfo(da, &s.dim, &s.size[0], &s.size[1], &s.size[2], &s.ranks[0], &s.ranks[1], &s.ranks[2], NULL, NULL,
                    &s.boundary[0], &s.boundary[1], &s.boundary[2], NULL);
  if (s.dim == 2) s.size[2] = s.ranks[2] = 1;
  return s;
}

PetscInt SolDataSize(const SolData *data, PetscInt axis)
{
  return ShapeOf(data->points).size[axis];
}

PetscInt SolDataRanks(const SolData *data, PetscInt axis)
{
  return ShapeOf(data->points).ranks[axis];
}

PetscBool SolDataWraps(const SolData *data, PetscInt axis)
{
  return (PetscBool)(ShapeOf(data->points).boundary[axis] == DM_BOUNDARY_PERIODIC);
}

/* The entries that a component has along its own axis, less the points. */
static PetscInt Surplus(SolLocation location, DMBoundaryType boundary)
{
  return location == SOL_LOCATION_FACES ? 1 : -(location == SOL_LOCATION_INNER_FACES && boundary == DM_BOUNDARY_NONE);
}

/* The process grid of so many ranks that has the most along z, then along y, with least <= ranks <= most. */
static int Factor(PetscInt total, const PetscInt least[3], const PetscInt most[3], PetscInt ranks[3])
{
  for (ranks[2] = PetscMin(total, most[2]); ranks[2] >= least[2]; ranks[2]--)
    for (ranks[1] = PetscMin(total / ranks[2], most[1]); total % ranks[2] == 0 && ranks[1] >= least[1]; ranks[1]--) {
      ranks[0] = total / ranks[2] / ranks[1];
      if (SolVolume(ranks) == total && ranks[0] >= least[0] && ranks[0] <= most[0]) return 1;
    }
  return 0;
}

/* A DMDA cannot have more ranks along an axis than entries. If no process grid fits, some ranks are spare. */
static PetscErrorCode ChooseRanks(const SolData *data, const SolPartition *partition, Shape *shape)
{
  const PetscInt *asked = partition->ranks;
  const int       free  = !asked[0] && !asked[1] && !asked[2];
  const Shape     like  = partition->like ? ShapeOf(partition->like->points) : (Shape){0};
  PetscInt        least[3], most[3];
  int             follows = free;
  PetscMPIInt     total;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(data->comm, &total));
  for (PetscInt axis = 0; axis < 3; axis++) {
    const PetscInt limit =
        axis < data->dim ? shape->size[axis] + PetscMin(Surplus(data->location, shape->boundary[axis]), 0) : 1;

    PetscCheck(asked[axis] <= limit, data->comm, PETSC_ERR_USER_INPUT,
               "The grid has room for %" PetscInt_FMT " along %c, not for %" PetscInt_FMT
               " ranks: lower -da_processors_%c",
               limit, SolAxisName(axis), asked[axis], SolAxisName(axis));
    least[axis] = asked[axis] ? asked[axis] : 1;
    most[axis]  = asked[axis] ? asked[axis] : limit;
    follows     = follows && like.size[axis] == shape->size[axis] && like.ranks[axis] <= limit;
  }
  if (follows) PetscCall(PetscArraycpy(shape->ranks, like.ranks, 3));
  for (PetscInt used = total; !follows && !Factor(used, least, most, shape->ranks); used--)
    PetscCheck(free, data->comm, PETSC_ERR_USER_INPUT,
               "No process grid of %d rank%s fits both the grid and -da_processors_x, _y and _z: make their product %d",
               total, total == 1 ? "" : "s", total);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The DMDA of one component, or of the points for -1. It is not set up, since that is slow and a spare rank never needs
   it. The points have PETSc's default ranges. Where a component has one entry more or less along its own axis, the last
   rank takes up the difference. */
static PetscErrorCode CreateDMDA(MPI_Comm comm, const Shape *shape, SolLocation location, PetscInt component, DM *da)
{
  const PetscInt *ranks = shape->ranks;
  PetscInt        size[3], *ranges[3];

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(ranks[0], &ranges[0], ranks[1], &ranges[1], ranks[2], &ranges[2]));
  for (PetscInt axis = 0; axis < 3; axis++) {
    const PetscInt n = shape->size[axis], surplus = axis == component ? Surplus(location, shape->boundary[axis]) : 0;

    size[axis] = n + surplus;
    for (PetscInt r = 0; r < ranks[axis]; r++)
      ranges[axis][r] =
          SolSplit(n, ranks[axis], r + 1) - SolSplit(n, ranks[axis], r) + (r + 1 == ranks[axis]) * surplus;
  }
  PetscCall(DMDACreate(comm, da));
  PetscCall(DMSetOptionsPrefix(*da, "field_")); /* or DMSetUp() would obey -dm_view for each of them */
  PetscCall(DMSetDimension(*da, shape->dim));
  PetscCall(DMDASetSizes(*da, size[0], size[1], size[2]));
  PetscCall(DMDASetNumProcs(*da, ranks[0], ranks[1], ranks[2]));
  PetscCall(DMDASetOwnershipRanges(*da, ranges[0], ranges[1], ranges[2]));
  PetscCall(DMDASetBoundaryType(*da, shape->boundary[0], shape->boundary[1], shape->boundary[2]));
  PetscCall(DMDASetDof(*da, location == SOL_LOCATION_NODES ? shape->dim : 1));
  PetscCall(DMDASetStencilWidth(*da, 0));
  PetscCall(PetscFree3(ranges[0], ranges[1], ranges[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adding a part leaves a global and a local Vec in its cache. */
static PetscErrorCode Compose(SolData *data)
{
  PetscFunctionBegin;
  PetscCall(DMCompositeCreate(data->comm, &data->dm));
  PetscCall(DMSetOptionsPrefix(data->dm, "field_"));
  for (PetscInt c = 0; c < data->dim; c++) {
    PetscCall(DMCompositeAddDM(data->dm, data->da[c]));
    PetscCall(DMClearGlobalVectors(data->da[c]));
    PetscCall(DMClearLocalVectors(data->da[c]));
  }
  PetscCall(DMSetUp(data->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Share(DM dm, DM *shared)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)dm));
  *shared = dm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateDMs(const Shape *shape, SolData *data)
{
  const int   nodes = data->location == SOL_LOCATION_NODES;
  MPI_Comm    comm  = data->comm;
  PetscMPIInt total;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(data->comm, &total));
  const int all = SolVolume(shape->ranks) == total;

  if (!all) PetscCallMPI(MPI_Comm_split(data->comm, data->spare, 0, &comm));
  PetscCall(CreateDMDA(comm, shape, data->location, -1, &data->points));
  for (PetscInt c = 0; c < data->dim; c++) {
    PetscCall(nodes ? Share(data->points, &data->da[c]) : CreateDMDA(comm, shape, data->location, c, &data->da[c]));
    if (!data->spare) PetscCall(DMSetUp(data->da[c]));
  }
  if (all) PetscCall(nodes ? Share(data->points, &data->dm) : Compose(data));
  else PetscCallMPI(MPI_Comm_free(&comm));
  SolReturnFreedMemory(); /* the work arrays of DMSetUp(), 8 bytes a point, would stay resident */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataDistribute(SolData *data, const PetscInt64 n[3], const PetscBool wraps[3],
                                 const SolPartition *partition)
{
  const SolData *like  = partition->like;
  Shape          shape = {.dim = data->dim, .size = {1, 1, 1}};
  PetscMPIInt    rank;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    shape.size[axis]     = (PetscInt)n[axis];
    shape.boundary[axis] = wraps && wraps[axis] ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;
  }
  PetscCall(ChooseRanks(data, partition, &shape));
  PetscCallMPI(MPI_Comm_rank(data->comm, &rank));
  data->spare = (PetscBool)(rank >= SolVolume(shape.ranks));

  int same = like && like->location == data->location;

  for (PetscInt axis = 0; axis < 3; axis++)
    same = same && SolDataSize(like, axis) == shape.size[axis] && SolDataRanks(like, axis) == shape.ranks[axis] &&
           ShapeOf(like->points).boundary[axis] == shape.boundary[axis];
  if (!same) {
    const double points = data->spare ? 0 : (double)SolVolume(shape.size) / (double)SolVolume(shape.ranks);

    PetscCall(SolCheckMemory(data->comm, points * (double)data->dim * sizeof(PetscScalar), "The field"));
    PetscCall(CreateDMs(&shape, data));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(Share(like->dm, &data->dm));
  PetscCall(Share(like->points, &data->points));
  for (PetscInt c = 0; c < data->dim; c++) PetscCall(Share(like->da[c], &data->da[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along each axis the points are those of a component that is not normal to it, whose DMDA is always set up. */
SolBlock SolDataBlock(const SolData *data, PetscInt component)
{
  SolBlock block = {.stride = 1};

  for (PetscInt axis = 0; axis < 3; axis++) {
    const DM da       = data->da[component < 0 ? axis == 0 : component];
    PetscInt start[3] = {0}, count[3] = {0};

    if (!data->spare) (void)DMDAGetCorners(da, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]);
    block.size[axis]  = ShapeOf(da).size[axis];
    block.start[axis] = start[axis];
    block.count[axis] = axis < data->dim ? count[axis] : 1;
  }
  if (component >= 0 && data->location == SOL_LOCATION_NODES) block.offset = component, block.stride = data->dim;
  else
    for (PetscInt c = 0; c < component && !data->spare; c++) {
      DMDALocalInfo info;

      (void)DMDAGetLocalInfo(data->da[c], &info);
      block.offset += info.xm * info.ym * info.zm;
    }
  return block;
}

/* An index along one axis: the coordinate of its rank, its place in that rank's range, and the range's width. */
typedef struct {
  PetscInt rank, place, width;
} Owner;

PetscErrorCode SolDataCreateFetch(const SolData *data, PetscInt component, PetscInt run, PetscInt n,
                                  const PetscInt natural[], PetscSF *sf)
{
  const DM        da    = component < 0 ? data->points : data->da[component];
  const Shape     shape = ShapeOf(da);
  const PetscInt *size  = shape.size, *ranges[3];
  Owner          *owners[3];
  PetscSFNode    *roots;

  PetscFunctionBegin;
  PetscCall(DMDAGetOwnershipRanges(da, &ranges[0], &ranges[1], &ranges[2]));
  PetscCall(PetscCalloc3(size[0], &owners[0], size[1], &owners[1], size[2], &owners[2]));
  for (PetscInt axis = 0; axis < data->dim; axis++)
    for (PetscInt r = 0, i = 0; r < shape.ranks[axis]; r++)
      for (PetscInt place = 0; place < ranges[axis][r]; place++) owners[axis][i++] = (Owner){r, place, ranges[axis][r]};
  PetscCall(PetscMalloc1(n, &roots));
  for (PetscInt leaf = 0; leaf < n; leaf++) {
    const PetscInt row = natural[leaf] / size[0];
    const Owner    x = owners[0][natural[leaf] % size[0]], y = owners[1][row % size[1]], z = owners[2][row / size[1]];

    roots[leaf].rank  = x.rank + shape.ranks[0] * (y.rank + shape.ranks[1] * z.rank);
    roots[leaf].index = (x.place + x.width * (y.place + y.width * z.place)) / run;
  }
  PetscCall(PetscFree3(owners[0], owners[1], owners[2]));
  PetscCall(PetscSFCreate(data->comm, sf));
  PetscCall(
      PetscSFSetGraph(*sf, SolDataOwned(data, component) / run, n, NULL, PETSC_OWN_POINTER, roots, PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

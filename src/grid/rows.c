/* Makes DMDAs of slabs or pencils, and finds who owns which row. */
#include "grid/rows.h"
#include "grid/vectors.h"

enum { THIN_SLAB = 8 };

PetscInt SolRowsCut(const SolRows *rows, PetscInt axis, PetscInt part)
{
  PetscInt cut = 0;

  if (part >= rows->parts[axis]) return rows->n[axis];
  for (PetscInt p = 0; p < part; p++) cut += rows->ranges[axis][p];
  return cut;
}

static PetscErrorCode ReadDMDA(MPI_Comm comm, DM dm, SolRows *rows)
{
  DMBoundaryType boundary[3];

  PetscFunctionBegin;
  *rows = (SolRows){.dm = dm, .comm = comm};
  PetscCallMPI(MPI_Comm_rank(comm, &rows->rank));
  PetscCall(DMDAGetInfo(dm, &rows->dim, &rows->n[0], &rows->n[1], &rows->n[2], &rows->parts[0], &rows->parts[1],
                        &rows->parts[2], NULL, NULL, &boundary[0], &boundary[1], &boundary[2], NULL));
  PetscCall(DMDAGetOwnershipRanges(dm, &rows->ranges[0], &rows->ranges[1], &rows->ranges[2]));
  const PetscInt part[3] = {0, rows->rank % rows->parts[1], rows->rank / rows->parts[1]};

  for (PetscInt d = 0; d < 3; d++) {
    rows->periodic[d] = boundary[d] == DM_BOUNDARY_PERIODIC ? PETSC_TRUE : PETSC_FALSE;
    rows->start[d]    = SolRowsCut(rows, d, part[d]);
    rows->end[d]      = SolRowsCut(rows, d, part[d] + 1);
  }
  if (part[2] >= rows->parts[2]) rows->start[1] = rows->end[1] = rows->n[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `shape` has the sizes, parts and ranges. Spare ranks describe the DMDA too, on a communicator of their own. */
static PetscErrorCode CreateDMDA(const SolRows *shape, SolRows *rows)
{
  const PetscInt active = shape->parts[1] * shape->parts[2];
  MPI_Comm       comm   = shape->comm;
  PetscMPIInt    rank, ranks;
  DMBoundaryType boundary[3];
  DM             dm;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (active < ranks) PetscCallMPI(MPI_Comm_split(shape->comm, rank >= active, rank, &comm));
  PetscCall(DMDACreate(comm, &dm));
  if (active < ranks) PetscCallMPI(MPI_Comm_free(&comm));
  for (PetscInt d = 0; d < 3; d++) boundary[d] = shape->periodic[d] ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;
  PetscCall(DMSetOptionsPrefix(dm, "sol_grid_"));
  PetscCall(DMSetDimension(dm, shape->dim));
  PetscCall(DMDASetSizes(dm, shape->n[0], shape->n[1], shape->n[2]));
  PetscCall(DMDASetNumProcs(dm, 1, shape->parts[1], shape->parts[2]));
  PetscCall(DMDASetOwnershipRanges(dm, &shape->n[0], shape->ranges[1], shape->ranges[2]));
  PetscCall(DMDASetBoundaryType(dm, boundary[0], boundary[1], boundary[2]));
  PetscCall(DMDASetDof(dm, 1));
  PetscCall(DMDASetStencilWidth(dm, 0));
  PetscCall(ReadDMDA(shape->comm, dm, rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows that the busiest rank holds along an axis, ghosts included. */
static PetscInt Load(PetscInt n, PetscInt parts)
{
  return (n + parts - 1) / parts + (parts > 1 ? 2 : 0);
}

static void ChoosePencils(const PetscInt n[3], PetscInt ranks, PetscInt parts[3])
{
  for (PetscInt pz = parts[2]; pz > 0; pz--) {
    const PetscInt py = PetscMin(ranks / pz, n[1]);

    if (py * pz < parts[1] * parts[2]) continue;
    if (Load(n[1], py) * Load(n[2], pz) >= Load(n[1], parts[1]) * Load(n[2], parts[2])) continue;
    parts[1] = py;
    parts[2] = pz;
  }
}

PetscErrorCode SolRowsCreate(MPI_Comm comm, PetscInt dim, const PetscInt n[3], const PetscBool periodic[3],
                             SolCutting cutting, PetscInt ranks, SolRows *rows)
{
  SolRows   shape = {.comm = comm, .dim = dim, .parts = {1, 1, 1}};
  PetscInt *ranges[3];

  PetscFunctionBegin;
  shape.parts[dim - 1] = PetscMin(ranks, n[dim - 1]);
  if (cutting == SOL_PENCILS && dim == 3 && n[2] / ranks < THIN_SLAB) ChoosePencils(n, ranks, shape.parts);
  PetscCall(PetscMalloc3(1, &ranges[0], shape.parts[1], &ranges[1], shape.parts[2], &ranges[2]));
  for (PetscInt d = 0; d < 3; d++) {
    shape.n[d]        = n[d];
    shape.periodic[d] = periodic[d];
    shape.ranges[d]   = ranges[d];
    for (PetscInt p = 0; p < shape.parts[d]; p++)
      ranges[d][p] = SolSplit(n[d], shape.parts[d], p + 1) - SolSplit(n[d], shape.parts[d], p);
  }
  PetscCall(CreateDMDA(&shape, rows));
  PetscCall(PetscFree3(ranges[0], ranges[1], ranges[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRowsCreateAligned(const SolRows *other, const PetscInt n[3], const PetscInt shift[3], SolRows *rows)
{
  SolRows   shape = *other;
  PetscInt *ranges[3];

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(1, &ranges[0], shape.parts[1], &ranges[1], shape.parts[2], &ranges[2]));
  for (PetscInt d = 0; d < 3; d++) {
    shape.n[d]      = n[d];
    shape.ranges[d] = ranges[d];
    for (PetscInt p = 0, low = 0, cut = shift ? -shift[d] : 0; p < shape.parts[d]; low += ranges[d][p++]) {
      cut += other->ranges[d][p];
      ranges[d][p] = (p + 1 < shape.parts[d] ? PetscClipInterval(cut, 0, n[d]) : n[d]) - low;
    }
  }
  PetscCall(CreateDMDA(&shape, rows));
  PetscCall(PetscFree3(ranges[0], ranges[1], ranges[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SolRowsServeAllRanks(const SolRows *rows)
{
  PetscMPIInt ranks = 0;

  (void)MPI_Comm_size(rows->comm, &ranks);
  return (PetscBool)(rows->parts[1] <= rows->n[1] && rows->parts[2] <= rows->n[2] &&
                     rows->parts[1] * rows->parts[2] == ranks);
}

PetscErrorCode SolRowsDestroy(SolRows *rows)
{
  PetscFunctionBegin;
  PetscCall(DMDestroy(&rows->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRowsCreateVec(const SolRows *rows, Vec *vec)
{
  PetscFunctionBegin;
  PetscCall(SolVecCreateSized(rows->comm, 1, SolRowsSize(rows), vec));
  PetscCall(VecSetDM(*vec, rows->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The part of an axis that holds index i, and the part's first index. */
static PetscInt PartOf(const SolRows *rows, PetscInt axis, PetscInt i, PetscInt *first)
{
  PetscInt part = 0;

  for (*first = 0; *first + rows->ranges[axis][part] <= i; part++) *first += rows->ranges[axis][part];
  return part;
}

PetscSFNode SolRowOwner(const SolRows *rows, PetscInt j, PetscInt k)
{
  PetscInt       y, z;
  const PetscInt py = PartOf(rows, 1, j, &y), pz = PartOf(rows, 2, k, &z);

  return (PetscSFNode){.rank = py + rows->parts[1] * pz, .index = (k - z) * rows->ranges[1][py] + j - y};
}

PetscInt SolRowGlobalOffset(const SolRows *rows, PetscInt j, PetscInt k)
{
  PetscInt       y, z;
  const PetscInt height = rows->ranges[1][PartOf(rows, 1, j, &y)], depth = rows->ranges[2][PartOf(rows, 2, k, &z)];

  return rows->n[0] * (z * rows->n[1] + y * depth + (k - z) * height + j - y);
}

SOL_KERNEL void SolScaleRow(PetscInt n, PetscReal scale, const PetscReal factors[], const PetscScalar in[],
                            PetscScalar out[])
{
#pragma omp simd
  for (PetscInt i = 0; i < n; i++) out[i] = scale * factors[i] * in[i];
}

/* A constant stride lets the compiler load whole vectors and shuffle them. */
SOL_KERNEL void SolGather(PetscInt n, const PetscScalar host[restrict], PetscInt stride, PetscScalar values[restrict])
{
  if (stride == 1) memcpy(values, host, n * sizeof(*values));
  else if (stride == 3)
    for (PetscInt i = 0; i < n; i++) values[i] = host[3 * i];
  else
    for (PetscInt i = 0; i < n; i++) values[i] = host[i * stride];
}

void SolScatter(PetscInt n, const PetscScalar values[restrict], PetscScalar host[restrict], PetscInt stride)
{
  if (stride == 1) memcpy(host, values, n * sizeof(*values));
  else {
#pragma GCC unroll 8
    for (PetscInt i = 0; i < n; i++) host[i * stride] = values[i];
  }
}

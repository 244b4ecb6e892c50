/* A field with its grid, in slabs of the slowest axis. */
#include "io/data.h"

PetscErrorCode SolCheckExtent(MPI_Comm comm, const char what[], PetscInt dim, const PetscInt64 n[3])
{
  double values = 3; /* the most that any vector on this grid holds */

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < dim; axis++) {
    PetscCheck(n[axis] >= SOL_MIN_POINTS, comm, PETSC_ERR_ARG_SIZ,
               "%s has %lld points along %c, and every axis needs at least %d", what, (long long)n[axis],
               SolAxisName(axis), SOL_MIN_POINTS);
    values *= (double)n[axis] + 1;
  }
  PetscCheck(values < (double)PETSC_MAX_INT, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s is too large: %.3g values do not fit a %d-bit PetscInt; use a smaller grid%s", what, values,
             8 * (int)sizeof(PetscInt), sizeof(PetscInt) == 4 ? " or a PETSc with 64-bit indices" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt SolDataAxisLength(const SolData *data, PetscInt axis)
{
  return data->n[axis] + (axis < data->dim && data->location != SOL_LOCATION_NODES);
}

/* This rank's slab of a component, or of the points if the component is -1. */
static SolBlock Slab(const SolData *data, PetscInt component, PetscInt ranks, PetscInt rank)
{
  const PetscInt slow  = data->dim - 1;
  SolBlock       block = {.stride = 1};

  for (PetscInt axis = 0; axis < 3; axis++) {
    block.size[axis] = data->n[axis];
    if (axis == component && data->location == SOL_LOCATION_FACES) block.size[axis]++;
    if (axis == component && data->location == SOL_LOCATION_INNER_FACES && !data->wraps[axis]) block.size[axis]--;
    block.count[axis] = block.size[axis];
  }
  const PetscInt end = rank == ranks - 1 ? block.size[slow] : SolSplit(data->n[slow], ranks, rank + 1);

  block.start[slow] = PetscMin(SolSplit(data->n[slow], ranks, rank), block.size[slow]);
  block.count[slow] = PetscMin(end, block.size[slow]) - block.start[slow];
  return block;
}

/* Sets the blocks, and gives the length of this rank's part of the velocity. */
static PetscErrorCode Distribute(SolData *data, PetscInt *length)
{
  PetscMPIInt ranks, rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(data->comm, &ranks));
  PetscCallMPI(MPI_Comm_rank(data->comm, &rank));
  data->points = Slab(data, -1, ranks, rank);
  *length      = 0;
  for (PetscInt c = 0; c < data->dim; c++) {
    SolBlock *block = &data->block[c];

    *block        = Slab(data, c, ranks, rank);
    block->offset = data->location == SOL_LOCATION_NODES ? c : *length;
    block->stride = data->location == SOL_LOCATION_NODES ? data->dim : 1;
    *length += SolVolume(block->count);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would clear an array of its own, and so touch it before huge pages can be asked for. */
static PetscErrorCode CreateUnsetVec(MPI_Comm comm, PetscInt block_size, PetscInt length, Vec *vec)
{
  PetscScalar *array;

  PetscFunctionBegin;
  PetscCall(VecCreateMPIWithArray(comm, block_size, length, PETSC_DETERMINE, NULL, vec));
  PetscCall(PetscMalloc1(length + 1, &array));
  SolAdviseLarge(array, (size_t)length * sizeof(*array));
  PetscCall(VecReplaceArray(*vec, array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCreateUnset(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                                  const PetscBool wraps[3], SolData **created)
{
  SolData  data   = {.comm = comm, .dim = dim, .location = location, .provenance = {.frames = 1, .time = NAN}};
  PetscInt length = 0;

  PetscFunctionBegin;
  *created = NULL;
  PetscCheck(dim == 2 || dim == 3, comm, PETSC_ERR_ARG_OUTOFRANGE, "A grid has 2 or 3 axes, not %" PetscInt_FMT, dim);
  PetscCall(SolCheckExtent(comm, "The grid", dim, n));
  for (PetscInt axis = 0; axis < 3; axis++) {
    data.n[axis]     = axis < dim ? (PetscInt)n[axis] : 1;
    data.wraps[axis] = axis < dim && wraps && wraps[axis] ? PETSC_TRUE : PETSC_FALSE;
  }
  PetscCall(Distribute(&data, &length));
  PetscCall(SolCheckMemory(comm, (double)length * sizeof(PetscScalar), "The field"));

  for (PetscInt axis = 0; axis < 3; axis++) {
    PetscCall(PetscMalloc1(SolDataAxisLength(&data, axis), &data.x[axis]));
    for (PetscInt i = 0; i < SolDataAxisLength(&data, axis); i++) data.x[axis][i] = (PetscReal)i;
  }
  PetscCall(CreateUnsetVec(comm, location == SOL_LOCATION_NODES ? dim : 1, length, &data.velocity));
  PetscCall(PetscNew(created));
  **created = data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCreate(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                             const PetscBool wraps[3], SolData **data)
{
  PetscFunctionBegin;
  PetscCall(SolDataCreateUnset(comm, dim, location, n, wraps, data));
  PetscCall(VecZeroEntries((*data)->velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataDestroy(SolData **data)
{
  PetscFunctionBegin;
  if (!*data) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt axis = 0; axis < 3; axis++) PetscCall(PetscFree((*data)->x[axis]));
  PetscCall(VecDestroy(&(*data)->velocity));
  PetscCall(VecDestroy(&(*data)->mask));
  PetscCall(VecDestroy(&(*data)->gaps));
  PetscCall(VecDestroy(&(*data)->carried));
  PetscCall(PetscFree(*data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCreatePointVec(const SolData *data, PetscInt dof, Vec *vec)
{
  PetscFunctionBegin;
  PetscCall(CreateUnsetVec(data->comm, dof, dof * SolVolume(data->points.count), vec));
  PetscCall(VecZeroEntries(*vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal SolDataPosition(const SolData *data, PetscInt component, PetscInt axis, PetscInt i)
{
  const PetscReal *x = data->x[axis];

  if (data->location == SOL_LOCATION_NODES || axis >= data->dim) return x[i];
  if (axis != component) return (x[i] + x[i + 1]) / 2;
  return x[data->location == SOL_LOCATION_FACES ? i : i + 1];
}

static void AddLine(PetscInt *n, char lines[][SOL_NOTE_LENGTH], const char format[], va_list arguments)
{
  char line[SOL_NOTE_LENGTH] = "";

  (void)vsnprintf(line, sizeof(line), format, arguments);
  for (PetscInt i = 0; i < *n; i++)
    if (strcmp(lines[i], line) == 0) return;
  if (*n < SOL_MAX_NOTES) memcpy(lines[(*n)++], line, sizeof(line));
}

void SolProvenanceNote(SolProvenance *provenance, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  AddLine(&provenance->n_notes, provenance->notes, format, arguments);
  va_end(arguments);
}

void SolProvenanceWarn(SolProvenance *provenance, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  AddLine(&provenance->n_warnings, provenance->warnings, format, arguments);
  va_end(arguments);
}

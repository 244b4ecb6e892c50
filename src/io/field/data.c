/* A field with its grid: its Vecs, its axes and its provenance. */
#include "io/field/data.h"
#include "grid/axis.h"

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
  return SolDataSize(data, axis) + (axis < data->dim && data->location != SOL_LOCATION_NODES);
}

PetscReal SolDataEnd(const SolData *data, PetscInt axis, PetscBool periodic)
{
  const PetscInt   n = SolDataAxisLength(data, axis);
  const PetscReal *x = data->x[axis];

  return periodic && data->location == SOL_LOCATION_NODES ? x[0] + SolAxisPeriod(n, x, PETSC_FALSE) : x[n - 1];
}

PetscInt SolDataOwned(const SolData *data, PetscInt component)
{
  const SolBlock block = SolDataBlock(data, component);

  return SolVolume(block.count);
}

PetscInt SolDataTotal(const SolData *data, PetscInt component)
{
  const SolBlock block = SolDataBlock(data, component);

  return SolVolume(block.size);
}

PetscErrorCode SolDataFirst(const SolData *data, PetscInt component, PetscInt entry, PetscInt index[3])
{
  const SolBlock block = SolDataBlock(data, component),
                 whole = {.count = {block.size[0], block.size[1], block.size[2]}};
  PetscInt first       = entry < SolVolume(block.count) ? SolBlockLocate(&block, entry, index) : PETSC_MAX_INT;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPIU_INT, MPI_MIN, data->comm));
  (void)SolBlockLocate(&whole, first, index);
  if (first == PETSC_MAX_INT) index[0] = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(SolData *data)
{
  PetscInt length = 0;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) {
    const PetscInt n = SolDataAxisLength(data, axis);

    PetscCall(PetscMalloc1(n, &data->x[axis]));
    for (PetscInt i = 0; i < n; i++) data->x[axis][i] = (PetscReal)i;
  }
  for (PetscInt c = 0; c < data->dim; c++) length += SolDataOwned(data, c);
  if (data->dm) PetscCall(SolVecCreateUnset(data->dm, &data->velocity));
  else PetscCall(VecCreateMPI(data->comm, length, PETSC_DETERMINE, &data->velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCreateUnset(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                                  const PetscBool wraps[3], const SolPartition *partition, SolData **created)
{
  SolData data = {
      .comm = comm, .dim = dim, .location = location, .provenance = {.frames = 1, .levels = 1, .time = NAN}};

  PetscFunctionBegin;
  *created = NULL;
  PetscCheck(dim == 2 || dim == 3, comm, PETSC_ERR_ARG_OUTOFRANGE, "A grid has 2 or 3 axes, not %" PetscInt_FMT, dim);
  PetscCall(SolCheckExtent(comm, "The grid", dim, n));
  PetscCall(SolDataDistribute(&data, n, wraps, partition ? partition : &(SolPartition){0}));
  PetscCall(Allocate(&data));
  PetscCall(PetscNew(created));
  **created = data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCreate(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                             const PetscBool wraps[3], const SolPartition *partition, SolData **data)
{
  PetscFunctionBegin;
  PetscCall(SolDataCreateUnset(comm, dim, location, n, wraps, partition, data));
  PetscCall(VecZeroEntries((*data)->velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataDropValues(SolData *data)
{
  Vec *const vecs[] = {&data->velocity,  &data->mask,   &data->gaps,     &data->carried,  &data->weight,
                       &data->anelastic, &data->source, &data->pressure, &data->level_set};

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vecs); i++) PetscCall(VecDestroy(vecs[i]));
  PetscCall(SolHeightsDestroy(&data->terrain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataDestroy(SolData **data)
{
  PetscFunctionBegin;
  if (!*data) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt axis = 0; axis < 3; axis++) PetscCall(PetscFree((*data)->x[axis]));
  PetscCall(SolDataDropValues(*data));
  for (PetscInt c = 0; c < 3; c++) PetscCall(DMDestroy(&(*data)->da[c]));
  PetscCall(DMDestroy(&(*data)->dm));
  PetscCall(DMDestroy(&(*data)->points));
  PetscCall(PetscFree(*data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCreatePointVec(const SolData *data, PetscInt dof, Vec *vec)
{
  DM da;

  PetscFunctionBegin;
  if (data->dm) {
    PetscCall(DMSetUp(data->points));
    PetscCall(SolDMDAWithDof(data->points, dof, &da));
    PetscCall(SolVecCreateUnset(da, vec));
  } else PetscCall(VecCreateMPI(data->comm, dof * SolDataOwned(data, -1), PETSC_DETERMINE, vec));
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

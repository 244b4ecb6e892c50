/* The same treatment of coordinates, masks and invalid vectors for every format. */
#include "io/settle.h"
#include "io/coordinates.h"
#include "io/field/data.h"
#include "io/validity.h"

static const PetscReal UNREMARKABLE = 1e-9; /* a move, in steps, that is not worth a note */

/* Three values for a plane are those of the file's x, y and z. */
static PetscReal ValueFor(const SolData *data, PetscInt n, const PetscReal values[], PetscInt axis)
{
  const char letter = data->provenance.plane[axis];

  return values[n == 1 ? 0 : n == 3 && letter ? letter - 'x' : axis];
}

static PetscErrorCode SettleAxis(SolData *data, const SolReadOptions *options, PetscInt axis)
{
  SolProvenance  *provenance = &data->provenance;
  PetscReal      *x          = data->x[axis];
  const PetscInt  n          = SolDataAxisLength(data, axis);
  const PetscReal first      = x[0],
                  origin     = options->n_origin ? ValueFor(data, options->n_origin, options->origin, axis) : first;
  const PetscReal step       = options->n_spacing ? ValueFor(data, options->n_spacing, options->spacing, axis) : 0;
  const int       globe      = provenance->geometry == SOL_GEOMETRY_LONLAT;
  const PetscReal moved = options->n_spacing ? 0 : globe && axis == 1 ? SolAxisSnapRounding(n, x) : SolAxisSnap(n, x);

  PetscFunctionBegin;
  if (globe && axis == 0) SolLongitudesClose(n, x);
  if (moved > UNREMARKABLE)
    SolProvenanceNote(provenance, "%c is uniform but for rounding (%.1e of a step), and is made exactly so",
                      SolAxisName(axis), moved);
  if (options->n_spacing && provenance->placed[axis])
    SolProvenanceNote(provenance, "-spacing replaces the file's coordinates");
  if (!options->n_spacing && !provenance->placed[axis])
    SolProvenanceNote(provenance, "assumed unit spacing, since the file gives no coordinates%s; -spacing sets it",
                      provenance->placed[0] || provenance->placed[1] || provenance->placed[2] ? " for some axes" : "");
  for (PetscInt i = 0; i < n && (options->n_spacing || origin != first); i++) {
    x[i] = origin + (options->n_spacing ? step * (PetscReal)i : x[i] - first);
    PetscCheck(isfinite(x[i]) && (i == 0 || x[i] > x[i - 1]), data->comm, PETSC_ERR_USER_INPUT,
               "The %c coordinates do not increase: -spacing must be positive, and not lost in the rounding of -origin",
               SolAxisName(axis));
  }
  if (origin != first) (void)SolAxisSnap(n, x); /* a move towards zero lays bare the old rounding */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataSettleAxes(SolData *data, const char path[], const SolReadOptions *options)
{
  SolProvenance *provenance = &data->provenance;

  PetscFunctionBegin;
  PetscCheck(!options->has_level || provenance->levels > 1 || (options->level == 0 && data->dim == 2), data->comm,
             PETSC_ERR_USER_INPUT, "%s has no 2D fields on levels: leave out -level%s", path,
             data->dim == 3 && !provenance->table ? ", or name the two horizontal components alone with -input_fields"
                                                  : "");
  if (options->geometry) provenance->geometry = options->geometry;
  PetscCheck(data->dim == 2 || (options->n_spacing != 2 && options->n_origin != 2), data->comm, PETSC_ERR_USER_INPUT,
             "%s is 3D, so -spacing and -origin take one number or three", path);
  if (provenance->geometry == SOL_GEOMETRY_LONLAT) {
    PetscCheck(options->n_spacing || (provenance->placed[0] && provenance->placed[1]), data->comm, PETSC_ERR_USER_INPUT,
               "%s lacks the values of its longitudes or latitudes: give -spacing and -origin, in degrees", path);
    PetscCall(PetscStrncpy(provenance->length_unit, "degrees", sizeof(provenance->length_unit)));
  }
  for (PetscInt axis = 0; axis < data->dim; axis++) PetscCall(SettleAxis(data, options, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A value at the threshold is marked, so under -mask_invert it is just outside. */
static PetscErrorCode MakeLevelSet(SolData *data, const SolReadOptions *options)
{
  PetscScalar *phi;

  PetscFunctionBegin;
  PetscCall(SolDataCreatePointVec(data, 1, &data->level_set));
  PetscCall(VecCopy(data->mask, data->level_set));
  PetscCall(VecGetArray(data->level_set, &phi));
  for (PetscInt i = 0, n = SolDataOwned(data, -1); i < n; i++) {
    const PetscReal excess = phi[i] - options->mask_threshold;

    phi[i] = !options->mask_invert ? -excess : excess == 0 ? 1e-100 : excess;
  }
  PetscCall(VecRestoreArray(data->level_set, &phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataSettleMask(SolData *data, const char path[], const SolReadOptions *options)
{
  const PetscInt n = SolDataOwned(data, -1);
  PetscScalar   *mask;

  PetscFunctionBegin;
  PetscCheck(data->mask || !(options->has_threshold || options->mask_invert), data->comm, PETSC_ERR_USER_INPUT,
             "-mask_threshold and -mask_invert need a mask: name one in %s with -mask", path);
  if (!data->mask) PetscFunctionReturn(PETSC_SUCCESS);
  if (options->has_threshold && options->has_surface) PetscCall(MakeLevelSet(data, options));
  PetscCall(VecGetArray(data->mask, &mask));
  for (PetscInt i = 0; i < n; i++) {
    const int marked = options->has_threshold ? mask[i] >= options->mask_threshold : fabs(mask[i]) > 0;

    mask[i] = marked != (options->mask_invert != PETSC_FALSE);
  }
  PetscCall(VecRestoreArray(data->mask, &mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* NaN is not smaller than any limit. */
SOL_KERNEL static int AreSmaller(PetscInt n, const PetscScalar values[], PetscReal limit)
{
  PetscInt smaller = 0;

#pragma omp simd reduction(+ : smaller)
  for (PetscInt i = 0; i < n; i++) smaller += fabs(values[i]) < limit;
  return smaller == n;
}

/* Whether every component on every rank is smaller than `limit`. */
static PetscErrorCode StaysBelow(const SolData *data, PetscReal limit, int *below)
{
  const Vec vecs[] = {data->velocity, data->carried};

  PetscFunctionBegin;
  *below = 1;
  for (int i = 0; i < 2 && vecs[i]; i++) {
    const PetscScalar *values;
    PetscInt           n;

    PetscCall(VecGetLocalSize(vecs[i], &n));
    PetscCall(VecGetArrayRead(vecs[i], &values));
    *below = *below && AreSmaller(n, values, limit);
    PetscCall(VecRestoreArrayRead(vecs[i], &values));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, below, 1, MPI_INT, MPI_MIN, data->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On nodes the components in the plane or the box are one set of vectors; any other is a set of its own. */
static PetscErrorCode RejectSentinels(SolData *data)
{
  const int    nodes     = data->location == SOL_LOCATION_NODES;
  SolSentinels sentinels = {0};
  SolVectors   sets[3];
  PetscInt     n = 0;
  PetscScalar *u, *w = NULL;

  PetscFunctionBegin;
  PetscCall(VecGetArray(data->velocity, &u));
  if (data->carried) PetscCall(VecGetArray(data->carried, &w));
  for (PetscInt c = 0; c < data->dim; c++) {
    const SolBlock block = SolDataBlock(data, c);

    if (c == 0 || !nodes) sets[n++] = (SolVectors){.n = SolVolume(block.count), .stride = block.stride};
    sets[n - 1].component[sets[n - 1].components++] = u ? u + block.offset : NULL;
  }
  if (data->carried) sets[n++] = (SolVectors){SolDataOwned(data, -1), 1, 1, {w}};
  for (PetscInt i = 0; i < n; i++) SolSentinelsScan(&sets[i], &sentinels);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sentinels, SOL_SENTINEL_REALS, MPIU_REAL, MPI_MAX, data->comm));
  for (PetscInt i = 0; i < n; i++) SolSentinelsReject(&sentinels, &sets[i], &data->provenance);
  if (data->carried) PetscCall(VecRestoreArray(data->carried, &w));
  PetscCall(VecRestoreArray(data->velocity, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An axis with as many faces as cells is periodic, unless the end face that the file has is a wall at rest. */
static PetscErrorCode SettlePeriod(SolData *data, PetscInt axis)
{
  const SolBlock     block     = SolDataBlock(data, axis);
  int                moving[2] = {0, 0}; /* on the end face, and elsewhere */
  const PetscScalar *u;
  PetscInt           index[3];

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(data->velocity, &u));
  for (PetscInt i = 0; i < SolVolume(block.count) && !moving[0]; i++) {
    if (!(fabs(u[block.offset + i]) > 0)) continue;
    (void)SolBlockLocate(&block, i, index);
    moving[index[axis] > 0] = 1;
  }
  PetscCall(VecRestoreArrayRead(data->velocity, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, moving, 2, MPI_INT, MPI_MAX, data->comm));
  data->provenance.periodic[axis] = (PetscBool)(moving[0] || !moving[1]);
  SolProvenanceNote(&data->provenance, "%c has as many faces as cells: the missing end face is taken as %s",
                    SolAxisName(axis),
                    data->provenance.periodic[axis] ? "the other, as in a periodic box" : "at rest, as the other is");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkGaps(SolData *data)
{
  const PetscInt n = SolDataOwned(data, -1);
  PetscScalar   *velocity, *gaps, *carried = NULL;
  PetscInt       count = 0;

  PetscFunctionBegin;
  PetscCall(SolDataCreatePointVec(data, 1, &data->gaps));
  PetscCall(VecGetArray(data->velocity, &velocity));
  PetscCall(VecGetArray(data->gaps, &gaps));
  if (data->carried) PetscCall(VecGetArray(data->carried, &carried));
  for (PetscInt i = 0; i < n; i++) {
    PetscScalar *u = velocity + i * data->dim;

    if (isfinite(u[0]) && isfinite(u[1]) && isfinite(u[data->dim - 1]) && (!carried || isfinite(carried[i]))) continue;
    for (PetscInt c = 0; c < data->dim; c++) u[c] = NAN;
    if (carried) carried[i] = NAN;
    gaps[i] = 1;
    count++;
  }
  if (data->carried) PetscCall(VecRestoreArray(data->carried, &carried));
  PetscCall(VecRestoreArray(data->gaps, &gaps));
  PetscCall(VecRestoreArray(data->velocity, &velocity));
  PetscCallMPI(MPI_Allreduce(&count, &data->provenance.gaps, 1, MPIU_INT, MPI_SUM, data->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { PLACE_LENGTH = 160 };

/* Describes the first place where a component, or on nodes the vector, is not finite; leaves "" if there is none. */
static PetscErrorCode FindInvalid(const SolData *data, PetscInt component, char place[PLACE_LENGTH])
{
  const SolBlock     block = SolDataBlock(data, component);
  const PetscInt     n     = SolVolume(block.count);
  const PetscScalar *values;
  PetscInt           i = 0, index[3];
  PetscReal          x[3];

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(data->velocity, &values));
  while (i < n && isfinite(values[block.offset + i * block.stride])) i++;
  PetscCall(VecRestoreArrayRead(data->velocity, &values));
  PetscCall(SolDataFirst(data, component, i, index));
  place[0] = '\0';
  if (index[0] < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const long long at[3] = {index[0], index[1], index[2]};

  for (PetscInt axis = 0; axis < 3; axis++) x[axis] = SolDataPosition(data, component, axis, index[axis]);
  if (data->dim == 2)
    (void)snprintf(place, PLACE_LENGTH, "(i, j) = (%lld, %lld), x = %g, y = %g", at[0], at[1], x[0], x[1]);
  else
    (void)snprintf(place, PLACE_LENGTH, "(i, j, k) = (%lld, %lld, %lld), x = %g, y = %g, z = %g", at[0], at[1], at[2],
                   x[0], x[1], x[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseFaces(const SolData *data, const char path[], const char remedy[])
{
  char place[PLACE_LENGTH];

  PetscFunctionBegin;
  for (PetscInt c = 0; c < data->dim; c++) {
    PetscCall(FindInvalid(data, c, place));
    PetscCheck(!place[0], data->comm, PETSC_ERR_FILE_UNEXPECTED, "%s: %c is NaN or Inf at %s%s", path, (char)('u' + c),
               place, remedy);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataRefuseGaps(const SolData *data, const char path[])
{
  const PetscInt gaps = data->provenance.gaps;
  char           place[PLACE_LENGTH];

  PetscFunctionBegin;
  if (!gaps) PetscFunctionReturn(PETSC_SUCCESS);
  if (data->location != SOL_LOCATION_NODES)
    PetscCall(RefuseFaces(data, path, ", or is rejected or missing there: use -gaps fill or -gaps solid"));
  PetscCall(FindInvalid(data, 0, place));
  SETERRQ(data->comm, PETSC_ERR_FILE_UNEXPECTED,
          "%s has %" PetscInt_FMT
          " invalid vector%s (NaN, Inf, rejected or missing), the first at %s: use -gaps fill or -gaps solid",
          path, gaps, gaps == 1 ? "" : "s", place);
}

PetscErrorCode SolDataSettleValues(SolData *data, const char path[], const SolReadOptions *options)
{
  const int inner = data->location == SOL_LOCATION_INNER_FACES;
  int       clean = 1;

  PetscFunctionBegin;
  PetscCall(SolDataSettleMask(data, path, options));
  if (data->carried)
    SolProvenanceNote(&data->provenance, "one plane with three components: the third is carried through unchanged");
  PetscCall(StaysBelow(data, SOL_LEAST_SENTINEL, &clean));
  if (!clean && !data->provenance.table && !inner && !SolTrustsAll(options)) PetscCall(RejectSentinels(data));
  if (!clean) PetscCall(StaysBelow(data, INFINITY, &clean));
  for (PetscInt axis = 0; axis < data->dim; axis++)
    if (data->provenance.periodic[axis]) PetscCall(SettlePeriod(data, axis));
  data->provenance.gaps = 0;
  if (clean) PetscFunctionReturn(PETSC_SUCCESS);
  if (inner) PetscCall(RefuseFaces(data, path, ", and a PetIBM solution can have no gaps"));
  else PetscCall(data->location == SOL_LOCATION_NODES ? MarkGaps(data) : SolDataCountGapFaces(data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

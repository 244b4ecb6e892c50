/* Linear interpolation between two grids. Each rank fetches only the entries that it needs. */
#include "io/field/prepare.h"

/* The value is (1 - t) source[low] + t source[high]. */
typedef struct {
  PetscInt  low, high;
  PetscReal t;
} Stencil;

/* The last of entries 0 to `last` at or below x, or 0. */
static PetscInt Locate(const SolData *data, PetscInt component, PetscInt axis, PetscInt last, PetscReal x)
{
  PetscInt low = 0;

  while (low < last) {
    const PetscInt middle = last - (last - low) / 2;

    if (SolDataPosition(data, component, axis, middle) <= x) low = middle;
    else last = middle - 1;
  }
  return low;
}

/* Between the outermost entries and the edge of the box, t leaves [0, 1]: that keeps second order. */
static Stencil StencilAt(const SolData *from, PetscInt component, PetscInt axis, PetscBool periodic, PetscReal x)
{
  const PetscReal begin = from->x[axis][0], end = SolDataEnd(from, axis, periodic), period = end - begin;
  const PetscInt  n = SolDataBlock(from, periodic ? -1 : component).size[axis];

  if (periodic) x -= period * floor((x - SolDataPosition(from, component, axis, 0)) / period);
  else x = PetscClipInterval(x, begin, end);

  const PetscInt  low = Locate(from, component, axis, periodic ? n - 1 : n - 2, x), high = SolWrap(low + 1, n);
  const PetscReal left  = SolDataPosition(from, component, axis, low);
  const PetscReal right = SolDataPosition(from, component, axis, high) + (high ? 0 : period);
  return (Stencil){low, high, (x - left) / (right - left)};
}

/* Lists the indices that the stencils use, and points the stencils into that list. */
static PetscErrorCode ListIndices(PetscInt count, Stencil stencils[], PetscInt *n, PetscInt indices[])
{
  PetscFunctionBegin;
  *n = 0;
  for (PetscInt i = 0; i < count; i++) {
    indices[(*n)++] = stencils[i].low;
    indices[(*n)++] = stencils[i].high;
  }
  PetscCall(PetscSortRemoveDupsInt(n, indices));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(PetscFindInt(stencils[i].low, *n, indices, &stencils[i].low));
    PetscCall(PetscFindInt(stencils[i].high, *n, indices, &stencils[i].high));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The `run` entries that start at each combination of the listed indices. */
static PetscErrorCode Fetch(const SolData *from, PetscInt component, const PetscScalar in[], PetscInt run,
                            const PetscInt n[3], PetscInt *const indices[3], PetscScalar **fetched)
{
  const SolBlock block = SolDataBlock(from, component);
  PetscInt      *natural, leaves = 0;
  MPI_Datatype   unit;
  PetscSF        sf;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(SolVolume(n), &natural));
  for (PetscInt k = 0; k < n[2]; k++)
    for (PetscInt j = 0; j < n[1]; j++)
      for (PetscInt i = 0; i < n[0]; i++)
        natural[leaves++] = indices[0][i] + block.size[0] * (indices[1][j] + block.size[1] * indices[2][k]);
  PetscCall(SolDataCreateFetch(from, component, run, leaves, natural, &sf));
  PetscCall(PetscFree(natural));
  PetscCall(PetscMalloc1(leaves * run + 1, fetched));
  PetscCallMPI(MPI_Type_contiguous((int)run, MPIU_SCALAR, &unit));
  PetscCallMPI(MPI_Type_commit(&unit));
  PetscCall(PetscSFBcastBegin(sf, unit, in, *fetched, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, unit, in, *fetched, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&sf));
  PetscCallMPI(MPI_Type_free(&unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscScalar Along(const PetscScalar row[], Stencil x)
{
  return (1 - x.t) * row[x.low] + x.t * row[x.high];
}

static inline PetscScalar Across(const PetscScalar plane[], PetscInt width, Stencil x, Stencil y)
{
  return (1 - y.t) * Along(plane + y.low * width, x) + y.t * Along(plane + y.high * width, x);
}

static void Blend(const PetscScalar in[], const PetscInt size[3], Stencil *const stencils[3], const PetscInt count[3],
                  PetscScalar out[])
{
  const PetscInt area = size[0] * size[1];

  for (PetscInt k = 0; k < count[2]; k++)
    for (PetscInt j = 0; j < count[1]; j++)
      for (PetscInt i = 0; i < count[0]; i++) {
        const Stencil x = stencils[0][i], y = stencils[1][j], z = stencils[2][k];

        *out++ = (1 - z.t) * Across(in + z.low * area, size[0], x, y) + z.t * Across(in + z.high * area, size[0], x, y);
      }
}

PetscErrorCode SolDataInterpolate(const SolData *from, PetscInt from_component, const PetscScalar in[],
                                  const PetscBool periodic[3], const SolData *to, PetscInt to_component,
                                  PetscScalar out[])
{
  const SolBlock block = SolDataBlock(to, to_component);
  const int      rows  = SolDataRanks(from, 0) == 1 && SolDataRanks(to, 0) == 1; /* then they travel whole */
  const PetscInt run   = rows ? SolDataBlock(from, from_component).size[0] : 1;
  PetscInt       n[3]  = {1, 1, 1}, *indices[3];
  Stencil       *stencils[3];
  PetscScalar   *fetched;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) {
    const PetscInt count = block.count[axis];

    PetscCall(PetscCalloc2(count + 1, &stencils[axis], 2 * count + 1, &indices[axis]));
    for (PetscInt i = 0; i < count && axis < to->dim; i++)
      stencils[axis][i] = StencilAt(from, from_component, axis, periodic[axis],
                                    SolDataPosition(to, to_component, axis, block.start[axis] + i));
    if (axis > 0 || !rows) PetscCall(ListIndices(count, stencils[axis], &n[axis], indices[axis]));
  }
  PetscCall(Fetch(from, from_component, in, run, n, indices, &fetched));
  Blend(fetched, (PetscInt[]){n[0] * run, n[1], n[2]}, stencils, block.count, out);
  PetscCall(PetscFree(fetched));
  for (PetscInt axis = 0; axis < 3; axis++) PetscCall(PetscFree2(stencils[axis], indices[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

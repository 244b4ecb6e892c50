/* Linear interpolation between two lattices in slabs. Each rank fetches only the planes that it needs. */
#include <petscsf.h>

#include "app/field.h"

/* The value is (1 - t) source[low] + t source[high]. */
typedef struct {
  PetscInt  low, high;
  PetscReal t;
} Stencil;

static PetscReal Position(AppLattice lattice, PetscInt axis, PetscInt i)
{
  return SolDataPosition(lattice.data, lattice.component, axis, i);
}

/* The last of entries 0 to `last` at or below x, or 0. */
static PetscInt Locate(AppLattice lattice, PetscInt axis, PetscInt last, PetscReal x)
{
  PetscInt low = 0;

  while (low < last) {
    const PetscInt middle = last - (last - low) / 2;

    if (Position(lattice, axis, middle) <= x) low = middle;
    else last = middle - 1;
  }
  return low;
}

/* Between the outermost entries and the edge of the box, t leaves [0, 1]: that keeps second order. */
static Stencil StencilAt(AppLattice from, PetscInt axis, PetscBool periodic, PetscReal x)
{
  const PetscReal begin = from.data->x[axis][0], end = AppGridEnd(from.data, axis, periodic), period = end - begin;
  const PetscInt  n = periodic ? from.data->n[axis] : AppLatticeBlock(from)->size[axis];

  if (periodic) x -= period * floor((x - Position(from, axis, 0)) / period);
  else x = PetscClipInterval(x, begin, end);

  const PetscInt  low = Locate(from, axis, periodic ? n - 1 : n - 2, x), high = SolWrap(low + 1, n);
  const PetscReal left = Position(from, axis, low), right = Position(from, axis, high) + (high ? 0 : period);
  return (Stencil){low, high, (x - left) / (right - left)};
}

/* Lists the planes that the stencils use, and points the stencils into that list. */
static PetscErrorCode ListPlanes(PetscInt count, Stencil stencils[], PetscInt *n, PetscInt planes[])
{
  PetscFunctionBegin;
  *n = 0;
  for (PetscInt i = 0; i < count; i++) {
    planes[(*n)++] = stencils[i].low;
    planes[(*n)++] = stencils[i].high;
  }
  PetscCall(PetscSortRemoveDupsInt(n, planes));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(PetscFindInt(stencils[i].low, *n, planes, &stencils[i].low));
    PetscCall(PetscFindInt(stencils[i].high, *n, planes, &stencils[i].high));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FetchPlanes(AppLattice from, const PetscScalar in[], PetscInt n, const PetscInt planes[],
                                  PetscScalar **fetched)
{
  const SolBlock *block = AppLatticeBlock(from);
  const PetscInt  slow = from.data->dim - 1, area = SolVolume(block->size) / block->size[slow];
  MPI_Datatype    plane;
  PetscLayout     owners;
  PetscSF         sf;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n * area + 1, fetched));
  PetscCall(PetscLayoutCreateFromSizes(from.data->comm, block->count[slow], block->size[slow], 1, &owners));
  PetscCall(PetscSFCreate(from.data->comm, &sf));
  PetscCall(PetscSFSetGraphLayout(sf, owners, n, NULL, PETSC_COPY_VALUES, planes));
  PetscCallMPI(MPI_Type_contiguous((int)area, MPIU_SCALAR, &plane));
  PetscCallMPI(MPI_Type_commit(&plane));
  PetscCall(PetscSFBcastBegin(sf, plane, in, *fetched, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, plane, in, *fetched, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&sf));
  PetscCallMPI(MPI_Type_free(&plane));
  PetscCall(PetscLayoutDestroy(&owners));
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

PetscErrorCode AppInterpolate(AppLattice from, const PetscScalar in[], const PetscBool periodic[3], AppLattice to,
                              PetscScalar out[])
{
  const SolBlock *block = AppLatticeBlock(to);
  const PetscInt *count = block->count, slow = to.data->dim - 1;
  Stencil        *stencils[3];
  PetscScalar    *fetched;
  PetscInt        n, *planes;

  PetscFunctionBegin;
  PetscCall(
      PetscCalloc4(count[0], &stencils[0], count[1], &stencils[1], count[2], &stencils[2], 2 * count[slow], &planes));
  for (PetscInt axis = 0; axis <= slow; axis++)
    for (PetscInt i = 0; i < count[axis]; i++)
      stencils[axis][i] = StencilAt(from, axis, periodic[axis], Position(to, axis, block->start[axis] + i));
  PetscCall(ListPlanes(count[slow], stencils[slow], &n, planes));
  PetscCall(FetchPlanes(from, in, n, planes, &fetched));
  Blend(fetched, AppLatticeBlock(from)->size, stencils, count, out);
  PetscCall(PetscFree(fetched));
  PetscCall(PetscFree4(stencils[0], stencils[1], stencils[2], planes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

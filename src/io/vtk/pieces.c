/* Joins the pieces of a VTK file, and finds its axes. */
#include "io/vtk/vtk.h"

static const double TOLERANCE = 2e-3; /* of a mean step */

/* The points, or the cells, of an extent along each index; a rectilinear axis has only its own. */
static void Lengths(const SolVtkArray *array, const PetscInt64 points[3], PetscInt64 n[3])
{
  for (int d = 0; d < 3; d++)
    n[d] = array->kind == SOL_VTK_AXIS && d != array->axis ? 1 : PetscMax(points[d] - (array->kind == SOL_VTK_CELL), 1);
}

SolFileArray SolVtkShape(const SolVtk *vtk, const SolVtkArray *array, const PetscInt64 points[3])
{
  SolFileArray shape = {array->components == 1 ? 3 : 4, {[3] = array->components}, "...c"};
  PetscInt64   n[3];

  Lengths(array, points, n);
  for (int d = 0; d < 3; d++) shape.shape[2 - d] = n[d], shape.order[2 - d] = SolAxisName(vtk->direction[d]);
  shape.order[shape.rank] = '\0';
  return shape;
}

PetscErrorCode SolVtkCheckSize(const SolVtk *vtk, const SolVtkArray *array)
{
  const SolFileArray shape = SolVtkShape(vtk, array, vtk->n);

  PetscFunctionBegin;
  SolFileCheck(SolFileArraySize(&shape) <= (vtk->compressed ? SOL_BEST_RATIO : 1) * (double)vtk->bytes.size,
               "%s: the array '%s' is cut off, or has fewer values than the grid needs", vtk->name, array->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const SolVtkArray *Twin(const SolVtk *vtk, const SolVtkArray *array, PetscInt piece)
{
  const PetscInt end = piece + 1 < vtk->n_pieces ? vtk->pieces[piece + 1].first : vtk->n_arrays;

  for (const SolVtkArray *other = vtk->arrays + vtk->pieces[piece].first; other < vtk->arrays + end; other++)
    if (other->kind == array->kind && other->components == array->components &&
        (array->kind == SOL_VTK_AXIS ? other->axis == array->axis
                                     : array->kind == SOL_VTK_POINTS || strcmp(other->name, array->name) == 0))
      return other;
  return NULL;
}

static PetscErrorCode Paste(SolVtk *vtk, const SolVtkArray *array, PetscInt p, const SolFileArray *whole)
{
  const SolVtkPiece *piece = &vtk->pieces[p];
  const SolVtkArray *twin  = Twin(vtk, array, p);
  SolView            view  = {.array = SolVtkShape(vtk, array, piece->n)};
  SolSlab            row   = SolWholeSlab(&view.array);
  PetscInt64         low[3];

  PetscFunctionBegin;
  SolFileCheck(twin, "%s has several pieces, and not all of them have '%s'", vtk->name, array->name);
  PetscCall(SolVtkDecode(vtk, twin, SolFileArraySize(&view.array), &view, &vtk->buffer));
  for (int d = 0; d < 3; d++) {
    low[d] = whole->shape[2 - d] > 1 ? piece->low[d] - vtk->low[d] : 0;
    if (low[d] + view.array.shape[2 - d] > whole->shape[2 - d])
      PetscFunctionReturn(PETSC_SUCCESS); /* it has no cells */
  }
  row.count[0] = row.count[1] = 1;
  for (row.start[0] = 0; row.start[0] < view.array.shape[0]; row.start[0]++)
    for (row.start[1] = 0; row.start[1] < view.array.shape[1]; row.start[1]++) {
      const PetscInt64 line = low[1] + row.start[1] + whole->shape[1] * (low[2] + row.start[0]);

      SolViewRead(&view, &row, vtk->joined + array->components * (low[0] + whole->shape[2] * line));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Walks raw appended arrays as if each run of "VEC.FIELD" were followed by a copy, and returns where they would end. */
static double SkipCopies(SolVtk *vtk, int apply)
{
  double drift = 0, run = 0, end = 0;

  for (PetscInt i = 0, p = 0; i < vtk->n_arrays; i++) {
    SolVtkArray *array = &vtk->arrays[i];
    const char  *dot   = strrchr(array->name, '.');

    while (p + 1 < vtk->n_pieces && vtk->pieces[p + 1].first <= i) p++;
    const SolFileArray shape = SolVtkShape(vtk, array, vtk->pieces[p].n);
    const double       bytes = SolFileArraySize(&shape) * array->type.size;

    if (apply) array->start = (size_t)fmin((double)array->start + drift, (double)array->end);
    end = (double)array->start + drift + vtk->header.size + bytes;
    run += dot ? bytes : 0;
    if (!dot || (i + 1 < vtk->n_arrays && strncmp(array->name, array[1].name, dot + 1 - array->name) == 0)) continue;
    drift += vtk->header.size + run;
    end += vtk->header.size + run;
    run = 0;
  }
  return end;
}

void SolVtkMendOffsets(SolVtk *vtk)
{
  const double end = SkipCopies(vtk, 0);

  if (end >= (double)vtk->bytes.size) return;
  const char *rest = vtk->bytes.data + (size_t)end;

  if (strncmp(rest + strspn(rest, " \n"), "</AppendedData>", strlen("</AppendedData>")) == 0) (void)SkipCopies(vtk, 1);
}

PetscErrorCode SolVtkLoad(SolVtk *vtk, const SolVtkArray *array)
{
  PetscFunctionBegin;
  if (vtk->loaded == array) PetscFunctionReturn(PETSC_SUCCESS);
  vtk->loaded       = NULL;
  vtk->view         = (SolView){.array = SolVtkShape(vtk, array, vtk->n), .type = SOL_DOUBLE};
  const double size = SolFileArraySize(&vtk->view.array);

  if (vtk->n_pieces <= 1) PetscCall(SolVtkDecode(vtk, array, size, &vtk->view, &vtk->buffer));
  else {
    PetscCall(SolVtkCheckSize(vtk, array));
    PetscCall(PetscFree(vtk->joined));
    PetscCall(SolSerialCheckMemory(size * sizeof(double)));
    PetscCall(PetscMalloc1((size_t)size, &vtk->joined));
    for (size_t i = 0; i < (size_t)size; i++) vtk->joined[i] = NAN;
    for (PetscInt p = 0; p < vtk->n_pieces; p++) PetscCall(Paste(vtk, array, p, &vtk->view.array));
    vtk->view.bytes = (const char *)vtk->joined;
  }
  vtk->loaded = array;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Value(const SolVtk *vtk, PetscInt64 i)
{
  return SolValueAt(vtk->view.type, vtk->view.bytes + i * vtk->view.type.size);
}

/* Each index of a structured grid runs along the coordinate that changes most along it; a flat one takes what is left.
 */
static void FindDirections(SolVtk *vtk, const PetscInt64 strides[3])
{
  int taken[3] = {0};

  for (int flat = 0; flat < 2; flat++)
    for (int d = 0; d < 3; d++) {
      const PetscInt64 last    = 3 * (vtk->n[d] - 1) * strides[d];
      double           largest = -1;

      if ((vtk->n[d] == 1) != flat) continue;
      for (int k = 0; k < 3; k++) {
        const double change = fmax(fabs(Value(vtk, last + k) - Value(vtk, k)), 0);

        if (!taken[k] && change > largest) largest = change, vtk->direction[d] = k;
      }
      taken[vtk->direction[d]] = 1;
    }
}

static PetscErrorCode ReadPoints(SolVtk *vtk, const SolVtkArray *points)
{
  const PetscInt64 *n = vtk->n;
  double            tolerance[3], least = INFINITY;

  PetscFunctionBegin;
  SolFileCheck(points && points->components == 3, "%s has no points with three coordinates", vtk->name);
  PetscCall(SolVtkLoad(vtk, points));
  const PetscInt64 strides[3] = {1, n[0], n[0] * n[1]};

  FindDirections(vtk, strides);
  for (int d = 0; d < 3; d++) {
    for (PetscInt64 i = 0; i < n[d]; i++) vtk->x[d][i] = Value(vtk, 3 * i * strides[d] + vtk->direction[d]);
    tolerance[d] = n[d] > 1 ? TOLERANCE * fabs(vtk->x[d][n[d] - 1] - vtk->x[d][0]) / (double)(n[d] - 1) : INFINITY;
    least        = fmin(least, tolerance[d]);
  }
  for (PetscInt64 point = 0; point < strides[2] * n[2]; point++)
    for (int d = 0; d < 3; d++)
      SolFileCheck(
          fabs(Value(vtk, 3 * point + vtk->direction[d]) - vtk->x[d][point / strides[d] % n[d]]) <=
              (n[d] > 1 ? tolerance[d] : least),
          "%s is a curvilinear or turned grid, and only a Cartesian one can be read: use ParaView's Resample To Image",
          vtk->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const SolVtkArray *SolVtkFind(const SolVtk *vtk, SolVtkKind kind, const char name[], int axis)
{
  for (const SolVtkArray *array = vtk->arrays; array && array < vtk->arrays + vtk->n_arrays; array++)
    if (array->kind == kind && array->axis == axis && (!name || strcmp(array->name, name) == 0)) return array;
  return NULL;
}

PetscErrorCode SolVtkReadAxes(SolVtk *vtk)
{
  PetscFunctionBegin;
  for (int d = 0; d < 3; d++) {
    vtk->direction[d] = d;
    SolFileCheck((double)vtk->n[d] <= SOL_BEST_RATIO * (double)vtk->bytes.size,
                 "%s is cut off, or too small for its grid", vtk->name);
    PetscCall(SolSerialCheckMemory((double)vtk->n[d] * sizeof(double)));
    PetscCall(PetscMalloc1(vtk->n[d], &vtk->x[d]));
    for (PetscInt64 i = 0; i < vtk->n[d]; i++)
      vtk->x[d][i] = vtk->origin[d] + vtk->spacing[d] * (double)(vtk->low[d] + i);
  }
  if (vtk->grid == SOL_VTK_STRUCTURED) PetscCall(ReadPoints(vtk, SolVtkFind(vtk, SOL_VTK_POINTS, NULL, 0)));
  for (int d = 0; d < 3 && vtk->grid == SOL_VTK_RECTILINEAR; d++) {
    const SolVtkArray *axis = SolVtkFind(vtk, SOL_VTK_AXIS, NULL, d);

    if (vtk->n[d] == 1) continue;
    SolFileCheck(axis && axis->components == 1, "%s has no %c coordinates", vtk->name, SolAxisName(d));
    PetscCall(SolVtkLoad(vtk, axis));
    for (PetscInt64 i = 0; i < vtk->n[d]; i++) vtk->x[d][i] = Value(vtk, i);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

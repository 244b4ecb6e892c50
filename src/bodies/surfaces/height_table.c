/* A table of x, y and height, or of x and height, with its rows in any order. If the points fill at least half of a
   rectilinear grid, they are read as that grid; otherwise as scattered points. */
#include "bodies/surfaces/files.h"

/* The values that a column takes, in order. */
static PetscErrorCode FindAxis(const SolPointList *list, int a, SolHeights *grid)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(list->n, &grid->x[a]));
  for (int p = 0; p < list->n; p++) grid->x[a][p] = list->point[p][a];
  PetscCall(PetscRealSortSemiOrdered(list->n, grid->x[a]));
  grid->n[a] = 1;
  for (int p = 1; p < list->n; p++)
    if (grid->x[a][p] > grid->x[a][grid->n[a] - 1]) grid->x[a][grid->n[a]++] = grid->x[a][p];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillGrid(const char name[], const SolPointList *list, SolHeights *grid)
{
  const PetscInt *n = grid->n;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n[0] * n[1], &grid->values));
  for (PetscInt p = 0; p < n[0] * n[1]; p++) grid->values[p] = NAN;
  for (int p = 0; p < list->n; p++) {
    const PetscReal *point  = list->point[p];
    PetscReal       *height = grid->values + SolFirstAtLeast(grid->x[0], 0, n[0], point[0]) +
                        n[0] * SolFirstAtLeast(grid->x[1], 0, n[1], point[1]);

    PetscCheck(isnan(*height) || *height == point[2], PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
               "%s has two heights at (%.9g, %.9g): keep one, or give a closed outline as a body", name, point[0],
               point[1]);
    *height = point[2];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(const char name[], const char text[], SolPointList *list, SolHeights *heights)
{
  PetscFunctionBegin;
  PetscCall(SolParsePoints(name, text, SOL_MOST_HEIGHTS, list));
  PetscCheck(list->point && list->n >= 2, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s is no STL file, no ESRI ASCII grid, and no table of 2 to %d lines of x, y and height, or x and height",
             name, SOL_MOST_HEIGHTS);
  const int *named = list->named, is_profile = list->columns == 2;
  const int  has_names = named[0] >= 0 && named[0] < list->columns && (is_profile || named[1] >= 0);
  const int x = has_names ? named[0] : 0, y = is_profile ? 2 : has_names ? named[1] : 1; /* a profile's third is zero */

  for (int p = 0; p < list->n; p++) {
    PetscReal *point = list->point[p];

    memcpy(point, (SolPoint){point[x], point[y], point[3 - x - y]}, sizeof(SolPoint));
    PetscCheck(fabs(point[0]) + fabs(point[1]) < 1e30, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
               "%s: point %d lies at (%.9g, %.9g), and must be within 1e30 of zero", name, p + 1, point[0], point[1]);
    if (point[2] == -9999) point[2] = NAN; /* as in the ESRI grid that it was made from */
  }
  *heights = (SolHeights){.kind = SOL_HEIGHTS_GRID};
  for (int a = 0; a < 2; a++) PetscCall(FindAxis(list, a, heights));
  PetscCheck(heights->n[0] > 1, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s has the same x at all points: its first column must be x", name);
  if ((double)heights->n[0] * (double)heights->n[1] <= 2.0 * list->n)
    PetscFunctionReturn(FillGrid(name, list, heights));
  PetscCall(SolHeightsDestroy(heights));
  *heights    = (SolHeights){.kind = SOL_HEIGHTS_POINTS, .n = {list->n, 3}, .values = (PetscReal *)list->point};
  list->point = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolParseHeightTable(const char name[], const char text[], SolHeights *heights)
{
  SolPointList list = {0};

  PetscFunctionBegin;
  const PetscErrorCode error = Parse(name, text, &list, heights);
  PetscCall(PetscFree(list.point));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outlines: lists of points between a title and any prose. Selig's and PetIBM's go once around the body.
   Lednicer's has a line of two counts, and then both sides from the leading to the trailing edge. */
#include "bodies/surfaces/files.h"
#include "bodies/surfaces/polygon.h"

/* Brings x and y to the first two columns. A third is a constant z, or row numbers in front. */
static PetscErrorCode ChooseColumns(const char name[], SolPointList *outline)
{
  SolPoint *point = outline->point;
  int       flat = 1, numbered = outline->columns == 3, x = 0, y = 1;

  PetscFunctionBegin;
  for (int p = 1; p < outline->n; p++) {
    flat &= point[p][2] == point[0][2];
    numbered &= point[p][0] == point[0][0] + p;
  }
  PetscCheck(flat || numbered, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "%s lists points in 3D, as a 3D PetIBM body does; unconnected points have no inside: give an STL file",
             name);
  if (!flat) x = 1, y = 2;
  if (outline->named[1] == 0 && outline->named[0] == 1) x = 1, y = 0;
  for (int p = 0; p < outline->n; p++) memcpy(point[p], (SolPoint){point[p][x], point[p][y], 0}, sizeof(SolPoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the second side starts, if the points run twice from one leading edge to one trailing edge; else 0.
   Blank lines and counts are both unreliable, so this goes by the one long step back along x. */
static int SecondSide(int n, SolPoint point[])
{
  int split = 0;

  for (int p = 1; p < n; p++)
    if (!split || point[p - 1][0] - point[p][0] > point[split - 1][0] - point[split][0]) split = p;
  if (split < 2 || split > n - 2) return 0;

  const PetscReal near = 0.05 * (point[split - 1][0] - point[0][0]);
  for (int p = 1; p < n; p++)
    if (p != split && point[p][0] < point[p - 1][0] - near) return 0;
  if (hypot(point[split][0] - point[0][0], point[split][1] - point[0][1]) >= near) return 0;
  return fabs(point[n - 1][0] - point[split - 1][0]) < near ? split : 0;
}

static PetscBool IsCount(PetscReal value)
{
  return (PetscBool)(value >= 2 && value == floor(value));
}

/* Whether the first row can only be counts: it stands apart, on the page or in the plane. */
static PetscBool StandsApart(const SolPointList *outline)
{
  SolBounds rest = SolBoundsEmpty();

  for (int p = 1; p < outline->n; p++) SolBoundsInclude(&rest, outline->point[p]);
  return (PetscBool)(outline->first_apart ||
                     (outline->n > 8 && outline->point[0][1] > rest.high[1] + 2 * SolBoundsSize(&rest)));
}

/* Writes the points as one loop. */
static PetscErrorCode JoinSides(const char name[], const SolPointList *outline, SolShapeFile *file)
{
  SolPoint *point  = outline->point;
  const int counts = IsCount(point[0][0]) && IsCount(point[0][1]);
  int       n = outline->n, split = SecondSide(n, point);

  PetscFunctionBegin;
  if (counts && !split) {
    split = SecondSide(n - 1, point + 1);
    PetscCheck(split || !StandsApart(outline), PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
               "%s starts with the counts of a Lednicer file, but its points are not two sides that each run from the "
               "leading to the trailing edge: it may be cut off",
               name);
    if (split) point++, n--;
  }
  PetscCall(PetscMalloc1(2 * n, &file->x));
  for (int p = 0; p < n; p++) PetscCall(PetscArraycpy(&file->x[2 * p], point[p < split ? split - 1 - p : p], 2));
  file->shape = SOL_SHAPE_OUTLINE;
  file->n     = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(const char name[], const char text[], PetscBool counted, SolPointList *outline,
                            SolShapeFile *file)
{
  PetscFunctionBegin;
  PetscCall(SolParsePoints(name, text, SOL_MOST_POINTS, outline));
  PetscCheck(outline->n >= 3, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s is neither an STL file nor an outline, which has three or more lines of x and y", name);
  PetscCheck(outline->n <= SOL_MOST_POINTS, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s has %d points, and the limit for an outline is %d", name, outline->n, SOL_MOST_POINTS);
  PetscCheck(!outline->element_line, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "%s, line %zu: 999 999 starts a second element; give each a file and a body of its own", name,
             outline->element_line);
  PetscCall(ChooseColumns(name, outline));
  PetscCheck(!counted || isnan(outline->count) || outline->count == outline->n, PETSC_COMM_SELF,
             PETSC_ERR_FILE_UNEXPECTED, "%s, line %zu: the count says %.9g points, but %d follow", name,
             outline->count_line, outline->count, outline->n);
  PetscCall(JoinSides(name, outline, file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolParseOutline(const char name[], const char text[], PetscBool counted, SolShapeFile *file)
{
  SolPointList outline = {0};

  PetscFunctionBegin;
  const PetscErrorCode error = Parse(name, text, counted, &outline, file);
  PetscCall(PetscFree(outline.point));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the ground's height in each column of a grid: bilinear in a grid of heights, by a plane through the nearest
   of scattered points, or where a ray from above meets triangles. A column without one is left NaN. */
#include "bodies/surfaces/heights.h"
#include "bodies/buckets.h"

/* Files hold about seven digits. */
static const PetscReal PRECISION = 1e-6;
/* A plane is fitted to at least so many scattered points. */
enum { NEIGHBOURS = 8 };

/* Finds the interval that holds x, and the weight of its upper end. Each height stands for a cell, so the data reach
   half a step beyond the first and the last. Returns whether x is within that range. */
static int Locate(const PetscReal axis[], PetscInt n, PetscReal x, PetscInt *i, PetscReal *weight)
{
  *i      = SolFirstAtLeast(axis, 1, n - 1, x) - 1;
  *weight = (x - axis[*i]) / (axis[*i + 1] - axis[*i]);
  if (fabs(*weight - rint(*weight)) < PRECISION) *weight = rint(*weight);
  return fabs(*weight - 0.5) <= 1 + 1e3 * PRECISION;
}

static PetscReal Interpolate(const SolHeights *grid, const SolColumns *columns, const PetscInt column[2])
{
  PetscInt  low[2]    = {0, 0};
  PetscReal weight[2] = {0, 0}, height = 0;

  for (int a = 0; a < 2 && a < columns->dim - 1; a++) {
    if (!grid->x[a]) low[a] = column[a];
    else if (grid->n[a] > 1 && !Locate(grid->x[a], grid->n[a], columns->x[a][column[a]], &low[a], &weight[a]))
      return NAN;
  }
  for (int j = 0; j < 2; j++)
    for (int i = 0; i < 2; i++) {
      const PetscReal share = (i ? weight[0] : 1 - weight[0]) * (j ? weight[1] : 1 - weight[1]);

      if (share != 0) height += share * grid->values[low[0] + i + grid->n[0] * (low[1] + j)];
    }
  return height;
}

/* Scattered points in square buckets that hold two each, on average. */
typedef struct {
  SolPoint  *point;
  SolBounds  bounds;
  PetscReal  side;
  PetscInt   n[2];
  SolBuckets buckets;
} Cloud;

static PetscInt BucketAlong(const Cloud *cloud, int a, PetscReal x)
{
  return (PetscInt)PetscClipInterval((x - cloud->bounds.low[a]) / cloud->side, 0, cloud->n[a] - 1);
}

/* The normal equations of the plane h + a dx + b dy through the points within `radius` of x, with dx and dy in radii.
   The weights fall to zero at the radius, and the nearest points count most. Returns the number of points. */
static int Gather(const Cloud *cloud, const PetscReal x[2], PetscReal radius, SolPoint matrix[3], SolPoint right)
{
  int count = 0;

  for (PetscInt j = BucketAlong(cloud, 1, x[1] - radius); j <= BucketAlong(cloud, 1, x[1] + radius); j++)
    for (PetscInt i = BucketAlong(cloud, 0, x[0] - radius); i <= BucketAlong(cloud, 0, x[0] + radius); i++)
      SolForBucket (&cloud->buckets, i + cloud->n[0] * j, e) {
        const PetscReal *point  = cloud->point[cloud->buckets.entry[e].item];
        const SolPoint   terms  = {1, (point[0] - x[0]) / radius, (point[1] - x[1]) / radius};
        const PetscReal  square = terms[1] * terms[1] + terms[2] * terms[2];
        const PetscReal  weight = square < 1 ? PetscSqr(1 - square) / (square + 1e-3) : 0;

        count += square < 1;
        for (int r = 0; r < 3; r++) {
          right[r] += weight * terms[r] * point[2];
          for (int c = 0; c < 3; c++) matrix[r][c] += weight * terms[r] * terms[c];
        }
      }
  return count;
}

/* The height at x of a plane fitted to the points nearby. The radius grows until it holds enough points that are not in
   one line. If it would exceed both four buckets and a quarter of the cloud's width, x is in a hole: NaN. */
static PetscReal Fit(const Cloud *cloud, const PetscReal x[2])
{
  const PetscReal *low = cloud->bounds.low, *high = cloud->bounds.high;
  const PetscReal  largest = fmax(4 * cloud->side, fmin(high[0] - low[0], high[1] - low[1]) / 4);

  for (int a = 0; a < 2; a++)
    if (x[a] < low[a] - cloud->side || x[a] > high[a] + cloud->side) return NAN;
  for (int step = 0; pow(1.25, step) * cloud->side <= largest; step++) {
    SolPoint  matrix[3] = {{0}}, right = {0}, cofactors;
    const int count = Gather(cloud, x, pow(1.25, step) * cloud->side, matrix, right);

    SolCross(matrix[1], matrix[2], cofactors);
    const PetscReal determinant = SolDot(matrix[0], cofactors);

    if (count >= NEIGHBOURS && determinant > 1e-3 * matrix[0][0] * matrix[1][1] * matrix[2][2])
      return SolDot(right, cofactors) / determinant;
  }
  return NAN;
}

static PetscErrorCode SamplePoints(const SolHeights *points, const SolColumns *columns, PetscReal out[])
{
  Cloud cloud = {.point = (SolPoint *)points->values, .bounds = SolBoundsEmpty()};

  PetscFunctionBegin;
  for (PetscInt p = 0; p < points->n[0]; p++) SolBoundsInclude(&cloud.bounds, cloud.point[p]);
  const PetscReal width[2] = {cloud.bounds.high[0] - cloud.bounds.low[0], cloud.bounds.high[1] - cloud.bounds.low[1]};

  cloud.side = fmax(sqrt(2 * width[0] * width[1] / points->n[0]), (width[0] + width[1]) / points->n[0]);
  if (!isnormal(cloud.side)) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < 2; a++) cloud.n[a] = 1 + (PetscInt)(width[a] / cloud.side);
  PetscCall(SolBucketsCreate((size_t)cloud.n[0] * cloud.n[1], &cloud.buckets));
  for (int p = 0; p < points->n[0]; p++)
    PetscCall(SolBucketsAdd(
        &cloud.buckets,
        BucketAlong(&cloud, 0, cloud.point[p][0]) + cloud.n[0] * BucketAlong(&cloud, 1, cloud.point[p][1]), p));
  for (PetscInt j = 0; j < columns->n[1]; j++)
    for (PetscInt i = 0; i < columns->n[0]; i++)
      *out++ = Fit(&cloud, (PetscReal[]){columns->x[0][i], columns->x[1][j]});
  PetscCall(SolBucketsDestroy(&cloud.buckets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Raises the columns that pass through a triangle to it. In 2D, y is up and z lies across. */
static void RaiseTo(SolPoint triangle[3], const SolColumns *columns, PetscReal out[])
{
  const int up = (int)columns->dim - 1, across = 3 - up;
  SolPoint  corner[3], normal;
  SolBounds bounds = SolBoundsEmpty();

  for (int c = 0; c < 3; c++) {
    memcpy(corner[c], (SolPoint){triangle[c][0], triangle[c][across], 0}, sizeof(SolPoint));
    SolBoundsInclude(&bounds, corner[c]);
  }
  SolTriangleNormal(corner[0], corner[1], corner[2], normal);
  const PetscReal size = SolBoundsSize(&bounds), slack = PRECISION * (size + SolLength(corner[0]));

  if (fabs(normal[2]) <= PRECISION * size * size) return; /* it stands upright */
  for (PetscInt j = SolFirstAtLeast(columns->x[1], 0, columns->n[1], bounds.low[1] - slack);
       j < columns->n[1] && columns->x[1][j] <= bounds.high[1] + slack; j++)
    for (PetscInt i = SolFirstAtLeast(columns->x[0], 0, columns->n[0], bounds.low[0] - slack);
         i < columns->n[0] && columns->x[0][i] <= bounds.high[0] + slack; i++) {
      const SolPoint x      = {columns->x[0][i], columns->x[1][j], 0};
      PetscReal      height = 0, total = 0;

      /* Barycentric coordinates, with negative ones set to 0: their total exceeds 1 outside the triangle. */
      for (int c = 0; c < 3; c++) {
        SolPoint part;

        SolTriangleNormal(x, corner[(c + 1) % 3], corner[(c + 2) % 3], part);
        total += fmax(part[2] / normal[2], 0);
        height += fmax(part[2] / normal[2], 0) * triangle[c][up];
      }
      if ((total - 1) * fabs(normal[2]) <= slack * size)
        out[i + columns->n[0] * j] = fmax(out[i + columns->n[0] * j], height / total);
    }
}

static PetscErrorCode CheckFit(const SolHeights *heights, const char name[], const SolColumns *columns)
{
  const PetscInt *n = heights->n;

  PetscFunctionBegin;
  if (heights->kind == SOL_HEIGHTS_TRIANGLES) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(columns->dim == 3 || n[1] == 1, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s has heights over x and y, but the grid is 2D: give a profile of x and height, or a 3D grid", name);
  PetscCheck(heights->kind != SOL_HEIGHTS_GRID || heights->x[0] || (n[0] == columns->n[0] && n[1] == columns->n[1]),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s has %" PetscInt_FMT " x %" PetscInt_FMT
             " heights and no coordinates: give one for each of the grid's %" PetscInt_FMT " x %" PetscInt_FMT
             " columns, x fastest",
             name, n[0], n[1], columns->n[0], columns->n[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHeightsSample(const SolHeights *heights, const char name[], const SolColumns *columns,
                                PetscReal out[])
{
  const PetscInt nx = columns->n[0], count = nx * columns->n[1];

  PetscFunctionBegin;
  PetscCall(CheckFit(heights, name, columns));
  for (PetscInt p = 0; p < count; p++)
    out[p] = heights->kind == SOL_HEIGHTS_GRID ? Interpolate(heights, columns, (PetscInt[]){p % nx, p / nx}) : NAN;
  if (heights->kind == SOL_HEIGHTS_POINTS) PetscCall(SamplePoints(heights, columns, out));
  for (PetscInt p = 0; heights->kind == SOL_HEIGHTS_TRIANGLES && p < heights->n[0]; p += 3)
    RaiseTo((SolPoint *)heights->values + p, columns, out);
  for (PetscInt p = 0; p < count; p++)
    PetscCheck(
        isfinite(out[p]), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
        "%s has no height at x = %.9g, %c = %.9g: it has a hole there or ends before; fill it, or move the box onto it",
        name, columns->x[0][p % nx], columns->dim == 3 ? 'y' : 'z', columns->x[1][p / nx]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHeightsShare(MPI_Comm comm, SolHeights *heights)
{
  PetscInt    header[] = {heights->kind, heights->n[0], heights->n[1], heights->x[0] != NULL, heights->x[1] != NULL};
  PetscReal **arrays[] = {&heights->values, &heights->x[0], &heights->x[1]};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(header, 5, MPIU_INT, 0, comm));
  const PetscInt sizes[] = {header[1] * header[2], header[1] * header[3], header[2] * header[4]};

  heights->kind = (SolHeightsKind)header[0];
  PetscCall(PetscArraycpy(heights->n, header + 1, 2));
  for (int a = 0; a < 3; a++) {
    if (sizes[a] && !*arrays[a]) PetscCall(PetscMalloc1(sizes[a], arrays[a]));
    if (sizes[a]) PetscCallMPI(MPI_Bcast(*arrays[a], (int)sizes[a], MPIU_REAL, 0, comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHeightsDestroy(SolHeights *heights)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(heights->values));
  for (int a = 0; a < 2; a++) PetscCall(PetscFree(heights->x[a]));
  *heights = (SolHeights){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

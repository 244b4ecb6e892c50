/* Makes a level's single-precision copy of the operator, and moves vectors in and out. */
#include "solvers/multigrid/level.h"

/* Linked values of one colour, at a seam, may relax at once. Below 1 that is stable however strong their link. */
#define SEAM_OMEGA 0.95
/* The norm of b in single precision: far from overflow, and farther from the slow subnormal numbers. */
#define NORM 1e10

/* Alternates along each chain, and across the joint of the two at the low end. */
static int Colour(const SolLine *line, PetscInt i)
{
  return (int)((i + line->reach - 1) / line->reach % 2);
}

static int IsSeam(SolLaplacian A, PetscInt d, PetscInt i)
{
  const SolLine *line = &A->line[d];

  for (int side = 0; side < 2; side++) {
    PetscInt to = line->to[side][i];

    if (line->link[side][i] > 0 && SolRowsFold(&A->rows, d, &to) && Colour(line, to) == Colour(line, i)) return 1;
  }
  return 0;
}

static void DescribeLine(SolLevel *level, PetscReal omega)
{
  SolLaplacian   A = level->A;
  const SolLine *x = &A->line[0];

  for (PetscInt i = 0; i < x->n; i++) {
    level->mass[i] = (float)(x->mass[i] / A->length);
    for (int seam = 0; seam < 2; seam++)
      level->omega[seam][Colour(x, i)][i] = (float)(seam || IsSeam(A, 0, i) ? fmin(omega, SEAM_OMEGA) : omega);
    for (int side = 0; side < 2; side++) {
      const PetscInt beside = i + (2 * side - 1) * x->reach;
      PetscInt       to     = x->to[side][i];

      level->link[side][i] = (float)(x->link[side][i] * A->length);
      if ((beside >= 0 && beside < x->n) || x->link[side][i] == 0 || !SolRowsFold(&A->rows, 0, &to)) continue;
      level->pad[level->n_pads][0]   = beside;
      level->pad[level->n_pads++][1] = to;
    }
  }
}

static SolLevelRow DescribeRow(const SolLevel *level, PetscInt j, PetscInt k)
{
  SolLaplacian    A = level->A;
  const SolLine  *y = &A->line[1], *z = &A->line[2];
  const PetscReal across = level->scale * A->length;
  SolLevelRow     row    = {.j = (int)j, .k = (int)k};

  row.along  = (float)(y->mass[j] * z->mass[k] * level->scale / A->length);
  row.depth  = (unsigned char)PetscMin(SolRowDepth(&A->rows, j, k) / y->reach, UCHAR_MAX);
  row.colour = Colour(y, j) ^ Colour(z, k);
  row.seam   = IsSeam(A, 1, j) || IsSeam(A, 2, k);
  for (int side = 0; side < 2; side++) {
    row.across[side]     = (float)(y->link[side][j] * z->mass[k] * across);
    row.across[side + 2] = (float)(z->link[side][k] * y->mass[j] * across);
    row.beside[side]     = SolHaloRow(&level->halo, y->to[side][j], k);
    row.beside[side + 2] = SolHaloRow(&level->halo, j, z->to[side][k]);
  }
  return row;
}

PetscErrorCode SolLevelCreate(SolLaplacian A, PetscReal omega, SolLevel *level)
{
  const PetscInt count = SolRowsCount(&A->rows);
  const PetscInt width = SolLevelWidth(A->rows.n[0]), pitch = SolLevelPitch(A->rows.n[0]);
  float        **lines[] = {&level->work,        &level->link[0],     &level->link[1],     &level->mass,
                            &level->omega[0][0], &level->omega[0][1], &level->omega[1][0], &level->omega[1][1]};
  const size_t   n_lines = PETSC_STATIC_ARRAY_LENGTH(lines);

  PetscFunctionBegin;
  *level = (SolLevel){.A = A, .scale = A->rows.dim == 3 ? 1 / A->length : 1, .width = width, .pitch = pitch};
  PetscCall(SolArrayCreate(((n_lines + count) * pitch + (size_t)count * width) / 2, &level->memory));
  for (size_t l = 0; l < n_lines; l++) *lines[l] = (float *)level->memory + l * pitch;
  level->x = (float *)level->memory + n_lines * pitch;
  level->b = SolLevelX(level, count);
  DescribeLine(level, omega);
  PetscCall(SolLaplacianCreateHalo(A, pitch * sizeof(float), &level->halo));
  PetscCall(SolHaloUpdate(&level->halo, level->x));
  PetscCall(PetscMalloc1(count, &level->row));
  SolForRows (&A->rows, j, k) level->row[SolRowNumber(&A->rows, j, k)] = DescribeRow(level, j, k);
  PetscCall(SolLevelUpdate(level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLevelDestroy(SolLevel *level)
{
  PetscFunctionBegin;
  PetscCall(SolHaloDestroy(&level->halo));
  PetscCall(SolArrayDestroy(&level->memory));
  PetscCall(PetscFree(level->links_memory));
  PetscCall(PetscFree(level->row));
  *level = (SolLevel){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL static void Round(PetscInt n, PetscReal scale, const PetscScalar from[], float to[restrict])
{
  for (PetscInt i = 0; i < n; i++) to[i] = (float)(scale * from[i]);
}

PetscErrorCode SolLevelUpdate(SolLevel *level)
{
  SolLaplacian   A = level->A;
  const PetscInt n = A->rows.n[0], count = SolRowsCount(&A->rows);

  PetscFunctionBegin;
  if (A->links && !level->links) {
    PetscCall(PetscMalloc1((size_t)count * A->sides * level->width + SOL_FLOAT_LANES, &level->links_memory));
    level->links = level->links_memory + -((size_t)level->links_memory / sizeof(float)) % SOL_FLOAT_LANES;
  }
  for (PetscInt row = 0; row < count && level->follows != A->version; row++) {
    const PetscReal *own = SolLaplacianOwnLinks(A, row);

    for (int s = 0; own && A->changed_in[row] > level->follows && s < A->sides; s++) {
      float *links = SolLevelLinks(level, row) + s * level->width;

      Round(n, level->scale, own + s * n, links);
      PetscCall(PetscArrayzero(links + n, level->width - n));
    }
  }
  level->follows = A->version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Krylov method has just taken this norm, and the Vec remembers it. */
PetscErrorCode SolLevelVectorsGet(const SolLevel *level, Vec b, Vec x, InsertMode mode, SolLevelVectors *vectors)
{
  PetscReal norm;

  PetscFunctionBegin;
  PetscCall(VecNorm(b, NORM_2, &norm));
  *vectors = (SolLevelVectors){.level = level, .scale = norm > 0 ? NORM / norm : 1, .mode = mode};
  PetscCall(VecGetArrayRead(b, &vectors->b));
  PetscCall(VecGetArray(x, &vectors->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLevelVectorsRestore(Vec b, Vec x, SolLevelVectors *vectors)
{
  PetscFunctionBegin;
  PetscCall(VecRestoreArray(x, &vectors->x));
  PetscCall(VecRestoreArrayRead(b, &vectors->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolLevelLoad(void *context, PetscInt row)
{
  const SolLevelVectors *vectors = context;
  const PetscInt         n       = vectors->level->A->rows.n[0];

  Round(n, vectors->scale, vectors->b + row * n, SolLevelB(vectors->level, row));
}

SOL_KERNEL void SolLevelStore(void *context, PetscInt row)
{
  const SolLevelVectors *vectors = context;
  const PetscInt         n       = vectors->level->A->rows.n[0];
  const PetscReal        scale   = vectors->level->scale / vectors->scale;
  const float           *from    = SolLevelX(vectors->level, row);
  PetscScalar *restrict to       = vectors->x + row * n;

  if (vectors->mode == ADD_VALUES)
    for (PetscInt i = 0; i < n; i++) to[i] += scale * from[i];
  else
    for (PetscInt i = 0; i < n; i++) to[i] = scale * from[i];
}

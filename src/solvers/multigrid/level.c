/* Makes a level's single-precision copy of the operator, and moves vectors in and out. */
#include "solvers/multigrid/level.h"

static void DescribeLine(SolLevel *level)
{
  SolLaplacian   A = level->A;
  const SolLine *x = &A->line[0];

  for (PetscInt i = 0; i < x->n; i++) {
    level->mass[i] = (float)(x->mass[i] / A->length);
    for (int o = 0; o < 4; o++) level->omega[o / 2][o % 2][i] = (float)level->colouring.omega[o / 2][o % 2][i];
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
  SolLevelRow     row    = {.along = (float)(y->mass[j] * z->mass[k] * level->scale / A->length)};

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
  *level = (SolLevel){
      .A = A, .relaxation = omega, .scale = A->rows.dim == 3 ? 1 / A->length : 1, .width = width, .pitch = pitch};
  PetscCall(SolArrayCreate(((n_lines + count) * pitch + (size_t)count * width) / 2, &level->memory));
  for (size_t l = 0; l < n_lines; l++) *lines[l] = (float *)level->memory + l * pitch;
  level->x = (float *)level->memory + n_lines * pitch;
  level->b = SolLevelX(level, count);
  PetscCall(SolColouringCreate(A, omega, &level->colouring));
  DescribeLine(level);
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
  PetscCall(SolColouringDestroy(&level->colouring));
  PetscCall(SolHaloDestroy(&level->halo));
  PetscCall(SolArrayDestroy(&level->memory));
  PetscCall(PetscFree(level->links_memory));
  PetscCall(PetscFree(level->row));
  *level = (SolLevel){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL static void ToSingle(PetscInt n, PetscReal scale, const PetscScalar from[], float to[restrict])
{
  for (PetscInt i = 0; i < n; i++) to[i] = (float)(scale * from[i]);
}

/* The first address from `memory` on at which a whole SIMD vector is aligned. */
static float *AlignUp(float *memory)
{
  const size_t past = (size_t)memory / sizeof(float) % SOL_FLOAT_LANES;

  return memory + (SOL_FLOAT_LANES - past) % SOL_FLOAT_LANES;
}

PetscErrorCode SolLevelUpdate(SolLevel *level)
{
  SolLaplacian   A = level->A;
  const PetscInt n = A->rows.n[0], count = SolRowsCount(&A->rows);

  PetscFunctionBegin;
  if (A->links && !level->links) {
    PetscCall(PetscMalloc1((size_t)count * A->sides * level->width + SOL_FLOAT_LANES, &level->links_memory));
    level->links = AlignUp(level->links_memory);
  }
  for (PetscInt row = 0; row < count && level->links_version != A->version; row++) {
    const PetscReal *own = SolLaplacianOwnLinks(A, row);

    for (int s = 0; own && A->changed_in[row] > level->links_version && s < A->sides; s++) {
      float *links = SolLevelLinks(level, row) + s * level->width;

      ToSingle(n, level->scale, own + s * n, links);
      PetscCall(PetscArrayzero(links + n, level->width - n));
    }
  }
  level->links_version = A->version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolLevelLoad(void *context, PetscInt row)
{
  const SolLevelVectors *vectors = context;
  const PetscInt         n       = vectors->level->A->rows.n[0];

  ToSingle(n, vectors->scale, vectors->b + row * n, SolLevelB(vectors->level, row));
}

SOL_KERNEL static void ToDouble(PetscInt n, PetscReal scale, const float from[], PetscScalar to[restrict])
{
  for (PetscInt i = 0; i < n; i++) to[i] = scale * from[i];
}

void SolLevelStore(void *context, PetscInt row)
{
  const SolLevelVectors *vectors = context;
  const PetscInt         n       = vectors->level->A->rows.n[0];

  ToDouble(n, vectors->level->scale / vectors->scale, SolLevelX(vectors->level, row), vectors->x + row * n);
}

void SolLevelStoreResidual(void *context, PetscInt row)
{
  const SolLevelVectors *vectors = context;
  const PetscInt         n       = vectors->level->A->rows.n[0];

  ToDouble(n, 1 / vectors->level->scale, vectors->level->work, vectors->x + row * n);
}

SOL_KERNEL void SolLevelAddCorrection(void *context, PetscInt row)
{
  const SolLevelVectors *vectors = context;
  const PetscInt         n       = vectors->level->A->rows.n[0];
  float *restrict x              = SolLevelX(vectors->level, row);

  for (PetscInt i = 0; i < n; i++) x[i] += (float)vectors->b[row * n + i];
}

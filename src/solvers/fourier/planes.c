/* A plane is transformed along x a row at a time, while the next row is fetched, and then along y. That transform
   also transposes: FFTW is fastest where one side is contiguous. */
#include "solvers/fourier/planes.h"

enum { ROWS_AHEAD = 2, BLOCK_MODES = 1024 };

static PetscErrorCode Plan(SolPlanes *p)
{
  const unsigned flags = SolPlanEffort(p->slabs->n) | FFTW_DESTROY_INPUT;
  const int      n = (int)p->slabs->n[0], height = (int)p->height, width = (int)p->width, pitch = (int)p->pitch;
  fftw_complex  *modes = (fftw_complex *)p->modes[0], *stored = (fftw_complex *)p->modes[1];

  PetscFunctionBegin;
  p->along_x      = fftw_plan_dft_r2c_1d(n, p->row[0], modes, flags);
  p->back_along_x = fftw_plan_dft_c2r_1d(n, modes, p->row[0], flags);
  p->along_y =
      fftw_plan_many_dft(1, &height, width, modes, NULL, pitch, 1, stored, NULL, 1, height, FFTW_FORWARD, flags);
  for (int last = 0; last < 2; last++)
    p->back_along_y[last] = fftw_plan_many_dft(1, &height, (int)(last ? (width - 1) % p->block + 1 : p->block), stored,
                                               NULL, 1, height, modes, NULL, pitch, 1, FFTW_BACKWARD, flags);
  PetscCheck(p->along_x && p->back_along_x && p->along_y && p->back_along_y[0] && p->back_along_y[1], PETSC_COMM_SELF,
             PETSC_ERR_LIB, "FFTW has no plan for a plane");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanesCreate(const SolRows *slabs, SolPlanes *p)
{
  const PetscInt width = slabs->n[0] / 2 + 1;

  PetscFunctionBegin;
  *p = (SolPlanes){
      .slabs = slabs, .height = slabs->dim == 3 ? slabs->n[1] : 1, .width = width, .pitch = SolComplexPitch(width)};
  p->block = PetscMin(width, 4 * PetscMax(BLOCK_MODES / 4 / p->height, 1));
  if (SolRowsCount(slabs) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt c = 0; c < slabs->dim; c++) {
    PetscCall(SolArrayCreate(slabs->n[0], &p->row[c]));
    PetscCall(SolArrayCreate((size_t)2 * p->height * p->pitch, &p->modes[c]));
  }
  PetscCall(Plan(p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanesDestroy(SolPlanes *p)
{
  const fftw_plan plans[] = {p->along_x, p->back_along_x, p->along_y, p->back_along_y[0], p->back_along_y[1]};

  PetscFunctionBegin;
  for (size_t plan = 0; plan < PETSC_STATIC_ARRAY_LENGTH(plans); plan++)
    if (plans[plan]) fftw_destroy_plan(plans[plan]);
  for (int c = 0; c < 3; c++) {
    PetscCall(SolArrayDestroy(&p->row[c]));
    PetscCall(SolArrayDestroy(&p->modes[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How many components one pass over memory serves: three if the field is a 3D host's own (u, v, w) at each node. */
static PetscInt CountTogether(const SolArrays *field)
{
  int interleaved = field->end - field->begin == 3;

  for (PetscInt c = 0; c < 3 && interleaved; c++)
    interleaved = field->component[c].stride == 3 && field->component[c].data == field->component[0].data + c;
  return interleaved ? 3 : 1;
}

SOL_KERNEL static void Separate(PetscInt n, const PetscScalar host[restrict], PetscScalar u[restrict],
                                PetscScalar v[restrict], PetscScalar w[restrict])
{
  for (size_t i = 0; i < (size_t)n; i++) u[i] = host[3 * i], v[i] = host[3 * i + 1], w[i] = host[3 * i + 2];
}

SOL_KERNEL static void Interleave(PetscInt n, const PetscScalar u[restrict], const PetscScalar v[restrict],
                                  const PetscScalar w[restrict], PetscScalar host[restrict])
{
  for (size_t i = 0; i < (size_t)n; i++) host[3 * i] = u[i], host[3 * i + 1] = v[i], host[3 * i + 2] = w[i];
}

static PetscScalar *RowOf(const SolPlanes *p, const SolComponent *u, PetscInt row)
{
  return u->data + (size_t)row * p->slabs->n[0] * u->stride;
}

/* Prefetches one of `parts` equal parts of the row that is ROWS_AHEAD further on. */
SOL_INLINE void Prefetch(const SolPlanes *p, const SolComponent *u, PetscInt row, PetscInt part, PetscInt parts)
{
  const PetscInt length = p->slabs->n[0] * u->stride / parts;

  if (row + ROWS_AHEAD >= SolRowsCount(p->slabs)) return;
  SolPrefetch(length, RowOf(p, u, row + ROWS_AHEAD) + part * length);
}

static fftw_complex *ModesOf(const SolPlanes *p, PetscInt c, PetscInt j)
{
  return (fftw_complex *)p->modes[c] + j * p->pitch;
}

void SolPlanesForward(const SolPlanes *p, const SolArrays *field, SolPencils pencils)
{
  const PetscInt n = p->slabs->n[0], together = CountTogether(field);

  for (PetscInt k = 0; k < SolRowsCount(p->slabs) / p->height; k++)
    for (PetscInt first = field->begin; first < field->end; first += together) {
      const SolComponent *u = &field->component[first];

      for (PetscInt j = 0, row = k * p->height; j < p->height; j++, row++) {
        if (together == 3) Separate(n, RowOf(p, u, row), p->row[0], p->row[1], p->row[2]);
        else SolGather(n, RowOf(p, u, row), u->stride, p->row[0]);
        for (PetscInt c = 0; c < together; c++) {
          Prefetch(p, u, row, c, together);
          fftw_execute_dft_r2c(p->along_x, p->row[c], ModesOf(p, c, j));
        }
      }
      for (PetscInt c = 0; c < together; c++)
        fftw_execute_dft(p->along_y, ModesOf(p, c, 0),
                         (fftw_complex *)SolPencilsPlane(pencils, first - field->begin + c, k));
    }
}

/* A block of columns at a time, while the next is fetched. */
static void BackAlongY(const SolPlanes *p, PetscScalar stored[], PetscInt c)
{
  const PetscInt size = 2 * p->block * p->height;

  for (PetscInt i = 0; i < p->width; i += p->block, stored += size) {
    if (i + 2 * p->block <= p->width) SolPrefetch(size, stored + size);
    fftw_execute_dft(p->back_along_y[i + p->block >= p->width], (fftw_complex *)stored, ModesOf(p, c, 0) + i);
  }
}

void SolPlanesBackward(const SolPlanes *p, SolPencils pencils, PetscInt array, const SolRowViewer *viewer,
                       SolArrays *field)
{
  const PetscInt n = p->slabs->n[0], together = CountTogether(field);

  for (PetscInt k = 0; k < SolRowsCount(p->slabs) / p->height; k++)
    for (PetscInt first = field->begin; first < field->end; first += together) {
      const SolComponent *u = &field->component[first];

      for (PetscInt c = 0; c < together; c++)
        BackAlongY(p, SolPencilsPlane(pencils, array + first - field->begin + c, k), c);
      for (PetscInt j = 0, row = k * p->height; j < p->height; j++, row++) {
        for (PetscInt c = 0; c < together; c++) {
          Prefetch(p, u, row, c, together);
          fftw_execute_dft_c2r(p->back_along_x, ModesOf(p, c, j), p->row[c]);
          if (viewer) viewer->see(viewer->context, first + c, row, p->row[c]);
        }
        if (together == 3) Interleave(n, p->row[0], p->row[1], p->row[2], RowOf(p, u, row));
        else SolScatter(n, p->row[0], RowOf(p, u, row), u->stride);
      }
    }
}

void SolPlanesForwardFrom(const SolPlanes *p, const SolRowSource *source, SolPencils pencils)
{
  for (PetscInt k = 0; k < SolRowsCount(p->slabs) / p->height; k++)
    for (PetscInt c = 0; c < p->slabs->dim; c++) {
      for (PetscInt j = 0; j < p->height; j++) {
        source->supply(source->context, c, k * p->height + j, p->row[0]);
        fftw_execute_dft_r2c(p->along_x, p->row[0], ModesOf(p, 0, j));
      }
      fftw_execute_dft(p->along_y, ModesOf(p, 0, 0), (fftw_complex *)SolPencilsPlane(pencils, c, k));
    }
}

void SolPlanesBackwardTo(const SolPlanes *p, SolPencils pencils, const SolRowViewer *viewer)
{
  for (PetscInt k = 0; k < SolRowsCount(p->slabs) / p->height; k++)
    for (PetscInt c = 0; c < p->slabs->dim; c++) {
      BackAlongY(p, SolPencilsPlane(pencils, c, k), 0);
      for (PetscInt j = 0; j < p->height; j++) {
        fftw_execute_dft_c2r(p->back_along_x, ModesOf(p, 0, j), p->row[0]);
        viewer->see(viewer->context, c, k * p->height + j, p->row[0]);
      }
    }
}

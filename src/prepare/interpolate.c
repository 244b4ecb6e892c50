/* Applies a map along each axis: along x and y to each plane of the input, and then across those planes. */
#include "prepare/interpolate.h"

static void AlongRow(const SolMap *map, const PetscScalar in[], PetscScalar out[])
{
  for (PetscInt i = 0; i < map->n; i++) {
    PetscScalar sum = 0;

    for (PetscInt t = map->first[i]; t < map->first[i + 1]; t++) sum += map->weight[t] * in[map->index[t]];
    out[i] = sum;
  }
}

/* Adds entry j of a map whose inputs are rows of n values, `pitch` apart. */
SOL_KERNEL static void AcrossRows(const SolMap *map, PetscInt j, PetscReal scale, const PetscScalar rows[],
                                  size_t pitch, PetscInt n, PetscScalar out[restrict])
{
  for (PetscInt t = map->first[j]; t < map->first[j + 1]; t++) {
    const PetscScalar *row    = rows + (size_t)(map->index[t] - map->low) * pitch;
    const PetscReal    weight = scale * map->weight[t];

    if (weight == 0) continue;
    for (PetscInt i = 0; i < n; i++) out[i] += weight * row[i];
  }
}

static PetscErrorCode Apply(const SolMap maps[3], const SolHalo *in, PetscReal scale, PetscScalar out[])
{
  const SolMap *x = &maps[0], *y = &maps[1], *z = &maps[2];
  const size_t  width = (size_t)x->n, area = width * (size_t)y->n;
  PetscScalar  *rows, *planes;

  PetscFunctionBegin;
  PetscCall(SolArrayCreate(width * (size_t)(y->high - y->low), &rows));
  PetscCall(SolArrayCreate(area * (size_t)(z->high - z->low), &planes));
  for (PetscInt k = z->low; k < z->high; k++) {
    for (PetscInt j = y->low; j < y->high; j++) AlongRow(x, SolHaloRow(in, j, k), rows + width * (j - y->low));
    for (PetscInt j = 0; j < y->n; j++)
      AcrossRows(y, j, 1, rows, width, x->n, planes + area * (k - z->low) + width * j);
  }
  for (PetscInt k = 0; k < z->n; k++)
    for (PetscInt j = 0; j < y->n; j++)
      AcrossRows(z, k, scale, planes + width * j, area, x->n, out + area * k + width * j);
  PetscCall(SolArrayDestroy(&rows));
  PetscCall(SolArrayDestroy(&planes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolInterpolate(const SolGrid *from, Vec in, const SolRule rules[3], PetscReal scale, const SolGrid *to,
                              Vec out)
{
  SolArrays input, output;
  SolMap    maps[3];
  SolHalo   halo;
  PetscInt  low[3], high[3];

  PetscFunctionBegin;
  PetscCall(SolArraysGet(from, SolScalar(in), &input));
  PetscCall(SolArraysGet(to, SolScalar(out), &output));
  const SolComponent *source = input.component, *target = output.component;

  for (int d = 0; d < 3; d++) {
    const PetscInt start = target->rows->start[d], end = SolRowsCount(target->rows) ? target->rows->end[d] : start;
    const SolRule  rule = d < to->dim ? rules[d] : (SolRule){SOL_MAP_VALUES, 2};

    PetscCall(SolMapCreate(&from->axis[d], source->place->at[d], &to->axis[d], target->place->at[d], start, end, rule,
                           (PetscBool)(d == 0), &maps[d]));
    low[d]  = maps[d].low;
    high[d] = maps[d].high;
  }
  PetscCall(SolHaloCreate(source->rows, low, high, source->rows->n[0] * sizeof(PetscScalar), &halo));
  PetscCall(SolHaloUpdate(&halo, source->data));
  PetscCall(Apply(maps, &halo, scale, target->data));
  PetscCall(SolHaloDestroy(&halo));
  for (int d = 0; d < 3; d++) PetscCall(SolMapDestroy(&maps[d]));
  PetscCall(SolArraysRestore(&output));
  PetscCall(SolArraysRestore(&input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Divergence, curl and average as sums of stencils, a row at a time. */
#include "operators/operators.h"

PetscErrorCode SolExtend(DM dm, Vec host, const Vec velocity[3])
{
  SolGrid *grid;

  PetscFunctionBegin;
  PetscCall(DMGetApplicationContext(dm, &grid));
  PetscCall(SolTransferExtend(grid->host, host, "velocity", velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCrop(DM dm, const Vec velocity[3], Vec host)
{
  SolGrid *grid;

  PetscFunctionBegin;
  PetscCall(DMGetApplicationContext(dm, &grid));
  PetscCall(SolTransferCrop(grid->host, velocity, host, "velocity"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Inserts or adds sign times the derivative of component c along an axis, in row (j, k) of n values. */
static void Derive(const SolArrays *in, PetscInt c, PetscInt axis, PetscReal sign, InsertMode mode, PetscInt j,
                   PetscInt k, PetscInt n, PetscScalar out[])
{
  const SolComponent *u = &in->component[c];

  SolStencilRow(&in->grid->stencils[axis].derivative[u->place->at[axis]], u->halo, j, k,
                sign * SolPlaceStretch(u->place, axis, j), mode, n, out);
}

void SolDivergenceRow(const SolArrays *velocity, PetscInt j, PetscInt k, PetscScalar out[])
{
  for (PetscInt d = 0; d < velocity->end; d++)
    SolStencilRow(&velocity->grid->stencils[d].divergence, velocity->component[d].halo, j, k,
                  SolPlaceStretch(velocity->grid->place, d, j), d ? ADD_VALUES : INSERT_VALUES,
                  velocity->grid->points->n[0], out);
}

/* A pole is one point, so its row gets one value: the mean. Flux may leave a sector through its sides, and there only
   the part that alternates from node to node counts as a divergence. */
static void AveragePoles(const SolGrid *grid, const SolComponent *values, PetscBool is_divergence)
{
  const SolSites *lon        = values->place->sites[0];
  const int       alternates = is_divergence && !grid->axis[0].periodic;

  SolForRows (values->rows, j, k) {
    PetscScalar *row = SolComponentRow(values, j, k), sum = 0, width = 0;

    if (grid->staggered || !SolIsPoleRow(grid, j)) continue;
    for (PetscInt i = 0; i < lon->n; i++)
      sum += (alternates && i % 2 ? -1 : 1) * lon->weight[i] * row[i], width += lon->weight[i];
    for (PetscInt i = 0; i < lon->n; i++) row[i] = sum / width;
  }
}

PetscErrorCode SolDivergence(DM dm, const Vec velocity[3], Vec divergence)
{
  SolGrid  *grid;
  SolArrays u, out;

  PetscFunctionBegin;
  PetscCall(DMGetApplicationContext(dm, &grid));
  PetscCall(SolArraysGetGhosted(grid, velocity, &u));
  PetscCall(SolArraysGet(grid, SolScalar(divergence), &out));
  SolForRows (grid->points, j, k) SolDivergenceRow(&u, j, k, SolComponentRow(out.component, j, k));
  AveragePoles(grid, out.component, PETSC_TRUE);
  PetscCall(SolArraysRestore(&out));
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* (curl u)_c = d_a u_b - d_b u_a, with (c, a, b) cyclic. A plane has no derivative along z. */
static void CurlPlane(const SolArrays *u, PetscInt c, PetscInt k, const SolComponent *out)
{
  const PetscInt a = (c + 1) % 3, b = (c + 2) % 3, dim = u->grid->dim, n = out->rows->n[0];

  for (PetscInt j = out->rows->start[1]; j < out->rows->end[1] && k < out->rows->end[2]; j++) {
    if (a < dim) Derive(u, b, a, 1, INSERT_VALUES, j, k, n, SolComponentRow(out, j, k));
    if (b < dim) Derive(u, a, b, -1, a < dim ? ADD_VALUES : INSERT_VALUES, j, k, n, SolComponentRow(out, j, k));
  }
}

PetscErrorCode SolCurl(DM dm, const Vec in[3], const Vec out[3])
{
  SolGrid  *grid;
  SolArrays u, w;

  PetscFunctionBegin;
  PetscCall(DMGetApplicationContext(dm, &grid));
  PetscCall(SolArraysGetGhosted(grid, in, &u));
  PetscCall(SolArraysGet(grid, out, &w));
  /* By planes, so that each input is read from memory once. Faces may have one plane more than points. */
  for (PetscInt k = grid->points->start[2]; k <= grid->points->end[2]; k++)
    for (PetscInt c = w.begin; c < w.end; c++) CurlPlane(&u, c, k, &w.component[c]);
  AveragePoles(grid, &w.component[w.begin], PETSC_FALSE);
  PetscCall(SolArraysRestore(&w));
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From faces to points along one axis. */
static PetscErrorCode Average(const SolGrid *grid, PetscInt axis, const SolComponent *in, const SolComponent *out)
{
  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(in->halo, in->data));
  SolForRows (out->rows, j, k)
    SolStencilRow(&grid->stencils[axis].average[SOL_FACES], in->halo, j, k, 1, INSERT_VALUES, out->rows->n[0],
                  SolComponentRow(out, j, k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCenter(DM dm, const Vec vorticity[3], const Vec work[3], const Vec centered[3])
{
  SolGrid  *grid;
  SolArrays edges, faces, cells;

  PetscFunctionBegin;
  PetscCall(DMGetApplicationContext(dm, &grid));
  PetscCall(SolArraysGet(grid, vorticity, &edges));
  PetscCall(SolArraysGet(grid, work, &faces));
  PetscCall(SolArraysGet(grid, centered, &cells));
  for (PetscInt c = edges.begin; c < 3; c++) {
    const PetscInt a = (c + 1) % 3, b = (c + 2) % 3;

    PetscCall(Average(grid, a, &edges.component[c], &faces.component[b]));
    PetscCall(Average(grid, b, &faces.component[b], &cells.component[c]));
  }
  PetscCall(SolArraysRestore(&cells));
  PetscCall(SolArraysRestore(&faces));
  PetscCall(SolArraysRestore(&edges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

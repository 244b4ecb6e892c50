/* The rows at the poles of a sphere.

   On nodes such a row is one point, so it has one potential and one constraint: no net flux into the cap. Strong links
   along the row make its potentials equal (see line.c), and only the row's mean divergence is asked for.

   A velocity at a pole crosses no area, so the projection cannot find its change. It takes that of the row beside it.
 */
#include "projector/exact/exact.h"

/* The links along the row pass its residual on, so within a region only the sum counts. The parts' sums are work. */
void SolPoleAverageResidual(SolRegions *regions, PetscInt j, PetscScalar b[], PetscScalar work[])
{
  const PetscInt   n     = regions->A->rows.n[0];
  const PetscInt  *label = regions->label + SolRowOffset(&regions->A->rows, j, 0);
  const PetscReal *width = regions->weight[0];

  for (int of_widths = 1; of_widths >= 0; of_widths--) {
    for (PetscInt i = 0; i < n; i++)
      if (label[i] != SOL_LOCKED) regions->parts[label[i]].sum = 0;
    for (PetscInt i = 0; i < n; i++)
      if (label[i] != SOL_LOCKED) regions->parts[label[i]].sum += of_widths ? width[i] : b[i];
    for (PetscInt i = 0; i < n; i++) {
      if (label[i] == SOL_LOCKED) continue;
      if (of_widths) work[i] = width[i] / regions->parts[label[i]].sum;
      else b[i] = work[i] * regions->parts[label[i]].sum;
    }
  }
}

/* Continues a row towards the pole, to `nearness` times its distance. Of a smooth vector's components, the first
   harmonic in longitude is even in that distance, and the rest vanishes with it. A sector has no harmonics, and is
   copied. */
static void Continue(const SolPlace *place, const PetscScalar row[], PetscReal nearness, PetscScalar out[])
{
  const SolSites *lon    = place->sites[0];
  PetscReal       cosine = 0, sine = 0;

  for (PetscInt i = 0; i < lon->n; i++) {
    cosine += row[i] * cos(lon->x[i] * PETSC_PI / 180) * lon->weight[i] / 180;
    sine += row[i] * sin(lon->x[i] * PETSC_PI / 180) * lon->weight[i] / 180;
  }
  for (PetscInt i = 0; i < lon->n; i++) {
    const PetscReal first = cosine * cos(lon->x[i] * PETSC_PI / 180) + sine * sin(lon->x[i] * PETSC_PI / 180);

    out[i] = place->rows.periodic[0] ? first + nearness * (row[i] - first) : row[i];
  }
}

static void FollowRow(const SolPlan *plan, PetscInt c, const SolComponent *u, int side, PetscScalar before[],
                      PetscBool adds)
{
  const PetscInt   end = side ? u->rows->n[1] - 1 : 0, next = side ? end - 1 : 1;
  const PetscReal *lat = u->place->sites[1]->x;
  PetscScalar     *now = adds ? ((SolExact *)plan->state)->box.work : before;

  if (!SolRowsOwn(u->rows, end, 0)) return;
  Continue(u->place, SolHaloRow(u->halo, next, 0), (90 - fabs(lat[end])) / (90 - fabs(lat[next])), now);
  for (PetscInt i = 0, p = SolRowOffset(u->rows, end, 0); adds && i < u->rows->n[0]; i++, p++)
    if (!plan->marks.flags[c][p]) u->data[p] += now[i] - before[i];
}

PetscErrorCode SolPolesFollow(SolPlan *plan, PetscBool projected)
{
  SolExact        *exact = plan->state;
  const PetscBool *pole  = plan->grid.axis[1].pole;
  const PetscInt   room  = plan->grid.points->n[0] + 1;
  SolArrays        u;

  PetscFunctionBegin;
  if (!pole[0] && !pole[1]) PetscFunctionReturn(PETSC_SUCCESS);
  if (!exact->beside_poles) PetscCall(PetscMalloc1(4 * room, &exact->beside_poles));
  PetscCall(SolArraysGetGhosted(&plan->grid, plan->result, &u));
  for (int side = 0; side < 2; side++)
    for (PetscInt c = plan->grid.staggered; c < 2 && pole[side]; c++)
      FollowRow(plan, c, &u.component[c], side, exact->beside_poles + room * (2 * side + c), projected);
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

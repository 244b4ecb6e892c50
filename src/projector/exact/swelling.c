/* The source of bodies that deform. Where a body's velocity u_b is not solenoidal, a cell that it covers in part has
   the divergence of u_b in that part and none in the fluid:

     source = (the mean of the covered parts of the cell's faces) D u_b.

   Over the body that sums to its change of volume, but only as accurately as the faces tell the covered part. In a
   closed region the error would be a net flux, which has no solution. So a net flux that is small beside the flux
   through the deforming surfaces is taken off those surfaces. */
#include "projector/exact/exact.h"

/* The largest net flux that counts as such an error, over the flux through the surfaces. */
#define LARGEST_ERROR 0.1

typedef struct {
  const SolPlan   *plan;
  const SolAnchor *anchor;
  SolArrays        cover, divergence, source, flux;
} Painter;

/* The body's deformation at a value of component d beside a point. `face` may lie one past a periodic end. */
static PetscErrorCode Deformation(const Painter *painter, const PetscInt point[3], PetscInt d, PetscInt face,
                                  PetscReal *velocity)
{
  const SolGrid  *grid  = &painter->plan->grid;
  const SolSites *faces = &grid->axis[d].at[SOL_FACES];
  PetscReal       x[3];

  for (int a = 0; a < 3; a++) x[a] = a == d ? faces->x[SolWrap(face, faces->n)] : grid->place->sites[a]->x[point[a]];
  *velocity = 0;
  return SolAnchorAddDeformation(painter->anchor, x, d, velocity);
}

static PetscErrorCode PaintPoint(const Painter *painter, const PetscInt point[3])
{
  const SolGrid *grid     = &painter->plan->grid;
  const PetscInt p        = SolRowOffset(grid->points, point[1], point[2]) + point[0];
  const int      sides    = 2 * (int)grid->dim;
  PetscReal      cover[6] = {0}, total = 0;

  PetscFunctionBeginHot;
  for (int s = 0; s < sides; s++) total += cover[s] = SolValueBeside(&painter->cover, point, s);
  if (total == sides) painter->source.component->data[p] += painter->divergence.component->data[p];
  for (int s = 0; s < sides && total > 0 && total < sides; s++) {
    const SolStencil *stencil = &grid->stencils[s / 2].derivative[SOL_FACES];
    const PetscReal   factor  = SolDivergenceFactor(grid, point, s);
    PetscReal         velocity;

    PetscCall(Deformation(painter, point, s / 2, stencil->index[s % 2][point[s / 2]], &velocity));
    painter->source.component->data[p] += total / sides * velocity * factor;
    painter->flux.component->data[p] += cover[s] * fabs(velocity * factor);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Most rows have no covered face beside them. */
static int RowIsCovered(const Painter *painter, PetscInt j, PetscInt k)
{
  for (int s = 1; s < 2 * painter->cover.end; s++) {
    const int           d     = s / 2;
    const SolComponent *cover = &painter->cover.component[d];
    PetscInt            at[3] = {0, j, k};

    if (d > 0) at[d] = painter->plan->grid.stencils[d].derivative[SOL_FACES].index[s % 2][at[d]];
    if (SolLargestRatio(cover->rows->n[0], SolHaloRow(cover->halo, at[1], at[2]), NULL) > 0) return 1;
  }
  return 0;
}

static PetscErrorCode PaintPoints(void *context)
{
  const Painter *painter = context;
  const SolRows *points  = painter->plan->grid.points;

  PetscFunctionBegin;
  SolForRows (points, j, k) {
    if (!RowIsCovered(painter, j, k)) continue;
    for (PetscInt i = 0; i < points->n[0]; i++) PetscCall(PaintPoint(painter, (PetscInt[]){i, j, k}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes this multiple of the covered part of a body's faces. */
static void WriteCover(const Painter *painter, PetscInt body, PetscReal multiple)
{
  for (PetscInt c = 0; c < painter->cover.end; c++) {
    const SolFootprint *footprint = &painter->plan->marks.footprint[c];

    for (size_t s = 0; s < footprint->n; s++) {
      const SolStretch *stretch = &footprint->stretch[s];
      PetscScalar      *row     = SolComponentRow(&painter->cover.component[c], stretch->j, stretch->k);

      for (PetscInt i = stretch->begin; stretch->body == body && i < stretch->end; i++)
        row[i] = multiple * stretch->cover;
    }
  }
}

static PetscErrorCode PaintBody(Painter *painter, PetscInt body)
{
  PetscFunctionBegin;
  painter->anchor = &painter->plan->marks.anchors[body];
  WriteCover(painter, body, 1);
  for (PetscInt c = 0; c < painter->cover.end; c++)
    PetscCall(SolHaloUpdate(painter->cover.component[c].halo, painter->cover.component[c].data));
  const PetscErrorCode status = SolTogether(painter->plan->host.comm, PaintPoints, painter);
  WriteCover(painter, body, 0);
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell that is wholly covered takes the divergence that it has, and needs no call of the body's function. */
PetscErrorCode SolSwellingFind(SolProjector projector)
{
  SolPlan       *plan     = projector->plan;
  SolExact      *exact    = plan->state;
  SolSwelling   *swelling = &exact->swelling;
  SolGrid       *grid     = &plan->grid;
  Painter        painter  = {.plan = plan};
  PetscErrorCode status   = PETSC_SUCCESS;

  PetscFunctionBegin;
  if (!SolProjectorHasDeformingBody(projector)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!plan->density.values[0], SolComm(projector), PETSC_ERR_USER_INPUT,
             "A body that deforms cannot be in an anelastic flow: give its change of mass as the source instead");
  PetscCall(SolGridCreateVecs(grid, SOL_SCALAR, &swelling->source));
  PetscCall(SolGridCreateVecs(grid, SOL_SCALAR, &swelling->flux));
  PetscCall(SolGridCreateVecs(grid, SOL_VELOCITY, swelling->cover));
  exact->source = swelling->source;
  PetscCall(exact->host_source ? VecCopy(exact->host_source, swelling->source) : VecZeroEntries(swelling->source));
  PetscCall(VecZeroEntries(swelling->flux));
  PetscCall(SolDivergence(grid->dm, plan->result, exact->box.p));

  PetscCall(SolArraysGet(grid, swelling->cover, &painter.cover));
  PetscCall(SolArraysGet(grid, SolScalar(exact->box.p), &painter.divergence));
  PetscCall(SolArraysGet(grid, SolScalar(swelling->source), &painter.source));
  PetscCall(SolArraysGet(grid, SolScalar(swelling->flux), &painter.flux));
  for (PetscInt b = 0; b < projector->n_bodies && !status; b++)
    if (SolBodyDeforms(projector->bodies[b])) status = PaintBody(&painter, b);
  PetscCall(SolArraysRestore(&painter.flux));
  PetscCall(SolArraysRestore(&painter.source));
  PetscCall(SolArraysRestore(&painter.divergence));
  PetscCall(SolArraysRestore(&painter.cover));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves in `fraction`, for each part, its region's net flux over the flux through the surfaces; 0 if that is large. */
static PetscErrorCode FindErrors(SolPlan *plan, const PetscScalar flux[], PetscReal fraction[])
{
  SolNetwork        *box     = &((SolExact *)plan->state)->box;
  SolRegions        *regions = &box->regions;
  const PetscScalar *residual;
  PetscReal          unused;

  PetscFunctionBegin;
  PetscCall(SolExactResidual(plan, box->p, &unused));
  PetscCall(VecGetArrayRead(box->p, &residual));
  PetscCall(SolRegionsSum(regions, residual));
  PetscCall(VecRestoreArrayRead(box->p, &residual));
  for (PetscInt p = 0; p < regions->n_parts; p++) fraction[p] = regions->parts[p].sum;
  PetscCall(SolRegionsAverage(regions, flux, box->work));
  for (PetscInt p = 0; p < regions->n_parts; p++) {
    const PetscReal through = regions->parts[p].sum * regions->parts[p].volume;

    fraction[p] = fabs(fraction[p]) < LARGEST_ERROR * through ? fraction[p] / through : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSwellingSettle(SolProjector projector)
{
  SolPlan           *plan    = projector->plan;
  SolExact          *exact   = plan->state;
  const SolGrid     *grid    = &plan->grid;
  const SolRegions  *regions = &exact->box.regions;
  const PetscScalar *flux;
  PetscScalar       *source;
  PetscReal         *fraction;

  PetscFunctionBegin;
  if (!SolProjectorHasDeformingBody(projector)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(regions->n_parts, &fraction));
  PetscCall(VecGetArrayRead(exact->swelling.flux, &flux));
  PetscCall(FindErrors(plan, flux, fraction));
  PetscCall(VecGetArray(exact->source, &source));
  SolForBox (grid->points, i, j, k) {
    const PetscInt p = SolRowOffset(grid->points, j, k) + i;

    if (flux[p] > 0 && regions->label[p] != SOL_LOCKED)
      source[p] +=
          SolSign(grid, 0, i) * SolSign(grid, 1, j) * SolSign(grid, 2, k) * fraction[regions->label[p]] * flux[p];
  }
  PetscCall(VecRestoreArray(exact->source, &source));
  PetscCall(VecRestoreArrayRead(exact->swelling.flux, &flux));
  PetscCall(PetscFree(fraction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

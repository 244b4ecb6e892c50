/* Bodies and the mask: which velocity values they cover or cut. When only bodies move, only their rows are touched. */
#include "projector/projector.h"

/* Bodies wrap across periodic faces, unless a margin lies between. */
SolLattice SolPlaceLattice(const SolGrid *grid, const SolPlace *place)
{
  const SolRows window  = SolPlaceWindow(grid, place);
  SolLattice    lattice = {.dim = grid->dim};

  for (PetscInt d = 0; d < 3; d++) {
    const SolAxis  *axis  = &grid->axis[d];
    const SolSites *faces = &axis->at[SOL_FACES];

    lattice.x[d]     = place->sites[d]->x;
    lattice.start[d] = window.start[d];
    lattice.end[d]   = window.end[d];
    if (axis->periodic && axis->margin[1] == 0)
      lattice.period[d] = SolAxisPeriod(faces->n + axis->staggered, faces->x, axis->staggered);
  }
  return lattice;
}

const SolCut *SolCutsInRow(const SolCuts *cuts, PetscInt j, PetscInt k, PetscInt *n)
{
  PetscInt low = 0, high = cuts->n;

  while (low < high) {
    const PetscInt middle = low + (high - low) / 2;
    const SolCut  *cut    = &cuts->cut[middle];

    if (cut->k < k || (cut->k == k && cut->j < j)) low = middle + 1;
    else high = middle;
  }
  for (*n = 0; low + *n < cuts->n && cuts->cut[low + *n].j == j && cuts->cut[low + *n].k == k;) ++*n;
  return *n ? cuts->cut + low : NULL;
}

typedef struct {
  SolProjector projector;
  int         *touched; /* per body: whether it has a share in any value */
} Search;

/* The layer around the bodies, and their friction. */
static PetscErrorCode FindLayers(const Search *search, const SolVelocitySites *sites)
{
  SolProjector projector = search->projector;
  SolPlan     *plan      = projector->plan;
  SolCuts      layers[3];

  PetscFunctionBegin;
  for (PetscInt c = 0; c < 3; c++) layers[c] = plan->marks.layer[c].bodies;
  PetscErrorCode status =
      SolBodiesLayer(projector->n_bodies, projector->bodies, sites, plan->settings.layer, layers, search->touched);
  if (!status && plan->settings.surface == SOL_SURFACE_VISCOUS)
    status = SolBodiesAddFriction(projector->n_bodies, projector->bodies, sites, projector->viscosity,
                                  projector->time_step, layers);
  for (PetscInt c = 0; c < 3; c++) plan->marks.layer[c].bodies = layers[c];
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddDeformation(const SolAnchor anchors[], const SolLattice *lattice, PetscInt c, SolCuts *cuts)
{
  PetscFunctionBegin;
  for (PetscInt e = 0; e < cuts->n; e++) {
    SolCut         *cut  = &cuts->cut[e];
    const PetscReal x[3] = {lattice->x[0][cut->i], lattice->x[1][cut->j], lattice->x[2][cut->k]};

    if (cut->open < 1) PetscCall(SolAnchorAddDeformation(&anchors[cut->body], x, c, &cut->velocity));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindBodies(void *context)
{
  const Search    *search    = context;
  SolProjector     projector = search->projector;
  SolPlan         *plan      = projector->plan;
  SolMarks        *marks     = &plan->marks;
  SolVelocitySites sites     = {.dim = plan->grid.dim, .axis = plan->grid.axis};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < sites.dim; c++) {
    sites.lattice[c]  = SolPlaceLattice(&plan->grid, SolGridPlace(&plan->grid, SOL_VELOCITY, c));
    marks->spans[c].n = 0;
    for (PetscInt b = 0; b < projector->n_bodies && (c == 0 || plan->grid.staggered); b++) {
      PetscCall(SolBodyMark(projector->bodies[b], &sites.lattice[c], &marks->spans[c]));
      marks->ends[3 * (b + 1) + c] = marks->spans[c].n;
      search->touched[b] |= marks->spans[c].n > marks->ends[3 * b + c];
    }
  }
  for (PetscInt b = 0; b < projector->n_bodies; b++)
    marks->anchors[b] = SolBodyAnchor(projector->bodies[b], sites.lattice);
  if (plan->settings.method != SOL_METHOD_EXACT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolBodiesCut(projector->n_bodies, projector->bodies, &sites,
                         (PetscBool)(plan->settings.surface == SOL_SURFACE_CUT), marks->cuts, search->touched));
  PetscCall(FindLayers(search, &sites));
  for (PetscInt c = 0; c < sites.dim && SolProjectorHasDeformingBody(projector); c++) {
    PetscCall(AddDeformation(marks->anchors, &sites.lattice[c], c, &marks->cuts[c]));
    PetscCall(AddDeformation(marks->anchors, &sites.lattice[c], c, &marks->layer[c].bodies));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An inverted body's spans are apart, so their lengths add up to what it covers. */
static PetscErrorCode CheckLeavesFluid(SolProjector projector, PetscInt b, const PetscReal center[3])
{
  const SolPlan  *plan   = projector->plan;
  const SolMarks *marks  = &plan->marks;
  const SolRows   window = SolPlaceWindow(&plan->grid, SolGridPlace(&plan->grid, SOL_VELOCITY, 0));
  PetscInt        fluid  = 1;

  PetscFunctionBegin;
  for (int d = 0; d < 3; d++) fluid *= PetscMax(window.end[d] - window.start[d], 0);
  for (PetscInt s = marks->ends[3 * b]; s < marks->ends[3 * (b + 1)]; s++)
    fluid -= marks->spans[0].span[s].end - marks->spans[0].span[s].begin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fluid, 1, MPIU_INT, MPI_SUM, SolComm(projector)));
  PetscCheck(
      fluid > 0, SolComm(projector), PETSC_ERR_USER_INPUT,
      "The inverted body at (%.6g, %.6g, %.6g) leaves no fluid, since no point of the grid lies inside it: check its "
      "centre, size and units, or refine the grid",
      center[0], center[1], center[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCovers(SolProjector projector, int touched[])
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, touched, (int)projector->n_bodies, MPI_INT, MPI_MAX, SolComm(projector)));
  for (PetscInt b = 0; b < projector->n_bodies; b++) {
    const char *name = ((PetscObject)projector->bodies[b])->name;
    PetscReal   center[3];
    SolForm     form;

    PetscCall(SolBodyGetMotion(projector->bodies[b], center, NULL, NULL));
    PetscCall(SolBodyGetForm(projector->bodies[b], &form));
    if (form == SOL_FORM_VESSEL) PetscCall(CheckLeavesFluid(projector, b, center));
    PetscCheck(
        touched[b], SolComm(projector), PETSC_ERR_USER_INPUT,
        "The body %s%sat (%.6g, %.6g, %.6g) covers no %s of the grid: check its centre, size and units, or refine "
        "the grid%s",
        name ? name : "", name ? " " : "", center[0], center[1], center[2],
        projector->plan->grid.staggered ? "face" : "node",
        projector->plan->settings.method == SOL_METHOD_EXACT ? "" : "; a thin one needs the exact method");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets or clears the bodies' flag in component c, and notes their rows as changed. A cut overrules a span, but a layer
   leaves every point of a body closed. */
static void FlagBodies(SolPlan *plan, PetscInt c, int flag)
{
  SolMarks       *marks = &plan->marks;
  const SolRows  *rows  = &SolGridPlace(&plan->grid, SOL_VELOCITY, c)->rows;
  const SolSpans *spans = &marks->spans[plan->grid.staggered ? c : 0];
  const SolCuts  *layer = &marks->layer[c].bodies;

  for (PetscInt s = 0; s < spans->n; s++) {
    const SolSpan *span  = &spans->span[s];
    unsigned char *flags = marks->flags[c] + SolRowOffset(rows, span->j, span->k);

    for (PetscInt i = span->begin; i < span->end; i++) flags[i] = (flags[i] & ~SOL_IN_BODY) | flag;
    marks->changed_in[c][SolRowNumber(rows, span->j, span->k)] = marks->version;
  }
  for (PetscInt e = 0; e < marks->cuts[c].n; e++) {
    SolCut        *cut   = &marks->cuts[c].cut[e];
    unsigned char *flags = marks->flags[c] + SolCutOffset(rows, cut);

    if (plan->settings.layer > 0 && *flags & flag) cut->open = 1;
    else *flags = (*flags & ~SOL_IN_BODY) | (cut->open == 0 ? flag : 0);
    marks->changed_in[c][SolRowNumber(rows, cut->j, cut->k)] = marks->version;
  }
  for (PetscInt e = 0; e < layer->n; e++)
    marks->changed_in[c][SolRowNumber(rows, layer->cut[e].j, layer->cut[e].k)] = marks->version;
}

static PetscErrorCode MarkBodies(SolProjector projector)
{
  SolPlan *plan   = projector->plan;
  Search   search = {projector, NULL};

  PetscFunctionBegin;
  for (PetscInt b = 0; b < projector->n_bodies; b++) PetscCall(SolBodyCheck(projector->bodies[b], plan->grid.dim));
  PetscCall(SolCurvedCheckBodies(projector));
  PetscCall(PetscFree2(plan->marks.ends, plan->marks.anchors));
  PetscCall(
      PetscCalloc2(3 * (projector->n_bodies + 1), &plan->marks.ends, projector->n_bodies + 1, &plan->marks.anchors));
  PetscCall(PetscCalloc1(projector->n_bodies + 1, &search.touched));
  PetscErrorCode status = SolTogether(SolComm(projector), FindBodies, &search);

  if (!status) status = CheckCovers(projector, search.touched);
  PetscCall(PetscFree(search.touched));
  PetscCall(status);
  for (PetscInt c = 0; c < plan->grid.dim; c++) {
    FlagBodies(plan, c, SOL_IN_BODY);
    PetscCall(SolMergeArrays(projector, c));
    PetscCall(SolLayerMerge(&plan->marks.layer[c]));
    if (plan->settings.method == SOL_METHOD_EXACT) PetscCall(SolFootprintUpdate(projector, c));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All but the bodies. */
static PetscErrorCode MarkAnew(SolProjector projector)
{
  SolPlan  *plan  = projector->plan;
  SolMarks *marks = &plan->marks;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < plan->grid.dim; c++) {
    const SolRows *rows = &SolGridPlace(&plan->grid, SOL_VELOCITY, c)->rows;

    if (!marks->flags[c])
      PetscCall(PetscMalloc2(SolRowsSize(rows) + 1, &marks->flags[c], SolRowsCount(rows) + 1, &marks->changed_in[c]));
    PetscCall(PetscArrayzero(marks->flags[c], SolRowsSize(rows)));
    for (PetscInt row = 0; row < SolRowsCount(rows); row++) marks->changed_in[c][row] = marks->version;
  }
  if (plan->settings.method == SOL_METHOD_EXACT) SolFacesMark(projector);
  PetscCall(SolMarkArrays(projector));
  SolWatchedTaken(&projector->mask);
  SolWatchedTaken(&projector->level_set);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMarksUpdate(SolProjector projector)
{
  SolPlan         *plan  = projector->plan;
  SolMarks        *marks = &plan->marks;
  PetscObjectState stamp = 0; /* states only grow, so their sum changes whenever one does */
  PetscBool        new_mask, new_level_set;

  PetscFunctionBegin;
  if (!marks->flags[0] && !SolProjectorHasGiven(projector) && plan->settings.method != SOL_METHOD_EXACT)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolWatchedChanged(SolComm(projector), &projector->mask, &new_mask));
  PetscCall(SolWatchedChanged(SolComm(projector), &projector->level_set, &new_level_set));
  for (PetscInt b = 0; b < projector->n_bodies; b++) {
    stamp += ((PetscObject)projector->bodies[b])->state;
    if (SolBodyHasVelocityFunction(projector->bodies[b])) marks->stamp = -1;
  }
  const int anew = !marks->current || new_mask || new_level_set;

  if (!anew && stamp == marks->stamp) PetscFunctionReturn(PETSC_SUCCESS);
  marks->current = PETSC_FALSE;
  marks->version++;
  if (anew) PetscCall(MarkAnew(projector));
  for (PetscInt c = 0; c < plan->grid.dim && !anew; c++) FlagBodies(plan, c, 0);
  PetscCall(MarkBodies(projector));
  marks->current = PETSC_TRUE;
  marks->stamp   = stamp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMarksDestroy(SolMarks *marks)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < 3; c++) {
    PetscCall(PetscFree2(marks->flags[c], marks->changed_in[c]));
    PetscCall(PetscFree(marks->spans[c].span));
    PetscCall(PetscFree(marks->cuts[c].cut));
    PetscCall(PetscFree(marks->array_cuts[c].cut));
    PetscCall(PetscFree(marks->array_arms[c].cut));
    PetscCall(PetscFree(marks->footprint[c].stretch));
    PetscCall(SolLayerDestroy(&marks->layer[c]));
  }
  PetscCall(PetscFree2(marks->ends, marks->anchors));
  PetscCall(PetscFree(marks->heights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

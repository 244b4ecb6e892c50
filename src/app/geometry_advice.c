/* Says where a body, a mask or a layer may not have become what was meant, and names the option that probably was. */
#include "app/job.h"

/* The thin share from which a body is mostly a staircase, and the share of a stream that no layer should take. */
#define MOSTLY_THIN 0.25
#define THICK_LAYER 0.4

/* -layer_cells counts the coarsest axis's cells. On flat ones that is too thick, and four of the finest will do. */
void AppAdviseLayer(const SolData *data, char option[64])
{
  PetscReal finest = INFINITY, coarsest = 0;

  for (PetscInt axis = 0; axis < data->dim; axis++) {
    PetscReal step = INFINITY;

    for (PetscInt i = 1; i < SolDataAxisLength(data, axis); i++)
      step = fmin(step, data->x[axis][i] - data->x[axis][i - 1]);
    finest   = fmin(finest, step);
    coarsest = fmax(coarsest, step);
  }
  if (coarsest > 3 * finest) (void)snprintf(option, 64, "-layer %.3g", 4 * finest);
  else (void)snprintf(option, 64, "-layer_cells 4");
}

static PetscErrorCode AdviseOpenSurface(AppJob *job, SolBody body, int number)
{
  const char *prefix;
  PetscInt    holes;
  SolForm     form;

  PetscFunctionBegin;
  PetscCall(SolBodyGetHoles(body, &holes));
  PetscCall(SolBodyGetForm(body, &form));
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)body, &prefix));
  if (form == SOL_FORM_SHEET)
    SolProvenanceNote(&job->field.data->provenance,
                      "body %d is a sheet, with fluid on both sides: if it is the ground, give its file to -terrain; "
                      "if a short tube, add -%sinvert",
                      number, prefix);
  if (form == SOL_FORM_SOLID && holes)
    AppWarn(&job->field.warnings,
            "the surface of body %d is not closed: %d %s capped; check the output's mask. For a flow inside it add "
            "-%sinvert%s",
            number, (int)holes, holes == 1 ? "hole was" : "holes were", prefix,
            holes == 1 ? "; if it is the ground, give its file to -terrain" : "");
  if (form == SOL_FORM_VESSEL && holes)
    SolProvenanceNote(&job->field.data->provenance,
                      "body %d has %d open %s: one that does not reach a face of the box is closed", number, (int)holes,
                      holes == 1 ? "end" : "ends");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Closed links carry the body's whole velocity, so a staircase that slides along itself pumps fluid. */
static PetscErrorCode AdviseThinParts(AppJob *job, SolBody body, int number, SolSurfaceType surface)
{
  PetscReal share, velocity[3], spin[3];
  int       moves = 0;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetThinShare(job->projector, body, &share));
  PetscCall(SolBodyGetMotion(body, NULL, velocity, spin));
  for (int a = 0; a < 3; a++) moves |= velocity[a] != 0 || spin[a] != 0;
  if (surface != SOL_SURFACE_CUT || share == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (moves && share > MOSTLY_THIN)
    AppWarn(&job->field.warnings,
            "body %d is too thin for the grid: %.0f%% of its surface is a staircase, which pushes fluid even when it "
            "moves along itself; "
            "refine the grid until it is two cells thick",
            number, 100 * share);
  else
    SolProvenanceNote(
        &job->field.data->provenance,
        "body %d is thinner than a cell on %.2g%% of its surface, and a staircase there although a cut was asked for",
        number, 100 * share);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AdviseThickLayer(AppJob *job)
{
  const SolData *data = job->field.data;
  PetscReal      thickness, share, narrowest = INFINITY;
  PetscBool      periodic[3];
  char           better[64];

  PetscFunctionBegin;
  PetscCall(SolProjectorGetLayer(job->projector, &thickness));
  if (thickness == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolProjectorGetLayerShare(job->projector, &share));
  AppAdviseLayer(job->field.data, better);
  PetscCall(AppGridPeriodic(data, periodic));
  for (PetscInt axis = 0; axis < data->dim; axis++)
    if (!periodic[axis]) narrowest = fmin(narrowest, SolDataEnd(data, axis, PETSC_FALSE) - data->x[axis][0]);
  if (share > THICK_LAYER || (share > 0 && thickness > narrowest / 2))
    AppWarn(&job->field.warnings,
            "the layer is %g thick and fills much of the fluid, slowing it by %.0f%% on average: %s%s", thickness,
            100 * share,
            strstr(better, "cells") ? "give a thinner one, or refine the grid" : "on these flat cells use ",
            strstr(better, "cells") ? "" : better);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobAdviseGeometry(AppJob *job, const AppArguments *options)
{
  const SolBody *bodies;
  PetscInt       n;
  SolSurfaceType surface;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetBodies(job->projector, &n, &bodies));
  PetscCall(SolProjectorGetSurface(job->projector, &surface));
  for (int b = 0; b < n; b++) {
    PetscCall(AdviseOpenSurface(job, bodies[b], b + 1));
    PetscCall(AdviseThinParts(job, bodies[b], b + 1, surface));
  }
  if (job->masked && !job->field.data->level_set && surface != SOL_SURFACE_STAIRCASE &&
      (n == 0 || AppArgumentsFind(options, "-mask")))
    SolProvenanceNote(&job->field.data->provenance,
                      "the mask is a staircase although a %s surface was asked for: -mask_threshold T gives it a "
                      "surface, at the level T "
                      "of its array, such as 0.5 for an image",
                      SolSurfaceTypes[surface]);
  PetscCall(AdviseThickLayer(job));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Says where a body, a mask or a layer may not have become what was meant, and names the option that probably was. */
#include "projector/findings/findings.h"

/* The thin share from which a body is mostly a staircase, and the share of a stream that no layer should take. */
#define MOSTLY_THIN 0.25
#define THICK_LAYER 0.4

/* -layer_cells counts the coarsest axis's cells. On flat ones that is too thick, and four of the finest will do. */
void SolAdviseLayer(const SolHost *host, char option[64])
{
  PetscReal finest = INFINITY, coarsest = 0;

  for (PetscInt d = 0; d < host->dim; d++) {
    finest   = fmin(finest, SolHostLeastStep(host, d));
    coarsest = fmax(coarsest, SolHostLeastStep(host, d));
  }
  if (coarsest > 3 * finest) (void)snprintf(option, 64, "-layer %.3g", 4 * finest);
  else (void)snprintf(option, 64, "-layer_cells 4");
}

/* The start of a body's options, less the projector's prefix. */
static const char *OptionsOf(SolProjector projector, SolBody body)
{
  const char  *own = ((PetscObject)body)->prefix, *prefix = SolPrefix(projector);
  const size_t length = strlen(prefix);

  return own && strncmp(own, prefix, length) == 0 ? own + length : "body_";
}

static PetscErrorCode FindOpenSurface(SolProjector projector, SolBody body, int number)
{
  const char *options = OptionsOf(projector, body);
  PetscInt    holes;
  SolForm     form;

  PetscFunctionBegin;
  PetscCall(SolBodyGetHoles(body, &holes));
  PetscCall(SolBodyGetForm(body, &form));
  if (form == SOL_FORM_SHEET)
    PetscCall(SolNote(projector, SOL_FINDING_SHEET, number,
                      "body %d is a sheet, with fluid on both sides: if it is the ground, give its file to -terrain; "
                      "if a short tube, add -%sinvert",
                      number, options));
  if (form == SOL_FORM_SOLID && holes)
    PetscCall(SolWarn(projector, SOL_FINDING_HOLES, (PetscReal)holes,
                      "the surface of body %d is not closed: %d %s capped; check the output's mask. For a flow inside "
                      "it add -%sinvert%s",
                      number, (int)holes, holes == 1 ? "hole was" : "holes were", options,
                      holes == 1 ? "; if it is the ground, give its file to -terrain" : ""));
  if (form == SOL_FORM_VESSEL && holes)
    PetscCall(SolNote(projector, SOL_FINDING_HOLES, (PetscReal)holes,
                      "body %d has %d open %s: one that does not reach a face of the box is closed", number, (int)holes,
                      holes == 1 ? "end" : "ends"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Closed links carry the body's whole velocity, so a staircase that slides along itself pumps fluid. */
static PetscErrorCode FindThinParts(SolProjector projector, SolBody body, int number)
{
  PetscReal share, velocity[3], spin[3];
  int       moves = 0;

  PetscFunctionBegin;
  if (projector->plan->settings.surface != SOL_SURFACE_CUT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolProjectorGetThinShare(projector, body, &share));
  PetscCall(SolBodyGetMotion(body, NULL, velocity, spin));
  for (int a = 0; a < 3; a++) moves |= velocity[a] != 0 || spin[a] != 0;
  if (moves && share > MOSTLY_THIN)
    PetscCall(SolWarn(projector, SOL_FINDING_THIN_BODY, share,
                      "body %d is too thin for the grid: %.0f%% of its surface is a staircase, which pushes fluid even "
                      "when it moves along itself; refine the grid until it is two cells thick",
                      number, 100 * share));
  else if (share > 0)
    PetscCall(SolNote(projector, SOL_FINDING_THIN_BODY, share,
                      "body %d is thinner than a cell on %.2g%% of its surface, and a staircase there although a cut "
                      "was asked for",
                      number, 100 * share));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindThickLayer(SolProjector projector)
{
  const SolPlan  *plan      = projector->plan;
  const PetscReal thickness = plan->settings.layer;
  PetscReal       share, narrowest = INFINITY;
  char            better[64];

  PetscFunctionBegin;
  if (thickness == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolProjectorGetLayerShare(projector, &share));
  SolAdviseLayer(&plan->host, better);
  for (PetscInt d = 0; d < projector->dim; d++)
    if (!plan->grid.axis[d].periodic)
      narrowest = fmin(narrowest, plan->host.x[d][SolHostVertices(&plan->host, d) - 1] - plan->host.x[d][0]);
  const int flat = !strstr(better, "cells");

  if (share > THICK_LAYER || (share > 0 && thickness > narrowest / 2))
    PetscCall(SolWarn(
        projector, SOL_FINDING_THICK_LAYER, share,
        "the layer is %g thick and fills much of the fluid, slowing it by %.0f%% on average: %s%s", thickness,
        100 * share, flat ? "on these flat cells use " : "give a thinner one, or refine the grid", flat ? better : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFindInGeometry(SolProjector projector)
{
  const SolSurfaceType surface = projector->plan->settings.surface;

  PetscFunctionBegin;
  if (projector->has_mask_velocity && !SolProjectorHasMask(projector))
    PetscCall(SolWarn(projector, SOL_FINDING_IDLE_OPTION, 0,
                      "the field has no mask, so -mask_velocity has no effect{: -mask names one}"));
  for (int b = 0; b < projector->n_bodies; b++) {
    PetscCall(FindOpenSurface(projector, projector->bodies[b], b + 1));
    PetscCall(FindThinParts(projector, projector->bodies[b], b + 1));
  }
  if (projector->mask.vec && !projector->level_set.vec && surface != SOL_SURFACE_STAIRCASE)
    PetscCall(SolNote(projector, SOL_FINDING_MASK_STAIRCASE, 0,
                      "the mask is a staircase although a %s surface was asked for: only a level set has a surface",
                      SolSurfaceTypes[surface]));
  PetscCall(FindThickLayer(projector));
  if (surface != SOL_SURFACE_VISCOUS && (projector->viscosity > 0 || projector->time_step > 0))
    PetscCall(SolWarn(projector, SOL_FINDING_IDLE_OPTION, 0,
                      "-viscosity and -time_step have no effect without -surface viscous"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

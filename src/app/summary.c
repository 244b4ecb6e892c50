/* The keys of -summary. Scripts depend on them, so none may change. */
#include "app/job.h"

static const char *const keys[APP_STATISTICS] = {[SOL_STAT_TIME_SETUP]          = "time_setup",
                                                 [SOL_STAT_TIME_APPLY]          = "time_apply",
                                                 [SOL_STAT_ITERATIONS]          = "iterations",
                                                 [SOL_STAT_RESIDUAL]            = "residual",
                                                 [SOL_STAT_UNKNOWNS]            = "unknowns",
                                                 [SOL_STAT_LOCKED_POINTS]       = "locked_points",
                                                 [SOL_STAT_NET_FLUX]            = "net_flux",
                                                 [SOL_STAT_DIVERGENCE_BEFORE]   = "divergence_before",
                                                 [SOL_STAT_DIVERGENCE_AFTER]    = "divergence_after",
                                                 [SOL_STAT_DIVERGENCE_EXTENDED] = "divergence_extended",
                                                 [SOL_STAT_DIVERGENCE_UNLOCKED] = "divergence_unlocked",
                                                 [SOL_STAT_CHANGE]              = "change",
                                                 [SOL_STAT_LARGEST_CHANGE]      = "largest_change",
                                                 [SOL_STAT_BODY_ERROR]          = "body_error",
                                                 [SOL_STAT_BODY_SPEED]          = "body_speed",
                                                 [SOL_STAT_BODY_POINTS]         = "body_points",
                                                 [SOL_STAT_BODY_VOLUME]         = "body_volume",
                                                 [SOL_STAT_KINETIC_ENERGY]      = "kinetic_energy",
                                                 [SOL_STAT_EDGE_FLOW]           = "edge_flow",
                                                 [SOL_STAT_BALANCED_VALUES]     = "balanced_values",
                                                 [SOL_STAT_BALANCE_CHANGE]      = "balance_change",
                                                 [SOL_STAT_FALLBACK]            = "fallback",
                                                 [SOL_STAT_OUTLIERS]            = "outliers",
                                                 [SOL_STAT_SMOOTH_LENGTH]       = "smooth_length",
                                                 [SOL_STAT_NOISE]               = "noise"};

void AppSummarizeStatistics(const PetscReal statistic[APP_STATISTICS], AppJson *json)
{
  for (int s = 0; s < APP_STATISTICS; s++)
    if (keys[s]) AppJsonNumber(json, keys[s], statistic[s]);
}

static void SummarizeInput(const AppField *field, AppJson *json)
{
  const SolProvenance *file = &field->data->provenance;

  AppJsonString(json, "input", field->path);
  AppJsonString(json, "format", file->format);
  AppJsonString(json, "fields", file->fields);
  AppJsonString(json, "axis_order", file->axis_order);
  AppJsonString(json, "length_unit", file->length_unit);
  AppJsonString(json, "velocity_unit", file->velocity_unit);
  AppJsonNumber(json, "gaps", (double)file->gaps);
  AppJsonString(json, "gap_treatment", SolGapTreatments[field->gaps]);
  AppJsonNumber(json, "frame", (double)field->frame);
  AppJsonNumber(json, "frames", (double)file->frames);
  AppJsonNumber(json, "level", (double)file->level);
  AppJsonNumber(json, "levels", (double)file->levels);
  AppJsonNumber(json, "time", file->time);
}

static void SummarizeGrid(const SolData *data, AppJson *json)
{
  const int         dim      = (int)data->dim;
  const SolGeometry geometry = data->provenance.geometry;
  double            size[3], spacing[3], domain[6];

  for (int axis = 0; axis < dim; axis++) {
    size[axis]           = (double)SolDataSize(data, axis);
    spacing[axis]        = AppGridSpacing(data, axis);
    domain[2 * axis]     = data->x[axis][0];
    domain[2 * axis + 1] = SolDataEnd(data, axis, PETSC_FALSE);
  }
  AppJsonString(json, "layout", data->location == SOL_LOCATION_INNER_FACES ? "petibm" : AppLayoutNames[data->location]);
  AppJsonString(json, "geometry", SolGeometries[PetscMax(geometry, SOL_GEOMETRY_CARTESIAN)]);
  AppJsonNumber(json, "sphere_radius", geometry == SOL_GEOMETRY_LONLAT ? data->provenance.sphere_radius : NAN);
  AppJsonNumbers(json, "grid_size", dim, size);
  AppJsonNumbers(json, "spacing", dim, spacing);
  AppJsonNumbers(json, "domain", 2 * dim, domain);
}

static PetscErrorCode SummarizeSurface(const AppJob *job, AppJson *json)
{
  SolSurfaceType surface;
  PetscReal      layer;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetSurface(job->projector, &surface));
  PetscCall(SolProjectorGetLayer(job->projector, &layer));
  AppJsonString(json, "surface", SolSurfaceTypes[surface]);
  AppJsonNumber(json, "layer", layer);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SummarizeTensor(const PetscReal tensor[9], AppJson *json)
{
  AppJsonOpen(json, NULL, '[');
  for (int row = 0; row < 3; row++) AppJsonNumbers(json, NULL, 3, tensor + 3 * row);
  AppJsonClose(json, ']');
}

static PetscErrorCode SummarizeForms(const AppJob *job, AppJson *json)
{
  const SolBody *bodies;
  PetscInt       n;
  SolForm        form;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetBodies(job->projector, &n, &bodies));
  AppJsonOpen(json, "body_forms", '[');
  for (PetscInt b = 0; b < n; b++) {
    PetscCall(SolBodyGetForm(bodies[b], &form));
    AppJsonString(json, NULL, SolForms[form]);
  }
  AppJsonClose(json, ']');
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each key lists the bodies. Only the exact method's projection has these figures. */
static PetscErrorCode SummarizeLoads(const AppJob *job, AppJson *json)
{
  static const char *const names[] = {"impulse", "angular_impulse", "displaced_centroid", "displaced_mass",
                                      "displaced_inertia"};
  const SolBody           *bodies;
  PetscInt                 n;
  SolMethod                method;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetMethod(job->projector, &method));
  PetscCall(SolProjectorGetBodies(job->projector, &n, &bodies));
  for (int key = 0; key < 5; key++) {
    if (!job->projects || method != SOL_METHOD_EXACT) {
      AppJsonString(json, names[key], NULL);
      continue;
    }
    AppJsonOpen(json, names[key], '[');
    for (PetscInt b = 0; b < n; b++) {
      PetscReal vectors[3][3], mass, inertia[9];

      PetscCall(SolProjectorGetImpulse(job->projector, bodies[b], vectors[0], vectors[1]));
      PetscCall(SolProjectorGetDisplacedFluid(job->projector, bodies[b], &mass, vectors[2], inertia));
      if (key < 3) AppJsonNumbers(json, NULL, 3, vectors[key]);
      else if (key == 3) AppJsonNumber(json, NULL, mass);
      else SummarizeTensor(inertia, json);
    }
    AppJsonClose(json, ']');
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SummarizeMethod(const AppJob *job, AppJson *json)
{
  const int faces = 2 * (int)job->field.data->dim;
  double    margins[6];
  SolMethod method;
  SolScheme scheme;

  PetscFunctionBegin;
  AppJsonOpen(json, "boundaries", '{');
  for (int face = 0; face < faces; face++) {
    SolBoundary type;
    PetscInt    margin;

    PetscCall(SolProjectorGetBoundary(job->projector, (SolFace)face, &type));
    PetscCall(SolProjectorGetMarginCells(job->projector, (SolFace)face, &margin));
    AppJsonString(json, SolFaces[face], SolBoundaries[type]);
    margins[face] = (double)margin;
  }
  AppJsonClose(json, '}');
  AppJsonNumbers(json, "margin_cells", faces, margins);
  PetscCall(SolProjectorGetMethod(job->projector, &method));
  PetscCall(SolProjectorGetScheme(job->projector, &scheme));
  AppJsonString(json, "method", job->projects ? SolMethods[method] : NULL);
  AppJsonString(json, "scheme", SolSchemes[scheme]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobSummarize(const AppJob *job, AppJson *json)
{
  const AppField *field = &job->field;

  PetscFunctionBegin;
  SummarizeInput(field, json);
  SummarizeGrid(field->data, json);
  PetscCall(SummarizeMethod(job, json));
  PetscCall(SummarizeSurface(job, json));
  AppSummarizeStatistics(job->statistic, json);
  PetscCall(SummarizeForms(job, json));
  PetscCall(SummarizeLoads(job, json));
  if (!job->projects) {
    AppJsonNumber(json, "divergence_rms", job->divergence_rms);
    AppJsonNumbers(json, "divergence_at", (int)field->data->dim, job->divergence_at);
  }
  AppJsonNumber(json, "time_read", job->time_read);
  AppJsonNumber(json, "time_write", job->time_write);
  AppJsonString(json, "output", job->output);
  AppJsonOpen(json, "findings", '[');
  for (PetscInt i = 0; i < job->n_findings; i++) AppJsonString(json, NULL, SolFindings[job->findings[i]]);
  AppJsonClose(json, ']');
  AppJsonOpen(json, "notes", '[');
  for (PetscInt i = 0; i < field->data->provenance.n_notes; i++)
    AppJsonString(json, NULL, field->data->provenance.notes[i]);
  AppJsonClose(json, ']');
  AppJsonOpen(json, "warnings", '[');
  for (PetscInt i = 0; i < field->warnings.n; i++) AppJsonString(json, NULL, field->warnings.text[i]);
  AppJsonClose(json, ']');
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The short summary for people. */
#include "app/job.h"

enum { MOST_BODIES = 4 };

/* Prints from the first rank. Names come from files, so they may hold control characters; only the format's
   own line end gets through. */
static PETSC_ATTRIBUTE_FORMAT(1, 2) void Say(const char format[], ...)
{
  char    text[3 * PETSC_MAX_PATH_LEN];
  va_list arguments;
  int     rank;

  (void)MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  if (rank > 0) return;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  for (const char *c = text; *c; c++) (void)putchar((unsigned char)*c >= ' ' || (*c == '\n' && !c[1]) ? *c : '?');
  (void)fflush(stdout);
}

static const char *Plural(PetscReal count)
{
  return count == 1 ? "" : "s";
}

static void SayOutliers(const PetscReal s[])
{
  if (s[SOL_STAT_OUTLIERS] > 0) Say("outliers    %.0f replaced\n", s[SOL_STAT_OUTLIERS]);
}

static void SayInput(const AppField *field)
{
  const SolProvenance *file = &field->data->provenance;

  if (!field->path) {
    Say("input       %s %s\n", file->format, file->fields);
    return;
  }
  Say("input       %s: %s; fields %s", field->path, file->format, file->fields);
  if (file->axis_order[0]) Say("; axis order %s", file->axis_order);
  if (file->length_unit[0]) Say("; lengths in %s", file->length_unit);
  if (file->velocity_unit[0]) Say("; velocities in %s", file->velocity_unit);
  if (file->frames > 1) Say("; frame %" PetscInt_FMT " of %" PetscInt_FMT, field->frame, file->frames);
  if (file->levels > 1) Say("; level %" PetscInt_FMT " of %" PetscInt_FMT, file->level, file->levels);
  if (isfinite(file->time)) Say("; time %g", file->time);
  if (!file->gaps) Say("; no gaps\n");
  else
    Say("; %" PetscInt_FMT " gap%s, %s\n", file->gaps, Plural((PetscReal)file->gaps),
        field->gaps == SOL_GAPS_FILL ? "filled" : "made solid");
}

static void SayGrid(const SolData *data)
{
  const SolGeometry geometry = data->provenance.geometry;
  char              name[64];

  AppGridName(data, " x ", name);
  Say("grid        %s %s", name, data->location == SOL_LOCATION_NODES ? "nodes" : "staggered cells");
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    const PetscReal spacing = AppGridSpacing(data, axis);

    Say("; %c %g to %g", SolAxisName(axis), data->x[axis][0], SolDataEnd(data, axis, PETSC_FALSE));
    if (isfinite(spacing)) Say(" by %g", spacing);
    else Say(", stretched");
  }
  if (geometry == SOL_GEOMETRY_LONLAT)
    Say("; longitude and latitude, on a sphere of radius %g", data->provenance.sphere_radius);
  if (geometry == SOL_GEOMETRY_RZ || geometry == SOL_GEOMETRY_ZR)
    Say("; axisymmetric, with the radius along %c", geometry == SOL_GEOMETRY_RZ ? 'x' : 'y');
  Say("\n");
}

static PetscErrorCode SayFaces(SolProjector projector, PetscInt dim)
{
  PetscFunctionBegin;
  Say("faces      ");
  for (PetscInt axis = 0; axis < dim; axis++) {
    SolBoundary type[2];
    PetscInt    margin[2];

    for (PetscInt side = 0; side < 2; side++) {
      PetscCall(SolProjectorGetBoundary(projector, (SolFace)(2 * axis + side), &type[side]));
      PetscCall(SolProjectorGetMarginCells(projector, (SolFace)(2 * axis + side), &margin[side]));
    }
    Say("%s %c %s", axis ? ";" : "", SolAxisName(axis), SolBoundaries[type[0]]);
    if (type[1] != type[0]) Say(" to %s", SolBoundaries[type[1]]);
    if (margin[0] || margin[1]) Say(", margin %" PetscInt_FMT "+%" PetscInt_FMT, margin[0], margin[1]);
  }
  Say("\n");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What each body has become; the summary has the rest of a long list. */
static PetscErrorCode SayGeometry(const AppJob *job, SolSurfaceType surface)
{
  const char *const walls[] = {"a staircase", "cut", "a staircase with the friction of its true surface"};
  const char       *terrain = NULL;
  const SolBody    *bodies;
  PetscInt          n;
  Vec               level_set;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetArrays(job->projector, NULL, &level_set, NULL, NULL));
  PetscCall(SolProjectorGetBodies(job->projector, &n, &bodies));
  for (int b = 0; b < PetscMin(n, MOST_BODIES); b++) {
    SolForm form;

    PetscCall(SolBodyGetForm(bodies[b], &form));
    Say("body %-6d a %s; %s\n", b + 1, SolForms[form],
        walls[form == SOL_FORM_SHEET && surface == SOL_SURFACE_CUT ? 0 : surface]);
  }
  if (job->masked) Say("mask        %s\n", walls[level_set ? surface : 0]);
  PetscCall(AppOptionsText("-terrain", &terrain));
  if (terrain) Say("terrain     %s\n", walls[surface]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobPrintProblem(const AppJob *job)
{
  const SolData *data = job->field.data;
  SolMethod      method;
  SolSurfaceType surface;
  PetscReal      layer;
  PetscMPIInt    ranks;
  Vec            weight, source;

  PetscFunctionBegin;
  SayInput(&job->field);
  SayGrid(data);
  PetscCall(SayFaces(job->projector, data->dim));
  PetscCall(SolProjectorGetMethod(job->projector, &method));
  PetscCallMPI(MPI_Comm_size(data->comm, &ranks));
  PetscCall(SolProjectorGetSurface(job->projector, &surface));
  PetscCall(SolProjectorGetLayer(job->projector, &layer));
  if (!job->projects) PetscFunctionReturn(PETSC_SUCCESS);
  Say("method      %s, on %d %s", SolMethods[method], ranks, ranks == 1 ? "rank" : "ranks");
  if (layer > 0) Say("; layer of %g", layer);
  PetscCall(SolProjectorGetArrays(job->projector, NULL, NULL, &weight, &source));
  if (weight) Say("; weighted");
  if (job->field.data->anelastic || (job->field.input && job->field.input->anelastic)) Say("; anelastic");
  Say("%s\n", source ? "; divergences are less the source" : "");
  PetscCall(SayGeometry(job, surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SayProjection(const PetscReal s[], const char scheme[])
{
  Say("divergence  %.4e before, %.4e after (%s, max norm)\n", s[SOL_STAT_DIVERGENCE_BEFORE],
      s[SOL_STAT_DIVERGENCE_AFTER], scheme);
  if (s[SOL_STAT_SMOOTH_LENGTH] > 0)
    Say("smoothing   length %.4g; noise %.4g\n", s[SOL_STAT_SMOOTH_LENGTH], s[SOL_STAT_NOISE]);
  else if (s[SOL_STAT_NOISE] > 0) Say("smoothing   none needed: the noise is only %.2g\n", s[SOL_STAT_NOISE]);
  SayOutliers(s);
  Say("change      %.6g relative, %.5g at most; the fluid's kinetic energy is %.6g\n", s[SOL_STAT_CHANGE],
      s[SOL_STAT_LARGEST_CHANGE], s[SOL_STAT_KINETIC_ENERGY]);
  if (s[SOL_STAT_BODY_POINTS] > 0)
    Say("bodies      %.0f points; velocity error %.5g\n", s[SOL_STAT_BODY_POINTS], s[SOL_STAT_BODY_ERROR]);
  if (s[SOL_STAT_ITERATIONS] > 0)
    Say("solver      %.0f iteration%s; residual %.2e\n", s[SOL_STAT_ITERATIONS], Plural(s[SOL_STAT_ITERATIONS]),
        s[SOL_STAT_RESIDUAL]);
  Say("time        %.3g s to set up, %.3g s to project\n", s[SOL_STAT_TIME_SETUP], s[SOL_STAT_TIME_APPLY]);
}

/* The summary has those of all bodies. */
static PetscErrorCode SayImpulses(SolProjector projector)
{
  const SolBody *bodies;
  PetscInt       n;
  SolMethod      method;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetMethod(projector, &method));
  PetscCall(SolProjectorGetBodies(projector, &n, &bodies));
  for (PetscInt b = 0; b < n && n <= MOST_BODIES && method == SOL_METHOD_EXACT; b++) {
    PetscReal linear[3], angular[3];

    PetscCall(SolProjectorGetImpulse(projector, bodies[b], linear, angular));
    Say("impulse     (%.6g, %.6g, %.6g) from body %d; angular (%.6g, %.6g, %.6g)\n", linear[0], linear[1], linear[2],
        (int)b + 1, angular[0], angular[1], angular[2]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SayMeasurement(const AppJob *job, const char scheme[])
{
  Say("divergence  %.4e (%s, max norm) at ", job->statistic[SOL_STAT_DIVERGENCE_BEFORE], scheme);
  for (PetscInt axis = 0; axis < job->field.data->dim; axis++) Say("%s%g", axis ? ", " : "(", job->divergence_at[axis]);
  Say("); root mean square %.4e\n", job->divergence_rms);
  SayOutliers(job->statistic);
  if (job->statistic[SOL_STAT_BODY_POINTS] > 0) Say("bodies      %.0f points\n", job->statistic[SOL_STAT_BODY_POINTS]);
}

/* Two remarks are of one kind if they agree up to their first figure, a leading one aside. */
static int Alike(const char a[], const char b[])
{
  static const char digits[] = "0123456789";

  a += strspn(a, digits);
  return !strncmp(a, b + strspn(b, digits), strcspn(a, digits));
}

/* Leaves out what is like a remark that was already `said`, and adds the rest to those. */
static void SayRemark(const char label[], const char text[], AppWarnings *said)
{
  for (PetscInt i = 0; said && i < said->n; i++)
    if (Alike(text, said->text[i])) return;
  if (said) AppWarn(said, "%s", text);
  Say("%-11s %s\n", label, text);
}

static void SayRemarks(const AppField *field, AppWarnings *said)
{
  const SolProvenance *file = &field->data->provenance;

  for (PetscInt i = 0; i < file->n_notes; i++) SayRemark("note", file->notes[i], said);
  for (PetscInt i = 0; i < field->warnings.n; i++) SayRemark("warning", field->warnings.text[i], said);
}

PetscErrorCode AppJobPrintResult(const AppJob *job)
{
  SolScheme scheme;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetScheme(job->projector, &scheme));
  if (job->projects) SayProjection(job->statistic, SolSchemes[scheme]);
  else SayMeasurement(job, SolSchemes[scheme]);
  if (job->projects) PetscCall(SayImpulses(job->projector));
  if (job->output[0]) Say("output      %s\n", job->output);
  else if (job->projects) Say("output      none: -output FILE saves the field\n");
  SayRemarks(&job->field, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobPrintLine(const AppJob *job, PetscInt i, PetscInt n, AppWarnings *said)
{
  const SolProvenance *file = &job->field.data->provenance;
  SolScheme            scheme;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetScheme(job->projector, &scheme));
  Say("[%" PetscInt_FMT "/%" PetscInt_FMT "] %s", i + 1, n, job->field.path);
  if (file->frames > 1) Say(" frame %" PetscInt_FMT, job->field.frame);
  if (file->levels > 1) Say(" (level %" PetscInt_FMT ")", file->level);
  if (job->output[0]) Say(" -> %s", job->output);
  Say(": %s divergence %.4e", SolSchemes[scheme], job->statistic[SOL_STAT_DIVERGENCE_BEFORE]);
  if (job->projects)
    Say(" to %.4e, change %.4g", job->statistic[SOL_STAT_DIVERGENCE_AFTER], job->statistic[SOL_STAT_CHANGE]);
  if (file->gaps) Say(", %" PetscInt_FMT " gap%s", file->gaps, Plural((PetscReal)file->gaps));
  if (job->statistic[SOL_STAT_OUTLIERS] > 0)
    Say(", %.0f outlier%s", job->statistic[SOL_STAT_OUTLIERS], Plural(job->statistic[SOL_STAT_OUTLIERS]));
  if (job->statistic[SOL_STAT_SMOOTH_LENGTH] > 0) Say(", length %.4g", job->statistic[SOL_STAT_SMOOTH_LENGTH]);
  Say("\n");
  SayRemarks(&job->field, said);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AppPrintFailedAgain(const char field[], PetscInt i, PetscInt n)
{
  Say("[%" PetscInt_FMT "/%" PetscInt_FMT "] %s: failed, with an error like an earlier one\n", i + 1, n, field);
}

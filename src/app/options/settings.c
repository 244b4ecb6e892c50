/* Reads the command's own options as the table describes them, and checks that they fit together. */
#include <strings.h>

#include "app/options/table.h"

PetscErrorCode AppOptionsText(const char name[], const char **value)
{
  const char *text;
  PetscBool   set;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &text, &set));
  if (set && text) *value = text;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppOptionsPeriodic(PetscInt dim, PetscBool periodic[3])
{
  static const char *const suffixes[] = {"", "min", "max"};

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < dim; axis++) {
    const char *type = periodic[axis] ? "periodic" : "";
    char        name[16];

    PetscCall(AppOptionsText("-bc", &type));
    for (int i = 0; i < 3; i++) {
      PetscCall(PetscSNPrintf(name, sizeof(name), "-bc_%c%s", SolAxisName(axis), suffixes[i]));
      PetscCall(AppOptionsText(name, &type));
    }
    periodic[axis] = (PetscBool)!strcasecmp(type, "periodic");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCounts(SolOptionItems PetscOptionsObject, const AppOption *option, const char help[],
                                 PetscInt64 counts[], PetscInt *n)
{
  PetscReal values[3];

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, option->names, help, option->least, option->most, values, n));
  for (PetscInt i = 0; i < *n; i++) {
    PetscCheck(values[i] >= option->lowest && values[i] <= option->highest && values[i] == floor(values[i]),
               PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s takes whole numbers from %.0f to %.0f, not %.15g",
               option->names, option->lowest, option->highest, values[i]);
    counts[i] = (PetscInt64)values[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOption(SolOptionItems PetscOptionsObject, const AppOption *option, AppSettings *settings)
{
  const char *name = option->names, *help = option->help ? option->help : "see above";
  void       *value = (char *)settings + option->at;
  PetscBool   given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(NULL, NULL, name, &given));
  PetscInt n = given;
  if (option->kind == APP_TEXT) PetscCall(AppOptionsText(name, value));
  if (option->kind == APP_FLAG) PetscCall(PetscOptionsGetBool(NULL, NULL, name, value, NULL));
  if (option->kind == APP_COUNTS) PetscCall(ReadCounts(PetscOptionsObject, option, help, value, &n));
  if (option->kind == APP_REALS)
    PetscCall(SolOptionsReals(PetscOptionsObject, name, help, option->least, option->most, value, &n));
  if (option->kind == APP_CHOICE)
    PetscCall(SolOptionsChoice(PetscOptionsObject, name, help, option->choices, AppOptionFirstChoice(option), value));
  if (option->count) *(PetscInt *)((char *)settings + option->count) = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The block is ended after an error too, since it holds memory. */
static PetscErrorCode Read(int scopes, AppSettings *settings)
{
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "The command", NULL);
  for (size_t i = 0; i < AppOptionCount && !code; i++)
    if (AppOptions[i].scope & scopes) code = ReadOption(PetscOptionsObject, &AppOptions[i], settings);
  PetscOptionsEnd();
  PetscFunctionReturn(code);
}

/* One size serves every axis. */
static void Spread(AppShape *shape)
{
  if (shape->dim == 1) *shape = (AppShape){0, {shape->n[0], shape->n[0], shape->n[0]}, shape->location};
}

static PetscErrorCode ReadFile(AppSettings *settings)
{
  AppSource *source = &settings->source;

  PetscFunctionBegin;
  PetscCall(Read(APP_FOR_FILE, settings));
  source->read.frame     = (PetscInt)settings->frame;
  source->one_frame      = (PetscBool)(settings->n_frame > 0);
  source->read.level     = (PetscInt)settings->level;
  source->read.has_level = (PetscBool)(settings->n_level > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppOptionsGridSize(SolReadOptions *options)
{
  AppSettings settings = {0};

  PetscFunctionBegin;
  PetscCall(Read(APP_FOR_BARE_VEC, &settings));
  options->n_size = settings.source.flow.shape.dim;
  PetscCall(PetscArraycpy(options->size, settings.source.flow.shape.n, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFlow(AppSettings *settings)
{
  AppSource *source = &settings->source;
  AppFlow   *flow   = &source->flow;

  PetscFunctionBegin;
  flow->velocity[0] = 1;
  flow->closed      = (PetscBool)(flow->kind == APP_CHANDRASEKHAR_REID);
  if (flow->kind == APP_UNIFORM) PetscCall(Read(APP_FOR_UNIFORM, settings));
  if (flow->kind == APP_RANDOM) PetscCall(Read(APP_FOR_RANDOM, settings));
  if (!source->regrid_to) PetscCall(Read(APP_FOR_FLOW_GRID, settings));
  Spread(&flow->shape);
  PetscCheck(!flow->n_domain || !(source->read.n_spacing + source->read.n_origin), PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "give -domain, or -spacing and -origin, but not both");
  if (source->read.mask && strcmp(source->read.mask, "none") != 0 && !flow->n_domain && !source->read.n_spacing)
    source->read.spacing[source->read.n_spacing++] = 1; /* an image has square cells */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppSourceFromOptions(AppSource *source)
{
  AppSettings settings = {0};
  const char *surface = "", *smooth = "";

  PetscFunctionBegin;
  PetscCall(Read(APP_FOR_FIELD, &settings));
  PetscCheck(settings.source.input || settings.n_flow, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "no field: give -input FILE, -flow NAME or -case NAME; -help lists the options");
  PetscCheck(!settings.source.input || !settings.n_flow, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "give -input or -flow, but not both");
  PetscCall(settings.n_flow ? ReadFlow(&settings) : ReadFile(&settings));
  *source = settings.source;
  PetscCall(AppOptionsText("-surface", &surface));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-smooth", &source->smooth));
  PetscCall(AppOptionsText("-smooth", &smooth));
  if (!strcasecmp(smooth, "false")) source->smooth = PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-outliers", &source->outliers, NULL));
  source->read.has_threshold = (PetscBool)(settings.n_threshold > 0);
  source->read.has_surface   = (PetscBool)(!strcasecmp(surface, "cut") || !strcasecmp(surface, "viscous"));
  Spread(&source->regrid);
  for (PetscInt i = 0; i < source->read.n_spacing; i++)
    PetscCheck(source->read.spacing[i] > 0, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "-spacing must be positive, not %.6g", source->read.spacing[i]);
  PetscCheck(!source->regrid_to || !(source->regrid.n[0] || source->regrid.location), PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "-regrid_to gives both size and layout: leave out -regrid_size and -regrid_layout");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppOutputFromOptions(PetscBool projects, AppOutput *output)
{
  AppSettings settings = {0};

  PetscFunctionBegin;
  PetscCall(Read(APP_FOR_OUTPUT | (projects ? APP_FOR_PROJECTION : 0), &settings));
  *output = settings.output;
  PetscCheck(output->path || !(output->vorticity || output->divergence || output->potential || output->streamfunction ||
                               output->extended || output->layout),
             PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-output_vorticity and the other -output_ options need -output FILE");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppStudyFromOptions(AppStudySettings *study)
{
  AppSettings settings = {.output.path = "study.csv", .study.time_limit = INFINITY};

  PetscFunctionBegin;
  PetscCall(Read(APP_FOR_STUDY, &settings));
  *study       = settings.study;
  study->table = settings.output.path;
  PetscCheck(study->time_limit > 0, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "-time_limit must be positive");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppOptionsProgress(PetscBool *wanted, PetscBool *asked)
{
  AppSettings settings = {.progress = *wanted};

  PetscFunctionBegin;
  PetscCall(Read(APP_FOR_PROGRESS, &settings));
  *wanted = settings.progress;
  *asked  = (PetscBool)(settings.n_progress > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

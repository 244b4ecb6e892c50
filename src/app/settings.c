/* Reads the options that say where a field comes from and where it goes. */
#include <strings.h>

#include "app/settings.h"

const char *const AppGapNames[]    = {"default", "fill", "solid", "error", "AppGaps", "APP_GAPS_", NULL};
const char *const AppFlowNames[]   = {"rest", "uniform", "chandrasekhar_reid", "taylor_green", "random", "AppFlowKind",
                                      "APP_", NULL};
const char *const AppLayoutNames[] = {"default", "nodes", "staggered", "SolLocation", "SOL_LOCATION_", NULL};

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
  periodic[0] = periodic[1] = periodic[2] = PETSC_FALSE;
  for (PetscInt axis = 0; axis < dim; axis++) {
    const char *type = "";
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

/* Up to `most` whole numbers in [least, largest]. */
static PetscErrorCode ReadCounts(SolOptionItems PetscOptionsObject, const char name[], const char help[], PetscInt most,
                                 double least, double largest, PetscInt64 counts[], PetscInt *n)
{
  PetscReal values[3];

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, name, help, 1, most, values, n));
  for (PetscInt i = 0; i < *n; i++) {
    PetscCheck(values[i] >= least && values[i] <= largest && values[i] == floor(values[i]), PETSC_COMM_WORLD,
               PETSC_ERR_USER_INPUT, "%s takes whole numbers from %.0f to %.0f, not %.15g", name, least, largest,
               values[i]);
    counts[i] = (PetscInt64)values[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One size serves every axis. */
static PetscErrorCode ReadShape(SolOptionItems PetscOptionsObject, const char size[], const char layout[],
                                AppShape *shape)
{
  int location = SOL_LOCATION_DEFAULT;

  PetscFunctionBegin;
  PetscCall(ReadCounts(PetscOptionsObject, size, "Nodes or cells per axis", 3, 4, INT_MAX, shape->n, &shape->dim));
  if (shape->dim == 1) *shape = (AppShape){0, {shape->n[0], shape->n[0], shape->n[0]}, SOL_LOCATION_DEFAULT};
  PetscCall(SolOptionsChoice(PetscOptionsObject, layout, "Where the components are", AppLayoutNames, 1, &location));
  shape->location = (SolLocation)location;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPlacement(SolOptionItems PetscOptionsObject, SolReadOptions *read)
{
  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, "-spacing", "Grid spacing", 1, 3, read->spacing, &read->n_spacing));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-origin", "The first node", 1, 3, read->origin, &read->n_origin));
  for (PetscInt i = 0; i < read->n_spacing; i++)
    PetscCheck(read->spacing[i] > 0, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "-spacing must be positive, not %.6g",
               read->spacing[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFileOptions(SolOptionItems PetscOptionsObject, AppSource *source)
{
  SolReadOptions *read  = &source->read;
  PetscInt64      frame = 0;
  PetscInt        n;
  int             gaps = APP_GAPS_DEFAULT;

  PetscFunctionBegin;
  PetscCall(AppOptionsText("-input_fields", &read->fields));
  PetscCall(AppOptionsText("-input_coordinates", &read->coordinates));
  PetscCall(AppOptionsText("-input_grid", &read->grid));
  PetscCall(AppOptionsText("-axis_order", &read->axis_order));
  PetscCall(ReadPlacement(PetscOptionsObject, read));
  PetscCall(ReadCounts(PetscOptionsObject, "-frame", "Entry of the time axis", 1, 0, INT_MAX, &frame, &n));
  read->frame       = (PetscInt)frame;
  source->one_frame = n ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-gaps", "Invalid vectors", AppGapNames, 1, &gaps));
  source->gaps = (AppGaps)gaps;

  PetscCall(AppOptionsText("-valid", &read->valid));
  PetscCall(AppOptionsText("-invalid", &read->invalid));
  PetscCall(AppOptionsText("-mask", &read->mask));
  PetscCall(
      SolOptionsReals(PetscOptionsObject, "-mask_threshold", "Least marked value", 1, 1, &read->mask_threshold, &n));
  read->has_threshold = n ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-mask_invert", &read->mask_invert, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFlowOptions(SolOptionItems PetscOptionsObject, AppSource *source)
{
  AppFlow *flow = &source->flow;
  PetscInt n;
  int      kind = APP_REST;

  PetscFunctionBegin;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-flow", "Built-in flow", AppFlowNames, 0, &kind));
  *flow = (AppFlow){.kind = (AppFlowKind)kind, .velocity = {1}, .closed = (PetscBool)(kind == APP_CHANDRASEKHAR_REID)};
  if (kind == APP_UNIFORM)
    PetscCall(SolOptionsReals(PetscOptionsObject, "-flow_velocity", "Its velocity", 2, 3, flow->velocity, &n));
  if (kind == APP_RANDOM)
    PetscCall(ReadCounts(PetscOptionsObject, "-flow_seed", "Its seed", 1, 0, 1e15, &flow->seed, &n));
  if (source->regrid_to) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(ReadShape(PetscOptionsObject, "-grid_size", "-layout", &flow->shape));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-domain", "Bounds of each axis", 2, 6, flow->domain, &flow->n_domain));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-domain_closed", &flow->closed, NULL));
  PetscCall(ReadPlacement(PetscOptionsObject, &source->read));
  PetscCheck(!flow->n_domain || !(source->read.n_spacing + source->read.n_origin), PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "give -domain, or -spacing and -origin, but not both");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppSourceFromOptions(AppSource *source)
{
  const char *flow = NULL;

  PetscFunctionBegin;
  *source = (AppSource){0};
  PetscCall(AppOptionsText("-input", &source->input));
  PetscCall(AppOptionsText("-flow", &flow));
  PetscCheck(source->input || flow, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "no field: give -input FILE, -flow NAME or -case NAME; -help lists the options");
  PetscCheck(!source->input || !flow, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "give -input or -flow, but not both");
  PetscCall(AppOptionsText("-regrid_to", &source->regrid_to));

  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "The field", NULL);
  if (source->input) PetscCall(ReadFileOptions(PetscOptionsObject, source));
  else PetscCall(ReadFlowOptions(PetscOptionsObject, source));
  PetscCall(ReadShape(PetscOptionsObject, "-regrid_size", "-regrid_layout", &source->regrid));
  PetscOptionsEnd();
  PetscCheck(!source->regrid_to || !(source->regrid.n[0] || source->regrid.location), PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "-regrid_to gives both size and layout: leave out -regrid_size and -regrid_layout");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppOutputFromOptions(PetscBool projects, AppOutput *output)
{
  int layout = SOL_LOCATION_DEFAULT;

  PetscFunctionBegin;
  *output = (AppOutput){0};
  PetscCall(AppOptionsText("-output", &output->path));
  PetscCall(AppOptionsText("-summary", &output->summary));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-output_vorticity", &output->vorticity, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-output_divergence", &output->divergence, NULL));
  if (projects) PetscCall(PetscOptionsGetBool(NULL, NULL, "-output_extended", &output->extended, NULL));
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "The output", NULL);
  PetscCall(
      SolOptionsChoice(PetscOptionsObject, "-output_layout", "For a staggered field", AppLayoutNames, 1, &layout));
  PetscOptionsEnd();
  output->layout = (SolLocation)layout;
  PetscCheck(output->path || !(output->vorticity || output->divergence || output->extended || layout), PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "-output_vorticity and the other -output_ options need -output FILE");
  PetscFunctionReturn(PETSC_SUCCESS);
}

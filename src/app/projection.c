/* Describes a field's grid to a projector, and insists on a type for every face. */
#include "app/projection.h"

static const char types[] =
    "-bc open (a measured window, an outflow), dirichlet (walls at rest), periodic (a box that wraps), slip "
    "(frictionless walls), fixed (keep the input's values: an inflow, a lid) or unbounded (endless fluid)";
static const char petibm_types[] =
    "-method exact and the faces of PetIBM's YAML file: -bc dirichlet (DIRICHLET with no flow through it), fixed with "
    "-bc_xmin_velocity (any other DIRICHLET) or open (CONVECTIVE, NEUMANN)";

/* The sizes in a PetIBM file say which axes are periodic. */
static PetscErrorCode CheckWrapping(const SolData *data, SolFace face, SolBoundary type)
{
  const char axis = SolAxisName(face / 2);

  PetscFunctionBegin;
  if (data->location != SOL_LOCATION_INNER_FACES) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(type == SOL_BC_PERIODIC || !SolDataWraps(data, face / 2), data->comm, PETSC_ERR_USER_INPUT,
             "the PetIBM grid is periodic along %c: add -bc_%c periodic", axis, axis);
  PetscCheck(type != SOL_BC_PERIODIC || SolDataWraps(data, face / 2), data->comm, PETSC_ERR_USER_INPUT,
             "the PetIBM grid is not periodic along %c: give -bc_%c another type", axis, axis);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompleteFace(SolProjector projector, SolData *data, PetscBool projects, SolFace face)
{
  SolBoundary type;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetBoundary(projector, face, &type));
  if (type == SOL_BC_DEFAULT) {
    type = SolDataWraps(data, face / 2) || data->provenance.periodic[face / 2] ? SOL_BC_PERIODIC : SOL_BC_OPEN;
    PetscCheck(type == SOL_BC_PERIODIC || !projects, data->comm, PETSC_ERR_USER_INPUT,
               "face %s has no type: give %s; -bc_x and -bc_xmin set one axis or face", SolFaces[face],
               data->location == SOL_LOCATION_INNER_FACES ? petibm_types : types);
    if (type == SOL_BC_OPEN) SolProvenanceNote(&data->provenance, "faces without -bc are taken as open");
    PetscCall(SolProjectorSetBoundary(projector, face, type));
  }
  PetscCall(CheckWrapping(data, face, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetArrays(SolProjector projector, const SolData *data)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetMask(projector, data->level_set ? NULL : data->mask));
  PetscCall(SolProjectorSetLevelSet(projector, data->level_set));
  PetscCall(SolProjectorSetWeight(projector, data->weight));
  PetscCall(SolProjectorSetSource(projector, data->source));
  PetscCall(SolProjectorSetAnelastic(projector, data->anelastic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Regrid(SolProjector projector, const SolData *input, Vec velocity)
{
  SolProjector from;

  PetscFunctionBegin;
  PetscCall(SolDataCreateProjector(input, &from));
  PetscCall(SetArrays(from, input));
  const PetscErrorCode code = SolProjectorRegrid(projector, from, input->velocity, velocity);

  PetscCall(SolProjectorDestroy(&from));
  PetscFunctionReturn(code);
}

PetscErrorCode AppProjectorTakeField(SolProjector projector, const AppField *field, Vec velocity)
{
  const SolData    *data   = field->data;
  const SolHeights *ground = &data->terrain;

  PetscFunctionBegin;
  if (ground->kind)
    PetscCall(
        SolProjectorSetTerrain(projector, ground->n[0], ground->n[1], ground->x[0], ground->x[1], ground->values));
  PetscCall(SetArrays(projector, data));
  PetscCall(SolProjectorSetGaps(projector, data->provenance.gaps ? field->gaps : SOL_GAPS_ERROR)); /* spares a search */
  if (field->input) PetscCall(Regrid(projector, field->input, velocity));
  else PetscCall(SolProjectorPrepare(projector, data->velocity, velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool AppIsRestart(const SolData *data, const AppOutput *output)
{
  return (PetscBool)(data->location == SOL_LOCATION_INNER_FACES &&
                     (output->layout == APP_AS_PROJECTED || output->layout == APP_AS_INPUT));
}

/* Where the command's defaults are not the library's. PetIBM takes its boundary values from its own YAML file, so
   a change to them would be lost. */
static PetscErrorCode SetDefaults(SolProjector projector, const SolData *data, PetscBool projects,
                                  const AppOutput *output)
{
  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < data->dim && !projects; axis++)
    PetscCall(SolProjectorSetMarginCells(projector, axis, 0));
  PetscCall(SolProjectorSetAdvise(projector, PETSC_TRUE));
  if (!AppIsRestart(data, output)) PetscCall(SolProjectorSetBalance(projector, SOL_BALANCE_SLIGHT));
  if (data->mask_at_rest) PetscCall(SolProjectorSetMaskVelocity(projector, 0, 0, 0));
  PetscCall(SolProjectorSetGeometry(projector, data->provenance.geometry));
  if (data->provenance.sphere_radius > 0)
    PetscCall(SolProjectorSetSphereRadius(projector, data->provenance.sphere_radius));
  if (output->potential || output->streamfunction) PetscCall(SolProjectorSetMethod(projector, SOL_METHOD_EXACT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the command has read the terrain itself, the library must not see the option. */
static PetscErrorCode ReadOptions(SolProjector projector, const SolData *data)
{
  const char *terrain = "";
  char        kept[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (!data->terrain.kind) PetscFunctionReturn(SolProjectorSetFromOptions(projector));
  PetscCall(AppOptionsText("-terrain", &terrain));
  PetscCall(PetscStrncpy(kept, terrain, sizeof(kept)));
  PetscCall(PetscOptionsClearValue(NULL, "-terrain"));
  const PetscErrorCode code = SolProjectorSetFromOptions(projector);

  PetscCall(PetscOptionsSetValue(NULL, "-terrain", kept));
  PetscCall(AppOptionsText("-terrain", &terrain)); /* which marks it as used */
  PetscFunctionReturn(code);
}

PetscErrorCode AppProjectorCreate(SolData *data, PetscBool projects, const AppOutput *output, SolProjector *projector)
{
  SolMethod method;

  PetscFunctionBegin;
  PetscCall(SolDataCreateProjector(data, projector));
  PetscCall(SetDefaults(*projector, data, projects, output));
  PetscCall(ReadOptions(*projector, data));
  PetscCall(SolProjectorSetMeasure(*projector, projects));
  for (int face = 0; face < 2 * data->dim; face++) PetscCall(CompleteFace(*projector, data, projects, (SolFace)face));
  PetscCall(SolProjectorGetMethod(*projector, &method));
  PetscCheck(method == SOL_METHOD_EXACT || !output->potential, data->comm, PETSC_ERR_USER_INPUT,
             "the kinematic method has no potential: use -method exact, or leave out -output_potential");
  PetscFunctionReturn(PETSC_SUCCESS);
}

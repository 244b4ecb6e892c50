/* The projector's options. Each one calls a public setter. */
#include <strings.h>

#include "projector/projector.h"

enum { NAME_LENGTH = 256 };

/* Before there is a grid, options are read as for 3D, and a vector may have two entries. */
static PetscInt Axes(SolProjector projector)
{
  return projector->dim ? projector->dim : 3;
}

static PetscErrorCode ReadVelocity(SolProjector projector, SolOptionItems PetscOptionsObject, const char name[],
                                   const char help[], PetscReal velocity[3], PetscInt *n)
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(velocity, 3));
  PetscCall(SolOptionsReals(PetscOptionsObject, name, help, projector->dim == 3 ? 3 : 2, 3, velocity, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMethod(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  const SolSettings *asked  = &projector->asked;
  int                method = (int)asked->method, scheme = (int)asked->scheme, mean = (int)asked->mean,
      location = (int)asked->location;

  PetscFunctionBegin;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-method", "Method", SolMethods, 1, &method));
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-scheme", "Derivative", SolSchemes, 1, &scheme));
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-mean", "Mean flow of a periodic box", SolMeans, 0, &mean));
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-location", "Where the components lie", SolLocations, 1, &location));
  PetscCall(SolProjectorSetMethod(projector, (SolMethod)method));
  PetscCall(SolProjectorSetScheme(projector, (SolScheme)scheme));
  PetscCall(SolProjectorSetMean(projector, (SolMean)mean));
  PetscCall(SolProjectorSetLocation(projector, (SolLocation)location));
  PetscCall(PetscOptionsBool("-least_squares", "Accept fixed values that admit no solenoidal field",
                             "SolProjectorSetLeastSquares", projector->least_squares, &projector->least_squares, NULL));
  PetscCall(PetscOptionsBool("-measure", "Measure divergence, change and energy", "SolProjectorSetMeasure",
                             projector->measure, &projector->measure, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGeometry(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  int       geometry = (int)projector->asked.geometry;
  PetscReal radius;
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-geometry", "What the axes mean", SolGeometries, 1, &geometry));
  PetscCall(SolProjectorSetGeometry(projector, (SolGeometry)geometry));
  if (geometry != SOL_GEOMETRY_LONLAT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      SolOptionsReals(PetscOptionsObject, "-sphere_radius", "By default the Earth's, in metres", 1, 1, &radius, &n));
  if (n) PetscCall(SolProjectorSetSphereRadius(projector, radius));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What only the exact method has. */
static PetscErrorCode ReadExact(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  PetscReal layer[2], axes[3] = {1, 1, 1};
  PetscInt  n[2];
  PetscBool balance = (PetscBool)(projector->balance == SOL_BALANCE_ALWAYS), given;
  int       surface = (int)projector->asked.surface;

  PetscFunctionBegin;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-surface", "How bodies meet the grid", SolSurfaceTypes, 0, &surface));
  PetscCall(SolOptionIsGiven((PetscObject)projector, "-surface", &given));
  if (given) PetscCall(SolProjectorSetSurface(projector, (SolSurfaceType)surface));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-layer", "Thickness of a smooth layer", 1, 1, &layer[0], &n[0]));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-layer_cells", "The same, in cells", 1, 1, &layer[1], &n[1]));
  PetscCheck(!n[0] || !n[1], SolComm(projector), PETSC_ERR_USER_INPUT,
             "Both -%slayer and -%slayer_cells are given: keep one", SolPrefix(projector), SolPrefix(projector));
  if (n[0]) PetscCall(SolProjectorSetLayer(projector, layer[0]));
  if (n[1]) PetscCall(SolProjectorSetLayerCells(projector, layer[1]));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-weight_axes", "Weight of each component", projector->dim == 3 ? 3 : 2,
                            3, axes, n));
  if (n[0]) PetscCall(SolProjectorSetWeightAxes(projector, axes[0], axes[1], axes[2]));
  PetscCall(PetscOptionsBool("-balance", "Change fixed and masked values that admit no solenoidal field",
                             "SolProjectorSetBalance", balance, &balance, &given));
  if (given) PetscCall(SolProjectorSetBalance(projector, balance ? SOL_BALANCE_ALWAYS : SOL_BALANCE_NEVER));
  PetscCall(PetscOptionsBool("-warm_start", "Start from the last potential", "SolProjectorSetWarmStart",
                             projector->warm_start, &projector->warm_start, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTimeLoop(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  PetscReal value;
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, "-viscosity", "Kinematic viscosity, for the viscous surface", 1, 1,
                            &value, &n));
  if (n) PetscCall(SolProjectorSetViscosity(projector, value));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-time_step", "The flow solver's step, likewise", 1, 1, &value, &n));
  if (n) PetscCall(SolProjectorSetTimeStep(projector, value));
  PetscCall(PetscOptionsBool("-blend", "Blend the input with the velocity of a body beside it", "SolProjectorSetBlend",
                             projector->blend, &projector->blend, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Its value is a length, true or false, or is left out. */
static PetscErrorCode ReadSmooth(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  char      text[NAME_LENGTH] = "", *end;
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsString("-smooth", "Fit a smooth field first, with this length or a chosen one",
                               "SolProjectorSetSmooth", "", text, sizeof(text), &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal length = strtod(text, &end);
  const int       off = !strcasecmp(text, "false"), chosen = !text[0] || !strcasecmp(text, "true");

  PetscCheck(off || chosen || (!*end && length > 0 && isfinite(length)), SolComm(projector), PETSC_ERR_USER_INPUT,
             "-%ssmooth is '%s': give a positive length, or none to have it chosen", SolPrefix(projector), text);
  PetscCall(SolProjectorSetSmooth(projector, (PetscBool)!off));
  PetscCall(SolProjectorSetSmoothLength(projector, off || chosen ? PETSC_DECIDE : length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPreparation(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  int gaps = (int)projector->gaps, regrid = (int)projector->regrid_method;

  PetscFunctionBegin;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-gaps", "What becomes of NaN", SolGapTreatments, 1, &gaps));
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-regrid_method", "Interpolation", SolRegridMethods, 1, &regrid));
  PetscCall(SolProjectorSetGaps(projector, (SolGaps)gaps));
  PetscCall(SolProjectorSetRegridMethod(projector, (SolRegridMethod)regrid));
  PetscCall(ReadSmooth(projector, PetscOptionsObject));
  PetscCall(PetscOptionsBool("-outliers", "Find stray vectors, and fill them as gaps", "SolProjectorSetOutliers",
                             projector->outliers, &projector->outliers, NULL));
  PetscCall(PetscOptionsBool("-advise", "Look each input over, for the findings", "SolProjectorSetAdvise",
                             projector->advise, &projector->advise, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadComponents(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  PetscReal dof[3] = {0, 0, -1};
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, "-components", "The dof that are u, v and w",
                            projector->dim == 3 ? 3 : 2, Axes(projector), dof, &n));
  for (PetscInt c = 0; c < n; c++)
    PetscCheck(dof[c] >= 0 && dof[c] <= 1e9 && dof[c] == floor(dof[c]), SolComm(projector), PETSC_ERR_USER_INPUT,
               "-%scomponents has %.6g: give whole numbers, counted from 0", SolPrefix(projector), dof[c]);
  if (n) PetscCall(SolProjectorSetComponents(projector, (PetscInt)dof[0], (PetscInt)dof[1], (PetscInt)dof[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The most particular option wins: -bc_xmin over -bc_x over -bc. */
static PetscErrorCode ReadFaces(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  char      name[NAME_LENGTH];
  int       all = SOL_BC_DEFAULT, pair = SOL_BC_DEFAULT;
  PetscReal velocity[3];
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-bc", "Type of every face", SolBoundaries, 1, &all));
  if (all) PetscCall(SolProjectorSetOtherFaces(projector, (SolBoundary)all));
  for (int face = 0; face < 2 * Axes(projector); face++) {
    if (face % 2 == 0) {
      pair = SOL_BC_DEFAULT;
      PetscCall(PetscSNPrintf(name, sizeof(name), "-bc_%c", SolAxisName(face / 2)));
      PetscCall(SolOptionsChoice(PetscOptionsObject, name, "Type of both faces", SolBoundaries, 1, &pair));
    }
    int type = pair;
    PetscCall(PetscSNPrintf(name, sizeof(name), "-bc_%s", SolFaces[face]));
    PetscCall(SolOptionsChoice(PetscOptionsObject, name, "Type of one face", SolBoundaries, 1, &type));
    if (type || all) PetscCall(SolProjectorSetBoundary(projector, (SolFace)face, (SolBoundary)type));

    PetscCall(PetscStrlcat(name, "_velocity", sizeof(name)));
    PetscCall(ReadVelocity(projector, PetscOptionsObject, name, "Velocity on a fixed face", velocity, &n));
    if (n) PetscCall(SolProjectorSetFaceVelocity(projector, (SolFace)face, velocity[0], velocity[1], velocity[2]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMargins(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  PetscReal fractions[3] = {0}, cells[3] = {0};
  PetscInt  n_fractions, n_cells;

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, "-margin", "Zero margin, as a fraction of the extent", 1,
                            Axes(projector), fractions, &n_fractions));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-margin_cells", "Zero margin, in points", 1, Axes(projector), cells,
                            &n_cells));
  PetscCheck(!n_fractions || !n_cells, SolComm(projector), PETSC_ERR_USER_INPUT,
             "Both -%smargin and -%smargin_cells are given: keep one", SolPrefix(projector), SolPrefix(projector));
  const PetscInt n = n_fractions + n_cells;
  PetscCheck(n != 2 || projector->dim != 3, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The margin has two values: give one, or one per axis");
  for (PetscInt d = 0; d < 3 && n > 0; d++) {
    const PetscReal count = cells[n > 1 ? d : 0];

    PetscCheck(count >= 0 && count <= 1e9 && count == floor(count), SolComm(projector), PETSC_ERR_USER_INPUT,
               "-%smargin_cells is %.6g: give a whole number from 0 to 1e9", SolPrefix(projector), count);
    if (n_cells) PetscCall(SolProjectorSetMarginCells(projector, d, (PetscInt)count));
    else PetscCall(SolProjectorSetMargin(projector, d, fractions[n > 1 ? d : 0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads the body of this name, or the nameless one. A body that earlier options made is updated. */
static PetscErrorCode ReadBody(SolProjector projector, const char name[])
{
  char        prefix[NAME_LENGTH];
  PetscObject earlier;
  SolBody     body = NULL;

  PetscFunctionBegin;
  PetscCall(
      PetscSNPrintf(prefix, sizeof(prefix), "%sbody_%s%s", SolPrefix(projector), name ? name : "", name ? "_" : ""));
  PetscCall(PetscObjectQuery((PetscObject)projector, prefix, &earlier));
  for (PetscInt b = 0; b < projector->n_bodies; b++)
    if (earlier == (PetscObject)projector->bodies[b]) body = projector->bodies[b];
  if (!body) {
    PetscCall(SolBodyCreate(SolComm(projector), &body));
    PetscCall(SolBodySetOptionsPrefix(body, prefix));
    if (name) PetscCall(PetscObjectSetName((PetscObject)body, name));
    PetscCall(PetscObjectCompose((PetscObject)projector, prefix, (PetscObject)body));
    PetscCall(SolProjectorAddBody(projector, body));
    PetscCall(PetscObjectDereference((PetscObject)body));
  }
  PetscCall(SolBodySetFromOptions(body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBodies(SolProjector projector, char names[])
{
  enum { SHAPES = 2 }; /* the first signs give one */
  const char *const signs[]  = {"-body_shape",    "-body_file", "-body_center", "-body_radius",
                                "-body_velocity", "-body_spin", "-body_swell"};
  const char       *prefix   = SolPrefix(projector);
  PetscBool         nameless = PETSC_FALSE;
  size_t            s        = 0;
  char             *rest;

  PetscFunctionBegin;
  for (; s < PETSC_STATIC_ARRAY_LENGTH(signs) && !nameless; s++)
    PetscCall(PetscOptionsHasName(NULL, ((PetscObject)projector)->prefix, signs[s], &nameless));
  PetscCheck(!nameless || s <= SHAPES || !names[0] || projector->n_bodies > 0, SolComm(projector), PETSC_ERR_USER_INPUT,
             "-%s%s names no body: beside -%sbodies, write -%sbody_%.*s_%s", prefix, signs[s - 1] + 1, prefix, prefix,
             (int)strcspn(names, ", "), names, signs[s - 1] + strlen("-body_"));
  if (nameless) PetscCall(ReadBody(projector, NULL));
  for (char *name = strtok_r(names, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest))
    PetscCall(ReadBody(projector, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTerrain(SolProjector projector, SolOptionItems PetscOptionsObject)
{
  char      path[PETSC_MAX_PATH_LEN] = "";
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsString("-terrain", "Heights of the ground: ESRI grid, table or STL", "SolProjectorLoadTerrain",
                               "", path, sizeof(path), &given));
  if (given) PetscCall(SolProjectorLoadTerrain(projector, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAll(SolProjector projector, SolOptionItems PetscOptionsObject, char names[], size_t room)
{
  PetscReal velocity[3];
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(ReadMethod(projector, PetscOptionsObject));
  PetscCall(ReadGeometry(projector, PetscOptionsObject));
  PetscCall(ReadComponents(projector, PetscOptionsObject));
  PetscCall(ReadExact(projector, PetscOptionsObject));
  PetscCall(ReadTimeLoop(projector, PetscOptionsObject));
  PetscCall(ReadPreparation(projector, PetscOptionsObject));
  PetscCall(ReadFaces(projector, PetscOptionsObject));
  PetscCall(ReadMargins(projector, PetscOptionsObject));
  PetscCall(ReadTerrain(projector, PetscOptionsObject));
  PetscCall(
      ReadVelocity(projector, PetscOptionsObject, "-mask_velocity", "Velocity of the masked points", velocity, &n));
  if (n) PetscCall(SolProjectorSetMaskVelocity(projector, velocity[0], velocity[1], velocity[2]));
  PetscCall(PetscOptionsString("-bodies", "Names of bodies, each with options -body_NAME_*", "SolProjectorAddBody", "",
                               names, room, NULL));
  PetscCheck(strlen(names) + 1 < room, SolComm(projector), PETSC_ERR_USER_INPUT,
             "-%sbodies is over %zu characters long: use shorter names", SolPrefix(projector), room - 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetFromOptions(SolProjector projector)
{
  char           names[16384] = "";
  PetscErrorCode status       = PETSC_SUCCESS;

  PetscFunctionBegin;
  SolValidProjector(projector);
  if (!projector->log.from_options) PetscCall(SolProjectorReset(projector));
  projector->log.from_options = PETSC_TRUE;
  PetscOptionsBegin(SolComm(projector), ((PetscObject)projector)->prefix, "Solenoid projector options", "Solenoid");
  if (!status) status = ReadAll(projector, PetscOptionsObject, names, sizeof(names));
  PetscOptionsEnd();
  PetscCall(status);
  PetscCall(ReadBodies(projector, names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

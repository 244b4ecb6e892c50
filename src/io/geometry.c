/* Judges the geometry of a file in any format, and puts the components of an axisymmetric one on their axes. */
#include "io/geometry.h"

/* What the names show, whatever the options say. */
typedef struct {
  SolGeometry   geometry;
  PetscBool     foreign;  /* none that can be projected */
  PetscBool     by_names; /* the components are called radial and axial */
  SolMeridional vector;
} Shown;

static int Count(const SolClues *clues, SolCoordinateKind kind)
{
  int count = 0;

  for (int axis = 0; axis < clues->dim; axis++) count += clues->kinds[axis] == kind;
  return count;
}

static int IsAxisymmetric(SolGeometry geometry)
{
  return geometry == SOL_GEOMETRY_RZ || geometry == SOL_GEOMETRY_ZR;
}

static Shown Show(const SolClues *clues)
{
  const SolCoordinateKind *kinds = clues->kinds;
  const int                plane = clues->dim <= 2, lengths = Count(clues, SOL_LENGTH);
  Shown                    shown  = {0};
  int                      curved = 0;

  shown.by_names = (PetscBool)(SolFindMeridional(clues->components, clues->keys, &shown.vector) == 1);
  for (int c = 0; c < clues->components; c++) curved += SolKeyIsCurvedComponent(clues->keys[c]);
  if (plane && kinds[0] == SOL_LONGITUDE && kinds[1] == SOL_LATITUDE && !curved && !shown.by_names)
    shown.geometry = SOL_GEOMETRY_LONLAT;
  else if (clues->dim == 2 && lengths == 1 && Count(clues, SOL_RADIUS))
    shown.geometry = kinds[0] == SOL_RADIUS ? SOL_GEOMETRY_RZ : SOL_GEOMETRY_ZR;
  else if (plane && lengths == clues->dim && shown.by_names) {
    /* Only the name of the axial component can tell which of two lengths is the radius. */
    if (shown.vector.axis == 'x' && clues->axial) shown.geometry = SOL_GEOMETRY_ZR;
    else if (shown.vector.axis == clues->axial) shown.geometry = SOL_GEOMETRY_RZ;
  } else shown.foreign = (PetscBool)(lengths < clues->dim || curved || shown.by_names);
  return shown;
}

PetscErrorCode SolRefuseCurved(const char file[], const char names[], const char options[])
{
  PetscFunctionBegin;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s holds polar, cylindrical or spherical data (%s), not Cartesian, and their divergence has other terms: "
          "resample them on a Cartesian grid, or force the reading with %s",
          file, names, options);
}

static PetscErrorCode RefuseForeign(const SolClues *clues, const char file[])
{
  const SolCoordinateKind *kinds = clues->kinds;
  const int shell = clues->dim == 3 && kinds[0] == SOL_LONGITUDE && kinds[1] == SOL_LATITUDE && kinds[2] == SOL_LENGTH;

  PetscFunctionBegin;
  PetscCheck(
      !shell || !clues->arrays[0], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "%s holds 3D spherical data (%s), and a longitude-latitude field must be 2D: project it level by level with "
      "-input_fields %s,%s",
      file, clues->names, clues->arrays[0], clues->arrays[1]);
  PetscCheck(!shell, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s holds 3D spherical data (%s), and a longitude-latitude field must be 2D: give each level its own file",
             file, clues->names);
  PetscCall(SolRefuseCurved(file, clues->names, "-geometry cartesian"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -geometry overrides names, but cannot change what the numbers are. */
static PetscErrorCode CheckAsked(const SolClues *clues, const char file[], SolGeometry asked)
{
  PetscFunctionBegin;
  if (clues->dim > 2) PetscCall(RefuseForeign(clues, file));
  if (asked != SOL_GEOMETRY_LONLAT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!Count(clues, SOL_RADIANS), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s has coordinates in radians (%s), and -geometry lonlat takes degrees: convert them", file,
             clues->names);
  PetscCheck(clues->kinds[0] != SOL_LATITUDE && clues->kinds[1] != SOL_LONGITUDE, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: x must be the longitude and y the latitude: give -input_coordinates in that order", file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WarnOfOverride(const SolClues *clues, Shown shown, SolProvenance *provenance)
{
  const char *kind = shown.foreign                           ? "polar, cylindrical or spherical"
                     : shown.geometry == SOL_GEOMETRY_LONLAT ? "longitude-latitude"
                                                             : "axisymmetric";

  if (provenance->geometry == SOL_GEOMETRY_CARTESIAN)
    SolProvenanceWarn(provenance,
                      "%s data (%.80s) are not Cartesian, but are read as if they were: their true divergence will "
                      "not be zero",
                      kind, clues->names);
  else if (shown.geometry)
    SolProvenanceWarn(provenance, "the names (%.80s) show the geometry %s, and -geometry %s overrides them",
                      clues->names, SolGeometries[shown.geometry], SolGeometries[provenance->geometry]);
}

static int Along(const SolClues *clues, int axis)
{
  for (int c = 0; c < clues->components; c++)
    if (clues->directions[c] == axis) return c;
  return -1;
}

/* The axial component is named after the axial coordinate, and the first of the others is radial: beside r and z,
   u is radial, v the swirl and w axial. */
static SolMeridional ByDirections(const SolClues *clues)
{
  const int axial = clues->axial ? clues->axial - 'x' : 2;
  const int first = Along(clues, axial == 0 ? 1 : 0), second = Along(clues, axial == 2 ? 1 : 2);

  return (SolMeridional){first < 0 ? second : first, Along(clues, axial), first < 0 ? -1 : second, 0};
}

static void OrderComponents(const SolClues *clues, Shown shown, SolGeometry asked, SolProvenance *provenance,
                            int order[3])
{
  const SolGeometry geometry = IsAxisymmetric(provenance->geometry) ? provenance->geometry : shown.geometry;
  const int         radius   = geometry == SOL_GEOMETRY_ZR;

  if (!IsAxisymmetric(geometry) || (!shown.by_names && (clues->ordered || !Count(clues, SOL_RADIUS)))) return;
  SolMeridional vector = shown.by_names ? shown.vector : ByDirections(clues);

  if (vector.axial < 0) {
    if (!asked && !clues->forced)
      SolProvenanceWarn(provenance,
                        "the names do not tell which component is radial, and the %s is taken: confirm it "
                        "with -geometry %s, or give -geometry %s",
                        radius ? "second" : "first", radius ? "zr" : "rz", radius ? "rz" : "zr");
    return;
  }
  if (clues->components == 3) vector.swirl = 0 + 1 + 2 - vector.radial - vector.axial; /* the one that is left */
  order[radius] = vector.radial, order[!radius] = vector.axial, order[2] = vector.swirl;
  SolProvenanceNote(provenance, "%c is the radius; of the %d components, number %d is radial and number %d axial",
                    SolAxisName(radius), clues->components, vector.radial + 1, vector.axial + 1);
}

PetscErrorCode SolCluesJudge(const SolClues *clues, const char file[], SolGeometry asked, SolProvenance *provenance,
                             int order[3])
{
  const Shown shown  = clues->recorded ? (Shown){.geometry = clues->recorded} : Show(clues);
  const int   curved = shown.foreign || shown.by_names || shown.geometry > SOL_GEOMETRY_CARTESIAN;

  PetscFunctionBegin;
  order[0] = order[1] = order[2] = -1;
  provenance->geometry           = asked ? asked : shown.geometry;
  if (!curved) PetscFunctionReturn(PETSC_SUCCESS);
  if (!asked && !clues->recorded && clues->forced) {
    provenance->geometry = SOL_GEOMETRY_CARTESIAN;
    if (shown.geometry)
      SolProvenanceWarn(
          provenance,
          "options that choose the axes make the reading flat: add -geometry %s to project in the file's own geometry",
          SolGeometries[shown.geometry]);
  }
  if (!provenance->geometry && shown.foreign) PetscCall(RefuseForeign(clues, file));
  PetscCheck(provenance->geometry, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s holds axisymmetric data (%s), and does not tell which axis is the radius: give -geometry rz if it is "
             "x, or -geometry zr if it is y",
             file, clues->names);
  if (asked > SOL_GEOMETRY_CARTESIAN) PetscCall(CheckAsked(clues, file, asked));
  if (provenance->geometry != shown.geometry) WarnOfOverride(clues, shown, provenance);
  OrderComponents(clues, shown, asked, provenance, order);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int SolRadiusAxis(SolGeometry asked, char axial)
{
  return IsAxisymmetric(asked) ? asked == SOL_GEOMETRY_ZR : axial == 'x';
}

SolGeometry SolGeometryNamed(const char name[])
{
  for (int geometry = SOL_GEOMETRY_CARTESIAN; geometry <= SOL_GEOMETRY_LONLAT; geometry++)
    if (strcmp(name, SolGeometries[geometry]) == 0) return (SolGeometry)geometry;
  return SOL_GEOMETRY_DEFAULT;
}

const char *SolAxisUnit(const SolProvenance *provenance, PetscInt axis)
{
  if (provenance->geometry != SOL_GEOMETRY_LONLAT) return provenance->length_unit;
  return axis == 0 ? "degrees_east" : "degrees_north";
}

/* What the names of columns and arrays say, in any format: coordinates, components, and geometry. */
#include "io/names.h"

void SolNameKey(const char name[], size_t length, char key[SOL_NAME_LENGTH])
{
  size_t n = 0;

  for (const char *at = name; at < name + length && n + 1 < SOL_NAME_LENGTH; at++)
    if (!strchr(" _-.[]()?#", *at)) key[n++] = (char)(*at >= 'A' && *at <= 'Z' ? *at | 0x20 : *at);
  key[n] = '\0';
}

PetscBool SolKeyIsAmong(const char key[], const char *const words[])
{
  while (*words && strcmp(key, *words) != 0) words++;
  return (PetscBool)(*words != NULL);
}

/* In a style, L stands for the axis (x, y, z), C for its component (u, v, w), I for i, j, k and D for 0, 1, 2. */
static const char *const coordinate_styles[] = {"L",      "Lcoordinate", "coordinateL", "Lcoord",
                                                "coordL", "Lposition",   "Lpos",        "positionL",
                                                "posL",   "points:D",    "pointsD",     NULL};
static const char *const velocity_styles[]   = {
      "C",         "vL",        "uL",    "velocityL", "Lvelocity",  "velL",          "Lvel",
      "velocityC", "Cvelocity", "velC",  "Cvel",      "velocity:D", "velocityD",     "u:D",
      "velocityI", "Cmean",     "meanC", "Cavg",      "Ccomponent", "Cdisplacement", NULL};

static PetscBool HasStyle(const char key[], const char style[], int axis)
{
  for (; *style; style++, key++) {
    const char *symbols = "LCID", *symbol = strchr(symbols, *style);

    if (*key != (symbol ? "xui0"[symbol - symbols] + axis : *style)) return PETSC_FALSE;
  }
  return (PetscBool) !*key;
}

int SolKeyStyle(const char key[], PetscBool coordinate, int axis)
{
  const char *const *styles = coordinate ? coordinate_styles : velocity_styles;

  for (int s = 0; styles[s]; s++)
    if (HasStyle(key, styles[s], axis)) return s + 1;
  return 0;
}

typedef struct {
  int                n;
  const char *const *keys;
} Keys;

/* The index of the key that is `key` with `letter` in place of `count` characters from `at` on, or -1. */
static int Sibling(Keys all, const char key[], size_t at, size_t count, int letter)
{
  char other[SOL_NAME_LENGTH];

  (void)snprintf(other, sizeof(other), "%s", key);
  memset(other + at, letter, count);
  for (int k = 0; k < all.n; k++)
    if (strcmp(all.keys[k], other) == 0) return k;
  return -1;
}

/* Whether a key opens a vector whose components differ in the character `at`, counting up from `start`. */
static PetscBool OpensVector(Keys all, const char key[], size_t at, int start, int components[3])
{
  const int axis = key[at] - start, digits = start <= '9';

  if (axis < 0 || axis > !digits) return PETSC_FALSE;
  for (int a = 0; a < 3; a++) components[a] = Sibling(all, key, at, 1, start + a);
  if (components[axis + 1] < 0 && (digits || components[2] < 0)) return PETSC_FALSE;
  if (axis == 1 && components[0] >= 0) return PETSC_FALSE;
  /* A longer run of numbers is a list, and beside Ryy, Rxx and Rxy belong to a tensor. */
  if (digits) return (PetscBool)(Sibling(all, key, at, 1, start - 1) < 0 && Sibling(all, key, at, 1, start + 3) < 0);
  const size_t pair = at ? at - 1 : 0;
  const int    next = key[at ? pair : 1] - start;
  for (int a = 0; a < 3 && next >= 0 && next <= 2; a++)
    if (a != next && Sibling(all, key, pair, 2, start + a) >= 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* 2 for a velocity, 0 for what describes the mesh, and 1 for any other vector. */
static int StemRank(const char key[], size_t length)
{
  static const char *const velocities[] = {"u", "v", "vel", "velocity", NULL};
  static const char *const meshes[]     = {
          "area",   "n",        "normal", "normals",    "i",     "index",       "x",
          "pos",    "position", "points", "coordinate", "coord", "coordinates", "structuredcoordinates",
          "coords", "grid",     "mesh",   NULL};
  char stem[SOL_NAME_LENGTH];

  SolNameKey(key, length - (key[length - 1] == ':' || key[length - 1] == '/'), stem);
  const char *name = strrchr(stem, '/') ? strrchr(stem, '/') + 1 : stem;

  return SolKeyIsAmong(name, velocities) ? 2 : !SolKeyIsAmong(name, meshes);
}

/* The rank of the vector that a key opens, or 0. Only u, v and w may stand before their stem. */
static int VectorRank(Keys all, const char key[], int components[3])
{
  const size_t length = strlen(key);

  if (length < 2 || length >= SOL_NAME_LENGTH) return 0;
  for (const char *start = "xui01"; *start; start++)
    if (OpensVector(all, key, length - 1, *start, components)) return StemRank(key, length - 1);
  return OpensVector(all, key, 0, 'u', components);
}

int SolFindVectors(int n, const char *const keys[], int first[3], int members[])
{
  const Keys all = {n, keys};
  int        top = 1, count = 0, components[3];

  for (int axis = 0; axis < 3; axis++) first[axis] = -1;
  for (int k = 0; k < n; k++) {
    if (VectorRank(all, keys[k], components) > 1) top = 2;
    if (members) members[k] = 0;
  }
  for (int k = 0; k < n; k++) {
    if (VectorRank(all, keys[k], components) != top) continue;
    if (!count++) memcpy(first, components, sizeof(components));
    for (int axis = 0; members && axis < 3; axis++)
      if (components[axis] >= 0) members[k] = members[components[axis]] = 1;
  }
  return count;
}

SolCoordinateKind SolCoordinateGeometry(const char key[], const char unit[])
{
  static const char *const radii[]  = {"r", "radius", "radial", "rcoordinate", "radialcoordinate", "coordinater", NULL};
  static const char *const angles[] = {"theta", "phi", "θ", "φ", "azimuth", "angle", "angularcoordinate", NULL};
  static const char *const globe[]  = {"lon",  "lat",    "long",   "longitude", "latitude", "lons", "lats", "xlong",
                                       "xlat", "navlon", "navlat", "lonrho",    "latrho",   "rlon", "rlat", NULL};
  static const char *const arcs[]   = {"deg", "degree", "degrees", "°", "rad", "radian", "radians", NULL};
  char                     measure[SOL_NAME_LENGTH];

  SolNameKey(unit, strlen(unit), measure);
  if (SolKeyIsAmong(key, globe)) return SOL_GEOGRAPHIC;
  if (SolKeyIsAmong(key, angles) || SolKeyIsAmong(measure, arcs)) return SOL_POLAR;
  /* degrees_east, degreeN, °E */
  if (strncmp(measure, "deg", 3) == 0 || strncmp(measure, "°", strlen("°")) == 0) return SOL_GEOGRAPHIC;
  return SolKeyIsAmong(key, radii) ? SOL_AXISYMMETRIC : SOL_CARTESIAN;
}

SolCoordinateKind SolComponentGeometry(const char key[])
{
  static const char *const radial[]  = {"ur",      "vr",      "br", "velr", "velocityr", "radialvelocity",
                                        "uradial", "vradial", NULL};
  static const char *const angular[] = {"utheta", "vtheta", "uphi", "vphi", "tangentialvelocity", NULL};

  return SolKeyIsAmong(key, angular) ? SOL_POLAR : SolKeyIsAmong(key, radial) ? SOL_AXISYMMETRIC : SOL_CARTESIAN;
}

PetscErrorCode SolCheckCartesian(const char file[], SolCoordinateKind geometry, const char evidence[],
                                 const char option[], PetscBool forced, SolProvenance *provenance)
{
  static const char *const kinds[] = {"", "axisymmetric", "polar, cylindrical or spherical", "longitude-latitude"};

  PetscFunctionBegin;
  if (geometry == SOL_CARTESIAN) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(forced, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s holds %s data (%s), not Cartesian, and their divergence has other terms: resample them on a "
             "Cartesian grid, or force the reading with %s",
             file, kinds[geometry], evidence, option);
  SolProvenanceWarn(provenance,
                    "%s data (%.80s) are not Cartesian, but are read as if they were: their true divergence will not "
                    "be zero",
                    kinds[geometry], evidence);
  PetscFunctionReturn(PETSC_SUCCESS);
}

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

/* The index of the key that has one of `words` between the first `before` characters of `key` and `rest`, or -1. */
static int Variant(Keys all, const char key[], size_t before, const char *const words[], const char rest[])
{
  for (; *words; words++) {
    char other[2 * SOL_NAME_LENGTH];

    (void)snprintf(other, sizeof(other), "%.*s%s%s", (int)before, key, *words, rest);
    for (int k = 0; k < all.n; k++)
      if (strcmp(all.keys[k], other) == 0) return k;
  }
  return -1;
}

/* The rank of the vector whose radial component is key k, or 0. A key shows that direction by the word "radial", or
   by an r at its end or its start, as "ur" and "rvelocity" do. */
static int MeridionalRank(Keys all, int k, SolMeridional *vector)
{
  static const char *const axial[] = {"axial", "z", "x", "y", NULL};
  static const char *const swirl[] = {"theta", "phi", "swirl", "tangential", "azimuthal", "θ", "φ", "t", NULL};
  const char              *key = all.keys[k], *word = strstr(key, "radial");
  const size_t             length = strlen(key);

  if (length < 2 || (!word && key[length - 1] != 'r' && key[0] != 'r')) return 0;
  const size_t before = word ? (size_t)(word - key) : key[length - 1] == 'r' ? length - 1 : 0;
  const char  *rest   = key + before + (word ? strlen("radial") : 1);

  *vector = (SolMeridional){k, Variant(all, key, before, axial, rest), Variant(all, key, before, swirl, rest), 'x'};
  if (vector->axial < 0 || (!before && !*rest)) return 0;
  if (all.keys[vector->axial][before] != 'a') vector->axis = all.keys[vector->axial][before];
  return before ? StemRank(key, before) : StemRank(rest, strlen(rest));
}

int SolFindMeridional(int n, const char *const keys[], SolMeridional *first)
{
  int top = 1, count = 0;

  for (int k = 0; k < n; k++) {
    SolMeridional vector;
    const int     rank = MeridionalRank((Keys){n, keys}, k, &vector);

    if (rank > top) top = rank, count = 0;
    if (rank == top && !count++) *first = vector;
  }
  return count;
}

PetscBool SolKeyIsCurvedComponent(const char key[])
{
  static const char *const curved[] = {
      "ur",      "vr",     "br",     "velr", "velocityr", "radialvelocity",     "uradial",
      "vradial", "utheta", "vtheta", "uphi", "vphi",      "tangentialvelocity", NULL};

  return SolKeyIsAmong(key, curved);
}

PetscBool SolKeysDirections(int n, const char *const keys[], int directions[3])
{
  static const char letters[] = "xyzuvwijk";
  size_t            at        = 0;

  while (keys[0][at] && keys[0][at] == keys[1][at]) at++;
  for (int c = 0; c < n; c++) {
    if (!keys[0][at] || strlen(keys[c]) != strlen(keys[0]) || strcmp(keys[c] + at + 1, keys[0] + at + 1) != 0)
      return PETSC_FALSE;
    const char *letter = strchr(letters, keys[c][at]);

    if (!letter) return PETSC_FALSE;
    directions[c] = (int)(letter - letters) % 3;
  }
  return PETSC_TRUE;
}

/* What follows the degrees of a unit, as "east" does in degrees_east; NULL for any other unit. */
static const char *AfterDegrees(const char unit[])
{
  static const char *const degrees[] = {"degrees", "degree", "deg", "°"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(degrees); i++)
    if (strncmp(unit, degrees[i], strlen(degrees[i])) == 0) return unit + strlen(degrees[i]);
  return NULL;
}

SolCoordinateKind SolCoordinateKindOf(const char key[], const char unit[])
{
  static const char *const radii[]      = {"r",  "radius", "radial", "rcoordinate", "radialcoordinate", "coordinater",
                                           "rc", "rf",     "rface",  "rfaces",      "rcoord",           NULL};
  static const char *const angles[]     = {"theta", "phi", "θ", "φ", "azimuth", "angle", "angularcoordinate", NULL};
  static const char *const longitudes[] = {"lon",    "long", "longitude", "lons", "xlong",         "navlon",
                                           "lonrho", "lonu", "lonv",      "rlon", "gridlongitude", NULL};
  static const char *const latitudes[]  = {"lat",  "latitude", "lats", "xlat",         "navlat", "latrho",
                                           "latu", "latv",     "rlat", "gridlatitude", NULL};
  char                     kind[SOL_NAME_LENGTH] = "";

  SolNameKey(unit, strlen(unit), kind);
  const char *heading = AfterDegrees(kind);

  if (SolKeyIsAmong(kind, (const char *[]){"rad", "radian", "radians", NULL})) return SOL_RADIANS;
  if (heading && SolKeyIsAmong(heading, (const char *[]){"e", "east", NULL})) return SOL_LONGITUDE;
  if (heading && SolKeyIsAmong(heading, (const char *[]){"n", "north", NULL})) return SOL_LATITUDE;
  if (heading && *heading) return SOL_ANGLE; /* degrees west would mirror the field */
  if (SolKeyIsAmong(key, longitudes)) return SOL_LONGITUDE;
  if (SolKeyIsAmong(key, latitudes)) return SOL_LATITUDE;
  if (heading || SolKeyIsAmong(key, angles)) return SOL_ANGLE;
  return SolKeyIsAmong(key, radii) ? SOL_RADIUS : SOL_LENGTH;
}

/* Finds a wind or a current by the standard names of the CF conventions, such as eastward_wind, sea_water_x_velocity
   or upward_air_velocity. */
#include "io/array/plan.h"

static const char *const DIRECTIONS[3] = {"x eastward", "y northward", "upward downward"};
/* Words of quantities that are derived from a velocity. */
static const char *const DERIVED = "shear derivative tendency product stress flux error variance covariance";

int SolStandardDirection(SolContainer *file, const SolEntry *entry, char family[SOL_PATH_LENGTH])
{
  char name[SOL_PATH_LENGTH], shared[SOL_PATH_LENGTH] = "", *rest = name;
  int  direction = -1, velocity = 0;

  SolEntryText(file, entry, SOL_ITSELF, "standard_name", 0, name);
  for (const char *word; (word = strsep(&rest, "_ "));) {
    int axis = 0;

    while (axis < 3 && !SolWordIn(word, DIRECTIONS[axis])) axis++;
    if (SolWordIn(word, DERIVED)) return -1;
    velocity += SolWordIn(word, "wind velocity");
    if (axis < 3) direction = axis;
    else if (strcmp(word, "grid") != 0) (void)strncat(shared, word, sizeof(shared) - strlen(shared) - 1);
  }
  if (family) (void)snprintf(family, SOL_PATH_LENGTH, "%s", strcmp(shared, "airvelocity") == 0 ? "wind" : shared);
  return velocity ? direction : -1;
}

/* The components of one vector have the same indices, but for the faces of a staggered grid. */
static int IsAlike(const SolFileArray *a, const SolFileArray *b)
{
  for (int i = 0; i < a->rank && a->rank == b->rank; i++)
    if (llabs(a->shape[i] - b->shape[i]) > 1) return 0;
  return a->rank == b->rank;
}

/* The letters in which two paths differ, counted from their ends: x_wind_10m is nearer to y_wind_10m than
   to y_wind_50m. */
static size_t Distance(const char a[], const char b[])
{
  size_t i = strlen(a), j = strlen(b), distance = 0;

  while (i > 0 && j > 0) distance += a[--i] != b[--j];
  return distance + i + j;
}

SolSelection SolStandardVector(SolContainer *file, const SolEntry *entry)
{
  const SolCatalog *catalog = &file->catalog;
  SolSelection      found   = {0, {entry}};
  char              family[SOL_PATH_LENGTH], other_family[SOL_PATH_LENGTH];

  if (SolStandardDirection(file, entry, family) != 0) return found;
  for (const SolEntry *other = catalog->entries; other < catalog->entries + catalog->n; other++) {
    if (other->part != entry->part || other->pick || !IsAlike(&entry->array, &other->array)) continue;
    const int axis = SolStandardDirection(file, other, other_family);

    if (axis <= 0 || strcmp(family, other_family) != 0) continue;
    if (!found.entries[axis] || Distance(entry->path, other->path) < Distance(entry->path, found.entries[axis]->path))
      found.entries[axis] = other;
  }
  for (int axis = 0; axis < 3; axis++)
    if (found.entries[axis]) found.entries[found.n++] = found.entries[axis];
  return found.n > 1 ? found : (SolSelection){0};
}

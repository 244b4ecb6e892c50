/* The named arrays of a file, and which of them hold the velocity. Nothing here communicates. */
#ifndef SOL_CATALOG_H
#define SOL_CATALOG_H

#include "io/array/order.h"

enum { SOL_PATH_LENGTH = 256, SOL_KEY_LENGTH = 24, SOL_LIST_LENGTH = 400 };

typedef struct {
  char     path[SOL_PATH_LENGTH]; /* groups and name, joined by '/', with none in front */
  char     key[SOL_KEY_LENGTH];   /* the name in lower case, without spaces, '_' and '-' */
  size_t   group;                 /* the length of the path before the name */
  SolArray array;                 /* of rank -1 if it is not an array of real numbers */
} SolEntry;

typedef struct {
  const char *name; /* of the file */
  PetscInt    n, capacity;
  SolEntry   *entries;
} SolCatalog;

/* One array with every component, or one array for each. */
typedef struct {
  PetscInt        n;
  const SolEntry *entries[3];
} SolSelection;

PetscErrorCode SolCatalogAdd(SolCatalog *catalog, const char path[], const SolArray *array);
PetscErrorCode SolCatalogReset(SolCatalog *catalog);

/* The entry with exactly this path, or NULL. */
const SolEntry *SolCatalogAt(const SolCatalog *catalog, const char path[]);
/* The entry with this key in the group of `entry`, or NULL. */
const SolEntry *SolCatalogBeside(const SolCatalog *catalog, const SolEntry *entry, const char key[]);
/* The entry with one of the keys, which are joined by spaces, that shares most groups with `entry`; or NULL.
   A tie is an error that names `option`; without an option it gives NULL. */
PetscErrorCode SolCatalogNearest(const SolCatalog *catalog, const SolEntry *entry, const char keys[],
                                 const char option[], const SolEntry **nearest);
/* The entries, at most `most`, that an option's value names by their paths or the ends of their paths. */
PetscErrorCode SolCatalogSelect(const SolCatalog *catalog, const char option[], const char names[], PetscInt most,
                                SolSelection *selection);

/* The velocity: as -input_fields names it, or else by its usual names. If it has none of those, `fallback`
   serves unless it is NULL. Sets provenance->fields. */
PetscErrorCode SolCatalogVelocity(const SolCatalog *catalog, const char fields[], const SolEntry *fallback,
                                  SolSelection *velocity, SolProvenance *provenance);

/* Whether `word` is one of the `words`, which are joined by spaces. */
PetscBool SolWordIn(const char word[], const char words[]);
/* The key of a name. */
void SolMakeKey(const char name[], char key[SOL_KEY_LENGTH]);

#endif

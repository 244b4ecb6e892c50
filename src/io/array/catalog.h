/* The named arrays of a field's files. Nothing here communicates. */
#ifndef SOL_CATALOG_H
#define SOL_CATALOG_H

#include "io/array/view.h"
#include "io/names.h"

enum { SOL_PATH_LENGTH = 256, SOL_LIST_LENGTH = 400, SOL_MAX_ENTRIES = 100000, SOL_ANY_PART = -1 };

/* Why an entry is no array of real numbers. From SOL_FAULT_COMPLEX on, it may have been meant as one. */
typedef enum {
  SOL_FAULT_TYPE,
  SOL_FAULT_EMPTY,
  SOL_FAULT_COMPLEX,
  SOL_FAULT_CELLS,
  SOL_FAULT_RANK,
  SOL_FAULT_LINK,
  SOL_FAULT_DAMAGE
} SolFault;

typedef struct {
  char         path[SOL_PATH_LENGTH]; /* groups and name, joined by '/'; an array without a name has its file's */
  char         key[SOL_NAME_LENGTH];  /* of the name; see SolNameKey() */
  size_t       group;                 /* the length of the path before the name */
  SolFileArray array; /* of rank -1 if it is not an array of real numbers; with the letters that the format fixes */
  SolValueType type;
  SolFault     fault;          /* if the rank is -1 */
  PetscBool    netcdf;         /* where it was never written, it holds netCDF's default for its type */
  double       to_common_unit; /* a factor on its values, or 0 for none */
  int          part;           /* which file */
  PetscInt64   id;             /* for the back end */
  PetscBool    hidden;         /* no name finds it: it only describes a dimension */
  int          pick;           /* "name:2" is entry 2 along the last index of "name", and has the pick 3; else 0 */
} SolEntry;

typedef struct {
  const char *name; /* of the file or files */
  int         part; /* being listed */
  PetscInt    n, capacity;
  SolEntry   *entries;
} SolCatalog;

/* One array with every component, or one array for each. */
typedef struct {
  PetscInt        n;
  const SolEntry *entries[3];
} SolSelection;

/* Adds a copy of `entry` under this path, and points *added at it if that is not NULL. Moves the other entries. */
PetscErrorCode SolCatalogAdd(SolCatalog *catalog, const char path[], const SolEntry *entry, SolEntry **added);
PetscErrorCode SolCatalogReset(SolCatalog *catalog);

/* The key of an entry's path, or of the end of a long one: B/x has the key "x", and this one is "b/x". */
void SolEntryFullKey(const SolEntry *entry, char key[SOL_NAME_LENGTH]);

/* The entry with exactly this path, or NULL. */
const SolEntry *SolCatalogAt(const SolCatalog *catalog, int part, const char path[]);
/* The entry with this key in the group of `entry`, or NULL. */
const SolEntry *SolCatalogBeside(const SolCatalog *catalog, const SolEntry *entry, const char key[]);
/* The entry with one of the keys, which are joined by spaces, that shares most groups with `entry`; or NULL.
   A tie gives NULL. */
const SolEntry *SolCatalogNearest(const SolCatalog *catalog, const SolEntry *entry, const char keys[]);
/* The same for the coordinates of `entry`. One number is none, and of two as near, one whose shape fits wins. A tie
   that remains is an error, and so are coordinates that cannot be read. */
PetscErrorCode SolCatalogNearestCoordinates(const SolCatalog *catalog, const SolEntry *entry, const char keys[],
                                            const SolEntry **nearest);
/* Counts the entries that a name may mean, by their paths or the ends of their paths, and gives the last. */
PetscInt SolCatalogMatch(const SolCatalog *catalog, int part, const char name[], const SolEntry **found);
/* The one numeric entry that an option names. */
PetscErrorCode SolCatalogFind(const SolCatalog *catalog, int part, const char option[], const char name[],
                              const SolEntry **found);
/* The same for up to three names, joined by commas; with `apart`, each is in a file of its own. */
PetscErrorCode SolCatalogSelect(const SolCatalog *catalog, const char option[], const char names[], PetscBool apart,
                                SolSelection *selection);
PetscErrorCode SolCatalogCheckNumeric(const SolCatalog *catalog, const SolEntry *entry);

/* Lists the arrays and their shapes for a message, and returns the list. */
const char *SolCatalogContents(const SolCatalog *catalog, int part, char list[SOL_LIST_LENGTH]);
/* Adds to such a list; one that overflows ends in "...". */
void SolListAppend(char list[SOL_LIST_LENGTH], const char separator[], const char item[]);
/* Copies the first of a list of names, and returns the rest, or NULL. */
const char *SolListNext(const char names[], char name[PETSC_MAX_PATH_LEN]);

/* Whether `word` is one of the `words`, which are joined by spaces. */
PetscBool SolWordIn(const char word[], const char words[]);

#endif

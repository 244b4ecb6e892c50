/* An HDF5 file that one rank has open for reading. Nothing here communicates. */
#ifndef SOL_HDF5_FILE_H
#define SOL_HDF5_FILE_H

#include <hdf5.h>

#include "io/array/catalog.h"

enum { SOL_FORMAT_VERSION = 1, SOL_REASON_LENGTH = 200, SOL_METADATA_BYTES = 64 << 10 };

enum { SOL_HDF5_CONSTANT = 1 }; /* the id of a component of openPMD that is a group with one value */

/* Titles of the conventions that the planner must know of. */
#define SOL_DEDALUS "Dedalus"
#define SOL_OPENPMD "openPMD"

typedef struct {
  const char *name;
  hid_t       id;
  SolCatalog  catalog; /* empty until SolHdf5List() */
} SolHdf5;

/* Stops HDF5 from printing its errors. */
void SolHdf5Silence(void);
/* Returns whether an HDF5 call succeeded. If it failed and `reason` is still empty, puts the cause there; that
   must happen before the next HDF5 call, which clears it. */
PetscBool SolHdf5Succeeded(hid_t result, char reason[SOL_REASON_LENGTH]);
/* Closes identifiers of any kind, and skips those that never opened. */
void SolHdf5ReleaseAll(size_t n, const hid_t ids[]);
#define SolHdf5Release(...) SolHdf5ReleaseAll(sizeof((hid_t[]){__VA_ARGS__}) / sizeof(hid_t), (hid_t[]){__VA_ARGS__})

/* Whether the file has HDF5's signature, at its start or after a user block. */
PetscBool SolHdf5Recognise(const char path[]);
/* Sets the id of a file whose name is set; it is negative after an error. */
PetscErrorCode SolHdf5Open(const char path[], PetscBool writable, SolHdf5 *file);
/* Opens the file, calls work(file, context), and closes it whatever happens. */
PetscErrorCode SolHdf5With(const char path[], PetscErrorCode (*work)(SolHdf5 *, void *), void *context);
/* The system's error number if the file `path` could not grow to `total` bytes, `more` of them new; else 0. HDF5 does
   not recover from a file that it fails to close, so this usual cause is ruled out first. */
int SolHdf5LacksRoom(const char path[], double total, double more);
/* Adds every dataset to a catalog. */
PetscErrorCode SolHdf5ListInto(const SolHdf5 *file, SolCatalog *catalog);
/* The same for the file's own. */
PetscErrorCode SolHdf5List(SolHdf5 *file);

/* Reads a numeric attribute of up to `most` values, and returns their number; 0 if there is no such thing. */
int SolHdf5Numbers(hid_t location, const char object[], const char name[], int most, double values[]);
/* Reads string `index` of an attribute; it is empty if there is no such thing. */
void SolHdf5Text(hid_t location, const char object[], const char name[], int index, char text[], size_t size);
/* Fails if a part of this frame of a virtual dataset is missing, and notes parts that were never written. HDF5
   would give fill values for both without a word. */
PetscErrorCode SolHdf5CheckComplete(const SolHdf5 *file, const SolEntry *entry, const SolSlab *frame,
                                    SolProvenance *provenance);

#endif

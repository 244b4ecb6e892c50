/* Any array format, as the one reader sees it: named arrays with shapes, dimensions and attributes, of which a slab
   can be read. A back end knows its format and nothing of fields. Nothing here communicates. */
#ifndef SOL_CONTAINER_H
#define SOL_CONTAINER_H

#include "io/array/catalog.h"

/* Three components, and the files that options name. */
enum { SOL_MAX_PARTS = 13, SOL_BEST_RATIO = 1032 }; /* zlib never packs better than SOL_BEST_RATIO to 1 */

typedef struct SolFormat SolFormat;

/* One open file. */
typedef struct {
  const SolFormat *format;
  char            *name; /* for messages */
  void            *state;

  /* What listing may add. */
  const char *title; /* the format, for the summary */
  const char *usual; /* the order of the axes where nothing tells it, if not zyx */
  PetscBool   ours;  /* Solenoid wrote it, so that "mask" needs no option */
} SolFilePart;

typedef struct {
  char            name[SOL_PATH_LENGTH]; /* may be empty */
  const SolEntry *scale;                 /* its coordinates, or NULL */
} SolDimension;

struct SolFormat {
  const char *title;
  const char *absent;   /* the library that this build lacks, and what to do; then there is nothing else */
  PetscBool   parallel; /* each rank opens the file and reads its own slab */
  PetscBool   nameless; /* a file is one array */
  PetscBool   gridded;  /* the format states the axes, and pads a 2D vector with a zero */

  /* `close` follows even if `open` fails. Reading needs no listing in a parallel format, and writing never does. */
  PetscErrorCode (*open)(SolFilePart *, const char path[], PetscBool writable);
  PetscErrorCode (*list)(SolFilePart *, const SolReadOptions *, SolCatalog *);
  PetscErrorCode (*read)(SolFilePart *, const SolEntry *, const SolSlab *, double values[]);
  PetscErrorCode (*close)(SolFilePart *);

  /* The rest may be NULL. `check` fails if the file cannot hold this frame of the array, before memory is taken. */
  PetscErrorCode (*check)(SolFilePart *, const SolEntry *, const SolSlab *frame, SolProvenance *);
  PetscErrorCode (*write)(SolFilePart *, const SolEntry *, const SolSlab *, const double values[]);
  PetscErrorCode (*check_writable)(SolFilePart *, const SolEntry *, PetscBool changes);
  int (*numbers)(SolFilePart *, const char object[], const char name[], int most, double values[]);
  int (*may_lose)(SolFilePart *, const SolEntry *);                         /* a filter may change what is written */
  int (*has_floats)(SolFilePart *, const char object[], const char name[]); /* of an attribute */
  void (*text)(SolFilePart *, const char object[], const char name[], int index, char text[SOL_PATH_LENGTH]);
  void (*dimension)(SolFilePart *, const SolCatalog *, const SolEntry *, int index, SolDimension *);
  PetscInt64 (*chunk)(SolFilePart *, const SolEntry *, int index);
};

extern const SolFormat SolHdf5Format, SolNetcdfFormat, SolNpyFormat, SolNpzFormat, SolMatlabFormat, SolVtkXmlFormat,
    SolVtkLegacyFormat, SolPetscBinaryFormat;

/* The files of one field. Starts zeroed, but for the name of its catalog. */
typedef struct {
  SolCatalog  catalog;
  int         n; /* one more than the last open part */
  SolFilePart parts[SOL_MAX_PARTS];
} SolContainer;

/* Opens a part. With a `copy` of the file, opens that for writing. After an error the caller still closes. */
PetscErrorCode SolContainerOpen(SolContainer *file, int part, const SolFormat *format, const char path[],
                                const char copy[]);
/* Opens a further part, and adds its arrays to the catalog. */
PetscErrorCode SolContainerAdd(SolContainer *file, const SolFormat *format, const char path[],
                               const SolReadOptions *options);
PetscErrorCode SolContainerClose(SolContainer *file);

/* An attribute of an entry; or with `length`, of the object whose path is so much of the entry's: 0 is the file.
   Numbers returns how many there are, and 0 if there are none or more than `most`. Text is empty if there is none. */
enum { SOL_ITSELF = SOL_PATH_LENGTH };
int          SolEntryNumbers(SolContainer *file, const SolEntry *entry, size_t length, const char name[], int most,
                             double values[]);
void         SolEntryText(SolContainer *file, const SolEntry *entry, size_t length, const char name[], int index,
                          char text[SOL_PATH_LENGTH]);
PetscBool    SolEntryHasFloats(SolContainer *file, const SolEntry *entry, const char name[]);
SolDimension SolEntryDimension(SolContainer *file, const SolEntry *entry, int index);
/* The extent of a chunk along an index; 1 without chunks. */
PetscInt64     SolEntryChunk(SolContainer *file, const SolEntry *entry, int index);
PetscErrorCode SolEntryCheck(SolContainer *file, const SolEntry *entry, SolFrame frame, SolProvenance *provenance);
/* A component that is only carried through does not change. */
PetscErrorCode SolEntryCheckWritable(SolContainer *file, const SolEntry *entry, PetscBool changes);

/* What writing has done to the values. Starts zeroed; ranks join theirs by MPI_MAX. */
typedef struct {
  double rounding, clipping, filtering; /* the largest changes */
  double dropping;                      /* the largest value on a face that the file lacks */
} SolLoss;
enum { SOL_LOSS_REALS = sizeof(SolLoss) / sizeof(double) };

/* Values are unpacked as netCDF's conventions say, with NaN for none. Writing packs them, in place. */
PetscErrorCode SolEntryRead(SolContainer *file, const SolEntry *entry, const SolSlab *slab, double values[]);
PetscErrorCode SolEntryWrite(SolContainer *file, const SolEntry *entry, const SolSlab *slab, double values[],
                             SolLoss *loss);
/* packing.c. Those two steps alone, in place. */
void SolEntryUnpack(SolContainer *file, const SolEntry *entry, size_t n, double values[]);
void SolEntryPack(SolContainer *file, const SolEntry *entry, size_t n, double values[], SolLoss *loss);

#endif

/* An HDF5 output as a list of datasets. Rank 0 lays out the file, then each rank writes its boxes. */
#ifndef SOL_HDF5_OUTPUT_H
#define SOL_HDF5_OUTPUT_H

#include "io/hdf5/file.h"

enum { SOL_MAX_DATASETS = 16 };
enum { SOL_CORNERS = 3 }; /* in place of a component: the values are on the corners of the cells */

typedef struct {
  char        path[64];
  int         rank;
  hsize_t     shape[4];
  Vec         vec;
  PetscInt    dof;
  SolBlock    box;       /* this rank's */
  PetscInt    component; /* whose faces the values are on; -1 for points, or SOL_CORNERS */
  PetscBool   flags;     /* stored in a byte: 0 or 1, and among the gaps 2 */
  PetscBool   extended;  /* on the extended grid */
  const char *unit;      /* may be NULL or empty */
} SolDataset;

typedef struct {
  const SolData         *data;
  const SolWriteOptions *options;
  const char            *path;
  const char            *group; /* what is ours goes here: "/", or "/solenoid/" in PetIBM's layout */
  int                    n;
  Vec                    means;
  int copied_pressure; /* the bytes of a value of a PetIBM solution's own /p, if that has one for each cell; or 0 */
  SolDataset datasets[SOL_MAX_DATASETS];
  haddr_t    addresses[SOL_MAX_DATASETS]; /* of their values in the file */
} SolOutput;

/* Collective. Writes the HDF5 file and its XDMF description. */
PetscErrorCode SolHdf5Write(const SolData *data, const char path[], const SolWriteOptions *options);
/* Fails unless both files could be replaced. */
PetscErrorCode SolHdf5CheckWritable(const char path[]);

/* Creates the file `name` with everything but the values of the datasets, and notes the room for those. */
PetscErrorCode SolHdf5LayOut(SolOutput *output, const char name[]);

/* A file being laid out. Calls on it go on after a failure, and the first reason is kept. */
typedef struct {
  hid_t id;
  char  reason[SOL_REASON_LENGTH];
} SolDraft;

/* Creates a dataset, its groups and its space in the file, whose address it returns. Without `values` the contents are
 * undefined. */
haddr_t SolDraftDataset(SolDraft *draft, const char path[], hid_t type, int rank, const hsize_t shape[],
                        const void *values);
/* Creates a dataset of doubles, and its groups, with no space in the file: it reads as zeros, unless the creation
   properties map others to it. */
void SolDraftZeros(SolDraft *draft, const char path[], hid_t space, hid_t properties);
/* Set a scalar attribute; a text that is NULL or empty is left out. */
void SolDraftAttribute(SolDraft *draft, const char object[], const char name[], hid_t type, const void *value);
void SolDraftText(SolDraft *draft, const char object[], const char name[], const char text[]);

/* scales.c. Format 1's coordinates; and, once all else is in the file, dimension scales for every dataset. */
void           SolDraftCoordinates(SolDraft *draft, const SolOutput *output);
PetscErrorCode SolDraftScales(SolDraft *draft, SolOutput *output);
/* Whether a member of a PetIBM solution's root is a scale that an earlier pass added. */
PetscBool SolHdf5IsOurScale(hid_t file, const char name[]);

/* vectors.c. What viewers get of a 2D velocity. Collective: a staggered one's means over each cell; else NULL. */
PetscErrorCode SolHdf5CreateMeans(const SolData *data, Vec *means);
/* Adds a virtual dataset that shows the output's vectors of two components with a third. */
#define SOL_VECTORS "/xdmf/vectors"
void SolDraftVectors(SolDraft *draft, const SolOutput *output);

/* petibm_copy.c. Adds what PetIBM restarts from besides the velocity. */
PetscErrorCode SolPetibmComplete(const SolOutput *output, SolDraft *draft);

/* xdmf.c. Write is for SolReplaceWrite(), with the output as its context. */
PetscErrorCode SolXdmfWrite(FILE *file, void *output);
PetscErrorCode SolAnimationAdd(SolAnimation *animation, const SolOutput *output);

#endif

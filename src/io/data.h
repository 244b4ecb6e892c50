/* A velocity field with its grid, as files hold it, spread over the ranks in slabs of the slowest axis. */
#ifndef SOL_DATA_H
#define SOL_DATA_H

#include "base/base.h"

enum { SOL_NOTE_LENGTH = 256, SOL_MAX_NOTES = 16, SOL_MIN_POINTS = 4 };

/* A fault in a file, found by one rank; see SolTogether(). */
#define SolFileCheck(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, __VA_ARGS__)

/* What a reader understood, for the summary. Plain bytes, so that it can be broadcast. */
typedef struct {
  char      format[64], fields[SOL_NOTE_LENGTH], axis_order[8];
  char      length_unit[32], velocity_unit[32]; /* empty if the file does not say */
  char      plane[4];                           /* the file's names for x and y, if it holds an x-z or y-z plane */
  PetscBool placed[3];                          /* the file gives coordinates along this axis */
  PetscBool table;                              /* rows placed by their coordinates, not an array */
  PetscInt  gaps;
  PetscInt  frames; /* the length of the file's time axis; 1 without one */
  PetscReal time;   /* of this frame; NaN if the file does not say */
  PetscInt  n_notes;
  char      notes[SOL_MAX_NOTES][SOL_NOTE_LENGTH]; /* anything assumed */
  PetscInt  n_warnings;
  char      warnings[SOL_MAX_NOTES][SOL_NOTE_LENGTH]; /* anything that may have been misread */
} SolProvenance;

typedef struct {
  MPI_Comm    comm;
  PetscInt    dim;
  SolLocation location;
  PetscInt    n[3];     /* points per axis: nodes, or cells if staggered; n[2] = 1 in 2D */
  PetscReal  *x[3];     /* increasing: n nodes, or n + 1 cell edges; whole on every rank */
  PetscBool   wraps[3]; /* SOL_LOCATION_INNER_FACES: n entries along this axis, not n - 1 */

  /* Nodes are interleaved; staggered components follow one another. SOL_LOCATION_FACES always has n + 1
     entries. Every slab starts at plane SolSplit(n[dim - 1], ranks, rank), and may be empty. */
  SolBlock block[3];
  Vec      velocity;

  /* One value per point in `points` (stride 1), or NULL. */
  SolBlock points;
  Vec      mask;    /* non-zero where the velocity is given */
  Vec      gaps;    /* non-zero where the file has no valid vector */
  Vec      carried; /* the third component on a single plane */

  SolProvenance provenance;
} SolData;

/* Collective. Allocates coordinates (0, 1, 2, ...) and a zero velocity, after checking that the grid fits
   PetscInt and memory. `wraps` may be NULL. */
PetscErrorCode SolDataCreate(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                             const PetscBool wraps[3], SolData **data);
/* The same with the velocity left unset, for a reader that fills all of it. */
PetscErrorCode SolDataCreateUnset(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                                  const PetscBool wraps[3], SolData **data);
/* Fails, naming `what`, if an axis has too few points or the field more values than PetscInt counts. */
PetscErrorCode SolCheckExtent(MPI_Comm comm, const char what[], PetscInt dim, const PetscInt64 n[3]);
PetscErrorCode SolDataDestroy(SolData **data);
/* A zero Vec with dof interleaved values per point. */
PetscErrorCode SolDataCreatePointVec(const SolData *data, PetscInt dof, Vec *vec);
/* The position along `axis` of global entry i of a component, or of point i if the component is -1. */
PetscReal SolDataPosition(const SolData *data, PetscInt component, PetscInt axis, PetscInt i);
/* The number of points along an axis: nodes, or cells if staggered; 1 along z in 2D. */
static inline PetscInt SolDataSize(const SolData *data, PetscInt axis)
{
  return data->n[axis];
}
/* The number of coordinates in x[axis]. */
PetscInt SolDataAxisLength(const SolData *data, PetscInt axis);
/* Adds a line to the notes, unless it is there already. */
void SolProvenanceNote(SolProvenance *provenance, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* The same for the warnings. */
void SolProvenanceWarn(SolProvenance *provenance, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

#endif

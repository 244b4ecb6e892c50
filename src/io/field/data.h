/* A velocity field with its grid: a DM, its Vecs, and the coordinates of each axis. */
#ifndef SOL_DATA_H
#define SOL_DATA_H

#include <petscsf.h>

#include "bodies/surfaces/heights.h"
#include "grid/vectors.h"

enum { SOL_NOTE_LENGTH = 256, SOL_MAX_NOTES = 16, SOL_MIN_POINTS = 4 };

/* What a reader understood, for the summary. Plain bytes, so that it can be broadcast. */
typedef struct {
  char        format[64], fields[SOL_NOTE_LENGTH], axis_order[8];
  char        length_unit[32], velocity_unit[32]; /* empty if the file does not say */
  char        plane[4];                           /* the file's names for x and y, if it holds an x-z or y-z plane */
  PetscBool   placed[3];                          /* the file gives coordinates along this axis */
  PetscBool   periodic[3];                        /* the file has as many faces as cells along this axis */
  SolGeometry geometry;      /* as the file's names, units or attributes show it; else SOL_GEOMETRY_DEFAULT */
  PetscReal   sphere_radius; /* as the file records it, or 0 */
  PetscBool   table;         /* rows placed by their coordinates, not an array */
  PetscBool   reordered;     /* its rows or indices are not in the order of our outputs */
  PetscInt    gaps;
  PetscInt    frames;        /* the fields of the file: its times, each at every level unless one level is picked */
  PetscInt    level, levels; /* of 2D fields on levels: this one, from 0, and their number; else 0 and 1 */
  PetscReal   time;          /* of this frame; NaN if the file does not say */
  PetscInt    n_notes;
  char        notes[SOL_MAX_NOTES][SOL_NOTE_LENGTH]; /* anything assumed */
  PetscInt    n_warnings;
  char        warnings[SOL_MAX_NOTES][SOL_NOTE_LENGTH]; /* anything that may have been misread */
} SolProvenance;

typedef struct {
  MPI_Comm    comm;
  PetscInt    dim;
  SolLocation location;
  PetscReal  *x[3]; /* increasing: n nodes, or n + 1 cell edges; whole on every rank */

  /* On nodes all of these are one DMDA with dof = dim. Otherwise `dm` is the DMComposite of the components' DMDAs:
     SOL_LOCATION_FACES always has n + 1 entries along a component's own axis, and SOL_LOCATION_INNER_FACES has
     n - 1, or n where its DMDAs are periodic. */
  DM dm, da[3], points;
  /* Where no process grid fits all ranks, the DMDAs are on the first ranks alone, and `dm` is NULL. The others
     are spare: their DMDAs are never set up, and their parts of the Vecs are empty. */
  PetscBool spare;

  Vec velocity;
  /* One value per point, or NULL. */
  Vec mask;      /* non-zero where the velocity is given */
  Vec level_set; /* where the mask has a surface: not positive in it */
  Vec gaps;      /* 1 where the file has no valid vector, and 2 at a replaced outlier */
  Vec carried;   /* the third component on a single plane */
  Vec weight, anelastic, source;
  Vec pressure; /* of a PetIBM solution on its way to another grid */

  PetscBool  mask_at_rest; /* unless -mask_velocity is given */
  SolHeights terrain;      /* from an array; whole on every rank */

  SolProvenance provenance;
} SolData;

/* How the ranks share a new grid. All zero cuts the slowest axis, and the others only if that is too short. */
typedef struct {
  PetscInt       ranks[3]; /* along each axis, or 0 */
  const SolData *like;     /* with the same points it lends its process grid, and if it can its DMs; or NULL */
} SolPartition;

/* Collective. Makes the DMs, coordinates (0, 1, 2, ...) and a zero velocity, after checking that the grid fits
   PetscInt and memory. `wraps` and `partition` may be NULL. */
PetscErrorCode SolDataCreate(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                             const PetscBool wraps[3], const SolPartition *partition, SolData **data);
/* The same with the velocity left unset, for a reader that fills all of it. */
PetscErrorCode SolDataCreateUnset(MPI_Comm comm, PetscInt dim, SolLocation location, const PetscInt64 n[3],
                                  const PetscBool wraps[3], const SolPartition *partition, SolData **data);
/* The step of those that makes the DMs. */
PetscErrorCode SolDataDistribute(SolData *data, const PetscInt64 n[3], const PetscBool wraps[3],
                                 const SolPartition *partition);
/* Fails, naming `what`, if an axis has too few points or the field more values than PetscInt counts. */
PetscErrorCode SolCheckExtent(MPI_Comm comm, const char what[], PetscInt dim, const PetscInt64 n[3]);
/* Destroys every Vec, and keeps the grid. */
PetscErrorCode SolDataDropValues(SolData *data);
PetscErrorCode SolDataDestroy(SolData **data);
/* Collective. A zero Vec of the points' DMDA with this dof. */
PetscErrorCode SolDataCreatePointVec(const SolData *data, PetscInt dof, Vec *vec);

/* What the DMDA says of an axis: its nodes or cells (1 along z in 2D), its ranks, and whether it is periodic. */
PetscInt  SolDataSize(const SolData *data, PetscInt axis);
PetscInt  SolDataRanks(const SolData *data, PetscInt axis);
PetscBool SolDataWraps(const SolData *data, PetscInt axis);
/* The number of coordinates in x[axis]. */
PetscInt SolDataAxisLength(const SolData *data, PetscInt axis);
/* The far end of an axis: its last node or edge, or one period beyond its first. */
PetscReal SolDataEnd(const SolData *data, PetscInt axis, PetscBool periodic);

/* Below, component -1 stands for the points. An entry's natural index is i + nx (j + ny k). */

/* DMDAGetCorners() by axis, with the component's place in the velocity. */
SolBlock SolDataBlock(const SolData *data, PetscInt component);
/* The number of entries on this rank, and on all. */
PetscInt SolDataOwned(const SolData *data, PetscInt component);
PetscInt SolDataTotal(const SolData *data, PetscInt component);
/* The position along `axis` of global entry i. */
PetscReal SolDataPosition(const SolData *data, PetscInt component, PetscInt axis, PetscInt i);
/* Collective. Each rank names one of its entries, or one past them for none. Gives the global indices of the first
   in natural order, or index[0] = -1. */
PetscErrorCode SolDataFirst(const SolData *data, PetscInt component, PetscInt entry, PetscInt index[3]);
/* Collective. From the owners' packed entries to n leaves, each the `run` entries from a natural index on. A run is
   one entry, or a whole row if x is not cut. */
PetscErrorCode SolDataCreateFetch(const SolData *data, PetscInt component, PetscInt run, PetscInt n,
                                  const PetscInt natural[], PetscSF *sf);

/* gap_faces.c. Sets the velocity at the points where a Vec is not zero; if staggered, on all faces of those cells. */
PetscErrorCode SolDataSetAtPoints(SolData *data, Vec points, PetscScalar value);
/* Collective. Counts the faces without a value, and makes `gaps`, all zero. Which cells are gaps is for the library to
   say: see SolProjectorGetGaps(). */
PetscErrorCode SolDataCountGapFaces(SolData *data);
/* Fills the gaps smoothly from their neighbours; they stay marked. */
PetscErrorCode SolDataFillGaps(SolData *data);

/* Adds a line to the notes, unless it is there already. */
void SolProvenanceNote(SolProvenance *provenance, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* The same for the warnings. */
void SolProvenanceWarn(SolProvenance *provenance, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

#endif

/* What to read from an HDF5 file. Rank 0 makes the plan, and then each rank reads its own box. */
#ifndef SOL_HDF5_PLAN_H
#define SOL_HDF5_PLAN_H

#include "io/hdf5/file.h"

/* The usual names of coordinates, as keys of a catalog. */
extern const char *const SolAxisKeys[3];
#define SOL_TIME_KEYS "t time times simtime tcoor"

typedef struct {
  SolOrder      layout; /* of the points: nodes, or cells */
  SolLocation   location;
  PetscBool     wraps[3];
  PetscInt      arrays; /* 1, one per component, or 0 for a bare grid */
  SolEntry      velocity[3];
  SolEntry      carried, mask, weight, source; /* datasets of their own; no path if there is none */
  PetscReal    *x[3];                          /* on rank 0; NULL where the file gives none */
  SolProvenance provenance;
} SolPlan;

/* Fills a zeroed plan from a listed file. After an error the caller still frees the coordinates. */
PetscErrorCode SolHdf5Plan(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan);

/* Resolves the layout of the planned velocity, and reads the coordinates and their unit. */
PetscErrorCode SolHdf5PlanAxes(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan);
/* Sets the letters that the dataset's labels and dimension scales give to its indices. */
PetscErrorCode SolHdf5Labels(const SolHdf5 *file, const SolReadOptions *options, const char path[], SolArray *array);
/* The dimension scale that holds the coordinates of an index, or NULL. */
const SolEntry *SolHdf5Scale(const SolHdf5 *file, const SolEntry *entry, int index);
/* Whether a dataset only names a dimension, and holds no coordinates. */
PetscBool SolHdf5IsPlaceholder(const SolHdf5 *file, const SolEntry *entry);

/* The coordinates that a dataset holds: a vector, or a full grid of them as numpy.meshgrid makes. */
typedef struct {
  const SolEntry *entry; /* NULL if there are none */
  int             along; /* the dataset's index along which they change */
  int             index; /* the velocity's index that they belong to; -1 for a vector, which may fit several */
  PetscInt64      length;
} SolCoordinates;

/* Finds the direction of coordinates->entry. */
PetscErrorCode SolHdf5InspectCoordinates(const SolHdf5 *file, const SolOrder *layout, SolCoordinates *coordinates);
/* Reads them as those of an axis of the resolved layout. */
PetscErrorCode SolHdf5ReadCoordinates(const SolHdf5 *file, const SolCoordinates *coordinates, PetscInt axis,
                                      SolPlan *plan);
/* Gives coordinates to the axes without any, if the file states a spacing. */
PetscErrorCode SolHdf5ReadSpacing(const SolHdf5 *file, SolPlan *plan);

/* Plans a PetIBM solution or grid, if the file is one; otherwise leaves plan->location unset. */
PetscErrorCode SolPetibmPlan(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan);

/* Collective. Reads the field, or with `grid_only` leaves it unset. The mask holds the raw values of the file.
   After an error the caller still destroys the data. */
PetscErrorCode SolHdf5Read(MPI_Comm comm, const char path[], const SolReadOptions *options, PetscBool grid_only,
                           SolData **data);

#endif

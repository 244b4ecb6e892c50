/* What to read from a field's files. Rank 0 makes the plan; nothing here communicates. */
#ifndef SOL_PLAN_H
#define SOL_PLAN_H

#include "io/array/container.h"
#include "io/geometry.h"
#include "io/validity.h"

enum { SOL_MAX_FLAGS = 6 };

/* Plain bytes, so that it can be broadcast. Its entries are ordered, and have no path where there is none. */
typedef struct {
  SolOrder    layout; /* of the points: nodes, or cells */
  SolLocation location;
  PetscBool   wraps[3];
  PetscBool   padded; /* a third component that is zero everywhere is none */
  /* Where coordinates rise, our entry i is the file's i + shift. A face that the file lacks is zero, or if
     provenance.periodic, the opposite one. */
  PetscInt    face_shift[3], point_shift[3];
  PetscInt    arrays; /* 1, one per component, or 0 for a bare grid */
  PetscInt64  listed; /* the length of a list of points, for which the plan has no more than one of its columns; or 0 */
  SolEntry    velocity[3];
  SolEntry    carried, mask, source;
  SolEntry    weight, anelastic; /* each may be a profile, which has the letter of one axis or of the level alone */
  PetscInt    n_flags;
  SolEntry    flags[SOL_MAX_FLAGS];
  SolFlagRule rules[SOL_MAX_FLAGS];
  PetscReal  *x[3]; /* on rank 0; NULL where the file gives none */

  SolProvenance provenance;
} SolArrayPlan;

/* Fills a zeroed plan from a listed container, to which it may add. The caller frees the coordinates, after an error
   too. */
PetscErrorCode SolArrayPlanCreate(SolContainer *file, const SolReadOptions *options, PetscBool grid_only,
                                  SolArrayPlan *plan);

/* The rest is for the planner's own files. */

/* Coordinates along one axis: in a vector, in a full grid as numpy.meshgrid makes, or evenly spaced. */
typedef struct {
  PetscInt64      length; /* 0 if there are none */
  const SolEntry *entry;  /* NULL if they are evenly spaced */
  int             along;  /* the entry's index along which they change */
  PetscReal       first, step;
} SolCoordinates;

typedef struct {
  SolContainer  *file;
  SolReadOptions options; /* those that apply */
  SolArrayPlan  *plan;
  SolFileArray   labelled; /* the first component, with the letters that the file gives */
  SolCoordinates named[3]; /* those that all components share, by the file's axes */
  PetscBool      openpmd;
  PetscInt  inferred; /* the arrays that the shape is read for: 3 for two components on levels, else plan->arrays */
  PetscBool ordered;  /* -input_fields has put the components in the order of the axes */
  char      negated;  /* the letter of a vertical coordinate that runs against its component; or 0 */

  /* In other geometries. */
  char        radius, axial; /* our letter for the radius, and the file's for the other axis; or 0 */
  const char *stems[2];      /* what the file calls x and y; or NULL */
  SolClues    unused;        /* curved coordinates beside the velocity that are not those of its axes */
  int         order[3];      /* of the components; see SolCluesJudge() */
} SolPlanner;

/* admit.c. Adds to the catalog what the options name besides its arrays. After this the entries stay where they are. */
PetscErrorCode SolContainerComplete(SolContainer *file, const SolReadOptions *options);

/* PETSc makes up names such as Vec_0x84000000_1, whose numbers mean nothing. */
static inline int SolIsUnnamedVec(const SolEntry *entry)
{
  return strncmp(entry->path + entry->group, "Vec_0x", 6) == 0;
}

/* velocity.c. Chooses the arrays of the velocity. */
PetscErrorCode SolPlannerVelocity(SolPlanner *planner);

/* standard_names.c. The axis along which CF's standard name puts a wind or a current, or -1. `family`, which may be
   NULL, gets what the names of all its components share. */
int SolStandardDirection(SolContainer *file, const SolEntry *entry, char family[SOL_PATH_LENGTH]);
/* The vector whose component along x is this entry; or none. */
SolSelection SolStandardVector(SolContainer *file, const SolEntry *entry);

/* components.c. Refuses two components of which one is normal to their plane. */
PetscErrorCode SolPlannerCheckDirections(const SolPlanner *planner);
/* Brings the components to the unit of the first, or refuses them. */
PetscErrorCode SolPlannerUnits(const SolPlanner *planner);

/* list.c. The number of points if the entry is a column of a list of them, with coordinates beside it; or 0. */
PetscInt64 SolListedPoints(const SolCatalog *catalog, const SolEntry *entry);

/* labels.c. The usual names of coordinates and times, as keys joined by spaces. */
extern const char *const SolAxisKeys[3];
#define SOL_TIME_KEYS "t time times simtime tcoor"
/* An entry's shape, with the letters that the file gives to its indices. */
SolFileArray SolPlannerLabels(const SolPlanner *planner, const SolEntry *entry);
/* Orders an entry as the velocity, by the labels that they share. False if it has other indices. */
PetscBool SolPlannerOrderByLabels(const SolPlanner *planner, SolEntry *entry);
/* An index's name and coordinates, also where openPMD gives them. */
SolDimension SolPlannerDimension(const SolPlanner *planner, const SolEntry *entry, int index);
/* What a coordinate measures, by its name, and by the attributes of its values unless those are NULL. */
SolCoordinateKind SolEntryCoordinateKind(SolContainer *file, const char name[], const SolEntry *values);
/* The letter that a dimension has by its name or its scale, whatever the geometry; or 0. */
char SolDimensionLetter(SolContainer *file, const SolDimension *dimension);

/* geometry.c. Before the labels: takes a radius, or longitudes and latitudes, as coordinates. */
PetscErrorCode SolPlannerFindCurved(SolPlanner *planner);
/* Sets the geometry, or refuses it, once `array` has the letters of the velocity's indices. */
PetscErrorCode SolPlannerJudgeGeometry(SolPlanner *planner, const SolFileArray *array);
/* What our attributes say, of the object that SolEntryText() finds. Sets the radius of the sphere too. */
SolGeometry SolPlannerRecordedGeometry(const SolPlanner *planner, const SolEntry *entry, size_t length);

/* vertical.c. Refuses a vertical component that cannot be projected. */
PetscErrorCode SolPlannerCheckVertical(const SolPlanner *planner);
/* Once the indices are ordered: sets `negated`. */
void SolPlannerFindUp(SolPlanner *planner);

/* axes.c. Finds the named coordinates, orders the indices of the velocity, and resolves the layout. */
PetscErrorCode SolPlannerAxes(SolPlanner *planner);
/* The index of an ordered array that coordinates must belong to: -1 if any, and -2 if none. */
int SolCoordinatesIndex(const SolCoordinates *coordinates, const SolOrder *layout);

/* coordinates.c. Finds the direction of an entry's coordinates; the entry may be NULL. */
PetscErrorCode SolCoordinatesInspect(SolContainer *file, const SolEntry *entry, SolCoordinates *coordinates);
/* Reads them into a new array, which the caller frees, after an error too. */
PetscErrorCode SolCoordinatesRead(SolContainer *file, const SolCoordinates *coordinates, PetscReal **x);
/* Whether every line of a full grid of coordinates is the same. */
PetscErrorCode SolCoordinatesAreRectilinear(SolContainer *file, const SolCoordinates *coordinates, PetscBool *are);
/* Reads them as the planner has one of our axes: longitudes without jumps, and heights in place of depths. */
PetscErrorCode SolPlannerReadAxis(const SolPlanner *planner, const SolCoordinates *coordinates, PetscInt axis,
                                  PetscReal **x);
/* Makes them those of one of our axes. */
PetscErrorCode SolPlannerSetAxis(const SolPlanner *planner, const SolCoordinates *coordinates, PetscInt axis);
/* The same with the best that the file and the options offer: `own` are those of the component, if it has any. */
PetscErrorCode SolPlannerChooseAxis(const SolPlanner *planner, const SolCoordinates *own, PetscInt axis);

/* locations.c. Tells nodes from faces, and places the grid. */
PetscErrorCode SolPlannerLocations(SolPlanner *planner);
/* stagger.c. ROMS has neither end face, and may give no coordinates to tell so. */
void SolPlannerInnerFaces(const SolPlanner *planner, PetscInt axis);
/* Makes the cell edges of an axis from the positions of its faces and its centres. */
PetscErrorCode SolPlannerStagger(const SolPlanner *planner, const SolCoordinates *faces, const SolCoordinates *centres,
                                 PetscInt axis);

/* points.c. The arrays with one value per point. `own` is the mask that the format defines, or NULL. */
PetscErrorCode SolPlannerPoints(const SolPlanner *planner, const SolEntry *own);
PetscErrorCode SolPlannerPointArray(const SolPlanner *planner, const char role[], const SolEntry *entry,
                                    SolEntry *planned);

/* profile.c. Orders an entry that has one value for each point along one axis; leaves *is false for any other shape. */
PetscErrorCode SolPlannerProfile(const SolPlanner *planner, const char option[], SolEntry *entry, PetscBool *is);

/* hdf5/openpmd.c. The label of an index, and a component's coordinates along it. */
void           SolOpenpmdLabel(SolContainer *file, const SolEntry *entry, int index, char label[SOL_PATH_LENGTH]);
SolCoordinates SolOpenpmdCoordinates(SolContainer *file, const SolEntry *entry, int index);
/* hdf5/petibm.c. Plans a PetIBM solution or grid, if the file is one; otherwise leaves plan->location unset. */
PetscErrorCode SolPetibmPlan(SolPlanner *planner);

#endif

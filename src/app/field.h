/* The field to work on: read or built in, and the grid that it is to be projected on. */
#ifndef APP_FIELD_H
#define APP_FIELD_H

#include "app/settings.h"
#include "io/field/layout.h"

enum { APP_MOST_WARNINGS = 32 };

typedef struct {
  PetscInt n;
  char     text[APP_MOST_WARNINGS][512];
} AppWarnings;

typedef struct {
  SolData    *data;         /* on the grid of the projection */
  SolData    *input;        /* on its own grid, until it is regridded; else NULL */
  const char *path;         /* NULL for a built-in flow */
  const char *template;     /* the input, if it is a PetIBM solution and keeps its grid; or NULL */
  const char *solutions[2]; /* the file of -regrid_to, and the input, where they are PetIBM's */
  PetscInt    frame;
  SolGaps     gaps; /* how they are treated */
  PetscBool   regridded;
  AppWarnings warnings;
} AppField;

/* field.c. Load takes the field as it comes, and Plan decides on its gaps and its grid. */
PetscErrorCode AppFieldLoad(const AppSource *source, const char path[], PetscInt frame, AppField *field);
PetscErrorCode AppFieldPlan(const AppSource *source, AppField *field);
PetscErrorCode AppFieldReset(AppField *field);
void           AppWarn(AppWarnings *warnings, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* geometry.c. A mask in a file of its own; and heights in an array, which the library cannot read. */
PetscErrorCode AppMaskHasOwnFile(const AppSource *source, const char input[], PetscBool *has);
PetscErrorCode AppMaskLoad(const AppSource *source, AppField *field);
PetscErrorCode AppTerrainLoad(const AppSource *source, AppField *field);

/* petibm.c. Load follows the reading of a field or grid of PetIBM's, and Move comes before any change of grid. */
PetscErrorCode AppPetibmLoad(const AppSource *source, AppField *field);
PetscErrorCode AppPetibmMove(const AppSource *source, const SolData *to, AppField *field);

/* flows.c. Fill expects a zero velocity. */
PetscErrorCode AppFlowCreateGrid(const AppSource *source, const SolPartition *partition, SolData **data);
PetscErrorCode AppFlowFill(const AppFlow *flow, SolData *data);

/* dm_options.c. -da_processors_x and its kin. */
PetscErrorCode AppDMReadRanks(SolPartition *partition);
/* -da_grid_x, its kin and -da_refine: they size a built-in flow's grid, and must agree with a file's. */
PetscErrorCode AppDMResize(AppShape *shape);
PetscErrorCode AppDMCheckSizes(const SolData *data, const char path[]);
/* -dm_view */
PetscErrorCode AppDMView(const SolData *data);

/* grids.c. Points from `low` to `high`; `high` itself is left out of an `open` axis of nodes. */
void AppGridSpread(SolData *data, PetscInt axis, PetscReal low, PetscReal high, PetscBool open);
/* NaN on a stretched axis. */
PetscReal AppGridSpacing(const SolData *data, PetscInt axis);
/* Whether the sizes and, to rounding, the coordinates agree. */
PetscBool AppGridsMatch(const SolData *a, const SolData *b);
/* Another size or layout over the same box, with a zero velocity. */
PetscErrorCode AppGridReshape(const SolData *from, AppShape shape, const SolPartition *partition, SolData **to);
/* As the -bc options or the file say. */
PetscErrorCode AppGridPeriodic(const SolData *data, PetscBool periodic[3]);
/* "64 x 32" or the like. */
void AppGridName(const SolData *data, const char separator[], char name[64]);

#endif

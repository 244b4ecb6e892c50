/* The field to work on: read or built in, its gaps treated, and moved to another grid if asked. */
#ifndef APP_FIELD_H
#define APP_FIELD_H

#include "app/settings.h"

enum { APP_MOST_WARNINGS = 32 };

typedef struct {
  PetscInt n;
  char     text[APP_MOST_WARNINGS][512];
} AppWarnings;

typedef struct {
  SolData    *data;
  const char *path;     /* NULL for a built-in flow */
  const char *template; /* a PetIBM solution on the same grid, or NULL */
  PetscInt    frame;
  AppGaps     gaps; /* how they were treated */
  AppWarnings warnings;
} AppField;

/* field.c. Load takes the field as it comes, and Prepare makes it fit to project. */
PetscErrorCode AppFieldLoad(const AppSource *source, const char path[], PetscInt frame, AppField *field);
PetscErrorCode AppFieldPrepare(const AppSource *source, AppField *field);
void           AppWarn(AppWarnings *warnings, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* flows.c. Fill expects a zero velocity. */
PetscErrorCode AppFlowCreateGrid(const AppSource *source, SolData **data);
PetscErrorCode AppFlowFill(const AppFlow *flow, SolData *data);

/* orientation.c. Warns if the components look as if they belonged to other axes. */
PetscErrorCode AppCheckOrientation(const SolData *data, AppWarnings *warnings);

/* grids.c. Points from `low` to `high`; `high` itself is left out of an `open` axis of nodes. */
void AppGridSpread(SolData *data, PetscInt axis, PetscReal low, PetscReal high, PetscBool open);
/* The far end of an axis: its last node or edge, or one period beyond its first. */
PetscReal AppGridEnd(const SolData *data, PetscInt axis, PetscBool periodic);
/* NaN on a stretched axis. */
PetscReal AppGridSpacing(const SolData *data, PetscInt axis);
/* Whether the sizes and, to rounding, the coordinates agree. */
PetscBool AppGridsMatch(const SolData *a, const SolData *b);
/* Another size or layout over the same box, with a zero velocity. */
PetscErrorCode AppGridReshape(const SolData *from, AppShape shape, SolData **to);
/* As the -bc options or the file say. */
PetscErrorCode AppGridPeriodic(const SolData *data, PetscBool periodic[3]);
/* "64 x 32" or the like. */
void AppGridName(const SolData *data, const char separator[], char name[64]);

/* interpolate.c. One component of a grid, or its points if that is -1, with this rank's values packed. */
typedef struct {
  const SolData *data;
  PetscInt       component;
} AppLattice;

static inline const SolBlock *AppLatticeBlock(AppLattice lattice)
{
  return lattice.component < 0 ? &lattice.data->points : &lattice.data->block[lattice.component];
}

/* Linear along each axis. Beyond the source's box the value at its edge holds. */
PetscErrorCode AppInterpolate(AppLattice from, const PetscScalar in[], const PetscBool periodic[3], AppLattice to,
                              PetscScalar out[]);

/* regrid.c. Fills `to` with the velocity of `from` and all that goes with it. */
PetscErrorCode AppRegrid(const SolData *from, SolData *to);

#endif

/* The command's own options. The projector reads the rest. */
#ifndef APP_SETTINGS_H
#define APP_SETTINGS_H

#include "io/io.h"

typedef enum { APP_REST, APP_UNIFORM, APP_CHANDRASEKHAR_REID, APP_TAYLOR_GREEN, APP_RANDOM } AppFlowKind;
typedef enum { APP_AS_PROJECTED, APP_AS_NODES, APP_AS_STAGGERED, APP_AS_INPUT } AppOutputLayout;

/* In the form of SolMethods; a layout is a SolLocation. */
extern const char *const AppFlowNames[], *const AppLayoutNames[];

/* A grid as the user asks for it. Zero means "not said". */
typedef struct {
  PetscInt    dim;
  PetscInt64  n[3];
  SolLocation location;
} AppShape;

typedef struct {
  AppFlowKind kind;
  PetscReal   velocity[3];
  PetscInt64  seed;
  AppShape    shape;
  PetscInt    n_domain;
  PetscReal   domain[6];
  PetscBool   closed; /* a periodic axis has a node at both ends of the domain */
} AppFlow;

typedef struct {
  const char    *input; /* NULL for a built-in flow */
  SolReadOptions read;
  PetscBool      one_frame;
  SolGaps        gaps;
  PetscBool      smooth, outliers; /* the projector's options, which make it fill gaps */
  AppFlow        flow;
  AppShape       regrid;
  const char    *regrid_to;
} AppSource;

typedef struct {
  const char     *path, *summary, *petibm_points;
  PetscBool       vorticity, divergence, potential, streamfunction, extended;
  AppOutputLayout layout;
} AppOutput;

typedef struct {
  const char *solvers, *sizes, *table, *histories;
  PetscReal   time_limit;
} AppStudySettings;

/* options/settings.c, from the rows of options/table.c. */
PetscErrorCode AppSourceFromOptions(AppSource *source);
PetscErrorCode AppOutputFromOptions(PetscBool projects, AppOutput *output);
PetscErrorCode AppStudyFromOptions(AppStudySettings *study);
/* *wanted is kept unless the user has asked for or against. */
PetscErrorCode AppOptionsProgress(PetscBool *wanted, PetscBool *asked);
/* *value is kept if the option is absent, and otherwise lives as long as the options database. */
PetscErrorCode AppOptionsText(const char name[], const char **value);
/* -grid_size, for a file that does not say. */
PetscErrorCode AppOptionsGridSize(SolReadOptions *options);
/* Which axes the -bc options make periodic; an axis that they leave open keeps its value. A grid needs this before
 * there is a projector. */
PetscErrorCode AppOptionsPeriodic(PetscInt dim, PetscBool periodic[3]);

#endif

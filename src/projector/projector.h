/* The projector object, and the few operations by which it calls a method.

   The files of this folder call the methods, and the methods call given/, measure.c and points.c. */
#ifndef SOL_PROJECTOR_H
#define SOL_PROJECTOR_H

#include <petsc/private/petscimpl.h>

#include "bodies/surfaces/heights.h"
#include "operators/operators.h"
#include "projector/given/given.h"
#include "projector/measure.h"
#include "solvers/solver.h"

enum { SOL_N_FACES = 6, SOL_N_STATISTICS = SOL_STAT_FALLBACK + 1 };

/* The choices that set-up depends on. */
typedef struct {
  SolMethod      method;
  SolScheme      scheme;
  SolMean        mean;
  SolLocation    location;
  SolBoundary    boundary[SOL_N_FACES], other_faces; /* -bc: for faces that neither the user nor the DM decides */
  PetscReal      margin[3];                          /* negative unless given */
  PetscInt       margin_cells[3], components[3];     /* likewise */
  SolSurfaceType surface;
  PetscReal      layer, layer_cells, weight_axes[3];
} SolSettings;

/* A method keeps its own state in the plan. The last four may be NULL. */
typedef struct {
  PetscErrorCode (*setup)(SolProjector);
  PetscErrorCode (*destroy)(SolProjector);
  PetscErrorCode (*apply)(SolProjector, Vec in, Vec out);
  PetscErrorCode (*measure)(SolProjector, Vec out); /* the statistics, and the plan's divergence */
  PetscErrorCode (*divergence)(SolProjector, const Vec velocity[3], Vec divergence);   /* if not by the stencils */
  PetscErrorCode (*curl)(SolProjector, const Vec velocity[3], const Vec vorticity[3]); /* likewise */
  PetscErrorCode (*velocity)(SolProjector, const Vec vorticity[3], const Vec velocity[3]);
  PetscErrorCode (*potential)(SolProjector, Vec potential);
} SolMethodOps;

extern const SolMethodOps SolKinematicOps, SolPeriodicOps, SolExactOps;

/* To and from a host's Vec of values at points. */
typedef struct {
  SolHost     host;
  SolTransfer transfer;
} SolPointTransfer;

/* What an Apply tells of one body. With r the arm from its centre, and the sums over its velocity values: */
typedef struct {
  PetscReal impulse[3], angular_impulse[3];
  PetscReal mass, first[3], second[3][3]; /* of the displaced fluid: the sums of 1, r and r r' */
} SolBodyLoads;

/* All that SetUp makes. */
typedef struct {
  SolSettings         settings;           /* with nothing left to default */
  SolBoundary         faces[SOL_N_FACES]; /* as this grid has them: an unbounded one is open */
  SolHost             host;
  SolGrid             grid;
  SolMarks            marks;
  const SolMethodOps *ops;
  void               *state;

  /* Each of these is made when it is first needed. `input` is u*, where the result would overwrite it. */
  Vec              input[3], result[3], vorticity[3], centered[3], divergence, scratch;
  Vec              staged; /* in the host's layout */
  SolPointTransfer scalars, vorticities;

  /* Of the bodies that the exact method last had. */
  PetscInt       n_loads;
  SolBodyLoads  *loads;
  PetscObjectId *load_ids;

  SolMeasure measure;
  PetscBool  applied, measured, in_result; /* of the last Apply */
} SolPlan;

/* A host's Vec of values at points, which it may change at any time. */
typedef struct {
  Vec              vec;
  PetscObjectId    id; /* as it was last taken */
  PetscObjectState state;
} SolWatched;

struct SolProjectorImpl {
  PETSCHEADER(int);
  DM         dm;
  PetscInt   dim; /* 0 until there is a DM or blocks */
  SolBlock   blocks[3];
  PetscReal *coordinates[3];
  PetscInt   n_coordinates[3];

  SolSettings     asked;
  SolFaceVelocity face[SOL_N_FACES];
  SolBody        *bodies;
  PetscInt        n_bodies;
  SolWatched      mask, level_set, weight, source;
  SolHeights      terrain;
  PetscReal       mask_velocity[3];
  PetscReal       viscosity, time_step; /* 0 until they are given */
  SolBalance      balance;
  PetscBool       has_mask_velocity, blend, least_squares, warm_start, measure;

  KSP           ksp;
  SolSolveLog   log;
  SolMonitorFn *monitor;
  void         *monitor_context;

  SolPlan  *plan; /* NULL until SetUp */
  PetscReal statistics[SOL_N_STATISTICS];
};

extern PetscClassId  SOL_PROJECTOR_CLASSID;
extern PetscLogEvent SOL_SetUp, SOL_Apply, SOL_Mark, SOL_Extend, SOL_Curl, SOL_Solve, SOL_Correct, SOL_Crop,
    SOL_Measure;

#define SolValidProjector(projector) PetscValidHeaderSpecific(projector, SOL_PROJECTOR_CLASSID, 1)

/* Runs a step as a log event, which ends even if the step fails. */
#define SolCallLogged(event, step)                                                                                     \
  do {                                                                                                                 \
    PetscCall(PetscLogEventBegin(event, 0, 0, 0, 0));                                                                  \
    const PetscErrorCode status_ = step;                                                                               \
    PetscCall(PetscLogEventEnd(event, 0, 0, 0, 0));                                                                    \
    PetscCall(status_);                                                                                                \
  } while (0)

static inline MPI_Comm SolComm(SolProjector projector)
{
  return PetscObjectComm((PetscObject)projector);
}

static inline const char *SolPrefix(SolProjector projector)
{
  return ((PetscObject)projector)->prefix ? ((PetscObject)projector)->prefix : "";
}

static inline int SolProjectorHasMask(SolProjector projector)
{
  return projector->mask.vec || projector->level_set.vec;
}

static inline int SolProjectorHasGiven(SolProjector projector)
{
  return projector->n_bodies > 0 || SolProjectorHasMask(projector) || projector->terrain.kind;
}

static inline int SolProjectorHasDeformingBody(SolProjector projector)
{
  for (PetscInt b = 0; b < projector->n_bodies; b++)
    if (SolBodyDeforms(projector->bodies[b])) return 1;
  return 0;
}

/* projector.c. The KSP, made on first use. */
PetscErrorCode SolProjectorNeedKSP(SolProjector projector, KSP *ksp);

/* given/terrain.c. Collective. Fills the marks' heights; with those, how far a point of the grid lies above the ground.
 */
PetscErrorCode SolTerrainFindHeights(SolProjector projector);
PetscReal      SolTerrainClearance(const SolPlan *plan, const PetscInt at[3]);

/* setters.c */
PetscErrorCode SolProjectorCheckRange(SolProjector projector, const char what[], PetscInt value, PetscInt last);
/* -bc */
PetscErrorCode SolProjectorSetOtherFaces(SolProjector projector, SolBoundary type);

/* settings.c: fills in the defaults, and refuses what cannot be. */
PetscErrorCode SolSettingsResolve(SolProjector projector, const SolHost *host, SolSettings *settings,
                                  PetscInt margin[3][2]);
PetscBool      SolSettingsUseFourier(const SolSettings *settings, PetscInt dim);

/* setup.c */
PetscErrorCode SolProjectorReset(SolProjector projector);

/* apply.c. Runs work(in, out) on global Vecs whose other values need no copying. */
PetscErrorCode SolProjectorStage(SolProjector projector, PetscErrorCode (*work)(SolProjector, Vec, Vec), Vec in,
                                 Vec out);
/* The Vec itself, or for a ghosted local one a global copy that the plan keeps. */
PetscErrorCode SolPlanGetGlobal(SolPlan *plan, Vec vec, Vec *global);

/* points.c: a host's Vecs of values at points, to and from the grid. */
PetscErrorCode SolPlanGetPointTransfer(SolPlan *plan, SolQuantity quantity, SolTransfer *transfer);
PetscErrorCode SolPlanExtendScalar(SolPlan *plan, Vec host, const char name[], Vec *scalar);
PetscErrorCode SolPlanCropScalar(SolPlan *plan, Vec scalar, Vec host, const char name[]);
/* Collective. Whether it is another Vec, or has been written to, since it was last noted as taken. */
PetscErrorCode SolWatchedChanged(MPI_Comm comm, const SolWatched *watched, PetscBool *changed);
void           SolWatchedTaken(SolWatched *watched);

#endif

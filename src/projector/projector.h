/* The projector object, and the few operations by which it calls a method.

   The files of this folder call the methods, and the methods call given/, measure.c and points.c. */
#ifndef SOL_PROJECTOR_H
#define SOL_PROJECTOR_H

#include <petsc/private/petscimpl.h>

#include "bodies/surfaces/heights.h"
#include "operators/operators.h"
#include "prepare/field.h"
#include "projector/given/given.h"
#include "projector/measure.h"

enum { SOL_N_FACES = 6, SOL_N_STATISTICS = SOL_STAT_NOISE + 1, SOL_FINDING_LENGTH = 512 };

/* The choices that set-up depends on. */
typedef struct {
  SolMethod      method;
  SolGeometry    geometry;
  PetscReal      sphere_radius;
  SolScheme      scheme;
  SolMean        mean;
  SolLocation    location;
  SolBoundary    boundary[SOL_N_FACES], other_faces; /* -bc: for faces that neither the user nor the DM decides */
  PetscReal      margin[3];                          /* negative unless given */
  PetscInt       margin_cells[3], components[3];     /* likewise */
  SolSurfaceType surface;
  PetscBool      smooth;
  PetscReal      layer, layer_cells, weight_axes[3];

  /* What follows from the geometry and the grid */
  SolMetric metric[3];
  PetscBool repeats_meridian; /* the host's last nodes along x are its first again, and the grid leaves them out */
} SolSettings;

/* A method keeps its own state in the plan. The last four may be NULL. */
typedef struct {
  PetscErrorCode (*setup)(SolProjector);
  PetscErrorCode (*destroy)(SolProjector);
  PetscErrorCode (*apply)(SolProjector, Vec in, Vec out);
  PetscErrorCode (*measure)(SolProjector, Vec out); /* the statistics, and the divergence in the plan's work */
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

/* All that SetUp makes. A bare plan has only a host and a grid without margins. */
typedef struct {
  SolSettings         settings;           /* with nothing left to default */
  SolBoundary         faces[SOL_N_FACES]; /* as this grid has them: an unbounded one is open */
  SolHost             host;
  SolGrid             grid;
  SolMarks            marks;
  SolDensity          density;
  const SolMethodOps *ops;
  void               *state;

  /* Each of these is made when it is first needed. `input` is u*, where the result would overwrite it. */
  Vec input[3], result[3], vorticity[3], centered[3], scratch;
  Vec work;   /* one value per point: the method's scratch during an Apply, and after a measured one the divergence */
  Vec staged; /* in the host's layout */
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
  Vec              given, moved; /* by the host; with a field from another grid */
  Vec              vec;          /* in use: the first of those, as the field's gaps have changed it */
  PetscObjectId    id;           /* as it was last taken */
  PetscObjectState state;
} SolWatched;

/* A field on a bare plan. */
typedef struct {
  SolPlan *plan;
  SolField field;
} SolBareField;

/* What is left of preparing the last field. */
typedef struct {
  SolBareField from, own; /* on the grid that it came from, if that is another; on the projector's, if it changed */
  SolWatched   result;    /* only its id and state; no reference is kept */
  PetscBool    noisy_mask;
  PetscReal    gaps_in_mask; /* where the mask has no velocity of its own */
  PetscReal    noise, size;  /* a rough estimate, and the root mean square of the velocity */
  PetscReal    slice_share;  /* as the smoothing found it */
} SolPrepared;

typedef struct {
  SolFinding kind;
  PetscBool  is_warning;
  PetscReal  figure;
  char       text[SOL_FINDING_LENGTH];
} SolFindingEntry;

typedef struct {
  PetscInt         n, room, of_input; /* those about the input come first */
  SolFindingEntry *entry;
} SolFindingList;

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
  SolWatched      mask, level_set, weight, source, anelastic;
  SolHeights      terrain;
  PetscReal       mask_velocity[3];
  PetscReal       viscosity, time_step; /* 0 until they are given */
  SolBalance      balance;
  PetscBool       has_mask_velocity, blend, least_squares, warm_start, measure, advise;
  PetscBool       chose_surface, chose_balance; /* and so needs no advice on them */
  SolGaps         gaps;
  PetscBool       outliers;
  PetscReal       smooth_length; /* negative to have it chosen */
  SolRegridMethod regrid_method;
  SolPrepared     prepared;
  SolFindingList  findings;

  KSP           ksp;
  SolSolveLog   log;
  SolMonitorFn *monitor;
  void         *monitor_context;

  SolPlan  *plan; /* NULL until SetUp */
  PetscReal statistics[SOL_N_STATISTICS];
};

extern PetscClassId  SOL_PROJECTOR_CLASSID;
extern PetscLogEvent SOL_SetUp, SOL_Apply, SOL_Mark, SOL_Extend, SOL_Curl, SOL_Solve, SOL_Correct, SOL_Crop,
    SOL_Measure, SOL_Smooth;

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

static inline int SolIsCurved(const SolSettings *settings)
{
  return settings->geometry > SOL_GEOMETRY_CARTESIAN;
}

static inline int SolPlanHasMargin(const SolPlan *plan)
{
  return SolVolume(plan->grid.points->n) > SolVolume(plan->host.n);
}

static inline SolWatched *SolProjectorArray(SolProjector projector, int array)
{
  SolWatched *const arrays[SOL_N_ARRAYS] = {&projector->mask, &projector->level_set, &projector->weight,
                                            &projector->source, &projector->anelastic};

  return arrays[array];
}

/* The array before a field's gaps have changed it. */
static inline Vec SolWatchedBase(const SolWatched *watched)
{
  return watched->given ? watched->given : watched->moved;
}

static inline SolGaps SolProjectorGapTreatment(SolProjector projector)
{
  return projector->gaps                                  ? projector->gaps
         : projector->asked.smooth || projector->outliers ? SOL_GAPS_FILL
                                                          : SOL_GAPS_ERROR;
}

/* The faces of this type, once it is set up. An unbounded face counts as open. */
static inline int SolCountFaces(SolProjector projector, SolBoundary type)
{
  int n = 0;

  for (int face = 0; face < 2 * projector->dim; face++) n += projector->plan->faces[face] == type;
  return n;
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
/* Fails, naming `what`, unless the object is on the projector's ranks. */
PetscErrorCode SolCheckSameComm(SolProjector projector, PetscObject object, const char what[]);
/* -bc */
PetscErrorCode SolProjectorSetOtherFaces(SolProjector projector, SolBoundary type);

/* settings.c: fills in the defaults, and refuses what cannot be. */
PetscErrorCode SolSettingsResolve(SolProjector projector, const SolHost *host, SolSettings *settings,
                                  PetscInt margin[3][2]);
/* The first step of that. */
PetscErrorCode SolSettingsResolveFaces(SolProjector projector, const SolHost *host, SolSettings *settings);
/* Why this field cannot be smoothed, with the remedy; or NULL if it can. */
const char *SolSettingsForbidSmoothing(SolProjector projector, const SolHost *host);
PetscBool   SolSettingsUseFourier(const SolSettings *settings, PetscInt dim);

/* curved.c. The first fills in the metric and the faces that the geometry decides; the others refuse what it lacks. */
PetscErrorCode SolCurvedResolveFaces(SolProjector projector, const SolHost *host, SolSettings *settings);
PetscErrorCode SolCurvedCheck(SolProjector projector, const SolSettings *settings, PetscInt margin[3][2]);
PetscErrorCode SolCurvedCheckBodies(SolProjector projector);
/* The axis that is the radius, or -1. */
PetscInt SolRadialAxis(const SolSettings *settings);

/* setup.c. After an error, destroy the host all the same. */
PetscErrorCode SolProjectorReadHost(SolProjector projector, SolHost *host);
PetscErrorCode SolProjectorReset(SolProjector projector);
/* For the owner's grid. The faces are the projector's, or as far as that grid allows those of the plan `like`. After
   an error, destroy it all the same. */
PetscErrorCode SolPlanCreateBare(SolProjector projector, SolProjector owner, const SolPlan *like, SolPlan **plan);
PetscErrorCode SolPlanDestroy(SolPlan **plan);

/* inputs.c. Makes this Vec the one in use. */
PetscErrorCode SolProjectorUse(SolProjector projector, Vec vec, SolWatched *watched);

/* prepare.c. A new reference to `in`, or to a copy with its gaps treated. */
PetscErrorCode SolPreparedGet(SolProjector projector, Vec in, Vec *ready);
/* Drops what belongs to the last field, and if asked the arrays that came from another grid. */
PetscErrorCode SolPreparedForget(SolProjector projector, PetscBool with_moved);

/* apply.c. Runs work(in, out) on global Vecs whose other values need no copying. */
PetscErrorCode SolProjectorStage(SolProjector projector, PetscErrorCode (*work)(SolProjector, Vec, Vec), Vec in,
                                 Vec out);
/* The same, after it has prepared the input and set up. */
PetscErrorCode SolProjectorRun(SolProjector projector, PetscErrorCode (*work)(SolProjector, Vec, Vec), Vec in, Vec out);
/* The Vec itself, or for a ghosted local one a global copy that the plan keeps. */
PetscErrorCode SolPlanGetGlobal(SolPlan *plan, Vec vec, Vec *global);

/* points.c: a host's Vecs of values at points, to and from the grid. */
PetscErrorCode SolPlanGetPointTransfer(SolPlan *plan, SolQuantity quantity, SolTransfer *transfer);
PetscErrorCode SolPlanExtendScalar(SolPlan *plan, Vec host, const char name[], Vec *scalar);
PetscErrorCode SolPlanCropScalar(SolPlan *plan, Vec scalar, Vec host, const char name[]);
/* Collective. Fails, with the position, where an extended one is not finite, or not positive if it must be. */
PetscErrorCode SolPlanCheckScalar(SolProjector projector, Vec values, const char name[], PetscBool positive);
/* Collective. Whether it is another Vec, or has been written to, since it was last noted as taken. */
PetscErrorCode SolWatchedChanged(MPI_Comm comm, const SolWatched *watched, PetscBool *changed);
void           SolWatchedTaken(SolWatched *watched);

#endif

/* The projector object, shared by the files of this folder. */
#ifndef SOL_PROJECTOR_H
#define SOL_PROJECTOR_H

#include <petsc/private/petscimpl.h>

#include "bodies/mark.h"
#include "grid/transfer.h"
#include "operators/operators.h"
#include "solvers/fourier/fourier.h"
#include "solvers/laplacian/regions.h"
#include "solvers/poisson.h"

enum { SOL_N_FACES = 6, SOL_N_STATISTICS = SOL_STAT_EDGE_FLOW + 1 };

/* The choices that set-up depends on. */
typedef struct {
  SolMethod   method;
  SolScheme   scheme;
  SolMean     mean;
  SolLocation location;
  SolBoundary boundary[SOL_N_FACES], other_faces; /* -bc: for faces that neither the user nor the DM decides */
  PetscReal   margin[3];                          /* negative unless given */
  PetscInt    margin_cells[3];                    /* likewise */
} SolSettings;

typedef struct {
  SolVelocityFn *function;
  void          *context;
  PetscReal      constant[3];
} SolFaceVelocity;

/* Why a velocity value is not free. */
enum {
  SOL_IN_BODY = 1,
  SOL_IN_MASK = 2,
  SOL_GIVEN   = SOL_IN_BODY | SOL_IN_MASK,
  SOL_HELD    = 4, /* by a fixed face */
  SOL_AT_REST = 8  /* on a wall, which overrules the others */
};

/* The values that bodies, mask and faces decide. */
typedef struct {
  unsigned char   *flags[3]; /* per component and value; NULL while there is no reason for any */
  SolSpans         spans[3]; /* per component, body after body; on nodes the first serves all */
  PetscInt        *ends;     /* [3 * b + component]: where the spans of the bodies before b end */
  PetscObjectState stamp;    /* the sum of the states of bodies and mask, when they were marked */
  PetscBool        current;
  PetscInt         version;
} SolMarks;

typedef struct {
  SolSolver      solver;
  SolRegions     regions;
  unsigned char *blocked, *row_blocked;
  PetscScalar   *row;
  PetscInt       version; /* of the marks that the links follow */
} SolExact;

typedef struct {
  PetscReal change, size, energy, body_values, body_volume;
} SolSums;

typedef struct {
  PetscReal change, speed, body_error, body_speed, edge_flow, unlocked;
} SolMaxima;

/* To and from a host's Vec of values at points. */
typedef struct {
  SolHost     host;
  SolTransfer transfer;
} SolPointTransfer;

/* All that SetUp makes. */
typedef struct {
  SolSettings  settings; /* with nothing left to default */
  SolHost      host;
  SolGrid      grid;
  SolOperators operators;
  SolTransfer  transfer;
  SolMarks     marks;

  /* Each of these is made when it is first needed. */
  SolField         input, result, vorticity, centered, divergence, scratch;
  SolPointTransfer scalars, vorticities;

  SolFourier fourier; /* kinematic, periodic */
  SolPoisson poisson; /* kinematic, with walls */
  SolExact   exact;

  /* u* and u in the Apply under way: `input`, `result`, or views of the host's arrays. They may be the same. */
  SolField *before, *after, views[2];
  SolSums   sums;
  SolMaxima maxima;
  PetscBool applied, measured;
} SolPlan;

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
  Vec             mask;
  PetscReal       mask_velocity[3];
  PetscBool       has_mask_velocity, least_squares, measure;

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
#define SolCallLogged(event, projector, step)                                                                          \
  do {                                                                                                                 \
    PetscCall(PetscLogEventBegin(event, projector, 0, 0, 0));                                                          \
    const PetscErrorCode status_ = step;                                                                               \
    PetscCall(PetscLogEventEnd(event, projector, 0, 0, 0));                                                            \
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

static inline int SolProjectorHasGiven(SolProjector projector)
{
  return projector->n_bodies > 0 || projector->mask;
}

/* setters.c: -bc */
PetscErrorCode SolProjectorSetOtherFaces(SolProjector projector, SolBoundary type);

/* settings.c: fills in the defaults, and refuses what cannot be. */
PetscErrorCode SolSettingsResolve(SolProjector projector, const SolHost *host, SolSettings *settings,
                                  PetscInt margin[3][2]);

PetscBool SolSettingsUseFourier(const SolSettings *settings, PetscInt dim);

/* setup.c */
PetscErrorCode SolProjectorReset(SolProjector projector);

/* apply.c: the first and last step of both methods. Extend sets `before` and `after`. */
PetscErrorCode SolProjectorCreateFields(SolProjector projector);
PetscErrorCode SolProjectorExtend(SolProjector projector, const PetscScalar in[], PetscScalar out[]);
PetscErrorCode SolProjectorCrop(SolProjector projector, const PetscScalar in[], PetscScalar out[]);

/* kinematic.c, exact.c */
PetscErrorCode SolKinematicSetUp(SolProjector projector);
PetscErrorCode SolKinematicApply(SolProjector projector, const PetscScalar in[], PetscScalar out[]);
PetscErrorCode SolKinematicSolve(SolProjector projector, SolField *vorticity, SolField *velocity);
PetscErrorCode SolExactApply(SolProjector projector, const PetscScalar in[], PetscScalar out[]);

/* links.c: the exact method's operator, kept in step with the marks. */
PetscErrorCode SolExactSetUp(SolProjector projector);
PetscErrorCode SolExactUpdate(SolProjector projector);
PetscErrorCode SolExactDestroy(SolExact *exact);

/* marks.c: bodies and mask */
PetscErrorCode SolMarksUpdate(SolProjector projector);
PetscErrorCode SolMarksImpose(SolProjector projector, SolField *velocity);
PetscErrorCode SolMarksDestroy(SolMarks *marks);

/* faces.c */
PetscErrorCode SolFacesCheck(SolProjector projector);
void           SolFacesMark(SolProjector projector, SolField *shape);
/* Writes the faces' given velocities, and completes the open faces that the host does not store. */
PetscErrorCode SolFacesImpose(SolProjector projector, SolField *velocity);
/* Brings the walls to rest. */
void SolFacesStop(SolProjector projector, SolField *velocity);

/* measure.c. The transforms overwrite u*, so they show each plane on the way. */
void           SolMeasureBegin(SolPlan *plan);
void           SolMeasurePlane(void *plan, PetscInt c, PetscInt plane, const PetscScalar after[]);
PetscErrorCode SolMeasureEnd(SolPlan *plan, PetscReal statistics[]);

/* calculus.c: in the projector's scheme, on the extended grid. */
PetscErrorCode SolPlanDivergence(SolPlan *plan, SolField *velocity, SolField *divergence);
PetscErrorCode SolPlanCreatePointTransfer(SolPlan *plan, SolQuantity quantity);

#endif

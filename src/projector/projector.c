/* The object's life cycle, and its registration with PETSc. */
#include "projector/projector.h"

/* Its mean, in metres. */
#define EARTH_RADIUS 6.371e6

const char *const SolMethods[]      = {"default", "kinematic", "exact", "SolMethod", "SOL_METHOD_", NULL};
const char *const SolSchemes[]      = {"default", "central2", "spectral", "SolScheme", "SOL_SCHEME_", NULL};
const char *const SolGeometries[]   = {"default",     "cartesian",     "rz", "zr", "lonlat",
                                       "SolGeometry", "SOL_GEOMETRY_", NULL};
const char *const SolMeans[]        = {"keep", "zero", "SolMean", "SOL_MEAN_", NULL};
const char *const SolFaces[]        = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "SolFace", "SOL_", NULL};
const char *const SolBoundaries[]   = {"default", "periodic",  "dirichlet",   "slip",    "fixed",
                                       "open",    "unbounded", "SolBoundary", "SOL_BC_", NULL};
const char *const SolSurfaceTypes[] = {"staircase", "cut", "viscous", "SolSurfaceType", "SOL_SURFACE_", NULL};
const char *const SolLocations[] = {"default", "nodes", "faces", "inner_faces", "SolLocation", "SOL_LOCATION_", NULL};

const char *const SolGapTreatments[] = {"default", "fill", "solid", "error", "SolGaps", "SOL_GAPS_", NULL};
const char *const SolRegridMethods[] = {"default", "linear", "solenoidal", "SolRegridMethod", "SOL_REGRID_", NULL};

PetscClassId  SOL_PROJECTOR_CLASSID;
PetscLogEvent SOL_SetUp, SOL_Apply, SOL_Mark, SOL_Extend, SOL_Curl, SOL_Solve, SOL_Correct, SOL_Crop, SOL_Measure,
    SOL_Smooth;

static PetscErrorCode Unregister(void)
{
  SOL_PROJECTOR_CLASSID = 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode Register(void)
{
  const struct {
    const char    *name;
    PetscLogEvent *event;
  } events[] = {{"SolSetUp", &SOL_SetUp},     {"SolApply", &SOL_Apply}, {"SolMark", &SOL_Mark},
                {"SolExtend", &SOL_Extend},   {"SolCurl", &SOL_Curl},   {"SolSolve", &SOL_Solve},
                {"SolCorrect", &SOL_Correct}, {"SolCrop", &SOL_Crop},   {"SolMeasure", &SOL_Measure},
                {"SolSmooth", &SOL_Smooth}};

  PetscFunctionBegin;
  if (SOL_PROJECTOR_CLASSID) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscClassIdRegister("Solenoid Projector", &SOL_PROJECTOR_CLASSID));
  for (size_t e = 0; e < PETSC_STATIC_ARRAY_LENGTH(events); e++)
    PetscCall(PetscLogEventRegister(events[e].name, SOL_PROJECTOR_CLASSID, events[e].event));
  PetscCall(SolSolverRegister());
  PetscCall(PetscRegisterFinalize(Unregister));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGetVersion(PetscInt *major, PetscInt *minor, PetscInt *patch)
{
  if (major) *major = SOL_VERSION_MAJOR;
  if (minor) *minor = SOL_VERSION_MINOR;
  if (patch) *patch = SOL_VERSION_PATCH;
  return PETSC_SUCCESS;
}

static PetscErrorCode Monitor(KSP ksp, PetscInt iteration, PetscReal residual, void *context)
{
  SolProjector projector = context;

  PetscFunctionBegin;
  if (projector->monitor)
    PetscCall(projector->monitor(projector, projector->log.solves, iteration, residual, projector->monitor_context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorCreate(MPI_Comm comm, SolProjector *projector)
{
  SolProjector created;

  PetscFunctionBegin;
  PetscAssertPointer(projector, 2);
  PetscCall(Register());
  PetscCall(PetscHeaderCreate(created, SOL_PROJECTOR_CLASSID, "SolProjector", "Divergence-free projection", "Solenoid",
                              comm, SolProjectorDestroy, SolProjectorView));
  created->asked         = (SolSettings){.sphere_radius = EARTH_RADIUS,
                                         .margin        = {-1, -1, -1},
                                         .margin_cells  = {-1, -1, -1},
                                         .components    = {-1, -1, -1},
                                         .weight_axes   = {1, 1, 1}};
  created->blend         = PETSC_TRUE;
  created->smooth_length = -1;
  created->log           = (SolSolveLog){.monitor = Monitor, .context = created};
  PetscCall(SolProjectorSetOptionsPrefix(created, "sol_"));
  *projector = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorDestroy(SolProjector *projector)
{
  SolProjector doomed = *projector;

  PetscFunctionBegin;
  *projector = NULL;
  if (!doomed || --((PetscObject)doomed)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolProjectorReset(doomed));
  PetscCall(KSPDestroy(&doomed->ksp));
  PetscCall(DMDestroy(&doomed->dm));
  PetscCall(SolPreparedForget(doomed, PETSC_TRUE));
  for (int a = 0; a < SOL_N_ARRAYS; a++) {
    PetscCall(VecDestroy(&SolProjectorArray(doomed, a)->given));
    PetscCall(VecDestroy(&SolProjectorArray(doomed, a)->vec));
  }
  PetscCall(PetscFree(doomed->findings.entry));
  PetscCall(SolHeightsDestroy(&doomed->terrain));
  for (PetscInt b = 0; b < doomed->n_bodies; b++) PetscCall(SolBodyDestroy(&doomed->bodies[b]));
  PetscCall(PetscFree(doomed->bodies));
  for (PetscInt d = 0; d < 3; d++) PetscCall(PetscFree(doomed->coordinates[d]));
  PetscCall(PetscHeaderDestroy(&doomed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetOptionsPrefix(SolProjector projector, const char prefix[])
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)projector, prefix));
  if (projector->ksp) PetscCall(KSPSetOptionsPrefix(projector->ksp, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorNeedKSP(SolProjector projector, KSP *ksp)
{
  PetscFunctionBegin;
  if (!projector->ksp) {
    PetscCall(SolSolverCreateKSP(SolComm(projector), &projector->ksp));
    PetscCall(KSPSetOptionsPrefix(projector->ksp, ((PetscObject)projector)->prefix));
  }
  *ksp = projector->ksp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetKSP(SolProjector projector, KSP *ksp)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(SolProjectorNeedKSP(projector, ksp));
  projector->log.shows_ksp = PETSC_TRUE;
  PetscCall(SolKSPShowGrid(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewPlan(SolProjector projector, PetscViewer viewer)
{
  const SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "method %s, scheme %s, values on %s\n", SolMethods[plan->settings.method],
                                   SolSchemes[plan->settings.scheme], SolLocations[plan->settings.location]));
  if (SolIsCurved(&plan->settings))
    PetscCall(PetscViewerASCIIPrintf(viewer, "geometry %s\n", SolGeometries[plan->settings.geometry]));
  for (PetscInt d = 0; d < projector->dim; d++) {
    const SolAxis *axis = &plan->grid.axis[d];

    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "%c: %" PetscInt_FMT " points, %s spacing %.6g, %s to %s, margins %" PetscInt_FMT
                                     " and %" PetscInt_FMT ", cut in %" PetscInt_FMT "\n",
                                     SolAxisName(d), plan->host.n[d], axis->uniform ? "uniform" : "mean", axis->h,
                                     SolBoundaries[plan->settings.boundary[2 * d]],
                                     SolBoundaries[plan->settings.boundary[2 * d + 1]], axis->margin[0],
                                     axis->margin[1], plan->grid.points->parts[d]));
  }
  if (plan->settings.method == SOL_METHOD_EXACT)
    PetscCall(PetscViewerASCIIPrintf(viewer, "surface %s, layer %.6g\n", SolSurfaceTypes[plan->settings.surface],
                                     plan->settings.layer));
  if (plan->settings.surface == SOL_SURFACE_VISCOUS)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "viscosity %.6g, time step %.6g\n", projector->viscosity, projector->time_step));
  if (!projector->blend) PetscCall(PetscViewerASCIIPrintf(viewer, "the input is not blended\n"));
  if (plan->ops != &SolPeriodicOps) PetscCall(KSPView(projector->ksp, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorView(SolProjector projector, PetscViewer viewer)
{
  PetscBool is_text;

  PetscFunctionBegin;
  SolValidProjector(projector);
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(SolComm(projector), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  if (!is_text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectPrintClassNamePrefixType((PetscObject)projector, viewer));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  if (projector->plan) PetscCall(ViewPlan(projector, viewer));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "not set up\n"));
  for (PetscInt b = 0; b < projector->n_bodies; b++) PetscCall(SolBodyView(projector->bodies[b], viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

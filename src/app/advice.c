/* Leads from the defaults to the best result in one step: every option that would improve a projection is named
   at once, and only where it applies. */
#include "app/job.h"

#define PETIBM_ADVICE "the kinematic method does not hold the boundary values that PetIBM will impose: %s does"

typedef struct {
  AppJob             *job;
  const AppArguments *options;
  AppWarnings        *warnings;
  SolProvenance      *notes;
  PetscBool           restart, margin;
  int                 faces[SOL_BC_UNBOUNDED + 1]; /* how many there are of each type */
  PetscReal           rounding;                    /* of a divergence */
} Advice;

static int Asked(const Advice *advice, const char option[])
{
  return AppArgumentsFind(advice->options, option) != NULL;
}

static PetscErrorCode CountFaces(Advice *advice)
{
  PetscFunctionBegin;
  for (int face = 0; face < 2 * advice->job->field.data->dim; face++) {
    SolBoundary type;
    PetscInt    margin;

    PetscCall(SolProjectorGetBoundary(advice->job->projector, (SolFace)face, &type));
    PetscCall(SolProjectorGetMarginCells(advice->job->projector, (SolFace)face, &margin));
    advice->faces[type]++;
    if (margin) advice->margin = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PetIBM stores no values on its boundary, so the flow beside it says nothing about a flow through it. */
static void AdviseEdges(const Advice *advice)
{
  const PetscReal flow  = advice->job->statistic[SOL_STAT_EDGE_FLOW];
  const char     *exact = advice->margin && (Asked(advice, "-margin") || Asked(advice, "-margin_cells"))
                              ? "-margin 0 -method exact"
                              : "-method exact";

  if (advice->job->field.data->location == SOL_LOCATION_INNER_FACES) {
    if (!advice->margin && !advice->faces[SOL_BC_DIRICHLET]) return;
    if (advice->job->statistic[SOL_STAT_CHANGE] > 1e-3) AppWarn(advice->warnings, PETIBM_ADVICE, exact);
    else SolProvenanceNote(advice->notes, PETIBM_ADVICE, exact);
  } else if (flow > 0.05 && advice->faces[SOL_BC_DIRICHLET])
    AppWarn(advice->warnings,
            "the field crosses its walls at up to %.0f%% of its top speed, and the kinematic method does not close "
            "them: %s does",
            100 * flow, exact);
  else if (flow > 0.05)
    AppWarn(advice->warnings,
            "the field crosses its edge at up to %.0f%% of its top speed, and the zero margin cuts that flow: "
            "%s -bc open lets it through",
            100 * flow, exact);
}

static PetscErrorCode AdviseKinematic(const Advice *advice)
{
  const PetscReal *statistic = advice->job->statistic, error = statistic[SOL_STAT_BODY_ERROR];
  const PetscInt   said  = advice->warnings->n;
  PetscReal        speed = statistic[SOL_STAT_BODY_SPEED];

  PetscFunctionBegin;
  /* A body at rest is judged against the flow around it. */
  if (error > 0 && speed == 0) PetscCall(VecNorm(advice->job->field.data->velocity, NORM_INFINITY, &speed));
  if (error > 0.1 * speed)
    AppWarn(advice->warnings,
            "the kinematic method moved a body's velocity by up to %.0f%% of %s speed: -method exact keeps it",
            100 * error / speed, statistic[SOL_STAT_BODY_SPEED] > 0 ? "its" : "the flow's");
  AdviseEdges(advice);
  if (advice->warnings->n == said && advice->faces[SOL_BC_DIRICHLET] && !Asked(advice, "-method") &&
      statistic[SOL_STAT_DIVERGENCE_AFTER] > advice->rounding)
    SolProvenanceNote(advice->notes,
                      "between walls the kinematic method leaves some divergence: -method exact leaves none");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every solid has locked points inside it, so they matter only where they hold divergence. */
static PetscErrorCode AdviseExact(const Advice *advice)
{
  const PetscReal *statistic = advice->job->statistic, unlocked = statistic[SOL_STAT_DIVERGENCE_UNLOCKED];
  const int        open        = advice->faces[SOL_BC_OPEN] + advice->faces[SOL_BC_UNBOUNDED];
  const int        can_balance = !Asked(advice, "-balance") && !advice->restart && !advice->job->noisy_mask &&
                          (advice->faces[SOL_BC_FIXED] || advice->job->masked);
  const char *balance       = can_balance ? "; -balance removes it by the least change to those values" : "";
  PetscBool   least_squares = PETSC_FALSE;

  PetscFunctionBegin;
  if (statistic[SOL_STAT_LOCKED_POINTS] > 0 &&
      statistic[SOL_STAT_DIVERGENCE_AFTER] > fmax(2 * unlocked, advice->rounding))
    AppWarn(advice->warnings,
            "%.0f points are locked: all the values around them are given, so they keep a divergence of up to %.4e; "
            "elsewhere it is %.4e%s",
            statistic[SOL_STAT_LOCKED_POINTS], statistic[SOL_STAT_DIVERGENCE_AFTER], unlocked, balance);
  if (statistic[SOL_STAT_NET_FLUX] == 0 || unlocked <= advice->rounding) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-least_squares", &least_squares, NULL));
  if (!least_squares)
    AppWarn(advice->warnings,
            "no field on nodes has the source's odd-even part, so the divergence misses it by up to %.4e: "
            "-regrid_layout staggered meets any source",
            unlocked);
  else
    AppWarn(advice->warnings,
            "the given values force a net flux of %.4e into a closed region, and -least_squares leaves it as a "
            "divergence of %.4e%s",
            statistic[SOL_STAT_NET_FLUX], unlocked,
            open || advice->job->masked ? balance : ": an open face would let it out");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mask has no surface to cut, and where it is most of the grid a layer would fill the passages that are left.
   PetIBM forces its own bodies at their markers. */
static PetscErrorCode AdviseSurface(const Advice *advice)
{
  const AppJob   *job    = advice->job;
  const int       nodes  = job->field.data->location == SOL_LOCATION_NODES;
  const PetscReal masked = job->statistic[SOL_STAT_BODY_POINTS] / (PetscReal)SolDataTotal(job->field.data, -1);
  PetscInt        bodies;
  char            layer[64];

  PetscFunctionBegin;
  if (advice->restart || Asked(advice, "-surface") || Asked(advice, "-layer") || Asked(advice, "-layer_cells"))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolProjectorGetBodies(job->projector, &bodies, NULL));
  AppAdviseLayer(job->field.data, layer);
  if (bodies || Asked(advice, "-terrain"))
    SolProvenanceNote(advice->notes,
                      "beside a body's staircase the field is wrong%s: -surface cut gives the potential flow, "
                      "and %s a smooth field with no slip",
                      nodes ? ", and ripples" : "", layer);
  else if (nodes && masked > 0 && masked < 0.5)
    SolProvenanceNote(advice->notes,
                      "a mask's staircase leaves ripples on nodes: %s removes them, and "
                      "blends the field into the mask's over that distance",
                      layer);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobAdvise(AppJob *job, const AppOutput *output, const AppArguments *options)
{
  Advice    advice = {.job      = job,
                      .options  = options,
                      .warnings = &job->field.warnings,
                      .notes    = &job->field.data->provenance,
                      .restart  = AppIsRestart(job->field.data, output),
                      .rounding = 1e-9 * job->statistic[SOL_STAT_DIVERGENCE_BEFORE]};
  SolMethod method;

  PetscFunctionBegin;
  PetscCall(CountFaces(&advice));
  PetscCall(SolProjectorGetMethod(job->projector, &method));
  if (Asked(&advice, "-mask_velocity")) job->noisy_mask = PETSC_FALSE;
  if (job->noisy_mask)
    AppWarn(advice.warnings, "the velocities in the mask look like noise, and are taken as given: "
                             "-mask_velocity 0,0,0 puts the mask at rest");
  PetscCall(method == SOL_METHOD_EXACT ? AdviseExact(&advice) : AdviseKinematic(&advice));
  PetscCall(AdviseSurface(&advice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

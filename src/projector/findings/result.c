/* Leads from the defaults to the best result in one step: every option that would improve a projection is named at
   once, and only where it applies. */
#include "projector/findings/findings.h"

/* A divergence below this is rounding. */
static PetscReal Rounding(SolProjector projector)
{
  return 1e-9 * projector->statistics[SOL_STAT_DIVERGENCE_BEFORE];
}

/* PetIBM stores no values on its boundary, so the flow beside it says nothing about a flow through it. */
static PetscErrorCode FindEdgeFlow(SolProjector projector)
{
  const SolPlan  *plan   = projector->plan;
  const PetscReal flow   = projector->statistics[SOL_STAT_EDGE_FLOW];
  const int       margin = SolPlanHasMargin(plan);
  const int       walls  = SolCountFaces(projector, SOL_BC_DIRICHLET);
  const int       asked  = projector->asked.margin[0] >= 0 || projector->asked.margin_cells[0] >= 0;
  const char     *exact  = margin && asked ? "-margin 0 -method exact" : "-method exact";

  PetscFunctionBegin;
  if (plan->host.location == SOL_LOCATION_INNER_FACES) {
    if (!margin && !walls) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(SolNote(projector, SOL_FINDING_EDGE_FLOW, flow,
                      "the kinematic method does not hold the boundary values that PetIBM will impose: %s does",
                      exact));
    SolFindingRaise(projector, projector->statistics[SOL_STAT_CHANGE] > 1e-3);
  } else if (flow > 0.05 && walls)
    PetscCall(SolWarn(projector, SOL_FINDING_EDGE_FLOW, flow,
                      "the field crosses its walls at up to %.0f%% of its top speed, and the kinematic method does not "
                      "close them: %s does",
                      100 * flow, exact));
  else if (flow > 0.05)
    PetscCall(
        SolWarn(projector, SOL_FINDING_EDGE_FLOW, flow,
                "the field crosses its edge at up to %.0f%% of its top speed, and the zero margin cuts that flow: "
                "%s -bc open lets it through",
                100 * flow, exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A body at rest is judged against the flow around it. */
static PetscErrorCode FindInKinematic(SolProjector projector)
{
  const PetscReal *statistic = projector->statistics, error = statistic[SOL_STAT_BODY_ERROR];
  const int        moves  = statistic[SOL_STAT_BODY_SPEED] > 0;
  const PetscReal  speed  = moves ? statistic[SOL_STAT_BODY_SPEED] : projector->plan->measure.maxima.speed;
  const PetscInt   before = projector->findings.n;

  PetscFunctionBegin;
  if (error > 0.1 * speed)
    PetscCall(
        SolWarn(projector, SOL_FINDING_BODY_MOVED, error / speed,
                "the kinematic method moved a body's velocity by up to %.0f%% of %s speed: -method exact keeps it",
                100 * error / speed, moves ? "its" : "the flow's"));
  PetscCall(FindEdgeFlow(projector));
  if (projector->findings.n == before && SolCountFaces(projector, SOL_BC_DIRICHLET) && !projector->asked.method &&
      statistic[SOL_STAT_DIVERGENCE_AFTER] > Rounding(projector))
    PetscCall(SolNote(projector, SOL_FINDING_WALL_DIVERGENCE, statistic[SOL_STAT_DIVERGENCE_AFTER],
                      "between walls the kinematic method leaves some divergence: -method exact leaves none"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every solid has locked points inside it, so they matter only where they hold divergence. PetIBM would not see a
   balance of its boundary values. */
static PetscErrorCode FindInExact(SolProjector projector)
{
  const PetscReal *statistic = projector->statistics, after = statistic[SOL_STAT_DIVERGENCE_AFTER],
                  unlocked = statistic[SOL_STAT_DIVERGENCE_UNLOCKED], flux = statistic[SOL_STAT_NET_FLUX];
  const int masked      = SolProjectorHasMask(projector);
  const int open        = SolCountFaces(projector, SOL_BC_OPEN);
  const int can_balance = !projector->chose_balance && projector->plan->host.location != SOL_LOCATION_INNER_FACES &&
                          !projector->prepared.noisy_mask && (SolCountFaces(projector, SOL_BC_FIXED) || masked);
  const char *balance = can_balance ? "; -balance removes it by the least change to those values" : "";

  PetscFunctionBegin;
  if (statistic[SOL_STAT_LOCKED_POINTS] > 0 && after > fmax(2 * unlocked, Rounding(projector)))
    PetscCall(SolWarn(projector, SOL_FINDING_LOCKED_DIVERGENCE, after,
                      "%.0f points are locked: all the values around them are given, so they keep a divergence of up "
                      "to %.4e; elsewhere it is %.4e%s",
                      statistic[SOL_STAT_LOCKED_POINTS], after, unlocked, balance));
  if (flux == 0 || unlocked <= Rounding(projector)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!projector->least_squares)
    PetscCall(SolWarn(projector, SOL_FINDING_ODD_EVEN_SOURCE, unlocked,
                      "no field on nodes has the source's odd-even part, so the divergence misses it by up to %.4e: "
                      "a staggered grid meets any source{, and -regrid_layout staggered makes one}",
                      unlocked));
  else
    PetscCall(SolWarn(projector, SOL_FINDING_NET_FLUX, flux,
                      "the given values force a net flux of %.4e into a closed region, and -least_squares leaves it as "
                      "a divergence of %.4e%s",
                      flux, unlocked, open || masked ? balance : ": an open face would let it out"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mask has no surface to cut, and where it is most of the grid a layer would fill the passages that are left. In a
 * measurement a layer would slow the vectors that are there. */
static PetscErrorCode FindStaircase(SolProjector projector)
{
  const SolPlan  *plan   = projector->plan;
  const int       nodes  = !plan->grid.staggered;
  const PetscReal solid  = plan->measured ? projector->statistics[SOL_STAT_BODY_POINTS] : 0;
  const PetscReal masked = solid / (PetscReal)SolVolume(plan->host.n);
  char            layer[64];

  PetscFunctionBegin;
  if (projector->chose_surface || projector->asked.smooth) PetscFunctionReturn(PETSC_SUCCESS);
  SolAdviseLayer(&plan->host, layer);
  if (projector->n_bodies && plan->host.location == SOL_LOCATION_INNER_FACES)
    PetscCall(SolNote(projector, SOL_FINDING_STAIRCASE, masked,
                      "a body's staircase makes a spike in PetIBM's first forces: %s gives the smallest", layer));
  else if (projector->n_bodies || projector->terrain.kind)
    PetscCall(SolNote(projector, SOL_FINDING_STAIRCASE, masked,
                      "beside a body's staircase the field is wrong%s: -surface cut gives the potential flow, "
                      "and %s a smooth field with no slip",
                      nodes ? ", and ripples" : "", layer));
  else if (nodes && masked > 0 && masked < 0.5)
    PetscCall(SolNote(projector, SOL_FINDING_STAIRCASE, masked,
                      "a mask's staircase leaves ripples on nodes: %s removes them, and blends the field into the "
                      "mask's over that distance",
                      layer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A change of over a tenth of the top speed is more than noise in the given values. */
static PetscErrorCode FindBalance(SolProjector projector)
{
  const PetscReal values = projector->statistics[SOL_STAT_BALANCED_VALUES];
  const PetscReal change = projector->statistics[SOL_STAT_BALANCE_CHANGE];
  PetscReal       speed;

  PetscFunctionBegin;
  if (!(values > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolGridMaxNorm(&projector->plan->grid, projector->plan->result, PETSC_FALSE, &speed));
  PetscCall(SolNote(projector, SOL_FINDING_BALANCED, change,
                    "the given values admit no solenoidal field, so the balance changed %.0f of them, by up to %.4g, "
                    "beside a top speed of %.4g",
                    values, change, speed));
  SolFindingRaise(projector, change > 0.1 * speed);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Noise explains a change of about its own size. */
static PetscErrorCode FindInGaps(SolProjector projector)
{
  const SolPrepared *input  = &projector->prepared;
  const PetscReal    gaps   = projector->statistics[SOL_STAT_GAPS];
  const PetscReal    change = projector->plan->measured ? projector->statistics[SOL_STAT_CHANGE] : 0;

  PetscFunctionBegin;
  if (gaps > 0 && SolProjectorGapTreatment(projector) == SOL_GAPS_SOLID && change > 0.5 &&
      change * input->size > 3 * input->noise)
    PetscCall(SolWarn(projector, SOL_FINDING_GAPS, gaps,
                      "as solids the gaps block the flow, and the projection changed it by %.0f%%: if fluid passes "
                      "through some of them, use -gaps fill, and -mask for the true walls",
                      100 * change));
  if (input->gaps_in_mask > 0)
    PetscCall(SolNote(projector, SOL_FINDING_GAPS, input->gaps_in_mask,
                      "%.0f points of the mask were gaps, and keep the velocity that they were filled with: "
                      "-mask_velocity 0,0,0 puts the mask at rest",
                      input->gaps_in_mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rough field is noisy only if the projection changed it by as much: fine turbulence is rough too. */
static PetscErrorCode FindNoise(SolProjector projector)
{
  const SolPrepared *input = &projector->prepared;
  const PetscReal    gaps  = projector->statistics[SOL_STAT_GAPS];
  const SolPlan     *plan  = projector->plan;
  const PetscReal    share = gaps / (PetscReal)(SolVolume(plan->host.n) * (plan->grid.staggered ? projector->dim : 1));
  const int          is_filled = gaps > 0 && SolProjectorGapTreatment(projector) == SOL_GAPS_FILL;
  const char        *more      = projector->outliers ? "" : ", and -outliers its stray vectors";

  PetscFunctionBegin;
  if (input->slice_share > 0)
    PetscCall(
        SolWarn(projector, SOL_FINDING_SLICE, input->slice_share,
                "%.0f%% of the long waves' energy is divergent, which is more than noise: if this is %s, the fit takes "
                "its real motion for noise and removes it",
                100 * input->slice_share, projector->dim == 2 ? "a slice of a 3D flow" : "a compressible flow"));
  if (projector->asked.smooth && is_filled && share > 0.2)
    PetscCall(
        SolWarn(projector, SOL_FINDING_GAPS, gaps,
                "%.0f%% of the field is gaps, and more than a few steps from a measurement the fit is a guess: if they "
                "are walls or bodies, use -gaps solid",
                100 * share));
  if (projector->asked.smooth || SolSettingsForbidSmoothing(projector, &plan->host)) PetscFunctionReturn(PETSC_SUCCESS);
  if (plan->measured && input->noise > 0.005 * input->size &&
      projector->statistics[SOL_STAT_CHANGE] * input->size > 0.3 * input->noise)
    PetscCall(SolNote(projector, SOL_FINDING_NOISE, input->noise,
                      "the field looks noisy, by about %.2g, and a projection removes only a part of that: for a "
                      "measurement, -smooth removes most of it%s",
                      input->noise, more));
  if (is_filled)
    PetscCall(
        SolNote(projector, SOL_FINDING_GAPS, gaps,
                "%.0f gaps were filled before the projection, which spreads their error: -smooth fills them with a "
                "solenoidal field",
                gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFindInResult(SolProjector projector)
{
  const SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  if (projector->prepared.noisy_mask)
    PetscCall(SolWarn(projector, SOL_FINDING_NOISY_MASK, 0,
                      "the velocities in the mask look like noise, and are taken as given: -mask_velocity 0,0,0 puts "
                      "the mask at rest"));
  if (plan->measured) PetscCall(plan->ops == &SolExactOps ? FindInExact(projector) : FindInKinematic(projector));
  PetscCall(FindStaircase(projector));
  PetscCall(FindInGaps(projector));
  PetscCall(FindNoise(projector));
  PetscCall(FindBalance(projector));
  if (projector->statistics[SOL_STAT_FALLBACK] > 0)
    PetscCall(
        SolNote(projector, SOL_FINDING_FALLBACK, projector->statistics[SOL_STAT_ITERATIONS],
                "the default solver stalled, and algebraic multigrid took over: -pc_type classicalamg starts with "
                "that"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

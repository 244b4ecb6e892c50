/* Findings about a field as it comes, and about its way to another grid. */
#include "prepare/inspect.h"
#include "projector/findings/findings.h"

/* Linear interpolation is worth a note from this share of the top speed, and a warning from this share of the energy.
 */
#define VISIBLE_DIFFERENCE 1e-3
#define SERIOUS_LOSS       0.02

static PetscErrorCode FindOrientation(SolProjector projector, const SolHost *host, Vec velocity)
{
  SolOrientation better;

  PetscFunctionBegin;
  PetscCall(SolFindOrientation(host, velocity, &better));
  if (!better.name) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolWarn(projector, SOL_FINDING_ORIENTATION, better.ratio,
                    "with %s the input's divergence would be %.2g of what it is as read: %s", better.name, better.ratio,
                    better.flipped ? "check whether y points down, as in an image, while v points up"
                                   : "check the order of the indices and the components{, which -axis_order and "
                                     "-input_fields set}"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFindInInput(SolProjector projector, SolProjector owner, const SolHost *host, Vec velocity)
{
  const Vec mask = SolWatchedBase(&owner->mask), level_set = SolWatchedBase(&owner->level_set);

  PetscFunctionBegin;
  if (!SolIsCurved(&projector->asked)) PetscCall(FindOrientation(projector, host, velocity));
  if (projector->measure)
    PetscCall(SolEstimateNoise(host, velocity, &projector->prepared.noise, &projector->prepared.size));
  if ((mask || level_set) && !projector->has_mask_velocity)
    PetscCall(
        SolSolidIsNoisy(host, velocity, mask ? mask : level_set, (PetscBool)!mask, &projector->prepared.noisy_mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFindCover(SolProjector projector, const SolGrid *from, const SolGrid *to)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < from->dim; d++) {
    const SolSites *old = &from->axis[d].at[SOL_FACES], *next = &to->axis[d].at[SOL_FACES];
    const PetscReal low = old->x[0], high = old->x[old->n - 1], new_low = next->x[0], new_high = next->x[next->n - 1];
    const PetscReal beyond = fmax(low - new_low, new_high - high);

    if (from->axis[d].periodic) {
      PetscCheck(beyond < 1e3 * (high - low), SolComm(projector), PETSC_ERR_USER_INPUT,
                 "The new grid lies over a thousand periods from the field along %c: check the units of both",
                 SolAxisName(d));
      continue;
    }
    PetscCheck(
        new_low < high && new_high > low, SolComm(projector), PETSC_ERR_USER_INPUT,
        "The new grid spans %c from %.6g to %.6g and the field from %.6g to %.6g: check units, spacing and origin",
        SolAxisName(d), new_low, new_high, low, high);
    if (beyond > 1e-6 * (high - low))
      PetscCall(
          SolWarn(projector, SOL_FINDING_BEYOND_INPUT, beyond,
                  "the new grid spans %c from %.6g to %.6g, but the field only from %.6g to %.6g: its edge values "
                  "fill the rest",
                  SolAxisName(d), new_low, new_high, low, high));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the solenoidal method's field too, and compares the two. */
PetscErrorCode SolFindLinearLoss(SolProjector projector, const SolField *from, const SolField *to)
{
  Vec       better[3] = {NULL};
  PetscReal energy[2] = {0, 0}, speed, difference, norm;

  PetscFunctionBegin;
  PetscCall(SolRegridVelocity(from, SOL_REGRID_SOLENOIDAL, to, better));
  for (PetscInt c = 0; c < to->grid->dim; c++) {
    for (int method = 0; method < 2; method++) {
      PetscCall(VecNorm(method ? better[c] : to->velocity[c], NORM_2, &norm));
      energy[method] += norm * norm;
    }
    PetscCall(VecAXPY(better[c], -1, to->velocity[c]));
  }
  PetscCall(SolGridMaxNorm(to->grid, better, PETSC_FALSE, &difference));
  PetscCall(SolGridMaxNorm(to->grid, to->velocity, PETSC_FALSE, &speed));
  PetscCall(SolDestroyVecs(better));
  if (!(difference > VISIBLE_DIFFERENCE * speed)) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal loss = fmax(1 - energy[0] / energy[1], 0);

  PetscCall(SolNote(projector, SOL_FINDING_LINEAR_LOSS, loss,
                    "linear interpolation loses %.2g%% of the energy, and is off by up to %.2g%% of the top speed: "
                    "-regrid_method solenoidal keeps the fine detail%s",
                    100 * loss, 100 * difference / speed,
                    from->grid->staggered && to->grid->staggered ? ", and a zero divergence" : ""));
  SolFindingRaise(projector, loss > SERIOUS_LOSS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

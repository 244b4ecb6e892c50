/* Whether the arrays of the velocity go together: each along its axis, and all in one unit. */
#include "io/array/plan.h"
#include "io/units.h"

/* A plane's axes are known if the file names their dimensions or their coordinates. */
static int IsStated(const SolPlanner *planner, PetscInt axis)
{
  const SolOrder *layout = &planner->plan->layout;

  return SolFileArrayIndex(&planner->labelled, SolOrderLetter(layout, axis)) >= 0 ||
         planner->named[layout->axis[axis]].length > 1;
}

static PetscBool FindDirections(const SolPlanner *planner, int directions[3])
{
  const SolEntry *velocity = planner->plan->velocity;
  char            keys[2][SOL_NAME_LENGTH];

  for (int c = 0; c < 2; c++) {
    directions[c] = SolStandardDirection(planner->file, &velocity[c], NULL);
    SolEntryFullKey(&velocity[c], keys[c]);
  }
  if (directions[0] >= 0 && directions[1] >= 0) return PETSC_TRUE;
  return (PetscBool)(!planner->file->parts[0].format->nameless &&
                     SolKeysDirections(2, (const char *[]){keys[0], keys[1]}, directions));
}

PetscErrorCode SolPlannerCheckDirections(const SolPlanner *planner)
{
  const SolArrayPlan *plan   = planner->plan;
  const SolOrder     *layout = &plan->layout;
  int                 directions[3];

  PetscFunctionBegin;
  if (plan->arrays != 2 || planner->ordered || planner->radius || planner->order[0] >= 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (planner->options.axis_order || planner->options.coordinates) PetscFunctionReturn(PETSC_SUCCESS);
  if (!IsStated(planner, 0) || !IsStated(planner, 1) || !FindDirections(planner, directions))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int c = 0; c < 2; c++)
    SolFileCheck(directions[c] != layout->axis[2],
                 "%s: %s is normal to the file's %c-%c plane: name the two components in the plane with -input_fields, "
                 "as in -input_fields %s,%s if these are they",
                 planner->file->catalog.name, plan->velocity[c].path, SolOrderLetter(layout, 0),
                 SolOrderLetter(layout, 1), plan->velocity[0].path, plan->velocity[1].path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By openPMD's factors to SI, or by the units' names, which it gives. 1 if either array has no unit. */
static double Ratio(SolContainer *file, const SolEntry *entries[2], char units[2][SOL_PATH_LENGTH])
{
  double to_si[2];
  int    stated = 0;

  for (int i = 0; i < 2; i++) {
    SolEntryText(file, entries[i], SOL_ITSELF, "units", 0, units[i]);
    stated += SolEntryNumbers(file, entries[i], SOL_ITSELF, "unitSI", 1, &to_si[i]) && to_si[i] > 0;
  }
  if (stated == 2) return to_si[0] / to_si[1];
  return units[0][0] && units[1][0] ? SolUnitRatio(units[0], units[1]) : 1;
}

PetscErrorCode SolPlannerUnits(const SolPlanner *planner)
{
  SolArrayPlan   *plan  = planner->plan;
  const SolEntry *first = &plan->velocity[plan->arrays == 1 ? 0 : plan->layout.component[0]];
  char            units[2][SOL_PATH_LENGTH];

  PetscFunctionBegin;
  for (PetscInt c = 1; c < plan->layout.components && plan->arrays > 1; c++) {
    SolEntry    *other = &plan->velocity[plan->layout.component[c]];
    const double ratio = Ratio(planner->file, (const SolEntry *[]){other, first}, units);

    if (ratio == 1 || (!isfinite(ratio) && c >= plan->layout.dim)) continue; /* it is only carried through */
    SolFileCheck(isfinite(ratio) || planner->ordered,
                 "%s: %s is in %s but %s in %s: convert them to one unit, or name them with -input_fields if the two "
                 "are the same",
                 planner->file->catalog.name, first->path, units[1], other->path, units[0]);
    if (isfinite(ratio)) {
      other->to_common_unit = ratio;
      SolProvenanceNote(&plan->provenance, "%.80s is multiplied by %g, to bring it to the unit of %.80s", other->path,
                        ratio, first->path);
    } else
      SolProvenanceWarn(&plan->provenance, "the components' units %.40s and %.40s are taken to be the same", units[1],
                        units[0]);
  }
  SolEntryText(planner->file, first, SOL_ITSELF, "units", 0, units[0]);
  PetscCall(PetscStrncpy(plan->provenance.velocity_unit, units[0], sizeof(plan->provenance.velocity_unit)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

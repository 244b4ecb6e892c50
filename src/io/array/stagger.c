/* The cell edges of a staggered axis. Faces and centres must alternate, and an edge that the file leaves out lies as
   far beyond its centre as the other edge lies before it. */
#include "io/array/plan.h"
#include "io/coordinates.h"

/* PALM's lowest level of u and v lies on the ground, or mirrored below it, and is a boundary value. */
static PetscInt CountGhosts(char letter, const PetscReal faces[], PetscInt n_faces, const PetscReal centres[],
                            PetscInt n)
{
  const int on_face = fabs(centres[0] - faces[0]) <= 1e-4 * (faces[1] - faces[0]);

  return n == n_faces && (on_face || (letter == 'z' && faces[0] == 0 && centres[0] < 0));
}

/* Whether an axis may be periodic: a latitude and a radius never are. */
static int MayWrap(SolGeometry geometry, PetscInt axis)
{
  if (geometry == SOL_GEOMETRY_RZ) return axis != 0;
  return axis != 1 || (geometry != SOL_GEOMETRY_ZR && geometry != SOL_GEOMETRY_LONLAT);
}

static void Remark(SolArrayPlan *plan, PetscInt axis, PetscInt missing)
{
  const char name = SolAxisName(axis);

  plan->provenance.periodic[axis] = (PetscBool)(missing == 1 && MayWrap(plan->provenance.geometry, axis));
  if (missing == 1 && !plan->provenance.periodic[axis])
    SolProvenanceNote(&plan->provenance, "the file lacks one end face along %c, which is taken as a wall at rest",
                      name);
  if (missing == 2)
    SolProvenanceWarn(&plan->provenance, "the file has neither end face along %c, and they are taken as walls at rest",
                      name);
  if (plan->point_shift[axis])
    SolProvenanceNote(&plan->provenance, "the first level along %c lies on or beyond the boundary, and is left out",
                      name);
}

void SolPlannerInnerFaces(const SolPlanner *planner, PetscInt axis)
{
  planner->plan->face_shift[axis] = -1;
  Remark(planner->plan, axis, 2);
}

/* plan->x holds the rising faces, with room for the edges. */
static PetscErrorCode Interleave(const SolPlanner *planner, PetscInt n_faces, const SolCoordinates *source,
                                 PetscReal **read, PetscInt axis)
{
  SolArrayPlan *plan   = planner->plan;
  const char   *name   = planner->file->catalog.name;
  const char    letter = SolOrderLetter(&plan->layout, axis);
  PetscReal    *x      = plan->x[axis];
  PetscBool     reversed;

  PetscFunctionBegin;
  PetscCall(SolPlannerReadAxis(planner, source, axis, read));
  PetscCall(SolAxisOrient(name, axis, (PetscInt)source->length, *read, &plan->provenance, &reversed));
  const PetscInt   ghosts  = CountGhosts(letter, x, n_faces, *read, (PetscInt)source->length);
  const PetscReal *centres = *read + ghosts;
  const PetscInt   n = (PetscInt)source->length - ghosts, low = x[0] > centres[0], high = n + 1 - low - n_faces;
  int              alternate = reversed == plan->layout.reversed[axis] && (high == 0 || high == 1);

  PetscCall(PetscArraymove(x + low, x, n_faces));
  if (low) x[0] = 2 * centres[0] - x[1];
  if (alternate && high) x[n] = 2 * centres[n - 1] - x[n - 1];
  for (PetscInt i = 0; i < n && alternate; i++) {
    const PetscReal fraction = (centres[i] - x[i]) / (x[i + 1] - x[i]);

    alternate = fraction > 0.1 && fraction < 0.9 && x[i + 1] > x[i];
  }
  SolFileCheck(alternate,
               "%s: the components lie on different points, but along %c those of %s are not the faces between those "
               "of %s, as on a staggered grid: interpolate them to one grid",
               name, letter, plan->velocity[plan->layout.component[axis]].path,
               plan->velocity[plan->layout.component[axis == 0]].path);
  plan->layout.n[axis]    = n;
  plan->face_shift[axis]  = -low;
  plan->point_shift[axis] = ghosts;
  Remark(plan, axis, low + high);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlannerStagger(const SolPlanner *planner, const SolCoordinates *faces, const SolCoordinates *centres,
                                 PetscInt axis)
{
  PetscReal *read = NULL;

  PetscFunctionBegin;
  SolFileCheck(faces->length > 1 && centres->length > 1, "%s: a component has only one point along %c",
               planner->file->catalog.name, SolOrderLetter(&planner->plan->layout, axis));
  PetscCall(SolPlannerSetAxis(planner, faces, axis));
  const PetscErrorCode code = Interleave(planner, (PetscInt)faces->length, centres, &read, axis);

  PetscCall(PetscFree(read));
  PetscFunctionReturn(code);
}

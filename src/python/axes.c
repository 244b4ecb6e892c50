/* What the package asks about a grid's axes. */
#include "projector/projector.h"
#include "python/glue.h"

PetscErrorCode SolPythonGetLocation(SolProjector projector, SolLocation *location)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  *location = projector->plan->host.location;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPythonGetAxis(SolProjector projector, PetscInt axis, PetscReal ends[2], PetscReal *step)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  const SolHost *host = &projector->plan->host;
  const PetscInt n    = SolHostVertices(host, axis);

  ends[0] = host->x[axis][0];
  ends[1] = host->x[axis][n - 1];
  *step   = SolIsUniform(n, host->x[axis]) ? (ends[1] - ends[0]) / (PetscReal)(n - 1) : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPythonReshapeAxis(SolProjector projector, PetscInt axis, PetscInt given, const PetscReal x[],
                                    PetscBool was_staggered, PetscBool staggered, PetscInt n, PetscInt *length,
                                    PetscReal out[])
{
  SolBoundary type;

  PetscFunctionBegin;
  PetscCheck(given > 1, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "An axis has too few points: give at least 4");
  PetscCall(SolProjectorGetBoundary(projector, (SolFace)(2 * axis), &type));
  const int is_closed =
      projector->asked.geometry == SOL_GEOMETRY_LONLAT && SolAxisRepeatsMeridian(given, x, was_staggered);

  SolAxisReshape(given, x, was_staggered, (PetscBool)(type == SOL_BC_PERIODIC && !is_closed), staggered, n, length,
                 out);
  PetscFunctionReturn(PETSC_SUCCESS);
}

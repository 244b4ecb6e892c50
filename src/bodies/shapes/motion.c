/* Where a body is and how it moves: a point p of its own frame lies at center + rotation (scale p). */
#include "bodies/shapes/body.h"

static PetscErrorCode SetVector(SolBody body, const char name[], PetscReal x, PetscReal y, PetscReal z,
                                PetscReal vector[3])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(isfinite(x) && isfinite(y) && isfinite(z), body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "A body's %s must be finite, not %.9g,%.9g,%.9g", name, x, y, z);
  vector[0] = x;
  vector[1] = y;
  vector[2] = z;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetCenter(SolBody body, PetscReal x, PetscReal y, PetscReal z)
{
  return SetVector(body, "center", x, y, z, body->center);
}

PetscErrorCode SolBodySetVelocity(SolBody body, PetscReal u, PetscReal v, PetscReal w)
{
  return SetVector(body, "velocity", u, v, w, body->velocity);
}

PetscErrorCode SolBodySetSpin(SolBody body, PetscReal x, PetscReal y, PetscReal z)
{
  return SetVector(body, "spin", x, y, z, body->spin);
}

PetscErrorCode SolBodySetSwell(SolBody body, PetscReal rate)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(isfinite(rate), body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE, "A body's swell must be finite, not %.9g", rate);
  body->swell = rate;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetVelocityFunction(SolBody body, SolVelocityFn *function, void *context)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  body->deformation         = function;
  body->deformation_context = context;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SolBodyHasVelocityFunction(SolBody body)
{
  return (PetscBool)(body->deformation != NULL);
}

PetscBool SolBodyDeforms(SolBody body)
{
  return (PetscBool)(body->deformation || body->swell != 0);
}

PetscErrorCode SolAnchorAddDeformation(const SolAnchor *anchor, const PetscReal x[3], PetscInt c, PetscReal *velocity)
{
  SolBody  body  = anchor->body;
  SolPoint point = {0, 0, 0}, given = {0, 0, 0};

  PetscFunctionBeginHot;
  if (body->swell != 0) *velocity += body->swell * SolAnchorArm(anchor, (int)c, x[c]);
  if (!body->deformation) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < anchor->dim; a++)
    point[a] = anchor->period[a] > 0 ? anchor->center[a] + SolAnchorArm(anchor, a, x[a]) : x[a];
  const PetscErrorCode code = body->deformation(point, given, body->deformation_context);

  PetscCheck(!code, PETSC_COMM_SELF, code, "A body's velocity function failed at (%.6g, %.6g, %.6g), with error %d",
             point[0], point[1], point[2], (int)code);
  PetscCheck(isfinite(given[c]), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "A body's velocity function gave %s for the %c component at (%.6g, %.6g, %.6g): it must be finite in the "
             "body and up to two cells outside",
             isnan(given[c]) ? "NaN" : "Inf", SolAxisName(c), point[0], point[1], point[2]);
  *velocity += given[c];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetScale(SolBody body, PetscReal scale)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(scale > 0 && isfinite(scale), body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-%sscale must be positive, not %.9g", SolBodyPrefix(body), scale);
  body->scale = scale;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns each of the body's own axes v about the unit vector n, by Rodrigues' formula:
   v cos + (n x v) sin + n (n . v) (1 - cos). */
static void Turn(SolBody body, PetscReal radians, const PetscReal axis[3])
{
  const PetscReal length = SolLength(axis), n[3] = {axis[0] / length, axis[1] / length, axis[2] / length};

  for (int own = 0; own < 3; own++) {
    const PetscReal v[3]  = {body->rotation[0][own], body->rotation[1][own], body->rotation[2][own]};
    const PetscReal along = SolDot(n, v);
    PetscReal       across[3];

    SolCross(n, v, across);
    for (int a = 0; a < 3; a++)
      body->rotation[a][own] = along * n[a] + (v[a] - along * n[a]) * cos(radians) + across[a] * sin(radians);
  }
}

PetscErrorCode SolBodySetRotation(SolBody body, PetscReal degrees, PetscReal x, PetscReal y, PetscReal z)
{
  const PetscReal axis[3] = {x, y, z};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(isfinite(degrees) && isnormal(SolLength(axis)), body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "Cannot turn by %.9g degrees about %.9g,%.9g,%.9g: give a finite -%sangle and a non-zero -%saxis", degrees,
             x, y, z, SolBodyPrefix(body), SolBodyPrefix(body));
  for (int a = 0; a < 3; a++)
    for (int own = 0; own < 3; own++) body->rotation[a][own] = a == own;
  Turn(body, fmod(degrees, 360) * PETSC_PI / 180, axis);
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyMove(SolBody body, PetscReal dt)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  const PetscReal *x = body->center, *u = body->velocity, rate = SolLength(body->spin);

  PetscCheck(isfinite(rate * dt), body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE, "The time step must be finite, not %.9g",
             dt);
  PetscCall(SolBodySetScale(body, body->scale * exp(body->swell * dt)));
  PetscCall(SolBodySetCenter(body, x[0] + dt * u[0], x[1] + dt * u[1], x[2] + dt * u[2]));
  if (rate > 0) Turn(body, rate * dt, body->spin);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyGetMotion(SolBody body, PetscReal center[3], PetscReal velocity[3], PetscReal spin[3])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  if (center) PetscCall(PetscArraycpy(center, body->center, 3));
  if (velocity) PetscCall(PetscArraycpy(velocity, body->velocity, 3));
  if (spin) PetscCall(PetscArraycpy(spin, body->spin, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

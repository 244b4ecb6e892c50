/* A body as users describe it: its options, the check that they add up, and its view. */
#include "bodies/shapes/body.h"

/* An analytic shape by name, or a file, which implies its shape. */
static PetscErrorCode ShapeFromOptions(SolBody body, SolOptionItems PetscOptionsObject)
{
  static const char *const analytic[]               = {"none",     "box",      "ball",       "ellipsoid",
                                                       "cylinder", "SolShape", "SOL_SHAPE_", NULL};
  int                      shape                    = SOL_SHAPE_NONE;
  char                     path[PETSC_MAX_PATH_LEN] = "";
  PetscBool                load, invert = body->inverted;

  PetscFunctionBegin;
  PetscCall(SolOptionsChoice(PetscOptionsObject, "-shape", "Shape", analytic, SOL_SHAPE_BOX, &shape));
  PetscCall(PetscOptionsString("-file", "STL surface, or Selig, Lednicer or PetIBM outline", NULL, "", path,
                               sizeof(path), &load));
  PetscCheck(!load || shape == SOL_SHAPE_NONE, body->hdr.comm, PETSC_ERR_USER_INPUT,
             "-%sfile gives the shape: leave out -%sshape", SolBodyPrefix(body), SolBodyPrefix(body));
  PetscCall(PetscOptionsBool("-invert", "The fluid is inside", "SolBodySetInvert", invert, &invert, NULL));
  PetscCall(SolBodySetInvert(body, invert));
  if (load) PetscCall(SolBodyLoad(body, path));
  if (shape != SOL_SHAPE_NONE) PetscCall(SolBodySetShape(body, (SolShape)shape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RadiusFromOptions(SolBody body, SolOptionItems PetscOptionsObject)
{
  PetscReal r[3] = {0, 0, 0};
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, "-radius", "Half-widths: r or rx,ry[,rz]; cylinder r[,half-length]", 1,
                            3, r, &n));
  if (!n) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt a = 0; a < PetscMin(n, 2); a++)
    PetscCheck(r[a] > 0, body->hdr.comm, PETSC_ERR_USER_INPUT, "-%sradius must be positive, not %.9g",
               SolBodyPrefix(body), r[a]);
  PetscCheck(body->shape != SOL_SHAPE_SURFACE, body->hdr.comm, PETSC_ERR_USER_INPUT,
             "-%sradius does not apply to a surface: size it with -%sscale", SolBodyPrefix(body), SolBodyPrefix(body));
  if (body->shape == SOL_SHAPE_OUTLINE) PetscCall(SolBodySetRadius(body, 0, 0, r[n - 1]));
  else if (body->shape == SOL_SHAPE_CYLINDER && n < 3)
    PetscCall(SolBodySetRadius(body, r[0], r[0], n == 2 ? r[1] : PETSC_INFINITY));
  else if (n == 1) PetscCall(SolBodySetRadius(body, r[0], r[0], r[0]));
  else PetscCall(SolBodySetRadius(body, r[0], r[1], r[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceFromOptions(SolBody body, SolOptionItems PetscOptionsObject)
{
  PetscReal x[3] = {0, 0, 0}, axis[3] = {0, 0, 1}, scale, offset, angle;
  PetscInt  n, tilted;

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, "-center", "Where the body's origin lies: x,y[,z]", 2, 3, x, &n));
  if (n) PetscCall(SolBodySetCenter(body, x[0], x[1], x[2]));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-scale", "Factor on the body's size", 1, 1, &scale, &n));
  if (n) PetscCall(SolBodySetScale(body, scale));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-offset", "Distance by which the body grows", 1, 1, &offset, &n));
  if (n) PetscCall(SolBodySetOffset(body, offset));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-angle", "Turn in degrees, anticlockwise", 1, 1, &angle, &n));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-axis", "Axis of that turn: x,y,z (0,0,1)", 3, 3, axis, &tilted));
  PetscCheck(n || !tilted, body->hdr.comm, PETSC_ERR_USER_INPUT,
             "-%saxis is the axis of a turn and needs -%sangle: 90 degrees about 0,1,0 lay a cylinder along x",
             SolBodyPrefix(body), SolBodyPrefix(body));
  if (n) PetscCall(SolBodySetRotation(body, angle, axis[0], axis[1], axis[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MotionFromOptions(SolBody body, SolOptionItems PetscOptionsObject)
{
  PetscReal u[3] = {0, 0, 0}, spin[3], swell;
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(SolOptionsReals(PetscOptionsObject, "-velocity", "Velocity: u[,v[,w]]", 1, 3, u, &n));
  if (n) PetscCall(SolBodySetVelocity(body, u[0], u[1], u[2]));
  PetscCall(SolOptionsReals(PetscOptionsObject, "-spin", "Radians per unit time: about z, or x,y,z", 1, 3, spin, &n));
  PetscCheck(n != 2, body->hdr.comm, PETSC_ERR_USER_INPUT, "-%sspin takes one number (about z) or three, not two",
             SolBodyPrefix(body));
  if (n == 1) PetscCall(SolBodySetSpin(body, 0, 0, spin[0]));
  if (n == 3) PetscCall(SolBodySetSpin(body, spin[0], spin[1], spin[2]));
  PetscCall(
      SolOptionsReals(PetscOptionsObject, "-swell", "Relative growth of its lengths per unit time", 1, 1, &swell, &n));
  if (n) PetscCall(SolBodySetSwell(body, swell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOptions(SolBody body, SolOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscCall(ShapeFromOptions(body, PetscOptionsObject));
  PetscCall(RadiusFromOptions(body, PetscOptionsObject));
  PetscCall(PlaceFromOptions(body, PetscOptionsObject));
  PetscCall(MotionFromOptions(body, PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The block is ended after an error too, since it holds memory. */
PetscErrorCode SolBodySetFromOptions(SolBody body)
{
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscObjectOptionsBegin((PetscObject)body);
  if (!error) error = ReadOptions(body, PetscOptionsObject);
  PetscOptionsEnd();
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyCheck(SolBody body, PetscInt dim)
{
  const char      *prefix = SolBodyPrefix(body), *shape = SolShapes[body->shape];
  const PetscReal *r    = body->radius;
  MPI_Comm         comm = body->hdr.comm;

  PetscFunctionBegin;
  PetscCheck(body->shape != SOL_SHAPE_NONE, comm, PETSC_ERR_USER_INPUT,
             "A body has no shape: give -%sshape box|ball|ellipsoid|cylinder, or -%sfile", prefix, prefix);
  PetscCheck(dim == 3 || body->shape == SOL_SHAPE_SURFACE || hypot(body->rotation[0][2], body->rotation[1][2]) < 1e-9,
             comm, PETSC_ERR_USER_INPUT, "On a 2D grid the %s can turn about z only: leave out -%saxis", shape, prefix);
  PetscCheck(
      !body->inverted || !body->surface.sheet, comm, PETSC_ERR_USER_INPUT,
      "The surface is a sheet, with no inside to hold the fluid: leave out -%sinvert, and give the ground as a terrain",
      prefix);
  PetscCheck(!body->inverted || body->offset == 0, comm, PETSC_ERR_USER_INPUT,
             "An inverted body takes no offset: leave out -%soffset, and size it with -%sscale", prefix, prefix);
  if (body->shape > SOL_SHAPE_CYLINDER) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(r[0] > 0 && r[1] > 0, comm, PETSC_ERR_USER_INPUT, "The %s has no size: give -%sradius", shape, prefix);
  PetscCheck(dim == 2 || r[2] > 0, comm, PETSC_ERR_USER_INPUT,
             "The %s has no size along z: on a 3D grid give -%sradius one positive number or three", shape, prefix);
  PetscCheck(body->shape != SOL_SHAPE_BALL || (r[1] == r[0] && (dim == 2 || r[2] == r[0])), comm, PETSC_ERR_USER_INPUT,
             "A ball has one radius: give -%sradius one number, or use -%sshape ellipsoid", prefix, prefix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewVector(PetscViewer viewer, const char name[], const PetscReal v[3])
{
  return PetscViewerASCIIPrintf(viewer, "  %s: %.9g, %.9g, %.9g\n", name, v[0], v[1], v[2]);
}

PetscErrorCode SolBodyView(SolBody body, PetscViewer viewer)
{
  PetscBool ascii;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(body->hdr.comm, &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "SolBody (%s): %s, scale %.9g\n", SolBodyPrefix(body),
                                   SolShapes[body->shape], body->scale));
  if (body->surface.sheet)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  triangles: %d, a sheet with no inside\n", body->surface.triangles));
  else if (body->shape == SOL_SHAPE_SURFACE)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  triangles: %d, shells: %d, capped holes: %d\n", body->surface.triangles,
                                     body->surface.shells, body->surface.holes));
  if (body->shape == SOL_SHAPE_OUTLINE)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  points: %d\n", body->outline.points));
  if (body->radius[0] > 0 || body->radius[2] > 0) PetscCall(ViewVector(viewer, "radius", body->radius));
  if (body->inverted) PetscCall(PetscViewerASCIIPrintf(viewer, "  inverted: the fluid is inside\n"));
  if (body->offset > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  offset: %.9g\n", body->offset));
  PetscCall(ViewVector(viewer, "center", body->center));
  for (int a = 0; a < 3; a++) PetscCall(ViewVector(viewer, "rotation", body->rotation[a]));
  PetscCall(ViewVector(viewer, "velocity", body->velocity));
  PetscCall(ViewVector(viewer, "spin", body->spin));
  if (body->swell != 0) PetscCall(PetscViewerASCIIPrintf(viewer, "  swell: %.9g\n", body->swell));
  if (body->deformation) PetscCall(PetscViewerASCIIPrintf(viewer, "  and a velocity function\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

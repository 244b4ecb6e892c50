/* The body object: its life cycle and its shape. */
#include "bodies/shapes/body.h"

PetscClassId SOL_BODY_CLASSID;

const char *const SolShapes[] = {"none",    "box",      "ball",     "ellipsoid",  "cylinder", "surface",
                                 "outline", "function", "SolShape", "SOL_SHAPE_", NULL};

const char *const SolForms[] = {"solid", "sheet", "vessel", "SolForm", "SOL_FORM_", NULL};

/* PETSc forgets its classes when it is finalized, and a host may initialize it again. */
static PetscErrorCode ForgetClass(void)
{
  SOL_BODY_CLASSID = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode SolBodyCreate(MPI_Comm comm, SolBody *body)
{
  SolBody created;

  PetscFunctionBegin;
  PetscAssertPointer(body, 2);
  if (!SOL_BODY_CLASSID) {
    PetscCall(PetscClassIdRegister("Solenoid body", &SOL_BODY_CLASSID));
    PetscCall(PetscRegisterFinalize(ForgetClass));
  }
  PetscCall(PetscHeaderCreate(created, SOL_BODY_CLASSID, "SolBody", "Immersed body", "Sol", comm, SolBodyDestroy,
                              SolBodyView));
  created->scale = 1;
  for (int a = 0; a < 3; a++) created->rotation[a][a] = 1;
  PetscCall(SolBodySetOptionsPrefix(created, "sol_body_"));
  *body = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops the old shape's data, and leaves the new one's to the caller. */
static PetscErrorCode Reshape(SolBody body, SolShape shape)
{
  PetscFunctionBegin;
  PetscCall(SolSurfaceDestroy(&body->surface));
  PetscCall(SolPolygonDestroy(&body->outline));
  PetscCall(SolTreeDestroy(&body->tree));
  body->shape = shape;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyDestroy(SolBody *body)
{
  PetscFunctionBegin;
  if (!*body) PetscFunctionReturn(PETSC_SUCCESS);
  PetscValidHeaderSpecific(*body, SOL_BODY_CLASSID, 1);
  if (--(*body)->hdr.refct == 0) {
    PetscCall(Reshape(*body, SOL_SHAPE_NONE));
    PetscCall(PetscHeaderDestroy(body));
  }
  *body = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetOptionsPrefix(SolBody body, const char prefix[])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)body, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetShape(SolBody body, SolShape shape)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(shape >= SOL_SHAPE_BOX && shape <= SOL_SHAPE_CYLINDER, body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "SolBodySetShape() takes a box, ball, ellipsoid or cylinder: the other shapes have setters of their own");
  PetscCall(Reshape(body, shape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetRadius(SolBody body, PetscReal rx, PetscReal ry, PetscReal rz)
{
  const PetscReal radius[3] = {rx, ry, rz};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(rx >= 0 && ry >= 0 && rz >= 0, body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-%sradius must be positive, not %.9g,%.9g,%.9g", SolBodyPrefix(body), rx, ry, rz);
  for (int a = 0; a < 3; a++) body->radius[a] = radius[a] < PETSC_INFINITY ? radius[a] : INFINITY;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetOffset(SolBody body, PetscReal distance)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(distance >= 0 && isfinite(distance), body->hdr.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-%soffset grows a body and must be zero or positive, not %.9g: shrink it with -%sscale",
             SolBodyPrefix(body), distance, SolBodyPrefix(body));
  body->offset = distance;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A shape that is refused leaves the body as it was. */
PetscErrorCode SolBodySetShapeFile(SolBody body, const char name[], const SolShapeFile *file)
{
  SolSurface surface = {0};
  SolPolygon outline = {0};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(file->x || !file->n, body->hdr.comm, PETSC_ERR_ARG_NULL, "%s has NULL for its coordinates", name);
  if (file->shape == SOL_SHAPE_SURFACE)
    PetscCall(SolSurfaceCreate(body->hdr.comm, name, file->n, file->x, body->inverted, &surface));
  else PetscCall(SolPolygonCreate(body->hdr.comm, name, file->n, file->x, &outline));
  PetscCall(Reshape(body, file->shape));
  body->surface = surface;
  body->outline = outline;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetTriangles(SolBody body, PetscInt n, const PetscReal xyz[])
{
  return SolBodySetShapeFile(body, "The surface", &(SolShapeFile){SOL_SHAPE_SURFACE, n, (PetscReal *)xyz});
}

/* A surface is closed in another way when it is a vessel. */
static PetscErrorCode RemakeSurface(SolBody body)
{
  const SolSurface *surface = &body->surface;
  SolPoint         *corners;
  PetscInt          n = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(3 * surface->triangles, &corners));
  for (const SolShell *shell = surface->shell; shell < surface->shell + surface->shells; shell++)
    for (int c = 3 * shell->first; c < 3 * shell->caps; c++)
      memcpy(corners[n++], surface->vertex[surface->corner[c]], sizeof(SolPoint));
  const PetscErrorCode error = SolBodySetTriangles(body, n / 3, corners[0]);

  PetscCall(PetscFree(corners));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetInvert(SolBody body, PetscBool invert)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  if (!invert == !body->inverted) PetscFunctionReturn(PETSC_SUCCESS);
  body->inverted = (PetscBool)!body->inverted;
  PetscCall(PetscObjectStateIncrease((PetscObject)body));
  const PetscErrorCode error = body->surface.sheet || body->surface.holes ? RemakeSurface(body) : PETSC_SUCCESS;

  if (error) body->inverted = (PetscBool)!body->inverted; /* it keeps its old surface */
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyGetForm(SolBody body, SolForm *form)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  *form = body->inverted ? SOL_FORM_VESSEL : body->surface.sheet && body->offset == 0 ? SOL_FORM_SHEET : SOL_FORM_SOLID;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodySetOutline(SolBody body, PetscInt n, const PetscReal xy[])
{
  return SolBodySetShapeFile(body, "The outline", &(SolShapeFile){SOL_SHAPE_OUTLINE, n, (PetscReal *)xy});
}

PetscErrorCode SolBodySetDistanceFunction(SolBody body, SolDistanceFn *function, void *context)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(function, body->hdr.comm, PETSC_ERR_ARG_NULL, "The distance function is NULL");
  PetscCall(Reshape(body, SOL_SHAPE_FUNCTION));
  body->distance = function;
  body->context  = context;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyGetShape(SolBody body, SolShape *shape)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  *shape = body->shape;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyGetHoles(SolBody body, PetscInt *holes)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  *holes = body->surface.holes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

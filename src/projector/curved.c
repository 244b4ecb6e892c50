/* The rules of the curved geometries: the faces that need no type, and the choices that they lack. */
#include "projector/projector.h"

PetscInt SolRadialAxis(const SolSettings *settings)
{
  return settings->geometry == SOL_GEOMETRY_RZ ? 0 : settings->geometry == SOL_GEOMETRY_ZR ? 1 : -1;
}

static PetscErrorCode ResolveRadius(SolProjector projector, const SolHost *host, PetscInt d, SolSettings *settings)
{
  const PetscBool on_axis = SolAxisEndsAt(SolHostVertices(host, d), host->x[d], 0, 0, 0);
  SolBoundary    *pair    = &settings->boundary[2 * d];

  PetscFunctionBegin;
  PetscCheck(
      on_axis || host->x[d][0] > 0, host->comm, PETSC_ERR_USER_INPUT,
      "The radius, %c, starts at %.6g, and cannot be negative: keep the half with r >= 0, or if the other axis is "
      "the radius, use -%sgeometry %s",
      SolAxisName(d), host->x[d][0], SolPrefix(projector), d ? "rz" : "zr");
  PetscCheck(!host->periodic[d] && pair[1] != SOL_BC_PERIODIC && (pair[1] || settings->other_faces != SOL_BC_PERIODIC),
             host->comm, PETSC_ERR_USER_INPUT, "The radius cannot be periodic: give -%sbc_%cmax another type",
             SolPrefix(projector), SolAxisName(d));
  settings->metric[d].kind = SOL_AXIS_RADIUS;
  if (on_axis) pair[0] = SOL_BC_SLIP;
  PetscCheck((pair[0] ? pair[0] : settings->other_faces) != SOL_BC_UNBOUNDED, host->comm, PETSC_ERR_USER_INPUT,
             "The fluid cannot be unbounded towards the axis: start the radius at 0, or give -%sbc_%cmin another type",
             SolPrefix(projector), SolAxisName(d));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a full circle of nodes, a row within one step of a pole stands for it. */
static PetscErrorCode ResolveSphere(SolProjector projector, const SolHost *host, SolSettings *settings)
{
  const PetscBool  staggered = SolHostIsStaggered(host);
  const PetscInt   nx = SolHostVertices(host, 0), ny = SolHostVertices(host, 1);
  const PetscReal *lon = host->x[0], *lat = host->x[1];

  PetscFunctionBegin;
  settings->repeats_meridian = (PetscBool)(!host->periodic[0] && SolAxisRepeatsMeridian(nx, lon, staggered));
  const int circle           = settings->repeats_meridian || SolAxisIsCircle(nx, lon, staggered);

  PetscCheck(circle || lon[nx - 1] - lon[0] < 360, host->comm, PETSC_ERR_USER_INPUT,
             "The longitudes span %.6g degrees, more than a circle: give degrees, or use -%sgeometry cartesian",
             lon[nx - 1] - lon[0], SolPrefix(projector));
  for (int d = 0; d < 2; d++)
    settings->metric[d] = (SolMetric){d ? SOL_AXIS_LATITUDE : SOL_AXIS_LONGITUDE, settings->sphere_radius, {0}};
  for (int side = 0; side < 2; side++) {
    const PetscReal end = lat[side ? ny - 1 : 0], pole = side ? 90 : -90;
    SolBoundary    *type = &settings->boundary[SOL_YMIN + side];

    PetscCheck(
        fabs(end) < 90 || SolAxisEndsAt(ny, lat, side, pole, 0), host->comm, PETSC_ERR_USER_INPUT,
        "The latitude, y, reaches %.6g, beyond 90 degrees: check the order of the axes, or use -%sgeometry cartesian",
        end, SolPrefix(projector));
    settings->metric[1].pole[side] = SolAxisEndsAt(ny, lat, side, pole, circle && !staggered);
    if (settings->metric[1].pole[side]) *type = SOL_BC_SLIP;
    if (circle) settings->boundary[SOL_XMIN + side] = SOL_BC_PERIODIC;
    PetscCheck(!host->periodic[1] && (*type ? *type : settings->other_faces) != SOL_BC_PERIODIC, host->comm,
               PETSC_ERR_USER_INPUT, "The latitude cannot be periodic: give -%sbc_y another type",
               SolPrefix(projector));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCurvedResolveFaces(SolProjector projector, const SolHost *host, SolSettings *settings)
{
  PetscFunctionBegin;
  if (!SolIsCurved(settings)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(
      host->dim == 2, host->comm, PETSC_ERR_USER_INPUT,
      "The geometry %s is 2D, and this field is 3D: project one plane or level at a time, or use -%sgeometry cartesian",
      SolGeometries[settings->geometry], SolPrefix(projector));
  if (settings->geometry == SOL_GEOMETRY_LONLAT) PetscCall(ResolveSphere(projector, host, settings));
  else PetscCall(ResolveRadius(projector, host, SolRadialAxis(settings), settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCurvedCheck(SolProjector projector, const SolSettings *settings, PetscInt margin[3][2])
{
  const char *name = SolGeometries[settings->geometry], *prefix = SolPrefix(projector);

  PetscFunctionBegin;
  PetscCheck(margin[0][1] + margin[1][1] == 0, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The geometry %s takes no margin: leave out -%smargin and -%smargin_cells", name, prefix, prefix);
  if (settings->geometry != SOL_GEOMETRY_LONLAT) PetscFunctionReturn(PETSC_SUCCESS);
  for (int face = 0; face < 4; face++)
    PetscCheck(settings->boundary[face] != SOL_BC_UNBOUNDED, SolComm(projector), PETSC_ERR_USER_INPUT,
               "A sphere has no unbounded fluid beyond its %s face: use -%sbc open", SolFaces[face], prefix);
  PetscCheck(settings->surface != SOL_SURFACE_VISCOUS, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The geometry lonlat has no viscous surface: use -%ssurface cut, or leave it out", prefix);
  PetscCheck(!projector->terrain.kind, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The geometry lonlat has no vertical axis for a terrain: give the land as a mask");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A ring that moves along the radius would change its volume. */
PetscErrorCode SolCurvedCheckBodies(SolProjector projector)
{
  const PetscInt radial = SolRadialAxis(&projector->plan->settings);

  PetscFunctionBegin;
  for (PetscInt b = 0; b < projector->n_bodies && radial >= 0; b++) {
    PetscReal velocity[3], spin[3];

    PetscCall(SolBodyGetMotion(projector->bodies[b], NULL, velocity, spin));
    PetscCheck(velocity[radial] == 0 && spin[2] == 0, SolComm(projector), PETSC_ERR_USER_INPUT,
               "A body of revolution moves only along the axis, %c: give it no spin, and no velocity along %c",
               SolAxisName(1 - radial), SolAxisName(radial));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

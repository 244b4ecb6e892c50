/* A host code for the tests. Each line of the file `-cases` holds the options of one case: it builds a DM, reads
   the components from raw files in natural order, calls the library, and prints one line of JSON. */
#include <petscdmcomposite.h>
#include <petscdmda.h>
#include <petscdmstag.h>

#include "base/base.h"

enum { DMDA_NODES, COMPOSITE_NODES, COMPOSITE_FACES, COMPOSITE_INNER, STAG_PRODUCT, STAG_EXPLICIT };
static const char *const kinds[] = {"dmda", "split", "faces", "inner", "stag", "stag_explicit"};

typedef struct {
  PetscInt       kind, dim, n[3], ranks[3], extra_dof;
  DMBoundaryType boundary[3];
  PetscScalar   *file, *x[3]; /* nodes or edges; NULL for a DM without coordinates */
  DM             dm;
  Vec            natural; /* of each entry: one more than its place in the file, or 0 if it is no velocity */
  PetscInt       total;
} Host;

static PetscErrorCode ReadRaw(const char option[], PetscInt n, PetscScalar **values)
{
  char      path[PETSC_MAX_PATH_LEN];
  PetscBool given;

  PetscFunctionBeginUser;
  *values = NULL;
  PetscCall(PetscOptionsGetString(NULL, NULL, option, path, sizeof(path), &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(n, values));
  FILE *file = fopen(path, "rb");
  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s", path);
  const size_t count = fread(*values, sizeof(PetscScalar), n, file);
  PetscCheck(fclose(file) == 0 && count == (size_t)n, PETSC_COMM_SELF, PETSC_ERR_FILE_READ, "%s is short", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Uneven ownership: one part gets nearly everything, and which one depends on `turn`. */
static const PetscInt *Ranges(const Host *host, PetscInt d, PetscInt size, PetscInt turn, PetscInt ranges[8])
{
  PetscBool uneven = PETSC_FALSE;

  PetscCallAbort(PETSC_COMM_WORLD, PetscOptionsGetBool(NULL, NULL, "-uneven", &uneven, NULL));
  if (!uneven) return NULL;
  for (PetscInt r = 0; r < host->ranks[d]; r++) ranges[r] = 1;
  ranges[turn % host->ranks[d]] += size - host->ranks[d];
  return ranges;
}

static PetscReal Position(const Host *host, PetscInt component, PetscInt d, PetscInt i)
{
  const PetscScalar *x = host->x[d];

  if (host->kind <= COMPOSITE_NODES) return x[i];
  return component == d ? x[i + (host->kind == COMPOSITE_INNER)] : (x[i] + x[i + 1]) / 2;
}

static PetscInt Size(const Host *host, PetscInt component, PetscInt d)
{
  const int walled = component == d && host->boundary[d] != DM_BOUNDARY_PERIODIC && host->kind > COMPOSITE_NODES;

  return host->n[d] + (walled ? (host->kind == COMPOSITE_INNER ? -1 : 1) : 0);
}

static PetscInt Natural(const Host *host, PetscInt component, const PetscInt at[3])
{
  PetscInt place = at[0] + Size(host, component, 0) * (at[1] + Size(host, component, 1) * at[2]);

  for (PetscInt c = 0; c < component; c++) place += Size(host, c, 0) * Size(host, c, 1) * Size(host, c, 2);
  return place;
}

static void Unflatten(PetscInt p, const PetscInt start[3], const PetscInt count[3], PetscInt at[3])
{
  for (PetscInt d = 0; d < 3; p /= count[d++]) at[d] = start[d] + p % count[d];
}

static PetscErrorCode CreateArray(const Host *host, PetscInt c, PetscInt dof, DM *dm)
{
  PetscInt     ranges[3][8] = {{0}}, start[3], count[3], at[3];
  Vec          coordinates;
  PetscScalar *x;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate(PETSC_COMM_WORLD, dm));
  PetscCall(DMSetDimension(*dm, host->dim));
  PetscCall(DMDASetSizes(*dm, Size(host, c, 0), Size(host, c, 1), Size(host, c, 2)));
  PetscCall(DMDASetNumProcs(*dm, host->ranks[0], host->ranks[1], host->ranks[2]));
  PetscCall(DMDASetBoundaryType(*dm, host->boundary[0], host->boundary[1], host->boundary[2]));
  PetscCall(DMDASetDof(*dm, dof));
  PetscCall(DMDASetStencilWidth(*dm, 1));
  PetscCall(DMDASetOwnershipRanges(*dm, Ranges(host, 0, Size(host, c, 0), c, ranges[0]),
                                   Ranges(host, 1, Size(host, c, 1), c + 1, ranges[1]),
                                   host->dim == 3 ? Ranges(host, 2, Size(host, c, 2), c, ranges[2]) : NULL));
  PetscCall(DMSetUp(*dm));
  if (!host->file) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMDASetUniformCoordinates(*dm, 0, 1, 0, 1, 0, 1));
  PetscCall(DMDAGetCorners(*dm, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
  PetscCall(DMGetCoordinates(*dm, &coordinates));
  PetscCall(VecGetArray(coordinates, &x));
  for (PetscInt p = 0; p < SolVolume(count); p++) {
    Unflatten(p, start, count, at);
    for (PetscInt d = 0; d < host->dim; d++) x[p * host->dim + d] = Position(host, c, d, at[d]);
  }
  PetscCall(VecRestoreArray(coordinates, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateArrays(Host *host)
{
  const PetscInt dof = host->kind == DMDA_NODES ? host->dim + host->extra_dof : 1, parts = dof > 1 ? 1 : host->dim;
  DM             arrays[3] = {NULL};
  PetscInt       start[3], count[3], at[3], entry = 0;
  PetscScalar   *natural;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < parts; c++) PetscCall(CreateArray(host, c, dof, &arrays[c]));
  if (parts > 1) {
    PetscCall(DMCompositeCreate(PETSC_COMM_WORLD, &host->dm));
    for (PetscInt c = 0; c < parts; c++) PetscCall(DMCompositeAddDM(host->dm, arrays[c]));
  } else host->dm = arrays[0];
  PetscCall(DMCreateGlobalVector(host->dm, &host->natural));
  PetscCall(VecGetArray(host->natural, &natural));
  for (PetscInt c = 0; c < parts; c++) {
    PetscCall(DMDAGetCorners(arrays[c], &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
    for (PetscInt p = 0; p < SolVolume(count); p++) {
      Unflatten(p, start, count, at);
      for (PetscInt a = 0; a < dof; a++) natural[entry++] = a < host->dim ? (PetscReal)Natural(host, c + a, at) + 1 : 0;
    }
    if (parts > 1) PetscCall(DMDestroy(&arrays[c]));
  }
  PetscCall(VecRestoreArray(host->natural, &natural));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Calls visit(host, stencil, indices) at each of this rank's faces. */
static PetscErrorCode ForFaces(Host *host, PetscErrorCode (*visit)(Host *, DMStagStencil, PetscInt, const PetscInt[3]))
{
  const DMStagStencilLocation low[3]   = {DMSTAG_LEFT, DMSTAG_DOWN, DMSTAG_BACK};
  PetscInt                    start[3] = {0}, count[3] = {0}, extra[3] = {0}, at[3];

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < host->dim; c++) {
    PetscCall(DMStagGetCorners(host->dm, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2], &extra[0],
                               &extra[1], &extra[2]));
    if (host->dim == 2) start[2] = 0, count[2] = 1;
    count[c] += extra[c];
    for (PetscInt p = 0; p < SolVolume(count); p++) {
      Unflatten(p, start, count, at);
      PetscCall(visit(host, (DMStagStencil){.loc = low[c], .i = at[0], .j = at[1], .k = at[2]}, c, at));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NumberFace(Host *host, DMStagStencil face, PetscInt c, const PetscInt at[3])
{
  return DMStagVecSetValuesStencil(host->dm, host->natural, 1, &face,
                                   &(PetscScalar){(PetscReal)Natural(host, c, at) + 1}, INSERT_VALUES);
}

static PetscErrorCode PlaceStag(Host *host)
{
  PetscScalar **x[3] = {NULL};
  PetscInt      start[3], count[3], extra[3], left, center;

  PetscFunctionBeginUser;
  if (host->kind == STAG_EXPLICIT) {
    const PetscScalar *z = host->x[host->dim - 1];

    PetscCall(DMStagSetUniformCoordinatesExplicit(host->dm, host->x[0][0], host->x[0][host->n[0]], host->x[1][0],
                                                  host->x[1][host->n[1]], z[0], z[host->n[host->dim - 1]]));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(DMStagSetUniformCoordinatesProduct(host->dm, 0, 1, 0, 1, 0, 1));
  PetscCall(DMStagGetCorners(host->dm, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2], &extra[0],
                             &extra[1], &extra[2]));
  PetscCall(DMStagGetProductCoordinateArrays(host->dm, &x[0], &x[1], host->dim == 3 ? &x[2] : NULL));
  PetscCall(DMStagGetProductCoordinateLocationSlot(host->dm, DMSTAG_LEFT, &left));
  PetscCall(DMStagGetProductCoordinateLocationSlot(host->dm, DMSTAG_ELEMENT, &center));
  for (PetscInt d = 0; d < host->dim; d++)
    for (PetscInt i = start[d]; x[d] && i < start[d] + count[d] + extra[d]; i++) {
      x[d][i][left] = host->x[d][i];
      if (i < host->n[d]) x[d][i][center] = Position(host, -1, d, i);
    }
  PetscCall(DMStagRestoreProductCoordinateArrays(host->dm, &x[0], &x[1], host->dim == 3 ? &x[2] : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateStag(Host *host)
{
  const PetscInt       *n = host->n, *m = host->ranks, e = host->extra_dof, *l[3];
  const DMBoundaryType *b            = host->boundary;
  PetscInt              ranges[3][8] = {{0}};

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < 3; d++) l[d] = Ranges(host, d, n[d], d, ranges[d]);
  if (host->dim == 2)
    PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, b[0], b[1], n[0], n[1], m[0], m[1], e, 1, e, DMSTAG_STENCIL_BOX, 1, l[0],
                             l[1], &host->dm));
  else
    PetscCall(DMStagCreate3d(PETSC_COMM_WORLD, b[0], b[1], b[2], n[0], n[1], n[2], m[0], m[1], m[2], e, e, 1, e,
                             DMSTAG_STENCIL_BOX, 1, l[0], l[1], l[2], &host->dm));
  PetscCall(DMSetUp(host->dm));
  if (host->file) PetscCall(PlaceStag(host));
  PetscCall(DMCreateGlobalVector(host->dm, &host->natural));
  PetscCall(ForFaces(host, NumberFace));
  PetscCall(VecAssemblyBegin(host->natural));
  PetscCall(VecAssemblyEnd(host->natural));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HostCreate(Host *host)
{
  PetscInt    periodic[3] = {0}, three = 3, cut = -1;
  PetscMPIInt ranks;

  PetscFunctionBeginUser;
  *host = (Host){.dim = 3, .n = {1, 1, 1}, .ranks = {1, 1, 1}};
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-host", kinds, PETSC_STATIC_ARRAY_LENGTH(kinds), &host->kind, NULL));
  PetscCall(PetscOptionsGetIntArray(NULL, NULL, "-size", host->n, &host->dim, NULL));
  PetscCall(PetscOptionsGetIntArray(NULL, NULL, "-periodic", periodic, &three, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-extra_dof", &host->extra_dof, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-cut", &cut, NULL));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  if (ranks == 4 && cut >= 0) host->ranks[cut] = host->ranks[(cut + 1) % host->dim] = 2;
  else host->ranks[cut < 0 ? host->dim - 1 : cut] = ranks;

  const PetscInt edge = host->kind > COMPOSITE_NODES;
  PetscCall(ReadRaw("-coordinates", host->n[0] + host->n[1] + (host->dim == 3 ? host->n[2] : 0) + edge * host->dim,
                    &host->file));
  for (PetscInt d = 0, offset = 0; d < host->dim; offset += host->n[d++] + edge) {
    host->boundary[d] = periodic[d] ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;
    host->x[d]        = host->file ? host->file + offset : NULL;
  }
  host->total = Natural(host, host->dim, (PetscInt[]){0, 0, 0});
  PetscCall(host->kind >= STAG_PRODUCT ? CreateStag(host) : CreateArrays(host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The numbering of a Vec of values at points, a component after another. */
static PetscErrorCode NumberPoints(SolProjector projector, PetscInt dof, Vec *natural)
{
  SolBlock     block;
  PetscScalar *places;
  PetscInt     at[3];

  PetscFunctionBeginUser;
  PetscCall(SolProjectorCreatePointVec(projector, dof, natural, &block));
  PetscCall(VecGetArray(*natural, &places));
  for (PetscInt p = 0; p < dof * SolVolume(block.count); p++) {
    Unflatten(p / dof, block.start, block.count, at);
    places[p] = (PetscReal)(1 + at[0] + block.size[0] * (at[1] + block.size[1] * (at[2] + block.size[2] * (p % dof))));
  }
  PetscCall(VecRestoreArray(*natural, &places));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Entries that are no velocities get the value 7, and must keep it. */
static PetscErrorCode Load(const char option[], Vec natural, Vec *vec)
{
  PetscScalar *values, *entries;
  PetscReal    total;
  PetscInt     size;

  PetscFunctionBeginUser;
  PetscCall(VecMax(natural, NULL, &total));
  PetscCall(ReadRaw(option, (PetscInt)total, &values));
  if (!values) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(natural, vec));
  PetscCall(VecCopy(natural, *vec));
  PetscCall(VecGetLocalSize(*vec, &size));
  PetscCall(VecGetArray(*vec, &entries));
  for (PetscInt p = 0; p < size; p++) entries[p] = entries[p] > 0 ? values[(PetscInt)entries[p] - 1] : 7;
  PetscCall(VecRestoreArray(*vec, &entries));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Store(Vec natural, Vec vec, PetscBool check_extras)
{
  char               path[PETSC_MAX_PATH_LEN];
  const PetscScalar *places, *entries;
  PetscScalar       *values;
  PetscReal          total;
  PetscInt           size;
  FILE              *file;

  PetscFunctionBeginUser;
  PetscCall(VecMax(natural, NULL, &total));
  PetscCall(PetscCalloc1((size_t)total, &values));
  PetscCall(VecGetLocalSize(vec, &size));
  PetscCall(VecGetArrayRead(natural, &places));
  PetscCall(VecGetArrayRead(vec, &entries));
  for (PetscInt p = 0; p < size; p++) {
    if (places[p] > 0) values[(PetscInt)places[p] - 1] = entries[p];
    else
      PetscCheck(!check_extras || entries[p] == 7, PETSC_COMM_SELF, PETSC_ERR_PLIB,
                 "An entry that is no velocity was lost");
  }
  PetscCall(VecRestoreArrayRead(vec, &entries));
  PetscCall(VecRestoreArrayRead(natural, &places));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, values, (int)total, MPI_INT64_T, MPI_BOR, PETSC_COMM_WORLD)); /* keeps every bit */
  PetscCall(PetscOptionsGetString(NULL, NULL, "-out", path, sizeof(path), NULL));
  PetscCall(PetscFOpen(PETSC_COMM_WORLD, path, "wb", &file));
  if (file)
    PetscCheck(fwrite(values, sizeof(*values), (size_t)total, file) == (size_t)total, PETSC_COMM_SELF,
               PETSC_ERR_FILE_WRITE, "Cannot write %s", path);
  PetscCall(PetscFClose(PETSC_COMM_WORLD, file));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Host         host;
  SolProjector projector;
  Vec          in, out, points, mask, level_set, weight, source;
  PetscReal    deformation[4];
} Case;

enum { APPLY, IN_PLACE, TWICE, FRICTION, WALL, COMPOSE, DIVERGENCE, CURL, POTENTIAL };
static const char *const operations[] = {"apply",   "in_place",   "twice", "friction", "wall",
                                         "compose", "divergence", "curl",  "potential"};

/* -deform a,b,y,code: the velocity (a x, b y). From the height y on it fails with this code, or for 0 gives NaN. */
static PetscErrorCode Deform(const PetscReal x[3], PetscReal velocity[3], void *context)
{
  const PetscReal *settings = context;

  for (int c = 0; c < 2; c++) velocity[c] = x[1] < settings[2] ? settings[c] * x[c] : NAN;
  return x[1] < settings[2] ? PETSC_SUCCESS : (PetscErrorCode)settings[3];
}

static PetscErrorCode DeformFirstBody(Case *c)
{
  const SolBody *bodies;
  PetscInt       n = 4;

  PetscFunctionBeginUser;
  c->deformation[2] = INFINITY;
  PetscCall(PetscOptionsGetRealArray(NULL, NULL, "-deform", c->deformation, &n, NULL));
  PetscCall(SolProjectorGetBodies(c->projector, NULL, &bodies));
  if (n) PetscCall(SolBodySetVelocityFunction(bodies[0], Deform, c->deformation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Per body: impulse, angular impulse, and the displaced fluid's mass, centroid and inertia. */
static PetscErrorCode PrintLoads(SolProjector projector)
{
  const SolBody *bodies;
  PetscInt       n;
  PetscReal      loads[19];

  PetscFunctionBeginUser;
  PetscCall(SolProjectorGetBodies(projector, &n, &bodies));
  for (PetscInt b = 0; b < n && !SolProjectorGetImpulse(projector, bodies[b], loads, loads + 3); b++) {
    PetscCall(SolProjectorGetDisplacedFluid(projector, bodies[b], loads + 6, loads + 7, loads + 10));
    for (int l = 0; l < 19; l++)
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, isnan(loads[l]) ? "%sNaN" : "%s%.17e", b || l ? ", " : "", loads[l]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Operate(Case *c, PetscInt operation)
{
  PetscFunctionBeginUser;
  PetscCall(SolProjectorSetDM(c->projector, c->host.dm));
  PetscCall(SolProjectorSetFromOptions(c->projector));
  PetscCall(DeformFirstBody(c));
  PetscCall(
      NumberPoints(c->projector, (operation == CURL || operation == COMPOSE) && c->host.dim == 3 ? 3 : 1, &c->points));
  PetscCall(Load("-mask", c->points, &c->mask));
  PetscCall(SolProjectorSetMask(c->projector, c->mask));
  PetscCall(Load("-level_set", c->points, &c->level_set));
  PetscCall(SolProjectorSetLevelSet(c->projector, c->level_set));
  PetscCall(Load("-weight", c->points, &c->weight));
  PetscCall(SolProjectorSetWeight(c->projector, c->weight));
  PetscCall(Load("-source", c->points, &c->source));
  PetscCall(SolProjectorSetSource(c->projector, c->source));
  if (operation == POTENTIAL) {
    PetscCall(SolProjectorApply(c->projector, c->in, c->out));
    PetscCall(VecDestroy(&c->out));
    PetscCall(VecDuplicate(c->points, &c->out));
    PetscCall(SolProjectorGetPotential(c->projector, c->out));
  } else if (operation >= COMPOSE) {
    PetscCall(VecDestroy(&c->out));
    PetscCall(VecDuplicate(c->points, &c->out));
    PetscCall((operation == DIVERGENCE ? SolProjectorDivergence : SolProjectorCurl)(c->projector, c->in, c->out));
    if (operation == COMPOSE) PetscCall(SolProjectorVelocityFromVorticity(c->projector, c->out, c->in));
  } else if (operation >= FRICTION)
    PetscCall(
        SolProjectorGetFriction(c->projector, operation == WALL ? NULL : c->in, operation == WALL ? c->in : NULL));
  else PetscCall(SolProjectorApply(c->projector, c->in, operation == IN_PLACE ? c->in : c->out));
  if (operation == TWICE) PetscCall(SolProjectorApply(c->projector, c->out, c->in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Remember(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                               PetscErrorType type, const char *message, void *text)
{
  if (type == PETSC_ERROR_INITIAL) (void)snprintf(text, 1024, "%s", message);
  for (char *c = text; *c; c++)
    if (*c == '"' || *c == '\n') *c = ' ';
  return code;
}

static PetscErrorCode RunCase(void)
{
  Case      c             = {0};
  PetscInt  operation     = APPLY;
  char      message[1024] = "";
  PetscReal value;

  PetscFunctionBeginUser;
  PetscCall(HostCreate(&c.host));
  PetscCall(Load("-in", c.host.natural, &c.in));
  PetscCall(VecDuplicate(c.in, &c.out));
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-operation", operations, PETSC_STATIC_ARRAY_LENGTH(operations),
                                 &operation, NULL));
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &c.projector));

  PetscCall(PetscPushErrorHandler(Remember, message));
  const PetscErrorCode code = Operate(&c, operation);
  PetscCall(
      PetscPrintf(PETSC_COMM_WORLD, "{\"code\": %d, \"message\": \"%s\", \"statistics\": [0", (int)code, message));
  for (int s = 1; s <= SOL_STAT_FALLBACK && !SolProjectorGetStatistic(c.projector, (SolStatistic)s, &value); s++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, ", %.17e", value));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "], \"loads\": ["));
  PetscCall(PrintLoads(c.projector));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "]}\n"));
  PetscCall(PetscPopErrorHandler());
  PetscCall(Store(operation > COMPOSE && !code ? c.points : c.host.natural,
                  operation == APPLY || (operation > COMPOSE && !code) ? c.out : c.in,
                  code ? PETSC_FALSE : PETSC_TRUE));

  Vec *vecs[] = {&c.in, &c.out, &c.points, &c.mask, &c.level_set, &c.weight, &c.source, &c.host.natural};
  for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(vecs); v++) PetscCall(VecDestroy(vecs[v]));
  PetscCall(SolProjectorDestroy(&c.projector));
  PetscCall(DMDestroy(&c.host.dm));
  PetscCall(PetscFree(c.host.file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  char line[4096];

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-cases", line, sizeof(line), NULL));
  FILE *cases = fopen(line, "r");
  PetscCheck(cases, PETSC_COMM_WORLD, PETSC_ERR_FILE_OPEN, "Cannot open %s", line);
  while (fgets(line, sizeof(line), cases)) {
    PetscOptions options;

    line[strcspn(line, "\n")] = '\0';
    PetscCall(PetscOptionsCreate(&options));
    PetscCall(PetscOptionsInsertString(options, line));
    PetscCall(PetscOptionsPush(options));
    PetscCall(RunCase());
    PetscCall(PetscOptionsPop());
    PetscCall(PetscOptionsDestroy(&options));
  }
  (void)fclose(cases);
  PetscCall(PetscFinalize());
  return 0;
}

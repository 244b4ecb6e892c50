/* Places the bodies on the whole grid, with flat-sided ones as triangles. */
#include "bodies/cutting/scene.h"

void SolNarrowRange(const PetscReal x[], PetscReal low, PetscReal high, PetscInt extra, PetscInt *begin, PetscInt *end)
{
  const PetscInt first = SolFirstAtLeast(x, *begin, *end, low), beyond = SolFirstAtLeast(x, first, *end, high);

  *begin = PetscMax(*begin, first - extra);
  *end   = PetscMin(*end, beyond + extra);
}

/* Site i, for any i if the axis wraps. */
static PetscReal Site(const SolSites *sites, PetscReal period, PetscInt i)
{
  const PetscInt turns = (i - (i < 0 ? sites->n - 1 : 0)) / sites->n;

  return sites->x[i - turns * sites->n] + turns * period;
}

static PetscErrorCode AddSolid(SolImage *image, void *context)
{
  SolScene *scene = context;

  PetscFunctionBegin;
  PetscCall(SolMakeRoom(scene->solids, sizeof(SolSolid), &scene->room, &scene->solid));
  scene->solid[scene->solids++] = (SolSolid){.image = *image};
  scene->slack                  = fmax(scene->slack, image->slack);
  SolBoundsInclude(&scene->bounds, image->bounds.low);
  SolBoundsInclude(&scene->bounds, image->bounds.high);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSceneCreate(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites, SolScene *scene)
{
  PetscFunctionBegin;
  *scene           = (SolScene){.sites = sites, .staggered = sites->axis[0].staggered, .bounds = SolBoundsEmpty()};
  scene->whole.dim = sites->dim;
  for (int a = 0; a < 3; a++) {
    const SolSites *faces   = &sites->axis[a].at[SOL_FACES];
    const PetscReal period  = a < sites->dim ? sites->lattice[0].period[a] : 0;
    const PetscInt  padding = period > 0 ? SOL_SCENE_PADDING : 0;

    scene->edges[a] = (SolPositions){a < sites->dim ? faces->n + 2 * padding : 1, padding, NULL};
    if (a < sites->dim) scene->ends[a][0] = Site(faces, period, -padding);
    if (a < sites->dim) scene->ends[a][1] = Site(faces, period, faces->n - 1 + padding);
    scene->whole.x[a]      = scene->ends[a];
    scene->whole.end[a]    = 2;
    scene->whole.period[a] = period;
  }
  for (PetscInt b = 0; b < n; b++) {
    const size_t first = scene->solids;

    PetscCall(SolBodyVisitImages(bodies[b], &scene->whole, 0, AddSolid, scene));
    if (bodies[b]->inverted) {
      SolImage outside = SolBodyOutside(bodies[b], &scene->whole);

      PetscCall(AddSolid(&outside, scene));
      scene->solid[scene->solids - 1].outside = PETSC_TRUE;
    }
    for (size_t s = first; s < scene->solids; s++) scene->solid[s].body = b;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakePositions(SolScene *scene, int a)
{
  SolPositions  *edges = &scene->edges[a], *fine = &scene->fine[a];
  const PetscInt split = scene->staggered ? 2 : 1;

  PetscFunctionBegin;
  *fine = (SolPositions){split * (edges->n - 1) + 1, split * edges->origin, NULL};
  PetscCall(PetscCalloc2(edges->n, &edges->x, fine->n, &fine->x));
  for (PetscInt i = 0; i < edges->n && a < scene->whole.dim; i++) {
    edges->x[i]        = Site(&scene->sites->axis[a].at[SOL_FACES], scene->whole.period[a], i - edges->origin);
    fine->x[split * i] = edges->x[i];
    if (i && scene->staggered) fine->x[2 * i - 1] = (edges->x[i - 1] + edges->x[i]) / 2;
    if (i) scene->step = fmin(scene->step, edges->x[i] - edges->x[i - 1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllocateMesh(SolSurface *mesh)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(mesh->vertices, &mesh->vertex));
  PetscCall(PetscMalloc1(3 * mesh->triangles, &mesh->corner));
  PetscCall(PetscMalloc1(mesh->shells, &mesh->shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two triangles for each edge of the polygon and, in 3D, a fan across each end as a cap. */
static PetscErrorCode MakePrism(int n, SolPoint point[], PetscReal half, PetscInt dim, SolSurface *mesh)
{
  PetscFunctionBegin;
  *mesh = (SolSurface){.vertices = 2 * n, .triangles = dim == 3 ? 4 * n - 4 : 2 * n, .shells = 1};
  PetscCall(AllocateMesh(mesh));
  mesh->shell[0] = (SolShell){.caps = 2 * n, .end = mesh->triangles, .winding_mask = SOL_NONZERO_RULE, .sign = 1};
  mesh->bounds   = SolBoundsEmpty();
  for (int p = 0; p < n; p++) {
    const int q = (p + 1) % n;

    SolBoundsInclude(&mesh->bounds, point[p]);
    memcpy(mesh->vertex[p], (SolPoint){point[p][0], point[p][1], -half}, sizeof(SolPoint));
    memcpy(mesh->vertex[n + p], (SolPoint){point[p][0], point[p][1], half}, sizeof(SolPoint));
    memcpy(&mesh->corner[6 * p], (int[6]){p, q, n + q, p, n + q, n + p}, sizeof(int[6]));
    if (dim == 3 && p && q) memcpy(&mesh->corner[6 * (n + p - 1)], (int[6]){q, p, 0, n + p, n + q, n}, sizeof(int[6]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives a surface, an outline or a box its triangles, placed on the grid. An endless shape is cut off well outside the
   grid. */
static PetscErrorCode MakeMesh(const SolScene *scene, const SolImage *image, SolSurface *mesh)
{
  SolBody   body = image->body;
  PetscReal far  = 0, r[3];

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++)
    far += fabs(scene->ends[a][0] - image->center[a]) + fabs(scene->ends[a][1] - image->center[a]);
  for (int a = 0; a < 3; a++) r[a] = fmin(SolImageRadius(image, a), 2 * far / body->scale);
  if (body->shape == SOL_SHAPE_SURFACE) {
    *mesh = body->surface;
    PetscCall(AllocateMesh(mesh));
    PetscCall(PetscArraycpy(mesh->vertex, body->surface.vertex, mesh->vertices));
    PetscCall(PetscArraycpy(mesh->corner, body->surface.corner, 3 * mesh->triangles));
    PetscCall(PetscArraycpy(mesh->shell, body->surface.shell, mesh->shells));
  } else if (body->shape == SOL_SHAPE_OUTLINE)
    PetscCall(MakePrism(body->outline.points, body->outline.point, r[2], scene->whole.dim, mesh));
  else if (body->shape == SOL_SHAPE_BOX)
    PetscCall(MakePrism(4, (SolPoint[4]){{-r[0], -r[1]}, {r[0], -r[1]}, {r[0], r[1]}, {-r[0], r[1]}}, r[2],
                        scene->whole.dim, mesh));
  for (int v = 0; v < mesh->vertices; v++) {
    const SolPoint p = {mesh->vertex[v][0], mesh->vertex[v][1], mesh->vertex[v][2]};

    for (int a = 0; a < 3; a++) mesh->vertex[v][a] = image->center[a] + body->scale * SolDot(body->rotation[a], p);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSceneSetUp(SolScene *scene)
{
  PetscFunctionBegin;
  scene->step = INFINITY;
  for (int a = 0; a < 3; a++) PetscCall(MakePositions(scene, a));
  for (size_t s = 0; s < scene->solids; s++)
    if (!scene->solid[s].outside) PetscCall(MakeMesh(scene, &scene->solid[s].image, &scene->solid[s].mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSceneDestroy(SolScene *scene)
{
  PetscFunctionBegin;
  for (size_t s = 0; s < scene->solids; s++) PetscCall(SolSurfaceDestroy(&scene->solid[s].mesh));
  for (int a = 0; a < 3; a++) PetscCall(PetscFree2(scene->edges[a].x, scene->fine[a].x));
  PetscCall(PetscFree(scene->solid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

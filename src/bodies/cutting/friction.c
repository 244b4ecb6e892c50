/* The friction of the bodies' viscous surface, from the chords of each line of values. */
#include "bodies/cutting/friction.h"
#include "bodies/cutting/section.h"

/* The lines of component c's lattice along one axis. */
typedef struct {
  SolSection        section;
  const SolLattice *lattice;
  const SolSites   *sites; /* along the lines */
  const SolAnchor  *anchors;
  int               c;
  PetscReal         viscosity;
  SolCuts          *arms; /* with each arm's part of lambda in place of the openness */
} Lines;

/* For a neighbour at x, on the far side of chord c: its distance to the last wall before it, or 0 if it is covered. */
static PetscReal DistanceBehindWall(const SolChords *chords, size_t c, int side, PetscReal x)
{
  if (side) {
    while (c + 1 < chords->n && chords->chord[c + 1].end[0] <= x) c++;
    return fmax(x - chords->chord[c].end[1], 0);
  }
  while (c > 0 && chords->chord[c - 1].end[1] >= x) c--;
  return fmax(chords->chord[c].end[0] - x, 0);
}

/* Adds the arm that meets one end of chord c, if this rank has a value within a step of it. */
static PetscErrorCode AddArm(Lines *lines, PetscInt at[3], size_t c, int end)
{
  const SolScanLine *line   = &lines->section.line;
  const SolChords   *chords = &line->chords;
  const SolSites    *sites  = lines->sites;
  const SolSolid    *solid  = &line->scene->solid[chords->chord[c].solid];
  const int          a = line->along, side = !end; /* an arm towards higher x meets a chord's low end */
  const PetscReal    wall = chords->chord[c].end[end];
  const PetscInt     i    = SolFirstAtLeast(sites->x, 0, sites->n, wall) - side;

  PetscFunctionBeginHot;
  if (i < lines->lattice->start[a] || i >= lines->lattice->end[a]) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal x = sites->x[i], h = sites->step[i + side], delta = fabs(wall - x);
  const int       hidden =
      side ? c > 0 && chords->chord[c - 1].end[1] >= x : c + 1 < chords->n && chords->chord[c + 1].end[0] <= x;

  if (hidden || delta == 0 || delta >= h) PetscFunctionReturn(PETSC_SUCCESS);
  SolPoint point = {line->x[0], line->x[1], line->x[2]};

  point[a]        = wall;
  PetscReal speed = SolImageVelocity(&solid->image, a, point);
  PetscCall(SolAnchorAddDeformation(&lines->anchors[solid->body], point, a, &speed));
  const PetscReal beyond = DistanceBehindWall(chords, c, side, side ? x + h : x - h);
  const PetscReal lambda = SolArmFriction(lines->viscosity, speed, h, delta, beyond) / sites->weight[i];

  /* The host reads u_b a step away, and not at the wall. For a rigid motion, which is linear along the arm, the two
     errors cancel if the friction pulls towards u_b at the value's own point. */
  point[a] = x;
  at[a]    = i;
  PetscCall(SolCutsAdd(lines->arms, at, solid->body, lambda, SolImageVelocity(&solid->image, lines->c, point)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolStack StackAlong(const Lines *lines, int a)
{
  const SolBounds *bounds = &lines->section.line.scene->bounds;
  SolStack         stack  = {a, lines->lattice->x[a], lines->lattice->start[a], lines->lattice->end[a], 0};

  SolNarrowRange(stack.x, bounds->low[a], bounds->high[a], 0, &stack.begin, &stack.end);
  return stack;
}

static PetscErrorCode ListArms(Lines *lines)
{
  SolSection *section = &lines->section;
  const int   a = section->line.along, normal = a == 0, across = a == 2 ? 1 : 2;
  PetscInt    at[3];

  PetscFunctionBegin;
  section->planes = StackAlong(lines, normal);
  section->rows   = StackAlong(lines, across);
  PetscCall(SolSectionSetUp(section));
  for (at[normal] = section->planes.begin; at[normal] < section->planes.end; at[normal]++) {
    PetscCall(SolSectionSetPlane(section, at[normal]));
    for (at[across] = section->rows.begin; at[across] < section->rows.end; at[across]++) {
      PetscCall(SolSectionFindChords(section, at[across], section->rows.x[at[across]]));
      for (size_t end = 0; end < 2 * section->line.chords.n; end++) PetscCall(AddArm(lines, at, end / 2, end % 2));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums lambda over the arms of each value, and assigns the value to the body of its strongest arm. */
static PetscErrorCode SumArms(const SolCuts *arms, PetscReal dt, SolCuts *layer)
{
  PetscFunctionBegin;
  for (PetscInt e = 0; e < arms->n;) {
    const SolCut *strongest = &arms->cut[e];
    PetscReal     lambda = 0, weighted_velocity = 0;

    for (; e < arms->n && SolCutCompare(strongest, &arms->cut[e]) == 0; e++) {
      lambda += arms->cut[e].open;
      weighted_velocity += arms->cut[e].open * arms->cut[e].velocity;
      if (arms->cut[e].open > strongest->open) strongest = &arms->cut[e];
    }
    if (lambda > 0)
      PetscCall(SolCutsAdd(layer, (PetscInt[]){strongest->i, strongest->j, strongest->k}, strongest->body,
                           1 / (1 + lambda * dt), weighted_velocity / lambda));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFriction(SolScene *scene, Lines *lines, PetscReal dt, SolCuts layer[3])
{
  const SolVelocitySites *sites = scene->sites;

  PetscFunctionBegin;
  PetscCall(SolSceneSetUp(scene));
  for (int c = 0; c < sites->dim; c++) {
    lines->c       = c;
    lines->lattice = &sites->lattice[c];
    lines->arms->n = 0;
    for (int a = 0; a < sites->dim; a++) {
      lines->section             = (SolSection){.line = {.scene = scene, .along = a, .obstacles = PETSC_TRUE}};
      lines->sites               = &sites->axis[a].at[a == c ? SOL_FACES : SOL_POINTS];
      const PetscErrorCode error = ListArms(lines);
      PetscCall(SolSectionDestroy(&lines->section));
      PetscCall(error);
    }
    PetscCall(SolCutsStableSort(lines->arms, lines->lattice));
    PetscCall(SumArms(lines->arms, dt, &layer[c]));
    PetscCall(SolCutsSort(&layer[c], lines->lattice));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodiesAddFriction(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites,
                                    PetscReal viscosity, PetscReal dt, SolCuts layer[3])
{
  SolScene   scene;
  SolCuts    arms = {0};
  SolAnchor *anchors;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n, &anchors));
  for (PetscInt b = 0; b < n; b++) anchors[b] = SolBodyAnchor(bodies[b], sites->lattice);
  PetscErrorCode error = SolSceneCreate(n, bodies, sites, &scene);
  if (!error && scene.solids)
    error = AddFriction(&scene, &(Lines){.anchors = anchors, .viscosity = viscosity, .arms = &arms}, dt, layer);
  PetscCall(SolSceneDestroy(&scene));
  PetscCall(PetscFree(arms.cut));
  PetscCall(PetscFree(anchors));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The union of chords, and the chords of balls, ellipsoids and cylinders. */
#include "bodies/cutting/chords.h"

void SolChordSetNormal(const SolScanLine *line, int end, const PetscReal normal[3], SolChord *chord)
{
  SolPoint  n    = {normal[0], normal[1], line->scene->whole.dim == 3 ? normal[2] : 0};
  const int sign = (n[line->along] > 0) == end ? 1 : -1;

  SolNormalize(n);
  for (int a = 0; a < 3; a++) chord->normal[end][a] = (float)(sign * n[a]);
}

/* Handles an old chord that sticks out beyond one end of the new one. If both are of one solid, the new one grows.
   Otherwise what sticks out is kept in `rest`, and the result is 1. */
static int Overlay(const SolChord *old, int end, SolChord *chord, SolChord *rest)
{
  if (end ? old->end[1] <= chord->end[1] : old->end[0] >= chord->end[0]) return 0;
  if (old->solid == chord->solid) {
    chord->end[end] = old->end[end];
    memcpy(chord->normal[end], old->normal[end], sizeof(float[3]));
    return 0;
  }
  *rest           = *old;
  rest->end[!end] = chord->end[end];
  memset(rest->normal[!end], 0, sizeof(float[3]));
  memset(chord->normal[end], 0, sizeof(float[3]));
  return 1;
}

PetscErrorCode SolChordsPaint(SolChords *chords, SolChord chord)
{
  size_t   first = chords->n, beyond = chords->n;
  SolChord rest[2];

  PetscFunctionBeginHot;
  if (chords->n + 1 >= chords->room)
    PetscCall(SolMakeRoom(chords->room, sizeof(SolChord), &chords->room, &chords->chord));
  SolChord *old = chords->chord;
  while (first && old[first - 1].end[1] >= chord.end[0]) first--;
  while (beyond > first && old[beyond - 1].end[0] > chord.end[1]) beyond--;
  const int before = first < beyond && Overlay(&old[first], 0, &chord, &rest[0]);
  const int after  = first < beyond && Overlay(&old[beyond - 1], 1, &chord, &rest[1]);

  if (beyond < chords->n)
    memmove(&old[first + before + 1 + after], &old[beyond], (chords->n - beyond) * sizeof(SolChord));
  chords->n = first + before + 1 + after + (chords->n - beyond);
  if (before) old[first] = rest[0];
  old[first + before] = chord;
  if (after) old[first + before + 1] = rest[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the frame q = map (x - center) the curved side is the unit sphere, or the unit circle in the first two axes. */
typedef struct {
  int      round; /* how many axes are curved */
  SolPoint map[3];
} Quadric;

/* For areas, a curved side shrinks a little, so that a line that only touches it has no chord. */
static Quadric MakeQuadric(const SolScanLine *line, const SolImage *image)
{
  SolBody body    = image->body;
  Quadric quadric = {.round = body->shape == SOL_SHAPE_CYLINDER ? 2 : 3};

  for (int b = 0; b < 3; b++) {
    const PetscReal slack =
        line->obstacles || b == quadric.round ? SolImageGrowth(image) / 2 : -SolImageGrowth(image) / 64;
    const PetscReal offset  = SolIsTraced(body) ? 0 : body->offset;
    const PetscReal inverse = 1 / (body->scale * SolImageRadius(image, b) + offset + slack);

    for (int a = 0; a < 3; a++) quadric.map[b][a] = inverse * body->rotation[a][b];
  }
  return quadric;
}

/* The line is q = origin + t step. */
static void MapLine(const Quadric *quadric, const SolScanLine *line, const SolImage *image, SolPoint origin,
                    SolPoint step)
{
  SolPoint from;

  for (int a = 0; a < 3; a++) from[a] = a == line->along ? 0 : line->x[a] - image->center[a];
  for (int b = 0; b < 3; b++) {
    origin[b] = SolDot(quadric->map[b], from);
    step[b]   = quadric->map[b][line->along];
  }
}

/* The range of t with |origin + t step| <= 1, if there is one. */
static PetscBool IntersectSphere(const PetscReal origin[3], const PetscReal step[3], PetscReal t[2])
{
  const PetscReal square = SolDot(step, step), middle = square > 0 ? -SolDot(origin, step) / square : 0;
  const SolPoint  nearest = {origin[0] + middle * step[0], origin[1] + middle * step[1], origin[2] + middle * step[2]};
  const PetscReal depth   = 1 - SolDot(nearest, nearest);

  if (depth < 0) return PETSC_FALSE;
  const PetscReal half = square > 0 ? sqrt(depth / square) : INFINITY;
  t[0]                 = middle - half;
  t[1]                 = middle + half;
  return PETSC_TRUE;
}

PetscErrorCode SolScanLineIntersectQuadric(SolScanLine *line, int solid)
{
  const SolImage *image   = &line->scene->solid[solid].image;
  const Quadric   quadric = MakeQuadric(line, image);
  SolChord        chord   = {.solid = solid};
  SolPoint        origin, step;
  PetscReal       side[2], flat[2] = {-INFINITY, INFINITY};

  PetscFunctionBeginHot;
  MapLine(&quadric, line, image, origin, step);
  if (quadric.round == 2) {
    if (!IntersectSphere((SolPoint){origin[2]}, (SolPoint){step[2]}, flat)) PetscFunctionReturn(PETSC_SUCCESS);
    origin[2] = step[2] = 0;
  }
  if (!IntersectSphere(origin, step, side) || side[0] > flat[1] || side[1] < flat[0])
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int end = 0; end < 2; end++) {
    const int       curved = end ? side[1] < flat[1] : side[0] > flat[0];
    const PetscReal t      = curved ? side[end] : flat[end];
    SolPoint        normal = {0, 0, 0};

    chord.end[end] = image->center[line->along] + t;
    if (!line->obstacles || isinf(t)) continue;
    for (int b = 0; b < 3; b++)
      for (int a = 0; a < 3; a++) normal[a] += quadric.map[b][a] * (curved ? origin[b] + t * step[b] : b == 2);
    SolChordSetNormal(line, end, normal, &chord);
  }
  PetscCall(SolChordsPaint(&line->chords, chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Projected along the lines, the plane that they sweep is one line. Where that crosses the unit sphere, they are
   tangent. */
PetscBool SolScanLineFindTangents(const SolScanLine *line, int solid, int across, PetscReal ends[2])
{
  const SolImage *image   = &line->scene->solid[solid].image;
  Quadric         quadric = MakeQuadric(line, image);
  SolPoint        origin, step, shift;

  if (quadric.round == 2) memset(quadric.map[2], 0, sizeof(SolPoint));
  MapLine(&quadric, line, image, origin, step);
  for (int b = 0; b < 3; b++) shift[b] = quadric.map[b][across];
  SolNormalize(step);
  const PetscReal along[2] = {SolDot(origin, step), SolDot(shift, step)};
  for (int b = 0; b < 3; b++) origin[b] -= along[0] * step[b], shift[b] -= along[1] * step[b];
  if (!IntersectSphere(origin, shift, ends)) return PETSC_FALSE;
  for (int end = 0; end < 2; end++) ends[end] += line->x[across];
  return PETSC_TRUE;
}

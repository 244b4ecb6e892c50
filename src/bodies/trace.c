/* The chords of a body that is known by its distance d. A step of |d| along a line cannot pass the surface. Steps
   have a least length, so where |d| dips between two of them, the dip is searched for a thin part. */
#include "bodies/chords.h"

typedef struct {
  PetscReal t, d; /* inside if d <= 0 */
} Sample;

typedef struct {
  SolLine        *line;
  const SolImage *image;
  SolChord        chord; /* the one that is being followed */
  SolSearch       search;
} Tracer;

static PetscErrorCode Probe(Tracer *tracer, const PetscReal x[3], PetscReal *d)
{
  const SolImage *image = tracer->image;

  PetscFunctionBeginHot;
  memcpy(tracer->search.x[0], x, sizeof(SolPoint));
  PetscCall(SolImageSearch(image, &tracer->search));
  *d = tracer->search.distance[0] - (image->body->offset + image->slack / 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Take(Tracer *tracer, PetscReal t, Sample *sample)
{
  const SolLine *line = tracer->line;
  SolPoint       x    = {line->x[0], line->x[1], line->x[2]};

  x[line->along] = sample->t = t;
  return Probe(tracer, x, &sample->d);
}

/* The gradient, from a little way outside: there the far side of a thin part does not count. */
static PetscErrorCode FindNormal(Tracer *tracer, int end)
{
  const SolLine  *line   = tracer->line;
  const PetscReal out    = 1e-2 * line->scene->step;
  SolPoint        normal = {0, 0, 0};
  Sample          base   = {0, 0};

  PetscFunctionBeginHot;
  PetscCall(Take(tracer, tracer->chord.end[end] + (end ? out : -out), &base));
  for (int a = 0; a < line->scene->whole.dim; a++) {
    SolPoint x = {line->x[0], line->x[1], line->x[2]};

    x[line->along] = base.t;
    x[a] += 1e-3 * out;
    PetscCall(Probe(tracer, x, &normal[a]));
    normal[a] -= base.d;
  }
  SolNormalize(normal);
  for (int a = 0; a < 3; a++) tracer->chord.normal[end][a] = (float)normal[a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Begins or ends a chord at the surface between two samples, found by false position in its Illinois form. */
static PetscErrorCode Cross(Tracer *tracer, Sample a, Sample b)
{
  const PetscReal near = tracer->image->slack / 4;
  const int       end  = a.d <= 0;

  PetscFunctionBeginHot;
  for (int step = 0; step < 60 && fabs(b.t - a.t) > near && (step == 0 || fabs(b.d) > near); step++) {
    const PetscReal part = fabs(a.d) <= 4 * near && step == 0 ? 0.5 : b.d / (b.d - a.d);
    Sample          next = {0, 0};

    PetscCall(Take(tracer, b.t + part * (a.t - b.t), &next));
    if ((next.d <= 0) != (b.d <= 0)) a = b;
    else a.d /= 2;
    b = next;
  }
  tracer->chord.end[end] = b.t;
  if (tracer->line->obstacles) PetscCall(FindNormal(tracer, end));
  if (end) PetscCall(SolChordsPaint(&tracer->line->chords, tracer->chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of three samples outside, the middle one is the nearest. A golden-section search goes on until a sample is inside,
   or the bracket is too short to hold one. */
static PetscErrorCode SearchDip(Tracer *tracer, Sample a, Sample b, Sample c)
{
  PetscFunctionBeginHot;
  for (int step = 0; step < 80 && b.d > 0 && (a.d + b.d <= 1.01 * (b.t - a.t) || b.d + c.d <= 1.01 * (c.t - b.t));
       step++) {
    const int right = c.t - b.t > b.t - a.t;
    Sample    next  = {0, 0};

    PetscCall(Take(tracer, b.t + 0.382 * ((right ? c.t : a.t) - b.t), &next));
    if (next.d < b.d) *(right ? &a : &c) = b, b = next;
    else *(right ? &c : &a) = next;
    if (fmax(a.d, c.d) - b.d < 1e-3 * b.d) break;
  }
  if (b.d > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Cross(tracer, a, b));
  PetscCall(Cross(tracer, b, c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A function that is steeper than a distance gets shorter steps. The samples reach past both ends, to see a dip there.
 */
static PetscErrorCode Trace(Tracer *tracer, PetscReal low, PetscReal high)
{
  const PetscReal cell  = tracer->line->scene->step,
                  least = PetscClipInterval(tracer->image->body->offset, cell / 4, cell);
  PetscReal slope       = 1;
  Sample    a, b = {0, 0}, c = {0, 0};

  PetscFunctionBeginHot;
  PetscCall(Take(tracer, low - least, &b));
  tracer->chord = (SolChord){.end = {b.t}, .solid = tracer->chord.solid};
  for (a = b; a.t < high; a = b, b = c) {
    const PetscReal step = a.t < b.t && fabs(b.d) > slope * least ? fabs(b.d) / slope : least;

    PetscCall(Take(tracer, fmin(b.t + step, fmax(high, b.t + least)), &c));
    if (tracer->image->body->shape == SOL_SHAPE_FUNCTION) slope = fmax(slope, fabs(c.d - b.d) / (c.t - b.t));
    if ((b.d <= 0) != (c.d <= 0)) PetscCall(Cross(tracer, b, c));
    else if (b.d > 0 && b.d < a.d && b.d <= c.d) PetscCall(SearchDip(tracer, a, b, c));
  }
  if (b.d > 0) PetscFunctionReturn(PETSC_SUCCESS);
  tracer->chord.end[1] = b.t;
  memset(tracer->chord.normal[1], 0, sizeof(float[3]));
  PetscCall(SolChordsPaint(&tracer->line->chords, tracer->chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLineTrace(SolLine *line, int solid)
{
  const SolImage  *image  = &line->scene->solid[solid].image;
  const PetscReal *ends   = line->scene->ends[line->along];
  const PetscReal  high   = fmin(image->bounds.high[line->along], ends[1]);
  Tracer           tracer = {.line = line, .image = image, .chord.solid = solid};

  PetscFunctionBeginHot;
  tracer.search = (SolSearch){.n = 1, .exact = image->body->offset + 2 * line->scene->step, .far = INFINITY};
  for (PetscReal from = fmax(image->bounds.low[line->along], ends[0]); from < high;) {
    SolChord next = {.end = {high, high}};

    for (size_t c = line->chords.n; c--;)
      if (line->chords.chord[c].solid == solid && line->chords.chord[c].end[1] > from) next = line->chords.chord[c];
    if (next.end[0] > from) PetscCall(Trace(&tracer, from, fmin(next.end[0], high)));
    from = next.end[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sphere tracing: the chords of a body that is known by its distance d. A step of |d| along a line cannot pass the
   surface. Steps have a least length, though, so one that is longer than the sum of |d| at its ends is searched for a
   thin part. */
#include "bodies/cutting/chords.h"

enum { DEEPEST = 30 };

typedef struct {
  PetscReal t, d; /* inside if d <= 0 */
} Sample;

typedef struct {
  SolScanLine    *line;
  const SolImage *image;
  SolChord        chord; /* the one that is being followed */
  SolSearch       search;
} Tracer;

static PetscErrorCode SignedDistance(Tracer *tracer, const PetscReal x[3], PetscReal *d)
{
  const SolImage *image = tracer->image;

  PetscFunctionBeginHot;
  memcpy(tracer->search.x[0], x, sizeof(SolPoint));
  PetscCall(SolImageSearch(image, &tracer->search));
  *d = tracer->search.distance[0] - (image->body->offset + SolImageGrowth(image) / 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeSample(Tracer *tracer, PetscReal t, Sample *sample)
{
  const SolScanLine *line = tracer->line;
  SolPoint           x    = {line->x[0], line->x[1], line->x[2]};

  x[line->along] = sample->t = t;
  return SignedDistance(tracer, x, &sample->d);
}

/* The normal is the gradient of d. It is taken a little outside the surface, where the far side of a thin part cannot
   be the nearer one. */
static PetscErrorCode FindNormal(Tracer *tracer, int end)
{
  const SolScanLine *line   = tracer->line;
  const PetscReal    out    = 1e-2 * line->scene->step;
  SolPoint           normal = {0, 0, 0};
  Sample             base   = {0, 0};

  PetscFunctionBeginHot;
  PetscCall(TakeSample(tracer, tracer->chord.end[end] + (end ? out : -out), &base));
  for (int a = 0; a < line->scene->whole.dim; a++) {
    SolPoint x = {line->x[0], line->x[1], line->x[2]};

    x[line->along] = base.t;
    x[a] += 1e-3 * out;
    PetscCall(SignedDistance(tracer, x, &normal[a]));
    normal[a] -= base.d;
  }
  SolNormalize(normal);
  for (int a = 0; a < 3; a++) tracer->chord.normal[end][a] = (float)normal[a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Begins or ends a chord at the surface between two samples, found by false position in its Illinois form. */
static PetscErrorCode FindSurface(Tracer *tracer, Sample a, Sample b)
{
  const PetscReal near = tracer->image->slack / 4;
  const int       end  = a.d <= 0;

  PetscFunctionBeginHot;
  for (int step = 0; step < 60 && fabs(b.t - a.t) > near && (step == 0 || fabs(b.d) > near); step++) {
    const PetscReal part = fabs(a.d) <= 4 * near && step == 0 ? 0.5 : b.d / (b.d - a.d);
    Sample          next = {0, 0};

    PetscCall(TakeSample(tracer, b.t + part * (a.t - b.t), &next));
    if ((next.d <= 0) != (b.d <= 0)) a = b;
    else a.d /= 2;
    b = next;
  }
  tracer->chord.end[end] = b.t;
  if (tracer->line->obstacles) PetscCall(FindNormal(tracer, end));
  if (end) PetscCall(SolChordsPaint(&tracer->line->chords, tracer->chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the surfaces between two samples. If both are outside, a thin part between them would make d a V that touches
   zero. So this samples where the tip of that V would be, and searches both halves, until no surface fits or d is
   linear. A curved d can look linear once by chance, so for obstacles it must do so twice in a row. */
static PetscErrorCode Scan(Tracer *tracer, Sample a, Sample b, int depth, int was_straight)
{
  Sample middle = {0, 0};

  PetscFunctionBeginHot;
  if ((a.d <= 0) != (b.d <= 0)) PetscCall(FindSurface(tracer, a, b));
  if (a.d <= 0 || b.d <= 0 || !(a.d + b.d <= 1.001 * (b.t - a.t)) || depth == DEEPEST)
    PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal part = PetscClipInterval(a.d / (a.d + b.d), 0.125, 0.875), between = a.d + part * (b.d - a.d);

  PetscCall(TakeSample(tracer, a.t + part * (b.t - a.t), &middle));
  const int straight = middle.d > 0 && fabs(middle.d - between) < 1e-2 * fmin(a.d, b.d) + tracer->image->slack / 16;

  if (straight && (was_straight || !tracer->line->obstacles)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Scan(tracer, a, middle, depth + 1, straight));
  PetscCall(Scan(tracer, middle, b, depth + 1, straight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next step for a user's function, which may not be a true distance. It is |d| over the steepest slope seen so far,
   but at most twice the last step, or one cell where d is nearly constant. */
static PetscReal CautiousStep(const SolScanLine *line, Sample a, Sample b, PetscReal *steepest)
{
  const SolPositions *edges = &line->scene->edges[line->along];
  const PetscReal     slope = fabs(b.d - a.d) / (b.t - a.t);
  const PetscInt      i     = SolFirstAtLeast(edges->x, 1, edges->n - 1, b.t);

  *steepest = fmax(*steepest, slope);
  return fmin(fabs(b.d) / *steepest, slope < 0.05 ? edges->x[i] - edges->x[i - 1] : 2 * (b.t - a.t));
}

static PetscErrorCode Trace(Tracer *tracer, PetscReal low, PetscReal high)
{
  SolBody         body = tracer->image->body;
  const PetscReal cell = tracer->line->scene->step, least = PetscClipInterval(body->offset, cell / 8, cell);
  PetscReal       steepest = 1;
  Sample          a = {0, 0}, b = {0, 0};

  PetscFunctionBeginHot;
  PetscCall(TakeSample(tracer, low - cell / 64, &a));
  tracer->chord = (SolChord){.end = {a.t}, .solid = tracer->chord.solid};
  for (PetscReal step = fmax(least, fmin(fabs(a.d), cell)); a.t <= high; a = b) {
    PetscCall(TakeSample(tracer, fmin(a.t + step, high + cell / 64), &b));
    PetscCall(Scan(tracer, a, b, 0, 0));
    step = fmax(body->shape == SOL_SHAPE_FUNCTION ? CautiousStep(tracer->line, a, b, &steepest) : fabs(b.d), least);
  }
  if (a.d > 0) PetscFunctionReturn(PETSC_SUCCESS);
  tracer->chord.end[1] = a.t;
  memset(tracer->chord.normal[1], 0, sizeof(float[3]));
  PetscCall(SolChordsPaint(&tracer->line->chords, tracer->chord));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolScanLineTrace(SolScanLine *line, int solid)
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

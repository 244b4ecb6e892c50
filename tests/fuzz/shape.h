/* What the stl and outline targets share: parse, then mark and cut a small lattice around the body. */
#ifndef SOL_FUZZ_SHAPE_H
#define SOL_FUZZ_SHAPE_H

#include "bodies/cutting/cut.h"
#include "bodies/shapes/body.h"
#include "bodies/surfaces/files.h"
#include "fuzz.h"

/* With the lattice's points as nodes. */
static inline void CutAround(SolBody body, const SolLattice *lattice)
{
  SolAxis          axis[3];
  SolVelocitySites sites      = {lattice->dim, axis, {*lattice, *lattice, *lattice}};
  SolCuts          cuts[2][3] = {0};
  int              touched    = 0;

  for (int a = 0; a < 3; a++)
    FuzzAssert(!SolAxisCreate(lattice->end[a], lattice->x[a], PETSC_FALSE, (PetscBool)(lattice->period[a] > 0),
                              (PetscInt[2]){0, 0}, &axis[a]));
  (void)SolBodiesCut(1, &body, &sites, PETSC_TRUE, cuts[0], &touched);
  (void)SolBodiesLayer(1, &body, &sites, 0.3, cuts[1], &touched);
  for (int list = 0; list < 6; list++) {
    SolCuts *found = &cuts[list / 3][list % 3];

    for (PetscInt v = 0; v < found->n; v++) FuzzAssert(found->cut[v].open >= 0 && found->cut[v].open <= 1);
    FuzzAssert(!PetscFree(found->cut));
  }
  for (int a = 0; a < 3; a++) FuzzAssert(!SolAxisDestroy(&axis[a]));
}

/* The body's bounds fall on lattice lines, unless it is turned. `choice` picks that, the dimension and a period. */
static inline void MarkAround(SolBody body, size_t choice)
{
  static const PetscReal x[]    = {-0.25, 0, 0.25, 0.4, 0.5, 0.75, 1, 1.25};
  const SolBounds       *bounds = body->shape == SOL_SHAPE_SURFACE ? &body->surface.bounds : &body->outline.bounds;
  const PetscReal        scale  = 1 / SolBoundsSize(bounds);
  const PetscInt         dim    = choice & 1 ? 2 : 3;
  const SolLattice lattice = {dim, {x, x, dim == 3 ? x : x + 1}, {0}, {8, 8, dim == 3 ? 8 : 1}, {choice & 2 ? 2 : 0}};
  SolSpans         spans   = {0};

  FuzzAssert(!SolBodySetScale(body, scale) && !SolBodySetRotation(body, choice & 4 ? 30 : 0, 0, 0, 1));
  FuzzAssert(!SolBodySetCenter(body, -scale * bounds->low[0], -scale * bounds->low[1], -scale * bounds->low[2]));
  if (choice % 3 == 0 && !SolBodySetInvert(body, PETSC_TRUE) && body->surface.sheet) return;
  FuzzAssert(!SolBodyCheck(body, dim));
  (void)SolBodyMark(body, &lattice, &spans);
  for (PetscInt s = 0; s < spans.n; s++) {
    const SolSpan *span = &spans.span[s];

    FuzzAssert(span->begin >= 0 && span->begin < span->end && span->end <= lattice.end[0]);
    FuzzAssert(span->j >= 0 && span->j < lattice.end[1] && span->k >= 0 && span->k < lattice.end[2]);
  }
  FuzzAssert(!PetscFree(spans.span));
  if (choice % 32 < 8) CutAround(body, &lattice);
}

static inline PetscErrorCode FuzzShape(const char name[], SolBytes *bytes)
{
  const size_t   choice = bytes->size / 2;
  SolShapeFile   file   = {0};
  SolBody        body   = NULL;
  PetscErrorCode error  = SolShapeFileParse(name, bytes, &file);

  FuzzAssert(!SolBodyCreate(PETSC_COMM_SELF, &body));
  if (!error) error = SolBodySetShapeFile(body, name, &file);
  if (!error) MarkAround(body, choice);
  FuzzAssert(!SolBodyDestroy(&body) && !PetscFree(file.x));
  return error;
}

#endif

/* The calls that options do not reach: shapes from arrays, references, state, and refusals that change nothing. */
#include <petsc/private/petscimpl.h>

#include "bodies/shapes/mark.h"

#define Assert(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Not true: " #condition)

static const PetscReal TRIANGLE[]    = {0, 0, 4, 0, 0, 4};
static const PetscReal TETRAHEDRON[] = {0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0, 0, 4, 0, 0, 0, 0, 4,
                                        0, 0, 0, 0, 4, 0, 0, 0, 4, 4, 0, 0, 0, 4, 0, 0, 0, 4};

/* The points with whole coordinates from -1 to 5 that the body covers. */
static PetscErrorCode Count(SolBody body, PetscInt *count)
{
  static const PetscReal x[]     = {-1, 0, 1, 2, 3, 4, 5};
  const SolLattice       lattice = {3, {x, x, x}, {0, 0, 0}, {7, 7, 7}, {0, 0, 0}};
  SolSpans               spans   = {0};

  PetscFunctionBegin;
  PetscCall(SolBodyCheck(body, 3));
  PetscCall(SolBodyMark(body, &lattice, &spans));
  *count = 0;
  for (PetscInt s = 0; s < spans.n; s++) *count += spans.span[s].end - spans.span[s].begin;
  PetscCall(PetscFree(spans.span));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Below(const PetscReal x[3], PetscReal *distance, void *context)
{
  *distance = x[2] - *(const PetscReal *)context;
  return PETSC_SUCCESS;
}

static PetscErrorCode Shapes(SolBody body)
{
  PetscReal level = 1;
  PetscInt  count = 0;

  PetscFunctionBegin;
  PetscCall(SolBodySetDistanceFunction(body, Below, &level));
  PetscCall(Count(body, &count));
  Assert(count == 7 * 7 * 3);
  PetscCall(SolBodySetOutline(body, 3, TRIANGLE));
  PetscCall(Count(body, &count));
  Assert(count == 15 * 7);
  PetscCall(SolBodySetTriangles(body, 4, TETRAHEDRON));
  PetscCall(Count(body, &count));
  Assert(count == 35);

  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  Assert(SolBodySetOutline(body, 2, TRIANGLE) && SolBodySetTriangles(body, 4, NULL) && SolBodyLoad(body, "."));
  Assert(SolBodySetShape(body, SOL_SHAPE_SURFACE) && SolBodySetDistanceFunction(body, NULL, NULL));
  Assert(SolBodySetCenter(body, NAN, 0, 0) && SolBodySetRadius(body, 1, NAN, 1) && SolBodyMove(body, INFINITY));
  PetscCall(PetscPopErrorHandler());
  PetscCall(Count(body, &count));
  Assert(count == 35);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Changed(SolBody body, PetscErrorCode call, PetscObjectState *state)
{
  const PetscObjectState before = *state;

  PetscFunctionBegin;
  PetscCall(call);
  PetscCall(PetscObjectStateGet((PetscObject)body, state));
  Assert(*state > before);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Setters(SolBody body)
{
  PetscObjectState state = 0;
  PetscReal        center[3], spin[3];

  PetscFunctionBegin;
  PetscCall(Changed(body, PETSC_SUCCESS, &state));
  PetscCall(Changed(body, SolBodySetOutline(body, 3, TRIANGLE), &state));
  PetscCall(Changed(body, SolBodySetShape(body, SOL_SHAPE_BOX), &state));
  PetscCall(Changed(body, SolBodySetRadius(body, 1, 2, PETSC_INFINITY), &state));
  PetscCall(Changed(body, SolBodySetCenter(body, 1, 2, 3), &state));
  PetscCall(Changed(body, SolBodySetScale(body, 2), &state));
  PetscCall(Changed(body, SolBodySetOffset(body, 0), &state));
  PetscCall(Changed(body, SolBodySetRotation(body, 30, 0, 0, 1), &state));
  PetscCall(Changed(body, SolBodySetVelocity(body, 2, 0, -2), &state));
  PetscCall(Changed(body, SolBodySetSpin(body, 0, 0, 5), &state));
  PetscCall(Changed(body, SolBodyMove(body, 0.5), &state));
  PetscCall(SolBodyGetMotion(body, center, NULL, spin));
  Assert(center[0] == 2 && center[1] == 2 && center[2] == 2 && spin[2] == 5);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  SolBody body, kept;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SolBodyCreate(PETSC_COMM_WORLD, &body));
  PetscCall(Shapes(body));
  kept = body;
  PetscCall(PetscObjectReference((PetscObject)kept));
  PetscCall(SolBodyDestroy(&body));
  Assert(!body);
  PetscCall(Setters(kept));
  PetscCall(PetscObjectView((PetscObject)kept, NULL));
  PetscCall(PetscObjectDereference((PetscObject)kept));
  PetscCall(PetscFinalize());
  return 0;
}

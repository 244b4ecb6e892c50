/* The values on the faces of the box, for the exact method. Where faces meet, a wall overrules a fixed face,
   and a fixed face an open one. */
#include "projector/projector.h"

/* This rank's values of component c that lie on a face: none of a tangential one, if the grid is staggered. */
static SolRows OnFace(const SolGrid *grid, int face, PetscInt c)
{
  const PetscInt d   = face / 2;
  SolRows        box = SolGridPlace(grid, SOL_VELOCITY, c)->rows;

  SolRowsKeepLayer(&box, d, face % 2 ? box.n[d] - 1 : 0);
  if (c != d && grid->staggered) box.end[d] = box.start[d];
  return box;
}

static PetscInt Offset(const SolGrid *grid, PetscInt c, PetscInt i, PetscInt j, PetscInt k)
{
  return SolRowOffset(&SolGridPlace(grid, SOL_VELOCITY, c)->rows, j, k) + i;
}

/* A pole lets no flux through, as a slip wall, but the fluid does not stop there. */
static int FlagOf(const SolPlan *plan, int face, PetscInt c)
{
  const SolBoundary type = plan->faces[face];

  if (plan->grid.axis[face / 2].pole[face % 2]) return 0;
  if (type == SOL_BC_DIRICHLET || (type == SOL_BC_SLIP && c == face / 2)) return SOL_AT_REST;
  return type == SOL_BC_FIXED ? SOL_HELD : 0;
}

void SolFacesMark(SolProjector projector)
{
  SolPlan *plan = projector->plan;

  for (int face = 0; face < 2 * projector->dim; face++)
    for (PetscInt c = 0; c < projector->dim; c++) {
      const SolRows box  = OnFace(&plan->grid, face, c);
      const int     flag = FlagOf(plan, face, c);

      SolForBox (&box, i, j, k) plan->marks.flags[c][Offset(&plan->grid, c, i, j, k)] |= flag;
    }
}

PetscErrorCode SolFacesStop(SolProjector projector, const Vec velocity[3])
{
  const SolPlan *plan = projector->plan;
  SolArrays      u;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&plan->grid, velocity, &u));
  for (int face = 0; face < 2 * u.end; face++)
    for (PetscInt c = 0; c < u.end; c++) {
      const SolRows box = OnFace(&plan->grid, face, c);

      if (FlagOf(plan, face, c) != SOL_AT_REST) continue;
      SolForBox (&box, i, j, k) SolComponentRow(&u.component[c], j, k)[i] = 0;
    }
  PetscCall(SolArraysRestore(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the host's Vec has no values for a face that the method reads. */
static int IsMissing(SolProjector projector, int face, SolBoundary type)
{
  const SolPlan *plan = projector->plan;

  return plan->host.location == SOL_LOCATION_INNER_FACES && plan->faces[face] == type &&
         plan->grid.axis[face / 2].margin[face % 2] == 0 && !projector->face[face].function;
}

PetscErrorCode SolFacesCheck(SolProjector projector)
{
  PetscFunctionBegin;
  for (int face = 0; face < 2 * projector->dim; face++) {
    const SolBoundary type = projector->plan->faces[face];

    PetscCheck(!projector->face[face].function || type == SOL_BC_FIXED || type == SOL_BC_OPEN, SolComm(projector),
               PETSC_ERR_USER_INPUT, "The %s face has a velocity, but is %s: make it fixed with -%sbc_%s fixed",
               SolFaces[face], SolBoundaries[type], SolPrefix(projector), SolFaces[face]);
    PetscCheck(!IsMissing(projector, face, SOL_BC_FIXED), SolComm(projector), PETSC_ERR_USER_INPUT,
               "The %s face is fixed, but this layout stores no boundary faces: give its values with -%sbc_%s_velocity "
               "or SolProjectorSetFaceFunction()",
               SolFaces[face], SolPrefix(projector), SolFaces[face]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SolFacesReplace(SolProjector projector, PetscInt c, const SolCut *value)
{
  for (int face = 0; face < 2 * projector->dim; face++) {
    if (!projector->face[face].function) continue;
    const SolRows box = OnFace(&projector->plan->grid, face, c);

    if (SolRowsOwn(&box, value->j, value->k) && value->i >= box.start[0] && value->i < box.end[0]) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

typedef struct {
  SolProjector projector;
  SolArrays    u;
} Evaluation;

static PetscErrorCode Evaluate(void *context)
{
  const Evaluation *evaluation = context;
  SolProjector      projector  = evaluation->projector;
  const SolPlan    *plan       = projector->plan;

  PetscFunctionBegin;
  for (int face = 0; face < 2 * projector->dim; face++)
    for (PetscInt c = 0; c < projector->dim && projector->face[face].function; c++) {
      const SolComponent    *u        = &evaluation->u.component[c];
      const SolSites *const *sites    = u->place->sites;
      const SolRows          box      = OnFace(&plan->grid, face, c);
      const int              overrule = plan->faces[face] == SOL_BC_OPEN ? SOL_GIVEN | SOL_HELD : SOL_GIVEN;

      SolForBox (&box, i, j, k) {
        const PetscReal x[3]        = {sites[0]->x[i], sites[1]->x[j], sites[2]->x[k]};
        PetscReal       velocity[3] = {0};

        if (plan->marks.flags[c][Offset(&plan->grid, c, i, j, k)] & overrule) continue;
        const PetscErrorCode code = projector->face[face].function(x, velocity, projector->face[face].context);

        PetscCheck(!code, PETSC_COMM_SELF, code,
                   "The %s face's velocity function failed at (%.6g, %.6g, %.6g), with error %d", SolFaces[face], x[0],
                   x[1], x[2], (int)code);
        PetscCheck(isfinite(velocity[c]), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
                   "The %s face's velocity is %s at (%.6g, %.6g, %.6g): give a finite one", SolFaces[face],
                   isnan(velocity[c]) ? "NaN" : "Inf", x[0], x[1], x[2]);
        SolComponentRow(u, j, k)[i] = velocity[c];
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFacesImpose(SolProjector projector, const Vec velocity[3])
{
  Evaluation evaluation = {.projector = projector};

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&projector->plan->grid, velocity, &evaluation.u));
  const PetscErrorCode status = SolTogether(SolComm(projector), Evaluate, &evaluation);
  PetscCall(SolArraysRestore(&evaluation.u));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each value of an open face that the host lacks starts as its inner neighbour, or, given the divergence that
   results, becomes the value that makes its cell solenoidal. */
static void Extrapolate(const SolPlan *plan, int face, const SolComponent *u, const SolComponent *divergence,
                        const PetscScalar density[])
{
  const PetscInt d = face / 2, side = face % 2;
  const SolRows  box = OnFace(&plan->grid, face, d);

  SolForBox (&box, i, j, k) {
    PetscScalar *value    = SolComponentRow(u, j, k) + i;
    PetscInt     inner[3] = {i, j, k};

    if (plan->marks.flags[d][value - u->data]) continue;
    if (divergence) {
      inner[d] -= side;
      PetscScalar *excess = SolComponentRow(divergence, inner[1], inner[2]) + inner[0];

      *value -= *excess / SolDivergenceFactor(&plan->grid, inner, face) / (density ? density[value - u->data] : 1);
      *excess = 0;
    } else {
      inner[d] += side ? -1 : 1;
      *value = ((const PetscScalar *)SolHaloRow(u->halo, inner[1], inner[2]))[inner[0]];
    }
  }
}

PetscErrorCode SolFacesComplete(SolProjector projector, const Vec velocity[3], Vec source)
{
  SolPlan  *plan    = projector->plan;
  int       missing = 0;
  SolArrays u, divergence, density = {0};

  PetscFunctionBegin;
  for (int face = 0; face < 2 * projector->dim; face++) missing |= IsMissing(projector, face, SOL_BC_OPEN);
  for (int pass = 0; pass < 2 && missing; pass++) {
    if (pass) PetscCall(SolDensityDivergence(&plan->density, &plan->grid, velocity, plan->scratch));
    if (pass && source) PetscCall(VecAXPY(plan->scratch, -1, source));
    PetscCall((pass ? SolArraysGet : SolArraysGetGhosted)(&plan->grid, velocity, &u));
    PetscCall(SolArraysGet(&plan->grid, SolScalar(plan->scratch), &divergence));
    if (plan->density.values[0]) PetscCall(SolArraysGet(&plan->grid, plan->density.values, &density));
    for (int face = 0; face < 2 * projector->dim; face++)
      if (IsMissing(projector, face, SOL_BC_OPEN))
        Extrapolate(plan, face, &u.component[face / 2], pass ? divergence.component : NULL,
                    density.component[face / 2].data);
    PetscCall(SolArraysRestore(&density));
    PetscCall(SolArraysRestore(&divergence));
    PetscCall(SolArraysRestore(&u));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

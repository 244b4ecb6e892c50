/* The values on the faces of the box, for the exact method. Where faces meet, a wall overrules a fixed face,
   and a fixed face an open one. */
#include "projector/projector.h"

/* Some of this rank's values of one component. */
typedef struct {
  SolComponent *u;
  SolLayout     box;
} Patch;

#define SolForPatch(patch, i, j, k)                                                                                    \
  SolForRows (&(patch).box, j, k)                                                                                      \
    for (PetscInt i = (patch).box.start[0]; (i) < (patch).box.end[0]; (i)++)

/* The values of component c that lie on a face: none of a tangential one, if the grid is staggered. */
static Patch OnFace(SolField *velocity, int face, PetscInt c)
{
  const PetscInt d     = face / 2;
  Patch          patch = {&velocity->component[c], velocity->component[c].layout};

  SolLayoutKeepLayer(&patch.box, d, face % 2 ? patch.box.n[d] - 1 : 0);
  if (c != d && velocity->grid->staggered) patch.box.end[d] = patch.box.start[d];
  return patch;
}

static PetscInt Offset(const Patch *patch, PetscInt i, PetscInt j, PetscInt k)
{
  return SolLayoutOffset(&patch->u->layout, j, k) + i;
}

static int FlagOf(SolBoundary type, PetscBool normal)
{
  if (type == SOL_BC_DIRICHLET || (type == SOL_BC_SLIP && normal)) return SOL_AT_REST;
  return type == SOL_BC_FIXED ? SOL_HELD : 0;
}

void SolFacesMark(SolProjector projector, SolField *shape)
{
  for (int face = 0; face < 2 * shape->end; face++)
    for (PetscInt c = 0; c < shape->end; c++) {
      const Patch patch = OnFace(shape, face, c);
      const int   flag  = FlagOf(projector->plan->settings.boundary[face], (PetscBool)(c == face / 2));

      SolForPatch (patch, i, j, k) projector->plan->marks.flags[c][Offset(&patch, i, j, k)] |= flag;
    }
}

void SolFacesStop(SolProjector projector, SolField *velocity)
{
  for (int face = 0; face < 2 * velocity->end; face++)
    for (PetscInt c = 0; c < velocity->end; c++) {
      const Patch patch = OnFace(velocity, face, c);

      SolForPatch (patch, i, j, k)
        if (projector->plan->marks.flags[c][Offset(&patch, i, j, k)] & SOL_AT_REST)
          patch.u->data[Offset(&patch, i, j, k)] = 0;
    }
}

/* Whether the host's Vec has no values for a face that the method reads. */
static int IsMissing(SolProjector projector, int face, SolBoundary type)
{
  const SolPlan *plan = projector->plan;

  return plan->host.location == SOL_LOCATION_INNER_FACES && plan->settings.boundary[face] == type &&
         plan->grid.axis[face / 2].margin[face % 2] == 0 && !projector->face[face].function;
}

typedef struct {
  SolProjector projector;
  SolField    *velocity;
} Evaluation;

static PetscErrorCode Evaluate(void *context)
{
  const Evaluation *evaluation = context;
  SolProjector      projector  = evaluation->projector;
  const SolPlan    *plan       = projector->plan;

  PetscFunctionBegin;
  for (int face = 0; face < 2 * projector->dim; face++)
    for (PetscInt c = 0; c < projector->dim && projector->face[face].function; c++) {
      const Patch patch    = OnFace(evaluation->velocity, face, c);
      const int   overrule = plan->settings.boundary[face] == SOL_BC_OPEN ? SOL_GIVEN | SOL_HELD : SOL_GIVEN;

      SolForPatch (patch, i, j, k) {
        const PetscReal x[3]        = {patch.u->sites[0]->x[i], patch.u->sites[1]->x[j], patch.u->sites[2]->x[k]};
        PetscReal       velocity[3] = {0};

        if (plan->marks.flags[c][Offset(&patch, i, j, k)] & overrule) continue;
        PetscCall(projector->face[face].function(x, velocity, projector->face[face].context));
        patch.u->data[Offset(&patch, i, j, k)] = velocity[c];
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolFacesCheck(SolProjector projector)
{
  PetscFunctionBegin;
  for (int face = 0; face < 2 * projector->dim; face++) {
    const SolBoundary type = projector->plan->settings.boundary[face];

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

/* Each value of an open face that the host lacks starts as its inner neighbour, or, given the divergence that
   results, becomes the value that makes its cell solenoidal. */
static void Extrapolate(SolPlan *plan, SolField *velocity, int face, SolComponent *divergence)
{
  const PetscInt d = face / 2, side = face % 2;
  const Patch    patch = OnFace(velocity, face, d);

  SolForPatch (patch, i, j, k) {
    PetscScalar *u        = &patch.u->data[Offset(&patch, i, j, k)];
    PetscInt     inner[3] = {i, j, k};

    if (plan->marks.flags[d][Offset(&patch, i, j, k)]) continue;
    if (divergence) {
      inner[d] -= side;
      PetscScalar *excess = SolComponentRow(divergence, inner[1], inner[2]) + inner[0];

      *u += (side ? -1 : 1) * *excess * divergence->sites[d]->weight[inner[d]];
      *excess = 0;
    } else {
      inner[d] += side ? -1 : 1;
      *u = SolHaloRow(&patch.u->halo, inner[1], inner[2])[inner[0]];
    }
  }
}

PetscErrorCode SolFacesImpose(SolProjector projector, SolField *velocity)
{
  SolPlan *plan    = projector->plan;
  int      missing = 0;

  PetscFunctionBegin;
  PetscCall(SolTogether(SolComm(projector), Evaluate, &(Evaluation){projector, velocity}));
  for (int face = 0; face < 2 * projector->dim; face++) missing |= IsMissing(projector, face, SOL_BC_OPEN) << face;
  for (int pass = 0; pass < 2 && missing; pass++) {
    PetscCall(pass ? SolDivergence(&plan->operators, velocity, &plan->scratch) : SolFieldUpdateHalos(velocity));
    for (int face = 0; face < SOL_N_FACES; face++)
      if (missing >> face & 1) Extrapolate(plan, velocity, face, pass ? &plan->scratch.component[0] : NULL);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetFaceValues(SolProjector projector, SolFace face, PetscScalar values[])
{
  const PetscInt d = face / 2, a = d == 0 ? 1 : 0, b = d == 2 ? 1 : 2;

  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->applied, SolComm(projector), PETSC_ERR_ORDER,
             "There are no face values yet: call SolProjectorApply() first");
  PetscCheck(d >= 0 && d < projector->dim && !plan->grid.axis[d].periodic, SolComm(projector), PETSC_ERR_ARG_WRONG,
             "Face %d has no values of its own: it is periodic, or not a face of this grid", (int)face);
  const SolAxis *axes  = plan->grid.axis;
  const PetscInt size  = plan->host.n[a] * plan->host.n[b];
  const PetscInt index = axes[d].margin[0] + (face % 2 ? SolHostVertices(&plan->host, d) - 1 : 0);
  Patch          patch = {&plan->result.component[d], plan->result.component[d].layout};

  SolComponentWindow(&plan->grid, patch.u, patch.box.start, patch.box.end);
  SolLayoutKeepLayer(&patch.box, d, index);
  PetscCall(PetscArrayzero(values, size));
  SolForPatch (patch, i, j, k) {
    const PetscInt at[3] = {i - axes[0].margin[0], j - axes[1].margin[0], k - axes[2].margin[0]};

    values[at[a] + plan->host.n[a] * at[b]] = patch.u->data[Offset(&patch, i, j, k)];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, (int)size, MPIU_SCALAR, MPI_SUM, SolComm(projector)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

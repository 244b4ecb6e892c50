/* The openness of velocity values beside bodies: first the faces that surfaces cut, then the links of thin parts. */
#include "bodies/cutting/scene.h"

static PetscErrorCode Cut(PetscInt n, const SolBody bodies[], SolScene *scene, PetscBool fractions, SolSpans *spans,
                          SolCuts cuts[3], int touched[])
{
  const SolVelocitySites *sites         = scene->sites;
  const PetscBool         no_thin_parts = SolSceneHasNoThinParts(scene);

  PetscFunctionBegin;
  if (!scene->solids || (no_thin_parts && !fractions)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolSceneSetUp(scene));
  for (int c = 0; c < sites->dim && fractions; c++) {
    if (scene->staggered) spans->n = 0;
    for (PetscInt b = 0; b < n && (scene->staggered || c == 0); b++)
      PetscCall(SolBodyMark(bodies[b], &sites->lattice[c], spans));
    PetscCall(SolSceneCutFaces(scene, c, spans, &cuts[c], touched));
  }
  if (!no_thin_parts) PetscCall(SolSceneCloseThin(scene, cuts, touched));
  for (PetscInt c = 0; c < sites->dim; c++) PetscCall(SolCutsSort(&cuts[c], &sites->lattice[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodiesCut(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites, PetscBool fractions,
                            SolCuts cuts[3], int touched[])
{
  SolScene scene;
  SolSpans spans = {0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < sites->dim; c++) cuts[c].n = 0;
  PetscErrorCode error = SolSceneCreate(n, bodies, sites, &scene);
  if (!error) error = Cut(n, bodies, &scene, fractions, &spans, cuts, touched);
  PetscCall(SolSceneDestroy(&scene));
  PetscCall(PetscFree(spans.span));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

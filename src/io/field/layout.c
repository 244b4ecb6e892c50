/* A file's field, as the library takes it. */
#include "io/field/layout.h"

PetscErrorCode SolDataCreateProjector(const SolData *data, SolProjector *projector)
{
  SolBlock blocks[3];

  PetscFunctionBegin;
  PetscCall(SolProjectorCreate(data->comm, projector));
  PetscCall(SolProjectorSetOptionsPrefix(*projector, NULL));
  for (PetscInt c = 0; c < data->dim; c++) blocks[c] = SolDataBlock(data, c);
  if (data->dm) PetscCall(SolProjectorSetDM(*projector, data->dm));
  else PetscCall(SolProjectorSetBlocks(*projector, data->dim, blocks)); /* some ranks are spare */
  PetscCall(SolProjectorSetLocation(*projector, data->location));
  for (PetscInt axis = 0; axis < data->dim; axis++)
    PetscCall(SolProjectorSetCoordinates(*projector, axis, SolDataAxisLength(data, axis), data->x[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataCreateCentres(const SolData *data, SolData **centres)
{
  const PetscInt64 n[3] = {SolDataSize(data, 0), SolDataSize(data, 1), SolDataSize(data, 2)};

  PetscFunctionBegin;
  PetscCall(SolDataCreate(data->comm, data->dim, SOL_LOCATION_NODES, n, NULL, &(SolPartition){.like = data}, centres));
  for (PetscInt axis = 0; axis < 3 && axis < data->dim; axis++)
    for (PetscInt i = 0; i < n[axis]; i++) (*centres)->x[axis][i] = SolDataPosition(data, -1, axis, i);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Share(Vec vec, Vec *shared)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)vec));
  *shared = vec;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gaps that are still in the field count as at rest. */
PetscErrorCode SolDataChangeLayout(const SolData *from, SolData *to)
{
  SolProjector source, target;

  PetscFunctionBegin;
  PetscCall(SolDataCreateProjector(from, &source));
  PetscCall(SolDataCreateProjector(to, &target));
  PetscCall(SolProjectorSetGaps(target, SOL_GAPS_SOLID));
  const PetscErrorCode status = SolProjectorRegrid(target, source, from->velocity, to->velocity);

  PetscCall(SolProjectorDestroy(&source));
  PetscCall(SolProjectorDestroy(&target));
  PetscCall(status);
  PetscCall(Share(from->mask, &to->mask));
  PetscCall(Share(from->gaps, &to->gaps));
  PetscCall(Share(from->carried, &to->carried));
  to->provenance = from->provenance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(SolProjector projector, SolData *data)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetGaps(projector, SOL_GAPS_FILL));
  PetscCall(SolProjectorPrepare(projector, data->velocity, data->velocity));
  if (data->carried) PetscCall(SolProjectorCarry(projector, data->carried, data->carried));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataFillGaps(SolData *data)
{
  SolProjector projector;

  PetscFunctionBegin;
  PetscCall(SolDataCreateProjector(data, &projector));
  const PetscErrorCode status = Fill(projector, data);

  PetscCall(SolProjectorDestroy(&projector));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

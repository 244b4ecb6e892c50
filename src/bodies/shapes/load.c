/* Loads a body from a file: the first rank reads it, and all build the same shape from its numbers. */
#include "bodies/shapes/body.h"

typedef struct {
  const char  *path;
  PetscMPIInt  rank;
  SolBytes     bytes;
  SolShapeFile file;
} Reading;

static PetscErrorCode Read(void *context)
{
  Reading *reading = context;

  PetscFunctionBegin;
  if (reading->rank) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolBytesRead(reading->path, SOL_MOST_SHAPE_BYTES, &reading->bytes));
  PetscCall(SolShapeFileParse(reading->path, &reading->bytes, &reading->file));
  PetscCall(SolBytesDestroy(&reading->bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(SolBody body, Reading *reading)
{
  MPI_Comm      comm = body->hdr.comm;
  SolShapeFile *file = &reading->file;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &reading->rank));
  PetscCall(SolTogether(comm, Read, reading));

  int header[2] = {file->shape, (int)file->n};
  PetscCallMPI(MPI_Bcast(header, 2, MPI_INT, 0, comm));
  file->shape = (SolShape)header[0];
  file->n     = header[1];

  const int numbers = header[1] * (file->shape == SOL_SHAPE_SURFACE ? 9 : 2);
  if (reading->rank) PetscCall(PetscMalloc1(numbers, &file->x));
  PetscCallMPI(MPI_Bcast(file->x, numbers, MPIU_REAL, 0, comm));
  PetscCall(SolBodySetShapeFile(body, reading->path, file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBodyLoad(SolBody body, const char path[])
{
  Reading reading = {.path = path};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(body, SOL_BODY_CLASSID, 1);
  PetscCheck(path && *path, body->hdr.comm, PETSC_ERR_USER_INPUT, "-%sfile needs the name of a file",
             SolBodyPrefix(body));
  const PetscErrorCode error = Load(body, &reading);
  PetscCall(SolBytesDestroy(&reading.bytes));
  PetscCall(PetscFree(reading.file.x));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

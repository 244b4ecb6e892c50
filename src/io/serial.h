/* Formats that one rank reads or writes whole. Nothing here communicates but the last three calls. */
#ifndef SOL_SERIAL_H
#define SOL_SERIAL_H

#include "base/text.h"
#include "io/io.h"

/* The largest table; the largest NumPy or VTK file, or array unpacked from one. */
#define SOL_MAX_TABLE_BYTES ((size_t)2 << 30)
#define SOL_MAX_ARRAY_BYTES ((size_t)16 << 30)

/* A whole field on nodes, x fastest. Starts zeroed; its arrays come from PetscMalloc1(). */
typedef struct {
  PetscInt      dim, n[3];  /* n[2] = 1 in 2D */
  PetscInt      components; /* dim, or 3 on a single plane */
  PetscReal    *x[3];       /* increasing; NULL where the file gives none */
  PetscScalar  *velocity;   /* interleaved; NaN at an invalid vector */
  PetscScalar  *mask;       /* raw values of the array that -mask names, or of our own output's mask; or NULL */
  PetscScalar  *weight, *anelastic, *source;                                /* readers only; or NULL */
  PetscScalar  *gaps, *divergence, *vorticity, *potential, *streamfunction; /* writers only; or NULL */
  SolProvenance provenance;
} SolSerial;

/* Fails if this rank cannot have so much more memory. */
PetscErrorCode SolSerialCheckMemory(double bytes);
PetscErrorCode SolSerialReset(SolSerial *serial);

/* Takes a file's bytes, which it may change, and its name for messages. After an error the
   caller still resets `serial`, and nothing else is left allocated. */
PetscErrorCode SolTableParse(const char name[], SolBytes *bytes, const SolReadOptions *options, SolSerial *serial);

/* Writers leave write errors in `file`; see SolReplaceWrite(). */
PetscErrorCode SolVtkImageWrite(FILE *file, const SolSerial *serial);
PetscErrorCode SolVtkRectilinearWrite(FILE *file, const SolSerial *serial);
PetscErrorCode SolTableWrite(FILE *file, const SolSerial *serial);

/* Collective: between this rank's block of an array, with `width` values per point, and the first `width` of every
   `stride` values of rank 0's array `whole`. */
typedef enum { SOL_SCATTER, SOL_GATHER } SolSerialDirection;
PetscErrorCode SolSerialMove(MPI_Comm comm, SolSerialDirection direction, PetscScalar whole[], PetscInt width,
                             PetscInt stride, SolBlock mine, PetscScalar owned[]);
/* Collective: rank 0's field to its DMDA, and back. The mask is copied as it is; `options` may be NULL. */
PetscErrorCode SolSerialScatter(MPI_Comm comm, const SolSerial *serial, const SolPartition *partition, SolData **data);
PetscErrorCode SolSerialGather(const SolData *data, const SolWriteOptions *options, SolSerial *serial);

#endif

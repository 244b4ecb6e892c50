/* Formats that one rank reads or writes whole. Nothing here communicates but the last two calls. */
#ifndef SOL_SERIAL_H
#define SOL_SERIAL_H

#include "base/text.h"
#include "io/array/order.h"

/* The largest table; the largest NumPy or VTK file, or array unpacked from one. */
#define SOL_MAX_TABLE_BYTES ((size_t)2 << 30)
#define SOL_MAX_ARRAY_BYTES ((size_t)16 << 30)

/* A whole field on nodes, x fastest. Starts zeroed; its arrays come from PetscMalloc1(). */
typedef struct {
  PetscInt      dim, n[3];       /* n[2] = 1 in 2D */
  PetscInt      components;      /* dim, or 3 on a single plane */
  PetscReal    *x[3];            /* increasing; NULL where the file gives none */
  PetscScalar  *velocity;        /* interleaved; NaN at an invalid vector */
  PetscScalar  *mask;            /* raw values of the array that -mask names, or of our own output's mask; or NULL */
  PetscScalar  *weight, *source; /* readers only; or NULL */
  PetscScalar  *gaps, *divergence, *vorticity, *potential; /* writers only; or NULL */
  SolProvenance provenance;
} SolSerial;

/* Fails if this rank cannot have so much more memory. */
PetscErrorCode SolSerialCheckMemory(double bytes);
/* Takes the sizes of a resolved layout, and allocates the velocity if memory allows. */
PetscErrorCode SolSerialAllocate(const SolOrder *layout, SolSerial *serial);
PetscErrorCode SolSerialReset(SolSerial *serial);

/* Parsers take a file's bytes, which they may change, and its name for messages. After an error the
   caller still resets `serial`, and nothing else is left allocated. */
PetscErrorCode SolTableParse(const char name[], SolBytes *bytes, const SolReadOptions *options, SolSerial *serial);
PetscErrorCode SolNumpyParse(const char name[], SolBytes *bytes, const SolReadOptions *options, SolSerial *serial);
PetscErrorCode SolVtkXmlParse(const char name[], SolBytes *bytes, const SolReadOptions *options, SolSerial *serial);
PetscErrorCode SolVtkLegacyParse(const char name[], SolBytes *bytes, const SolReadOptions *options, SolSerial *serial);

/* Writers leave write errors in `file`; see SolReplaceWrite(). */
PetscErrorCode SolVtkImageWrite(FILE *file, const SolSerial *serial);
PetscErrorCode SolVtkRectilinearWrite(FILE *file, const SolSerial *serial);
PetscErrorCode SolTableWrite(FILE *file, const SolSerial *serial);

/* Collective: rank 0's field to its DMDA, and back. The mask is copied as it is; `options` may be NULL. */
PetscErrorCode SolSerialScatter(MPI_Comm comm, const SolSerial *serial, const SolPartition *partition, SolData **data);
PetscErrorCode SolSerialGather(const SolData *data, const SolWriteOptions *options, SolSerial *serial);

#endif

/* What other folders may ask of a table, beyond SolTableParse() and SolTableWrite(). Nothing here communicates. */
#ifndef SOL_TABLES_H
#define SOL_TABLES_H

#include "io/serial.h"

enum { SOL_TABLE_MAX_EXTRAS = 4 };

/* A further value for each point. */
typedef struct {
  const char *option; /* for messages */
  const char *name;   /* a column's name or number; NULL asks for nothing */
  PetscScalar
      *values; /* starts NULL. Out: x fastest, NaN where the table has none; for PetscFree(), after an error too */
} SolTableExtra;

PetscErrorCode SolTableParseWithExtras(const char name[], SolBytes *bytes, const SolReadOptions *options, PetscInt n,
                                       SolTableExtra extras[], SolSerial *serial);

/* Writes the table `bytes`, as they are in its file, with the velocity of frame options->frame replaced by that of
   `result`, which must lie on the table's grid. Adds to `remarks` what rounding and gaps mean for the output.
   Write errors are left in `file`. */
PetscErrorCode SolTableRewrite(const char name[], const SolBytes *bytes, const SolReadOptions *options,
                               const SolSerial *result, FILE *file, SolProvenance *remarks);

#endif

/* What other folders may ask of a table, beyond SolTableParse() and SolTableWrite(). Nothing here communicates. */
#ifndef SOL_TABLES_H
#define SOL_TABLES_H

#include "io/serial.h"

/* Writes the table `bytes`, as they are in its file, with the velocity of frame options->frame replaced by that of
   `result`, which must lie on the table's grid. Adds to `remarks` what rounding and gaps mean for the output.
   Write errors are left in `file`. */
PetscErrorCode SolTableRewrite(const char name[], const SolBytes *bytes, const SolReadOptions *options,
                               const SolSerial *result, FILE *file, SolProvenance *remarks);

#endif

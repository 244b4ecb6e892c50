/* What is done to a field after any reader. Both calls are collective. */
#ifndef SOL_SETTLE_H
#define SOL_SETTLE_H

#include "io/io.h"

/* Applies -spacing and -origin, evens out rounded coordinates, and notes what is assumed. */
PetscErrorCode SolDataSettleAxes(SolData *data, const char path[], const SolReadOptions *options);
/* Turns the raw mask into 0 and 1, and marks and counts the invalid vectors. */
PetscErrorCode SolDataSettleValues(SolData *data, const char path[], const SolReadOptions *options);

#endif

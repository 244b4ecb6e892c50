/* A file mapped into memory, so that one frame of a long series costs no more than its own size. */
#ifndef SOL_MAPPING_H
#define SOL_MAPPING_H

#include "base/text.h"

/* No NUL follows the bytes. Changes to a writable mapping go to the file. Neither call communicates. */
PetscErrorCode SolMappingOpen(const char path[], PetscBool writable, SolBytes *bytes);
PetscErrorCode SolMappingClose(SolBytes *bytes);

#endif

/* Text files as people save them: any common encoding and line end, and numbers with either decimal mark.
   Nothing here communicates; see SolTogether(). */
#ifndef SOL_TEXT_H
#define SOL_TEXT_H

#include "base/base.h"

/* Bytes in memory, followed by a NUL that `size` does not count. */
typedef struct {
  char  *data;
  size_t size;
} SolBytes;

/* Reads a whole regular file. One of more than `limit` bytes is refused before any allocation. */
PetscErrorCode SolBytesRead(const char path[], size_t limit, SolBytes *bytes);
PetscErrorCode SolBytesDestroy(SolBytes *bytes);

/* Rewrites text as UTF-8 with "\n" line ends and no byte-order mark. Takes UTF-8, UTF-16 and Latin-1.
   Binary data is an error that gives `name`. */
PetscErrorCode SolTextDecode(const char name[], SolBytes *text);

/* Reads the number at `text`, whatever the locale, with `decimal` ('.' or ',') as its mark. Returns the
   first byte after it, or NULL if there is none. Takes nan, inf and Fortran's D exponent. */
const char *SolTextNumber(const char text[], char decimal, double *value);

#endif

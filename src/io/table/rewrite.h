/* The two tools of SolTableRewrite(): printing in a column's own manner, and copying a file in its own encoding. */
#ifndef SOL_REWRITE_H
#define SOL_REWRITE_H

#include "io/table/table.h"

enum { SOL_PRINT_LENGTH = 400 }; /* the largest double, in fixed notation */

/* TRIMMED is FIXED without trailing zeros, and EXACT has all the digits that a double needs. */
typedef enum { SOL_FIXED, SOL_TRIMMED, SOL_SCIENTIFIC, SOL_SIGNIFICANT, SOL_EXACT } SolNotation;

typedef struct {
  SolNotation notation;
  int         digits;          /* after the mark; significant ones for SOL_SIGNIFICANT */
  char        letter, decimal; /* of the exponent; the mark */
  int         exponent_digits; /* at least */
  PetscBool   plus;            /* positive numbers have a sign */
  int         right, left;     /* the width of a cell with the blanks before it, or after it, if that aligns them */
} SolNumberStyle;

/* print.c. How the numbers of a column are printed, judged by the rows that are not gaps. */
SolNumberStyle SolNumberStyleInfer(const SolTable *table, const SolTableColumn *column);
/* Returns the value that the text stands for. */
PetscReal SolPrintNumber(const SolNumberStyle *print, PetscReal value, char text[SOL_PRINT_LENGTH]);
/* A cell with the blanks around it. */
SolTextSpan SolCellWithBlanks(const SolTable *table, SolTextSpan cell);
/* Whether the row has no valid vector. */
PetscBool SolRowIsGap(const SolTable *table, PetscInt row);

/* Moves through a file's bytes and their decoded text together. */
typedef struct {
  FILE           *file;
  const SolBytes *bytes;
  size_t          width, low; /* of a code unit, and which of its bytes is the lowest */
  size_t          offset;     /* in the bytes */
  const char     *at;         /* the same place in the text */
  const char     *line_end;   /* the file's own */
} SolTextCopy;

/* copy.c. Writes everything above the table's body. */
SolTextCopy SolTextCopyBegin(const SolTable *table, const SolBytes *bytes, FILE *file);
/* Copies up to a span of the text, and drops the span. */
void SolTextCopyDrop(SolTextCopy *copy, SolTextSpan span);
/* Writes ASCII in the file's encoding. */
void SolTextCopyPut(const SolTextCopy *copy, const char text[]);
void SolTextCopyEnd(const SolTextCopy *copy);

#endif

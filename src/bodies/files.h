/* The files that hold a body's shape. Nothing here communicates. */
#ifndef SOL_FILES_H
#define SOL_FILES_H

#include "base/text.h"

/* n triangles of nine coordinates, or n points of two. Starts zeroed; release x with PetscFree(), after
   an error too. */
typedef struct {
  SolShape   shape;
  PetscInt   n;
  PetscReal *x;
} SolShapeFile;

/* Tells the format from the contents, which it may rewrite, and from the name's extension. */
PetscErrorCode SolShapeFileParse(const char name[], SolBytes *bytes, SolShapeFile *file);

/* Collective. Gives the body the shape that every rank holds in `file`. */
PetscErrorCode SolBodySetShapeFile(SolBody body, const char name[], const SolShapeFile *file);

PetscBool      SolIsBinaryStl(const SolBytes *bytes);
PetscErrorCode SolParseBinaryStl(const char name[], const SolBytes *bytes, SolShapeFile *file);

/* These take decoded text in lower case. With `counted`, a lone number above the points is their count. */
PetscErrorCode SolParseTextStl(const char name[], const char text[], SolShapeFile *file);
PetscErrorCode SolParseOutline(const char name[], const char text[], PetscBool counted, SolShapeFile *file);

#endif

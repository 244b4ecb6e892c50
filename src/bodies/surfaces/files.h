/* The files that hold a body's shape or the ground's heights. Nothing here communicates. */
#ifndef SOL_FILES_H
#define SOL_FILES_H

#include "base/text.h"
#include "bodies/surfaces/heights.h"

enum { SOL_MOST_SHAPE_BYTES = 1 << 30 };

/* n triangles of nine coordinates, or n points of two. Starts zeroed; release x with PetscFree(), after
   an error too. */
typedef struct {
  SolShape   shape;
  PetscInt   n;
  PetscReal *x;
} SolShapeFile;

/* Tells the format from the contents, which it may rewrite, and from the name's extension. */
PetscErrorCode SolShapeFileParse(const char name[], SolBytes *bytes, SolShapeFile *file);

/* The same for the ground's heights, which the caller destroys after an error too. */
PetscErrorCode SolHeightsParse(const char name[], SolBytes *bytes, SolHeights *heights);

PetscBool      SolIsBinaryStl(const SolBytes *bytes);
PetscErrorCode SolParseBinaryStl(const char name[], const SolBytes *bytes, SolShapeFile *file);

/* These take decoded text in lower case. With `counted`, a lone number above the points is their count. */
PetscErrorCode SolParseTextStl(const char name[], const char text[], SolShapeFile *file);
PetscErrorCode SolParseOutline(const char name[], const char text[], PetscBool counted, SolShapeFile *file);
PetscErrorCode SolParseEsriGrid(const char name[], const char text[], SolHeights *heights);
PetscErrorCode SolParseHeightTable(const char name[], const char text[], SolHeights *heights);

/* The points that a text lists between a title and any prose. */
typedef struct {
  SolPoint *point;
  int       n, columns;               /* of points, and of numbers in each: 2 or 3 */
  int       named[2];                 /* the columns that a header calls x and y, or -1 */
  PetscBool first_apart;              /* a blank line follows the first point, and none the second */
  PetscReal count;                    /* a lone number above the points, or NaN */
  size_t    count_line, element_line; /* the line of `count`; that of "999 999", which starts a second airfoil, or 0 */
} SolPointList;

/* Only counts the points if there are fewer than two, or more than `most`. Release `point`, after an error too. */
PetscErrorCode SolParsePoints(const char name[], const char text[], int most, SolPointList *list);

#endif

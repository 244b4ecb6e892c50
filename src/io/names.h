/* What the names of columns and arrays say, in any format: coordinates, components, and geometry. */
#ifndef SOL_NAMES_H
#define SOL_NAMES_H

#include "io/field/data.h"

enum { SOL_NAME_LENGTH = 80 };

/* A name's key is the name in lower case, without spaces and punctuation: "U_mean" and "U mean" are "umean". */
void      SolNameKey(const char name[], size_t length, char key[SOL_NAME_LENGTH]);
PetscBool SolKeyIsAmong(const char key[], const char *const words[]); /* the words end with NULL */

/* Whether a key names a coordinate or else a velocity component along `axis`: the number of its style, or 0. */
int SolKeyStyle(const char key[], PetscBool coordinate, int axis);

/* Finds the vectors among n keys: one stem with two or three endings, as in Bx, UMean_x, U0, B/x, or u2 and v2.
   Returns how many there are, and gives the first by the index of each component's key, or -1. Beside a vector
   called U or velocity, others do not count. `members`, which may be NULL, is 1 at the keys of all of them. */
int SolFindVectors(int n, const char *const keys[], int first[3], int members[]);

/* In order of how much they tell: the largest among those of a file's names describes the file. */
typedef enum { SOL_CARTESIAN, SOL_AXISYMMETRIC, SOL_POLAR, SOL_GEOGRAPHIC } SolCoordinateKind;

/* Ask only about what is, or must be, a coordinate: beside x and y, theta is a temperature. `unit` may be empty. */
SolCoordinateKind SolCoordinateGeometry(const char key[], const char unit[]);
SolCoordinateKind SolComponentGeometry(const char key[]);
/* Refuses any geometry but the Cartesian, or only warns if the user's `option` has `forced` the reading.
   `evidence` lists the names that show it. Does not communicate. */
PetscErrorCode SolCheckCartesian(const char file[], SolCoordinateKind geometry, const char evidence[],
                                 const char option[], PetscBool forced, SolProvenance *provenance);

#endif

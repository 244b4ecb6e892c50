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

/* A vector in r and z: the index of each component's key, or -1. */
typedef struct {
  int  radial, axial, swirl;
  char axis; /* the letter that names the axial component; x for "axial", as in Fluent */
} SolMeridional;

/* Finds such vectors among n keys, as in ur and uz, B/r and B/z, or radial-velocity and axial-velocity. Returns how
   many there are, and gives the first. Beside a velocity, others do not count. */
int SolFindMeridional(int n, const char *const keys[], SolMeridional *first);
/* Whether a key names a radial or an angular component. */
PetscBool SolKeyIsCurvedComponent(const char key[]);
/* The axes along which two or three components lie, by the letter in which their keys differ: 0 and 2 for Bx and Bz.
   False if the keys do not tell. */
PetscBool SolKeysDirections(int n, const char *const keys[], int directions[3]);

/* What a coordinate measures. From SOL_ANGLE on, all are angles. */
typedef enum { SOL_LENGTH, SOL_RADIUS, SOL_ANGLE, SOL_RADIANS, SOL_LONGITUDE, SOL_LATITUDE } SolCoordinateKind;

/* Ask only about what is, or must be, a coordinate: beside x and y, theta is a temperature. `unit` may be empty. */
SolCoordinateKind SolCoordinateKindOf(const char key[], const char unit[]);

#endif

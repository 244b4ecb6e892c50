/* Which geometry a file is in, by what its coordinates and components are called. Nothing here communicates. */
#ifndef SOL_IO_GEOMETRY_H
#define SOL_IO_GEOMETRY_H

#include "io/io.h"
#include "io/names.h"

enum { SOL_MAX_CLUES = 9, SOL_EVIDENCE_LENGTH = 400 };

/* What a reader has found. Starts zeroed. */
typedef struct {
  int               dim;                  /* the coordinates that vary, in the order of our axes */
  SolCoordinateKind kinds[SOL_MAX_CLUES]; /* of each */
  char              axial;                /* the file's letter for the last of them that is a length, or 0 */

  int         components;
  const char *keys[3];
  const char *arrays[2];     /* the paths of the first two, if each is an array of its own; or NULL */
  int         directions[3]; /* the axis that each is named after, or else its place */
  PetscBool   ordered;       /* they are known to be in the order of our axes */

  SolGeometry recorded;                   /* by one of our outputs */
  PetscBool   forced;                     /* options have chosen the axes: flat, unless -geometry is given */
  char        names[SOL_EVIDENCE_LENGTH]; /* for messages */
} SolClues;

/* Sets provenance->geometry, or refuses a geometry that cannot be projected. For an axisymmetric field `order` may
   get the component along x, the one along y, and the swirl or -1. Otherwise order[0] is -1. */
PetscErrorCode SolCluesJudge(const SolClues *clues, const char file[], SolGeometry asked, SolProvenance *provenance,
                             int order[3]);
/* The refusal of polar, cylindrical and spherical data, which `names` show. `options` force the reading. */
PetscErrorCode SolRefuseCurved(const char file[], const char names[], const char options[]);
/* The axis that the radius becomes: x, unless -geometry says otherwise or the other coordinate is called x. */
int SolRadiusAxis(SolGeometry asked, char axial);

/* The geometry with this name, or SOL_GEOMETRY_DEFAULT. */
SolGeometry SolGeometryNamed(const char name[]);
/* The unit that an output gives to the coordinates along an axis. */
const char *SolAxisUnit(const SolProvenance *provenance, PetscInt axis);

/* Whether an output records the radius of a sphere. */
static inline int SolHasSphere(const SolProvenance *provenance)
{
  return provenance->geometry == SOL_GEOMETRY_LONLAT && provenance->sphere_radius > 0;
}

#endif

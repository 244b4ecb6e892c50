/* What the exact method asks of the bodies beyond the points that they cover: how open each velocity value is.

   With openness m, a value is u_b + m (u_fluid - u_b). Nothing here communicates, and a value gets the same bits
   whatever part of the lattice it is asked with. */
#ifndef SOL_CUT_H
#define SOL_CUT_H

#include "bodies/shapes/mark.h"
#include "grid/axis.h"

/* The velocity values that a rank asks about. On nodes the three lattices are the same. */
typedef struct {
  PetscInt       dim;
  const SolAxis *axis;       /* three, whose sites the lattices index */
  SolLattice     lattice[3]; /* per component */
} SolVelocitySites;

/* Values of `body` that are no index. SOL_NO_BODY is a wall, the ground or the mask, whose u_b is known.
   SOL_BESIDE_MASK is the mask where u_b must still be fetched from a neighbouring value. */
enum { SOL_NO_BODY = -1, SOL_BESIDE_MASK = -2 };

typedef struct {
  PetscInt    i, j, k;
  int         body;     /* its index in the list of bodies, or one of the two above */
  PetscReal   open;     /* m, from 0 to 1 */
  PetscReal   velocity; /* this component of u_b; the calls below give that of the rigid motion */
  signed char from[3];  /* beside the mask: the steps to the value that has u_b */
  char        thin;     /* a part thinner than a cell has closed it */
} SolCut;

/* Negative if a comes first in the lattice's order, and 0 if they are at one place. */
static inline PetscInt SolCutCompare(const SolCut *a, const SolCut *b)
{
  return a->k != b->k ? a->k - b->k : a->j != b->j ? a->j - b->j : a->i - b->i;
}

/* Ordered by k, j and i, each value once. Starts zeroed and keeps its room between calls; release `cut` with
   PetscFree(). */
typedef struct {
  SolCut  *cut;
  PetscInt n, capacity;
} SolCuts;

/* Per component, the values whose openness is not what SolBodyMark() implies, which is 0 in a span and 1 elsewhere.
   They are the links that a thin part closes and, with `fractions`, the faces that a surface cuts; u_b is then the
   mean over the covered part. Sets touched[b] to 1 if body b has a share in any, or covers a face. A value may be
   listed as wholly open, where a body only touches its point, or as closed a second time. */
PetscErrorCode SolBodiesCut(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites, PetscBool fractions,
                            SolCuts cuts[3], int touched[]);

/* Per component, the values outside the bodies that lie within `thickness` of one, with the nearest's rigid motion. */
PetscErrorCode SolBodiesLayer(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites, PetscReal thickness,
                              SolCuts layer[3], int touched[]);

/* Adds to a layer the values that have a body within one step along an axis. Friction gives them the openness 1 / (1 +
   lambda dt); see friction.h. A value that the layer has already keeps the smaller openness. */
PetscErrorCode SolBodiesAddFriction(PetscInt n, const SolBody bodies[], const SolVelocitySites *sites,
                                    PetscReal viscosity, PetscReal dt, SolCuts layer[3]);

/* The openness of a layer at t = distance / thickness. */
static inline PetscReal SolLayerOpenness(PetscReal t)
{
  return t >= 1 ? 1 : t * t * (3 - 2 * t);
}

#endif

/* The viscous surface (after Luchini and others, arXiv:2506.14328). A host's Laplacian reads the body's velocity u_b at
   a covered neighbour, a step h away, though the wall is only delta away. The friction that it misses is -lambda (u -
   u_b), where each such arm of the stencil adds

     (nu + |U| h) (1 / delta - 1 / h) / width

   to lambda. The width is that of the value's cell along the arm, and U is the wall's velocity along it: that term
   brings a value to the body's velocity before a moving wall covers it. */
#ifndef SOL_FRICTION_H
#define SOL_FRICTION_H

#include "base/base.h"

/* One arm's part of lambda, times the width. `beyond` is 0 if the neighbour is covered. Behind a thin plate the
   neighbour is fluid, `beyond` away from the wall, and the host reads that fluid's velocity instead of u_b. With equal
   shear on both sides of the plate, this is beyond / delta times the value's own, relative to the wall. */
static inline PetscReal SolArmFriction(PetscReal viscosity, PetscReal speed, PetscReal h, PetscReal delta,
                                       PetscReal beyond)
{
  return (viscosity + fabs(speed) * h) * (1 / delta - (1 - beyond / delta) / h);
}

#endif

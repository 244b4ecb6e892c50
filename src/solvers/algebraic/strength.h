/* One level of classical algebraic multigrid. An unknown depends strongly on the neighbours to which its links are not
   much weaker than its strongest. Some unknowns go on to the coarse level, and the others are interpolated from them.
 */
#ifndef SOL_STRENGTH_H
#define SOL_STRENGTH_H

#include <petscsf.h>

#include "base/base.h"

/* This rank's rows, cut down to their strong links. A neighbour is an own unknown below n, or else a ghost. */
typedef struct {
  MPI_Comm   comm;
  PetscInt   n, first; /* this rank's unknowns */
  PetscInt  *start, *to;
  PetscReal *weight;           /* per link: its interpolation weight, with the weak links added to the diagonal */
  PetscInt   n_ghosts, *ghost; /* their global indices */
  PetscSF    forest;           /* from the owners to the ghosts */
} SolStrength;

/* Collective. */
PetscErrorCode SolStrengthCreate(Mat A, SolStrength *strength);
PetscErrorCode SolStrengthDestroy(SolStrength *strength);
/* Collective. Chooses the coarse unknowns. Gives each unknown and ghost its global coarse index, or -1; and how many
   coarse unknowns this rank has. */
PetscErrorCode SolStrengthSelect(const SolStrength *strength, PetscInt coarse[], PetscInt *n_coarse);
/* Collective. The interpolation from those. */
PetscErrorCode SolStrengthInterpolate(const SolStrength *strength, const PetscInt coarse[], PetscInt n_coarse, Mat *P);

#endif

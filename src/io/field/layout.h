/* A file's field, as the library takes it. All calls are collective. */
#ifndef SOL_LAYOUT_H
#define SOL_LAYOUT_H

#include "io/field/data.h"

/* A projector without a prefix that has the field's grid, and nothing else. */
PetscErrorCode SolDataCreateProjector(const SolData *data, SolProjector *projector);
/* A field on nodes that lie at the cell centres of a staggered one, with a zero velocity. */
PetscErrorCode SolDataCreateCentres(const SolData *data, SolData **centres);
/* Gives `to` the velocity of `from` in its own layout. They have the same points, and share the Vecs of those. */
PetscErrorCode SolDataChangeLayout(const SolData *from, SolData *to);

#endif

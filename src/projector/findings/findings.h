/* What a user should know about a field, and the options that would give a better result. All calls are collective. */
#ifndef SOL_FINDINGS_H
#define SOL_FINDINGS_H

#include "projector/projector.h"

/* findings.c. Each adds a finding. Its sentence names options without a prefix, and gets the projector's. Text in
   braces is for the command and Python, which have no prefix and a few more options: a host does not see it. */
PetscErrorCode SolNote(SolProjector projector, SolFinding kind, PetscReal figure, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(4, 5);
PetscErrorCode SolWarn(SolProjector projector, SolFinding kind, PetscReal figure, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(4, 5);
/* Makes the last finding a warning, if it is `serious`. */
void SolFindingRaise(SolProjector projector, int serious);

/* input.c. `owner` has the input's grid and mask. */
PetscErrorCode SolFindInInput(SolProjector projector, SolProjector owner, const SolHost *host, Vec velocity);
/* Fails if the grids do not overlap. */
PetscErrorCode SolFindCover(SolProjector projector, const SolGrid *from, const SolGrid *to);
PetscErrorCode SolFindLinearLoss(SolProjector projector, const SolField *from, const SolField *to);

/* result.c, after an Apply. */
PetscErrorCode SolFindInResult(SolProjector projector);

/* geometry.c, after the set-up. */
PetscErrorCode SolFindInGeometry(SolProjector projector);
/* The option for a layer of four cells, as it suits this grid. */
void SolAdviseLayer(const SolHost *host, char option[64]);

#endif

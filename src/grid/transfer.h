/* Extend and crop: the one place where a host's layout meets the extended grid. */
#ifndef SOL_TRANSFER_H
#define SOL_TRANSFER_H

#include "grid/grid.h"
#include "grid/host.h"

typedef struct SolTransferImpl *SolTransfer;

/* Between a host's array and fields shaped like `field`. The host covers the grid less its margins, or
   all of it if `with_margin`. The host must outlive the transfer. */
PetscErrorCode SolTransferCreate(const SolHost *host, const SolField *field, PetscBool with_margin,
                                 SolTransfer *transfer);
PetscErrorCode SolTransferDestroy(SolTransfer *transfer);

/* Values that the host lacks become zero. */
PetscErrorCode SolTransferExtend(SolTransfer transfer, const PetscScalar host[], SolField *field);
PetscErrorCode SolTransferCrop(SolTransfer transfer, const SolField *field, PetscScalar host[]);
/* The same for a Vec, whose size is checked. `name` says which Vec it is. */
PetscErrorCode SolTransferExtendVec(SolTransfer transfer, Vec host, const char name[], SolField *field);
PetscErrorCode SolTransferCropVec(SolTransfer transfer, const SolField *field, Vec host, const char name[]);

/* Whether every rank holds just its own part of the field, so that a view can stand in for a copy. */
PetscBool SolTransferIsTrivial(SolTransfer transfer);
/* Points a described field's components at the host's array. */
void SolTransferView(SolTransfer transfer, const PetscScalar host[], SolField *view);

#endif

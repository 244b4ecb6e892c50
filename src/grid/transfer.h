/* Extend and crop: the one place where a host's Vec meets the DMDAs of the extended grid. */
#ifndef SOL_TRANSFER_H
#define SOL_TRANSFER_H

#include "grid/arrays.h"
#include "grid/host.h"

/* Between a host's Vec and the fields of a quantity. The host covers the grid less its margins, or all of it if
   `with_margin`. The host and the grid must outlive the transfer. */
PetscErrorCode SolTransferCreate(const SolHost *host, const SolGrid *grid, SolQuantity quantity, PetscBool with_margin,
                                 SolTransfer *transfer);
PetscErrorCode SolTransferDestroy(SolTransfer *transfer);

/* Values that the host lacks become zero. `name` says which Vec it is, should its size be wrong. */
PetscErrorCode SolTransferExtend(SolTransfer transfer, Vec host, const char name[], const Vec field[3]);
PetscErrorCode SolTransferCrop(SolTransfer transfer, const Vec field[3], Vec host, const char name[]);

/* Whether every rank holds just its own part of the field, so that the host's array can stand in for a copy. */
PetscBool SolTransferIsTrivial(SolTransfer transfer);
/* The host's array as the arrays of a field. */
SolArrays SolTransferView(SolTransfer transfer, const PetscScalar host[]);

#endif

/* The transforms within each plane of a slab (each row, in 2D), between a field and the arrays of the pencils.
   A plane's modes are stored [along x][along y]. */
#ifndef SOL_PLANES_H
#define SOL_PLANES_H

#include "grid/arrays.h"
#include "solvers/fourier/complex.h"
#include "solvers/fourier/pencils.h"

typedef struct {
  const SolRows *slabs;
  PetscInt       height, width, pitch; /* the rows of a plane, the modes of a row, and the room that those take */
  PetscScalar   *row[3], *modes[3];    /* by component: one row, and a plane that is transformed along x alone */
  PetscInt       block;                /* of columns */
  fftw_plan      along_x, back_along_x, along_y, back_along_y[2]; /* for a block, and for the last one */
} SolPlanes;

/* Sees one of this rank's rows of a result, just before it is stored. */
typedef struct {
  void (*see)(void *context, PetscInt component, PetscInt row, const PetscScalar values[]);
  void *context;
} SolRowViewer;

/* Writes one of this rank's rows of a velocity that is stored nowhere. */
typedef struct {
  void (*supply)(void *context, PetscInt component, PetscInt row, PetscScalar values[]);
  void *context;
} SolRowSource;

PetscErrorCode SolPlanesCreate(const SolRows *slabs, SolPlanes *planes);
PetscErrorCode SolPlanesDestroy(SolPlanes *planes);
/* Into the first arrays of the pencils. */
void SolPlanesForward(const SolPlanes *planes, const SolArrays *field, SolPencils pencils);
/* From the arrays that start with `array`. `viewer` may be NULL. */
void SolPlanesBackward(const SolPlanes *planes, SolPencils pencils, PetscInt array, const SolRowViewer *viewer,
                       SolArrays *field);
/* The same two for a velocity that is stored nowhere. */
void SolPlanesForwardFrom(const SolPlanes *planes, const SolRowSource *source, SolPencils pencils);
void SolPlanesBackwardTo(const SolPlanes *planes, SolPencils pencils, const SolRowViewer *viewer);

#endif

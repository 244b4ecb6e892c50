/* A field on its way to a projection: its gaps are treated, and it may move to another grid. All calls are collective.
 */
#ifndef SOL_FIELD_H
#define SOL_FIELD_H

#include "prepare/interpolate.h"
#include "solvers/solver.h"

/* The arrays of one value per point that a host may give beside the velocity. */
enum { SOL_MASK, SOL_LEVEL_SET, SOL_WEIGHT, SOL_SOURCE, SOL_DENSITY, SOL_N_ARRAYS };

/* What a velocity value is worth. These are also the marks of SolProjectorGetGaps(). */
enum { SOL_VALID, SOL_GAP, SOL_OUTLIER };

typedef struct {
  SolGrid       *grid; /* without margins; borrowed */
  Vec            velocity[3];
  Vec            array[SOL_N_ARRAYS]; /* NULL where there is none. The mask holds 0 and 1. */
  Vec            solid;               /* 1 in the mask and the level set; NULL without them, or until it is found */
  unsigned char *validity[3];         /* per value; NULL while all are valid */
  Vec            gaps;                /* 1 at the points that are gaps; or NULL */
} SolField;

/* field.c. The first keeps the validity and the gaps. */
PetscErrorCode SolFieldDropValues(SolField *field);
PetscErrorCode SolFieldDestroy(SolField *field);
PetscErrorCode SolFieldFindSolid(SolField *field);
PetscErrorCode SolFieldNeedValidity(SolField *field);
/* Sets the validity of all values that belong to a marked point. */
PetscErrorCode SolFieldInvalidate(SolField *field, Vec points, int validity);
/* Makes a field that is 1 at the values that belong to a marked point, on faces to either cell, and 0 elsewhere. */
PetscErrorCode SolValuesOfPoints(SolGrid *grid, Vec points, Vec values[3]);
/* Makes a Vec with the validity of each point. A cell is an outlier if one of its faces is. */
PetscErrorCode SolFieldMarkPoints(const SolField *field, Vec *marks);
/* 1 where the magnitude is above `level`, and 0 elsewhere. */
PetscErrorCode SolVecThreshold(Vec vec, PetscReal level);
/* Replaces the values that are not finite numbers above `floor`: everywhere, or only where `where` is not zero. */
PetscErrorCode SolVecReplaceBad(Vec vec, Vec where, PetscReal floor, PetscScalar value);
/* The least value that is positive and finite; infinite if there is none. */
PetscErrorCode SolVecLeastPositive(Vec vec, PetscReal *least);

/* boundary_faces.c, for a host that does not store them. The first continues the inner faces linearly. The second then
   stops the walls, and gives the other faces the values that make their cells solenoidal. */
PetscErrorCode SolFieldExtrapolateFaces(SolField *field);
PetscErrorCode SolFieldCloseFaces(SolField *field, const SolBoundary faces[]);

/* gaps.c. A value that is not finite is a gap; on nodes, so is the rest of its vector. */
PetscErrorCode SolFieldFindGaps(SolField *field);
/* Gaps join the mask, at rest. */
PetscErrorCode SolFieldSolidify(SolField *field);
/* Where a gap has no weight or density it takes the least of the others, and where it has no source, zero. */
PetscErrorCode SolFieldCompleteArrays(SolField *field);

/* outliers.c. Marks the values that stand out from their neighbours; on nodes, their whole vectors. */
PetscErrorCode SolFieldFindOutliers(SolField *field);
/* Vectors on nodes, and values on faces. */
PetscErrorCode SolFieldCountOutliers(const SolField *field, PetscReal *count);
/* Makes them NaN in a velocity, or on nodes in a scalar. */
PetscErrorCode SolFieldEraseOutliers(const SolField *field, const Vec vecs[3]);

/* fill.c. Fills the values that are not finite smoothly from their neighbours. `vecs` is a velocity or a scalar. */
PetscErrorCode SolFillGaps(const SolGrid *grid, const Vec vecs[3], const SolSolveLog *log);

/* regrid.c. Gives `to` the velocity, the arrays and the gaps of `from`. */
PetscErrorCode SolFieldRegrid(SolField *from, SolRegridMethod method, SolField *to);
/* The velocity alone, into new Vecs. Both fields have found their solids. */
PetscErrorCode SolRegridVelocity(const SolField *from, SolRegridMethod method, const SolField *to, Vec velocity[3]);
/* One value per point, into a new Vec, by polynomials through `order` points. */
PetscErrorCode SolRegridScalar(const SolGrid *from, Vec in, int order, SolGrid *to, Vec *out);

#endif

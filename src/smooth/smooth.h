/* The smooth fit: the solenoidal field u that makes least

     sum of rho |u - data|^2  +  sum over modes of (l k)^6 |u_k|^2,

   on a periodic box that holds the grid and a margin. The trust rho is zero in the margin and in solids, and next to
   zero in gaps. */
#ifndef SOL_SMOOTH_H
#define SOL_SMOOTH_H

#include "prepare/field.h"

/* The field to fit, on a uniform grid without margins, and what is found. */
typedef struct {
  SolGrid       *grid;
  const Vec     *data;
  unsigned char *validity[3]; /* per value, or NULL. The search for outliers changes it. */
  /* Fills in the weight of each value of one component, with 0 where it holds no measurement. */
  PetscErrorCode (*weigh)(void *context, PetscInt c, PetscReal weight[]);
  void        *context;
  PetscBool    finds_outliers;
  SolSolveLog *log;
  const char  *prefix;

  PetscReal length;      /* l: negative to have it chosen. Then 0 means that the valid data need no smoothing. */
  PetscReal noise;       /* the standard deviation of one component, at a value of the mean weight */
  PetscReal slice_share; /* the divergent share of the long waves' energy, where that is more than noise; else 0 */
  Vec       fit[3];      /* the caller destroys them */
} SolSmoothing;

/* smooth.c. Collective. */
PetscErrorCode SolSmooth(SolSmoothing *smoothing);

#endif

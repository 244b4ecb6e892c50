/* Coarse grids that respect walls. Where a thin body, or the solid between pores, splits the fluid of a merged cell,
   one coarse value would join what is apart. A graph has an unknown for each connected piece of each cell instead. */
#ifndef SOL_GRAPH_H
#define SOL_GRAPH_H

#include "solvers/multigrid/coarsen.h"

typedef struct {
  PetscInt  to;   /* a global index, or -1 for the ground */
  PetscInt  next; /* of the same unknown, or -1 */
  int       side;
  PetscReal link;
} SolGraphEdge;

typedef struct {
  MPI_Comm comm;
  PetscInt n, first; /* this rank's unknowns */
  PetscInt (*cell)[3], *head;
  SolGraphEdge    *edge;
  PetscInt         n_edges, room;
  PetscInt         n_fine, *label; /* per finer value: its unknown, on the same rank; -1 if its piece has no link */
  SolInterpolation interpolation;
} SolGraph;

/* How a step splits the fluid of its merged cells. */
typedef enum {
  SOL_UNSPLIT,   /* in too few cells to slow the cycle */
  SOL_DEAD_ENDS, /* only by cutting off dead ends, as any staircase surface does */
  SOL_SPLIT,     /* along thin bodies */
  SOL_POROUS     /* in many cells throughout */
} SolSplitting;

/* Collective. */
PetscErrorCode SolCoarseningSplits(SolCoarsening step, SolSplitting *splitting);

/* Collective. The pieces of the step's cells, from a finer graph or, without one, from the step's fine operator. */
PetscErrorCode SolGraphCreate(SolCoarsening step, const SolGraph *finer, SolGraph *graph);
/* Frees all that the interpolation does not need. */
PetscErrorCode SolGraphDropLinks(SolGraph *graph);
PetscErrorCode SolGraphDestroy(SolGraph *graph);

/* graph_matrices.c. Collective. The operator: `definite` grounds one unknown of each floating region, for which every
   rank lists all unknowns. And the interpolation, as a stencil or with entries. */
PetscErrorCode SolGraphAssemble(const SolGraph *graph, PetscBool definite, Mat *matrix);
PetscErrorCode SolGraphCreateInterpolation(SolGraph *graph, PetscBool assembled, Mat *matrix);

#endif

/* A graph as the matrices that a level of PCMG needs. */
#include "solvers/multigrid/graph.h"

PetscErrorCode SolGraphAssemble(const SolGraph *graph, PetscReal shift, Mat *matrix)
{
  PetscInt *inside, *outside, total = graph->n;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPIU_INT, MPI_SUM, graph->comm));
  PetscCall(PetscCalloc2(graph->n + 1, &inside, graph->n + 1, &outside));
  for (PetscInt u = 0; u < graph->n; u++) {
    for (PetscInt e = graph->head[u]; e >= 0; e = graph->edge[e].next)
      (graph->edge[e].to >= graph->first && graph->edge[e].to < graph->first + graph->n ? inside : outside)[u]++;
    inside[u]  = PetscMin(inside[u] + 1, graph->n);
    outside[u] = PetscMin(outside[u], total - graph->n);
  }
  PetscCall(MatCreate(graph->comm, matrix));
  PetscCall(MatSetSizes(*matrix, graph->n, graph->n, total, total));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(MatXAIJSetPreallocation(*matrix, 1, inside, outside, NULL, NULL));
  PetscCall(MatSetOption(*matrix, MAT_USE_INODES, PETSC_FALSE));
  PetscCall(PetscFree2(inside, outside));
  for (PetscInt u = 0; u < graph->n; u++) {
    PetscReal diagonal = 0;

    for (PetscInt e = graph->head[u]; e >= 0; e = graph->edge[e].next) {
      diagonal += graph->edge[e].link;
      PetscCall(MatSetValue(*matrix, graph->first + u, graph->edge[e].to, -graph->edge[e].link, ADD_VALUES));
    }
    PetscCall(MatSetValue(*matrix, graph->first + u, graph->first + u, (1 + shift) * diagonal, ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Add(void *context, SolKin from, const PetscScalar in[], PetscScalar out[])
{
  const SolGraph *graph = context;

  for (PetscInt p = 0; p < graph->n_fine; p++) {
    if (graph->label[p] < 0) continue;
    if (from == SOL_PARENTS) out[p] += in[graph->label[p]];
    else out[graph->label[p]] += in[p];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SolGraphCreateInterpolation(SolGraph *graph, Mat *matrix)
{
  graph->interpolation = (SolInterpolation){Add, graph};
  return SolInterpolationCreateMatrix(graph->comm, graph->n_fine, graph->n, &graph->interpolation, matrix);
}

/* A graph as the matrices that a level of a cycle needs. */
#include "solvers/laplacian/regions.h"
#include "solvers/multigrid/graph.h"

/* Union-find over all `total` unknowns, on every rank: node 0 is the ground, and node u + 1 is unknown u. The ranks
   join their own links and share the least parents, until they agree. */
static PetscErrorCode FindRegions(const SolGraph *graph, PetscInt total, PetscInt parent[])
{
  PetscFunctionBegin;
  for (PetscInt node = 0; node <= total; node++) parent[node] = node;
  for (int joined = 1; joined;) {
    joined = 0;
    for (PetscInt u = 0; u < graph->n; u++)
      for (PetscInt e = graph->head[u]; e >= 0; e = graph->edge[e].next) {
        joined |= SolRoot(parent, graph->first + u + 1) != SolRoot(parent, graph->edge[e].to + 1);
        SolJoin(parent, graph->first + u + 1, graph->edge[e].to + 1);
      }
    for (PetscInt node = 0; node <= total; node++) parent[node] = parent[parent[node]];
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, parent, (int)total + 1, MPIU_INT, MPI_MIN, graph->comm));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &joined, 1, MPI_INT, MPI_MAX, graph->comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGraphAssemble(const SolGraph *graph, PetscBool definite, Mat *matrix)
{
  PetscInt *inside, *outside, *parent = NULL, total = graph->n;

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
  if (definite) PetscCall(PetscMalloc1(total + 1, &parent));
  if (definite) PetscCall(FindRegions(graph, total, parent));
  for (PetscInt u = 0; u < graph->n; u++) {
    PetscReal diagonal = 0;

    for (PetscInt e = graph->head[u]; e >= 0; e = graph->edge[e].next) {
      diagonal += graph->edge[e].link;
      PetscCall(MatSetValue(*matrix, graph->first + u, graph->edge[e].to, -graph->edge[e].link, ADD_VALUES));
    }
    if (parent && parent[graph->first + u + 1] == graph->first + u + 1) diagonal *= 2;
    PetscCall(MatSetValue(*matrix, graph->first + u, graph->first + u, diagonal, ADD_VALUES));
  }
  PetscCall(PetscFree(parent));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Add(void *context, SolRelative from, const PetscScalar in[], PetscScalar out[])
{
  const SolGraph *graph = context;

  for (PetscInt p = 0; p < graph->n_fine; p++) {
    if (graph->label[p] < 0) continue;
    if (from == SOL_PARENTS) out[p] += in[graph->label[p]];
    else out[graph->label[p]] += in[p];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SolGraphCreateInterpolation(SolGraph *graph, PetscBool assembled, Mat *matrix)
{
  PetscInt first;

  PetscFunctionBegin;
  if (!assembled) {
    graph->interpolation = (SolInterpolation){Add, graph};
    PetscCall(SolInterpolationCreateMatrix(graph->comm, graph->n_fine, graph->n, &graph->interpolation, matrix));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MatCreateAIJ(graph->comm, graph->n_fine, graph->n, PETSC_DETERMINE, PETSC_DETERMINE, PetscMin(1, graph->n),
                         NULL, 0, NULL, matrix));
  PetscCall(MatGetOwnershipRange(*matrix, &first, NULL));
  for (PetscInt p = 0; p < graph->n_fine; p++)
    if (graph->label[p] >= 0)
      PetscCall(MatSetValue(*matrix, first + p, graph->first + graph->label[p], 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the connected pieces of the merged cells, and sums the links between them. No piece spans two ranks. */
#include "solvers/multigrid/graph.h"
#include "solvers/laplacian/regions.h"

/* A seventh side, for the link between two pieces of one cell that lie on different ranks. Like a link between cells,
   it is halved at each later step. */
enum { WITHIN = 6 };

typedef struct {
  SolCoarsening   step;
  const SolGraph *finer;
  SolGraph       *graph;
  PetscInt        first;             /* this rank's finer value */
  PetscInt       *tree;              /* the union-find forest; after FetchRemote(), each value's unknown */
  unsigned char  *has_exit;          /* per finer value: whether it has a link out of its piece */
  PetscInt        n_remote, *remote; /* the far ends of the links to other ranks, in the order visited */
} Builder;

typedef PetscErrorCode VisitFn(Builder *builder, PetscInt p, const PetscInt cell[3], const SolGraphEdge *edge);

SOL_INLINE PetscErrorCode VisitRow(Builder *builder, PetscInt j, PetscInt k, VisitFn *visit)
{
  SolLaplacian     A      = builder->step->fine;
  const PetscReal *own    = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, j, k));
  const PetscInt   offset = SolRowOffset(&A->rows, j, k);
  PetscInt         rows[6];

  PetscFunctionBeginHot;
  SolLaplacianNeighbourRows(A, j, k, rows);
  for (PetscInt i = 0; i < A->rows.n[0]; i++)
    for (int s = 0; s < A->sides; s++) {
      const PetscInt cell[3] = {i, j, k};
      PetscInt       to      = s < 2 ? A->line[0].to[s][i] : i;
      SolGraphEdge   edge    = {.side = s, .link = SolLaplacianLink(A, own, cell, s)};

      if (edge.link == 0) continue;
      edge.to = rows[s] >= 0 && SolRowsFold(&A->rows, 0, &to) ? rows[s] + to : -1;
      PetscCall(visit(builder, offset + i, cell, &edge));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every link of this rank's finer values, always in the same order. */
SOL_INLINE PetscErrorCode VisitLinks(Builder *builder, VisitFn *visit)
{
  const SolGraph *finer = builder->finer;

  PetscFunctionBegin;
  builder->n_remote = 0;
  if (!finer)
    SolForRows (&builder->step->fine->rows, j, k) PetscCall(VisitRow(builder, j, k, visit));
  for (PetscInt p = 0; finer && p < finer->n; p++)
    for (PetscInt e = finer->head[p]; e >= 0; e = finer->edge[e].next)
      PetscCall(visit(builder, p, finer->cell[p], &finer->edge[e]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline int IsLocal(const Builder *builder, const SolGraphEdge *edge)
{
  return edge->to >= builder->first && edge->to < builder->first + builder->graph->n_fine;
}

/* The factor by which a link is weaker on the coarse grid; 0 if it lies within a merged cell. */
static inline PetscReal Ratio(const Builder *builder, const PetscInt cell[3], int side)
{
  if (side == WITHIN) return 0;
  const SolMerging *m = &builder->step->axis[side / 2];
  const PetscInt    c = m->parent[cell[side / 2]];

  return m->end[side % 2][c] == cell[side / 2] ? m->ratio[side % 2][c] : 0;
}

static PetscErrorCode JoinPieces(Builder *builder, PetscInt p, const PetscInt cell[3], const SolGraphEdge *edge)
{
  if (IsLocal(builder, edge) && Ratio(builder, cell, edge->side) == 0) {
    if (edge->to < builder->first + p) SolJoin(builder->tree, p, edge->to - builder->first);
  } else builder->has_exit[p] = 1;
  if (edge->to >= 0 && !IsLocal(builder, edge)) builder->n_remote++;
  return PETSC_SUCCESS;
}

static PetscErrorCode ListRemote(Builder *builder, PetscInt p, const PetscInt cell[3], const SolGraphEdge *edge)
{
  if (edge->to >= 0 && !IsLocal(builder, edge)) builder->remote[builder->n_remote++] = edge->to;
  return PETSC_SUCCESS;
}

/* A piece with no link out is a null vector, and gets no unknown. */
static PetscErrorCode NumberPieces(Builder *builder)
{
  SolGraph   *graph = builder->graph;
  PetscMPIInt rank;

  PetscFunctionBegin;
  for (PetscInt p = 0; p < graph->n_fine; p++) builder->has_exit[SolRoot(builder->tree, p)] |= builder->has_exit[p];
  for (PetscInt p = 0; p < graph->n_fine; p++) {
    const PetscInt root = SolRoot(builder->tree, p);

    graph->label[p] = root < p ? graph->label[root] : builder->has_exit[p] ? graph->n++ : -1;
  }
  PetscCallMPI(MPI_Exscan(&graph->n, &graph->first, 1, MPIU_INT, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Comm_rank(graph->comm, &rank));
  if (rank == 0) graph->first = 0;
  graph->room = 6 * graph->n + 1;
  PetscCall(PetscMalloc2(graph->n, &graph->cell, graph->n, &graph->head));
  PetscCall(PetscMalloc1(graph->room, &graph->edge));
  for (PetscInt u = 0; u < graph->n; u++) graph->head[u] = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Replaces each of n global indices by the entry of `owned` that its owner has for it. */
static PetscErrorCode LookUp(MPI_Comm comm, PetscLayout layout, const PetscInt owned[], PetscInt n, PetscInt indices[])
{
  PetscSF forest;

  PetscFunctionBegin;
  PetscCall(PetscSFCreate(comm, &forest));
  PetscCall(PetscSFSetGraphLayout(forest, layout, n, NULL, PETSC_COPY_VALUES, indices));
  PetscCall(PetscSFBcastBegin(forest, MPIU_INT, owned, indices, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(forest, MPIU_INT, owned, indices, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&forest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the global coarse unknown of each finer value, in `tree`, and of each far end, in `remote`. */
static PetscErrorCode FetchRemote(Builder *builder, PetscLayout layout)
{
  const SolGraph *graph = builder->graph;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(builder->n_remote + 1, &builder->remote));
  if (builder->n_remote > 0) PetscCall(VisitLinks(builder, ListRemote));
  for (PetscInt p = 0; p < graph->n_fine; p++) builder->tree[p] = graph->first + graph->label[p];
  PetscCall(LookUp(graph->comm, layout, builder->tree, builder->n_remote, builder->remote));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddLink(Builder *builder, PetscInt p, const PetscInt cell[3], const SolGraphEdge *edge)
{
  SolGraph      *graph = builder->graph;
  const PetscInt u     = graph->label[p];
  const PetscInt to    = edge->to < 0             ? -1
                         : IsLocal(builder, edge) ? builder->tree[edge->to - builder->first]
                                                  : builder->remote[builder->n_remote++];

  PetscFunctionBeginHot;
  if (u < 0 || to == graph->first + u) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal ratio = Ratio(builder, cell, edge->side);
  const int       side  = ratio > 0 ? edge->side : WITHIN;
  PetscInt        e     = graph->head[u];

  for (int d = 0; e < 0 && d < 3; d++) graph->cell[u][d] = builder->step->axis[d].parent[cell[d]];
  while (e >= 0 && (graph->edge[e].to != to || graph->edge[e].side != side)) e = graph->edge[e].next;
  if (e < 0) {
    if (graph->n_edges == graph->room) PetscCall(PetscRealloc((graph->room *= 2) * sizeof(SolGraphEdge), &graph->edge));
    graph->edge[e = graph->n_edges++] = (SolGraphEdge){to, graph->head[u], side, 0};
    graph->head[u]                    = e;
  }
  graph->edge[e].link += edge->link * (ratio > 0 ? ratio : edge->side == WITHIN ? 0.5 : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { DEGREES = 16 };

/* Red cells before black ones, and each by its number of links. */
static PetscInt SortKey(const SolGraph *graph, const PetscInt reach[3], PetscInt u)
{
  PetscInt degree = 0, colour = 0;

  for (PetscInt e = graph->head[u]; e >= 0; e = graph->edge[e].next) degree += graph->edge[e].to >= 0;
  for (int d = 0; d < 3; d++) colour += graph->cell[u][d] / reach[d];
  return colour % 2 * DEGREES + PetscMin(degree, DEGREES - 1);
}

static inline int LeadsToOtherRank(const SolGraph *graph, const SolGraphEdge *edge)
{
  return edge->to >= 0 && (edge->to < graph->first || edge->to >= graph->first + graph->n);
}

/* Collective. Points the edges at the new global indices, which `renamed` has for this rank's unknowns. */
static PetscErrorCode RenumberEdges(SolGraph *graph, const PetscInt renamed[])
{
  SolGraphEdge *edge = graph->edge;
  PetscInt     *remote, n_remote = 0;
  PetscLayout   layout;

  PetscFunctionBegin;
  for (PetscInt e = 0; e < graph->n_edges; e++) n_remote += LeadsToOtherRank(graph, &edge[e]);
  PetscCall(PetscMalloc1(n_remote + 1, &remote));
  for (PetscInt e = 0, r = 0; e < graph->n_edges; e++)
    if (LeadsToOtherRank(graph, &edge[e])) remote[r++] = edge[e].to;
  PetscCall(PetscLayoutCreateFromSizes(graph->comm, graph->n, PETSC_DETERMINE, 1, &layout));
  PetscCall(LookUp(graph->comm, layout, renamed, n_remote, remote));
  PetscCall(PetscLayoutDestroy(&layout));
  for (PetscInt e = 0, r = 0; e < graph->n_edges; e++) {
    if (LeadsToOtherRank(graph, &edge[e])) edge[e].to = remote[r++];
    else if (edge[e].to >= 0) edge[e].to = renamed[edge[e].to - graph->first];
  }
  PetscCall(PetscFree(remote));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Sorts each rank's unknowns by their key. In SOR, successive rows then have the same length and do not
   depend on each other, which is quicker. */
static PetscErrorCode Renumber(SolGraph *graph, const SolLine line[3])
{
  const PetscInt reach[3]              = {line[0].reach, line[1].reach, line[2].reach};
  PetscInt       next[2 * DEGREES + 1] = {0}, *renamed, *head, (*cell)[3];

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(graph->n + 1, &renamed));
  PetscCall(PetscMalloc2(graph->n, &cell, graph->n, &head));
  for (PetscInt u = 0; u < graph->n; u++) {
    renamed[u] = SortKey(graph, reach, u);
    next[renamed[u] + 1]++;
  }
  for (int key = 1; key < 2 * DEGREES; key++) next[key] += next[key - 1];
  for (PetscInt u = 0; u < graph->n; u++) {
    const PetscInt place = next[renamed[u]]++;

    renamed[u]  = graph->first + place;
    head[place] = graph->head[u];
    memcpy(cell[place], graph->cell[u], sizeof(*cell));
  }
  PetscCall(PetscFree2(graph->cell, graph->head));
  graph->cell = cell;
  graph->head = head;
  for (PetscInt p = 0; p < graph->n_fine; p++)
    if (graph->label[p] >= 0) graph->label[p] = renamed[graph->label[p]] - graph->first;
  PetscCall(RenumberEdges(graph, renamed));
  PetscCall(PetscFree(renamed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGraphCreate(SolCoarsening step, const SolGraph *finer, SolGraph *graph)
{
  const PetscInt n       = finer ? finer->n : SolRowsSize(&step->fine->rows);
  Builder        builder = {.step = step, .finer = finer, .graph = graph};
  PetscLayout    layout;

  PetscFunctionBegin;
  *graph = (SolGraph){.comm = step->fine->rows.comm, .n_fine = n};
  PetscCall(PetscLayoutCreateFromSizes(graph->comm, n, PETSC_DETERMINE, 1, &layout));
  PetscCall(PetscLayoutGetRange(layout, &builder.first, NULL));
  PetscCall(PetscMalloc1(n + 1, &graph->label));
  PetscCall(PetscCalloc2(n + 1, &builder.tree, n + 1, &builder.has_exit));
  for (PetscInt p = 0; p < n; p++) builder.tree[p] = p;
  PetscCall(VisitLinks(&builder, JoinPieces));
  PetscCall(NumberPieces(&builder));
  PetscCall(FetchRemote(&builder, layout));
  PetscCall(VisitLinks(&builder, AddLink));
  PetscCall(PetscFree(builder.remote));
  PetscCall(PetscFree2(builder.tree, builder.has_exit));
  PetscCall(PetscLayoutDestroy(&layout));
  PetscCall(Renumber(graph, step->coarse->line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGraphDropLinks(SolGraph *graph)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(graph->cell, graph->head));
  PetscCall(PetscFree(graph->edge));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolGraphDestroy(SolGraph *graph)
{
  PetscFunctionBegin;
  PetscCall(SolGraphDropLinks(graph));
  PetscCall(PetscFree(graph->label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists of items by bucket, and of velocity values in the lattice's order. */
#ifndef SOL_LISTS_H
#define SOL_LISTS_H

#include "bodies/cut.h"
#include "bodies/geometry.h"

/* Each bucket lists its items, the last added first. */
typedef struct {
  int *head; /* per bucket: an entry, or -1 */
  struct {
    int item, next;
  } * entry;
  size_t buckets, entries, room;
} SolBuckets;

/* NOLINTNEXTLINE(bugprone-macro-parentheses): e is declared here */
#define SolForBucket(lists, bucket, e) for (int e = (lists)->head[bucket]; e >= 0; e = (lists)->entry[e].next)

PetscErrorCode SolBucketsCreate(size_t buckets, SolBuckets *lists);
void           SolBucketsEmpty(SolBuckets *lists);
PetscErrorCode SolBucketsDestroy(SolBuckets *lists);

static inline PetscErrorCode SolBucketsAdd(SolBuckets *lists, PetscInt bucket, int item)
{
  PetscFunctionBeginHot;
  if (lists->entries == lists->room)
    PetscCall(SolMakeRoom(lists->entries, sizeof(*lists->entry), &lists->room, &lists->entry));
  lists->entry[lists->entries].item = item;
  lists->entry[lists->entries].next = lists->head[bucket];
  lists->head[bucket]               = (int)lists->entries++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCutsAdd(SolCuts *cuts, const PetscInt index[3], PetscInt body, PetscReal open, PetscReal velocity);

/* Orders the values, and keeps those at one place in the order in which they were added. */
PetscErrorCode SolCutsOrder(SolCuts *cuts, const SolLattice *lattice);
/* The same, but of those at one place it keeps only the least open, and of these the last. */
PetscErrorCode SolCutsSort(SolCuts *cuts, const SolLattice *lattice);

#endif

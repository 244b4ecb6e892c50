/* Lists of items by bucket. */
#ifndef SOL_BUCKETS_H
#define SOL_BUCKETS_H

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

#endif

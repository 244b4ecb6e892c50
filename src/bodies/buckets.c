/* Lists of items by bucket. */
#include "bodies/buckets.h"

PetscErrorCode SolBucketsCreate(size_t buckets, SolBuckets *lists)
{
  PetscFunctionBegin;
  *lists = (SolBuckets){.buckets = buckets};
  PetscCall(PetscMalloc1(buckets + 1, &lists->head));
  SolBucketsEmpty(lists);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolBucketsEmpty(SolBuckets *lists)
{
  memset(lists->head, -1, lists->buckets * sizeof(int));
  lists->entries = 0;
}

PetscErrorCode SolBucketsDestroy(SolBuckets *lists)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(lists->head));
  PetscCall(PetscFree(lists->entry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

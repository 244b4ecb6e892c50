/* Large arrays, and whether the machine has room for them. */
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/base.h"

#if defined(__GLIBC__)
  #include <malloc.h>
#endif

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

double SolKernelFigure(const char path[], const char key[])
{
  FILE  *file   = fopen(path, "r");
  double figure = PETSC_INFINITY;
  char   line[256];

  if (!file) return figure;
  while (fgets(line, sizeof(line), file)) {
    char *end;

    if (strncmp(line, key, strlen(key)) != 0) continue;
    const double value = strtod(line + strlen(key), &end);
    if (end != line + strlen(key)) figure = value;
    break;
  }
  (void)fclose(file);
  return figure;
}

static double FreeBytes(void)
{
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const double free     = fmin(physical, 1024 * SolKernelFigure("/proc/meminfo", "MemAvailable:"));

  return fmin(free, SolKernelFigure("/sys/fs/cgroup/memory.max", ""));
}

PetscErrorCode SolCheckMemory(MPI_Comm comm, double bytes, const char what[])
{
  MPI_Comm machine;
  double   worst[2] = {0, 0}; /* need, and need over what is free */

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Allreduce(&bytes, &worst[0], 1, MPI_DOUBLE, MPI_SUM, machine));
  PetscCallMPI(MPI_Comm_free(&machine));
  worst[1] = fmax(worst[0] / FreeBytes(), bytes / SolKernelFigure("/proc/self/limits", "Max address space"));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, worst, 2, MPI_DOUBLE, MPI_MAX, comm));
  PetscCheck(worst[1] <= 1, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s needs about %.3g GB of memory on one machine, and %.3g GB are free: use a smaller grid or more "
             "machines",
             what, worst[0] / 1e9, worst[0] / worst[1] / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolAdviseLarge(void *array, size_t bytes)
{
#if defined(MADV_HUGEPAGE)
  const size_t skip = -(uintptr_t)array % HUGE_PAGE;

  if (bytes >= skip + HUGE_PAGE)
    (void)madvise((char *)array + skip, (bytes - skip) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
}

/* The memory comes from PetscMalloc(), so that -malloc_dump sees it; its address is kept just below the array. */
PetscErrorCode SolArrayCreate(size_t n, PetscScalar **array)
{
  const size_t bytes = n * sizeof(PetscScalar);
  char        *memory;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(bytes + ALIGNMENT, &memory));
  *array                = (PetscScalar *)(memory + ALIGNMENT - (uintptr_t)memory % ALIGNMENT);
  ((char **)*array)[-1] = memory;
  SolAdviseLarge(*array, bytes);
  PetscCall(PetscMemzero(*array, bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayDestroy(PetscScalar **array)
{
  char *memory = *array ? ((char **)*array)[-1] : NULL;

  PetscFunctionBegin;
  PetscCall(PetscFree(memory));
  *array = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolReturnFreedMemory(void)
{
#if defined(__GLIBC__)
  (void)malloc_trim(0);
#endif
}

/* Splits a list of files, and a file from the name of an array in it. */
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/paths.h"

PetscBool SolHasExtension(const char path[], const char extensions[])
{
  const char *own = strrchr(path, '.');

  for (const char *at = extensions; own && *at; at += strspn(at, " ")) {
    const size_t length = strcspn(at, " ");

    if (length == strlen(own) && strncasecmp(at, own, length) == 0) return PETSC_TRUE;
    at += length;
  }
  return PETSC_FALSE;
}

static int IsFile(const char path[])
{
  struct stat status;

  return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

PetscErrorCode SolPathsSplit(const char text[], SolPaths *paths)
{
  const int whole = IsFile(text);

  PetscFunctionBegin;
  paths->n = 0;
  for (const char *start = text, *at = text; start; at++) {
    if (*at && (whole || *at != ',')) continue;
    PetscCheck(paths->n < 3, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s names more than three files", text);
    char *path = paths->paths[paths->n];

    (void)snprintf(path, PETSC_MAX_PATH_LEN, "%.*s", (int)(at - start), start);
    if (*at && !IsFile(path) && !SolHasExtension(path, ".npy .npz .nc .nc4 .h5 .hdf5 .mat .vti .vtr .vts .vtk .bin"))
      continue;
    paths->n++;
    start = *at ? at + 1 : NULL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int SolPathSplitName(const char source[], char path[PETSC_MAX_PATH_LEN], const char **name)
{
  const char *colon = access(source, F_OK) == 0 ? NULL : strrchr(source, ':');

  (void)snprintf(path, PETSC_MAX_PATH_LEN, "%.*s", (int)(colon ? (size_t)(colon - source) : strlen(source)), source);
  *name = colon ? colon + 1 : NULL;
  return access(path, F_OK) == 0;
}

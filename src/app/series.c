/* Lists the input files, and names the outputs. */
#include <glob.h>
#include <unistd.h>

#include "app/arguments.h"
#include "app/series.h"

enum { MOST_PARTS = 3 };

typedef struct {
  const char *input;
  char       *names; /* each followed by a NUL */
  size_t      size;
} Listing;

/* Numbers in order of size, so that frame_9 comes before frame_10. */
static int CompareNaturally(const void *first, const void *second)
{
  const char *a = *(char *const *)first, *b = *(char *const *)second;

  for (; *a && *b; a++, b++) {
    const size_t m = strspn(a, "0123456789"), n = strspn(b, "0123456789");

    if (m && n && m != n) return m < n ? -1 : 1;
    if (*a != *b) break;
  }
  return (unsigned char)*a - (unsigned char)*b;
}

/* "u_*.npy,v_*.npy" pairs the matches of its parts in order. */
static PetscErrorCode Match(char pattern[], glob_t matches[MOST_PARTS], FILE *names)
{
  int parts = 0;

  PetscFunctionBegin;
  for (char *rest = pattern; rest; parts++) {
    const char *part = parts + 1 < MOST_PARTS ? strsep(&rest, ",") : strsep(&rest, "");

    PetscCheck(glob(part, GLOB_NOSORT, NULL, &matches[parts]) == 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN,
               "no file matches %s", part);
    PetscCheck(matches[parts].gl_pathc == matches[0].gl_pathc, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%zu files match %s, but %zu match %s", matches[0].gl_pathc, pattern, matches[parts].gl_pathc, part);
    qsort(matches[parts].gl_pathv, matches[parts].gl_pathc, sizeof(char *), CompareNaturally);
  }
  for (size_t i = 0; i < matches[0].gl_pathc; i++)
    for (int p = 0; p < parts; p++) (void)fprintf(names, "%s%c", matches[p].gl_pathv[i], p + 1 < parts ? ',' : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListEntry(char entry[], FILE *names)
{
  glob_t         matches[MOST_PARTS] = {{0}};
  PetscErrorCode code                = PETSC_SUCCESS;

  if (strpbrk(entry, "*?[") && access(entry, F_OK) != 0) code = Match(entry, matches, names);
  else (void)fprintf(names, "%s%c", entry, 0);
  for (int p = 0; p < MOST_PARTS; p++) globfree(&matches[p]);
  return code;
}

static PetscErrorCode ListOnFirstRank(void *context)
{
  Listing       *listing = context;
  PetscErrorCode code    = PETSC_SUCCESS;
  PetscMPIInt    rank;
  char          *entries;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  FILE *names = open_memstream(&listing->names, &listing->size);
  PetscCheck(names, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscCall(PetscStrallocpy(listing->input, &entries));
  for (char *rest = entries; rest && !code;) code = ListEntry(strsep(&rest, APP_LIST_SEPARATOR), names);
  PetscCall(PetscFree(entries));
  PetscCheck(fclose(names) == 0, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscFunctionReturn(code);
}

/* The names share one allocation, which starts at files[0]. */
static PetscErrorCode Share(const Listing *listing, AppSeries *series)
{
  int   size = (int)listing->size;
  char *names;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  PetscCall(PetscMalloc1(size, &names));
  if (listing->names) memcpy(names, listing->names, listing->size);
  PetscCallMPI(MPI_Bcast(names, size, MPI_CHAR, 0, PETSC_COMM_WORLD));
  for (int i = 0; i < size; i++) series->n_files += !names[i];
  PetscCall(PetscMalloc1(series->n_files, &series->files));
  for (PetscInt i = 0; i < series->n_files; names += strlen(names) + 1) series->files[i++] = names;
  series->n = series->n_files;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppSeriesCreate(const char input[], AppSeries *series)
{
  Listing listing = {.input = input};

  PetscFunctionBegin;
  *series = (AppSeries){.n = 1};
  if (!input) PetscFunctionReturn(PETSC_SUCCESS);
  PetscErrorCode code = SolTogether(PETSC_COMM_WORLD, ListOnFirstRank, &listing);
  if (!code) code = Share(&listing, series);
  free(listing.names);
  PetscFunctionReturn(code);
}

PetscErrorCode AppSeriesReset(AppSeries *series)
{
  PetscFunctionBegin;
  if (series->files) PetscCall(PetscFree(series->files[0]));
  PetscCall(PetscFree(series->files));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *AppSeriesInput(const AppSeries *series, PetscInt i)
{
  return series->n_files ? series->files[series->n_files > 1 ? i : 0] : NULL;
}

static const char *BaseName(const char path[])
{
  return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* The dot of the extension, or the end. */
static const char *Extension(const char path[])
{
  const char *dot = strrchr(BaseName(path), '.');

  return dot ? dot : path + strlen(path);
}

/* Replaces each `key` in the path by `length` bytes of `value`. */
static PetscErrorCode Substitute(char path[PETSC_MAX_PATH_LEN], const char key[], const char value[], size_t length)
{
  PetscFunctionBegin;
  for (char *at = strstr(path, key); at; at = strstr(at + length, key)) {
    PetscCheck(strlen(path) + length < PETSC_MAX_PATH_LEN, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "the name of the output is too long: %.60s...", path);
    memmove(at + length, at + strlen(key), strlen(at + strlen(key)) + 1);
    memcpy(at, value, length);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each file of "u.nc,v.nc" gets the index. */
static PetscErrorCode NumberParts(char path[PETSC_MAX_PATH_LEN], const char extension[])
{
  char end[32], numbered[48];

  (void)snprintf(end, sizeof(end), "%s,", extension);
  (void)snprintf(numbered, sizeof(numbered), "_{index}%s", end);
  return Substitute(path, end, numbered, strlen(numbered));
}

PetscErrorCode AppSeriesOutput(const AppSeries *series, const char pattern[], PetscInt i, char path[PETSC_MAX_PATH_LEN])
{
  const char *name    = series->n_files ? BaseName(AppSeriesInput(series, i)) : "flow";
  const int   unnamed = series->n > 1 && !strstr(pattern, "{name}") && !strstr(pattern, "{index}");
  const int   digits  = PetscMax(4, snprintf(NULL, 0, "%" PetscInt_FMT, series->n - 1));
  char        index[32];

  PetscFunctionBegin;
  (void)snprintf(path, PETSC_MAX_PATH_LEN, "%.*s%s%s", (int)(Extension(pattern) - pattern), pattern,
                 unnamed ? "_{index}" : "", Extension(pattern));
  if (unnamed && *Extension(pattern)) PetscCall(NumberParts(path, Extension(pattern)));
  (void)snprintf(index, sizeof(index), "%0*" PetscInt_FMT, digits, i);
  PetscCall(Substitute(path, "{index}", index, strlen(index)));
  PetscCall(Substitute(path, "{name}", name, (size_t)(Extension(name) - name)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

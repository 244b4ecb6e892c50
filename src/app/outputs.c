/* Makes sure, before any work, that a run's outputs harm neither each other nor its inputs. */
#include <libgen.h>

#include "app/series.h"
#include "io/paths.h"
#include "io/replace.h"

enum { OTHER_INPUTS = 5 };

typedef enum { INPUT, REPLACEABLE_INPUT, FIELD_OUTPUT, OTHER_OUTPUT } Role;

typedef struct {
  char *path;
  Role  role;
} Use;

typedef struct {
  const AppSeries   *series;
  const AppSource   *source;
  const char        *pattern;
  PetscBool          in_place;
  const char *const *others;
  size_t             n;
  Use               *uses;
} Plan;

/* Keeps one spelling for each file, whether it exists yet or not. */
static PetscErrorCode Add(Plan *plan, const char path[], Role role)
{
  char folder[PETSC_MAX_PATH_LEN], name[PETSC_MAX_PATH_LEN], real[2 * PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (role >= FIELD_OUTPUT) PetscCall(SolReplaceCheck(path));
  PetscCall(PetscStrncpy(folder, path, sizeof(folder)));
  PetscCall(PetscStrncpy(name, path, sizeof(name)));
  if (!realpath(path, real)) {
    if (!realpath(dirname(folder), real)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscStrlcat(real, "/", sizeof(real)));
    PetscCall(PetscStrlcat(real, basename(name), sizeof(real)));
  }
  plan->uses[plan->n].role = role;
  PetscCall(PetscStrallocpy(real, &plan->uses[plan->n++].path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A field is a file, or up to three that hold a component each. */
static PetscErrorCode AddField(Plan *plan, const char field[], Role role)
{
  SolPaths parts;

  PetscFunctionBegin;
  if (!field) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolPathsSplit(field, &parts));
  for (PetscInt i = 0; i < parts.n; i++) PetscCall(Add(plan, parts.paths[i], role));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareUses(const void *first, const void *second)
{
  const Use *a = first, *b = second;

  return strcmp(a->path, b->path) != 0 ? strcmp(a->path, b->path) : (int)a->role - (int)b->role;
}

static PetscErrorCode CheckOnFirstRank(void *context)
{
  Plan            *plan                    = context;
  const AppSeries *series                  = plan->series;
  const AppSource *source                  = plan->source;
  const char      *also_read[OTHER_INPUTS] = {source->regrid_to, source->read.grid, source->read.mask,
                                              source->read.coordinates};
  char             path[PETSC_MAX_PATH_LEN];
  PetscMPIInt      rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < series->n_files; i++)
    PetscCall(AddField(plan, series->files[i], plan->in_place ? REPLACEABLE_INPUT : INPUT));
  PetscCall(AppOptionsText("-terrain", &also_read[OTHER_INPUTS - 1]));
  for (size_t i = 0; i < OTHER_INPUTS; i++) {
    const char *name;

    PetscCall(AddField(plan, also_read[i] && SolPathSplitName(also_read[i], path, &name) ? path : also_read[i], INPUT));
  }
  for (PetscInt i = 0; plan->pattern && i < series->n; i++) {
    PetscCall(AppSeriesOutput(series, plan->pattern, i, path));
    PetscCall(AddField(plan, path, FIELD_OUTPUT));
  }
  for (const char *const *other = plan->others; *other; other++) PetscCall(Add(plan, *other, OTHER_OUTPUT));

  qsort(plan->uses, plan->n, sizeof(*plan->uses), CompareUses);
  for (const Use *use = plan->uses + 1; use < plan->uses + plan->n; use++) {
    if (use->role < FIELD_OUTPUT || strcmp(use[-1].path, use->path) != 0) continue;
    PetscCheck(use[-1].role < FIELD_OUTPUT, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "two outputs would both be %s: %s",
               use->path, use->role == FIELD_OUTPUT ? "put {index} in -output" : "give them different names");
    PetscCheck(use[-1].role == REPLACEABLE_INPUT && use->role == FIELD_OUTPUT, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "an output would replace the input %s: give it another name or folder", use->path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppSeriesCheckOutputs(const AppSeries *series, const AppSource *source, const char pattern[],
                                     PetscBool in_place, const char *const others[])
{
  Plan   plan = {series, source, pattern, in_place, others, 0, NULL};
  size_t most = 3 * (size_t)(series->n_files + series->n + OTHER_INPUTS);

  PetscFunctionBegin;
  for (const char *const *other = others; *other; other++) most++;
  PetscCall(PetscMalloc1(most, &plan.uses));
  const PetscErrorCode code = SolTogether(PETSC_COMM_WORLD, CheckOnFirstRank, &plan);
  while (plan.n > 0) {
    plan.n--;
    PetscCall(PetscFree(plan.uses[plan.n].path));
  }
  PetscCall(PetscFree(plan.uses));
  PetscFunctionReturn(code);
}

void AppSeriesAnimation(const char pattern[], char path[PETSC_MAX_PATH_LEN])
{
  const char *name = strstr(pattern, "{name}"), *index = strstr(pattern, "{index}");
  const char *end = name && (!index || name < index) ? name : index ? index : strrchr(pattern, '.');

  (void)snprintf(path, PETSC_MAX_PATH_LEN, "%.*s%sseries.xdmf", end ? (int)(end - pattern) : 0, pattern,
                 name || index ? "" : "_");
}

typedef struct {
  const char *path, *text;
} Text;

static PetscErrorCode PutText(FILE *file, void *context)
{
  (void)fputs(((Text *)context)->text, file);
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteOnFirstRank(void *context)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank == 0) PetscCall(SolReplaceWrite(((Text *)context)->path, PutText, context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppWriteText(const char path[], const char text[])
{
  return SolTogether(PETSC_COMM_WORLD, WriteOnFirstRank, &(Text){path, text});
}

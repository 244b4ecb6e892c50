/* Options in YAML. PETSc parses them, so that nested keys, lists and anchors mean what they do elsewhere. */
#include <strings.h>

#include "app/options/table.h"

enum { LONGEST_MESSAGE = 256 };

PetscBool AppIsYaml(const char path[], const char text[])
{
  const char *extension = strrchr(path, '.') ? strrchr(path, '.') : "";

  return (PetscBool)(!strcasecmp(extension, ".yaml") || !strcasecmp(extension, ".yml") ||
                     !strcasecmp(extension, ".json") || !strncmp(text, "%YAML ", 6) || !strncmp(text, "---", 3));
}

static PetscErrorCode KeepMessage(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                  PetscErrorType type, const char *message, void *context)
{
  if (type == PETSC_ERROR_INITIAL && message) (void)snprintf(context, LONGEST_MESSAGE, "%s", message);
  return code;
}

static PetscErrorCode Gather(PetscOptions database, const char place[], AppArguments *list)
{
  PetscErrorCode code = PETSC_SUCCESS;
  char         **names, **values, name[PETSC_MAX_OPTION_NAME + 1];
  PetscInt       n;

  PetscFunctionBegin;
  PetscCall(PetscOptionsLeftGet(database, &n, &names, &values));
  for (PetscInt i = 0; i < n && !code; i++) {
    (void)snprintf(name, sizeof(name), "-%s", names[i]);
    code = AppArgumentsAddWord(list, name, place);
    if (!code && values[i] && values[i][0]) code = AppArgumentsAddWord(list, values[i], place);
  }
  PetscCall(PetscOptionsLeftRestore(database, &n, &names, &values));
  PetscFunctionReturn(code);
}

/* PETSc cannot open a file before it has started, so a line `$$: !include FILE` becomes an option and is blanked. */
static PetscErrorCode TakeIncludes(char text[], const char place[], AppArguments *list)
{
  static const char tag[] = "!include";

  PetscFunctionBegin;
  for (char *line = text; *line; line += strcspn(line, "\n"), line += *line == '\n') {
    const size_t length = strcspn(line, "#\n");
    char        *file = strstr(line, tag), *end = line + length, path[PETSC_MAX_PATH_LEN];

    if (!file || file >= end) continue;
    PetscCheck(!strncmp(line, "$$", 2), PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "%san include is a line of its own, without indent: $$: !include FILE", place);
    file += strlen(tag);
    file += strspn(file, " \t\"'");
    while (end > file && strchr(" \t\"'", end[-1])) end--;
    (void)snprintf(path, sizeof(path), "%.*s", (int)(end - file), file);
    PetscCall(AppArgumentsAppend(list, "-options_file_yaml", path, place));
    memset(line, ' ', length);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsParseYaml(AppArguments *list, const char name[], char text[])
{
  char         place[PETSC_MAX_PATH_LEN], message[LONGEST_MESSAGE] = "";
  PetscOptions database;

  PetscFunctionBegin;
  (void)snprintf(place, sizeof(place), "%s: ", name);
  PetscCall(TakeIncludes(text, place, list));
  PetscCall(PetscOptionsCreate(&database));
  PetscCall(PetscPushErrorHandler(KeepMessage, message));
  const PetscErrorCode unreadable = PetscOptionsInsertStringYAML(database, text);
  PetscCall(PetscPopErrorHandler());
  const PetscErrorCode code = unreadable ? PETSC_SUCCESS : Gather(database, place, list);
  PetscCall(PetscOptionsDestroy(&database));
  PetscCheck(!unreadable, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "%s%s: write `name: value` on each line, without dashes, and indent with spaces", place, message);
  PetscFunctionReturn(code);
}

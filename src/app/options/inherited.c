/* The options that every PETSc program inherits, from petscrc files and the environment. The command reads them in
   PETSc's place, so that they are its lowest source, and are noted and recorded like the rest. */
#include <sys/stat.h>
#include <unistd.h>

#include "app/options/table.h"

/* Starts the place of such an option. */
#define INHERITED "inherited from "

/* Lowest first, as in PETSc. */
static const struct {
  const char *name;
  PetscBool   variable, yaml;
} sources[] = {{"~/.petscrc", PETSC_FALSE, PETSC_FALSE},
               {".petscrc", PETSC_FALSE, PETSC_FALSE},
               {"petscrc", PETSC_FALSE, PETSC_FALSE},
               {"PETSC_OPTIONS", PETSC_TRUE, PETSC_FALSE},
               {"PETSC_OPTIONS_YAML", PETSC_TRUE, PETSC_TRUE}};

PetscBool AppArgumentIsInherited(const AppArgument *argument)
{
  return (PetscBool)!strncmp(argument->place, INHERITED, strlen(INHERITED));
}

/* PETSc's lines `alias -short -long` serve other programs' command lines. */
static void CommentAliases(char text[])
{
  for (char *line = text; line; line = strchr(line, '\n')) {
    line += strspn(line, " \t\n");
    if (!strncmp(line, "alias", 5)) line[0] = '#';
  }
}

static PetscErrorCode Parse(size_t s, const char path[], SolBytes *text, AppArguments *list)
{
  PetscFunctionBegin;
  PetscCall(SolTextDecode(path, text));
  if (sources[s].yaml || AppIsYaml(path, text->data))
    PetscFunctionReturn(AppArgumentsParseYaml(list, path, text->data));
  CommentAliases(text->data);
  PetscCall(AppArgumentsParse(list, path, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Inherit(size_t s, AppArguments *inherited)
{
  const char  *name = sources[s].name, *home = getenv("HOME");
  char         path[PETSC_MAX_PATH_LEN], place[64];
  AppArguments list = {0};
  SolBytes     text = {NULL, 0};
  struct stat  status;

  PetscFunctionBegin;
  (void)snprintf(path, sizeof(path), "%s%s", name[0] == '~' && home ? home : "", name + (name[0] == '~'));
  int present =
      sources[s].variable ? !!getenv(name) : !stat(path, &status) && S_ISREG(status.st_mode) && !access(path, R_OK);
  PetscCallMPI(MPI_Bcast(&present, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (!present) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AppSourceText(path, sources[s].variable, &text));
  PetscErrorCode code = Parse(s, path, &text, &list);
  if (!code) code = AppArgumentsOverlay(&list, inherited);
  AppArgumentsReset(&list);
  PetscCall(SolBytesDestroy(&text));
  PetscCall(code);

  (void)snprintf(place, sizeof(place), INHERITED "%s: ", name);
  for (AppArgument *argument = inherited->item; argument < inherited->item + inherited->n; argument++) {
    if (AppArgumentIsInherited(argument)) continue;
    char *copy = strdup(place);
    PetscCheck(copy, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
    free(argument->place);
    argument->place = copy;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsInherit(const AppArguments *typed, AppArguments *inherited)
{
  const AppArgument *skip       = AppArgumentsFind(typed, "-skip_petscrc");
  PetscBool          skip_files = PETSC_FALSE;

  PetscFunctionBegin;
  if (skip) PetscCall(PetscOptionsStringToBool(skip->value, &skip_files));
  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(sources); s++) {
    if (sources[s].variable || !skip_files) PetscCall(Inherit(s, inherited));
    if (sources[s].variable) (void)unsetenv(sources[s].name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsNoteInherited(const AppArguments *list, SolProvenance *provenance)
{
  char note[SOL_NOTE_LENGTH] = "", words[SOL_NOTE_LENGTH / 2];

  PetscFunctionBegin;
  for (size_t i = 0; i < list->n; i++) {
    const AppArgument *argument = &list->item[i];
    const char        *value    = argument->value;

    if (!AppArgumentIsInherited(argument)) continue;
    (void)snprintf(words, sizeof(words), "%s%s%s", argument->name, value ? " " : "", value ? value : "");
    /* One note for each source, or more if it has much to say. */
    if (strncmp(note, argument->place, strlen(argument->place)) != 0 ||
        strlen(note) + strlen(words) + 2 > sizeof(note)) {
      if (note[0]) SolProvenanceNote(provenance, "%s", note);
      PetscCall(PetscStrncpy(note, argument->place, sizeof(note)));
    } else PetscCall(PetscStrlcat(note, " ", sizeof(note)));
    PetscCall(PetscStrlcat(note, words, sizeof(note)));
  }
  if (note[0]) SolProvenanceNote(provenance, "%s", note);
  PetscFunctionReturn(PETSC_SUCCESS);
}

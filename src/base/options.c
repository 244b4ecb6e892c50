/* Options that are read strictly, with messages that name the option. */
#include <strings.h>

#include "base/base.h"

enum { VALUE_LENGTH = 512 };

static const char *Prefix(SolOptionItems items)
{
  return items->prefix ? items->prefix : "";
}

PetscErrorCode SolOptionIsGiven(PetscObject object, const char name[], PetscBool *given)
{
  const char *prefix;
  char        start[VALUE_LENGTH], *all;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetOptionsPrefix(object, &prefix));
  if (name[strlen(name) - 1] != '_') {
    PetscCall(PetscOptionsHasName(NULL, prefix, name, given));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscSNPrintf(start, sizeof(start), "-%s%s", prefix ? prefix : "", name + 1));
  PetscCall(PetscOptionsGetAll(NULL, &all));
  *given = PETSC_FALSE;
  for (const char *word = all; word && *word && !*given; word = strchr(word, ' ')) {
    word += *word == ' ';
    *given = (PetscBool)(strncasecmp(word, start, strlen(start)) == 0);
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolOptionsReals(SolOptionItems PetscOptionsObject, const char name[], const char help[], PetscInt least,
                               PetscInt most, PetscReal values[], PetscInt *n)
{
  char      text[VALUE_LENGTH] = "", count[64];
  char     *at                 = text;
  PetscBool set;
  int       good = 1;

  PetscFunctionBegin;
  *n = 0;
  PetscCall(PetscOptionsString(name, help, NULL, "", text, sizeof(text), &set));
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  do {
    const char  *start = at + (*n > 0);
    const double value = strtod(start, &at);

    good = at != start && isfinite(value) && *n < most;
    if (good) values[(*n)++] = value;
  } while (good && *at == ',');
  if (good && !*at && *n >= least) PetscFunctionReturn(PETSC_SUCCESS);

  if (most == 1) PetscCall(PetscStrncpy(count, "one number", sizeof(count)));
  else if (least == most) PetscCall(PetscSNPrintf(count, sizeof(count), "%d numbers joined by commas", (int)most));
  else PetscCall(PetscSNPrintf(count, sizeof(count), "%d to %d numbers joined by commas", (int)least, (int)most));
  SETERRQ(PetscOptionsObject->comm, PETSC_ERR_USER_INPUT, "-%s%s takes %s, not '%s'", Prefix(PetscOptionsObject),
          name + 1, count, text);
}

PetscErrorCode SolOptionsChoice(SolOptionItems PetscOptionsObject, const char name[], const char help[],
                                const char *const names[], int first, int *value)
{
  char      text[VALUE_LENGTH] = "", choices[VALUE_LENGTH] = "", line[2 * VALUE_LENGTH];
  PetscBool set;

  PetscFunctionBegin;
  /* The list ends with the type's name, its prefix and NULL. */
  for (int i = first; names[i + 2]; i++) {
    if (i > first) PetscCall(PetscStrlcat(choices, "|", sizeof(choices)));
    PetscCall(PetscStrlcat(choices, names[i], sizeof(choices)));
  }
  PetscCall(PetscSNPrintf(line, sizeof(line), "%s: %s", help, choices));
  PetscCall(PetscOptionsString(name, line, NULL, names[*value], text, sizeof(text), &set));
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = first; names[i + 2]; i++) {
    if (strcasecmp(text, names[i]) != 0) continue;
    *value = i;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  SETERRQ(PetscOptionsObject->comm, PETSC_ERR_USER_INPUT, "-%s%s takes one of %s, not '%s'", Prefix(PetscOptionsObject),
          name + 1, choices, text);
}

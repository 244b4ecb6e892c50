/* Splits the command line and options files into options and their values. */
#include <ctype.h>
#include <strings.h>

#include "app/arguments.h"

enum { MOST_OPTIONS = 10000, LONGEST_NAME = 200 };

/* What word processors put in the place of plain characters. */
static const struct {
  const char *typeset;
  char        plain;
} typography[] = {{"\u00a0", ' '}, {"\u202f", ' '}, {"\u200b", ' '}, {"\ufeff", ' '},  {"\u2212", '-'},
                  {"\u2013", '-'}, {"\u201c", '"'}, {"\u201d", '"'}, {"\u2018", '\''}, {"\u2019", '\''}};

PetscErrorCode AppArgumentsAppend(AppArguments *list, const char name[], const char value[], const char place[])
{
  AppArgument *items;

  PetscFunctionBegin;
  PetscCheck(list->n < MOST_OPTIONS, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%smore than %d options", place,
             MOST_OPTIONS);
  PetscCheck(strlen(name) <= LONGEST_NAME, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%sunknown option %.40s...", place,
             name);
  items = realloc(list->item, (list->n + 1) * sizeof(*items));
  PetscCheck(items, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  list->item = items;

  AppArgument *added = &items[list->n++];
  *added             = (AppArgument){strdup(name), value ? strdup(value) : NULL, strdup(place)};
  PetscCheck(added->name && added->place && !value == !added->value, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  for (char *c = added->name; *c; c++) *c = (char)tolower((unsigned char)*c);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AppArgumentsRemove(AppArguments *list, size_t i)
{
  free(list->item[i].name);
  free(list->item[i].value);
  free(list->item[i].place);
  memmove(&list->item[i], &list->item[i + 1], (--list->n - i) * sizeof(*list->item));
}

void AppArgumentsReset(AppArguments *list)
{
  while (list->n) AppArgumentsRemove(list, list->n - 1);
  free(list->item);
  list->item = NULL;
}

const AppArgument *AppArgumentsFind(const AppArguments *list, const char name[])
{
  for (size_t i = list->n; i-- > 0;)
    if (!strcmp(list->item[i].name, name)) return &list->item[i];
  return NULL;
}

/* One or two dashes and a letter, but not a number such as -inf. */
static int IsName(const char word[])
{
  char *end;

  if (word[0] != '-' || !isalpha((unsigned char)word[word[1] == '-' ? 2 : 1])) return 0;
  (void)strtod(word, &end);
  return end == word || (*end && *end != ',');
}

static PetscErrorCode Extend(char **value, const char separator[], const char word[])
{
  const size_t length = *value ? strlen(*value) : 0, more = strlen(separator) + strlen(word) + 1;
  char        *longer = realloc(*value, length + more);

  PetscFunctionBegin;
  PetscCheck(longer, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  (void)snprintf(longer + length, more, "%s%s", separator, word);
  *value = longer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A list may have spaces beside its commas. */
static int Continues(const char value[], const char word[])
{
  return word[0] == ',' || (value[0] && value[strlen(value) - 1] == ',');
}

PetscErrorCode AppArgumentsAddWord(AppArguments *list, const char word[], const char place[])
{
  AppArgument *last = list->n ? &list->item[list->n - 1] : NULL;

  PetscFunctionBegin;
  if (IsName(word)) PetscCall(AppArgumentsAppend(list, word + (word[1] == '-'), NULL, place));
  else if (!last)
    SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%sstray word '%.200s': %s", place, word,
            place[0] ? "options start with - and comments with #"
                     : "the verbs are project, check and study, and a file goes after -input");
  else if (!last->value || Continues(last->value, word)) PetscCall(Extend(&last->value, "", word));
  else if (!strcmp(last->name, "-input")) PetscCall(Extend(&last->value, APP_LIST_SEPARATOR, word));
  else
    SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
            "%sstray word '%.200s' after %s %.200s: join a list with commas, and quote a name that has spaces", place,
            word, last->name, last->value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Consumes one character, in its plain form. */
static char TakePlain(char **at)
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(typography); i++) {
    if (strncmp(*at, typography[i].typeset, strlen(typography[i].typeset)) != 0) continue;
    *at += strlen(typography[i].typeset);
    return typography[i].plain;
  }
  return *(*at)++;
}

/* Words end at blanks, and the line at #, except between quotes. The line is rewritten in place. */
static PetscErrorCode ParseLine(AppArguments *list, char line[], const char place[])
{
  char *at = line, *end = line, quote = 0, c;

  PetscFunctionBegin;
  do {
    c = TakePlain(&at);
    PetscCheck(c || !quote, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%sa quote is not closed", place);
    if (quote && c == quote) quote = 0;
    else if (!quote && (c == '"' || (c == '\'' && end == line))) quote = c;
    else if (quote || (c && c != '#' && c != '\x1a' && !isspace((unsigned char)c))) *end++ = c;
    else if (end > line) {
      *end = 0;
      end  = line;
      PetscCall(AppArgumentsAddWord(list, line, place));
    }
  } while (quote || (c && c != '#'));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsParse(AppArguments *list, const char name[], SolBytes *text)
{
  char place[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(SolTextDecode(name, text));
  char *rest = text->data;
  for (int number = 1; rest; number++) {
    char *line = strsep(&rest, "\n");

    (void)snprintf(place, sizeof(place), "%s:%d: ", name, number);
    PetscCall(ParseLine(list, line, place));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

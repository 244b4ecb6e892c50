/* What -help prints: the table, with a line for each row that has a text, and the rows after it added to that line. */
#include "app/options/table.h"

enum { INDENT = 26, WIDTH = 120, LONGEST_PHRASE = 256 };

static const char head[] =
    "Usage: solenoid [project|check|study] [options]\n"
    "  project (the default) makes a velocity field divergence-free, check only measures it, study compares solvers.\n"
    "    solenoid -input field.csv -bc open -output clean.h5\n"
    "    solenoid -case square_dirichlet -output square.h5\n";
static const char foot[] = "Exit status: 0 done, 2 bad usage or input, 3 no solution reached, 1 anything else.";

static void Add(char phrase[LONGEST_PHRASE], const char separator[], const char text[])
{
  const size_t length = strlen(phrase);

  (void)snprintf(phrase + length, LONGEST_PHRASE - length, "%s%s", separator, text);
}

/* A list of choices ends with the type's name, its prefix and NULL. */
static void AddChoices(char phrase[LONGEST_PHRASE], const char separator[], const AppOption *option)
{
  for (int i = AppOptionFirstChoice(option); option->choices[i + 2]; i++, separator = "|")
    Add(phrase, separator, option->choices[i]);
}

static void Usage(const AppOption *option, char usage[LONGEST_PHRASE])
{
  (void)AppWordsNext(option->names, usage);
  if (option->value) Add(usage, " ", option->value);
  else if (option->choices) AddChoices(usage, " ", option);
}

void AppHelpPrint(void)
{
  int column = 0;

  printf("%s", head);
  for (const AppOption *option = AppOptions; option < AppOptions + AppOptionCount; option++) {
    char usage[LONGEST_PHRASE], text[LONGEST_PHRASE] = "";

    if (!option->names) {
      printf("\n%s", option->help);
      continue;
    }
    Usage(option, usage);
    if (option->help) {
      Add(text, "", option->help);
      if (option->value && option->choices) AddChoices(text, ": ", option);
      column = printf("\n  %-*s %s", INDENT - 3, usage, text) - 1;
      continue;
    }
    column += printf("%s", option[-1].help ? "; also" : ",");
    if (column + (int)strlen(usage) + 2 > WIDTH) column = printf("\n%*s", INDENT - 1, "") - 1;
    column += printf(" %s", usage);
  }
  printf("\n\n%s\n", foot);
}

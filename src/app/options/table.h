/* The table of options, which drives parsing, precedence, -help and the spelling check. */
#ifndef APP_TABLE_H
#define APP_TABLE_H

#include "app/arguments.h"
#include "app/settings.h"

enum { APP_LONGEST_WORD = 64 };

/* When an option is read. It is read only where it matters, so that elsewhere it shows up as unused. */
typedef enum {
  APP_FOR_FIELD      = 1 << 0,
  APP_FOR_FILE       = 1 << 1,
  APP_FOR_UNIFORM    = 1 << 2,
  APP_FOR_RANDOM     = 1 << 3,
  APP_FOR_FLOW_GRID  = 1 << 4,
  APP_FOR_OUTPUT     = 1 << 5,
  APP_FOR_PROJECTION = 1 << 6,
  APP_FOR_STUDY      = 1 << 7,
  APP_FOR_PROGRESS   = 1 << 8,
  APP_BY_PROJECTOR   = 1 << 9,
  APP_BY_BODY        = 1 << 10,
  APP_BY_PETSC       = 1 << 11,
  APP_AT_START       = 1 << 12,
  APP_FOR_BARE_VEC   = 1 << 13
} AppScope;

/* Where the command's own options land. */
typedef struct {
  AppSource        source;
  AppOutput        output;
  AppStudySettings study;
  PetscInt64       frame, level;
  PetscBool        progress;
  PetscInt         n_flow, n_frame, n_level, n_threshold, n_progress; /* how many values were given */
} AppSettings;

typedef enum { APP_ELSEWHERE, APP_TEXT, APP_FLAG, APP_CHOICE, APP_REALS, APP_COUNTS, APP_INCLUDE } AppKind;

typedef struct {
  const char        *names; /* a list of words; -help shows the first. NULL in a heading. */
  const char        *value; /* as -help shows it: NULL for a flag or a choice, and in brackets if it may be left out */
  const char        *help;  /* NULL continues the line of the row above */
  int                scope;
  AppKind            kind;
  size_t             at, count;       /* offsets in AppSettings of the value, and of the number of values or 0 */
  int                least, most;     /* values in a list */
  double             lowest, highest; /* of a whole number */
  const char *const *choices;         /* in the form of SolMethods; "default" cannot be chosen */
  const char        *overrides;       /* patterns: how a lower source may say the same thing in another way */
  const char        *shipped;         /* for APP_INCLUDE, the folder of shipped files */
} AppOption;

/* table.c */
extern const AppOption AppOptions[];
extern const size_t    AppOptionCount;
const AppOption       *AppOptionFind(const char name[]);
/* The index of the first choice that can be given. */
int AppOptionFirstChoice(const AppOption *option);

/* words.c. A list is words with a space between each two. Next returns the rest, or NULL if there was no word. */
const char *AppWordsNext(const char list[], char word[APP_LONGEST_WORD]);
/* Whether a word of the list, as a shell pattern, matches the name. */
PetscBool AppWordsMatch(const char patterns[], const char name[]);

/* The closest word so far to a name that may be misspelt. */
typedef struct {
  const char *name;
  char        word[2 * APP_LONGEST_WORD]; /* empty if none is close */
  int         distance;                   /* in keystrokes; 0 if the name itself was met */
} AppGuess;

AppGuess AppGuessStart(const char name[]);
/* Tries each word of the list, with `prefix` after its dash. */
void AppGuessAmong(AppGuess *guess, const char prefix[], const char list[]);

/* solver_names.c. Whether some KSP or PC of this PETSc has the option guess->name. Improves the guess. */
PetscErrorCode AppSolverOptionExists(AppGuess *guess, PetscBool *exists);

/* yaml.c. Whether PETSc would take a file of this name and decoded text for YAML. */
PetscBool      AppIsYaml(const char path[], const char text[]);
PetscErrorCode AppArgumentsParseYaml(AppArguments *list, const char name[], char text[]); /* may change the text */

/* sources.c. Collective: the first rank reads a file or, if `variable`, a variable of its environment. */
PetscErrorCode AppSourceText(const char name[], PetscBool variable, SolBytes *text);
/* Lays a source, with the files that it names, over the options in `resolved`. */
PetscErrorCode AppArgumentsOverlay(const AppArguments *source, AppArguments *resolved);

/* inherited.c */
PetscBool AppArgumentIsInherited(const AppArgument *argument);

#endif

/* Lists of words: matching a name against them, and finding the one that a misspelt name meant. */
#include <fnmatch.h>

#include "app/options/table.h"

const char *AppWordsNext(const char list[], char word[APP_LONGEST_WORD])
{
  const int length = list ? (int)strcspn(list, " ") : 0;

  if (!length) return NULL;
  (void)snprintf(word, APP_LONGEST_WORD, "%.*s", length, list);
  return list + length + (list[length] == ' ');
}

PetscBool AppWordsMatch(const char patterns[], const char name[])
{
  char pattern[APP_LONGEST_WORD];

  while ((patterns = AppWordsNext(patterns, pattern)))
    if (!fnmatch(pattern, name, 0)) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
static int Distance(const char a[], const char b[])
{
  const int m = (int)strnlen(a, APP_LONGEST_WORD - 1), n = (int)strnlen(b, APP_LONGEST_WORD - 1);
  int       d[APP_LONGEST_WORD][APP_LONGEST_WORD] = {{0}};

  for (int i = 0; i <= m; i++) {
    for (int j = 0; j <= n; j++) {
      d[i][j] = i + j;
      if (!i || !j) continue;
      d[i][j] = PetscMin(PetscMin(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = PetscMin(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[m][n];
}

AppGuess AppGuessStart(const char name[])
{
  return (AppGuess){.name = name, .distance = 2 + (int)strlen(name) / 5};
}

void AppGuessAmong(AppGuess *guess, const char prefix[], const char list[])
{
  const size_t length = strlen(guess->name);
  char         stem[APP_LONGEST_WORD], word[sizeof(guess->word)];

  while ((list = AppWordsNext(list, stem))) {
    (void)snprintf(word, sizeof(word), "-%s%s", prefix, stem + 1);
    const int abbreviates = length > 3 && !strncmp(guess->name, word, length);
    const int distance    = abbreviates ? word[length] != 0 : PetscMax(1, Distance(guess->name, word));

    if (distance >= guess->distance) continue;
    guess->distance = distance;
    (void)snprintf(guess->word, sizeof(guess->word), "%s", distance ? word : "");
  }
}

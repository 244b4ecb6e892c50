/* Lists of points in text, as people save them. */
#include "bodies/surfaces/files.h"

enum { PROSE = -1, MOST_COLUMNS = 3 };

/* One line: `columns` numbers, none if it is blank or a comment, or PROSE. */
typedef struct {
  const char *text;
  size_t      number;
  int         columns;
  PetscBool   numeric; /* starts with a number */
  SolPoint    value;
} Line;

/* The bytes of separators at `at`. No-break spaces come from web pages. */
static size_t SeparatorLength(const char *at)
{
  size_t length = 0;

  for (;;) {
    length += strspn(at + length, " \t\v\f,;|\"'");
    if (strncmp(at + length, "\xC2\xA0", 2) != 0) return length;
    length += 2;
  }
}

static PetscBool EndsLine(const char *at)
{
  return (PetscBool)(strchr("\n#!", *at) || strncmp(at, "//", 2) == 0);
}

/* Words after a point are a remark if they have a cell of their own, as in a spreadsheet. */
static Line ReadLine(const char text[], size_t number, char decimal)
{
  Line line = {.text = text, .number = number};

  for (const char *at = text; !EndsLine(at + SeparatorLength(at));) {
    const int cell = strspn(at, " ") < SeparatorLength(at);
    double    value;

    at = SolTextNumber(at + SeparatorLength(at), decimal, &value);
    if (!at && cell && line.columns >= 2) break;
    if (at && !line.columns && (isfinite(value) || SeparatorLength(at))) line.numeric = PETSC_TRUE;
    /* With decimal commas, 1,2,3 is not a number and a half. */
    if (!at || !(SeparatorLength(at) || EndsLine(at)) ||
        (decimal == ',' && *at == ',' && !SeparatorLength(at + 1) && at[1] != '-')) {
      line.columns = PROSE;
      break;
    }
    if (line.columns < MOST_COLUMNS) line.value[line.columns] = value;
    line.columns++;
  }
  return line;
}

static Line NextLine(const Line *line, char decimal)
{
  const char *end = strchr(line->text, '\n');

  return end ? ReadLine(end + 1, line->number + 1, decimal) : (Line){0};
}

static PetscBool IsPoint(const Line *line)
{
  return (PetscBool)(line->columns >= 2 && line->columns <= MOST_COLUMNS);
}

static size_t CountPoints(const char text[], char decimal)
{
  size_t count = 0;

  for (Line line = ReadLine(text, 1, decimal); line.text; line = NextLine(&line, decimal)) count += IsPoint(&line);
  return count;
}

static PetscErrorCode NotAPoint(const char name[], const SolPointList *list, const Line *line)
{
  PetscFunctionBegin;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s, line %zu: expected a point of %d numbers, not '%.*s'", name,
          line->number, list->columns, (int)PetscMin(strcspn(line->text, "\n"), 60), line->text);
}

/* Reads from the first point on. A line that is no point ends the list. It is an error, as a damaged point, if more
   points follow it, or if it comes right after a point and starts with a number. */
static PetscErrorCode ReadPoints(const char name[], char decimal, Line line, SolPointList *list)
{
  Line   end  = {0};
  size_t last = 0;

  PetscFunctionBegin;
  list->columns = line.columns;
  for (; line.text; line = NextLine(&line, decimal)) {
    if (!line.columns) continue;
    if (line.columns != list->columns) {
      if (!end.text) end = line;
      if (line.numeric && line.number == last + 1) PetscCall(NotAPoint(name, list, &line));
      continue;
    }
    if (end.text) PetscCall(NotAPoint(name, list, &end));
    if (line.value[0] == 999 && line.value[1] == 999 && fabs(list->point[0][0]) <= 100 && !list->element_line)
      list->element_line = line.number;
    if (list->n == 1) list->first_apart = (PetscBool)(line.number > last + 1);
    if (list->n == 2 && line.number > last + 1) list->first_apart = PETSC_FALSE;
    memcpy(list->point[list->n++], line.value, sizeof(SolPoint));
    last = line.number;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first of a header's words that is this one letter, or -1. A unit in brackets is no word. */
static int FindColumn(const char header[], char letter)
{
  const char *word = header + strspn(header, "# ");

  for (int column = 0; column < MOST_COLUMNS && !EndsLine(word += SeparatorLength(word));) {
    if (*word == letter && (SeparatorLength(word + 1) || EndsLine(word + 1))) return column;
    column += !strchr("[(", *word);
    while (!SeparatorLength(word) && !EndsLine(word)) word++;
  }
  return -1;
}

/* The decimal mark is the one that makes more lines into points. */
PetscErrorCode SolParsePoints(const char name[], const char text[], int most, SolPointList *list)
{
  const size_t dots = CountPoints(text, '.'), commas = CountPoints(text, ','), n = PetscMax(dots, commas);
  const char   decimal = commas < dots ? '.' : ',';
  Line         line = ReadLine(text, 1, decimal), title = {.text = "none"};

  PetscFunctionBegin;
  *list = (SolPointList){.n = (int)n};
  if (n < 2 || n > (size_t)most) PetscFunctionReturn(PETSC_SUCCESS);
  for (; line.text && !IsPoint(&line); line = NextLine(&line, decimal))
    if (line.columns) title = line;
  *list = (SolPointList){.named      = {FindColumn(title.text, 'x'), FindColumn(title.text, 'y')},
                         .count      = title.columns == 1 ? title.value[0] : NAN,
                         .count_line = title.number};
  PetscCall(PetscCalloc1(n, &list->point));
  PetscCall(ReadPoints(name, decimal, line, list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outlines: lists of points between a title and any prose. Selig's and PetIBM's go once around the body.
   Lednicer's has a line of two counts, and then both sides from the leading to the trailing edge. */
#include "bodies/files.h"
#include "bodies/polygon.h"

enum { PROSE = -1, MOST_COLUMNS = 3 };

/* One line: `columns` numbers, none if it is blank or a comment, or PROSE. */
typedef struct {
  const char *text;
  size_t      number;
  int         columns;
  PetscBool   numeric; /* starts with a number */
  SolPoint    value;
} Line;

typedef struct {
  const char *name;
  char        decimal;
  Line        title; /* the last line above the points that is not blank */
  SolPoint   *point;
  int         n, columns;
  PetscBool   first_apart; /* a blank line follows the first point, and none the second */
} Outline;

/* The bytes of separators at `at`. No-break spaces come from web pages. */
static size_t Gap(const char *at)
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

  for (const char *at = text; !EndsLine(at + Gap(at));) {
    const int cell = strspn(at, " ") < Gap(at);
    double    value;

    at = SolTextNumber(at + Gap(at), decimal, &value);
    if (!at && cell && line.columns >= 2) break;
    if (at && !line.columns && (isfinite(value) || Gap(at))) line.numeric = PETSC_TRUE;
    /* With decimal commas, 1,2,3 is not a number and a half. */
    if (!at || !(Gap(at) || EndsLine(at)) || (decimal == ',' && *at == ',' && !Gap(at + 1) && at[1] != '-')) {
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

static PetscErrorCode NotAPoint(const Outline *outline, const Line *line)
{
  PetscFunctionBegin;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s, line %zu: expected a point of %d numbers, not '%.*s'",
          outline->name, line->number, outline->columns, (int)PetscMin(strcspn(line->text, "\n"), 60), line->text);
}

/* Reads from the first point on. What is not a point ends the list, and is a damaged one if more points
   follow it, or if it starts with a number right below them. */
static PetscErrorCode ReadPoints(Outline *outline, Line line)
{
  Line   end  = {0};
  size_t last = 0;

  PetscFunctionBegin;
  outline->columns = line.columns;
  for (; line.text; line = NextLine(&line, outline->decimal)) {
    if (!line.columns) continue;
    if (line.columns != outline->columns) {
      if (!end.text) end = line;
      if (line.numeric && line.number == last + 1) PetscCall(NotAPoint(outline, &line));
      continue;
    }
    if (end.text) PetscCall(NotAPoint(outline, &end));
    PetscCheck(line.value[0] != 999 || line.value[1] != 999 || fabs(outline->point[0][0]) > 100, PETSC_COMM_SELF,
               PETSC_ERR_SUP, "%s, line %zu: 999 999 starts a second element; give each a file and a body of its own",
               outline->name, line.number);
    if (outline->n == 1) outline->first_apart = (PetscBool)(line.number > last + 1);
    if (outline->n == 2 && line.number > last + 1) outline->first_apart = PETSC_FALSE;
    memcpy(outline->point[outline->n++], line.value, sizeof(SolPoint));
    last = line.number;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings x and y to the first two columns. A third is a constant z, or row numbers in front. */
static PetscErrorCode ChooseColumns(Outline *outline)
{
  SolPoint   *point = outline->point;
  const char *names = outline->title.text ? outline->title.text + Gap(outline->title.text) : "";
  int         flat = 1, numbered = outline->columns == 3, x = 0, y = 1;

  PetscFunctionBegin;
  for (int p = 1; p < outline->n; p++) {
    flat &= point[p][2] == point[0][2];
    numbered &= point[p][0] == point[0][0] + p;
  }
  PetscCheck(flat || numbered, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "%s lists points in 3D, as a 3D PetIBM body does; unconnected points have no inside: give an STL file",
             outline->name);
  if (!flat) x = 1, y = 2;
  if (names[0] == 'y' && Gap(names + 1) && names[1 + Gap(names + 1)] == 'x') x = 1, y = 0;
  for (int p = 0; p < outline->n; p++) memcpy(point[p], (SolPoint){point[p][x], point[p][y], 0}, sizeof(SolPoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the second side starts, if the points run twice from one leading edge to one trailing edge; else 0.
   Blank lines and counts are both unreliable, so this goes by the one long step back along x. */
static int SecondSide(int n, SolPoint point[])
{
  int split = 0;

  for (int p = 1; p < n; p++)
    if (!split || point[p - 1][0] - point[p][0] > point[split - 1][0] - point[split][0]) split = p;
  if (split < 2 || split > n - 2) return 0;

  const PetscReal near = 0.05 * (point[split - 1][0] - point[0][0]);
  for (int p = 1; p < n; p++)
    if (p != split && point[p][0] < point[p - 1][0] - near) return 0;
  if (hypot(point[split][0] - point[0][0], point[split][1] - point[0][1]) >= near) return 0;
  return fabs(point[n - 1][0] - point[split - 1][0]) < near ? split : 0;
}

static PetscBool IsCount(PetscReal value)
{
  return (PetscBool)(value >= 2 && value == floor(value));
}

/* Whether the first row can only be counts: it stands apart, on the page or in the plane. */
static PetscBool StandsApart(const Outline *outline)
{
  SolBounds rest = SolBoundsEmpty();

  for (int p = 1; p < outline->n; p++) SolBoundsInclude(&rest, outline->point[p]);
  return (PetscBool)(outline->first_apart ||
                     (outline->n > 8 && outline->point[0][1] > rest.high[1] + 2 * SolBoundsSize(&rest)));
}

/* Writes the points as one loop. */
static PetscErrorCode JoinSides(const Outline *outline, SolShapeFile *file)
{
  SolPoint *point  = outline->point;
  const int counts = IsCount(point[0][0]) && IsCount(point[0][1]);
  int       n = outline->n, split = SecondSide(n, point);

  PetscFunctionBegin;
  if (counts && !split) {
    split = SecondSide(n - 1, point + 1);
    PetscCheck(split || !StandsApart(outline), PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
               "%s starts with the counts of a Lednicer file, but its points are not two sides that each run from the "
               "leading to the trailing edge: it may be cut off",
               outline->name);
    if (split) point++, n--;
  }
  PetscCall(PetscMalloc1(2 * n, &file->x));
  for (int p = 0; p < n; p++) PetscCall(PetscArraycpy(&file->x[2 * p], point[p < split ? split - 1 - p : p], 2));
  file->shape = SOL_SHAPE_OUTLINE;
  file->n     = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(Outline *outline, const char text[], PetscBool counted, SolShapeFile *file)
{
  const Line *title = &outline->title;
  Line        line  = ReadLine(text, 1, outline->decimal);

  PetscFunctionBegin;
  for (; line.text && !IsPoint(&line); line = NextLine(&line, outline->decimal))
    if (line.columns) outline->title = line;
  PetscCall(ReadPoints(outline, line));
  PetscCall(ChooseColumns(outline));
  PetscCheck(!counted || title->columns != 1 || title->value[0] == outline->n, PETSC_COMM_SELF,
             PETSC_ERR_FILE_UNEXPECTED, "%s, line %zu: the count says %.9g points, but %d follow", outline->name,
             title->number, title->value[0], outline->n);
  PetscCall(JoinSides(outline, file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The decimal mark is the one that makes more lines into points. */
PetscErrorCode SolParseOutline(const char name[], const char text[], PetscBool counted, SolShapeFile *file)
{
  const size_t dots = CountPoints(text, '.'), commas = CountPoints(text, ','), most = PetscMax(dots, commas);
  Outline      outline = {.name = name, .decimal = commas < dots ? '.' : ','};

  PetscFunctionBegin;
  PetscCheck(most >= 3, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s is neither an STL file nor an outline, which has three or more lines of x and y", name);
  PetscCheck(most <= SOL_MOST_POINTS, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s has %zu points, and the limit for an outline is %d", name, most, SOL_MOST_POINTS);
  PetscCall(PetscCalloc1(most, &outline.point));
  const PetscErrorCode error = Parse(&outline, text, counted, file);
  PetscCall(PetscFree(outline.point));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ESRI's ASCII grid: lines of a keyword and a number, and then the rows of heights from north to south. */
#include "bodies/surfaces/files.h"

enum { NCOLS, NROWS, XCORNER, YCORNER, XCENTER, YCENTER, DX, DY, CELLSIZE, NODATA, KEYWORDS };
static const char *const keywords[] = {"ncols",     "nrows", "xllcorner", "yllcorner", "xllcenter",
                                       "yllcenter", "dx",    "dy",        "cellsize",  "nodata_value"};

typedef struct {
  const char *name, *text, *at;
  char        decimal;
  double      header[KEYWORDS]; /* NaN where it is absent */
} Reader;

/* Passes over blanks, no-break spaces and comments, and returns the length of the word that follows. */
static size_t NextWord(Reader *reader)
{
  const char *before;

  do {
    before = reader->at;
    reader->at += strspn(reader->at, " \t\n\v\f");
    if (strncmp(reader->at, "\xC2\xA0", 2) == 0) reader->at += 2;
    if (*reader->at == '#') reader->at += strcspn(reader->at, "\n");
  } while (reader->at != before);
  return strcspn(reader->at, " \t\n\v\f\xC2#");
}

static PetscErrorCode ReadNumber(Reader *reader, double *value)
{
  const size_t length = NextWord(reader);
  size_t       line   = 1;

  PetscFunctionBeginHot;
  if (SolTextNumber(reader->at, reader->decimal, value) == reader->at + length) {
    reader->at += length;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCheck(*reader->at, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s has fewer heights than ncols times nrows: it may be cut off", reader->name);
  for (const char *c = reader->text; c < reader->at; c++) line += *c == '\n';
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s, line %zu: expected a number, not '%.*s'", reader->name, line,
          (int)PetscMin(length, 40), reader->at);
}

static PetscErrorCode ReadHeader(Reader *reader)
{
  PetscFunctionBegin;
  for (int key = 0; key < KEYWORDS; key++) reader->header[key] = NAN;
  for (int key = 0; key < KEYWORDS;) {
    const size_t length = NextWord(reader);

    if (length != strlen(keywords[key]) || strncmp(reader->at, keywords[key], length) != 0) {
      key++;
      continue;
    }
    reader->at += length;
    PetscCall(ReadNumber(reader, &reader->header[key]));
    key = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeAxis(const Reader *reader, int a, SolHeights *grid)
{
  const double *header = reader->header, step = isnan(header[DX + a]) ? header[CELLSIZE] : header[DX + a];
  const double  first = isnan(header[XCENTER + a]) ? header[XCORNER + a] + step / 2 : header[XCENTER + a];

  PetscFunctionBegin;
  PetscCheck(step > 0 && fabs(first) < 1e12 * step && step < 1e30, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s is not placed: its header needs a positive cellsize, and %s or %s", reader->name,
             keywords[XCORNER + a], keywords[XCENTER + a]);
  PetscCall(PetscMalloc1(grid->n[a], &grid->x[a]));
  for (PetscInt i = 0; i < grid->n[a]; i++) grid->x[a][i] = first + step * (PetscReal)i;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolParseEsriGrid(const char name[], const char text[], SolHeights *grid)
{
  Reader reader = {
      .name = name, .text = text, .at = text, .decimal = strchr(text, ',') && !strchr(text, '.') ? ',' : '.'};
  const double *n = reader.header;

  PetscFunctionBegin;
  PetscCall(ReadHeader(&reader));
  PetscCheck(n[NCOLS] >= 2 && n[NROWS] >= 1 && n[NCOLS] == floor(n[NCOLS]) && n[NROWS] == floor(n[NROWS]) &&
                 n[NCOLS] * n[NROWS] <= SOL_MOST_HEIGHTS,
             PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s must begin with ncols and nrows, whole numbers that give from 2 to %d heights", name,
             SOL_MOST_HEIGHTS);
  PetscCheck(2 * n[NCOLS] * n[NROWS] <= (double)strlen(text), PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s is too short for ncols times nrows heights: it may be cut off", name);
  *grid = (SolHeights){.kind = SOL_HEIGHTS_GRID, .n = {(PetscInt)n[NCOLS], (PetscInt)n[NROWS]}};
  for (int a = 0; a < 2; a++) PetscCall(MakeAxis(&reader, a, grid));
  const double none = isnan(reader.header[NODATA]) ? -9999 : reader.header[NODATA]; /* the format's default */

  PetscCall(PetscMalloc1(grid->n[0] * grid->n[1], &grid->values));
  for (PetscInt j = grid->n[1] - 1; j >= 0; j--)
    for (PetscReal *height = grid->values + j * grid->n[0]; height < grid->values + (j + 1) * grid->n[0]; height++) {
      PetscCall(ReadNumber(&reader, height));
      if (fabs(*height - none) <= 1e-6 * fabs(none)) *height = NAN;
    }
  PetscCheck(!NextWord(&reader), PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s goes on after ncols times nrows heights: check its header", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

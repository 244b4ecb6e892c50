/* The steps from the text of a table to a field: dialect, header, roles of the columns, rows, grid.
   Every line of the text ends at "\n" or at the final NUL, and a step points at a line by its first byte. */
#ifndef SOL_TABLE_H
#define SOL_TABLE_H

#include "io/serial.h"

enum {
  SOL_TABLE_MAX_LINE    = 65536, /* bytes */
  SOL_TABLE_MAX_COLUMNS = 256,
  SOL_TABLE_MAX_HEADER  = 1000, /* lines with text above the first row */
  SOL_TABLE_NAME_LENGTH = 80,
};

/* The column in which our own output keeps its mask: other writers' "mask" may mean anything. */
#define SOL_TABLE_MASK "solenoid_mask"
/* A first line that forbids any adjustment of the coordinates. */
#define SOL_TABLE_EXACT "# Solenoid: the coordinates are exact"

typedef struct {
  const char *first, *end;
} SolSpan;

typedef struct {
  char separator; /* ' ' stands for any run of spaces and tabs */
  char decimal;
} SolDialect;

/* What a line holds, read in some dialect. */
typedef struct {
  int cells, filled; /* filled: up to the last cell that is not empty */
  int numbers, missing, words;
} SolCensus;

typedef enum { SOL_WRITER_ANY, SOL_WRITER_DAVIS_TEXT, SOL_WRITER_DANTEC, SOL_WRITER_PIVLAB } SolWriter;

/* Which values of a column reject the vector in their row. */
typedef enum { SOL_REJECT_NONE, SOL_REJECT_NONZERO, SOL_REJECT_NONPOSITIVE, SOL_REJECT_STATUS } SolReject;

typedef struct {
  char       name[SOL_TABLE_NAME_LENGTH];
  char       key[SOL_TABLE_NAME_LENGTH]; /* the name in lower case, without unit, spaces, "_", "-" and "." */
  char       unit[32];
  SolReject  reject;
  PetscBool  wanted;
  PetscReal *values; /* one per row, if wanted */
} SolColumn;

/* The grid lines that one coordinate column lies on. */
typedef struct {
  PetscInt   n;
  PetscReal *x;
  PetscReal  jitter; /* the largest distance of a row from its line */
} SolLines;

typedef struct {
  const char           *name; /* of the file */
  SolSpan               text;
  const SolReadOptions *options;
  SolProvenance        *provenance;

  SolWriter   writer;
  SolDialect  dialect;
  const char *names;    /* the line that names the columns, or NULL */
  const char *body;     /* the first row */
  double      promised; /* the rows that the header announces, or 0 */

  int       n_columns, n_required; /* the most and the fewest cells of a row */
  SolColumn columns[SOL_TABLE_MAX_COLUMNS];
  /* Roles, by axis; NULL where the table has no such column. */
  SolColumn *coordinates[3], *components[3], *mask;
  PetscBool  in_plane; /* the user chose two components: those along the axes that vary */

  size_t       n_lines;
  PetscInt     n_rows, capacity;
  const char **rows; /* where each one starts */

  SolLines  lines[3];
  PetscInt *owners; /* the row at each node, or -1 */
} SolTable;

/* Fails with the file's name and the number of the line that holds `place`. */
#define SolTableCheck(condition, table, place, format, ...)                                                            \
  PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s, line %zu: " format, (table)->name,            \
             SolTableLineNumber(table, place), __VA_ARGS__)

/* Skips spaces, and tabs unless they separate cells. */
static inline const char *SolSkipBlanks(const char at[], char separator)
{
  while (*at == ' ' || (*at == '\t' && separator != '\t')) at++;
  return at;
}

static inline PetscBool SolAtLineEnd(const char at[])
{
  return (PetscBool)(*at == '\n' || !*at);
}

/* table_cells.c */
const char *SolNextLine(const char at[]);
size_t      SolTableLineNumber(const SolTable *table, const char place[]);
/* What follows `word` if the text starts with it in any letter case, or NULL. */
const char *SolAfterWord(const char text[], const char word[]);
/* Copies as many whole characters as fit, and returns `out`. */
char *SolSpanCopy(SolSpan span, char out[], size_t size);
/* The cell at *at without blanks and quotes. Moves *at to the next cell, or to NULL after the last. */
SolSpan   SolNextCell(const char **at, char separator);
PetscBool SolCellIsNumber(SolSpan cell, char decimal, double *value);
/* Empty, "n/a", or a spreadsheet's error. */
PetscBool SolCellIsMissing(SolSpan cell);
/* A comment, or a line of nothing but blanks and separators. */
PetscBool SolLineIsIdle(const char line[]);
SolCensus SolLineCensus(const char line[], SolDialect dialect);

/* table_dialect.c. The first line of the first run of rows, in whichever dialect. */
PetscErrorCode SolTableFindBody(SolTable *table);
/* Sets the dialect, and counts the columns, from rows all over the body. */
void SolTableChooseDialect(SolTable *table);

/* table_names.c */
void      SolColumnSetName(SolColumn *column, SolSpan name);
PetscBool SolIsUnit(SolSpan text);
/* Whether a key names a coordinate or else a velocity component along `axis`: the number of its style, or 0. */
int SolKeyStyle(const char key[], PetscBool coordinate, int axis);

/* table_header.c. Names the columns from the lines above the body, where one of them does so. */
void SolTableReadNames(SolTable *table);
/* The same, and all else that the header of a plain table says. */
PetscErrorCode SolTableReadHeader(SolTable *table);

/* table_signatures.c. Sets the writer and the format's name from the signatures above the body. */
void SolTableIdentifyWriter(SolTable *table);

/* table_tecplot.c. Restores a Tecplot header that has been through a spreadsheet. */
void SolTecplotUndoQuoting(char text[]);
/* Names the columns and finds the body if the text is Tecplot's. */
PetscErrorCode SolTecplotReadHeader(SolTable *table, PetscBool *found);
PetscErrorCode SolTecplotReadZones(SolTable *table);

/* table_roles.c. Gives roles to columns by the options and by name, and marks the wanted ones. */
PetscErrorCode SolTableChooseColumns(SolTable *table);
/* table_guess.c. In a table without names, gives the remaining roles by the values read. */
PetscErrorCode SolTableGuessColumns(SolTable *table);

/* table_rows.c */
PetscErrorCode SolTableReserveRows(SolTable *table, size_t rows);
/* Appends the rows of these lines. */
PetscErrorCode SolTableReadRows(SolTable *table, SolSpan lines);
PetscErrorCode SolTableReadCell(const SolTable *table, const SolColumn *column, SolSpan cell, PetscReal *value);

/* table_lines.c. The distinct ones among n finite values, in increasing order. */
PetscErrorCode SolLinesCreate(PetscInt n, const PetscReal values[], SolLines *lines);
PetscErrorCode SolLinesDestroy(SolLines *lines);
/* Makes one line of those that only jitter keeps apart. */
void SolLinesMerge(SolLines *lines);
/* The number of lines that an evenly spaced axis lacks, or -1 if the axis is stretched. */
PetscInt       SolLinesMissing(const SolLines *lines);
PetscErrorCode SolLinesComplete(SolLines *lines);
/* Spaces two or more lines evenly, if their jitter explains why they are not. */
void SolLinesEven(SolLines *lines);
/* The line nearest to a value; `guess` is tried first. */
PetscInt SolLinesFind(const SolLines *lines, PetscReal value, PetscInt guess);

/* table_grid.c. Finds the grid, and the row at each of its nodes. */
PetscErrorCode SolTablePlaceRows(SolTable *table);
/* table_field.c */
PetscErrorCode SolTableMakeField(SolTable *table, SolSerial *serial);

#endif

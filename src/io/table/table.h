/* The steps from the text of a table to a field: dialect, header, roles of the columns, rows, grid.
   Every line of the text ends at "\n" or at the final NUL, and a step points at a line by its first byte. */
#ifndef SOL_TABLE_H
#define SOL_TABLE_H

#include "io/table/tables.h"
#include "io/validity.h"

enum {
  SOL_TABLE_MAX_LINE      = 65536, /* bytes */
  SOL_TABLE_MAX_COLUMNS   = 256,
  SOL_TABLE_MAX_HEADER    = 1000, /* lines with text above the first row */
  SOL_TABLE_EXTRAS        = 3,
  SOL_TABLE_LIST_LENGTH   = 400,
  SOL_TABLE_NUMBER_LENGTH = 32,
};

/* The column in which our own output keeps its mask: other writers' "mask" may mean anything. */
#define SOL_TABLE_MASK "solenoid_mask"
/* A first line that forbids any adjustment of the coordinates. */
#define SOL_TABLE_EXACT "# Solenoid: the coordinates are exact"
/* A line that goes on with the name of the geometry, and perhaps SOL_TABLE_RADIUS and that of the sphere. */
#define SOL_TABLE_GEOMETRY "# Solenoid: geometry "
#define SOL_TABLE_RADIUS   ", sphere radius "

typedef struct {
  const char *first, *end;
} SolTextSpan;

typedef struct {
  char separator; /* ' ' stands for any run of spaces and tabs */
  char decimal;
} SolDialect;

/* What a line holds, read in some dialect. */
typedef struct {
  int cells, filled; /* filled: up to the last cell that is not empty */
  int numbers, missing, words;
} SolCellCounts;

typedef enum {
  SOL_WRITER_ANY,
  SOL_WRITER_DAVIS_TEXT,
  SOL_WRITER_DANTEC,
  SOL_WRITER_PIVLAB,
  SOL_WRITER_COMSOL,
  SOL_WRITER_OPENFOAM
} SolWriter;

/* Where a value stands in the text. */
typedef struct {
  SolTextSpan text;
  double      left; /* 0 in a row. In Tecplot's free form, 3, 2 and 1 for the values of "3*0.5" */
} SolCell;

typedef struct SolTableColumn {
  char                         name[SOL_NAME_LENGTH], key[SOL_NAME_LENGTH], unit[32];
  char                         when[SOL_NAME_LENGTH]; /* what follows " @ " in the name */
  PetscBool                    other_frame;           /* it belongs to a frame that is not being read */
  SolFlagRule                  rule;
  int                          seen;    /* see SolFlagSeen(); kept only if it is not wanted */
  PetscBool                    suspect; /* it may rate the vectors */
  PetscBool                    wanted;
  PetscReal                   *values; /* one per row, if wanted */
  SolCell                     *cells;  /* likewise, if the table keeps them */
  const struct SolTableColumn *twin;   /* the earlier coordinate that it must repeat */
} SolTableColumn;

/* The grid lines that one coordinate column lies on. */
typedef struct {
  PetscInt   n;
  PetscReal *x;
  PetscReal  jitter; /* the largest distance of a row from its line */
} SolGridLines;

typedef struct {
  const char           *name; /* of the file */
  SolTextSpan           text;
  const SolReadOptions *options;
  SolProvenance        *provenance;

  SolWriter   writer;
  SolDialect  dialect;
  const char *names;    /* the line that names the columns, or NULL */
  const char *body;     /* the first row */
  double      promised; /* the rows that the header announces, or 0 */

  int            n_columns, n_required; /* the most and the fewest cells of a row */
  SolTableColumn columns[SOL_TABLE_MAX_COLUMNS];
  /* Roles, by axis; NULL where the table has no such column. */
  SolTableColumn *coordinates[3], *components[3], *mask;
  PetscBool       in_plane; /* the user chose two components: those along the axes that vary */
  PetscBool       trusting; /* -valid none: only what has no value is a gap */

  SolTableColumn *extra_columns[SOL_TABLE_EXTRAS]; /* those of -weight, -anelastic and -source, or NULL */
  PetscBool       keep_cells;

  size_t       n_lines;
  PetscInt     n_rows, capacity;
  const char **rows; /* where each one starts */

  SolGridLines lines[3];
  PetscInt    *owners; /* the row at each node, or -1 */

  /* The axes and components in the field's order: on a plane, the normal comes last. */
  int                   axes[3];
  const SolTableColumn *ordered[3];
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

/* table.c. The table points into `bytes`, which it decodes. */
PetscErrorCode SolTableCreate(const char name[], SolBytes *bytes, const SolReadOptions *options, SolTable **table);
PetscErrorCode SolTableLoad(SolTable *table, SolSerial *serial);
PetscErrorCode SolTableDestroy(SolTable **table);

/* cells.c. Decoded text has no carriage return, so one can stand for a line break inside a quoted cell. */
#define SOL_QUOTED_BREAK '\r'
void        SolMarkQuotedBreaks(char text[]);
const char *SolNextLine(const char at[]);
size_t      SolTableLineNumber(const SolTable *table, const char place[]);
/* What follows `word` if the text starts with it in any letter case, or NULL. */
const char *SolAfterWord(const char text[], const char word[]);
/* Copies as many whole characters as fit, and returns `out`. */
char *SolTextSpanToString(SolTextSpan span, char out[], size_t size);
/* The cell at *at without blanks and quotes. Moves *at to the next cell, or to NULL after the last. */
SolTextSpan SolNextCell(const char **at, char separator);
/* Takes thousands separators too, where they cannot be a decimal mark: 1,234.5 or 1 234, but not 1,234. */
PetscBool SolCellIsNumber(SolTextSpan cell, char decimal, double *value);
/* Whether it would be a number without its thousands separators, even doubtful ones. */
PetscBool SolCellIsGrouped(SolTextSpan cell, char decimal);
/* Empty, "n/a", or a spreadsheet's error. */
PetscBool SolCellIsMissing(SolTextSpan cell);
/* A comment, or a line of nothing but blanks and separators. */
PetscBool     SolIsBlankOrComment(const char line[]);
SolCellCounts SolCountCells(const char line[], SolDialect dialect);

/* dialect.c. The first line of the first run of rows, in whichever dialect. */
PetscErrorCode SolTableFindBody(SolTable *table);
/* Sets the dialect, and counts the columns, from rows all over the body. */
void SolTableChooseDialect(SolTable *table);

/* names.c */
void      SolTableColumnSetName(SolTableColumn *column, SolTextSpan name);
PetscBool SolIsUnit(SolTextSpan text);
/* Each time or parameter value in the names is a frame. */
void SolTableCountFrames(SolTable *table);
/* Once the velocity is chosen: its time, and whether it has frames at all. */
void SolTableReadTime(SolTable *table);

/* columns.c. A column's name, or its number if it has none. */
const char *SolTableLabel(const SolTable *table, const SolTableColumn *column, char label[SOL_NAME_LENGTH]);
/* Lists as 1 "x", 2 "y" the columns of the given rank, or all without `ranks`. */
const char *SolTableList(const SolTable *table, const int ranks[], int rank, char list[SOL_TABLE_LIST_LENGTH]);
/* The one column of the highest positive rank, or NULL. A tie is an error, but for a coordinate's twin. */
PetscErrorCode SolTableBest(SolTable *table, const int ranks[], const char what[], const char option[],
                            SolTableColumn **best);
PetscErrorCode SolTableCheckTwins(const SolTable *table);
/* The column that an option means. A number comes before any name. */
PetscErrorCode  SolTableFindColumn(SolTable *table, SolTextSpan word, const char option[], SolTableColumn **column);
SolTableColumn *SolTableWithKey(SolTable *table, const char key[]);
/* Whether it is a coordinate or a component. */
PetscBool SolTableIsField(const SolTable *table, const SolTableColumn *column);

/* header.c. Names the columns from the lines above the body, where one of them does so. */
void SolTableReadNames(SolTable *table);
/* The same, and all else that the header of a plain table says. */
PetscErrorCode SolTableReadHeader(SolTable *table);

/* signatures.c. Sets the writer and the format's name from the signatures above the body. */
void SolTableIdentifyWriter(SolTable *table);
/* Where the names start, if this is the first line of DaVis 10; or NULL. */
const char *SolDavisNames(const char line[]);
/* Fails on COMSOL's formats that are not a row for each point. */
PetscErrorCode SolTableRefuseSections(const SolTable *table);

/* tecplot.c. Restores a Tecplot header that has been through a spreadsheet. */
void SolTecplotUndoQuoting(char text[]);
/* Names the columns and finds the body if the text is Tecplot's. */
PetscErrorCode SolTecplotReadHeader(SolTable *table, PetscBool *found);
PetscErrorCode SolTecplotReadZones(SolTable *table);

/* roles.c. Gives roles to columns by the options and by name, and marks the wanted ones. */
PetscErrorCode SolTableChooseColumns(SolTable *table);
/* geometry.c. Where a table has no two of x, y and z, or no two of u, v and w, these take its curved coordinates or
   components, or refuse them. They leave *found as it is if there are none. */
PetscErrorCode SolTableChooseCurvedCoordinates(SolTable *table, int *found);
PetscErrorCode SolTableChooseCurvedComponents(SolTable *table, int *found);
/* Joins the two parts of a region that lies across the meridian where longitudes start again. */
PetscErrorCode SolTableUnwrapLongitudes(SolTable *table);
/* Once the axes are known: sets the geometry, and may change the order of the components. */
PetscErrorCode SolTableJudgeGeometry(SolTable *table, int dim);
/* guess.c. In a table without names, gives the remaining roles by the values read. */
PetscErrorCode SolTableGuessColumns(SolTable *table);
/* flags.c */
PetscErrorCode SolTableChooseFlags(SolTable *table);
/* Puts a NaN into each invalid vector, and warns of flags that are not used. */
void SolTableReject(SolTable *table, PetscInt components);

/* rows.c */
PetscErrorCode SolTableReserveRows(SolTable *table, size_t rows);
/* Appends the rows of these lines. */
PetscErrorCode SolTableReadRows(SolTable *table, SolTextSpan lines);
PetscErrorCode SolTableReadCell(const SolTable *table, const SolTableColumn *column, SolTextSpan cell,
                                PetscReal *value);
/* For a column that is not read: notes whether it could still be flags. */
void SolTableWatchCell(const SolTable *table, SolTableColumn *column, SolTextSpan cell);

/* lines.c. The distinct ones among n finite values, in increasing order. */
PetscErrorCode SolGridLinesCreate(PetscInt n, const PetscReal values[], SolGridLines *lines);
PetscErrorCode SolGridLinesDestroy(SolGridLines *lines);
/* Makes one line of those that only jitter keeps apart. */
void SolGridLinesMerge(SolGridLines *lines);
/* The number of lines that an evenly spaced axis lacks, or -1 if the axis is stretched. */
PetscInt       SolGridLinesMissing(const SolGridLines *lines);
PetscErrorCode SolGridLinesComplete(SolGridLines *lines);
/* Spaces two or more lines evenly, if their jitter explains why they are not. */
void SolGridLinesSpaceEvenly(SolGridLines *lines);
/* The line nearest to a value; `guess` is tried first. */
PetscInt SolGridLinesFind(const SolGridLines *lines, PetscReal value, PetscInt guess);

/* grid.c. Finds the grid, and the row at each of its nodes. */
PetscErrorCode SolTablePlaceRows(SolTable *table);
/* field.c */
PetscErrorCode SolTableMakeField(SolTable *table, SolSerial *serial);

/* write.c. The shorter of 15 and 17 digits that gives the same double. */
void SolFormatExactly(PetscReal value, char number[SOL_TABLE_NUMBER_LENGTH]);

#endif

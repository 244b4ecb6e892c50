/* A list of points in an array file: a vector for each coordinate and component, or one array of (n, 2) or (n, 3) for
   all of them. It is written out as a table, so that one reader places all rows and knows all their rules. */
#include "io/array/job.h"
#include "io/table/table.h"

enum { LEAST_POINTS = SOL_MIN_POINTS * SOL_MIN_POINTS, MOST_CHARACTERS = 26 /* of a number and its comma */ };

/* The rows of an array that has one long index, and at most three entries in each; or 0. */
static PetscInt64 Rows(const SolEntry *entry)
{
  PetscInt64 rows = 0;

  for (int i = 0; i < entry->array.rank; i++) rows = PetscMax(rows, entry->array.shape[i]);
  if (entry->hidden || entry->pick || entry->array.rank > 2 || rows < LEAST_POINTS) return 0;
  return SolFileArraySize(&entry->array) >= (double)rows && SolFileArraySize(&entry->array) <= 3 * (double)rows ? rows
                                                                                                                : 0;
}

static int Width(const SolEntry *entry)
{
  return (int)(SolFileArraySize(&entry->array) / (double)Rows(entry));
}

static int IsPositions(const SolEntry *entry)
{
  return Width(entry) > 1 && SolWordIn(entry->key, "points coordinates coords position positions pos xy xyz x");
}

static int IsColumnBeside(const SolEntry *entry, const SolEntry *other)
{
  return other->part == entry->part && Rows(other) == Rows(entry);
}

/* Two coordinates and two components at the least. */
PetscInt64 SolListedPoints(const SolCatalog *catalog, const SolEntry *entry)
{
  int columns = 0;

  if (!Rows(entry)) return 0;
  for (const SolEntry *other = catalog->entries; other < catalog->entries + catalog->n && columns < 4; other++)
    if (IsColumnBeside(entry, other)) columns += Width(other);
  return columns >= 4 ? Rows(entry) : 0;
}

/* The value in row i is values[i * stride]. */
typedef struct {
  const double *values;
  PetscInt64    stride;
} Column;

typedef struct {
  SolContainer *file;
  PetscInt64    rows;
  int           n;
  Column        columns[SOL_TABLE_MAX_COLUMNS];
  double       *values;
  SolBytes     *text;
} Listing;

static void PutName(Listing *listing, const SolEntry *entry, int j)
{
  char unit[SOL_PATH_LENGTH], name[SOL_PATH_LENGTH + 16];

  SolEntryText(listing->file, entry, SOL_ITSELF, "units", 0, unit);
  if (IsPositions(entry)) (void)snprintf(name, sizeof(name), "%c", SolAxisName(j));
  else if (Width(entry) > 1) (void)snprintf(name, sizeof(name), "%s:%d", entry->path + entry->group, j);
  else (void)snprintf(name, sizeof(name), "%s", entry->path + entry->group);
  char *at = listing->text->data + listing->text->size;

  listing->text->size += (size_t)snprintf(at, 2 * SOL_NAME_LENGTH, "%s%.60s%s%.30s%s", listing->n ? "," : "", name,
                                          unit[0] ? " [" : "", unit, unit[0] ? "]" : "");
  for (at += listing->n > 0; (at = strpbrk(at, ",\""));) *at = ' ';
}

static PetscErrorCode AddColumns(Listing *listing, const SolEntry *entry)
{
  const SolSlab all    = SolWholeSlab(&entry->array);
  const int     width  = Width(entry);
  const int     by_row = entry->array.shape[0] == listing->rows;
  double       *values = listing->values + listing->n * listing->rows;

  PetscFunctionBegin;
  PetscCall(SolEntryCheck(listing->file, entry, (SolFrame){0}, &(SolProvenance){0}));
  PetscCall(SolEntryRead(listing->file, entry, &all, values));
  for (int j = 0; j < width; j++, listing->n++) {
    PutName(listing, entry, j);
    listing->columns[listing->n] = by_row ? (Column){values + j, width} : (Column){values + j * listing->rows, 1};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tabulate(Listing *listing, const SolEntry *first, int columns)
{
  const SolCatalog *catalog = &listing->file->catalog;
  SolBytes         *text    = listing->text;

  PetscFunctionBegin;
  for (const SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++)
    if (IsColumnBeside(first, entry) && listing->n + Width(entry) <= columns) PetscCall(AddColumns(listing, entry));
  for (PetscInt64 row = 0; row < listing->rows; row++)
    for (const Column *column = listing->columns; column < listing->columns + listing->n; column++)
      text->size += (size_t)snprintf(text->data + text->size, MOST_CHARACTERS, "%c%.17g",
                                     column == listing->columns ? '\n' : ',', column->values[row * column->stride]);
  text->size += (size_t)snprintf(text->data + text->size, 2, "\n");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayJobTabulate(SolArrayJob *job, SolBytes *text)
{
  const SolCatalog *catalog = &job->file.catalog;
  const SolEntry   *first   = job->plan.velocity;
  Listing           listing = {.file = &job->file, .rows = job->plan.listed, .text = text};
  int               columns = 0;

  PetscFunctionBegin;
  for (const SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++)
    if (IsColumnBeside(first, entry)) columns = PetscMin(columns + Width(entry), SOL_TABLE_MAX_COLUMNS);
  const double values = (double)listing.rows * columns,
               bytes  = MOST_CHARACTERS * values + 2.0 * SOL_NAME_LENGTH * columns;

  SolFileCheck(bytes <= (double)SOL_MAX_TABLE_BYTES,
               "%s lists %lld points, too many for one rank to place: save them as a grid", job->name,
               (long long)listing.rows);
  PetscCall(SolSerialCheckMemory(bytes + values * sizeof(double)));
  PetscCall(PetscMalloc1((size_t)bytes + 2, &text->data));
  PetscCall(PetscMalloc1((size_t)values, &listing.values));
  const PetscErrorCode code = Tabulate(&listing, first, columns);

  PetscCall(PetscFree(listing.values));
  PetscFunctionReturn(code);
}

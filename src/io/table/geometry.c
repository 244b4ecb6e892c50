/* Tables in r and z, or in longitude and latitude: their columns, and what shows their geometry. */
#include "io/geometry.h"
#include "io/coordinates.h"
#include "io/table/table.h"

static const PetscReal WIDER = 1.5; /* a hole among longitudes is so much wider than a step */

static int IsFree(const SolTableColumn *column)
{
  return !column->wanted && !column->other_frame;
}

/* A unit alone makes a longitude or a latitude, but no other angle: a direction is in degrees too. */
static SolCoordinateKind KindOfCandidate(const SolTableColumn *column)
{
  const SolCoordinateKind kind = SolCoordinateKindOf(column->key, column->unit);

  if (!IsFree(column)) return SOL_LENGTH;
  return kind >= SOL_LONGITUDE ? kind : SolCoordinateKindOf(column->key, "");
}

static PetscErrorCode Choose(SolTable *table, SolCoordinateKind kind, const char what[], SolTableColumn **column)
{
  int ranks[SOL_TABLE_MAX_COLUMNS];

  for (int c = 0; c < table->n_columns; c++) ranks[c] = KindOfCandidate(&table->columns[c]) == kind;
  return SolTableBest(table, ranks, what, "-input_coordinates", column);
}

/* Beside r and z, the coordinate whose column comes first is x. */
static void PlaceRadius(SolTable *table, SolTableColumn *radius, int along)
{
  SolTableColumn *axial = table->coordinates[along];
  const int       first = along == 0 || (along == 2 && axial < radius);
  const int       axis  = SolRadiusAxis(table->options->geometry, first ? 'x' : 'z');

  table->coordinates[along] = NULL;
  table->coordinates[axis]  = radius;
  table->coordinates[!axis] = axial;
}

PetscErrorCode SolTableChooseCurvedCoordinates(SolTable *table, int *found)
{
  SolTableColumn *longitude, *latitude, *radius = NULL;
  int             curved[SOL_TABLE_MAX_COLUMNS], n = 0, along = 0;
  char            list[SOL_TABLE_LIST_LENGTH];

  PetscFunctionBegin;
  for (int c = 0; c < table->n_columns; c++) n += curved[c] = KindOfCandidate(&table->columns[c]) != SOL_LENGTH;
  if (!n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Choose(table, SOL_LONGITUDE, "the longitude", &longitude));
  PetscCall(Choose(table, SOL_LATITUDE, "the latitude", &latitude));
  if (n == 1) PetscCall(Choose(table, SOL_RADIUS, "the radius", &radius));
  while (along < 2 && !table->coordinates[along]) along++;
  if (longitude && latitude) table->coordinates[0] = longitude, table->coordinates[1] = latitude;
  else if (radius && *found) PlaceRadius(table, radius, along);
  else
    PetscCall(
        SolRefuseCurved(table->name, SolTableList(table, curved, 1, list), "-input_coordinates and -input_fields"));
  *found = 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolTableChooseCurvedComponents(SolTable *table, int *found)
{
  const char   *keys[SOL_TABLE_MAX_COLUMNS] = {NULL};
  int           curved[SOL_TABLE_MAX_COLUMNS], n = 0;
  char          list[SOL_TABLE_LIST_LENGTH];
  SolMeridional vector;

  PetscFunctionBegin;
  for (int c = 0; c < table->n_columns; c++) {
    keys[c]   = IsFree(&table->columns[c]) ? table->columns[c].key : "";
    curved[c] = SolKeyIsCurvedComponent(keys[c]);
    n += curved[c];
  }
  const int vectors = SolFindMeridional(table->n_columns, keys, &vector);

  if (!vectors && n) PetscCall(SolRefuseCurved(table->name, SolTableList(table, curved, 1, list), "-input_fields"));
  if (!vectors) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(vectors == 1, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s: the columns %s hold %d vectors: choose one with -input_fields, by name or number", table->name,
             SolTableList(table, NULL, 0, list), vectors);
  table->components[0] = &table->columns[vector.radial];
  table->components[1] = &table->columns[vector.axial];
  table->components[2] = vector.swirl < 0 ? NULL : &table->columns[vector.swirl];
  *found               = 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the line that our own output starts with says. */
static SolGeometry Recorded(const SolTable *table)
{
  for (const char *line = table->text.first; line < table->body; line = SolNextLine(line)) {
    const char *name = SolAfterWord(line + (*line == '"'), SOL_TABLE_GEOMETRY);
    char        word[SOL_NAME_LENGTH];

    if (!name) continue;
    const char *end = name + strspn(name, "abcdefghijklmnopqrstuvwxyz"), *radius = SolAfterWord(end, SOL_TABLE_RADIUS);

    if (radius) (void)SolTextNumber(radius, '.', &table->provenance->sphere_radius);
    return SolGeometryNamed(SolTextSpanToString((SolTextSpan){name, end}, word, sizeof(word)));
  }
  return SOL_GEOMETRY_DEFAULT;
}

static int HasLongitudes(const SolTable *table)
{
  const SolTableColumn *x = table->coordinates[0];

  if (!x || !table->n_rows) return 0;
  if (table->options->geometry) return table->options->geometry == SOL_GEOMETRY_LONLAT;
  return !table->options->coordinates && SolCoordinateKindOf(x->key, x->unit) == SOL_LONGITUDE;
}

/* The longitudes 0, 1, 358, 359 have a hole that is wider than a step, and than the rest of the circle. Those below
   the hole get a full turn: 358, 359, 360, 361. */
PetscErrorCode SolTableUnwrapLongitudes(SolTable *table)
{
  const SolTableColumn *column = table->coordinates[0];
  SolGridLines          lines;
  PetscReal             hole = 0, step = 0, west = 0;

  PetscFunctionBegin;
  if (!HasLongitudes(table)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt row = 0; row < table->n_rows; row++)
    if (!isfinite(column->values[row])) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolGridLinesCreate(table->n_rows, column->values, &lines));
  const PetscReal outside = SOL_FULL_TURN - (lines.x[lines.n - 1] - lines.x[0]);

  for (PetscInt i = 1; i < lines.n; i++) {
    const PetscReal width = lines.x[i] - lines.x[i - 1];

    step = fmax(step, fmin(width, hole)); /* the widest but for the hole */
    if (width > hole) hole = width, west = lines.x[i];
  }
  PetscCall(SolGridLinesDestroy(&lines));
  if (outside <= 0 || hole <= WIDER * fmax(outside, step)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt row = 0; row < table->n_rows; row++)
    if (column->values[row] < west) column->values[row] += SOL_FULL_TURN;
  SolProvenanceNote(table->provenance, "the longitudes jump by a full turn, and are made to go on instead");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddAxes(const SolTable *table, int dim, SolClues *clues, int shown[])
{
  for (clues->dim = 0; clues->dim < dim; clues->dim++) {
    const SolTableColumn *column = table->coordinates[table->axes[clues->dim]];

    clues->kinds[clues->dim]       = SolCoordinateKindOf(column->key, column->unit);
    shown[column - table->columns] = 1;
    for (int axis = 0; axis < 3; axis++)
      if (SolKeyStyle(column->key, PETSC_TRUE, axis)) clues->axial = SolAxisName(axis);
  }
}

PetscErrorCode SolTableJudgeGeometry(SolTable *table, int dim)
{
  const SolReadOptions *options = table->options;
  SolClues              clues   = {.recorded = Recorded(table)};
  const SolTableColumn *components[3];
  int                   shown[SOL_TABLE_MAX_COLUMNS] = {0}, order[3];

  PetscFunctionBegin;
  AddAxes(table, dim, &clues, shown);
  for (int axis = 0; axis < 3; axis++) {
    const SolTableColumn *column = table->components[axis];

    if (!column) continue;
    shown[column - table->columns]       = 1;
    components[clues.components]         = column;
    clues.keys[clues.components]         = column->key;
    clues.directions[clues.components++] = axis;
  }
  /* Beside r and z, u and v go with the coordinates in the order of the columns. */
  clues.ordered = (PetscBool)(options->fields || (clues.axial == 'z' && !table->components[2]));
  clues.forced  = (PetscBool)(options->coordinates || (options->fields && !clues.kinds[0] && !clues.kinds[1]));
  (void)SolTableList(table, shown, 1, clues.names);
  PetscCall(SolCluesJudge(&clues, table->name, options->geometry, table->provenance, order));
  for (int c = 0; c < 3 && order[0] >= 0; c++) table->ordered[c] = order[c] < 0 ? NULL : components[order[c]];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the grid and the arrays of a legacy .vtk file: lines of keywords, each followed by its values as text or
   as big-endian binary. */
#include <ctype.h>
#include <strings.h>

#include "io/vtk/vtk.h"

enum { MAX_WORDS = 10, LINE_LENGTH = 512 };

typedef struct {
  SolVtk     *vtk;
  const char *at, *end;
  PetscBool   binary;
  SolVtkKind  kind;   /* of the attributes that follow */
  double      tuples; /* in each of them; 0 before POINT_DATA and CELL_DATA */
  char        line[LINE_LENGTH];
  const char *words[MAX_WORDS]; /* of the line; empty after the last */
  size_t      position;         /* of the line in the file */
} Parser;

/* Where the type's name and the number of components are in the line of an attribute. */
static const struct {
  const char *keyword;
  int         components, components_word, type_word;
} ATTRIBUTES[] = {
    {"SCALARS", 1, 3, 2},       {"VECTORS", 3, 0, 2},    {"NORMALS", 3, 0, 2},      {"TENSORS", 9, 0, 2},
    {"TENSORS6", 6, 0, 2},      {"GLOBAL_IDS", 1, 0, 2}, {"PEDIGREE_IDS", 1, 0, 2}, {"TEXTURE_COORDINATES", 0, 2, 3},
    {"COLOR_SCALARS", 0, 2, 0},
};

static const struct {
  const char *names;
  char        kind;
  int         size;
} TYPES[] = {
    {"float", 'f', 4},
    {"double", 'f', 8},
    {"char signedchar", 'i', 1},
    {"unsignedchar", 'u', 1},
    {"short", 'i', 2},
    {"unsignedshort", 'u', 2},
    {"int vtkidtype vtktypeint32", 'i', 4},
    {"unsignedint vtktypeuint32", 'u', 4},
    {"long vtktypeint64", 'i', 8},
    {"unsignedlong vtktypeuint64", 'u', 8},
};

#define CheckLine(condition, parser, what)                                                                             \
  SolFileCheck(condition, "%s, byte %zu: '%.40s' %s", (parser)->vtk->name, (parser)->position, (parser)->words[0], what)

/* Takes one line, and splits it into words. */
static void TakeLine(Parser *parser)
{
  const char  *newline = memchr(parser->at, '\n', parser->end - parser->at);
  const size_t length  = PetscMin((newline ? newline : parser->end) - parser->at, LINE_LENGTH - 1);
  int          n       = 0;

  for (size_t i = 0; i < length; i++) {
    const unsigned char c = parser->at[i];

    parser->line[i] = isspace(c) ? '\0' : isprint(c) ? (char)c : '?';
    if (parser->line[i] && (i == 0 || !parser->line[i - 1]) && n < MAX_WORDS) parser->words[n++] = &parser->line[i];
  }
  parser->line[length] = '\0';
  while (n < MAX_WORDS) parser->words[n++] = "";
  parser->position = parser->at - parser->vtk->bytes.data;
  parser->at       = newline ? newline + 1 : parser->end;
}

static int Is(const Parser *parser, const char keyword[])
{
  return strcasecmp(parser->words[0], keyword) == 0;
}

/* Takes the next line that says something, and returns whether there is one. Metadata ends at a blank line. */
static int TakeStatement(Parser *parser)
{
  while (parser->at < parser->end) {
    TakeLine(parser);
    if (Is(parser, "METADATA"))
      while (parser->words[0][0]) TakeLine(parser);
    if (parser->words[0][0]) return 1;
  }
  return 0;
}

static PetscErrorCode Real(const Parser *parser, int word, double *value)
{
  const char *text = parser->words[word];

  PetscFunctionBegin;
  CheckLine(SolVtkNumber(text, text + strlen(text), value) && isfinite(*value), parser, "lacks a number");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Count(const Parser *parser, int word, double *count)
{
  PetscFunctionBegin;
  PetscCall(Real(parser, word, count));
  CheckLine(*count >= 0 && *count <= 1e15 && *count == floor(*count), parser, "has a count that cannot be right");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns whether the file has so many values. */
static int SkipValues(Parser *parser, double count, int size)
{
  if (count * (parser->binary ? size : 1) > (double)(parser->end - parser->at)) return 0;
  if (parser->binary) parser->at += (size_t)count * size;
  for (size_t i = 0; !parser->binary && i < (size_t)count; i++) {
    while (parser->at < parser->end && isspace((unsigned char)*parser->at)) parser->at++;
    if (parser->at == parser->end) return 0;
    while (parser->at < parser->end && !isspace((unsigned char)*parser->at)) parser->at++;
  }
  return 1;
}

/* Names spell a space, and any other special byte, as %XX. */
static void Unescape(char name[])
{
  for (const char *in = name; (*name = *in); name++, in++) {
    if (in[0] != '%' || !isxdigit((unsigned char)in[1]) || !isxdigit((unsigned char)in[2])) continue;
    const long code = strtol((char[]){in[1], in[2], '\0'}, NULL, 16);

    *name = iscntrl((int)code) ? '?' : (char)code;
    in += 2;
  }
}

/* In text, a string takes a line. */
static PetscErrorCode SkipStrings(Parser *parser, double count, PetscBool binary)
{
  PetscFunctionBegin;
  for (PetscInt64 left = (PetscInt64)fmin(count, 1e15); left > 0; left--) {
    CheckLine(parser->end - parser->at >= 1, parser, "is cut off");
    if (!binary) {
      TakeLine(parser);
      continue;
    }
    /* A string starts with its length, in 8, 4, 2 or 1 bytes. The top two bits say which, and are no part of it. */
    const int size   = 8 >> ((unsigned char)*parser->at >> 6);
    double    length = *parser->at & 0x3f;

    CheckLine(parser->end - parser->at >= size, parser, "is cut off");
    for (int i = 1; i < size; i++) length = 256 * length + (unsigned char)parser->at[i];
    CheckLine(SkipValues(parser, size + length, 1), parser, "is cut off");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps over values that no field is made of. In binary, eight bits share a byte; variants are always lines of text. */
static PetscErrorCode SkipOthers(Parser *parser, const char type[], double count)
{
  PetscFunctionBegin;
  if (strcmp(type, "bit") == 0)
    CheckLine(SkipValues(parser, parser->binary ? ceil(count / 8) : count, 1), parser, "is cut off");
  else PetscCall(SkipStrings(parser, count, (PetscBool)(parser->binary && strcmp(type, "variant") != 0)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Records the array whose values come next. Colours have no type: they are bytes in binary and floats in text. */
static PetscErrorCode TakeArray(Parser *parser, SolVtkKind kind, const char name[], const char type[], double tuples,
                                double components)
{
  SolVtkArray *array;
  char         key[SOL_NAME_LENGTH];

  PetscFunctionBegin;
  PetscCall(SolVtkAddArray(parser->vtk, kind, name, &array));
  Unescape(array->name);
  if (!type) type = parser->binary ? "unsigned_char" : "float";
  SolNameKey(type, strlen(type), key);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(TYPES); i++)
    if (SolWordIn(key, TYPES[i].names))
      array->type = (SolValueType){TYPES[i].kind, TYPES[i].size, (PetscBool)!SOL_BIG_ENDIAN};
  CheckLine((array->type.size || SolWordIn(key, "bit string utf8string variant")) && components >= 1, parser,
            "does not hold numbers of a known type: save the file without it");
  if (!array->type.size) PetscFunctionReturn(SkipOthers(parser, key, tuples * components));
  array->components = (PetscInt64)components;
  array->encoding   = parser->binary ? SOL_VTK_RAW : SOL_VTK_TEXT;
  array->start      = parser->at - parser->vtk->bytes.data;
  SolFileCheck(SkipValues(parser, tuples * components, array->type.size), "%s is cut off in the %.0f values of '%s'",
               parser->vtk->name, tuples * components, array->name);
  array->end = parser->at - parser->vtk->bytes.data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* FIELD name arrays, then for each: name components tuples type. */
static PetscErrorCode TakeField(Parser *parser)
{
  double arrays = 0, components = 0, tuples = 0;

  PetscFunctionBegin;
  PetscCall(Count(parser, 2, &arrays));
  for (PetscInt64 i = 0; i < (PetscInt64)arrays; i++) {
    SolFileCheck(TakeStatement(parser), "%s is cut off in a FIELD", parser->vtk->name);
    if (Is(parser, "NULL_ARRAY")) continue;
    PetscCall(Count(parser, 1, &components));
    PetscCall(Count(parser, 2, &tuples));
    const SolVtkKind kind = tuples && tuples == parser->tuples ? parser->kind : SOL_VTK_FIELD;

    PetscCall(TakeArray(parser, kind, parser->words[0], parser->words[3], tuples, components));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeAttribute(Parser *parser)
{
  static const char table[] = "LOOKUP_TABLE";
  size_t            i       = 0;

  PetscFunctionBegin;
  while (i < PETSC_STATIC_ARRAY_LENGTH(ATTRIBUTES) && !Is(parser, ATTRIBUTES[i].keyword)) i++;
  CheckLine(i < PETSC_STATIC_ARRAY_LENGTH(ATTRIBUTES) && parser->tuples, parser, "is not a keyword that can come here");
  const int word       = ATTRIBUTES[i].components_word;
  double    components = ATTRIBUTES[i].components;
  Parser    ahead      = *parser;

  if (word && parser->words[word][0]) PetscCall(Count(parser, word, &components));
  if (Is(parser, "SCALARS") && TakeStatement(&ahead) && Is(&ahead, table)) parser->at = ahead.at;
  PetscCall(TakeArray(parser, parser->kind, parser->words[1],
                      ATTRIBUTES[i].type_word ? parser->words[ATTRIBUTES[i].type_word] : NULL, parser->tuples,
                      components));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeTriple(const Parser *parser, PetscReal values[3])
{
  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) PetscCall(Real(parser, 1 + axis, &values[axis]));
  CheckLine(!parser->words[4][0], parser, "has more than three numbers on its line");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeDimensions(Parser *parser)
{
  PetscReal n[3] = {0};

  PetscFunctionBegin;
  CheckLine(!parser->vtk->n[0], parser, "comes twice");
  PetscCall(TakeTriple(parser, n));
  for (int axis = 0; axis < 3; axis++) {
    CheckLine(n[axis] >= 1 && n[axis] <= INT_MAX && n[axis] == floor(n[axis]), parser,
              "gives an empty grid, or too large a one");
    parser->vtk->n[axis] = (PetscInt64)n[axis];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeCoordinates(Parser *parser)
{
  const int axis = toupper((unsigned char)parser->words[0][0]) - 'X';
  int       seen = 0;
  double    n    = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < parser->vtk->n_arrays; i++) seen += parser->vtk->arrays[i].kind == SOL_VTK_AXIS;
  PetscCall(Count(parser, 1, &n));
  CheckLine(axis == seen && n == (double)parser->vtk->n[axis], parser, "is out of order, or does not match DIMENSIONS");
  PetscCall(TakeArray(parser, SOL_VTK_AXIS, parser->words[0], parser->words[2], n, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakePoints(Parser *parser)
{
  const PetscInt64 *n      = parser->vtk->n;
  double            points = 0;

  PetscFunctionBegin;
  PetscCall(Count(parser, 1, &points));
  CheckLine(points > 0 && points == (double)n[0] * (double)n[1] * (double)n[2], parser, "does not match DIMENSIONS");
  PetscCall(TakeArray(parser, SOL_VTK_POINTS, "POINTS", parser->words[2], points, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeSection(Parser *parser, SolVtkKind kind)
{
  double expected = 1;

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) expected *= (double)PetscMax(parser->vtk->n[axis] - (kind == SOL_VTK_CELL), 1);
  PetscCall(Count(parser, 1, &parser->tuples));
  CheckLine(parser->vtk->n[0] && parser->tuples == expected, parser, "does not match DIMENSIONS");
  parser->kind = kind;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeColourTable(Parser *parser)
{
  double colours = 0;

  PetscFunctionBegin;
  PetscCall(Count(parser, 2, &colours));
  CheckLine(SkipValues(parser, 4 * colours, 1), parser, "is cut off");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeBlock(Parser *parser)
{
  if (Is(parser, "DIMENSIONS")) return TakeDimensions(parser);
  if (Is(parser, "ORIGIN")) return TakeTriple(parser, parser->vtk->origin);
  if (Is(parser, "SPACING") || Is(parser, "ASPECT_RATIO")) return TakeTriple(parser, parser->vtk->spacing);
  if (Is(parser, "X_COORDINATES") || Is(parser, "Y_COORDINATES") || Is(parser, "Z_COORDINATES"))
    return TakeCoordinates(parser);
  if (Is(parser, "POINTS")) return TakePoints(parser);
  if (Is(parser, "POINT_DATA")) return TakeSection(parser, SOL_VTK_POINT);
  if (Is(parser, "CELL_DATA")) return TakeSection(parser, SOL_VTK_CELL);
  if (Is(parser, "FIELD")) return TakeField(parser);
  if (Is(parser, "LOOKUP_TABLE")) return TakeColourTable(parser);
  return TakeAttribute(parser);
}

PetscErrorCode SolVtkLegacyParse(SolVtk *vtk)
{
  static const char *const grids[] = {"STRUCTURED_POINTS", "RECTILINEAR_GRID", "STRUCTURED_GRID"};
  int                      grid    = 0;
  Parser                   parser  = {.vtk = vtk, .at = vtk->bytes.data, .end = vtk->bytes.data + vtk->bytes.size};

  PetscFunctionBegin;
  TakeLine(&parser); /* the version */
  TakeLine(&parser); /* the title, which may be blank */
  SolFileCheck(TakeStatement(&parser) && (Is(&parser, "ASCII") || Is(&parser, "BINARY")),
               "%s: line 3 is neither ASCII nor BINARY", vtk->name);
  parser.binary = (PetscBool)Is(&parser, "BINARY");
  SolFileCheck(TakeStatement(&parser) && Is(&parser, "DATASET"), "%s has no DATASET after its header", vtk->name);
  while (grid < 3 && strcasecmp(parser.words[1], grids[grid]) != 0) grid++;
  SolFileCheck(grid < 3,
               "%s holds VTK's '%.40s', and only STRUCTURED_POINTS, RECTILINEAR_GRID and STRUCTURED_GRID can be read: "
               "resample it first",
               vtk->name, parser.words[1]);
  vtk->grid = (SolVtkGrid)grid;
  CheckLine(!parser.words[2][0], &parser, "does not have its line to itself");
  while (TakeStatement(&parser)) PetscCall(TakeBlock(&parser));
  SolFileCheck(vtk->n[0], "%s is cut off before its DIMENSIONS", vtk->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the grid and the arrays of a .vti, .vtr or .vts file. A document type is refused, so no entity is ever
   declared, let alone fetched or expanded. Expat stops at the appended data, which is not XML. */
#include <ctype.h>
#include <expat.h>

#include "io/vtk/vtk.h"

enum { MAX_DEPTH = 32, FIRST_PIECE = 64 << 10, LAST_PIECE = 256 << 20, NO_SECTION = -1 };

typedef struct {
  SolVtk        *vtk;
  XML_Parser     expat;
  PetscErrorCode code;
  int            depth, section; /* the kind of the arrays in this element */
  SolVtkArray   *array;          /* the open one, and its depth */
  int            array_depth;
  size_t         appended; /* where <AppendedData> ends; 0 without it */
  SolVtkEncoding appended_encoding;
} Parser;

static const char *Attribute(const char *attributes[], const char name[], const char fallback[])
{
  for (; *attributes; attributes += 2)
    if (strcmp(attributes[0], name) == 0) return attributes[1];
  return fallback;
}

/* The printable start of a text from the file, for "%.*s". */
#define SHOWN(text) (int)PetscMin(strcspn(text, "\n\r"), 40), text

/* Reads n finite numbers. `values` is left as it is if the attribute is absent. */
static PetscErrorCode Numbers(const Parser *parser, const char *attributes[], const char name[], int n, double values[])
{
  const char *at = Attribute(attributes, name, NULL), *end = at ? at + strlen(at) : NULL;

  PetscFunctionBegin;
  for (int i = 0; end && i < n; i++) {
    at = SolVtkNumber(at, end, &values[i]);
    SolFileCheck(at && isfinite(values[i]), "%s, line %lu: %s needs %d numbers", parser->vtk->name,
                 (unsigned long)XML_GetCurrentLineNumber(parser->expat), name, n);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartFile(Parser *parser, const char element[], const char *attributes[])
{
  SolVtk     *vtk  = parser->vtk;
  const char *type = Attribute(attributes, "type", ""), *compressor = Attribute(attributes, "compressor", "");
  const int   big = strcmp(Attribute(attributes, "byte_order", ""), "BigEndian") == 0;

  PetscFunctionBegin;
  SolFileCheck(strcmp(element, "VTKFile") == 0, "%s is XML but not VTK%s", vtk->name,
               strcmp(element, "Xdmf") == 0 ? ": read the HDF5 file that it describes" : "");
  SolFileCheck(SolWordIn(type, "ImageData RectilinearGrid StructuredGrid"),
               "%s holds VTK's '%.*s', and only ImageData (.vti), RectilinearGrid (.vtr) and StructuredGrid (.vts) can "
               "be read: resample or "
               "merge it first",
               vtk->name, SHOWN(type));
  SolFileCheck(!compressor[0] || strcmp(compressor, "vtkZLibDataCompressor") == 0,
               "%s is compressed with %.*s: save it with zlib, or without compression", vtk->name, SHOWN(compressor));
  vtk->grid       = type[0] == 'I' ? SOL_VTK_IMAGE : type[0] == 'R' ? SOL_VTK_RECTILINEAR : SOL_VTK_STRUCTURED;
  vtk->compressed = (PetscBool)(compressor[0] != '\0');
  vtk->header     = (SolValueType){'u', strcmp(Attribute(attributes, "header_type", ""), "UInt64") == 0 ? 8 : 4,
                                   (PetscBool)(big != SOL_BIG_ENDIAN)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartImage(Parser *parser, const char *attributes[])
{
  double direction[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};

  PetscFunctionBegin;
  PetscCall(Numbers(parser, attributes, "Origin", 3, parser->vtk->origin));
  PetscCall(Numbers(parser, attributes, "Spacing", 3, parser->vtk->spacing));
  PetscCall(Numbers(parser, attributes, "Direction", 9, direction));
  for (int i = 0; i < 9; i++)
    SolFileCheck(fabs(direction[i] - (i % 4 == 0)) < 1e-12,
                 "%s is turned by its Direction: resample it on the x, y and z axes", parser->vtk->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartPiece(Parser *parser, const char *attributes[])
{
  SolVtk *vtk       = parser->vtk;
  double  extent[6] = {1, 0};

  PetscFunctionBegin;
  const PetscInt count = vtk->n_pieces;

  SolFileCheck(count < SOL_VTK_MAX_PIECES, "%s has more than %d pieces, which is the limit", vtk->name,
               SOL_VTK_MAX_PIECES);
  PetscCall(Numbers(parser, attributes, "Extent", 6, extent));
  if (!(count & (count - 1))) PetscCall(PetscRealloc((2 * count + 1) * sizeof(SolVtkPiece), &vtk->pieces));
  SolVtkPiece *piece = &vtk->pieces[vtk->n_pieces++];

  piece->first = count ? vtk->n_arrays : 0;
  for (int axis = 0; axis < 3; axis++) {
    const double low = extent[2 * axis], n = extent[2 * axis + 1] - low + 1;

    SolFileCheck(n >= 1 && n <= INT_MAX && n == floor(n) && fabs(low) <= INT_MAX,
                 "%s: the Extent of a piece is missing, empty or too large", vtk->name);
    piece->low[axis] = (PetscInt64)low;
    piece->n[axis]   = (PetscInt64)n;
    if (!count) vtk->low[axis] = piece->low[axis];
    const PetscInt64 end = PetscMax(vtk->low[axis] + vtk->n[axis], piece->low[axis] + piece->n[axis]);

    vtk->low[axis] = PetscMin(vtk->low[axis], piece->low[axis]);
    vtk->n[axis]   = end - vtk->low[axis];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolValueType ValueType(const char name[], PetscBool swap)
{
  if (!SolWordIn(name, "Float32 Float64 Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64")) return (SolValueType){0};
  return (SolValueType){(char)tolower(name[0]), (int)strtol(strpbrk(name, "1368"), NULL, 10) / 8, swap};
}

static PetscErrorCode StartArray(Parser *parser, const char *attributes[])
{
  const char *format     = Attribute(attributes, "format", "ascii");
  double      components = 1, offset = 0;

  PetscFunctionBegin;
  PetscCall(Numbers(parser, attributes, "NumberOfComponents", 1, &components));
  PetscCall(Numbers(parser, attributes, "offset", 1, &offset));
  PetscCall(
      SolVtkAddArray(parser->vtk, (SolVtkKind)parser->section, Attribute(attributes, "Name", ""), &parser->array));
  SolVtkArray *array = parser->array;

  SolFileCheck(SolWordIn(format, "ascii binary appended") && components >= 1 && components <= INT_MAX && offset >= 0,
               "%s: the array '%s' has a wrong format, NumberOfComponents or offset", parser->vtk->name, array->name);
  parser->array_depth = parser->depth;
  array->components   = (PetscInt64)components;
  array->type         = ValueType(Attribute(attributes, "type", ""), parser->vtk->header.swap);
  array->encoding     = strcmp(format, "ascii") == 0 ? SOL_VTK_TEXT : SOL_VTK_BASE64;
  array->appended     = (PetscBool)(strcmp(format, "appended") == 0);
  if (array->appended) array->start = (size_t)fmin(offset, (double)parser->vtk->bytes.size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(Parser *parser, const char element[], const char *attributes[])
{
  static const char *const sections[] = {"PointData", "CellData", "FieldData", "Coordinates", "Points"};

  PetscFunctionBegin;
  SolFileCheck(parser->depth <= MAX_DEPTH, "%s nests its elements more than %d deep", parser->vtk->name, MAX_DEPTH);
  for (int kind = SOL_VTK_POINT; kind <= SOL_VTK_POINTS; kind++)
    if (strcmp(element, sections[kind]) == 0) parser->section = kind;
  if (parser->depth == 1) PetscCall(StartFile(parser, element, attributes));
  else if (strcmp(element, "ImageData") == 0) PetscCall(StartImage(parser, attributes));
  else if (strcmp(element, "Piece") == 0) PetscCall(StartPiece(parser, attributes));
  else if (SolWordIn(element, "DataArray Array") && parser->section != NO_SECTION)
    PetscCall(StartArray(parser, attributes));
  else if (strcmp(element, "AppendedData") == 0) {
    parser->appended = XML_GetCurrentByteIndex(parser->expat) + XML_GetCurrentByteCount(parser->expat);
    parser->appended_encoding =
        strcmp(Attribute(attributes, "encoding", ""), "raw") == 0 ? SOL_VTK_RAW : SOL_VTK_BASE64;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void OnStart(void *context, const char *element, const char **attributes)
{
  Parser *parser = context;

  parser->depth++;
  parser->code = Start(parser, element, attributes);
  if (parser->code || parser->appended) (void)XML_StopParser(parser->expat, XML_FALSE);
}

static void OnEnd(void *context, const char *element)
{
  Parser *parser = context;

  if (parser->depth-- == parser->array_depth) parser->array = NULL;
  if (SolWordIn(element, "PointData CellData FieldData Coordinates Points")) parser->section = NO_SECTION;
}

/* An inline array is the first text of its element that is not blank, up to the next tag. */
static void OnText(void *context, const char *text, int length)
{
  const Parser   *parser = context;
  const SolBytes *bytes  = &parser->vtk->bytes;
  SolVtkArray    *array  = parser->array;

  if (!array || array->appended || array->end || parser->depth != parser->array_depth) return;
  while (length > 0 && isspace((unsigned char)text[length - 1])) length--;
  if (length == 0) return;
  array->start    = XML_GetCurrentByteIndex(parser->expat);
  const char *tag = memchr(bytes->data + array->start, '<', bytes->size - array->start);

  array->end = tag ? (size_t)(tag - bytes->data) : bytes->size;
}

static PetscErrorCode RefuseDocumentType(const char name[])
{
  PetscFunctionBegin;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
          "%s has a DOCTYPE, which VTK does not write and which is never read", name);
}

static void OnDocumentType(void *context, const char *name, const char *system, const char *public, int has_subset)
{
  Parser *parser = context;

  parser->code = RefuseDocumentType(parser->vtk->name);
  (void)XML_StopParser(parser->expat, XML_FALSE);
}

/* Expat copies what it is given and scans an unfinished token again. Pieces that double keep both cheap. */
static PetscErrorCode Feed(Parser *parser)
{
  const SolBytes *bytes = &parser->vtk->bytes;
  size_t          done  = 0;
  int             good;

  PetscFunctionBegin;
  do {
    const size_t piece = PetscMin(bytes->size - done, PetscMin(done + FIRST_PIECE, LAST_PIECE));

    good = XML_Parse(parser->expat, bytes->data + done, (int)piece, done + piece == bytes->size) == XML_STATUS_OK;
    done += piece;
  } while (good && done < bytes->size);
  PetscCall(parser->code);
  SolFileCheck(good || parser->appended, "%s, line %lu: the XML is cut off or damaged (%s)", parser->vtk->name,
               (unsigned long)XML_GetCurrentLineNumber(parser->expat),
               XML_ErrorString(XML_GetErrorCode(parser->expat)));
  SolFileCheck(parser->vtk->n_pieces, "%s has no Piece", parser->vtk->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Offsets count from the underscore that opens the appended data. */
static PetscErrorCode PlaceAppended(const Parser *parser)
{
  const SolVtk *vtk  = parser->vtk;
  const size_t  mark = parser->appended + strspn(vtk->bytes.data + parser->appended, " \t\r\n");

  PetscFunctionBegin;
  for (PetscInt i = 0; i < vtk->n_arrays; i++) {
    SolVtkArray *array = &vtk->arrays[i];

    if (!array->appended) continue;
    SolFileCheck(parser->appended && vtk->bytes.data[mark] == '_', "%s is cut off before its appended data", vtk->name);
    array->encoding = parser->appended_encoding;
    array->end      = vtk->bytes.size;
    array->start    = PetscMin(mark + 1 + array->start, array->end);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVtkXmlParse(SolVtk *vtk)
{
  Parser parser = {.vtk = vtk, .expat = XML_ParserCreate(NULL), .section = NO_SECTION};

  PetscFunctionBegin;
  PetscCheck(parser.expat, PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory for an XML parser");
  XML_SetUserData(parser.expat, &parser);
  XML_SetElementHandler(parser.expat, OnStart, OnEnd);
  XML_SetCharacterDataHandler(parser.expat, OnText);
  XML_SetStartDoctypeDeclHandler(parser.expat, OnDocumentType);
  const PetscErrorCode code = Feed(&parser);

  XML_ParserFree(parser.expat);
  PetscCall(code);
  PetscCall(PlaceAppended(&parser));
  if (vtk->grid == SOL_VTK_RECTILINEAR && parser.appended_encoding == SOL_VTK_RAW && !vtk->compressed)
    SolVtkMendOffsets(vtk);
  PetscFunctionReturn(PETSC_SUCCESS);
}

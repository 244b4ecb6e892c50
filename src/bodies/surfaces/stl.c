/* STL files, binary and text. Only the corners are read: the normals are too often wrong. */
#include <stdint.h>

#include "bodies/surfaces/files.h"
#include "bodies/surfaces/surface.h"

/* A title, the count, and then per triangle a normal, three corners and two spare bytes. */
enum { TITLE_BYTES = 80, HEADER_BYTES = 84, NORMAL_BYTES = 12, TRIANGLE_BYTES = 50 };

static const char SPACE[] = " \t\n\v\f";

typedef struct {
  const char *name, *text, *at;
} Scanner;

static uint32_t LittleEndian(const char data[])
{
  const unsigned char *b = (const unsigned char *)data;

  return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

/* The title proves nothing, since a binary file may start with "solid". The count's last byte is zero,
   which in text happens only in little-endian UTF-16, where every second byte is. */
PetscBool SolIsBinaryStl(const SolBytes *bytes)
{
  if (bytes->size < HEADER_BYTES || bytes->data[HEADER_BYTES - 1]) return PETSC_FALSE;
  const size_t count = LittleEndian(bytes->data + TITLE_BYTES);
  if (bytes->size == HEADER_BYTES + count * TRIANGLE_BYTES) return PETSC_TRUE;
  if (strncmp(bytes->data, "\xFF\xFE", 2) == 0) return PETSC_FALSE;
  for (int b = 1; b < HEADER_BYTES; b += 2)
    if (bytes->data[b] || !bytes->data[b - 1]) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode Allocate(const char name[], size_t triangles, SolShapeFile *file)
{
  PetscFunctionBegin;
  PetscCheck(triangles <= SOL_MOST_TRIANGLES, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s has %zu triangles, and the limit is %d: simplify the surface", name, triangles, SOL_MOST_TRIANGLES);
  file->shape = SOL_SHAPE_SURFACE;
  PetscCall(PetscMalloc1(9 * triangles, &file->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolParseBinaryStl(const char name[], const SolBytes *bytes, SolShapeFile *file)
{
  const size_t stated = LittleEndian(bytes->data + TITLE_BYTES), held = (bytes->size - HEADER_BYTES) / TRIANGLE_BYTES;
  const size_t count = stated ? stated : held; /* a writer that streams leaves zero */

  PetscFunctionBegin;
  PetscCheck(count <= held, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s is cut off, or is no STL file: its header promises %zu triangles, and it holds %zu", name, count,
             held);
  PetscCheck(stated || (bytes->size - HEADER_BYTES) % TRIANGLE_BYTES == 0, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s is neither an STL file nor an outline", name);
  PetscCall(Allocate(name, count, file));
  for (size_t t = 0; t < count; t++) {
    for (size_t c = 0; c < 9; c++) {
      const uint32_t bits = LittleEndian(bytes->data + HEADER_BYTES + t * TRIANGLE_BYTES + NORMAL_BYTES + 4 * c);
      float          value;

      memcpy(&value, &bits, sizeof(value));
      file->x[9 * t + c] = value;
    }
  }
  file->n = (PetscInt)count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Expected(const Scanner *scanner, const char what[])
{
  size_t line = 1;

  PetscFunctionBegin;
  for (const char *c = scanner->text; c < scanner->at; c++) line += *c == '\n';
  PetscCheck(*scanner->at, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s is cut off: it ends where %s should follow",
             scanner->name, what);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED, "%s, line %zu: expected %s, not '%.*s'", scanner->name, line,
          what, (int)PetscMin(strcspn(scanner->at, SPACE), 40), scanner->at);
}

/* Moves to the word after the one that ends at `end`. */
static void Advance(Scanner *scanner, const char *end)
{
  scanner->at = end + strspn(end, SPACE);
}

/* strchr() also finds the final NUL. */
static PetscBool EndsWord(const char *end)
{
  return (PetscBool)(end && strchr(SPACE, *end));
}

static PetscBool Accept(Scanner *scanner, const char word[])
{
  const size_t length = strlen(word);

  if (strncmp(scanner->at, word, length) != 0 || !EndsWord(scanner->at + length)) return PETSC_FALSE;
  Advance(scanner, scanner->at + length);
  return PETSC_TRUE;
}

static PetscBool AcceptNumber(Scanner *scanner, double *value)
{
  const char *end = SolTextNumber(scanner->at, '.', value);

  if (!EndsWord(end)) end = SolTextNumber(scanner->at, ',', value);
  if (!EndsWord(end)) return PETSC_FALSE;
  Advance(scanner, end);
  return PETSC_TRUE;
}

/* What follows "outer loop". */
static PetscErrorCode ReadLoop(Scanner *scanner, PetscReal xyz[9])
{
  PetscFunctionBegin;
  for (int c = 0; c < 9; c++) {
    if (c % 3 == 0 && !Accept(scanner, "vertex")) PetscCall(Expected(scanner, "'vertex'"));
    if (!AcceptNumber(scanner, &xyz[c])) PetscCall(Expected(scanner, "a number"));
  }
  if (!Accept(scanner, "endloop")) PetscCall(Expected(scanner, "'endloop' after three vertices"));
  if (!Accept(scanner, "endfacet")) PetscCall(Expected(scanner, "'endfacet'"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Names, colours and normals lie between the loops and are passed over, but a stray loop is not. */
PetscErrorCode SolParseTextStl(const char name[], const char text[], SolShapeFile *file)
{
  Scanner   scanner = {name, text, text};
  size_t    loops   = 0;
  PetscBool whole   = PETSC_TRUE;

  PetscFunctionBegin;
  for (const char *c = text; *c; c++) loops += *c == 'e' && strncmp(c, "endloop", 7) == 0;
  PetscCall(Allocate(name, loops, file));
  while (*scanner.at) {
    PetscReal xyz[9];

    if (Accept(&scanner, "outer") && Accept(&scanner, "loop")) {
      PetscCall(ReadLoop(&scanner, xyz));
      memcpy(&file->x[9 * file->n++], xyz, sizeof(xyz));
      whole = PETSC_TRUE;
    } else if (Accept(&scanner, "facet")) {
      if (Accept(&scanner, "normal")) whole = PETSC_FALSE;
    } else {
      if (strncmp(scanner.at, "endloop", 7) == 0) PetscCall(Expected(&scanner, "a facet that opens with 'outer loop'"));
      Advance(&scanner, scanner.at + strcspn(scanner.at, SPACE));
    }
  }
  if (!whole) PetscCall(Expected(&scanner, "'outer loop'"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

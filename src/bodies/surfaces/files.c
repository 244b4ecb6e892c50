/* Tells the formats of shapes and of heights apart. */
#include <strings.h>

#include "bodies/surfaces/files.h"

static PetscBool HasExtension(const char name[], const char extension[])
{
  const char *dot = strrchr(name, '.');

  return (PetscBool)(dot && strcasecmp(dot, extension) == 0);
}

/* Leaves any other file as decoded text in lower case, and file->shape as it was. */
static PetscErrorCode ParseIfStl(const char name[], SolBytes *bytes, SolShapeFile *file)
{
  PetscFunctionBegin;
  if (SolIsBinaryStl(bytes)) {
    PetscCall(SolParseBinaryStl(name, bytes, file));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolTextDecode(name, bytes));
  for (char *c = bytes->data; *c; c++)
    if (*c >= 'A' && *c <= 'Z') *c += 'a' - 'A';
  if (HasExtension(name, ".stl") || strstr(bytes->data, "endfacet"))
    PetscCall(SolParseTextStl(name, bytes->data, file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolShapeFileParse(const char name[], SolBytes *bytes, SolShapeFile *file)
{
  PetscFunctionBegin;
  PetscCall(ParseIfStl(name, bytes, file));
  if (file->shape != SOL_SHAPE_SURFACE)
    PetscCall(SolParseOutline(name, bytes->data, HasExtension(name, ".body"), file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHeightsParse(const char name[], SolBytes *bytes, SolHeights *heights)
{
  SolShapeFile file = {0};
  SolBounds    bounds;

  PetscFunctionBegin;
  const PetscErrorCode error = ParseIfStl(name, bytes, &file);

  *heights = (SolHeights){.kind = SOL_HEIGHTS_TRIANGLES, .n = {3 * file.n, 3}, .values = file.x};
  PetscCall(error);
  if (file.shape == SOL_SHAPE_SURFACE)
    PetscCall(SolBoundsOfPoints(PETSC_COMM_SELF, name, 3, 3 * file.n, file.x, &bounds));
  else if (strstr(bytes->data, "ncols")) PetscCall(SolParseEsriGrid(name, bytes->data, heights));
  else PetscCall(SolParseHeightTable(name, bytes->data, heights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

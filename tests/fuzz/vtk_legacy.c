/* Fuzzes the reader of legacy VTK files. */
#include "array.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  static const SolReadOptions options[CHOICES] = {{.fields = "u,v"}, {.mask = "in body"}, {.fields = "velocity"}};

  return FuzzArray(&SolVtkLegacyFormat, options, bytes);
}

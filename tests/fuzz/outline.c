/* Fuzzes the outline reader, and the marking of what it reads. The input's length picks the extension. */
#include "shape.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  return FuzzShape(bytes->size % 3 ? "input.dat" : "input.body", bytes);
}

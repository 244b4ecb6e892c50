/* Fuzzes the STL readers, and the welding, capping and marking of what they read. */
#include "shape.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  return FuzzShape("input.stl", bytes);
}

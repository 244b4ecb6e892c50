/* Fuzzes the reader of NumPy files. */
#include "array.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  static const SolReadOptions options[CHOICES] = {
      [1] = {.axis_order = "xyz"}, {.axis_order = "yx", .frame = 1}, {.axis_order = "cxyt"}, {.frame = 1}};

  return FuzzArray(&SolNpyFormat, options, bytes);
}

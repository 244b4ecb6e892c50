/* Fuzzes the reader of PETSc's binary files. */
#include "array.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  static const SolReadOptions options[CHOICES] = {{.n_size = 2, .size = {5, 4}, .frame = 1},
                                                  {.n_size = 1, .size = {4}},
                                                  {.fields = "vec:1,vec:0"},
                                                  {.axis_order = "xy"},
                                                  {.n_size = 2, .size = {5, 4}}};

  return FuzzArray(&SolPetscBinaryFormat, options, bytes);
}

/* Fuzzes the reader of VTK XML files. */
#include "array.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  static const SolReadOptions options[CHOICES] = {
      {.mask = "mask"}, {.fields = "mask,mask,mask"}, {.fields = "cell/velocity"}};

  return FuzzArray(&SolVtkXmlFormat, options, bytes);
}

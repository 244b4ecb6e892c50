/* Fuzzes the reader of options files. */
#include "app/arguments.h"
#include "fuzz.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  AppArguments   list  = {0};
  PetscErrorCode error = AppArgumentsParse(&list, "input", bytes);

  for (size_t i = 0; i < list.n; i++) FuzzAssert(list.item[i].name[0] == '-' && list.item[i].name[1]);
  if (!error) error = AppArgumentsCheckNames(&list);
  AppArgumentsReset(&list);
  return error;
}

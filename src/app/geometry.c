/* Geometry that comes as an array beside the field. */
#include "app/field.h"
#include "io/paths.h"
#include "io/scalar.h"

/* The reader of arrays takes a .npy file itself, in the order of the field. */
PetscErrorCode AppMaskHasOwnFile(const AppSource *source, const char input[], PetscBool *has)
{
  const char *mask = source->read.mask;
  PetscBool   is_file, input_is_array = PETSC_FALSE;

  PetscFunctionBegin;
  *has = PETSC_FALSE;
  PetscCheck(input || mask || !(source->read.has_threshold || source->read.mask_invert), PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "-mask_threshold and -mask_invert need a mask: give its file with -mask");
  if (!mask || strcmp(mask, "none") == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolScalarFindFile(PETSC_COMM_WORLD, mask, &is_file, has));
  PetscCheck(input || *has, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-mask %s: a built-in flow takes its mask from a file of arrays, such as mask.npy or image.h5:NAME%s",
             mask, is_file ? "" : ", and there is no such file");
  if (!input || !*has || !SolHasExtension(mask, ".npy")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolScalarFindFile(PETSC_COMM_WORLD, input, &is_file, &input_is_array));
  *has = (PetscBool)(is_file && !input_is_array);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppMaskLoad(const AppSource *source, AppField *field)
{
  SolData *data = field->data;

  PetscFunctionBegin;
  PetscCall(SolScalarRead(data, source->read.mask, source->read.axis_order, &data->mask));
  PetscCall(SolDataSettleMask(data, source->read.mask, &source->read));
  data->mask_at_rest = (PetscBool)!field->path;
  if (data->provenance.reordered)
    SolProvenanceNote(&data->provenance,
                      "the mask is ordered by its own file, and not as the input is: look at the output's mask");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppTerrainLoad(const AppSource *source, AppField *field)
{
  SolData    *data = field->data;
  const char *name = NULL;
  PetscBool   is_file, is_array;

  PetscFunctionBegin;
  PetscCall(AppOptionsText("-terrain", &name));
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolScalarFindFile(data->comm, name, &is_file, &is_array));
  if (is_file ? !is_array : !field->path || data->provenance.table) PetscFunctionReturn(PETSC_SUCCESS);
  const char *order = source->read.axis_order || is_file || !data->provenance.axis_order[0]
                          ? source->read.axis_order
                          : data->provenance.axis_order;

  PetscCall(SolScalarReadHeights(data, name, field->path, order, &data->terrain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

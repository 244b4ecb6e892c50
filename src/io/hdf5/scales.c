/* The coordinates of an output, attached as dimension scales to every index of every dataset, as netCDF's readers
   need. x, y and z are nodes or faces, xc, yc and zc cell centres, and `component` counts a vector's entries. */
#include <hdf5.h>
#include <hdf5_hl.h>

#include "io/geometry.h"
#include "io/hdf5/output.h"

enum { NAME_LENGTH = 64 };

static const char *const NAMES[] = {"x", "y", "z", "xc", "yc", "zc"};

/* A grid, and the group of its scales. */
typedef struct {
  SolDraft        *draft;
  const SolOutput *output;
  const SolData   *data;
  const char      *group;
} Scales;

static void MakeScale(SolDraft *draft, const char path[], const char title[])
{
  const hid_t scale = H5Dopen2(draft->id, path, H5P_DEFAULT);

  (void)SolHdf5Succeeded(H5DSset_scale(scale, title), draft->reason);
  SolHdf5Release(scale);
}

/* The scale along an axis of a component's values, or of the points' if it is -1. */
static const char *ScalePath(const Scales *scales, PetscInt component, PetscInt axis, char path[NAME_LENGTH])
{
  const int centres = scales->data->location != SOL_LOCATION_NODES && axis != component && component != SOL_CORNERS;

  (void)snprintf(path, NAME_LENGTH, "%s%c%s", scales->group, SolAxisName(axis), centres ? "c" : "");
  return path;
}

static void AddScale(const Scales *scales, PetscInt component, PetscInt axis, hsize_t n, const PetscReal x[])
{
  char path[NAME_LENGTH];

  (void)SolDraftDataset(scales->draft, ScalePath(scales, component, axis, path), H5T_NATIVE_DOUBLE, 1, &n, x);
  SolDraftText(scales->draft, path, "units", SolAxisUnit(&scales->output->data->provenance, axis));
  MakeScale(scales->draft, path, (char[]){SolAxisName(axis), '\0'});
}

static void AddAxes(const Scales *scales)
{
  for (PetscInt axis = 0; scales->data && axis < scales->data->dim; axis++)
    AddScale(scales, axis, axis, SolDataAxisLength(scales->data, axis), scales->data->x[axis]);
}

static Scales Extended(SolDraft *draft, const SolOutput *output)
{
  return (Scales){draft, output, output->options->extended, output->group[1] ? "/solenoid/extended/" : "/extended/"};
}

void SolDraftCoordinates(SolDraft *draft, const SolOutput *output)
{
  const Scales own = {draft, output, output->data, output->group}, extended = Extended(draft, output);

  AddAxes(&own);
  AddAxes(&extended);
}

/* PetIBM's inner faces are not format 1's coordinates, so they too are added here. */
static PetscErrorCode AddCentres(const Scales *scales)
{
  const SolData *data = scales->data;

  PetscFunctionBegin;
  for (PetscInt axis = 0; data && data->location != SOL_LOCATION_NODES && axis < data->dim; axis++) {
    const PetscInt n = SolDataSize(data, axis);
    PetscReal     *centres;

    PetscCall(PetscMalloc1(n, &centres));
    for (PetscInt i = 0; i < n; i++) centres[i] = SolDataPosition(data, -1, axis, i);
    AddScale(scales, -1, axis, n, centres);
    PetscCall(PetscFree(centres));
    if (data->location == SOL_LOCATION_INNER_FACES)
      AddScale(scales, axis, axis, SolDataBlock(data, axis).size[axis], data->x[axis] + 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AttachOne(SolDraft *draft, hid_t dataset, int index, const char path[])
{
  const hid_t scale = H5Dopen2(draft->id, path, H5P_DEFAULT);

  (void)SolHdf5Succeeded(H5DSattach_scale(dataset, scale, index), draft->reason);
  SolHdf5Release(scale);
}

static void Attach(const Scales *scales, const char name[], PetscInt component, hsize_t dof)
{
  SolDraft   *draft = scales->draft;
  const int   dim = (int)scales->data->dim, numbers[] = {0, 1, 2};
  const hid_t dataset = H5Dopen2(draft->id, name, H5P_DEFAULT);
  char        path[NAME_LENGTH];

  for (int axis = 0; axis < dim; axis++)
    AttachOne(draft, dataset, dim - 1 - axis, ScalePath(scales, component, axis, path));
  if (dof > 1 && H5Lexists(draft->id, "component", H5P_DEFAULT) <= 0) {
    (void)SolDraftDataset(draft, "component", H5T_NATIVE_INT, 1, &dof, numbers);
    MakeScale(draft, "component", "component");
  }
  if (dof > 1) AttachOne(draft, dataset, dim, "component");
  SolHdf5Release(dataset);
}

/* The size of a value, if a dataset has a float for each point; or 0. */
static int PointValueSize(const SolDraft *draft, const SolData *data, const char name[])
{
  const hid_t dataset = H5Dopen2(draft->id, name, H5P_DEFAULT), space = H5Dget_space(dataset),
              type = H5Dget_type(dataset);
  const int fits   = H5Sget_simple_extent_ndims(space) == data->dim && H5Tget_class(type) == H5T_FLOAT &&
                   H5Sget_simple_extent_npoints(space) == SolDataTotal(data, -1);
  const int size = fits ? (int)H5Tget_size(type) : 0;

  SolHdf5Release(type, space, dataset);
  return size;
}

PetscErrorCode SolDraftScales(SolDraft *draft, SolOutput *output)
{
  const Scales root = {draft, output, output->data, "/"}, extended = Extended(draft, output);
  const Scales edges  = {draft, output, output->data, output->group};
  const int    petibm = output->data->location == SOL_LOCATION_INNER_FACES;

  PetscFunctionBegin;
  if (petibm && !output->data->pressure) output->copied_pressure = PointValueSize(draft, output->data, "p");
  /* A solution that has datasets of these names keeps them, and gets no scales. */
  for (size_t i = 0; petibm && i < PETSC_STATIC_ARRAY_LENGTH(NAMES); i++)
    if (H5Lexists(draft->id, NAMES[i], H5P_DEFAULT) > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddCentres(&root));
  PetscCall(AddCentres(&extended));
  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++)
    if (dataset->vec != output->means)
      Attach(dataset->extended                   ? &extended
             : dataset->component == SOL_CORNERS ? &edges
                                                 : &root,
             dataset->path, dataset->component, dataset->dof);
  if (output->copied_pressure) Attach(&root, "p", -1, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SolHdf5IsOurScale(hid_t file, const char name[])
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(NAMES); i++)
    if (strcmp(name, NAMES[i]) == 0)
      return (PetscBool)(H5Lexists(file, "solenoid", H5P_DEFAULT) > 0 &&
                         H5Aexists_by_name(file, name, "CLASS", H5P_DEFAULT) > 0);
  return PETSC_FALSE;
}

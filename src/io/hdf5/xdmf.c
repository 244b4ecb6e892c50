/* Describes an HDF5 output to ParaView and VisIt. Viewers agree on 3D rectilinear meshes and on vectors of three
   components, so a 2D field is one plane, and each staggered component has a mesh of its own. */
#include "io/hdf5/output.h"

#define REALS "NumberType=\"Float\" Precision=\"8\""

static void PrintEscaped(FILE *file, const char text[])
{
  for (; *text; text++) {
    if (strchr("&<>\"'\t\n\r", *text)) (void)fprintf(file, "&#%d;", *text);
    else (void)fputc(*text, file);
  }
}

/* A whole dataset. */
static void PrintItem(FILE *file, const SolOutput *output, const char path[], int rank, const hsize_t shape[],
                      PetscBool flags)
{
  const char *slash = strrchr(output->path, '/');

  (void)fprintf(file, "        <DataItem Format=\"HDF\" %s Dimensions=\"",
                flags ? "NumberType=\"UChar\" Precision=\"1\"" : REALS);
  for (int i = 0; i < rank; i++) (void)fprintf(file, "%s%llu", i ? " " : "", (unsigned long long)shape[i]);
  (void)fputs("\">", file);
  PrintEscaped(file, slash ? slash + 1 : output->path);
  (void)fprintf(file, ":%s</DataItem>\n", path);
}

/* The file holds the positions of nodes; those of faces and cell centres are written out here. */
static void PrintAxis(FILE *file, const SolOutput *output, PetscInt component, PetscInt axis, PetscInt n)
{
  const SolData *data = output->data;

  if (data->location == SOL_LOCATION_NODES && axis < data->dim) {
    PrintItem(file, output, (char[]){'/', SolAxisName(axis), '\0'}, 1, &(hsize_t){n}, PETSC_FALSE);
    return;
  }
  (void)fprintf(file, "        <DataItem Format=\"XML\" " REALS " Dimensions=\"%" PetscInt_FMT "\">", n);
  for (PetscInt i = 0; i < n; i++)
    (void)fprintf(file, "%s%.17g", i ? " " : "", SolDataPosition(data, component, axis, i));
  (void)fputs("</DataItem>\n", file);
}

/* A dataset with the plane's z index in front, which the file leaves out. */
static void PrintValues(FILE *file, const SolOutput *output, const SolDataset *dataset)
{
  const int planar   = output->data->dim == 2;
  hsize_t   shape[5] = {1};

  memcpy(shape + planar, dataset->shape, sizeof(dataset->shape));
  PrintItem(file, output, dataset->path, dataset->rank + planar, shape, dataset->flags);
}

/* Joins the two components of a plane with the carried one, or with zero. */
static void PrintPlanarVelocity(FILE *file, const SolOutput *output, const SolDataset *velocity)
{
  const unsigned long long ny = velocity->shape[0], nx = velocity->shape[1];
  const Vec                carried = output->data->carried;

  (void)fprintf(file,
                "        <DataItem ItemType=\"Function\" Function=\"JOIN($0, $1, %s)\" Dimensions=\"1 %llu %llu 3\">\n",
                carried ? "$2" : "0 * $0", ny, nx);
  for (int c = 0; c < 2; c++) {
    (void)fprintf(file, "        <DataItem ItemType=\"HyperSlab\" " REALS " Dimensions=\"%llu %llu 1\">\n", ny, nx);
    (void)fprintf(file, "        <DataItem Format=\"XML\" Dimensions=\"3 3\">0 0 %d 1 1 1 %llu %llu 1</DataItem>\n", c,
                  ny, nx);
    PrintItem(file, output, velocity->path, 3, velocity->shape, PETSC_FALSE);
    (void)fputs("        </DataItem>\n", file);
  }
  if (carried) PrintItem(file, output, "/carried", 2, velocity->shape, PETSC_FALSE);
  (void)fputs("        </DataItem>\n", file);
}

static void PrintAttribute(FILE *file, const SolOutput *output, const SolDataset *dataset)
{
  const int vector = dataset->rank > output->data->dim;

  (void)fprintf(file, "      <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Node\">\n",
                strrchr(dataset->path, '/') + 1, vector ? "Vector" : "Scalar");
  if (vector && output->data->dim == 2) PrintPlanarVelocity(file, output, dataset);
  else PrintValues(file, output, dataset);
  (void)fputs("      </Attribute>\n", file);
}

static void PrintMesh(FILE *file, const SolOutput *output, PetscInt component)
{
  const SolData  *data  = output->data;
  const SolBlock  block = SolDataBlock(data, component);
  const PetscInt *n     = block.size;
  const char     *name  = component < 0 ? "points" : output->datasets[component].path + 1;

  (void)fprintf(file, "    <Grid Name=\"%s\" GridType=\"Uniform\">\n", name);
  if (isfinite(data->provenance.time)) (void)fprintf(file, "      <Time Value=\"%.17g\"/>\n", data->provenance.time);
  (void)fprintf(file,
                "      <Topology TopologyType=\"3DRectMesh\" Dimensions=\"%" PetscInt_FMT " %" PetscInt_FMT
                " %" PetscInt_FMT "\"/>\n",
                n[2], n[1], n[0]);
  (void)fputs("      <Geometry GeometryType=\"VXVYVZ\">\n", file);
  for (PetscInt axis = 0; axis < 3; axis++) PrintAxis(file, output, component, axis, n[axis]);
  (void)fputs("      </Geometry>\n", file);
}

/* The datasets on one component's faces, or on the points if the component is -1. */
static void PrintGrid(FILE *file, const SolOutput *output, PetscInt component)
{
  int printed = 0;

  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
    if (dataset->component != component || dataset->extended) continue;
    if (!printed++) PrintMesh(file, output, component);
    PrintAttribute(file, output, dataset);
  }
  if (printed) (void)fputs("    </Grid>\n", file);
}

PetscErrorCode SolXdmfWrite(FILE *file, void *output)
{
  PetscFunctionBegin;
  (void)fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n  <Domain>\n", file);
  for (PetscInt component = -1; component < 3; component++) PrintGrid(file, output, component);
  (void)fputs("  </Domain>\n</Xdmf>\n", file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

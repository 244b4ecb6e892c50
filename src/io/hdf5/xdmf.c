/* Describes HDF5 outputs to ParaView and VisIt. Viewers agree on 3D rectilinear meshes and on vectors of three
   components, so a 2D field is one plane. Each staggered component has a mesh of its own. */
#include "io/hdf5/output.h"
#include "io/replace.h"

#define REALS "NumberType=\"Float\" Precision=\"8\""

static const char HEAD[]   = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n  <Domain>\n";
static const char SERIES[] = "  <Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
static const char FOOT[]   = "  </Domain>\n</Xdmf>\n";

typedef struct {
  FILE            *file;
  const SolOutput *output;
  const char      *name; /* of the output, as seen from the description */
} Description;

static void PrintEscaped(FILE *file, const char text[])
{
  for (; *text; text++) {
    if (strchr("&<>\"'\t\n\r", *text)) (void)fprintf(file, "&#%d;", *text);
    else (void)fputc(*text, file);
  }
}

/* The rest of a DataItem for a whole dataset, after its shape. */
static void PrintSource(const Description *to, const char path[], int bytes)
{
  (void)fprintf(to->file, " Format=\"HDF\" NumberType=\"%s\" Precision=\"%d\">", bytes == 1 ? "UChar" : "Float", bytes);
  PrintEscaped(to->file, to->name);
  (void)fprintf(to->file, ":%s</DataItem>\n", path);
}

/* The points of a mesh along an axis. */
static PetscInt Size(const SolData *data, PetscInt component, PetscInt axis)
{
  return component == SOL_CORNERS ? SolDataAxisLength(data, axis) : SolDataBlock(data, component).size[axis];
}

/* Opens an element with the shape of a mesh's values; a plane has the z index that its file leaves out. */
static void PrintShape(const Description *to, const char element[], PetscInt component, PetscInt dof)
{
  const SolData *data = to->output->data;

  (void)fprintf(to->file, "      %s Dimensions=\"%" PetscInt_FMT " %" PetscInt_FMT " %" PetscInt_FMT "%s\"", element,
                Size(data, component, 2), Size(data, component, 1), Size(data, component, 0), dof > 1 ? " 3" : "");
}

/* A copy of a PetIBM solution may have no scales, so its positions are written out. */
static void PrintAxis(const Description *to, PetscInt component, PetscInt axis)
{
  const SolData *data    = to->output->data;
  const PetscInt n       = Size(data, component, axis);
  const int      corners = component == SOL_CORNERS;
  const int      centres = data->location == SOL_LOCATION_FACES && axis != component && !corners;

  (void)fprintf(to->file, "        <DataItem Dimensions=\"%" PetscInt_FMT "\"", n);
  if (data->location != SOL_LOCATION_INNER_FACES && axis < data->dim) {
    PrintSource(to, (char[]){'/', SolAxisName(axis), centres ? 'c' : '\0', '\0'}, sizeof(double));
    return;
  }
  (void)fputs(" Format=\"XML\" " REALS ">", to->file);
  for (PetscInt i = 0; i < n; i++)
    (void)fprintf(to->file, "%s%.17g", i ? " " : "",
                  corners ? data->x[axis][i] : SolDataPosition(data, component, axis, i));
  (void)fputs("</DataItem>\n", to->file);
}

static void PrintAttribute(const Description *to, const SolDataset *dataset, int bytes)
{
  (void)fprintf(to->file, "      <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Node\">\n",
                dataset->dof == 2 ? "velocity" : strrchr(dataset->path, '/') + 1,
                dataset->dof > 1 ? "Vector" : "Scalar");
  PrintShape(to, "  <DataItem", dataset->component, dataset->dof);
  PrintSource(to, dataset->dof == 2 ? SOL_VECTORS : dataset->path, bytes);
  (void)fputs("      </Attribute>\n", to->file);
}

static void PrintTime(FILE *file, PetscReal time)
{
  (void)fprintf(file, "      <Time Value=\"%.17g\"/>\n", time);
}

static void PrintMesh(const Description *to, PetscInt component)
{
  (void)fprintf(to->file, "    <Grid Name=\"%s\" GridType=\"Uniform\">\n",
                component < 0              ? "points"
                : component == SOL_CORNERS ? "corners"
                                           : to->output->datasets[component].path + 1);
  PrintShape(to, "<Topology", component, 1);
  (void)fputs(" TopologyType=\"3DRectMesh\"/>\n      <Geometry GeometryType=\"VXVYVZ\">\n", to->file);
  for (PetscInt axis = 0; axis < 3; axis++) PrintAxis(to, component, axis);
  (void)fputs("      </Geometry>\n", to->file);
}

/* A grid for the datasets on the points, one for those on each component's faces, and one for the corners. */
static void PrintGrids(const Description *to)
{
  const SolOutput *output = to->output;

  for (PetscInt component = -1; component <= SOL_CORNERS; component++) {
    int printed = 0;

    for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
      if (dataset->component != component || dataset->extended) continue;
      if (!printed++) PrintMesh(to, component);
      PrintAttribute(to, dataset, dataset->flags ? 1 : sizeof(double));
    }
    if (component < 0 && output->copied_pressure) {
      if (!printed++) PrintMesh(to, component);
      PrintAttribute(to, &(SolDataset){.path = "/p", .dof = 1, .component = -1}, output->copied_pressure);
    }
    if (printed) (void)fputs("    </Grid>\n", to->file);
  }
}

static size_t FolderLength(const char path[])
{
  return strrchr(path, '/') ? (size_t)(strrchr(path, '/') + 1 - path) : 0;
}

/* A step is one Grid, and its time will follow its first line. */
static PetscErrorCode AddStep(SolAnimation *animation, const SolOutput *output, const char name[])
{
  const int several = output->data->location != SOL_LOCATION_NODES;
  void     *steps   = realloc(animation->steps, (animation->n + 1) * sizeof(*animation->steps));
  size_t    size;

  PetscFunctionBegin;
  PetscCheck(steps, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  animation->steps = steps;
  FILE *file       = open_memstream(&animation->steps[animation->n].grid, &size);

  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  if (several) (void)fputs("    <Grid Name=\"field\" GridType=\"Collection\" CollectionType=\"Spatial\">\n", file);
  PrintGrids(&(Description){file, output, name});
  if (several) (void)fputs("    </Grid>\n", file);
  PetscCheck(fclose(file) == 0, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  animation->steps[animation->n++].time = output->data->provenance.time;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolAnimationAdd(SolAnimation *animation, const SolOutput *output)
{
  return AddStep(animation, output, output->path + FolderLength(animation->path));
}

/* Unless every step has a time, and a later one than the last, they are counted instead. */
static PetscErrorCode PrintAnimation(FILE *file, void *context)
{
  const SolAnimation *animation = context;
  int                 timed     = 1;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < animation->n; i++)
    timed = timed && isfinite(animation->steps[i].time) &&
            (i == 0 || animation->steps[i].time > animation->steps[i - 1].time);
  (void)fprintf(file, "%s%s", HEAD, SERIES);
  for (PetscInt i = 0; i < animation->n; i++) {
    const char  *grid = animation->steps[i].grid;
    const size_t line = strcspn(grid, "\n") + 1;

    (void)fwrite(grid, 1, line, file);
    PrintTime(file, timed ? animation->steps[i].time : (PetscReal)i);
    (void)fputs(grid + line, file);
  }
  (void)fprintf(file, "  </Grid>\n%s", FOOT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Viewers show a time only in a temporal collection, so a field that has one is an animation of one step. */
PetscErrorCode SolXdmfWrite(FILE *file, void *context)
{
  const SolOutput *output = context;
  const char      *name   = output->path + FolderLength(output->path);
  SolAnimation     single = {0};

  PetscFunctionBegin;
  if (!isfinite(output->data->provenance.time)) {
    (void)fputs(HEAD, file);
    PrintGrids(&(Description){file, output, name});
    (void)fputs(FOOT, file);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscErrorCode code = AddStep(&single, output, name);

  if (!code) code = PrintAnimation(file, &single);
  SolAnimationReset(&single);
  PetscFunctionReturn(code);
}

static PetscErrorCode WriteAnimation(void *context)
{
  SolAnimation *animation = context;

  return animation->n ? SolReplaceWrite(animation->path, PrintAnimation, animation) : PETSC_SUCCESS;
}

PetscErrorCode SolAnimationWrite(MPI_Comm comm, SolAnimation *animation)
{
  return SolTogether(comm, WriteAnimation, animation);
}

void SolAnimationReset(SolAnimation *animation)
{
  while (animation->n) free(animation->steps[--animation->n].grid);
  free(animation->steps);
  animation->steps = NULL;
}

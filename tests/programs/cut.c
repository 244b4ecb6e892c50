/* Cuts a grid by bodies. Each line of the file -cases holds the options of one case:

     -x, -y, -z               the nodes, or the cell edges
     -staggered, -periodic    the layout, and a 0 or 1 per axis
     -body_..., -other_...    one body or two
     -shell R,t               the first body is a distance function: within t of a sphere or circle of radius R
     -warp a,p                bends its value d into a |d|^p, with the sign of d
     -cut, -layer D           what to find; else the staircase
     -parts p                 asks for the lattices in p parts along each axis

   Case number c goes to the file c.cut: per component and value, whether it is in a span, whether it is listed, its
   openness and its velocity. The output has one line per case: which bodies have a share. */
#include "bodies/cutting/cut.h"

typedef struct {
  SolBody          body[2];
  SolAxis          axis[3];
  SolVelocitySites sites;
  SolCuts          cuts[3];
  SolSpans         spans;
  PetscInt         bodies, parts;
  PetscBool        fractions;
  PetscReal        shell[4], layer, (*value[3])[4];
  int              touched[2];
} Case;

static PetscErrorCode Shell(const PetscReal x[3], PetscReal *distance, void *context)
{
  const PetscReal *size = context;

  *distance = fabs(sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]) - size[0]) - size[1];
  if (size[2] > 0) *distance = copysign(size[2] * pow(fabs(*distance), size[3]), *distance);
  return PETSC_SUCCESS;
}

static PetscErrorCode MakeGrid(Case *c)
{
  PetscBool staggered   = PETSC_FALSE;
  PetscInt  periodic[3] = {0, 0, 0}, three = 3;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-staggered", &staggered, NULL));
  PetscCall(PetscOptionsGetIntArray(NULL, NULL, "-periodic", periodic, &three, NULL));
  for (int a = 0; a < 3; a++) {
    PetscReal x[520] = {0};
    PetscInt  n      = 520;
    PetscBool given;

    PetscCall(PetscOptionsGetRealArray(NULL, NULL, (char[]){'-', SolAxisName(a), 0}, x, &n, &given));
    c->sites.dim += given;
    PetscCall(SolAxisCreate(given ? n - staggered : 1, x, (PetscBool)(given && staggered), (PetscBool)periodic[a],
                            (PetscInt[2]){0, 0}, &c->axis[a]));
    for (int v = 0; v < 3; v++) {
      c->sites.lattice[v].x[a]      = c->axis[a].at[a == v].x;
      c->sites.lattice[v].period[a] = periodic[a] ? SolAxisPeriod(n, x, staggered) : 0;
    }
  }
  c->sites.axis = c->axis;
  for (int v = 0; v < 3; v++) c->sites.lattice[v].dim = c->sites.dim;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeBodies(Case *c)
{
  PetscInt two = 2;
  SolShape shape;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetRealArray(NULL, NULL, "-shell", c->shell, &two, NULL));
  PetscCall(PetscOptionsGetRealArray(NULL, NULL, "-warp", c->shell + 2, &(PetscInt){2}, NULL));
  for (int b = 0; b < 2; b++) {
    PetscCall(SolBodyCreate(PETSC_COMM_SELF, &c->body[b]));
    PetscCall(SolBodySetOptionsPrefix(c->body[b], b ? "other_" : "body_"));
    if (b == 0 && two) PetscCall(SolBodySetDistanceFunction(c->body[b], Shell, c->shell));
    PetscCall(SolBodySetFromOptions(c->body[b]));
    PetscCall(SolBodyGetShape(c->body[b], &shape));
    if (shape != SOL_SHAPE_NONE) PetscCall(SolBodyCheck(c->body[c->bodies++], c->sites.dim));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Place(const Case *c, int v, PetscInt i, PetscInt j, PetscInt k)
{
  return i + c->axis[0].at[v == 0].n * (j + c->axis[1].at[v == 1].n * k);
}

static PetscErrorCode Record(Case *c, int v)
{
  PetscInt last = -1;

  PetscFunctionBegin;
  c->spans.n = 0;
  for (int b = 0; b < c->bodies; b++) PetscCall(SolBodyMark(c->body[b], &c->sites.lattice[v], &c->spans));
  for (PetscInt s = 0; s < c->spans.n; s++)
    for (PetscInt i = c->spans.span[s].begin; i < c->spans.span[s].end; i++)
      c->value[v][Place(c, v, i, c->spans.span[s].j, c->spans.span[s].k)][0] = 1;
  for (PetscInt n = 0; n < c->cuts[v].n; n++) {
    const SolCut  *cut   = &c->cuts[v].cut[n];
    const PetscInt place = Place(c, v, cut->i, cut->j, cut->k);

    PetscCheck(place > last, PETSC_COMM_SELF, PETSC_ERR_PLIB, "The values are out of order");
    c->value[v][place][1]++;
    c->value[v][place][2] = cut->open;
    c->value[v][place][3] = cut->velocity;
    last                  = place;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutPart(Case *c, PetscInt part)
{
  PetscFunctionBegin;
  for (int a = 0; a < 3; a++, part /= c->parts) {
    const PetscInt parts = a < c->sites.dim ? c->parts : 1;

    for (int v = 0; v < 3; v++) {
      c->sites.lattice[v].start[a] = SolSplit(c->axis[a].at[a == v].n, parts, part % parts);
      c->sites.lattice[v].end[a]   = SolSplit(c->axis[a].at[a == v].n, parts, part % parts + 1);
    }
  }
  if (c->layer > 0) PetscCall(SolBodiesLayer(c->bodies, c->body, &c->sites, c->layer, c->cuts, c->touched));
  else PetscCall(SolBodiesCut(c->bodies, c->body, &c->sites, c->fractions, c->cuts, c->touched));
  for (int v = 0; v < c->sites.dim; v++) PetscCall(Record(c, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(Case *c, int number)
{
  PetscInt size[3];
  char     path[32];
  FILE    *file;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-parts", &c->parts, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-cut", &c->fractions, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-layer", &c->layer, NULL));
  PetscCall(MakeGrid(c));
  PetscCall(MakeBodies(c));
  for (int v = 0; v < 3; v++) {
    size[v] = v < c->sites.dim ? Place(c, v, 0, 0, c->axis[2].at[v == 2].n) : 0;
    PetscCall(PetscCalloc1(size[v], &c->value[v]));
  }
  for (PetscInt part = 0; part < PetscPowInt(c->parts, c->sites.dim); part++) PetscCall(CutPart(c, part));
  PetscCall(PetscSNPrintf(path, sizeof(path), "%d.cut", number));
  PetscCall(PetscFOpen(PETSC_COMM_SELF, path, "wb", &file));
  for (int v = 0; v < c->sites.dim; v++)
    PetscCheck(fwrite(c->value[v], sizeof(PetscReal[4]), size[v], file) == (size_t)size[v], PETSC_COMM_SELF,
               PETSC_ERR_FILE_WRITE, "Short");
  PetscCall(PetscFClose(PETSC_COMM_SELF, file));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "%d %d\n", c->touched[0], c->touched[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  static char line[1 << 16];
  FILE       *file;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-cases", line, sizeof(line), NULL));
  PetscCall(PetscFOpen(PETSC_COMM_SELF, line, "r", &file));
  for (int number = 0; fgets(line, sizeof(line), file); number++) {
    Case         c = {.parts = 1};
    PetscOptions options;

    line[strcspn(line, "\n")] = 0;
    PetscCall(PetscOptionsCreate(&options));
    PetscCall(PetscOptionsInsertString(options, line));
    PetscCall(PetscOptionsPush(options));
    PetscCall(Run(&c, number));
    PetscCall(PetscOptionsPop());
    PetscCall(PetscOptionsDestroy(&options));
    for (int b = 0; b < 2; b++) PetscCall(SolBodyDestroy(&c.body[b]));
    for (int a = 0; a < 3; a++) {
      PetscCall(SolAxisDestroy(&c.axis[a]));
      PetscCall(PetscFree(c.cuts[a].cut));
      PetscCall(PetscFree(c.value[a]));
    }
    PetscCall(PetscFree(c.spans.span));
  }
  PetscCall(PetscFClose(PETSC_COMM_SELF, file));
  PetscCall(PetscFinalize());
  return 0;
}

/* Marks bodies on lattices. Each line of the file -cases holds the options of one case:

     -body_...                   the body
     -n, -low, -high, -period    the lattice: points, first and last coordinate, and period of each axis
     -stretch s                  bends each axis by s sin(2 pi t) / (2 pi), for t from 0 to 1
     -torus R,r                  a distance function as the shape
     -move dt,steps              moves the body first

   Every rank marks its own block, and case number c goes to the file c.mask, one byte per point. The
   output has one line per case: the holes and the mean of x - center over the body, or the error. */
#include "bodies/shapes/mark.h"

typedef struct {
  SolBody    body;
  SolLattice lattice;
  SolSpans   spans;
  PetscInt   n[3];
  PetscReal *x[3], torus[2];
} Case;

static PetscErrorCode Torus(const PetscReal x[3], PetscReal *distance, void *context)
{
  const PetscReal *radius = context;

  *distance = hypot(hypot(x[0], x[1]) - radius[0], x[2]) - radius[1];
  return PETSC_SUCCESS;
}

static PetscErrorCode GetReals(const char name[], PetscInt most, PetscReal values[])
{
  return PetscOptionsGetRealArray(NULL, NULL, name, values, &most, NULL);
}

static PetscErrorCode MakeLattice(Case *c, int number)
{
  PetscReal   low[3] = {0, 0, 0}, high[3] = {1, 1, 1}, stretch = 0;
  SolLattice *lattice = &c->lattice;
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(PetscOptionsGetIntArray(NULL, NULL, "-n", c->n, &lattice->dim, NULL));
  PetscCall(GetReals("-low", 3, low));
  PetscCall(GetReals("-high", 3, high));
  PetscCall(GetReals("-period", 3, lattice->period));
  PetscCall(GetReals("-stretch", 1, &stretch));
  for (int a = 0; a < 3; a++) {
    const int split = a == number % lattice->dim;

    PetscCall(PetscCalloc1(c->n[a], &c->x[a]));
    for (PetscInt i = 0; a < lattice->dim && i < c->n[a]; i++) {
      const PetscReal t = (PetscReal)i / (c->n[a] - 1);

      c->x[a][i] = low[a] + (high[a] - low[a]) * (t + stretch * sin(2 * PETSC_PI * t) / (2 * PETSC_PI));
    }
    lattice->x[a]     = c->x[a];
    lattice->start[a] = split ? SolSplit(c->n[a], size, rank) : 0;
    lattice->end[a]   = split ? SolSplit(c->n[a], size, rank + 1) : c->n[a];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mark(Case *c)
{
  PetscReal move[2] = {0, 0};

  PetscFunctionBegin;
  PetscCall(SolBodySetOptionsPrefix(c->body, "body_"));
  PetscCall(GetReals("-torus", 2, c->torus));
  if (c->torus[0] > 0) PetscCall(SolBodySetDistanceFunction(c->body, Torus, c->torus));
  PetscCall(SolBodySetFromOptions(c->body));
  PetscCall(GetReals("-move", 2, move));
  for (int step = 0; step < move[1]; step++) PetscCall(SolBodyMove(c->body, move[0]));
  PetscCall(SolBodyCheck(c->body, c->lattice.dim));
  PetscCall(SolBodyMark(c->body, &c->lattice, &c->spans));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Report(const Case *c, int number)
{
  const PetscInt points = SolVolume(c->n);
  PetscReal      sum[4] = {0, 0, 0, 0};
  PetscInt       holes;
  unsigned char *mask;
  char           path[32];
  FILE          *file = NULL;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(points, &mask));
  for (PetscInt s = 0; s < c->spans.n; s++) {
    const SolSpan *span = &c->spans.span[s];

    for (PetscInt i = span->begin; i < span->end; i++) {
      const PetscInt index[3] = {i, span->j, span->k};

      mask[i + c->n[0] * (span->j + c->n[1] * span->k)] = 1;
      for (int a = 0; a < 3; a++) sum[a] += c->x[a][index[a]] - span->center[a];
      sum[3]++;
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, mask, (int)points, MPI_UNSIGNED_CHAR, MPI_SUM, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 4, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  PetscCall(PetscSNPrintf(path, sizeof(path), "%d.mask", number));
  PetscCall(PetscFOpen(PETSC_COMM_WORLD, path, "wb", &file));
  PetscCheck(!file || fwrite(mask, 1, points, file) == (size_t)points, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Short");
  PetscCall(PetscFClose(PETSC_COMM_WORLD, file));
  PetscCall(PetscFree(mask));
  PetscCall(SolBodyGetHoles(c->body, &holes));
  for (int a = 0; a < 3; a++) sum[a] /= PetscMax(sum[3], 1);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%d %.9e %.9e %.9e\n", (int)holes, sum[0], sum[1], sum[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                 PetscErrorType type, const char *message, void *context)
{
  if (type == PETSC_ERROR_INITIAL) (void)PetscPrintf(PETSC_COMM_WORLD, "error %d %s\n", (int)code, message);
  return code;
}

static PetscErrorCode Run(const char line[], int number)
{
  Case         c = {.lattice.dim = 3, .n = {1, 1, 1}};
  PetscOptions options;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(PetscOptionsInsertString(options, line));
  PetscCall(PetscOptionsPush(options));
  PetscCall(MakeLattice(&c, number));
  PetscCall(SolBodyCreate(PETSC_COMM_WORLD, &c.body));
  PetscCall(PetscPushErrorHandler(PrintError, NULL));
  const PetscErrorCode failed = Mark(&c);
  PetscCall(PetscPopErrorHandler());
  if (!failed) PetscCall(Report(&c, number));
  PetscCall(SolBodyDestroy(&c.body));
  PetscCall(PetscFree(c.spans.span));
  for (int a = 0; a < 3; a++) PetscCall(PetscFree(c.x[a]));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  char  line[2048];
  FILE *file;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-cases", line, sizeof(line), NULL));
  PetscCall(PetscFOpen(PETSC_COMM_SELF, line, "r", &file));
  for (int number = 0; fgets(line, sizeof(line), file); number++) {
    line[strcspn(line, "\n")] = 0;
    PetscCall(Run(line, number));
  }
  PetscCall(PetscFClose(PETSC_COMM_SELF, file));
  PetscCall(PetscFinalize());
  return 0;
}

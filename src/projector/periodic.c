/* The kinematic method in a periodic box, where the curl and the Poisson solve are one multiplication in Fourier
   space. The transforms read and write the host's Vec where it is, if it is cut as the extended grid is. */
#include "projector/projector.h"
#include "solvers/fourier/fourier.h"

/* Bodies cannot be imposed on PetIBM's numbering of the faces. */
static PetscBool WorksInPlace(SolProjector projector)
{
  if (projector->plan->host.location == SOL_LOCATION_INNER_FACES && SolProjectorHasGiven(projector)) return PETSC_FALSE;
  return SolTransferIsTrivial(projector->plan->grid.host);
}

/* The Vecs that u* is extended into; NULL where the host's serves. */
static Vec *Extended(SolProjector projector)
{
  if (!WorksInPlace(projector)) return projector->plan->result;
  return SolProjectorHasGiven(projector) ? projector->plan->input : NULL;
}

typedef struct {
  SolProjector     projector;
  const SolArrays *before;
} RowMeasure;

/* The transforms overwrite u*, so they show each row on the way. */
static void SeeRow(void *context, PetscInt c, PetscInt row, const PetscScalar after[])
{
  const RowMeasure *measure = context;

  SolMeasureRows(measure->projector, measure->before, c, row, 1, after);
}

static PetscErrorCode CurlAndSolve(SolProjector projector, const SolArrays *before, SolArrays *after)
{
  SolPlan        *plan = projector->plan;
  SolArrays       divergence;
  SolFourierWatch watch = {&divergence, {SeeRow, &(RowMeasure){projector, before}}};

  PetscFunctionBegin;
  if (projector->measure) {
    PetscCall(SolArraysGet(&plan->grid, SolScalar(plan->work), &divergence));
    SolMeasureEdges(projector, before);
  }
  PetscCall(SolFourierApply(plan->state, SOL_FOURIER_PROJECT, before, after, projector->measure ? &watch : NULL));
  if (projector->measure) PetscCall(SolArraysRestore(&divergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without `extended` Vecs it reads `in`, and in place it writes `out`. */
static PetscErrorCode Transform(SolProjector projector, const Vec extended[], Vec in, Vec out)
{
  SolPlan           *plan   = projector->plan;
  const int          reads  = !extended && in != out;
  const PetscScalar *source = NULL;
  PetscScalar       *target = NULL;
  SolArrays          before, after;

  PetscFunctionBegin;
  if (!plan->in_result) PetscCall(VecGetArray(out, &target));
  if (reads) PetscCall(VecGetArrayRead(in, &source));
  if (extended) PetscCall(SolArraysGet(&plan->grid, extended, &before));
  else before = SolTransferView(plan->grid.host, reads ? source : target);
  after                       = plan->in_result ? before : SolTransferView(plan->grid.host, target);
  const PetscErrorCode status = CurlAndSolve(projector, &before, &after);

  PetscCall(SolArraysRestore(&before));
  if (reads) PetscCall(VecRestoreArrayRead(in, &source));
  if (!plan->in_result) PetscCall(VecRestoreArray(out, &target));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(SolProjector projector, Vec in, Vec out)
{
  SolPlan *plan = projector->plan;
  Vec     *u    = Extended(projector);

  PetscFunctionBegin;
  plan->in_result = u == plan->result ? PETSC_TRUE : PETSC_FALSE;
  if (u) {
    PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, u));
    SolCallLogged(SOL_Extend, SolExtend(plan->grid.dm, in, u));
    PetscCall(SolMarksImpose(projector, u));
  }
  SolCallLogged(SOL_Solve, Transform(projector, u, in, out));
  if (plan->in_result) SolCallLogged(SOL_Crop, SolCrop(plan->grid.dm, u, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Operate(SolPlan *plan, SolFourierOperator op, const Vec in[3], const Vec out[3])
{
  SolArrays from, to;

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&plan->grid, in, &from));
  PetscCall(SolArraysGet(&plan->grid, out, &to));
  PetscCall(SolFourierApply(plan->state, op, &from, &to, NULL));
  PetscCall(SolArraysRestore(&to));
  PetscCall(SolArraysRestore(&from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Divergence(SolProjector projector, const Vec u[3], Vec divergence)
{
  SolPlan *plan = projector->plan;

  if (plan->settings.scheme != SOL_SCHEME_SPECTRAL) return SolDivergence(plan->grid.dm, u, divergence);
  return Operate(plan, SOL_FOURIER_DIVERGENCE, u, SolScalar(divergence));
}

static PetscErrorCode Curl(SolProjector projector, const Vec u[3], const Vec w[3])
{
  SolPlan *plan = projector->plan;

  if (plan->settings.scheme != SOL_SCHEME_SPECTRAL) return SolCurl(plan->grid.dm, u, w);
  return Operate(plan, SOL_FOURIER_CURL, u, w);
}

static PetscErrorCode Velocity(SolProjector projector, const Vec w[3], const Vec u[3])
{
  return Operate(projector->plan, SOL_FOURIER_VELOCITY, w, u);
}

/* A host's array has no halo for the stencils. */
static PetscErrorCode DivergenceInPlace(SolPlan *plan, Vec out)
{
  const PetscScalar *values;
  SolArrays          divergence;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(out, &values));
  const SolArrays u = SolTransferView(plan->grid.host, values);

  PetscCall(SolArraysGet(&plan->grid, SolScalar(plan->work), &divergence));
  PetscCall(SolFourierApply(plan->state, SOL_FOURIER_DIVERGENCE, &u, &divergence, NULL));
  PetscCall(SolArraysRestore(&divergence));
  PetscCall(VecRestoreArrayRead(out, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The transforms have compared the fields, and left the input's divergence. */
static PetscErrorCode Measure(SolProjector projector, Vec out)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  PetscCall(SolMeasureBefore(projector, plan->work));
  PetscCall(plan->in_result ? Divergence(projector, plan->result, plan->work) : DivergenceInPlace(plan, out));
  PetscCall(SolMeasureAfter(projector, plan->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(SolProjector projector)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  PetscCall(SolFourierCreate(&plan->grid, plan->settings.scheme, plan->settings.mean, (SolFourier *)&plan->state));
  if (Extended(projector)) PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, Extended(projector)));
  projector->statistics[SOL_STAT_UNKNOWNS] = (PetscReal)plan->grid.dim * (PetscReal)SolVolume(plan->grid.points->n);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(SolProjector projector)
{
  return SolFourierDestroy((SolFourier *)&projector->plan->state);
}

const SolMethodOps SolPeriodicOps = {SetUp, Destroy, Apply, Measure, Divergence, Curl, Velocity, NULL};

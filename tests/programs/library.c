/* The library as a host's time loop uses it. `-check NAME` runs one check, which fails with a PETSc error. */
#include <fftw3.h>
#include <petscdmcomposite.h>
#include <petscdmda.h>
#include <petscdmstag.h>

#include "base/base.h"

#define Expect(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Expected %s", #condition)

enum { NX = 120, NY = 96 };

/* A random field with its projector. */
typedef struct {
  DM           dm;
  Vec          in, out;
  SolProjector projector;
} Flow;

static PetscErrorCode CreateArray(MPI_Comm comm, DMBoundaryType boundary, PetscInt nx, PetscInt ny, PetscInt dof,
                                  DM *dm)
{
  PetscFunctionBeginUser;
  PetscCall(DMDACreate2d(comm, boundary, boundary, DMDA_STENCIL_BOX, nx, ny, PETSC_DECIDE, PETSC_DECIDE, dof, 1, NULL,
                         NULL, dm));
  PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two DMDAs, each `extra` longer along its own axis. */
static PetscErrorCode CreateComposite(PetscInt extra, DM *dm)
{
  PetscFunctionBeginUser;
  PetscCall(DMCompositeCreate(PETSC_COMM_WORLD, dm));
  for (PetscInt c = 0; c < 2; c++) {
    DM part;

    PetscCall(CreateArray(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, NX + (c == 0) * extra, NY + (c == 1) * extra, 1, &part));
    PetscCall(DMCompositeAddDM(*dm, part));
    PetscCall(DMDestroy(&part));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes over the DM. */
static PetscErrorCode FlowCreate(DM dm, Flow *flow)
{
  PetscFunctionBeginUser;
  flow->dm = dm;
  PetscCall(DMCreateGlobalVector(dm, &flow->in));
  PetscCall(VecDuplicate(flow->in, &flow->out));
  PetscCall(VecSetRandom(flow->in, NULL));
  PetscCall(SolProjectorCreate(PetscObjectComm((PetscObject)dm), &flow->projector));
  PetscCall(SolProjectorSetDM(flow->projector, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FlowCreateOnNodes(MPI_Comm comm, DMBoundaryType boundary, Flow *flow)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(CreateArray(comm, boundary, NX, NY, 2, &dm));
  PetscCall(FlowCreate(dm, flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FlowDestroy(Flow *flow)
{
  PetscFunctionBeginUser;
  PetscCall(SolProjectorDestroy(&flow->projector));
  PetscCall(VecDestroy(&flow->in));
  PetscCall(VecDestroy(&flow->out));
  PetscCall(DMDestroy(&flow->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(Flow *flow)
{
  return SolProjectorApply(flow->projector, flow->in, flow->out);
}

/* Applies a second projector to the first's input, and compares. */
static PetscErrorCode ExpectSame(const Flow *flow, Flow *other)
{
  PetscReal difference;

  PetscFunctionBeginUser;
  PetscCall(SolProjectorApply(other->projector, flow->in, other->out));
  PetscCall(VecAXPY(other->out, -1, flow->out));
  PetscCall(VecNorm(other->out, NORM_INFINITY, &difference));
  Expect(difference < 1e-8);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Calls(const char event[], int *count)
{
  PetscLogEvent      id;
  PetscEventPerfInfo info;

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventGetId(event, &id));
  PetscCall(PetscLogEventGetPerfInfo(0, id, &info));
  *count = info.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateChannel(SolBody body, Flow *flow)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(CreateComposite(-1, &dm));
  PetscCall(FlowCreate(dm, flow));
  PetscCall(SolProjectorSetBoundary(flow->projector, SOL_XMIN, SOL_BC_FIXED));
  PetscCall(SolProjectorSetBoundary(flow->projector, SOL_XMAX, SOL_BC_OPEN));
  PetscCall(SolProjectorAddBody(flow->projector, body));
  PetscCall(SolProjectorSetFromOptions(flow->projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateBall(SolBody *body)
{
  PetscFunctionBeginUser;
  PetscCall(SolBodyCreate(PETSC_COMM_WORLD, body));
  PetscCall(SolBodySetShape(*body, SOL_SHAPE_BALL));
  PetscCall(SolBodySetRadius(*body, 9, 9, 9));
  PetscCall(SolBodySetCenter(*body, 30, 30, 0));
  PetscCall(SolBodySetVelocity(*body, 1, 0.7, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parabola(const PetscReal x[3], PetscReal velocity[3], void *peak)
{
  velocity[0] = *(PetscReal *)peak * 4 * x[1] * (NY - x[1]) / (NY * NY);
  return PETSC_SUCCESS;
}

/* A moving body and a changing inflow give what a new projector gives, with no new scatter or large array. */
static PetscErrorCode CheckTimeLoop(void)
{
  Flow           flow, fresh;
  SolBody        body;
  PetscReal      peak = 1, inflow = 0, outflow = 0;
  PetscScalar    faces[2][NY];
  PetscLogDouble before, most;
  PetscBool      assembles;
  int            forests[2], count;

  PetscFunctionBeginUser;
  PetscCall(PetscLogDefaultBegin());
  PetscCall(CreateBall(&body));
  PetscCall(CreateChannel(body, &flow));
  PetscCall(SolProjectorSetFaceFunction(flow.projector, SOL_XMIN, Parabola, &peak));
  PetscCall(SolProjectorSetUp(flow.projector));
  PetscCall(Calls("SFSetUp", &forests[0]));
  PetscCall(PetscMallocGetCurrentUsage(&before));
  PetscCall(PetscMallocPushMaximumUsage(1));
  for (int step = 0; step < 8; step++) {
    peak += 0.5;
    PetscCall(SolBodyMove(body, 3.3));
    PetscCall(Apply(&flow));
  }
  PetscCall(PetscMallocPopMaximumUsage(1, &most));
  PetscCall(Calls("SFSetUp", &forests[1]));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-sol_pc_type", &assembles));
  Expect(assembles || (forests[1] == forests[0] && most - before < NX * NY * 2.0));
  PetscCall(Calls("SolApply", &count));
  Expect(count == 8);
  PetscCall(Calls("SolSetUp", &count));
  Expect(count == 1);

  PetscCall(SolProjectorGetFaceValues(flow.projector, SOL_XMIN, faces[0]));
  PetscCall(SolProjectorGetFaceValues(flow.projector, SOL_XMAX, faces[1]));
  for (int j = 0; j < NY; j++) {
    inflow += faces[0][j];
    outflow += faces[1][j];
  }
  Expect(fabs(inflow / (peak * NY * 2 / 3) - 1) < 1e-4 && fabs(outflow / inflow - 1) < 1e-10);

  PetscCall(CreateChannel(body, &fresh));
  PetscCall(SolProjectorSetFaceFunction(fresh.projector, SOL_XMIN, Parabola, &peak));
  PetscCall(ExpectSame(&flow, &fresh));
  PetscCall(SolProjectorRemoveBody(flow.projector, body));
  PetscCall(Apply(&flow));
  PetscCall(SolProjectorGetStatistic(flow.projector, SOL_STAT_LOCKED_POINTS, &peak));
  Expect(peak == 0);
  PetscCall(SolBodyDestroy(&body));
  PetscCall(FlowDestroy(&flow));
  PetscCall(FlowDestroy(&fresh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Projectors on different communicators ignore the host's solver options, and leave its FFTW plan alive. */
static PetscErrorCode CheckSideBySide(void)
{
  const MPI_Comm comms[3] = {PETSC_COMM_WORLD, PETSC_COMM_SELF, PETSC_COMM_WORLD};
  double         in[8]    = {0}, out[8];
  fftw_plan      plan     = fftw_plan_r2r_1d(8, in, out, FFTW_R2HC, FFTW_ESTIMATE);
  Flow           flows[3];
  PetscReal      before, after;
  PetscBool      used;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsInsertString(NULL, "-ksp_max_it 1 -pc_type none -mg_levels_ksp_type preonly -method exact"));
  for (int f = 0; f < 3; f++) {
    PetscCall(FlowCreateOnNodes(comms[f], f < 2 ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE, &flows[f]));
    PetscCall(SolProjectorSetFromOptions(flows[f].projector));
    PetscCall(SolProjectorSetMeasure(flows[f].projector, PETSC_TRUE));
    PetscCall(SolProjectorSetUp(flows[f].projector));
  }
  for (int f = 0; f < 3; f++) {
    PetscCall(Apply(&flows[f]));
    PetscCall(SolProjectorGetStatistic(flows[f].projector, SOL_STAT_DIVERGENCE_BEFORE, &before));
    PetscCall(SolProjectorGetStatistic(flows[f].projector, SOL_STAT_DIVERGENCE_AFTER, &after));
    Expect(after < (f < 2 ? 1e-13 : 0.1) * before);
    PetscCall(FlowDestroy(&flows[f]));
  }
  PetscCall(PetscOptionsUsed(NULL, "ksp_max_it", &used));
  Expect(!used);
  in[0] = in[4] = 1;
  fftw_execute(plan);
  Expect(out[0] == 2 && out[1] == 0 && out[2] == 2);
  fftw_destroy_plan(plan);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One projector, reconfigured between calls, acts like a new one each time. */
static PetscErrorCode CheckReconfigure(void)
{
  const PCType    types[]   = {NULL, PCGAMG, NULL, "fft", PCMG, PCJACOBI, NULL};
  const SolMethod methods[] = {SOL_METHOD_KINEMATIC, SOL_METHOD_KINEMATIC, SOL_METHOD_EXACT, SOL_METHOD_KINEMATIC,
                               SOL_METHOD_KINEMATIC, SOL_METHOD_KINEMATIC, SOL_METHOD_EXACT};
  Flow            flow, fresh;
  KSP             ksp;
  PC              pc;

  PetscFunctionBeginUser;
  PetscCall(FlowCreateOnNodes(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, &flow));
  PetscCall(SolProjectorGetKSP(flow.projector, &ksp));
  for (int pass = 0; pass < 2; pass++) /* first with the defaults alone */
    for (size_t step = 0; step < (pass ? PETSC_STATIC_ARRAY_LENGTH(types) : 4); step++) {
      PetscCall(SolProjectorSetMethod(flow.projector, methods[step]));
      PetscCall(KSPGetPC(ksp, &pc));
      if (pass && types[step]) PetscCall(PCSetType(pc, types[step]));
      PetscCall(Apply(&flow));
      PetscCall(FlowCreateOnNodes(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, &fresh));
      PetscCall(SolProjectorSetMethod(fresh.projector, methods[step]));
      PetscCall(ExpectSame(&flow, &fresh));
      PetscCall(FlowDestroy(&fresh));
    }
  PetscCall(SolProjectorView(flow.projector, NULL));
  PetscCall(FlowDestroy(&flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each node holds a pressure and then its velocity, and ranks beyond the fourth hold nothing. */
static PetscErrorCode CheckPaddedBlocks(void)
{
  SolProjector projector;
  SolBlock     blocks[2];
  Vec          in, out;
  PetscMPIInt  rank, ranks;
  PetscReal    difference;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  const PetscInt first = SolSplit(4, ranks, rank), rows = SolSplit(4, ranks, rank + 1) - first;

  for (PetscInt c = 0; c < 2; c++) blocks[c] = (SolBlock){{6, 4, 1}, {0, first, 0}, {6, rows, 1}, 1 + c, 3};
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 3 * 6 * rows, PETSC_DETERMINE, &in));
  PetscCall(VecDuplicate(in, &out));
  PetscCall(VecSet(in, 2));
  PetscCall(SolProjectorCreate(PETSC_COMM_WORLD, &projector));
  PetscCall(SolProjectorSetBlocks(projector, 2, blocks));
  PetscCall(SolProjectorSetBoundary(projector, SOL_XMIN, SOL_BC_PERIODIC));
  PetscCall(SolProjectorSetBoundary(projector, SOL_YMIN, SOL_BC_PERIODIC));
  PetscCall(SolProjectorApply(projector, in, out));
  PetscCall(VecAXPY(out, -1, in));
  PetscCall(VecNorm(out, NORM_INFINITY, &difference));
  Expect(difference < 1e-14);
  PetscCall(SolProjectorDestroy(&projector));
  PetscCall(VecDestroy(&in));
  PetscCall(VecDestroy(&out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Say(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                          PetscErrorType type, const char *message, void *context)
{
  if (type == PETSC_ERROR_INITIAL) (void)PetscPrintf(PETSC_COMM_WORLD, "refused: %s\n", message);
  return code;
}

/* Prints the error of an Apply that must fail and must leave `out` as it was. Destroys the flow. */
static PetscErrorCode ExpectRefusal(Flow *flow)
{
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(PetscPushErrorHandler(Say, NULL));
  const PetscErrorCode status = Apply(flow);
  PetscCall(PetscPopErrorHandler());
  PetscCall(VecNorm(flow->out, NORM_1, &size));
  Expect(status && size == 0);
  PetscCall(FlowDestroy(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRefusals(void)
{
  Flow flow;
  DM   dms[5];

  PetscFunctionBeginUser;
  PetscCall(CreateArray(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, NX, NY, 3, &dms[0]));
  PetscCall(CreateArray(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 3, NY, 2, &dms[1]));
  PetscCall(CreateComposite(2, &dms[2]));
  PetscCall(DMStagCreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, NX, NY, PETSC_DECIDE, PETSC_DECIDE, 0,
                           2, 1, DMSTAG_STENCIL_BOX, 1, NULL, NULL, &dms[3]));
  PetscCall(DMSetUp(dms[3]));
  PetscCall(CreateComposite(-1, &dms[4]));
  for (int d = 0; d < 5; d++) {
    PetscCall(FlowCreate(dms[d], &flow));
    if (d == 4) PetscCall(SolProjectorSetBoundary(flow.projector, SOL_YMAX, SOL_BC_FIXED));
    PetscCall(ExpectRefusal(&flow));
  }

  PetscCall(FlowCreateOnNodes(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, &flow));
  PetscCall(VecDestroy(&flow.in));
  PetscCall(DMCreateLocalVector(flow.dm, &flow.in));
  PetscCall(VecDestroy(&flow.out));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, NX * NY, &flow.out));
  PetscCall(ExpectRefusal(&flow));

  PetscCall(FlowCreateOnNodes(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, &flow));
  for (PetscInt d = 0; d < 2; d++) PetscCall(SolProjectorSetMargin(flow.projector, d, 1e9));
  PetscCall(ExpectRefusal(&flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const names[]              = {"time_loop", "side_by_side", "reconfigure", "refusals", "padded_blocks"};
  PetscErrorCode (*const checks[])(void) = {CheckTimeLoop, CheckSideBySide, CheckReconfigure, CheckRefusals,
                                            CheckPaddedBlocks};
  PetscInt check                         = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetEList(NULL, NULL, "-check", names, PETSC_STATIC_ARRAY_LENGTH(names), &check, NULL));
  PetscCall(checks[check]());
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s holds\n", names[check]));
  PetscCall(PetscFinalize());
  return 0;
}

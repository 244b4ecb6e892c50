/* Shares the work on array files among the ranks. Rank 0 plans. In a parallel format each rank then reads its own box,
   and they write in turn; any other passes through rank 0, one array at a time. */
#include "io/array/job.h"
#include "io/serial.h"

static PetscErrorCode RecogniseOnRoot(void *context)
{
  SolArrayJob *job = context;

  return job->rank == 0 ? SolInputRecognise(job->name, &job->input) : PETSC_SUCCESS;
}

PetscErrorCode SolArrayJobRecognise(SolArrayJob *job)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(job->comm, &job->rank));
  PetscCall(SolTogether(job->comm, RecogniseOnRoot, job));
  PetscCallMPI(MPI_Bcast(&job->input, (int)sizeof(job->input), MPI_BYTE, 0, job->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OpenAndPlan(void *context)
{
  SolArrayJob *job = context;

  PetscFunctionBegin;
  job->file.catalog.name = job->name;
  for (int part = 0; part < job->input.files.n; part++) {
    const SolFormat *format = SolFormatOf(job->input.kinds[part]);
    const char      *path   = job->input.files.paths[part];

    if (job->rank == 0) PetscCall(SolContainerAdd(&job->file, format, path, job->options));
    else if (format->parallel && !job->grid_only) PetscCall(SolContainerOpen(&job->file, part, format, path, NULL));
  }
  if (job->rank == 0) PetscCall(SolArrayPlanCreate(&job->file, job->options, job->grid_only, &job->plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayJobPlan(SolArrayJob *job)
{
  PetscFunctionBegin;
  PetscCall(SolTogether(job->comm, OpenAndPlan, job));
  PetscCall(SolArrayJobSharePlan(job));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayJobSharePlan(SolArrayJob *job)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&job->plan, (int)sizeof(job->plan), MPI_BYTE, 0, job->comm));
  if (job->rank > 0) PetscCall(PetscArrayzero(job->plan.x, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayJobReset(SolArrayJob *job)
{
  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) PetscCall(PetscFree(job->plan.x[axis]));
  PetscCall(SolContainerClose(&job->file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  SolArrayJob *job;
  SolLoad      load;
  const char  *copy;
  SolLoss     *loss;
  PetscBool    works; /* this rank does */
  PetscScalar *whole; /* on rank 0: the array, one component after the other */
} Move;

static PetscErrorCode Transfer(void *context)
{
  const Move  *move = context;
  SolArrayJob *job  = move->job;
  const int    part = move->load.entry->part;

  PetscFunctionBegin;
  if (!move->works) PetscFunctionReturn(PETSC_SUCCESS);
  if (!move->copy) PetscFunctionReturn(SolLoadTransfer(&job->file, &job->plan, &move->load, NULL));
  SolContainer   copy = {.catalog.name = job->name};
  PetscErrorCode code =
      SolContainerOpen(&copy, part, SolFormatOf(job->input.kinds[part]), job->input.files.paths[part], move->copy);

  if (!code) code = SolLoadTransfer(&copy, &job->plan, &move->load, move->loss);
  PetscCall(SolContainerClose(&copy));
  PetscFunctionReturn(code);
}

/* Turns rank 0's load into that of the whole array. */
static PetscErrorCode AllocateWhole(void *context)
{
  Move           *move   = context;
  const SolBlock  mine   = move->load.targets[0].block;
  const PetscInt *size   = mine.size;
  const size_t    points = (size_t)SolVolume(size);

  PetscFunctionBegin;
  if (!move->works) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolSerialCheckMemory((double)(points * move->load.n * sizeof(PetscScalar))));
  PetscCall(PetscMalloc1(points * move->load.n, &move->whole));
  for (PetscInt c = 0; c < move->load.n; c++) {
    move->load.targets[c].values = move->whole + c * points;
    move->load.targets[c].block =
        (SolBlock){.size = {size[0], size[1], size[2]}, .count = {size[0], size[1], size[2]}, .stride = 1};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveThroughRoot(Move *move, const SolLoad *load)
{
  MPI_Comm comm = move->job->comm;

  PetscFunctionBegin;
  move->works = (PetscBool)(move->job->rank == 0);
  PetscCall(SolTogether(comm, AllocateWhole, move));
  if (!move->copy) PetscCall(SolTogether(comm, Transfer, move));
  for (PetscInt c = 0; c < load->n; c++)
    PetscCall(SolSerialMove(comm, move->copy ? SOL_GATHER : SOL_SCATTER, move->load.targets[c].values, 1, 1,
                            load->targets[c].block, load->targets[c].values));
  if (move->copy) PetscCall(SolTogether(comm, Transfer, move));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayJobMove(SolArrayJob *job, const SolLoad *load, const char copy[], SolLoss *loss)
{
  const int   part = load->entry->part;
  Move        move = {.job = job, .load = *load, .copy = copy, .loss = loss};
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(job->comm, &ranks));
  if (ranks > 1 && (part >= job->input.files.n || !SolFormatOf(job->input.kinds[part])->parallel)) {
    const PetscErrorCode code = MoveThroughRoot(&move, load);

    PetscCall(PetscFree(move.whole));
    PetscFunctionReturn(code);
  }
  for (PetscMPIInt turn = 0; turn < (copy ? ranks : 1); turn++) {
    move.works = (PetscBool)(!copy || turn == job->rank);
    PetscCall(SolTogether(job->comm, Transfer, &move));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveComponents(SolArrayJob *job, const SolData *data, PetscScalar *values[2],
                                     const SolPaths *copies, SolLoss *loss)
{
  const SolArrayPlan *plan = &job->plan;
  SolLoad             load = {0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < plan->layout.components; c++) {
    const PetscInt own = plan->layout.component[c];

    load.entry = &plan->velocity[plan->arrays == 1 ? 0 : own];
    load.faces = plan->location == SOL_LOCATION_FACES ? c : -1;
    load.targets[load.n++] =
        (SolTarget){plan->arrays == 1 ? own : 0, values[c >= data->dim], SolDataBlock(data, c < data->dim ? c : -1)};
    if (plan->arrays == 1 && load.n < plan->layout.components) continue;
    PetscCall(SolArrayJobMove(job, &load, copies ? copies->paths[load.entry->part] : NULL, loss));
    load.n = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayJobMoveVelocity(SolArrayJob *job, const SolData *data, const SolPaths *copies, SolLoss *loss)
{
  PetscScalar *values[2] = {NULL, NULL};

  PetscFunctionBegin;
  PetscCall(VecGetArray(data->velocity, &values[0]));
  if (data->carried) PetscCall(VecGetArray(data->carried, &values[1]));
  const PetscErrorCode code = MoveComponents(job, data, values, copies, loss);

  if (data->carried) PetscCall(VecRestoreArray(data->carried, &values[1]));
  PetscCall(VecRestoreArray(data->velocity, &values[0]));
  PetscFunctionReturn(code);
}

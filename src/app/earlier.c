/* Recognises an input as an earlier result with this run's bodies and surface. It holds the blend with the bodies'
   velocities already, and a second blend would spoil it. An HDF5 output records the options that made it. */
#include <strings.h>

#include "app/job.h"
#include "app/options/table.h"
#include "io/hdf5/file.h"

enum { LONGEST_RECORD = 1 << 16 };

/* The options that decide the blend. */
static const char shaping[] = "-surface -layer* -bod* -terrain -mask* -viscosity -time_step";

typedef enum { NO_BLEND, ANOTHER_BLEND, THE_SAME_BLEND } Verdict;

typedef struct {
  const AppArguments *now;
  const char         *path;
  int                 rank, verdict;
} Inquiry;

static int Blends(const AppArguments *options)
{
  const AppArgument *surface = AppArgumentsFind(options, "-surface");

  return (surface && surface->value && strcasecmp(surface->value, "staircase") != 0) ||
         AppArgumentsFind(options, "-layer") || AppArgumentsFind(options, "-layer_cells");
}

/* Whether `other` has each shaping option of `one`, with the same value. */
static int IsShapedAs(const AppArguments *one, const AppArguments *other)
{
  for (size_t i = 0; i < one->n; i++) {
    const AppArgument *own = &one->item[i], *twin = AppArgumentsFind(other, own->name);

    if (!AppWordsMatch(shaping, own->name)) continue;
    if (!twin || strcmp(own->value ? own->value : "", twin->value ? twin->value : "") != 0) return 0;
  }
  return 1;
}

/* A record that cannot be parsed is some other program's. */
static PetscErrorCode Compare(SolHdf5 *file, void *context)
{
  Inquiry     *inquiry = context;
  AppArguments then    = {0};
  SolBytes     record;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(LONGEST_RECORD, &record.data));
  SolHdf5Text(file->id, "/", "options", 0, record.data, LONGEST_RECORD);
  if (!record.data[0]) SolHdf5Text(file->id, "/solenoid", "options", 0, record.data, LONGEST_RECORD);
  record.size = strlen(record.data);
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  if (record.size > 0 && !AppArgumentsParse(&then, file->name, &record) && Blends(&then))
    inquiry->verdict =
        IsShapedAs(&then, inquiry->now) && IsShapedAs(inquiry->now, &then) ? THE_SAME_BLEND : ANOTHER_BLEND;
  PetscCall(PetscPopErrorHandler());
  AppArgumentsReset(&then);
  PetscCall(SolBytesDestroy(&record));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Inquire(void *context)
{
  Inquiry *inquiry = context;

  PetscFunctionBegin;
  if (inquiry->rank == 0 && SolHdf5Recognise(inquiry->path)) PetscCall(SolHdf5With(inquiry->path, Compare, inquiry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobChooseBlend(AppJob *job, const AppArguments *options)
{
  const AppField *field   = &job->field;
  SolProvenance  *notes   = &field->data->provenance;
  Inquiry         inquiry = {.now = options, .path = field->path, .verdict = NO_BLEND};

  PetscFunctionBegin;
  if (!field->path || field->regridded || !Blends(options) || AppArgumentsFind(options, "-blend") ||
      AppArgumentsFind(options, "-spacing") || AppArgumentsFind(options, "-origin"))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(field->data->comm, &inquiry.rank));
  PetscCall(SolTogether(field->data->comm, Inquire, &inquiry));
  PetscCallMPI(MPI_Bcast(&inquiry.verdict, 1, MPI_INT, 0, field->data->comm));
  PetscCall(SolProjectorSetBlend(job->projector, (PetscBool)(inquiry.verdict != THE_SAME_BLEND)));
  if (inquiry.verdict == THE_SAME_BLEND)
    SolProvenanceNote(notes, "the input is a result with these bodies and this surface, so it is not blended with them "
                             "again: -blend true does that");
  if (inquiry.verdict == ANOTHER_BLEND)
    SolProvenanceNote(notes,
                      "the input is a result with other options for its bodies or surface, and is blended again: "
                      "add -blend false if they mean the same");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads tables, and writes them again with another velocity; see tests/tabulation.py.

     tabulate "input=a.csv|valid=good|extra=p" "input=b.dat|frame=1|result=doubles.bin|output=c.dat" ...

   Each argument is a job, and prints one line of key=value pairs, joined by tabs. */
#include "io/table/tables.h"

typedef struct {
  char         **words;
  int            n;
  SolReadOptions options;
  SolBytes       bytes, result;
  SolSerial      serial;
} Job;

static const char *Setting(const Job *job, const char start[])
{
  for (char **word = job->words; word < job->words + job->n; word++)
    if (strstr(*word, start) == *word) return *word + strlen(start);
  return NULL;
}

static void PrintArray(const char key[], PetscInt n, const PetscReal values[])
{
  (void)printf("\t%s=", key);
  for (PetscInt i = 0; values && i < n; i++) (void)printf("%.17g ", values[i]);
}

static void PrintLines(const char key[], PetscInt n, const char lines[][SOL_NOTE_LENGTH])
{
  (void)printf("\t%s=", key);
  for (PetscInt i = 0; i < n; i++) (void)printf("%s | ", lines[i]);
}

static void PrintJob(const Job *job)
{
  const SolSerial     *serial = &job->serial;
  const SolProvenance *says   = &serial->provenance;

  (void)printf("format=%s\tfields=%s\tunits=%s,%s\tframes=%d\ttime=%g", says->format, says->fields, says->length_unit,
               says->velocity_unit, (int)says->frames, says->time);
  PrintLines("notes", says->n_notes, says->notes);
  PrintLines("warnings", says->n_warnings, says->warnings);
  for (int axis = 0; axis < 3; axis++) PrintArray((char[]){SolAxisName(axis), 0}, serial->n[axis], serial->x[axis]);
  PrintArray("velocity", serial->components * SolVolume(serial->n), serial->velocity);
  PrintArray("extra", SolVolume(serial->n), serial->weight);
  (void)printf("\n");
}

/* A result with fewer values than the table stands for one on another grid. */
static PetscErrorCode Rewrite(Job *job, const char input[])
{
  SolSerial result = job->serial;

  PetscFunctionBegin;
  PetscCall(SolBytesDestroy(&job->bytes));
  PetscCall(SolBytesRead(input, SOL_MAX_TABLE_BYTES, &job->bytes));
  PetscCall(SolBytesRead(Setting(job, "result="), SOL_MAX_TABLE_BYTES, &job->result));
  result.velocity = (PetscScalar *)(void *)job->result.data;
  result.n[0]     = (PetscInt)(job->result.size / sizeof(PetscScalar)) / result.components / result.n[1] / result.n[2];
  FILE *file      = fopen(Setting(job, "output="), "wb");

  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot write the output");
  const PetscErrorCode error =
      SolTableRewrite(input, &job->bytes, &job->options, &result, file, &job->serial.provenance);
  (void)fclose(file);
  PetscFunctionReturn(error);
}

static PetscErrorCode Run(Job *job)
{
  const char *input = Setting(job, "input="), *frame = Setting(job, "frame=");

  PetscFunctionBegin;
  job->options = (SolReadOptions){.fields      = Setting(job, "fields="),
                                  .coordinates = Setting(job, "coordinates="),
                                  .valid       = Setting(job, "valid="),
                                  .invalid     = Setting(job, "invalid="),
                                  .weight      = Setting(job, "extra="),
                                  .frame       = frame ? (PetscInt)strtol(frame, NULL, 10) : 0};
  PetscCall(SolBytesRead(input, SOL_MAX_TABLE_BYTES, &job->bytes));
  PetscCall(SolTableParse(input, &job->bytes, &job->options, &job->serial));
  if (Setting(job, "output=")) PetscCall(Rewrite(job, input));
  PrintJob(job);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  for (int a = 1; a < argc && *argv[a] != '-'; a++) {
    Job   job = {0};
    char *message;

    PetscCall(PetscStrToArray(argv[a], '|', &job.n, &job.words));
    const PetscErrorCode code = Run(&job);

    PetscCall(PetscErrorMessage(code, NULL, (void *)&message)); /* const in later PETScs */
    if (code) (void)printf("code=%d\terror=%s\n", (int)code, message);
    PetscCall(SolSerialReset(&job.serial));
    PetscCall(SolBytesDestroy(&job.bytes));
    PetscCall(SolBytesDestroy(&job.result));
    PetscCall(PetscStrToArrayDestroy(job.n, job.words));
  }
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscFinalize());
  return 0;
}

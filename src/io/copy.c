/* Copies an input, and has its format's own code replace the velocity in the copy. */
#include <errno.h>

#include "io/array/job.h"
#include "io/copy.h"
#include "io/replace.h"
#include "io/table/tables.h"

enum { BUFFER_BYTES = 1 << 16 };

typedef struct {
  SolCopy              *copy;
  const SolData        *data;
  const char           *input, *output;
  const SolReadOptions *options;
  SolProvenance        *remarks;
  SolSerial             result;
  char                  drafts[3 * PETSC_MAX_PATH_LEN]; /* as a list */
} Update;

static int IsFirst(MPI_Comm comm)
{
  PetscMPIInt rank = 0;

  (void)MPI_Comm_rank(comm, &rank);
  return rank == 0;
}

static PetscErrorCode CheckPaths(void *context)
{
  const Update *update = context;
  SolPaths      inputs, outputs;
  char          draft[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (!IsFirst(update->data->comm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolPathsSplit(update->input, &inputs));
  PetscCall(SolPathsSplit(update->output, &outputs));
  PetscCheck(outputs.n == inputs.n, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-output_layout input copies each file of %s: give -output %d name%s", update->input, (int)inputs.n,
             inputs.n == 1 ? "" : "s, joined by commas");
  for (PetscInt i = 0; i < outputs.n && !update->data->provenance.table; i++) {
    PetscCall(SolReplaceBegin(outputs.paths[i], draft)); /* refuses a stream */
    PetscCall(SolReplaceEnd(outputs.paths[i], draft, PETSC_FALSE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCopyCheck(const SolData *data, const char input[], const SolReadOptions *options, const char output[])
{
  PetscFunctionBegin;
  if (!data->provenance.table || strstr(data->provenance.format, SOL_POINT_LIST))
    PetscCall(SolDataCheckRewritable(data, input, options));
  PetscCall(SolTogether(data->comm, CheckPaths, &(Update){.data = data, .input = input, .output = output}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves a stream's bytes into PETSc's memory. */
static PetscErrorCode Keep(const SolBytes *bytes, SolBytes *kept)
{
  PetscFunctionBegin;
  PetscCall(SolBytesDestroy(kept));
  PetscCall(PetscMalloc1(bytes->size + 1, &kept->data));
  PetscCall(PetscMemcpy(kept->data, bytes->data, bytes->size + 1));
  kept->size = bytes->size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each frame's table is made from the last one's. */
static PetscErrorCode RewriteTable(void *context)
{
  Update   *update = context;
  SolCopy  *copy   = update->copy;
  SolBytes *table = &copy->table, next = {0};

  PetscFunctionBegin;
  if (!IsFirst(update->data->comm)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!copy->open) PetscCall(SolBytesRead(update->input, SOL_MAX_TABLE_BYTES, table));
  copy->outputs.n = 1;
  PetscCall(PetscStrncpy(copy->outputs.paths[0], update->output, PETSC_MAX_PATH_LEN));
  FILE *file = open_memstream(&next.data, &next.size);

  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  const PetscErrorCode code =
      SolTableRewrite(update->input, table, update->options, &update->result, file, update->remarks);
  const int            spoilt = ferror(file);
  const PetscErrorCode kept   = fclose(file) != 0 || spoilt ? PETSC_ERR_MEM : Keep(&next, table);

  free(next.data);
  PetscCall(code);
  PetscCheck(!kept, PETSC_COMM_SELF, kept, "out of memory");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateTable(Update *update)
{
  const MPI_Comm comm = update->data->comm;

  PetscFunctionBegin;
  PetscErrorCode code = SolSerialGather(update->data, NULL, &update->result);

  if (!code) code = SolTogether(comm, RewriteTable, update);
  PetscCall(SolSerialReset(&update->result));
  PetscCall(code);
  PetscCallMPI(MPI_Bcast(update->remarks, (int)sizeof(*update->remarks), MPI_BYTE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyFile(const char input[], const char draft[], const char output[])
{
  FILE *from = fopen(input, "rb"), *to = from ? fopen(draft, "wb") : NULL;
  int   failure = to ? 0 : errno;
  char  buffer[BUFFER_BYTES];

  PetscFunctionBegin;
  while (to && !failure && !feof(from)) {
    const size_t n = fread(buffer, 1, sizeof(buffer), from);

    if (ferror(from) || fwrite(buffer, 1, n, to) < n) failure = errno ? errno : EIO;
  }
  if (to && fclose(to) != 0 && !failure) failure = errno;
  if (from) (void)fclose(from);
  PetscCheck(!failure, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot copy %s to %s: %s", input, output,
             strerror(failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeDrafts(void *context)
{
  Update   *update = context;
  SolCopy  *copy   = update->copy;
  SolPaths *drafts = &copy->drafts, inputs;

  PetscFunctionBegin;
  if (!IsFirst(update->data->comm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolPathsSplit(update->input, &inputs));
  if (!copy->open) PetscCall(SolPathsSplit(update->output, &copy->outputs));
  for (PetscInt i = 0; i < inputs.n; i++) {
    if (!copy->open) {
      PetscCall(SolReplaceBegin(copy->outputs.paths[i], drafts->paths[i]));
      drafts->n++;
      PetscCall(CopyFile(inputs.paths[i], drafts->paths[i], copy->outputs.paths[i]));
    }
    if (i) PetscCall(PetscStrlcat(update->drafts, ",", sizeof(update->drafts)));
    PetscCall(PetscStrlcat(update->drafts, drafts->paths[i], sizeof(update->drafts)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateArrays(Update *update)
{
  const MPI_Comm comm = update->data->comm;

  PetscFunctionBegin;
  PetscCall(SolTogether(comm, MakeDrafts, update));
  PetscCallMPI(MPI_Bcast(update->drafts, (int)sizeof(update->drafts), MPI_CHAR, 0, comm));
  PetscCall(SolDataRewrite(update->data, update->input, update->options, update->drafts, update->remarks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCopyUpdate(SolCopy *copy, const SolData *data, const char input[], const SolReadOptions *options,
                             const char output[], SolProvenance *remarks)
{
  Update update = {
      .copy = copy, .data = data, .input = input, .output = output, .options = options, .remarks = remarks};

  PetscFunctionBegin;
  const PetscErrorCode code = data->provenance.table ? UpdateTable(&update) : UpdateArrays(&update);

  copy->open = PETSC_TRUE;
  if (code) PetscCall(SolCopyReset(copy));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PutBytes(FILE *file, void *context)
{
  const SolBytes *bytes = context;

  (void)fwrite(bytes->data, 1, bytes->size, file);
  return PETSC_SUCCESS;
}

static PetscErrorCode Rename(void *context)
{
  SolCopy *copy = context;

  PetscFunctionBegin;
  if (copy->table.data) PetscCall(SolReplaceWrite(copy->outputs.paths[0], PutBytes, &copy->table));
  while (copy->drafts.n > 0) {
    const PetscInt i = --copy->drafts.n;

    PetscCall(SolReplaceEnd(copy->outputs.paths[i], copy->drafts.paths[i], PETSC_TRUE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCopyFinish(MPI_Comm comm, SolCopy *copy)
{
  PetscFunctionBegin;
  if (!copy->open) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode code = SolTogether(comm, Rename, copy);

  PetscCall(SolCopyReset(copy));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCopyReset(SolCopy *copy)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < copy->drafts.n; i++)
    PetscCall(SolReplaceEnd(copy->outputs.paths[i], copy->drafts.paths[i], PETSC_FALSE));
  PetscCall(SolBytesDestroy(&copy->table));
  PetscCall(PetscMemzero(copy, sizeof(*copy)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

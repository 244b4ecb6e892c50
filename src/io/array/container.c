/* Passes requests to the back end of a file, and adds what all formats share: picks, and the packing of packing.c. */
#include "io/array/container.h"

PetscErrorCode SolContainerOpen(SolContainer *file, int part, const SolFormat *format, const char path[],
                                const char copy[])
{
  PetscFunctionBegin;
  PetscCheck(part < SOL_MAX_PARTS, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "The options name more than %d files",
             SOL_MAX_PARTS);
  PetscCheck(!format->absent, PETSC_COMM_SELF, PETSC_ERR_SUP, "%s is %s, and this Solenoid was built without %s", path,
             format->title, format->absent);
  file->parts[part] = (SolFilePart){.format = format, .title = format->title};
  file->n           = PetscMax(file->n, part + 1);
  PetscCall(PetscStrallocpy(path, &file->parts[part].name));
  PetscCall(format->open(&file->parts[part], copy ? copy : path, (PetscBool)(copy != NULL)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolContainerAdd(SolContainer *file, const SolFormat *format, const char path[],
                               const SolReadOptions *options)
{
  const int part = file->catalog.part = file->n;

  PetscFunctionBegin;
  PetscCall(SolContainerOpen(file, part, format, path, NULL));
  PetscCall(format->list(&file->parts[part], options, &file->catalog));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolContainerClose(SolContainer *file)
{
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  for (SolFilePart *part = file->parts; part < file->parts + file->n; part++) {
    const PetscErrorCode closing = part->state ? part->format->close(part) : PETSC_SUCCESS;

    if (!code) code = closing;
    PetscCall(PetscFree(part->state));
    PetscCall(PetscFree(part->name));
  }
  file->n = 0;
  PetscCall(SolCatalogReset(&file->catalog));
  PetscFunctionReturn(code);
}

/* The array that a pick is taken from, but for the length of its last index. */
static SolEntry Stored(const SolEntry *entry)
{
  SolEntry stored = *entry;

  if (!entry->pick) return stored;
  *strrchr(stored.path, ':')              = '\0';
  stored.array.shape[stored.array.rank++] = entry->pick;
  return stored;
}

static SolEntry Holder(const SolEntry *entry, size_t length)
{
  SolEntry holder = Stored(entry);

  if (length < SOL_ITSELF) holder.path[length] = '\0';
  return holder;
}

int SolEntryNumbers(SolContainer *file, const SolEntry *entry, size_t length, const char name[], int most,
                    double values[])
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry holder = Holder(entry, length);

  return part->format->numbers ? part->format->numbers(part, holder.path, name, most, values) : 0;
}

PetscBool SolEntryHasFloats(SolContainer *file, const SolEntry *entry, const char name[])
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry stored = Stored(entry);

  return (PetscBool)(part->format->has_floats && part->format->has_floats(part, stored.path, name));
}

void SolEntryText(SolContainer *file, const SolEntry *entry, size_t length, const char name[], int index,
                  char text[SOL_PATH_LENGTH])
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry holder = Holder(entry, length);

  text[0] = '\0';
  if (part->format->text) part->format->text(part, holder.path, name, index, text);
}

SolDimension SolEntryDimension(SolContainer *file, const SolEntry *entry, int index)
{
  SolFilePart   *part      = &file->parts[entry->part];
  const SolEntry stored    = Stored(entry);
  SolDimension   dimension = {"", NULL};

  if (index >= 0 && part->format->dimension) part->format->dimension(part, &file->catalog, &stored, index, &dimension);
  return dimension;
}

PetscInt64 SolEntryChunk(SolContainer *file, const SolEntry *entry, int index)
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry stored = Stored(entry);

  return part->format->chunk ? part->format->chunk(part, &stored, index) : 1;
}

PetscErrorCode SolEntryCheckWritable(SolContainer *file, const SolEntry *entry, PetscBool changes)
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry stored = Stored(entry);

  return part->format->check_writable ? part->format->check_writable(part, &stored, changes) : PETSC_SUCCESS;
}

/* The slab of the stored array; returns its number of values. */
static size_t StoredSlab(const SolEntry *entry, const SolSlab *slab, SolSlab *stored)
{
  size_t n = 1;

  *stored = *slab;
  if (entry->pick) stored->start[entry->array.rank] = entry->pick - 1, stored->count[entry->array.rank] = 1;
  for (int i = 0; i < entry->array.rank; i++) n *= (size_t)slab->count[i];
  return n;
}

PetscErrorCode SolEntryCheck(SolContainer *file, const SolEntry *entry, SolFrame frame, SolProvenance *provenance)
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry stored = Stored(entry);
  const SolSlab  slab   = SolFrameSlab(&entry->array, frame);
  SolSlab        own;

  (void)StoredSlab(entry, &slab, &own);
  return part->format->check ? part->format->check(part, &stored, &own, provenance) : PETSC_SUCCESS;
}

PetscErrorCode SolEntryRead(SolContainer *file, const SolEntry *entry, const SolSlab *slab, double values[])
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry stored = Stored(entry);
  SolSlab        own;
  const size_t   n = StoredSlab(entry, slab, &own);

  PetscFunctionBegin;
  PetscCall(part->format->read(part, &stored, &own, values));
  SolEntryUnpack(file, entry, n, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only reading them back tells what a filter has made of the values. */
static PetscErrorCode MeasureFiltering(SolContainer *file, const SolEntry *entry, const SolSlab *slab, size_t n,
                                       double packed[], SolLoss *loss)
{
  double *kept;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(n, &kept));
  const PetscErrorCode code = SolEntryRead(file, entry, slab, kept);

  SolEntryUnpack(file, entry, n, packed);
  for (size_t i = 0; i < n && !code; i++) loss->filtering = fmax(loss->filtering, fabs(kept[i] - packed[i]));
  PetscCall(PetscFree(kept));
  PetscFunctionReturn(code);
}

PetscErrorCode SolEntryWrite(SolContainer *file, const SolEntry *entry, const SolSlab *slab, double values[],
                             SolLoss *loss)
{
  SolFilePart   *part   = &file->parts[entry->part];
  const SolEntry stored = Stored(entry);
  SolSlab        own;
  const size_t   n = StoredSlab(entry, slab, &own);

  PetscFunctionBegin;
  SolEntryPack(file, entry, n, values, loss);
  PetscCall(part->format->write(part, &stored, &own, values));
  if (part->format->may_lose && part->format->may_lose(part, &stored))
    PetscCall(MeasureFiltering(file, entry, slab, n, values, loss));
  PetscFunctionReturn(PETSC_SUCCESS);
}

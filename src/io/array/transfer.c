/* Moves a rank's box between a file and memory. An array in our own order goes straight into the vector; any other
   passes through a small buffer, a few planes at a time. */
#include "io/array/job.h"

enum { BUFFER_VALUES = 1 << 20, CACHE_LINE_VALUES = 8 };

typedef struct {
  SolContainer   *file;
  const SolOrder *layout;
  const SolLoad  *load;
  SolLoss        *loss;
  SolSlab         slab;    /* the part of the rank's box that the file has */
  PetscInt        skip[3]; /* the entries of the box before it, along our axes */
  PetscInt64      points;
} Transfer;

static int IndexOf(const Transfer *transfer, PetscInt axis)
{
  return SolFileArrayIndex(&transfer->load->entry->array, SolOrderLetter(transfer->layout, axis));
}

static void SelectSlab(Transfer *transfer, const PetscInt shift[3])
{
  const SolFileArray *array = &transfer->load->entry->array;
  const SolBlock     *block = &transfer->load->targets[0].block;

  transfer->slab   = SolFrameSlab(array, transfer->layout->frame);
  transfer->points = 1;
  for (PetscInt axis = 0; axis < transfer->layout->dim; axis++) {
    const int        i     = IndexOf(transfer, axis);
    const PetscInt64 first = block->start[axis] + shift[axis];
    const PetscInt64 low = PetscMax(first, 0), high = PetscMin(first + block->count[axis], array->shape[i]);

    transfer->slab.start[i] = transfer->layout->reversed[axis] ? array->shape[i] - high : low;
    transfer->slab.count[i] = high - low;
    transfer->skip[axis]    = (PetscInt)(low - first);
    transfer->points *= PetscMax(high - low, 0);
  }
}

static int IsInOurOrder(const Transfer *transfer)
{
  const SolLoad *load  = transfer->load;
  int            inner = load->n > 1 ? SolFileArrayIndex(&load->entry->array, 'c') : load->entry->array.rank;

  for (PetscInt c = 0; c < load->n; c++)
    if (load->targets[c].block.stride != load->n || load->targets[c].component != c) return 0;
  for (PetscInt axis = 0; axis < transfer->layout->dim; axis++) {
    if (IndexOf(transfer, axis) > inner || transfer->layout->reversed[axis]) return 0;
    inner = IndexOf(transfer, axis);
  }
  return transfer->points == SolVolume(load->targets[0].block.count);
}

/* Moves planes `first` to `end` of the file along one of our axes. */
static PetscErrorCode MovePlanes(const Transfer *transfer, PetscInt axis, PetscInt64 first, PetscInt64 end,
                                 double buffer[])
{
  const SolLoad   *load  = transfer->load;
  const int        index = IndexOf(transfer, axis);
  const PetscInt64 low = transfer->slab.start[index], high = low + transfer->slab.count[index];
  const PetscInt  *size    = load->targets[0].block.count;
  SolFileArray     part    = load->entry->array;
  SolSlab          slab    = transfer->slab;
  PetscInt         skip[3] = {transfer->skip[0], transfer->skip[1], transfer->skip[2]};

  PetscFunctionBegin;
  slab.start[index] = first;
  slab.count[index] = end - first;
  skip[axis] += (PetscInt)(transfer->layout->reversed[axis] ? high - end : first - low);
  PetscCall(PetscArraycpy(part.shape, slab.count, part.rank));
  if (!transfer->loss) PetscCall(SolEntryRead(transfer->file, load->entry, &slab, buffer));
  for (const SolTarget *target = load->targets; target < load->targets + load->n; target++) {
    const PetscInt before =
        target->block.offset + target->block.stride * (skip[0] + size[0] * (skip[1] + size[1] * skip[2]));

    SolFileArrayCopy(&part, buffer, transfer->layout, target->component, size, target->block.stride,
                     target->values + before, (PetscBool)(transfer->loss != NULL));
  }
  if (transfer->loss) PetscCall(SolEntryWrite(transfer->file, load->entry, &slab, buffer, transfer->loss));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts along the file's slowest axis, between chunks, so that no chunk is unpacked twice. */
static PetscErrorCode MoveBuffered(const Transfer *transfer)
{
  PetscInt       axis = 0;
  PetscErrorCode code = PETSC_SUCCESS;
  double        *buffer;

  PetscFunctionBegin;
  for (PetscInt other = 1; other < transfer->layout->dim; other++)
    if (IndexOf(transfer, other) < IndexOf(transfer, axis)) axis = other;
  const int        index = IndexOf(transfer, axis);
  const PetscInt64 count = transfer->slab.count[index], stop = transfer->slab.start[index] + count;
  const PetscInt64 plane  = transfer->load->n * transfer->points / count;
  const PetscInt64 wish   = PetscMax(BUFFER_VALUES / plane, axis == 0 ? CACHE_LINE_VALUES : 1);
  const PetscInt64 chunk  = SolEntryChunk(transfer->file, transfer->load->entry, index);
  const PetscInt64 planes = (wish + chunk - 1) / chunk * chunk;

  PetscCall(PetscMalloc1(plane * PetscMin(planes, count), &buffer));
  for (PetscInt64 first = transfer->slab.start[index], end; first < stop && !code; first = end) {
    end  = PetscMin(stop, (first / planes + 1) * planes);
    code = MovePlanes(transfer, axis, first, end, buffer);
  }
  PetscCall(PetscFree(buffer));
  PetscFunctionReturn(code);
}

/* A face that the file lacks will be read as zero, whatever the result has there. */
static void MeasureDropping(const Transfer *transfer, PetscInt along)
{
  const SolTarget *target = transfer->load->targets;
  const SolBlock  *block  = &target->block;
  const PetscInt64 first  = block->start[along] + transfer->skip[along];
  const PetscInt64 end    = first + transfer->slab.count[IndexOf(transfer, along)];
  PetscInt         index[3];

  if (transfer->points == SolVolume(block->count)) return;
  for (PetscInt face = 0; face < SolVolume(block->count); face++) {
    (void)SolBlockLocate(block, face, index);
    if (index[along] >= first && index[along] < end) continue;
    transfer->loss->dropping = fmax(transfer->loss->dropping, fabs(target->values[block->offset + face]));
  }
}

PetscErrorCode SolLoadTransfer(SolContainer *file, const SolArrayPlan *plan, const SolLoad *load, SolLoss *loss)
{
  Transfer        transfer = {.file = file, .layout = &plan->layout, .load = load, .loss = loss};
  const SolTarget first    = load->targets[0];
  const PetscInt  along    = load->faces;
  PetscInt        shift[3];

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++)
    shift[axis] = axis == along ? plan->face_shift[axis] : plan->point_shift[axis];
  SelectSlab(&transfer, shift);
  if (!loss && along >= 0 && transfer.points < SolVolume(first.block.count))
    PetscCall(PetscArrayzero(first.values + first.block.offset, SolVolume(first.block.count)));
  if (transfer.points && !loss && IsInOurOrder(&transfer))
    PetscCall(SolEntryRead(file, load->entry, &transfer.slab, first.values + first.block.offset));
  else if (transfer.points) PetscCall(MoveBuffered(&transfer));
  if (loss && along >= 0 && !plan->provenance.periodic[along]) MeasureDropping(&transfer, along);
  if (loss || along < 0 || !plan->provenance.periodic[along]) PetscFunctionReturn(PETSC_SUCCESS);

  /* One period away, the box meets the file in the missing face alone. */
  shift[along] += (PetscInt)(shift[along] ? plan->layout.n[along] : -plan->layout.n[along]);
  SelectSlab(&transfer, shift);
  if (transfer.points) PetscCall(MoveBuffered(&transfer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

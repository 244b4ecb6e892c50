/* Infers what each index of an array means. An axis has at least 4 points, so an index of length 2 or 3 is
   the component or the time. What the shape leaves open is an error, never a silent choice. */
#include "io/array/order.h"

int SolFileArrayIndex(const SolFileArray *array, char letter)
{
  for (int i = 0; i < array->rank; i++)
    if (array->order[i] == letter) return i;
  return -1;
}

PetscInt64 SolFileArrayLength(const SolFileArray *array, char letter)
{
  const int index = SolFileArrayIndex(array, letter);

  return index < 0 ? 1 : array->shape[index];
}

double SolFileArraySize(const SolFileArray *array)
{
  double size = 1;

  for (int i = 0; i < array->rank; i++) size *= (double)array->shape[i];
  return size;
}

PetscBool SolFileArraySameShape(const SolFileArray *a, const SolFileArray *b)
{
  return (PetscBool)(a->rank == b->rank && memcmp(a->shape, b->shape, a->rank * sizeof(*a->shape)) == 0);
}

const char *SolFileArrayShape(const SolFileArray *array, char text[SOL_SHAPE_LENGTH])
{
  int used = snprintf(text, SOL_SHAPE_LENGTH, "(");

  for (int i = 0; i < array->rank; i++)
    used += snprintf(text + used, SOL_SHAPE_LENGTH - used, "%s%lld", i ? ", " : "", (long long)array->shape[i]);
  (void)snprintf(text + used, SOL_SHAPE_LENGTH - used, ")");
  return text;
}

int SolFileArrayCount(const SolFileArray *array, const char letters[])
{
  int count = 0;

  for (int i = 0; i < array->rank; i++) count += array->order[i] ? strchr(letters, array->order[i]) != NULL : !*letters;
  return count;
}

/* The last index without a letter whose length is from `least` to `most`, or -1. */
static int LastOpen(const SolFileArray *array, PetscInt64 least, PetscInt64 most)
{
  for (int i = array->rank - 1; i >= 0; i--)
    if (!array->order[i] && array->shape[i] >= least && array->shape[i] <= most) return i;
  return -1;
}

/* The component is last, first, or second after the time. */
static int FindComponent(SolFileArray *array)
{
  const int index = LastOpen(array, 2, 3), last = index == LastOpen(array, 2, INT64_MAX);

  if (index < 0 || (index > 1 && !last)) return 0;
  array->order[index] = 'c';
  if (index == 1 && !last && !array->order[0] && !SolFileArrayCount(array, "t")) array->order[0] = 't';
  return 1;
}

/* Leaves at most `axes` indices open, by taking a leading one for time and dropping those of length 1. */
static int FindTime(SolFileArray *array, int axes)
{
  const int spare = SolFileArrayCount(array, "") - axes, single = LastOpen(array, 1, 1);
  const int either = spare == 1 && single > 0 && array->shape[0] > 1; /* the time, or a needless index */

  if (spare > 0 && !array->order[0] && !SolFileArrayCount(array, "t")) {
    if (either && axes == 3 && single == array->rank - 1 - (array->order[array->rank - 1] == 'c')) return 0;
    if (!either || axes == 3) array->order[0] = 't';
  }
  for (int i = 0; i < array->rank; i++)
    if (SolFileArrayCount(array, "") > axes && !array->order[i] && array->shape[i] == 1) array->order[i] = '-';
  return SolFileArrayCount(array, "") <= axes;
}

/* Hands the letters to the open indices; a plane skips the z of three letters. */
static int NameAxes(SolFileArray *array, const char letters[])
{
  const int open = SolFileArrayCount(array, ""), skip_z = open == 2 && strlen(letters) == 3;

  if (open < 2) return 0;
  for (int i = 0; i < array->rank; i++) {
    if (array->order[i]) continue;
    if (skip_z && *letters == 'z') letters++;
    array->order[i] = *letters++;
  }
  return 1;
}

/* Beside x, y and the time, one more index can only count levels. */
static void FindLevel(SolFileArray *array)
{
  const int last = LastOpen(array, 2, INT64_MAX);

  if (last < 0 || SolFileArrayCount(array, "z")) return;
  array->order[last] = 'z';
  if (!SolFileArrayCount(array, "t") && LastOpen(array, 2, INT64_MAX) < 0) array->order[last] = '\0';
}

PetscBool SolFileArrayInfer(SolFileArray *array, const char letters[], PetscInt arrays)
{
  if (arrays == 1 && !SolFileArrayCount(array, "c") && !FindComponent(array)) return PETSC_FALSE;
  const PetscInt64 components = arrays == 1 ? SolFileArrayLength(array, 'c') : arrays;
  const int        labelled   = SolFileArrayCount(array, "xyz");

  /* Beside two labelled axes, a long index could be the time or the third axis. */
  if (labelled == 2 && components == 3 && LastOpen(array, SOL_MIN_POINTS, INT64_MAX) >= 0) return PETSC_FALSE;
  if (labelled == 2 && components == 2) FindLevel(array);
  const int rest = LastOpen(array, 2, INT64_MAX);

  if (labelled && rest >= 0 && !SolFileArrayCount(array, "t")) array->order[rest] = 't';
  if (labelled) return (PetscBool)FindTime(array, 0);
  return (PetscBool)(FindTime(array, components == 2 || strlen(letters) == 2 ? 2 : 3) && NameAxes(array, letters));
}

static PetscErrorCode CheckAxisOrder(const char text[])
{
  int good = strspn(text, "tcxyz") == strlen(text), axes = 0;

  PetscFunctionBegin;
  for (const char *letter = text; *letter; letter++) {
    good = good && !strchr(letter + 1, *letter);
    axes += *letter >= 'x';
  }
  PetscCheck(good && axes >= 2, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-axis_order takes the array's indices, slowest first, such as zyx, xyz or tcxy, not '%s'", text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolOrderComplete(const char name[], const char axis_order[], const char usual[], PetscInt arrays,
                                SolOrder *layout)
{
  SolFileArray *array = &layout->array;
  char          shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  if (axis_order) PetscCall(CheckAxisOrder(axis_order));
  if (axis_order && strpbrk(axis_order, "tc")) {
    SolFileCheck((int)strlen(axis_order) == array->rank && (arrays == 1) == (strchr(axis_order, 'c') != NULL),
                 "%s: -axis_order %s does not fit the shape %s: with t or c it needs a letter for every index, and c "
                 "only if one array holds all components",
                 name, axis_order, SolFileArrayShape(array, shape));
    PetscCall(PetscStrncpy(array->order, axis_order, sizeof(array->order)));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const int keep_labels = !axis_order && SolFileArrayCount(array, "xyz") >= 2;

  for (int i = 0; i < SOL_MAX_RANK; i++)
    if (!keep_labels && array->order[i] >= 'x') array->order[i] = '\0';
  layout->guessed = (PetscBool)(!axis_order && !keep_labels);
  SolFileCheck(arrays > 1 || SolFileArrayCount(array, "c") || LastOpen(array, 2, 3) >= 0,
               "%s: an array of shape %s has no index of length 2 or 3 for the components: name one array for each, or "
               "pick them from its last index as in -input_fields a:0,a:1",
               name, SolFileArrayShape(array, shape));
  SolFileCheck(SolFileArrayInfer(array, axis_order ? axis_order : usual, arrays),
               "%s: the shape %s does not tell time, component and axes apart: give -axis_order a letter for every "
               "index, such as %s",
               name, SolFileArrayShape(array, shape), arrays == 1 ? "tzyxc or cxyt" : "tzyx or xyt");
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolOrderFindLevels(PetscInt arrays, SolOrder *layout)
{
  SolFileArray    *array      = &layout->array;
  const PetscInt64 components = arrays == 1 ? SolFileArrayLength(array, 'c') : arrays;

  if (components == 2 && SolFileArrayLength(array, 'x') >= SOL_MIN_POINTS &&
      SolFileArrayLength(array, 'y') >= SOL_MIN_POINTS && SolFileArrayLength(array, 'z') > 1)
    array->order[SolFileArrayIndex(array, 'z')] = 'l';
}

/* On a plane the two axes keep their order, and the component normal to it comes last. */
static void ChooseAxes(SolOrder *layout)
{
  const SolFileArray *array  = &layout->array;
  PetscInt            normal = -1;

  for (PetscInt axis = 0; axis < 3; axis++)
    if (SolFileArrayLength(array, SolAxisName(axis)) == 1) normal = axis;
  layout->dim = normal < 0 ? 3 : 2;
  for (PetscInt axis = 0; axis < 3; axis++) {
    layout->axis[axis]      = normal < 0 ? axis : axis == 2 ? normal : axis + (axis >= normal);
    layout->component[axis] = layout->components == 3 ? layout->axis[axis] : axis;
    layout->n[axis]         = SolFileArrayLength(array, SolOrderLetter(layout, axis));
  }
}

static void Describe(const SolOrder *layout, SolProvenance *provenance)
{
  const char first = SolOrderLetter(layout, 0), second = SolOrderLetter(layout, 1);
  char      *letter = provenance->axis_order;

  for (const char *order = layout->array.order; *order; order++)
    if (*order >= 'x') *letter++ = *order;
  *letter = '\0';
  if (layout->times > 1)
    SolProvenanceNote(provenance, "index %d, of length %lld, is read as time", SolFileArrayIndex(&layout->array, 't'),
                      (long long)layout->times);
  if (provenance->levels > 1)
    SolProvenanceNote(provenance, "there is no vertical component: index %d counts %d levels, each a 2D field",
                      SolFileArrayIndex(&layout->array, 'l'), (int)provenance->levels);
  if (second == 'y') return;
  (void)snprintf(provenance->plane, sizeof(provenance->plane), "%c%c", first, second);
  SolProvenanceNote(provenance, "the file's %c-%c plane and its components are read, and written, as x-y", first,
                    second);
}

/* Levels count fastest, unless -level picks one. */
static PetscErrorCode ChooseFrame(const char name[], const char what[], const SolReadOptions *options, SolOrder *layout,
                                  SolProvenance *provenance)
{
  const PetscInt64 levels = SolFileArrayLength(&layout->array, 'l'), counted = options->has_level ? 1 : levels;
  const double     frames = (double)layout->times * (double)counted;

  PetscFunctionBegin;
  SolFileCheck(options->frame >= 0 && (double)options->frame < frames && frames < (double)PETSC_MAX_INT &&
                   levels < PETSC_MAX_INT,
               "%s has %.0f frames, and frame %" PetscInt_FMT " cannot be read", what, frames, options->frame);
  layout->frame = (SolFrame){options->frame / (PetscInt)counted, options->frame % (PetscInt)counted};
  if (options->has_level && levels != 1) layout->frame.level = options->level;
  PetscCheck(layout->frame.level >= 0 && layout->frame.level < levels, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s has %lld levels: give -level a number from 0 to %lld", name, (long long)levels, (long long)levels - 1);
  provenance->frames = (PetscInt)frames;
  provenance->level  = layout->frame.level;
  provenance->levels = (PetscInt)levels;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolOrderResolve(const char name[], PetscInt arrays, const SolReadOptions *options, SolOrder *layout,
                               SolProvenance *provenance)
{
  const PetscInt64 components = arrays == 1 ? SolFileArrayLength(&layout->array, 'c') : arrays;
  char             shape[SOL_SHAPE_LENGTH], what[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  (void)snprintf(what, sizeof(what), "%s: the array of shape %s, read as %s (see -axis_order),", name,
                 SolFileArrayShape(&layout->array, shape), layout->array.order);
  SolFileCheck(arrays == 1 || !SolFileArrayCount(&layout->array, "c"),
               "%s is a vector, and not one component: see -input_fields", what);
  layout->components = (PetscInt)PetscMin(components, 4);
  layout->times      = SolFileArrayLength(&layout->array, 't');
  ChooseAxes(layout);
  SolFileCheck(components >= layout->dim && components <= 3, "%s has %lld components on a %dD grid", what,
               (long long)components, (int)layout->dim);
  PetscCall(SolCheckExtent(PETSC_COMM_SELF, what, layout->dim, layout->n));
  PetscCall(ChooseFrame(name, what, options, layout, provenance));
  Describe(layout, provenance);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolOrderNoteGuess(const SolOrder *layout, SolProvenance *provenance)
{
  if (layout->guessed)
    SolProvenanceNote(provenance, "assumed the index order %s, slowest first; -axis_order changes it",
                      provenance->axis_order);
}

/* Pairs the indices longer than 1 with those of the field that have one of `letters`, in order. */
static int Pair(const SolFileArray *field, const char letters[], SolFileArray *array)
{
  int i = 0;

  memset(array->order, '-', array->rank);
  for (int j = 0; j < field->rank; j++) {
    if (field->shape[j] == 1 || !strchr(letters, field->order[j])) continue;
    while (i < array->rank && array->shape[i] == 1) i++;
    if (i == array->rank || array->shape[i] != field->shape[j]) return 0;
    array->order[i++] = field->order[j];
  }
  while (i < array->rank && array->shape[i] == 1) i++;
  return i == array->rank;
}

PetscBool SolOrderMatch(const SolOrder *layout, SolFileArray *array)
{
  return (PetscBool)(Pair(&layout->array, "xyz", array) || Pair(&layout->array, "lxyz", array) ||
                     Pair(&layout->array, "txyz", array) || Pair(&layout->array, "tlxyz", array));
}

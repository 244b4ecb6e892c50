/* openPMD's meshes. A vector is a group of components, whose attributes have one entry for each index: entry i of a
   component lies at gridGlobalOffset + (i + position) gridSpacing. */
#include "io/array/plan.h"

/* With dataOrder F the attributes list the indices in reverse. */
static int Place(SolContainer *file, const SolEntry *entry, int index)
{
  char order[SOL_PATH_LENGTH];

  SolEntryText(file, entry, entry->group, "dataOrder", 0, order);
  return order[0] == 'F' ? entry->array.rank - 1 - index : index;
}

void SolOpenpmdLabel(SolContainer *file, const SolEntry *entry, int index, char label[SOL_PATH_LENGTH])
{
  SolEntryText(file, entry, entry->group, "axisLabels", Place(file, entry, index), label);
}

SolCoordinates SolOpenpmdCoordinates(SolContainer *file, const SolEntry *entry, int index)
{
  const int i = Place(file, entry, index);
  double    spacing[SOL_MAX_RANK], offset[SOL_MAX_RANK] = {0}, position[SOL_MAX_RANK] = {0};

  if (SolEntryNumbers(file, entry, entry->group, "gridSpacing", SOL_MAX_RANK, spacing) != entry->array.rank)
    return (SolCoordinates){0};
  (void)SolEntryNumbers(file, entry, entry->group, "gridGlobalOffset", SOL_MAX_RANK, offset);
  (void)SolEntryNumbers(file, entry, SOL_ITSELF, "position", SOL_MAX_RANK, position);
  return (SolCoordinates){
      .length = entry->array.shape[index], .first = offset[i] + position[i] * spacing[i], .step = spacing[i]};
}

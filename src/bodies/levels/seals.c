/* Walls that are one point thick. Such a point's control volume has fluid on both sides, which its links would join.

   A solid point is one if it parts the fluid of its block, three points along each axis. For a mask on nodes, two of
   the parts must touch its links; the part with most of them keeps its links, as beside a thick mask. For a level set,
   two parts must stand back to back, which the flanks of a round tip do not; all its links are then closed. */
#include "bodies/levels/level_set.h"

enum { BLOCK = 27, MIDDLE = 13 };
/* The cosine between two parts, seen from the middle, below which they stand back to back. */
#define OPPOSED (-0.57)

static const int STRIDE[3] = {1, 3, 9};

/* From the middle of the block to its point p: -1, 0 or 1. */
static int Step(int p, int axis)
{
  return p / STRIDE[axis] % 3 - 1;
}

static void Flood(int p, int number, int part[BLOCK])
{
  if (part[p] != 0) return;
  part[p] = number;
  for (int d = 0; d < 3; d++) {
    if (Step(p, d) > -1) Flood(p - STRIDE[d], number, part);
    if (Step(p, d) < 1) Flood(p + STRIDE[d], number, part);
  }
}

/* Numbers the parts of the fluid from 1, gives the other points -1, and returns the number of parts. */
static int FindParts(const SolLevelSet *set, const PetscInt at[3], int part[BLOCK])
{
  int parts = 0;

  for (int p = 0; p < BLOCK; p++) {
    const PetscInt point[3] = {at[0] + Step(p, 0), at[1] + Step(p, 1), at[2] + Step(p, 2)};
    int            in_box   = 1;

    for (int d = 0; d < 3; d++) in_box &= point[d] >= set->low[d] && point[d] < set->high[d];
    part[p] = in_box && set->phi[SolLevelSetOffset(set, point)] > 0 ? 0 : -1;
  }
  for (int p = 0; p < BLOCK; p++)
    if (part[p] == 0) Flood(p, ++parts, part);
  return parts;
}

static int SealMask(const int part[BLOCK])
{
  int beside[6], links[BLOCK] = {0}, kept = 0, seals = 0;

  for (int side = 0; side < 6; side++) {
    beside[side] = part[MIDDLE + (side % 2 ? 1 : -1) * STRIDE[side / 2]];
    if (beside[side] > 0 && ++links[beside[side]] > links[kept]) kept = beside[side];
  }
  for (int side = 0; side < 6; side++)
    if (beside[side] > 0 && beside[side] != kept) seals |= SOL_SEALS << side;
  return seals;
}

/* Where the box cuts the block short along an axis, steps count from the middle of what is left. */
static int SealLevelSet(const SolLevelSet *set, const PetscInt at[3], const int part[BLOCK], int parts)
{
  SolPoint direction[BLOCK] = {{0}};

  for (int p = 0; p < BLOCK; p++)
    for (int d = 0; d < 3 && part[p] > 0; d++)
      direction[part[p]][d] += Step(p, d) - 0.5 * ((at[d] == set->low[d]) - (at[d] + 1 == set->high[d]));
  for (int one = 1; one <= parts; one++) {
    SolNormalize(direction[one]);
    for (int other = 1; other < one; other++)
      if (SolDot(direction[one], direction[other]) < OPPOSED) return (SOL_SEALS << 6) - SOL_SEALS;
  }
  return 0;
}

void SolLevelSetFindSeals(SolLevelSet *set, PetscBool is_mask)
{
  PetscInt begin[3], end[3], at[3];

  for (int d = 0; d < 3; d++) {
    begin[d] = PetscMax(set->start[d] + (d < set->grid->dim), set->low[d]);
    end[d]   = PetscMin(set->end[d] - (d < set->grid->dim), set->high[d]);
  }
  for (at[2] = begin[2]; at[2] < end[2]; at[2]++)
    for (at[1] = begin[1]; at[1] < end[1]; at[1]++)
      for (PetscInt p = SolLevelSetOffset(set, (PetscInt[]){at[0] = begin[0], at[1], at[2]}); at[0] < end[0];
           at[0]++, p++) {
        int part[BLOCK];

        if (set->near[p] != (SOL_NEAR_FLUID | SOL_NEAR_SOLID) || set->phi[p] > 0) continue;
        const int parts = FindParts(set, at, part);

        if (parts > 1) set->near[p] |= is_mask ? SealMask(part) : SealLevelSet(set, at, part, parts);
      }
}

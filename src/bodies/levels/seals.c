/* Finds walls that are one point thick. The control volume of such a point has fluid on both sides, and its links would
   let that through. The candidates are the solid points whose block of 3 x 3 x 3 points has its fluid in several
   connected pieces.
   - In a mask on nodes, the point keeps its links to the piece that has most of them, as it would beside a thick mask.
     Its links to other pieces are sealed.
   - In a level set, all its links are sealed if two pieces lie on opposite sides. The flanks of a round tip do not. */
#include "bodies/levels/level_set.h"

enum { BLOCK = 27, MIDDLE = 13 };
/* Two pieces lie on opposite sides if the cosine between their directions from the middle is below this. */
#define OPPOSED (-0.57)

static const int STRIDE[3] = {1, 3, 9};

/* From the middle of the block to its point p: -1, 0 or 1. */
static int Step(int p, int axis)
{
  return p / STRIDE[axis] % 3 - 1;
}

static void Flood(int p, int number, int piece[BLOCK])
{
  if (piece[p] != 0) return;
  piece[p] = number;
  for (int d = 0; d < 3; d++) {
    if (Step(p, d) > -1) Flood(p - STRIDE[d], number, piece);
    if (Step(p, d) < 1) Flood(p + STRIDE[d], number, piece);
  }
}

/* Numbers the connected pieces of the fluid from 1, gives the other points -1, and returns the number of pieces. */
static int FindPieces(const SolLevelSet *set, const PetscInt at[3], int piece[BLOCK])
{
  int pieces = 0;

  for (int p = 0; p < BLOCK; p++) {
    const PetscInt point[3] = {at[0] + Step(p, 0), at[1] + Step(p, 1), at[2] + Step(p, 2)};
    int            in_box   = 1;

    for (int d = 0; d < 3; d++) in_box &= point[d] >= set->low[d] && point[d] < set->high[d];
    piece[p] = in_box && set->phi[SolLevelSetOffset(set, point)] > 0 ? 0 : -1;
  }
  for (int p = 0; p < BLOCK; p++)
    if (piece[p] == 0) Flood(p, ++pieces, piece);
  return pieces;
}

static int SealMask(const int piece[BLOCK])
{
  int beside[6], links[BLOCK] = {0}, kept = 0, seals = 0;

  for (int side = 0; side < 6; side++) {
    beside[side] = piece[MIDDLE + (side % 2 ? 1 : -1) * STRIDE[side / 2]];
    if (beside[side] > 0 && ++links[beside[side]] > links[kept]) kept = beside[side];
  }
  for (int side = 0; side < 6; side++)
    if (beside[side] > 0 && beside[side] != kept) seals |= SolSeal(side);
  return seals;
}

/* Where the box cuts the block short along an axis, steps count from the middle of what is left. */
static int SealLevelSet(const SolLevelSet *set, const PetscInt at[3], const int piece[BLOCK], int pieces)
{
  SolPoint direction[BLOCK] = {{0}};

  for (int p = 0; p < BLOCK; p++)
    for (int d = 0; d < 3 && piece[p] > 0; d++)
      direction[piece[p]][d] += Step(p, d) - 0.5 * ((at[d] == set->low[d]) - (at[d] + 1 == set->high[d]));
  for (int one = 1; one <= pieces; one++) {
    SolNormalize(direction[one]);
    for (int other = 1; other < one; other++)
      if (SolDot(direction[one], direction[other]) < OPPOSED) return SOL_ALL_SEALS;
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
        int piece[BLOCK];

        if (set->near[p] != (SOL_NEAR_FLUID | SOL_NEAR_SOLID) || set->phi[p] > 0) continue;
        const int pieces = FindPieces(set, at, piece);

        if (pieces > 1) set->near[p] |= is_mask ? SealMask(piece) : SealLevelSet(set, at, piece, pieces);
      }
}

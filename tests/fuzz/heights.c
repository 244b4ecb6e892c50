/* Fuzzes the readers of heights, and finds the heights of a few columns in 2D and in 3D. */
#include "bodies/surfaces/files.h"
#include "fuzz.h"

PetscErrorCode FuzzParse(SolBytes *bytes)
{
  static const PetscReal x[] = {0, 0.5, 1, 1.75, 2};
  SolHeights             heights;
  PetscReal              found[25];
  const PetscErrorCode   error = SolHeightsParse("input", bytes, &heights);

  for (PetscInt dim = 2; dim <= 3 && !error; dim++) {
    const SolColumns columns = {dim, {5, dim == 3 ? 5 : 1}, {x, x}};

    if (SolHeightsSample(&heights, "input", &columns, found)) continue;
    for (PetscInt p = 0; p < columns.n[0] * columns.n[1]; p++) FuzzAssert(isfinite(found[p]));
  }
  FuzzAssert(!SolHeightsDestroy(&heights));
  return error;
}

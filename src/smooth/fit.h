/* One smooth fit after another, of the same data. All calls are collective. */
#ifndef SOL_FIT_H
#define SOL_FIT_H

#include "smooth/smooth.h"
#include "solvers/fourier/fourier.h"

/* The periodic box. It starts with the grid, which is its window, and has the margin after that. */
typedef struct {
  SolGrid    grid;
  SolFourier fourier;
  PetscInt   window[3][3]; /* the size of each component */
  SolHalo    halo[3];      /* from a component on the grid to this rank's rows of the box */
  PetscReal *square[3];    /* of the wavenumber, by axis and mode */
} SolBox;

typedef struct {
  SolSmoothing *job;
  SolBox        box;
  Vec           margin; /* its values in the last fit; NULL in a new box */
  /* Of the trusted values: */
  PetscReal count, least_weight, mean_weight, largest_weight, mean[3],
      spread; /* the last is their standard deviation */
} SolFit;

static inline PetscReal SolCoarsestStep(const SolGrid *grid)
{
  return fmax(fmax(grid->axis[0].h, grid->axis[1].h), grid->axis[grid->dim - 1].h);
}

/* box.c. The box for a length. It stays if it has that size already. */
PetscErrorCode SolFitNeedBox(SolFit *fit, PetscReal length);
PetscErrorCode SolFitDestroyBox(SolFit *fit);
/* The largest length that is ever chosen, so that the margin stays affordable. */
PetscReal SolLongestLength(const SolGrid *grid);
/* The indices of one of this rank's rows of the box, and how many values of component c the window has in it. */
PetscInt SolBoxRow(const SolBox *box, PetscInt c, PetscInt row, PetscInt *j, PetscInt *k);

/* fit.c. The trust in each value of a component: its weight, that times `in_gaps` in a gap, and 0 at an outlier. Free
 * it with PetscFree(). */
PetscErrorCode SolFitGetTrust(const SolFit *fit, PetscInt c, PetscReal in_gaps, PetscReal **trust);
/* Makes the job's fit, from the last one if there is one, until its residual is `tolerance` per trusted value. */
PetscErrorCode SolFitSolve(SolFit *fit, PetscReal length, PetscReal tolerance);

/* length.c. From the last fit, finds the job's noise and slice share, and the best length. */
PetscErrorCode SolFitChooseLength(SolFit *fit, PetscReal *length);

/* strays.c. Judges every measurement anew by the last fit, so one that was wrongly suspected comes back. */
PetscErrorCode SolFitMarkOutliers(SolFit *fit, PetscBool *changed);

#endif

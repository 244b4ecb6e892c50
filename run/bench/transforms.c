/* The baseline of the transform paths: six bare FFTW_MEASURE transforms of n^3 values, three each way.

     transforms -n 256        r2c and c2r
     transforms -n 127 -sine  DST-I */
#include <fftw3.h>

#include "bench.h"

static PetscErrorCode Execute(void *plans)
{
  for (int p = 0; p < 6; p++) fftw_execute(((fftw_plan *)plans)[p]);
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  PetscInt     size = 64;
  PetscBool    sine = PETSC_FALSE;
  PetscScalar *values[3], *modes[3];
  fftw_plan    plans[6];
  double       time;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &size, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-sine", &sine, NULL));
  const int n = (int)size;

  for (int c = 0; c < 3; c++) {
    PetscCall(SolArrayCreate((size_t)n * n * n, &values[c])); /* on huge pages, like the library's own */
    PetscCall(SolArrayCreate((size_t)n * n * (n + 2), &modes[c]));
    if (sine) {
      plans[c] = fftw_plan_r2r_3d(n, n, n, values[c], modes[c], FFTW_RODFT00, FFTW_RODFT00, FFTW_RODFT00, FFTW_MEASURE);
      plans[c + 3] =
          fftw_plan_r2r_3d(n, n, n, modes[c], values[c], FFTW_RODFT00, FFTW_RODFT00, FFTW_RODFT00, FFTW_MEASURE);
    } else {
      plans[c]     = fftw_plan_dft_r2c_3d(n, n, n, values[c], (fftw_complex *)modes[c], FFTW_MEASURE);
      plans[c + 3] = fftw_plan_dft_c2r_3d(n, n, n, (fftw_complex *)modes[c], values[c], FFTW_MEASURE);
    }
    for (int i = 0; i < n * n * n; i++) values[c][i] = drand48();
  }
  PetscCall(BestTime(Execute, plans, &time));
  PetscCall(Report(0, time, 0));

  for (int p = 0; p < 6; p++) fftw_destroy_plan(plans[p]);
  for (int c = 0; c < 3; c++) {
    PetscCall(SolArrayDestroy(&values[c]));
    PetscCall(SolArrayDestroy(&modes[c]));
  }
  PetscCall(PetscFinalize());
  return 0;
}

/* The library's projector, as the command sets it up and watches it. */
#ifndef APP_PROJECTION_H
#define APP_PROJECTION_H

#include "app/field.h"

/* A line on the terminal that is rewritten during long solves. */
typedef struct {
  FILE  *stream; /* NULL where there is nothing to show */
  double delay, start, due;
  int    shown;
} AppProgress;

PetscErrorCode AppProgressFromOptions(AppProgress *progress);
void           AppProgressBegin(AppProgress *progress);
void           AppProgressEnd(AppProgress *progress);
SolMonitorFn   AppProgressShow;

/* A projector for the grid of `data`, configured from the options but not set up. One that only measures has no
   margin unless asked, and takes unnamed faces as open, with a note. */
PetscErrorCode AppProjectorCreate(SolData *data, PetscBool projects, const AppOutput *output, SolProjector *projector);
/* Hands it a field for that grid, with its arrays, and has it make the `velocity` that is fit to project. The set-up
   comes afterwards, since the arrays decide the default method and solver. */
PetscErrorCode AppProjectorTakeField(SolProjector projector, const AppField *field, Vec velocity);
/* Whether the output is for PetIBM to restart from. */
PetscBool AppIsRestart(const SolData *data, const AppOutput *output);

#endif

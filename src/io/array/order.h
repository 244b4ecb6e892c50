/* How the indices of an array in a file map to time, components and axes. Nothing here communicates. */
#ifndef SOL_ORDER_H
#define SOL_ORDER_H

#include "io/io.h"

enum { SOL_MAX_RANK = 6, SOL_SHAPE_LENGTH = 24 * SOL_MAX_RANK };

/* `order` has a letter per index, slowest first: t, l (level), c (component), x, y, z, '-' for an index of length 1
   that means nothing, or '\0' while it is unknown. */
typedef struct {
  int        rank;
  PetscInt64 shape[SOL_MAX_RANK];
  char       order[SOL_MAX_RANK + 1];
} SolFileArray;

/* Which field of a file: its entries along the indices t and l. */
typedef struct {
  PetscInt time, level;
} SolFrame;

/* The field that one array, or one array per component, holds. */
typedef struct {
  SolFileArray array;
  PetscBool    guessed; /* nothing said which index is x, y or z */
  PetscInt     dim, components;
  PetscInt64   n[3], times;
  SolFrame     frame;                 /* the one to read */
  PetscInt     axis[3], component[3]; /* the file's axis and component for each of ours */
  PetscBool    reversed[3];
} SolOrder;

/* The index with this letter, or -1; and its length, or 1. */
int        SolFileArrayIndex(const SolFileArray *array, char letter);
PetscInt64 SolFileArrayLength(const SolFileArray *array, char letter);
/* The number of entries; a double, so that it cannot overflow. */
double    SolFileArraySize(const SolFileArray *array);
PetscBool SolFileArraySameShape(const SolFileArray *a, const SolFileArray *b);
/* Prints "(4, 5, 6)" into `text`, and returns it. */
const char *SolFileArrayShape(const SolFileArray *array, char text[SOL_SHAPE_LENGTH]);

/* Gives letters to the indices without one, the axes in the order `letters`. False if the shape leaves it open. */
PetscBool SolFileArrayInfer(SolFileArray *array, const char letters[], PetscInt arrays);
/* The number of indices whose letter is among `letters`; with "", the number that have none yet. */
int SolFileArrayCount(const SolFileArray *array, const char letters[]);

/* Completes layout->array.order from the shape and from -axis_order, or if that is NULL the `usual` order. `arrays` is
   the number of arrays of this shape: 1, or one per component. `name` is the file's. */
PetscErrorCode SolOrderComplete(const char name[], const char axis_order[], const char usual[], PetscInt arrays,
                                SolOrder *layout);
/* Two components on three axes are 2D fields on levels: turns z into l. */
void SolOrderFindLevels(PetscInt arrays, SolOrder *layout);
/* Fills in the rest of the layout from the order, checks the grid and the frame, and describes them. */
PetscErrorCode SolOrderResolve(const char name[], PetscInt arrays, const SolReadOptions *options, SolOrder *layout,
                               SolProvenance *provenance);
/* Notes the order if it is still a guess. */
void SolOrderNoteGuess(const SolOrder *layout, SolProvenance *provenance);
/* Orders an array with one value per point, such as a mask, like the field. False if its shape does not fit. */
PetscBool SolOrderMatch(const SolOrder *layout, SolFileArray *array);

/* The letter, in the file, of one of our axes. */
static inline char SolOrderLetter(const SolOrder *layout, PetscInt axis)
{
  return SolAxisName(layout->axis[axis]);
}

#endif

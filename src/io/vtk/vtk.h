/* A structured VTK file, XML or legacy. A parser finds the grid and where each array is; only the arrays that are
   needed are then decoded. Nothing here communicates. */
#ifndef SOL_VTK_H
#define SOL_VTK_H

#include "io/array/catalog.h"
#include "io/array/view.h"
#include "io/serial.h"

enum { SOL_VTK_MAX_ARRAYS = 1000 };

/* Marks a file as our own output, whose array "mask" needs no option. */
#define SOL_VTK_MARK "solenoid_format_version"

typedef enum { SOL_VTK_POINT, SOL_VTK_CELL, SOL_VTK_FIELD, SOL_VTK_AXIS } SolVtkKind;
typedef enum { SOL_VTK_TEXT, SOL_VTK_RAW, SOL_VTK_BASE64 } SolVtkEncoding;

typedef struct {
  char           name[SOL_PATH_LENGTH / 2];
  SolVtkKind     kind;
  PetscInt64     components;
  SolValueType   type; /* of size 0 if it is not a number */
  SolVtkEncoding encoding;
  PetscBool      appended;
  size_t         start, end; /* the bytes of the file that the values lie within */
} SolVtkArray;

/* What a parser finds. */
typedef struct {
  const char     *name, *format;
  const SolBytes *bytes;
  PetscInt64      n[3]; /* points */
  PetscBool       rectilinear;
  PetscReal       origin[3], spacing[3]; /* unless rectilinear: of the first point */
  SolValueType    header;                /* XML: the type of the sizes before binary values */
  PetscBool       compressed;
  PetscInt        n_arrays;
  SolVtkArray    *arrays;
} SolVtk;

/* Adds a zeroed array, and gives it. */
PetscErrorCode SolVtkAddArray(SolVtk *vtk, SolVtkKind kind, const char name[], SolVtkArray **array);
/* Runs a parser, makes the field from what it found, and releases the arrays. */
PetscErrorCode SolVtkRead(SolVtk *vtk, PetscErrorCode (*parse)(SolVtk *), const SolReadOptions *options,
                          SolSerial *serial);

/* Points view->bytes at the array's `count` values and sets view->type. If they had to be decoded they are in
 *buffer, which replaces an earlier one and which the caller frees, also after an error. */
PetscErrorCode SolVtkDecode(const SolVtk *vtk, const SolVtkArray *array, double count, SolView *view, char **buffer);
/* Reads a number that stands between white space, and returns what follows it; NULL if there is none. */
const char *SolVtkNumber(const char *at, const char *end, double *value);

#endif

/* A structured VTK file, XML or legacy. A parser finds the grid and where each array is; only the arrays that are
   needed are then decoded. Nothing here communicates. */
#ifndef SOL_VTK_H
#define SOL_VTK_H

#include "io/array/container.h"
#include "io/serial.h"

enum { SOL_VTK_MAX_ARRAYS = 1000, SOL_VTK_MAX_PIECES = 100000 };

/* Marks a file as our own output, whose array "mask" needs no option. */
#define SOL_VTK_MARK "solenoid_format_version"
/* Its SolGeometry, as a number, and the radius of its sphere. */
#define SOL_VTK_GEOMETRY "solenoid_geometry"
#define SOL_VTK_RADIUS   "solenoid_sphere_radius"

typedef enum { SOL_VTK_POINT, SOL_VTK_CELL, SOL_VTK_FIELD, SOL_VTK_AXIS, SOL_VTK_POINTS } SolVtkKind;
typedef enum { SOL_VTK_IMAGE, SOL_VTK_RECTILINEAR, SOL_VTK_STRUCTURED } SolVtkGrid;
typedef enum { SOL_VTK_TEXT, SOL_VTK_RAW, SOL_VTK_BASE64 } SolVtkEncoding;

typedef struct {
  char           name[SOL_PATH_LENGTH / 2];
  SolVtkKind     kind;
  int            axis; /* of coordinates */
  PetscInt64     components;
  SolValueType   type; /* of size 0 if it is not a number */
  SolVtkEncoding encoding;
  PetscBool      appended;
  size_t         start, end; /* the bytes of the file that the values lie within */
} SolVtkArray;

typedef struct {
  PetscInt64 low[3], n[3]; /* points */
  PetscInt   first;        /* of its arrays */
} SolVtkPiece;

typedef struct {
  const char *name;
  SolBytes    bytes;

  /* What a parser finds. */
  SolVtkGrid   grid;
  PetscInt64   low[3], n[3];          /* the points of all pieces */
  PetscReal    origin[3], spacing[3]; /* of an image */
  SolValueType header;                /* XML: the type of the sizes before binary values */
  PetscBool    compressed;
  PetscInt     n_arrays, n_pieces; /* a legacy file has no pieces */
  SolVtkArray *arrays;
  SolVtkPiece *pieces;

  /* What is made of it. */
  int                direction[3];                        /* the coordinate that changes along each index */
  double            *x[3], time, geometry, sphere_radius; /* the last three are NaN if absent */
  const SolVtkArray *loaded;                              /* the array in `view` */
  SolView            view;
  char              *buffer;
  double            *joined;
} SolVtk;

PetscErrorCode SolVtkXmlParse(SolVtk *vtk);
PetscErrorCode SolVtkLegacyParse(SolVtk *vtk);
/* Adds a zeroed array to the last piece, and gives it. Moves the others. */
PetscErrorCode SolVtkAddArray(SolVtk *vtk, SolVtkKind kind, const char name[], SolVtkArray **array);
/* The first array of a kind, and of a name unless that is NULL; or NULL. */
const SolVtkArray *SolVtkFind(const SolVtk *vtk, SolVtkKind kind, const char name[], int axis);

/* pieces.c. Fills `direction` and `x`. */
PetscErrorCode SolVtkReadAxes(SolVtk *vtk);
/* PETSc 3.18's .vtr has a Vec once more after its named fields, which the offsets leave out. Corrects them if the
   length of the file shows that. */
void SolVtkMendOffsets(SolVtk *vtk);
/* The shape of an array on an extent of so many points. */
SolFileArray SolVtkShape(const SolVtk *vtk, const SolVtkArray *array, const PetscInt64 points[3]);
/* Fails if the file is too small for an array. */
PetscErrorCode SolVtkCheckSize(const SolVtk *vtk, const SolVtkArray *array);
/* Decodes an array of the first piece, and its twins in the others, into vtk->view. */
PetscErrorCode SolVtkLoad(SolVtk *vtk, const SolVtkArray *array);

/* Points view->bytes at the array's `count` values and sets view->type. If they had to be decoded they are in
 *buffer, which replaces an earlier one and which the caller frees, also after an error. */
PetscErrorCode SolVtkDecode(const SolVtk *vtk, const SolVtkArray *array, double count, SolView *view, char **buffer);
/* Reads a number that stands between white space, and returns what follows it; NULL if there is none. */
const char *SolVtkNumber(const char *at, const char *end, double *value);

#endif

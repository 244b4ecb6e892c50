/* A closed surface or a sheet, made from loose triangles of any winding. */
#ifndef SOL_SURFACE_H
#define SOL_SURFACE_H

#include "bodies/geometry.h"

enum { SOL_MOST_TRIANGLES = 10000000 };

/* The two rules for "inside", as masks on the winding number: it is not zero, or it is odd. */
enum { SOL_NONZERO_RULE = ~0, SOL_EVEN_ODD_RULE = 1 };

/* A connected, closed part of a surface: the triangles first <= t < end, of which those from `caps` on close its
   holes. */
typedef struct {
  int       first, caps, end;
  int       winding_mask; /* the even-odd rule if the triangles cannot all face one way */
  int       facing;       /* as they were given: 1 outwards, -1 inwards, 0 mixed */
  int       sign;         /* 1 for a solid, -1 for a cavity */
  SolBounds bounds;
} SolShell;

typedef struct {
  int       vertices, triangles, shells, holes;
  PetscBool sheet;  /* has no inside, and no caps */
  PetscBool vessel; /* holds the fluid; each hole goes on as a short tube, so that its own plane is well inside */
  SolPoint *vertex;
  int      *corner; /* three vertices per triangle */
  SolShell *shell;
  SolBounds bounds;
  PetscReal precision;      /* of the coordinates */
  PetscReal area, cap_area; /* of the given triangles, and of the holes */
} SolSurface;

/* Side 3 t + c of triangle t runs from its corner c to the next. Its mate is the side of another
   triangle that lies along it, or one of these. */
enum { SOL_SIDE_OPEN = -1, SOL_SIDE_ODD = -2 /* the third or fifth along an edge */ };

static inline int SolNextCorner(int side)
{
  return side % 3 == 2 ? side - 2 : side + 1;
}

static inline int SolShellIsInside(const SolShell *shell, int winding)
{
  return (winding & shell->winding_mask) != 0;
}

/* Adds `step` to a shell's winding number. Returns the change in the solids around the point, less the cavities. */
static inline int SolShellCross(const SolShell *shell, int step, int *winding)
{
  const int before = SolShellIsInside(shell, *winding);

  *winding += step;
  return (SolShellIsInside(shell, *winding) - before) * shell->sign;
}

/* Does not communicate. Errors give `name`, and leave nothing to destroy. */
PetscErrorCode SolSurfaceCreate(MPI_Comm comm, const char name[], PetscInt n, const PetscReal xyz[], PetscBool vessel,
                                SolSurface *surface);
PetscErrorCode SolSurfaceDestroy(SolSurface *surface);

/* The steps of SolSurfaceCreate(). Weld fills vertex and corner, which have room for 3 n entries each. */
PetscErrorCode SolSurfaceWeld(SolSurface *surface, int n, const PetscReal xyz[], PetscReal tolerance);
PetscErrorCode SolSurfaceMate(const SolSurface *surface, int mate[], int *unmated);
PetscErrorCode SolSurfaceClose(SolSurface *surface, const int mate[], int unmated);

#endif

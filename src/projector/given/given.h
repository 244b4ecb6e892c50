/* The velocities that bodies, the mask and the faces give, and how open to change each value is:

     u* <- u_b + m (u* - u_b),    with m = 0 where a flag is set, and else the product of a cut's and a layer's.

   The friction of the viscous surface is a layer, one value thick. */
#ifndef SOL_GIVEN_H
#define SOL_GIVEN_H

#include "bodies/cutting/cut.h"
#include "bodies/levels/level_set.h"

/* Why a velocity value is not free. */
enum {
  SOL_IN_BODY   = 1,
  SOL_IN_MASK   = 2, /* or in the level set */
  SOL_HELD      = 4, /* by a fixed face */
  SOL_AT_REST   = 8, /* on a wall, which overrules the others */
  SOL_IN_GROUND = 16,
  SOL_GIVEN     = SOL_IN_BODY | SOL_IN_MASK | SOL_IN_GROUND
};

typedef struct {
  SolVelocityFn *function;
  void          *context;
  PetscReal      constant[3];
} SolFaceVelocity;

/* The values of one component within the layer's thickness. */
typedef struct {
  SolCuts      bodies, still; /* of a body; of the mask or a wall */
  SolCuts      all;           /* the nearer of the two */
  PetscSF      forest;        /* from the nearest masked values to `velocity` */
  PetscScalar *velocity;      /* per entry of `still` */
} SolLayer;

/* Values begin <= i < end of row (j, k), on which one body acts. */
typedef struct {
  PetscInt  body, begin, end, j, k;
  PetscReal cover; /* the part of their faces that it covers: 0 in a layer */
  PetscBool held;  /* a wall, a fixed face or the mask decides their velocity, or some of it */
} SolStretch;

/* Each value is in one stretch at most. */
typedef struct {
  SolStretch *stretch;
  size_t      n, room;
} SolFootprint;

/* All is per component, but for the anchors. */
typedef struct {
  unsigned char *flags[3]; /* per value; NULL while there is no reason for any */
  SolSpans       spans[3]; /* body after body; on nodes the first serves all */
  PetscInt      *ends;     /* [3 * b + component]: where the spans of the bodies before b end */
  SolCuts        cuts[3];
  SolLayer       layer[3];
  SolCuts        array_cuts[3],
      array_arms[3];             /* of the mask, the level set and the terrain; an arm has lambda as its openness */
  PetscReal       *heights;      /* of the terrain in each of the host's columns, or NULL */
  SolFootprint     footprint[3]; /* for the exact method */
  SolAnchor       *anchors;      /* per body */
  PetscInt         version, *changed_in[3]; /* per row: the version that last touched it */
  PetscObjectState stamp;   /* the sum of the bodies' states when they were marked, or -1 to mark them again */
  PetscBool        current; /* if not, all is marked anew */
} SolMarks;

/* The points of a place that this rank marks. */
SolLattice SolPlaceLattice(const SolGrid *grid, const SolPlace *place);

static inline PetscInt SolCutOffset(const SolRows *rows, const SolCut *cut)
{
  return SolRowOffset(rows, cut->j, cut->k) + cut->i;
}

/* The entries of row (j, k): the first, and *n. */
const SolCut *SolCutsInRow(const SolCuts *cuts, PetscInt j, PetscInt k, PetscInt *n);

/* marks.c. Collective. Follows the bodies and the mask. */
PetscErrorCode SolMarksUpdate(SolProjector projector);
PetscErrorCode SolMarksDestroy(SolMarks *marks);

/* arrays.c. Collective. Marks the mask, the level set and the terrain, and the layer beside them and the walls. */
PetscErrorCode SolMarkArrays(SolProjector projector);
/* Adds their cuts and their friction to the bodies', once those are flagged. */
PetscErrorCode SolMergeArrays(SolProjector projector, PetscInt c);

/* footprint.c. Lists the values of component c that each body covers, cuts or slows. */
PetscErrorCode SolFootprintUpdate(SolProjector projector, PetscInt c);

/* impose.c. Collective. Writes the values in bodies and mask; and blends those in layers and cut faces. */
PetscErrorCode SolMarksImpose(SolProjector projector, const Vec velocity[3]);
PetscErrorCode SolMarksBlend(SolProjector projector, const Vec velocity[3]);

/* layer.c. Collective. Finds `still`, from the flags of component c. Either level set may be NULL. */
PetscErrorCode SolLayerFindStill(SolProjector projector, PetscInt c, const SolLevelSet *solid,
                                 const SolLevelSet *ground);
PetscErrorCode SolLayerMerge(SolLayer *layer);
PetscErrorCode SolLayerDestroy(SolLayer *layer);

/* The anelastic density at each velocity value. */
typedef struct {
  Vec       values[3], flux[3]; /* NULL without a density; the second is work */
  PetscReal largest;
  PetscInt  version;
} SolDensity;

/* density.c. Collective. Follows the host's density. */
PetscErrorCode SolDensityUpdate(SolProjector projector);
PetscErrorCode SolDensityDestroy(SolDensity *density);
/* The density times a velocity, which lasts until the next call; without a density, the velocity itself. */
PetscErrorCode SolDensityGetFlux(const SolDensity *density, const Vec velocity[3], const Vec **flux);
/* Collective. The divergence of that. */
PetscErrorCode SolDensityDivergence(const SolDensity *density, const SolGrid *grid, const Vec velocity[3],
                                    Vec divergence);
/* From a value per point to component c's values begin <= i < end in row (j, k). */
void SolAverageToValues(const SolGrid *grid, const SolComponent *points, PetscInt c, PetscInt j, PetscInt k,
                        PetscInt begin, PetscInt end, PetscScalar out[]);

/* faces.c, for the exact method */
PetscErrorCode SolFacesCheck(SolProjector projector);
void           SolFacesMark(SolProjector projector);
/* Whether a face's function or constant replaces this value of component c. */
PetscBool SolFacesReplace(SolProjector projector, PetscInt c, const SolCut *value);
/* Writes the faces' given velocities. */
PetscErrorCode SolFacesImpose(SolProjector projector, const Vec velocity[3]);
/* Finds the open faces that the host does not store. `source` may be NULL. */
PetscErrorCode SolFacesComplete(SolProjector projector, const Vec velocity[3], Vec source);
/* Brings the walls to rest. */
PetscErrorCode SolFacesStop(SolProjector projector, const Vec velocity[3]);

#endif

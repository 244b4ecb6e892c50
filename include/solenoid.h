/* Solenoid: make a velocity field on a rectilinear grid divergence-free.

   The life cycle is that of a PETSc solver:

     SolProjectorCreate(comm, &projector);
     SolProjectorSetDM(projector, dm);
     SolProjectorSetFromOptions(projector);
     SolProjectorApply(projector, in, out);
     SolProjectorDestroy(&projector);

   Every call is collective, with the same arguments on each rank, unless it only reads a setting.
   Axes are numbered 0, 1, 2 for x, y, z; in 2D, z arguments are ignored, except that a surface is cut
   at z = 0. The option named beside a setter takes the projector's prefix, "sol_" by default. */
#ifndef SOLENOID_H
#define SOLENOID_H

#include <petscdm.h>
#include <petscksp.h>

#define SOL_VERSION_MAJOR 0
#define SOL_VERSION_MINOR 3
#define SOL_VERSION_PATCH 0

#if defined(__cplusplus)
  #define SOL_EXTERN extern "C" __attribute__((visibility("default")))
#else
  #define SOL_EXTERN extern __attribute__((visibility("default")))
#endif

/* Both are PetscObjects. */
typedef struct SolProjectorImpl *SolProjector;
typedef struct SolBodyImpl      *SolBody;

typedef enum {
  SOL_METHOD_DEFAULT,   /* kinematic where it supports the faces and the grid, else exact */
  SOL_METHOD_KINEMATIC, /* extend, curl, vector Poisson solve, crop */
  SOL_METHOD_EXACT      /* the nearest field with zero divergence that keeps every fixed value */
} SolMethod;

typedef enum {
  SOL_SCHEME_DEFAULT,  /* spectral for the kinematic method on periodic nodes, else central2 */
  SOL_SCHEME_CENTRAL2, /* central differences: numpy.gradient on nodes, two points on faces */
  SOL_SCHEME_SPECTRAL  /* the Fourier derivative */
} SolScheme;

/* What the axes mean. A curved geometry is 2D, and needs the exact method. */
typedef enum {
  SOL_GEOMETRY_DEFAULT, /* Cartesian */
  SOL_GEOMETRY_CARTESIAN,
  SOL_GEOMETRY_RZ,    /* axisymmetric: x is the radius, and y runs along the axis */
  SOL_GEOMETRY_ZR,    /* axisymmetric: x runs along the axis, and y is the radius */
  SOL_GEOMETRY_LONLAT /* a sphere: x is the longitude and y the latitude, in degrees */
} SolGeometry;

typedef enum { SOL_MEAN_KEEP, SOL_MEAN_ZERO } SolMean;

typedef enum { SOL_XMIN, SOL_XMAX, SOL_YMIN, SOL_YMAX, SOL_ZMIN, SOL_ZMAX } SolFace;

typedef enum {
  SOL_BC_DEFAULT,   /* periodic where the DM is, else dirichlet */
  SOL_BC_PERIODIC,  /* wraps; both faces of the axis */
  SOL_BC_DIRICHLET, /* zero velocity */
  SOL_BC_SLIP,      /* zero normal velocity */
  SOL_BC_FIXED,     /* keeps the input's values, or those of SolProjectorSetFaceVelocity() */
  SOL_BC_OPEN,      /* free to change */
  SOL_BC_UNBOUNDED  /* free to change as in fluid that goes on for ever */
} SolBoundary;

typedef enum {
  SOL_SURFACE_STAIRCASE, /* a value is in a body or is not */
  SOL_SURFACE_CUT,       /* a value is the mean over its face, which a body may cover in part */
  SOL_SURFACE_VISCOUS    /* a staircase, with the friction that puts a viscous host's wall where the surface is */
} SolSurfaceType;

/* Whether to change the values of fixed faces and of the mask, where they admit no solenoidal field. */
typedef enum {
  SOL_BALANCE_NEVER,
  SOL_BALANCE_ALWAYS,
  SOL_BALANCE_SLIGHT /* in a region with an open face, or whose net flux is under 2% of the gross */
} SolBalance;

/* Where a host keeps the components. The sizes are those along a component's own axis, of N cells. */
typedef enum {
  SOL_LOCATION_DEFAULT,    /* as the DM's sizes and coordinates show */
  SOL_LOCATION_NODES,      /* all components at the same points */
  SOL_LOCATION_FACES,      /* entry i on the low face of cell i: N + 1 entries, or N if periodic */
  SOL_LOCATION_INNER_FACES /* entry i on the high face of cell i (PetIBM): N - 1, or N if periodic */
} SolLocation;

/* What becomes of a gap: a velocity value that is NaN or infinite. */
typedef enum {
  SOL_GAPS_DEFAULT, /* fill if the field is smoothed or searched for outliers, and else an error */
  SOL_GAPS_FILL,    /* it is filled smoothly from the values around it */
  SOL_GAPS_SOLID,   /* it joins the mask, at rest */
  SOL_GAPS_ERROR
} SolGaps;

typedef enum {
  SOL_REGRID_DEFAULT, /* linear, with a finding where the other would do better */
  SOL_REGRID_LINEAR,
  SOL_REGRID_SOLENOIDAL /* polynomials through six values; from faces to faces, a zero divergence stays zero */
} SolRegridMethod;

/* What a user should know about a field or its projection. Beside each is its figure. */
typedef enum {
  SOL_FINDING_ORIENTATION,       /* the divergence with axes swapped or v flipped, over that as given */
  SOL_FINDING_NOISY_MASK,        /* none */
  SOL_FINDING_BEYOND_INPUT,      /* how far a new grid reaches beyond the input's */
  SOL_FINDING_LINEAR_LOSS,       /* the share of the energy that linear interpolation lost */
  SOL_FINDING_BODY_MOVED,        /* kinematic: the change of a body's velocity, over its speed */
  SOL_FINDING_EDGE_FLOW,         /* kinematic: the flow through walls or into the margin, over the top speed */
  SOL_FINDING_WALL_DIVERGENCE,   /* kinematic: the divergence that is left between walls */
  SOL_FINDING_LOCKED_DIVERGENCE, /* the divergence that locked points keep */
  SOL_FINDING_ODD_EVEN_SOURCE,   /* the part of the source that no field on nodes has */
  SOL_FINDING_NET_FLUX,          /* the flux that least squares left in a closed region */
  SOL_FINDING_STAIRCASE,         /* the share of the points in solids for which no surface was chosen */
  SOL_FINDING_BALANCED,          /* the largest change to a given value */
  SOL_FINDING_FALLBACK,          /* the iterations of a solve that needed algebraic multigrid */
  SOL_FINDING_SHEET,             /* the number of a body without an inside, from 1 */
  SOL_FINDING_HOLES,             /* the holes in a body's surface */
  SOL_FINDING_THIN_BODY,         /* the share of a cut body's surface that is a staircase */
  SOL_FINDING_MASK_STAIRCASE,    /* none */
  SOL_FINDING_THICK_LAYER,       /* the share of a stream that the layer takes */
  SOL_FINDING_IDLE_OPTION,       /* none */
  SOL_FINDING_NOISE,             /* a rough estimate of the noise in a field that is not smoothed */
  SOL_FINDING_GAPS,              /* how many the finding is about */
  SOL_FINDING_SLICE              /* the divergent share of the long waves' energy, which smoothing takes for noise */
} SolFinding;

typedef enum {
  SOL_SHAPE_NONE,
  SOL_SHAPE_BOX,
  SOL_SHAPE_BALL,
  SOL_SHAPE_ELLIPSOID,
  SOL_SHAPE_CYLINDER, /* along the body's own z axis; a disc in 2D */
  SOL_SHAPE_SURFACE,  /* triangles */
  SOL_SHAPE_OUTLINE,  /* a polygon in the body's own x-y plane; a prism in 3D */
  SOL_SHAPE_FUNCTION  /* a signed distance */
} SolShape;

/* What a shape has become. */
typedef enum {
  SOL_FORM_SOLID,
  SOL_FORM_SHEET, /* a surface that is too open to have an inside */
  SOL_FORM_VESSEL /* inverted: the fluid is inside */
} SolForm;

/* The names of the values above, in the form that PetscOptionsEnum() takes. */
SOL_EXTERN const char *const SolMethods[];
SOL_EXTERN const char *const SolSchemes[];
SOL_EXTERN const char *const SolGeometries[];
SOL_EXTERN const char *const SolMeans[];
SOL_EXTERN const char *const SolFaces[];
SOL_EXTERN const char *const SolBoundaries[];
SOL_EXTERN const char *const SolSurfaceTypes[];
SOL_EXTERN const char *const SolLocations[];
SOL_EXTERN const char *const SolGapTreatments[];
SOL_EXTERN const char *const SolRegridMethods[];
SOL_EXTERN const char *const SolFindings[];
SOL_EXTERN const char *const SolShapes[];
SOL_EXTERN const char *const SolForms[];

/* One rank's part of one component: a box of a global array, x fastest. Entry (i, j, k) of the box is
   at offset + stride * (i + count[0] * (j + count[1] * k)) in the rank's part of the Vec. A box may be
   empty. In 2D, size[2] = count[2] = 1 and start[2] = 0. */
typedef struct {
  PetscInt size[3], start[3], count[3];
  PetscInt offset, stride;
} SolBlock;

/* What SolProjectorGetStatistic() reports of the last Apply. A "point" is a node, or a cell of a
   staggered grid, and u* is the input with bodies and mask imposed. Divergences are max norms, less the source. */
typedef enum {
  SOL_STAT_TIME_SETUP,    /* seconds */
  SOL_STAT_TIME_APPLY,    /* seconds, most of the measuring left out */
  SOL_STAT_ITERATIONS,    /* the largest of the solves; 0 without a KSP */
  SOL_STAT_RESIDUAL,      /* true relative residual, the largest of the solves */
  SOL_STAT_UNKNOWNS,      /* summed over the solves */
  SOL_STAT_LOCKED_POINTS, /* exact: points whose whole stencil is fixed, left out of the solve */
  SOL_STAT_NET_FLUX,      /* exact: the net flux that fixed values force into closed regions */
  /* From here to SOL_STAT_EDGE_FLOW they need SolProjectorSetMeasure(). */
  SOL_STAT_DIVERGENCE_BEFORE,   /* over the input's points */
  SOL_STAT_DIVERGENCE_AFTER,    /* over the input's points */
  SOL_STAT_DIVERGENCE_EXTENDED, /* after, the margin included */
  SOL_STAT_DIVERGENCE_UNLOCKED, /* after, locked points left out */
  SOL_STAT_CHANGE,              /* |u - u*| / |u*| in the 2-norm */
  SOL_STAT_LARGEST_CHANGE,      /* max |u - u*| */
  SOL_STAT_BODY_ERROR,          /* max |u - u*| in bodies and mask */
  SOL_STAT_BODY_SPEED,          /* max |u*| in bodies and mask */
  SOL_STAT_BODY_POINTS,         /* points in bodies and mask; if staggered, faces per component */
  SOL_STAT_BODY_VOLUME,         /* their volume */
  SOL_STAT_KINETIC_ENERGY,      /* half the integral of |u|^2 outside bodies and mask */
  SOL_STAT_EDGE_FLOW,           /* max normal |u*| on faces that meet a margin or a wall, over max |u*| */
  SOL_STAT_BALANCED_VALUES,     /* exact: given values that the balance changed */
  SOL_STAT_BALANCE_CHANGE,      /* the largest of those changes */
  SOL_STAT_FALLBACK,      /* 1 if the default solver stalled on this operator, and algebraic multigrid took over */
  SOL_STAT_GAPS,          /* of the input: vectors on nodes, values on faces */
  SOL_STAT_OUTLIERS,      /* likewise */
  SOL_STAT_SMOOTH_LENGTH, /* 0 if the field was not smoothed, or had no noise */
  SOL_STAT_NOISE          /* what the smoothing found: the standard deviation of one component */
} SolStatistic;

/* The velocity at the point x of the grid, on a face of the box or in a body. Called by the ranks that hold x. */
typedef PetscErrorCode SolVelocityFn(const PetscReal x[3], PetscReal velocity[3], void *context);
/* The signed distance at x, in the body's own frame: not positive inside. */
typedef PetscErrorCode SolDistanceFn(const PetscReal x[3], PetscReal *distance, void *context);
/* Called at each iteration of each linear solve of an Apply. An error ends the Apply. */
typedef PetscErrorCode SolMonitorFn(SolProjector projector, PetscInt solve, PetscInt iteration, PetscReal residual,
                                    void *context);

SOL_EXTERN PetscErrorCode SolGetVersion(PetscInt *major, PetscInt *minor, PetscInt *patch);

/* ---- Life cycle ---- */

SOL_EXTERN PetscErrorCode SolProjectorCreate(MPI_Comm comm, SolProjector *projector);
SOL_EXTERN PetscErrorCode SolProjectorSetOptionsPrefix(SolProjector projector, const char prefix[]);
/* Call after SetDM. The KSP reads its options in SetUp. */
SOL_EXTERN PetscErrorCode SolProjectorSetFromOptions(SolProjector projector);
/* Makes every plan, scatter and work array. Apply calls it when needed. */
SOL_EXTERN PetscErrorCode SolProjectorSetUp(SolProjector projector);
/* `in` may be `out`, and either may be a ghosted local Vec of the DM. Fails with PETSC_ERR_NOT_CONVERGED when the
   solver does not converge or no solenoidal field exists. On any error both vectors are left as they were. */
SOL_EXTERN PetscErrorCode SolProjectorApply(SolProjector projector, Vec in, Vec out);
/* Apply for a host with plain arrays, which are not copied: dim values per node, then x fastest. size[] counts this
   rank's nodes along each axis, and the ranks' slabs follow one another along the last. With a NULL size, dim is
   ignored and the arrays are laid out as SetBlocks or SetDM said. */
SOL_EXTERN PetscErrorCode SolProjectorApplyArray(SolProjector projector, PetscInt dim, const PetscInt size[],
                                                 const PetscScalar in[], PetscScalar out[]);
SOL_EXTERN PetscErrorCode SolProjectorView(SolProjector projector, PetscViewer viewer);
SOL_EXTERN PetscErrorCode SolProjectorDestroy(SolProjector *projector);

/* ---- Grid. A change here or under "Method" makes the next Apply set up again. ---- */

/* A DMDA with dof = dim, a DMComposite of one DMDA per component, or a DMStag with one dof on faces. */
SOL_EXTERN PetscErrorCode SolProjectorSetDM(SolProjector projector, DM dm);
/* -components: which dof of a DMDA, or parts of a DMComposite, are u, v and w, where it has others too. */
SOL_EXTERN PetscErrorCode SolProjectorSetComponents(SolProjector projector, PetscInt u, PetscInt v, PetscInt w);
/* For a host without a DM: blocks[c] describes this rank's part of component c, in a Vec that may be longer. */
SOL_EXTERN PetscErrorCode SolProjectorSetBlocks(SolProjector projector, PetscInt dim, const SolBlock blocks[]);
/* -location. Needed only where sizes and coordinates leave it open: when every axis is periodic. */
SOL_EXTERN PetscErrorCode SolProjectorSetLocation(SolProjector projector, SolLocation location);
/* The n nodes, or the n = N + 1 cell edges, of a whole axis. They replace the DM's coordinates. */
SOL_EXTERN PetscErrorCode SolProjectorSetCoordinates(SolProjector projector, PetscInt axis, PetscInt n,
                                                     const PetscReal x[]);

/* -geometry. An axis of symmetry and a pole are slip faces, and a full circle of longitude is periodic, whatever
   SolProjectorSetBoundary() says. */
SOL_EXTERN PetscErrorCode SolProjectorSetGeometry(SolProjector projector, SolGeometry geometry);
/* -sphere_radius: by default the Earth's, in metres. */
SOL_EXTERN PetscErrorCode SolProjectorSetSphereRadius(SolProjector projector, PetscReal radius);
/* Either output may be NULL. */
SOL_EXTERN PetscErrorCode SolProjectorGetGeometry(SolProjector projector, SolGeometry *geometry,
                                                  PetscReal *sphere_radius);

/* ---- Method ---- */

/* -method, -scheme, -mean */
SOL_EXTERN PetscErrorCode SolProjectorSetMethod(SolProjector projector, SolMethod method);
SOL_EXTERN PetscErrorCode SolProjectorSetScheme(SolProjector projector, SolScheme scheme);
SOL_EXTERN PetscErrorCode SolProjectorSetMean(SolProjector projector, SolMean mean);
/* -bc, -bc_x, -bc_xmin, ... */
SOL_EXTERN PetscErrorCode SolProjectorSetBoundary(SolProjector projector, SolFace face, SolBoundary type);
/* -margin: at least this fraction of the extent on each side, rounded up to a size that is fast to solve. */
SOL_EXTERN PetscErrorCode SolProjectorSetMargin(SolProjector projector, PetscInt axis, PetscReal fraction);
/* -margin_cells: exactly this many points on each side. */
SOL_EXTERN PetscErrorCode SolProjectorSetMarginCells(SolProjector projector, PetscInt axis, PetscInt cells);
/* -surface: how bodies meet the grid. */
SOL_EXTERN PetscErrorCode SolProjectorSetSurface(SolProjector projector, SolSurfaceType surface);
/* -layer, -layer_cells: over this distance the field blends smoothly into that of bodies, the mask and dirichlet
   walls. 0 for none. A cell is the largest of the axes' smallest steps. */
SOL_EXTERN PetscErrorCode SolProjectorSetLayer(SolProjector projector, PetscReal thickness);
SOL_EXTERN PetscErrorCode SolProjectorSetLayerCells(SolProjector projector, PetscReal cells);
/* -weight_axes: a factor of the weight for each component. */
SOL_EXTERN PetscErrorCode SolProjectorSetWeightAxes(SolProjector projector, PetscReal u, PetscReal v, PetscReal w);
/* The solver of the Poisson systems. The periodic kinematic method leaves it unused. */
SOL_EXTERN PetscErrorCode SolProjectorGetKSP(SolProjector projector, KSP *ksp);

/* What is in use after SetUp; what was asked for before it. In a curved geometry, GetBoundary is then collective. */
SOL_EXTERN PetscErrorCode SolProjectorGetMethod(SolProjector projector, SolMethod *method);
SOL_EXTERN PetscErrorCode SolProjectorGetScheme(SolProjector projector, SolScheme *scheme);
SOL_EXTERN PetscErrorCode SolProjectorGetBoundary(SolProjector projector, SolFace face, SolBoundary *type);
SOL_EXTERN PetscErrorCode SolProjectorGetSurface(SolProjector projector, SolSurfaceType *surface);
SOL_EXTERN PetscErrorCode SolProjectorGetLayer(SolProjector projector, PetscReal *thickness);
/* After SetUp: the points added beyond a face, and whether a KSP does the solves. */
SOL_EXTERN PetscErrorCode SolProjectorGetMarginCells(SolProjector projector, SolFace face, PetscInt *cells);
SOL_EXTERN PetscErrorCode SolProjectorUsesKSP(SolProjector projector, PetscBool *uses);

/* ---- Given velocities. These may change between calls of Apply at no cost in set-up. ---- */

/* -bc_xmin_velocity, ...: replaces the input's values on a fixed or open face. A fixed face that the
   host does not store needs one of the two. A NULL function returns to the input's values. */
SOL_EXTERN PetscErrorCode SolProjectorSetFaceVelocity(SolProjector projector, SolFace face, PetscReal u, PetscReal v,
                                                      PetscReal w);
SOL_EXTERN PetscErrorCode SolProjectorSetFaceFunction(SolProjector projector, SolFace face, SolVelocityFn *function,
                                                      void *context);
/* The normal component on a non-periodic face after the last Apply. Every rank gets the whole face:
   one value per point of the other axes, the lowest axis fastest. */
SOL_EXTERN PetscErrorCode SolProjectorGetFaceValues(SolProjector projector, SolFace face, PetscScalar values[]);

/* -bodies a,b with -body_a_shape, ...; or one body with -body_shape, ... The projector keeps a
   reference and sees later changes to the body. Where bodies overlap, the later one holds. */
SOL_EXTERN PetscErrorCode SolProjectorAddBody(SolProjector projector, SolBody body);
SOL_EXTERN PetscErrorCode SolProjectorRemoveBody(SolProjector projector, SolBody body);
SOL_EXTERN PetscErrorCode SolProjectorGetBodies(SolProjector projector, PetscInt *n, const SolBody *bodies[]);

/* One value per point, non-zero where the velocity is given (on every face of such a cell); NULL for
   none. The projector keeps a reference and sees later changes. */
SOL_EXTERN PetscErrorCode SolProjectorSetMask(SolProjector projector, Vec mask);
/* A mask with a surface: one finite value per point, not positive where the velocity is given, and zero on the surface.
   A signed distance is best. NULL for none. Kept and watched as the mask is, which it may accompany. */
SOL_EXTERN PetscErrorCode SolProjectorSetLevelSet(SolProjector projector, Vec level_set);
/* All below heights[ny][nx] along the last axis is at rest; ny is 1 in 2D. x and y place them, and increase. With NULL
   for those there is one height per column of points, and with NULL heights no terrain. The same on every rank; copied.
 */
SOL_EXTERN PetscErrorCode SolProjectorSetTerrain(SolProjector projector, PetscInt nx, PetscInt ny, const PetscReal x[],
                                                 const PetscReal y[], const PetscReal heights[]);
/* -terrain: the same from an ESRI ASCII grid, a table of points or an STL file. */
SOL_EXTERN PetscErrorCode SolProjectorLoadTerrain(SolProjector projector, const char path[]);
/* -mask_velocity: masked points take this velocity instead of keeping the input's. */
SOL_EXTERN PetscErrorCode SolProjectorSetMaskVelocity(SolProjector projector, PetscReal u, PetscReal v, PetscReal w);
/* Writes 1 at the points in a body, the mask, the level set or the ground, and 0 elsewhere. */
SOL_EXTERN PetscErrorCode SolProjectorGetMask(SolProjector projector, Vec mask);
/* Of the values that a body cuts, the share that it closes as a staircase since it is thinner there than a cell. */
SOL_EXTERN PetscErrorCode SolProjectorGetThinShare(SolProjector projector, SolBody body, PetscReal *share);
/* The share of a uniform stream that the layer would take away: the mean over the fluid of 1 - its openness. */
SOL_EXTERN PetscErrorCode SolProjectorGetLayerShare(SolProjector projector, PetscReal *share);

/* One positive value per point, a density or a confidence: the result is nearest in the norm that it weighs.
   NULL for none. Kept and watched as the mask is. */
SOL_EXTERN PetscErrorCode SolProjectorSetWeight(SolProjector projector, Vec weight);
/* One value per point: the divergence that the result is to have. NULL for zero. Kept and watched likewise. */
SOL_EXTERN PetscErrorCode SolProjectorSetSource(SolProjector projector, Vec source);
/* One positive value a per point, a density, a depth or a porosity: div (a u) is then what is zero, or the source. NULL
   for none. Kept and watched likewise. */
SOL_EXTERN PetscErrorCode SolProjectorSetAnelastic(SolProjector projector, Vec density);

/* -viscosity, -time_step: the host's kinematic viscosity and its step, which the viscous surface needs. A stage of a
   Runge-Kutta method gives its own share of the step. */
SOL_EXTERN PetscErrorCode SolProjectorSetViscosity(SolProjector projector, PetscReal viscosity);
SOL_EXTERN PetscErrorCode SolProjectorSetTimeStep(SolProjector projector, PetscReal dt);
/* -blend false: beside a body the input is not first blended with the body's velocity. That suits an input which
   holds face means already, such as an earlier result. */
SOL_EXTERN PetscErrorCode SolProjectorSetBlend(SolProjector projector, PetscBool blend);
/* For a host with implicit viscosity: the viscous surface's friction is -lambda (u - wall_velocity). Both Vecs are laid
   out as the velocity, and either may be NULL. lambda is 0 away from the solids, and PETSC_INFINITY in them. */
SOL_EXTERN PetscErrorCode SolProjectorGetFriction(SolProjector projector, Vec lambda, Vec wall_velocity);

/* -warm_start: the exact method starts each solve from the last potential. */
SOL_EXTERN PetscErrorCode SolProjectorSetWarmStart(SolProjector projector, PetscBool warm);
/* -balance sets SOL_BALANCE_ALWAYS, and -balance false the default, SOL_BALANCE_NEVER. */
SOL_EXTERN PetscErrorCode SolProjectorSetBalance(SolProjector projector, SolBalance balance);
/* -least_squares: where the fixed values admit no solenoidal field, spread the net flux evenly over
   its region instead of failing. */
SOL_EXTERN PetscErrorCode SolProjectorSetLeastSquares(SolProjector projector, PetscBool allow);

/* ---- Gaps, noise, and fields from another grid ---- */

/* -gaps. The treatment in force is never the default. */
SOL_EXTERN PetscErrorCode SolProjectorSetGaps(SolProjector projector, SolGaps treatment);
SOL_EXTERN PetscErrorCode SolProjectorGetGapTreatment(SolProjector projector, SolGaps *treatment);
/* Copies `in` to `out`, which may be `in`, with its gaps treated. Apply and Impose do this themselves, unless their
   input is this `out`, untouched. It needs no set-up, and should come first if a weight or source is NaN at the gaps.
 */
SOL_EXTERN PetscErrorCode SolProjectorPrepare(SolProjector projector, Vec in, Vec out);
/* Writes 1 at the points that were gaps in the last field, 2 at its outliers, and 0 elsewhere. */
SOL_EXTERN PetscErrorCode SolProjectorGetGaps(SolProjector projector, Vec gaps);

/* -smooth: for a measurement. The exact method first replaces the field by a smooth solenoidal fit, which also fills
   its gaps. It needs evenly spaced axes. */
SOL_EXTERN PetscErrorCode SolProjectorSetSmooth(SolProjector projector, PetscBool smooth);
/* -smooth LENGTH: the fit halves waves of 2 pi times this length. PETSC_DECIDE, the default, chooses it for each field.
 */
SOL_EXTERN PetscErrorCode SolProjectorSetSmoothLength(SolProjector projector, PetscReal length);
/* -outliers: finds stray vectors, and fills them as gaps. */
SOL_EXTERN PetscErrorCode SolProjectorSetOutliers(SolProjector projector, PetscBool find);

/* Interpolates a velocity between two DMs on one communicator, each of any kind that SolProjectorSetDM() takes.
   Periodic axes wrap, and beyond the first grid its edge values hold. */
SOL_EXTERN PetscErrorCode SolRegrid(DM from, Vec in, DM to, Vec out, SolRegridMethod method);
/* -regrid_method */
SOL_EXTERN PetscErrorCode SolProjectorSetRegridMethod(SolProjector projector, SolRegridMethod method);
/* Prepare for a field on another grid. `from` is a second projector, which needs no set-up: it gives that grid, and the
   field's mask, level set, weight and source. They are interpolated too, and serve where `projector` has none. */
SOL_EXTERN PetscErrorCode SolProjectorRegrid(SolProjector projector, SolProjector from, Vec in, Vec out);
/* Takes one value per point, such as a pressure or a third component, the way that the last velocity went: its gaps are
   treated, and it comes from the same grid. */
SOL_EXTERN PetscErrorCode SolProjectorCarry(SolProjector projector, Vec in, Vec out);
/* The arrays in use, as gaps and regridding have made them; NULL where there is none. They last until the next field.
   Any output may be NULL. */
SOL_EXTERN PetscErrorCode SolProjectorGetArrays(SolProjector projector, Vec *mask, Vec *level_set, Vec *weight,
                                                Vec *source);

/* ---- Findings ---- */

/* -advise: each input is looked over, for the findings that need it. Those about the result need SetMeasure. */
SOL_EXTERN PetscErrorCode SolProjectorSetAdvise(SolProjector projector, PetscBool advise);
/* Makes the list of findings about the last field, and gives its length. */
SOL_EXTERN PetscErrorCode SolProjectorCountFindings(SolProjector projector, PetscInt *n);
/* Entry i of that list, from 0. One that is no warning is a note. Any output may be NULL. */
SOL_EXTERN PetscErrorCode SolProjectorGetFinding(SolProjector projector, PetscInt i, SolFinding *kind,
                                                 PetscBool *is_warning, PetscReal *figure);
/* The same as a sentence that names the remedy, in at most `size` bytes. 512 always suffice. */
SOL_EXTERN PetscErrorCode SolProjectorGetFindingText(SolProjector projector, PetscInt i, PetscInt size, char text[]);
/* Makes the list, and prints it. */
SOL_EXTERN PetscErrorCode SolProjectorViewFindings(SolProjector projector, PetscViewer viewer);

/* ---- Results ---- */

/* -measure: Apply also measures divergence, change and energy. Off by default, since in a
   periodic box that takes as long as the projection. */
SOL_EXTERN PetscErrorCode SolProjectorSetMeasure(SolProjector projector, PetscBool measure);
SOL_EXTERN PetscErrorCode SolProjectorGetStatistic(SolProjector projector, SolStatistic statistic, PetscReal *value);
SOL_EXTERN PetscErrorCode SolProjectorSetMonitor(SolProjector projector, SolMonitorFn *monitor, void *context);
/* The exact method's last potential, one value per point: the fluid's velocity changed by -grad(potential) / weight.
   It has zero mean in a closed region, and is zero at locked points. */
SOL_EXTERN PetscErrorCode SolProjectorGetPotential(SolProjector projector, Vec potential);
/* In 2D, the streamfunction of the exact method's last result: a u = d(psi)/dy and a v = -d(psi)/dx, with the area a of
   the geometry times the density. It is zero at the first point. */
SOL_EXTERN PetscErrorCode SolProjectorGetStreamfunction(SolProjector projector, Vec streamfunction);
/* A Vec for it, of which this rank holds `block`. On nodes it is a point Vec. On a staggered grid it has a value at
   each corner of the cells, also on a periodic axis, in whole rows. Either output may be NULL. */
SOL_EXTERN PetscErrorCode SolProjectorCreateCornerVec(SolProjector projector, Vec *vec, SolBlock *block);
/* The momentum that a body gave the fluid in the exact method's last Apply, and its moment about the body's centre.
   The force on the body is -impulse / dt, plus the displaced mass times its acceleration. Any output may be NULL. */
SOL_EXTERN PetscErrorCode SolProjectorGetImpulse(SolProjector projector, SolBody body, PetscReal impulse[3],
                                                 PetscReal angular_impulse[3]);
/* The fluid that the body displaced in that Apply: its mass, its centroid as seen from the body's centre, and its 3 by
   3 inertia tensor about that centre. The density is the weight, or 1. Any output may be NULL. */
SOL_EXTERN PetscErrorCode SolProjectorGetDisplacedFluid(SolProjector projector, SolBody body, PetscReal *mass,
                                                        PetscReal centroid[3], PetscReal inertia[9]);
/* The last result before the crop, in the caller's own blocks of the extended grid. Staggered blocks
   are SOL_LOCATION_FACES. Without a margin it may fail, since a periodic box is projected in the host's Vec. */
SOL_EXTERN PetscErrorCode SolProjectorGetExtended(SolProjector projector, const SolBlock blocks[], Vec extended);

/* ---- Operators, in the projector's scheme: extend by the margin, differentiate, crop. ---- */

/* A Vec with dof values per point. This rank holds the points of `block`: those of the host's DMDA, or
   the elements of its DMStag; with one block per component, the range along each axis is that of the
   first component which is not normal to it. Either output may be NULL. */
SOL_EXTERN PetscErrorCode SolProjectorCreatePointVec(SolProjector projector, PetscInt dof, Vec *vec, SolBlock *block);
/* Copies `in` to `out` with the velocities of bodies and mask imposed, as Apply itself does: u*. `in` may be `out`. */
SOL_EXTERN PetscErrorCode SolProjectorImpose(SolProjector projector, Vec in, Vec out);
/* One value per point. */
SOL_EXTERN PetscErrorCode SolProjectorDivergence(SolProjector projector, Vec velocity, Vec divergence);
/* The divergence of the last result, taken before the crop, at the input's points. Needs SetMeasure. */
SOL_EXTERN PetscErrorCode SolProjectorGetDivergence(SolProjector projector, Vec divergence);
/* One value per point in 2D, three in 3D. On a staggered grid they are averaged to the cell centres. */
SOL_EXTERN PetscErrorCode SolProjectorCurl(SolProjector projector, Vec velocity, Vec vorticity);
/* Solves lap(u) = -curl(w), with zero mean when periodic. For the kinematic method on nodes. */
SOL_EXTERN PetscErrorCode SolProjectorVelocityFromVorticity(SolProjector projector, Vec vorticity, Vec velocity);

/* ---- Bodies. A point p of the body's own frame lies at center + rotation (scale p), and the body's
   velocity at x is velocity + spin x (x - center). A point on the surface, to rounding, is inside. ---- */

SOL_EXTERN PetscErrorCode SolBodyCreate(MPI_Comm comm, SolBody *body);
/* The default is "sol_body_". */
SOL_EXTERN PetscErrorCode SolBodySetOptionsPrefix(SolBody body, const char prefix[]);
SOL_EXTERN PetscErrorCode SolBodySetFromOptions(SolBody body);
SOL_EXTERN PetscErrorCode SolBodyView(SolBody body, PetscViewer viewer);
SOL_EXTERN PetscErrorCode SolBodyDestroy(SolBody *body);

/* -body_shape: box, ball, ellipsoid or cylinder. The four calls after the next set the other shapes. */
SOL_EXTERN PetscErrorCode SolBodySetShape(SolBody body, SolShape shape);
/* -body_radius: half-widths along the body's own axes. rz is the half-length of a cylinder or prism,
   and may be PETSC_INFINITY. */
SOL_EXTERN PetscErrorCode SolBodySetRadius(SolBody body, PetscReal rx, PetscReal ry, PetscReal rz);
/* -body_file: an STL surface, or a Selig, Lednicer or PetIBM outline. */
SOL_EXTERN PetscErrorCode SolBodyLoad(SolBody body, const char path[]);
/* Nine coordinates per triangle, and two per point of an outline. Both are copied. */
SOL_EXTERN PetscErrorCode SolBodySetTriangles(SolBody body, PetscInt n, const PetscReal xyz[]);
SOL_EXTERN PetscErrorCode SolBodySetOutline(SolBody body, PetscInt n, const PetscReal xy[]);
/* Call it again whenever the function's shape changes. */
SOL_EXTERN PetscErrorCode SolBodySetDistanceFunction(SolBody body, SolDistanceFn *function, void *context);

/* -body_center, -body_scale, -body_angle (degrees) about -body_axis, -body_velocity, -body_spin (radians
   per unit time; about z in 2D) */
SOL_EXTERN PetscErrorCode SolBodySetCenter(SolBody body, PetscReal x, PetscReal y, PetscReal z);
SOL_EXTERN PetscErrorCode SolBodySetScale(SolBody body, PetscReal scale);
SOL_EXTERN PetscErrorCode SolBodySetRotation(SolBody body, PetscReal degrees, PetscReal x, PetscReal y, PetscReal z);
SOL_EXTERN PetscErrorCode SolBodySetVelocity(SolBody body, PetscReal u, PetscReal v, PetscReal w);
SOL_EXTERN PetscErrorCode SolBodySetSpin(SolBody body, PetscReal x, PetscReal y, PetscReal z);
/* -body_swell: adds rate (x - center) to the velocity, as of a bubble whose radius R grows at rate R. */
SOL_EXTERN PetscErrorCode SolBodySetSwell(SolBody body, PetscReal rate);
/* Adds the function's value to the velocity, for a body that deforms; NULL for none. Each Apply calls it anew, in the
   body and beside it. Along a periodic axis x lies in or near the body itself, never in an image of it. */
SOL_EXTERN PetscErrorCode SolBodySetVelocityFunction(SolBody body, SolVelocityFn *function, void *context);
/* -body_invert: the fluid is inside the shape, and all else is the body. The open ends of a tube stay open. */
SOL_EXTERN PetscErrorCode SolBodySetInvert(SolBody body, PetscBool invert);
/* -body_offset: grows the body by this distance, in the grid's units. */
SOL_EXTERN PetscErrorCode SolBodySetOffset(SolBody body, PetscReal distance);
/* Translates, turns and scales the body by its velocity, spin and swell over the time dt. */
SOL_EXTERN PetscErrorCode SolBodyMove(SolBody body, PetscReal dt);

SOL_EXTERN PetscErrorCode SolBodyGetShape(SolBody body, SolShape *shape);
/* Any output may be NULL. */
SOL_EXTERN PetscErrorCode SolBodyGetMotion(SolBody body, PetscReal center[3], PetscReal velocity[3], PetscReal spin[3]);
SOL_EXTERN PetscErrorCode SolBodyGetForm(SolBody body, SolForm *form);
/* The number of holes in the surface that were capped to give it an inside. */
SOL_EXTERN PetscErrorCode SolBodyGetHoles(SolBody body, PetscInt *holes);

#endif

/* The state of the exact method, shared by the files of this folder. exact.c has its mathematics. */
#ifndef SOL_EXACT_H
#define SOL_EXACT_H

#include "projector/projector.h"
#include "solvers/laplacian/regions.h"

enum { SOL_ALL_OPEN = 1, SOL_JUST_CHANGED = 2 };

/* K = m / rho at each velocity value, with rho over its least. A row that is all ones takes no memory. */
typedef struct {
  int            closed;    /* the flags that make a value zero */
  Vec            values[3]; /* NULL while every row is all ones */
  unsigned char *state[3];  /* per row */
  PetscInt       follows;   /* the version of the marks */
} SolConductance;

/* The operator -W D K G on a grid: the projector's, or one that has grown around it. */
typedef struct {
  SolGrid     *grid;
  PetscInt     shift[3];   /* of the projector's grid within it */
  PetscInt    *through[3]; /* along x, in the projector's grid: the velocities of the two links, and the point itself */
  SolLaplacian A;
  SolRegions   regions;
  PetscInt     regions_in; /* the version of the links that they are for */
  Vec          p;          /* the potential with its halo, and scratch */
  PetscScalar *work;

  SolSolver solver;
  Vec       total;             /* the sum of the unknowns that the passes found */
  PetscBool solved, has_guess; /* in this Apply; in an earlier one */
} SolNetwork;

/* What deforming bodies add to the source. Made when there first is one. */
typedef struct {
  Vec source;   /* with the host's */
  Vec flux;     /* per point: the magnitudes of the deformation's fluxes through its faces, over its volume */
  Vec cover[3]; /* per value: the part of its face that one body covers */
} SolSwelling;

typedef struct {
  Vec            weight, host_source; /* on the grid, or NULL */
  Vec            source;              /* borrowed: the host's, or that with the bodies' swelling; or NULL */
  SolSwelling    swelling;
  PetscReal      least_weight;
  SolConductance conductance;
  SolNetwork     box;
  SolGrid        grown_grid; /* if a face is unbounded */
  SolNetwork     grown;
  PetscInt       follows, density_version; /* the versions of the marks and the density that the links are for */
  PetscScalar   *beside_poles;             /* the rows there, as they were before the projection */
} SolExact;

/* How far a field is from solenoidal. Divergences are max norms. */
typedef struct {
  PetscReal removable; /* the divergence that a correction can remove */
  PetscReal forced;    /* what the fixed values force on closed regions, spread evenly */
  PetscReal flux;      /* its integral */
  PetscReal terms;     /* the largest of the terms u / h */
} SolDefect;

/* S, which turns the potential into the network's unknown (see line.h). */
static inline PetscReal SolSign(const SolGrid *grid, PetscInt axis, PetscInt i)
{
  return !grid->staggered && !grid->axis[axis].periodic && i % 2 ? -1 : 1;
}

/* The conductance of a component: the least of -weight_axes over its own. */
static inline PetscReal SolAxisConductance(const SolPlan *plan, PetscInt c)
{
  const PetscReal *weight = plan->settings.weight_axes;

  return fmin(fmin(weight[0], weight[1]), weight[plan->grid.dim - 1]) / weight[c];
}

/* The index in a place of the projector's grid that is nearest to index i of the network's. */
static inline PetscInt SolNetworkInside(const SolNetwork *network, const SolPlace *place, PetscInt axis, PetscInt i)
{
  return place->rows.periodic[axis] ? i : PetscClipInterval(i - network->shift[axis], 0, place->rows.n[axis] - 1);
}

/* The value that a point's divergence reads on side s, from a field whose halos are up to date. */
static inline PetscScalar SolValueBeside(const SolArrays *field, const PetscInt point[3], int s)
{
  const SolComponent *u     = &field->component[s / 2];
  PetscInt            at[3] = {point[0], point[1], point[2]};

  at[s / 2] = field->grid->stencils[s / 2].derivative[SOL_FACES].index[s % 2][point[s / 2]];
  return SolRowValue(SolHaloRow(u->halo, at[1], at[2]), u->rows->n[0], u->rows->periodic[0], at[0]);
}

/* conductance.c. Collective. Takes the host's weight and source where they have changed. */
PetscErrorCode SolExactTakeScalars(SolProjector projector, SolExact *exact, PetscBool *new_weight);
PetscErrorCode SolConductanceUpdate(SolProjector projector, Vec weight, PetscBool new_weight, SolConductance *K);
PetscErrorCode SolConductanceDestroy(SolConductance *K);

/* network.c. `p` may be NULL; so may `shift`, on the projector's own grid. */
PetscErrorCode SolNetworkCreate(const SolPlan *plan, SolGrid *grid, const PetscInt shift[3], const SolBoundary faces[],
                                Vec p, SolNetwork *network);
PetscErrorCode SolNetworkDestroy(SolNetwork *network);
/* Collective. Brings links and regions in step with the rows of K that have just changed. */
PetscErrorCode SolNetworkUpdate(const SolPlan *plan, const SolConductance *K, SolNetwork *network);
/* to = S from, times W to this power: -1, 0 or 1. They may be the same. */
PetscErrorCode SolNetworkConvert(const SolNetwork *network, int power, Vec from, Vec to);

/* correct.c. The change of the velocity: the gradient of a network's p, times K over the density. */
typedef struct {
  const SolPlan        *plan;
  const SolNetwork     *network;
  const SolConductance *K;
  SolArrays             p, conductance, density;
} SolGradient;

PetscErrorCode SolGradientBegin(const SolPlan *plan, const SolNetwork *network, const SolConductance *K,
                                SolGradient *gradient);
/* Row (j, k) of component c, on the network's grid. It lasts until the next call. */
const PetscScalar *SolGradientRow(const SolGradient *gradient, PetscInt c, PetscInt j, PetscInt k);
PetscErrorCode     SolGradientEnd(SolGradient *gradient);
/* Adds K G S q to the free values of the result. */
PetscErrorCode SolExactCorrect(SolPlan *plan, SolNetwork *network, Vec q);

/* defect.c. Collective. b = S W (D u - source) for the result u, on the box; gives the largest term. */
PetscErrorCode SolExactResidual(SolPlan *plan, Vec b, PetscReal *terms);
/* The same into the box's right-hand side, made solvable. */
PetscErrorCode SolExactFindDefect(SolPlan *plan, SolDefect *defect);
/* Collective. The largest divergence of the result that is left at locked points, or at the others. */
PetscErrorCode SolExactLargest(SolPlan *plan, Vec divergence, PetscBool locked, PetscReal *largest);

/* smoothing.c. Collective. Replaces the free values of the result, which holds the input, by their smooth fit. */
PetscErrorCode SolExactSmooth(SolProjector projector);

/* poles.c. Gives a pole's row of the residual b its mean. `work` holds a row. */
void SolPoleAverageResidual(SolRegions *regions, PetscInt j, PetscScalar b[], PetscScalar work[]);
/* Collective. Call it before the projection, and once it is `projected`, to pass the change on to the poles. */
PetscErrorCode SolPolesFollow(SolPlan *plan, PetscBool projected);

/* project.c. Collective. Corrects the result until its defect is gone. */
PetscErrorCode SolExactProject(SolProjector projector);

/* solvable.c. Collective. Where more than `allowed` is forced, balances, fails or lets it be, as the user chose. */
PetscErrorCode SolExactMakeSolvable(SolProjector projector, PetscReal allowed, SolDefect *defect);
/* balance.c */
PetscErrorCode SolExactBalance(SolProjector projector);

/* potential.c. Collective. phi in the host's units, for the last Apply. */
PetscErrorCode SolExactPotential(SolProjector projector, Vec potential);

/* impulse.c. Collective. The plan's loads, from its result as it is before anything is imposed, and at the end. */
PetscErrorCode SolImpulseBegin(SolProjector projector);
PetscErrorCode SolImpulseEnd(SolProjector projector);

/* swelling.c. Collective. Makes the source follow the deforming bodies, whose velocities are in the result. Once the
   result has all its given values, Settle removes a net flux that is only the error of that source. */
PetscErrorCode SolSwellingFind(SolProjector projector);
PetscErrorCode SolSwellingSettle(SolProjector projector);

/* unbounded.c. The grown grid and its network. */
PetscErrorCode SolGrownCreate(SolPlan *plan, SolExact *exact);
/* Between the unknowns of the two networks: to the grown one with zeros around, or added to the box's. */
PetscErrorCode SolGrownExtend(const SolExact *exact, Vec box, Vec grown);
PetscErrorCode SolGrownAddCropped(const SolExact *exact, Vec grown, Vec box);
/* Adds this rank's part of the kinetic energy of the correction outside the box. */
PetscErrorCode SolGrownAddEnergy(SolPlan *plan, PetscReal *energy);

#endif

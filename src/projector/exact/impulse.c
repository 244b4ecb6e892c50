/* The momentum that each body gave the fluid. Away from the bodies, an Apply changes the input only by
   -grad(phi) / rho, which moves momentum about and adds none. The rest of the change is the body's doing:

     J = sum of W (rho (u - u_in) + grad(phi))    over the values that the body covers, cuts or slows.

   Where a wall or the mask holds such a value, only the pressure on the covered part of its face counts. */
#include "projector/exact/exact.h"

typedef enum { INPUT, RESULT, PRESSURE } Term;

/* One term's pass over the bodies. */
typedef struct {
  const SolPlan *plan;
  Term           term;
  SolArrays      anelastic;
  SolArrays      u, scalar; /* the potential for the pressure, and else the weight if there is one */
} Fields;

/* rho in the host's units. */
static void FindDensity(const Fields *fields, PetscInt c, const SolStretch *stretch, PetscScalar rho[])
{
  const SolExact *exact = fields->plan->state;
  const PetscReal unit  = exact->least_weight * fields->plan->settings.weight_axes[c];

  if (exact->weight)
    SolAverageToValues(&fields->plan->grid, fields->scalar.component, c, stretch->j, stretch->k, stretch->begin,
                       stretch->end, rho);
  for (PetscInt i = stretch->begin; i < stretch->end; i++) rho[i] = exact->weight ? unit * rho[i] : unit;
}

/* The integrals along a stretch of f, f x and f x^2, where x is the arm from the body's centre. */
SOL_KERNEL static void Integrate(const SolAnchor *anchor, const SolSites *sites, const SolStretch *stretch,
                                 const PetscScalar f[], PetscReal moments[3])
{
  PetscReal zeroth = 0, first = 0, second = 0;

#pragma omp simd reduction(+ : zeroth, first, second)
  for (PetscInt i = stretch->begin; i < stretch->end; i++) {
    const PetscReal x = SolAnchorArm(anchor, 0, sites->x[i]), part = sites->volume[i] * f[i];

    zeroth += part;
    first += part * x;
    second += part * x * x;
  }
  moments[0] = zeroth, moments[1] = first, moments[2] = second;
}

/* Adds f, a density of momentum along component c, and r x f. */
static void AddMomentum(const SolAnchor *anchor, const SolPlace *place, PetscInt c, const SolStretch *stretch,
                        const PetscScalar f[], SolBodyLoads *loads)
{
  const PetscReal area = SolPlaceRowWeight(place, stretch->j, stretch->k);
  const PetscInt  next = (c + 1) % 3, last = (c + 2) % 3;
  PetscReal       along[3];

  Integrate(anchor, place->sites[0], stretch, f, along);
  const PetscReal moment[3] = {along[1], along[0] * SolAnchorArm(anchor, 1, place->sites[1]->x[stretch->j]),
                               along[0] * SolAnchorArm(anchor, 2, place->sites[2]->x[stretch->k])};

  loads->impulse[c] += area * along[0];
  loads->angular_impulse[next] += area * moment[last];
  loads->angular_impulse[last] -= area * moment[next];
}

/* Each component's values fill the body once, so each adds its share of the mass. */
static void AddDisplaced(const SolAnchor *anchor, const SolPlace *place, const SolStretch *stretch,
                         const PetscScalar rho[], SolBodyLoads *loads)
{
  const PetscReal share = stretch->cover * SolPlaceRowWeight(place, stretch->j, stretch->k) / anchor->dim;
  const PetscReal r[3]  = {1, SolAnchorArm(anchor, 1, place->sites[1]->x[stretch->j]),
                           SolAnchorArm(anchor, 2, place->sites[2]->x[stretch->k])};
  PetscReal       along[3]; /* by the power of x, which r[0] leaves out */

  Integrate(anchor, place->sites[0], stretch, rho, along);
  loads->mass += share * along[0];
  for (int a = 0; a < 3; a++) {
    loads->first[a] += share * along[a == 0] * r[a];
    for (int b = 0; b < 3; b++) loads->second[a][b] += share * along[(a == 0) + (b == 0)] * r[a] * r[b];
  }
}

static void AddStretch(const Fields *fields, PetscInt c, const SolStretch *stretch)
{
  const SolPlan      *plan      = fields->plan;
  const SolComponent *u         = &fields->u.component[c];
  const SolComponent *anelastic = &fields->anelastic.component[c];
  const SolAnchor    *anchor    = &plan->marks.anchors[stretch->body];
  const PetscScalar  *row       = SolComponentRow(u, stretch->j, stretch->k);
  SolBodyLoads       *loads     = &plan->loads[stretch->body];
  PetscScalar        *f         = ((SolExact *)plan->state)->box.work;

  if (fields->term == PRESSURE)
    SolStencilRange(&plan->grid.stencils[c].gradient, fields->scalar.component->halo, stretch->j, stretch->k,
                    (stretch->held ? stretch->cover : 1) * SolPlaceStretch(u->place, c, stretch->j), INSERT_VALUES,
                    stretch->begin, stretch->end, f);
  else FindDensity(fields, c, stretch, f);
  for (PetscInt i = stretch->begin; anelastic->vec && i < stretch->end; i++)
    f[i] *= SolComponentRow(anelastic, stretch->j, stretch->k)[i];
  if (fields->term != PRESSURE) {
    if (fields->term == RESULT && stretch->cover > 0) AddDisplaced(anchor, u->place, stretch, f, loads);
    if (stretch->held) return;
    for (PetscInt i = stretch->begin; i < stretch->end; i++) f[i] *= fields->term == INPUT ? -row[i] : row[i];
  }
  AddMomentum(anchor, u->place, c, stretch, f, loads);
}

static PetscErrorCode AddTerm(const SolPlan *plan, Term term, Vec scalar)
{
  Fields fields = {.plan = plan, .term = term};

  PetscFunctionBegin;
  PetscCall(SolArraysGet(&plan->grid, plan->result, &fields.u));
  if (plan->density.values[0]) PetscCall(SolArraysGet(&plan->grid, plan->density.values, &fields.anelastic));
  if (scalar) PetscCall(SolArraysGetGhosted(&plan->grid, SolScalar(scalar), &fields.scalar));
  for (PetscInt c = 0; c < fields.u.end; c++)
    for (size_t s = 0; s < plan->marks.footprint[c].n; s++)
      AddStretch(&fields, c, &plan->marks.footprint[c].stretch[s]);
  PetscCall(SolArraysRestore(&fields.anelastic));
  PetscCall(SolArraysRestore(&fields.scalar));
  PetscCall(SolArraysRestore(&fields.u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImpulseBegin(SolProjector projector)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  PetscCall(PetscFree2(plan->loads, plan->load_ids));
  plan->n_loads = projector->n_bodies;
  if (plan->n_loads == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc2(plan->n_loads, &plan->loads, plan->n_loads, &plan->load_ids));
  for (PetscInt b = 0; b < plan->n_loads; b++) plan->load_ids[b] = ((PetscObject)projector->bodies[b])->id;
  PetscCall(AddTerm(plan, INPUT, ((SolExact *)plan->state)->weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the sums over a half plane to those of a body of revolution, whose centre lies on the axis. The radius and the
   third direction are then alike, and only the axis has an impulse. */
static PetscErrorCode Revolve(SolBody body, PetscInt r, SolBodyLoads *loads)
{
  const PetscInt z        = 1 - r;
  SolBodyLoads   revolved = {.mass = loads->mass};
  PetscReal      center[3];

  PetscFunctionBegin;
  PetscCall(SolBodyGetMotion(body, center, NULL, NULL));
  revolved.impulse[z]   = loads->impulse[z];
  revolved.first[z]     = loads->first[z];
  revolved.second[z][z] = loads->second[z][z];
  revolved.second[r][r] = revolved.second[2][2] =
      (loads->second[r][r] + center[r] * (2 * loads->first[r] + center[r] * loads->mass)) / 2;
  *loads = revolved;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolImpulseEnd(SolProjector projector)
{
  SolPlan        *plan  = projector->plan;
  const SolExact *exact = plan->state;

  PetscFunctionBegin;
  if (plan->n_loads == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddTerm(plan, RESULT, exact->weight));
  PetscCall(SolExactPotential(projector, exact->box.p));
  PetscCall(AddTerm(plan, PRESSURE, exact->box.p));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, plan->loads,
                             (int)(plan->n_loads * (sizeof(SolBodyLoads) / sizeof(PetscReal))), MPIU_REAL, MPI_SUM,
                             SolComm(projector)));
  for (PetscInt b = 0; b < plan->n_loads && SolRadialAxis(&plan->settings) >= 0; b++)
    PetscCall(Revolve(projector->bodies[b], SolRadialAxis(&plan->settings), &plan->loads[b]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fixed values that force a net flux into a closed region: whether to balance them, and what to say if not. */
#include "projector/exact/exact.h"

#define SLIGHT 0.02
/* On nodes a lid leaves each sub-lattice the flux of one of its values, while the box as a whole has none. */
#define ODD_EVEN (1.0 / 3)

/* The magnitudes of the fluxes that fixed values carry into a point. Infinite on an open face. */
static PetscReal GrossFlux(const SolPlan *plan, const SolArrays *u, const PetscInt index[3])
{
  SolLaplacian     A     = ((SolExact *)plan->state)->box.A;
  const PetscReal *own   = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, index[1], index[2]));
  PetscReal        gross = 0;

  for (int s = 0; s < A->sides; s++) {
    const int         d       = s / 2;
    const SolStencil *stencil = &plan->grid.stencils[d].derivative[SOL_FACES];
    const PetscInt    face    = stencil->index[s % 2][index[d]];

    if (SolLaplacianLink(A, own, index, s) == 0)
      gross += fabs(SolDivergenceFactor(&plan->grid, index, s) * SolValueBeside(u, index, s));
    else if (plan->faces[s] == SOL_BC_OPEN && !plan->grid.staggered && face == (s % 2 ? A->rows.n[d] - 1 : 0))
      return INFINITY;
  }
  return gross * plan->grid.place->sites[0]->volume[index[0]] * SolPlaceRowWeight(plan->grid.place, index[1], index[2]);
}

/* Leaves each region's gross flux in its parts' sums, and gives the whole box's. */
static PetscErrorCode SumGrossFlux(SolPlan *plan, PetscReal *total)
{
  SolNetwork  *box = &((SolExact *)plan->state)->box;
  SolArrays    u;
  const Vec   *flux;
  PetscScalar *gross;

  PetscFunctionBegin;
  PetscCall(SolDensityGetFlux(&plan->density, plan->result, &flux));
  PetscCall(SolArraysGetGhosted(&plan->grid, flux, &u));
  PetscCall(VecGetArray(box->p, &gross));
  SolForBox (plan->grid.points, i, j, k)
    gross[SolRowOffset(plan->grid.points, j, k) + i] = GrossFlux(plan, &u, (PetscInt[]){i, j, k});
  PetscCall(SolRegionsSum(&box->regions, gross));
  PetscCall(VecRestoreArray(box->p, &gross));
  PetscCall(SolArraysRestore(&u));
  *total = 0;
  for (const SolPart *part = box->regions.parts; part < box->regions.parts + box->regions.n_parts; part++)
    if (SolPartLeads(part)) *total += part->sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, total, 1, MPIU_REAL, MPI_SUM, plan->host.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves each region's net flux in its parts' sums, and the divergence less the source in the box's p. */
static PetscErrorCode SumNetFlux(SolPlan *plan, PetscReal *total)
{
  SolNetwork        *box = &((SolExact *)plan->state)->box;
  const PetscScalar *net;
  PetscReal          unused;

  PetscFunctionBegin;
  PetscCall(SolExactResidual(plan, box->p, &unused));
  PetscCall(VecGetArrayRead(box->p, &net));
  PetscCall(SolRegionsSum(&box->regions, net));
  PetscCall(VecRestoreArrayRead(box->p, &net));
  PetscCall(SolNetworkConvert(box, 0, box->p, box->p));
  PetscCall(VecSum(box->p, total));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum { LARGE, SMALL, OPEN } Severity;

/* The worst of the regions with a net flux: whether it has an open face, or a far larger gross flux. */
static PetscErrorCode Judge(SolProjector projector, PetscReal allowed, int *severity)
{
  SolPlan          *plan    = projector->plan;
  const SolRegions *regions = &((SolExact *)plan->state)->box.regions;
  PetscReal        *gross, total_gross, total_net;

  PetscFunctionBegin;
  PetscCall(SumGrossFlux(plan, &total_gross));
  PetscCall(PetscMalloc1(regions->n_parts, &gross));
  for (PetscInt p = 0; p < regions->n_parts; p++) gross[p] = regions->parts[p].sum;
  PetscCall(SumNetFlux(plan, &total_net));
  const int odd_even = !plan->grid.staggered && isfinite(total_gross) && fabs(total_net) < 1e-9 * total_gross;

  *severity = OPEN;
  for (PetscInt p = 0; p < regions->n_parts; p++) {
    const SolPart *part = &regions->parts[p];

    if (!SolPartFloats(part) || fabs(part->sum) <= allowed * part->volume || isinf(gross[p])) continue;
    *severity = PetscMin(*severity, fabs(part->sum) < (odd_even ? ODD_EVEN : SLIGHT) * gross[p] ? SMALL : LARGE);
  }
  PetscCall(PetscFree(gross));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, severity, 1, MPI_INT, MPI_MIN, SolComm(projector)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first point of the region with the largest net flux. */
static PetscErrorCode FindWorst(SolPlan *plan, PetscReal x[3])
{
  const SolRegions *regions = &((SolExact *)plan->state)->box.regions;
  const SolRows    *points  = plan->grid.points;
  const PetscInt    height  = PetscMax(points->end[1] - points->start[1], 1);
  PetscReal         unused;
  struct {
    double flux;
    int    rank;
  } worst = {-1, points->rank};

  PetscFunctionBegin;
  PetscCall(SumNetFlux(plan, &unused));
  for (const SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++) {
    const PetscInt row   = part->first / points->n[0];
    const PetscInt at[3] = {part->first % points->n[0], points->start[1] + row % height,
                            points->start[2] + row / height};

    if (!SolPartLeads(part) || fabs(part->sum) <= worst.flux) continue;
    worst.flux = fabs(part->sum);
    for (int d = 0; d < 3; d++) x[d] = plan->grid.place->sites[d]->x[at[d]];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, points->comm));
  PetscCallMPI(MPI_Bcast(x, 3, MPIU_REAL, worst.rank, points->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Names only the remedies that can apply. */
static PetscErrorCode Refuse(SolProjector projector, PetscReal flux, int severity, int tried)
{
  const char *prefix   = SolPrefix(projector);
  const int   has_open = SolCountFaces(projector, SOL_BC_OPEN) > 0, has_source = projector->source.vec != NULL;
  char        mask[128] = "", balance[128] = "";
  PetscReal   x[3] = {0};

  PetscFunctionBegin;
  PetscCall(FindWorst(projector->plan, x));
  if (SolProjectorHasMask(projector) && !projector->has_mask_velocity)
    PetscCall(PetscSNPrintf(mask, sizeof(mask), "put a noisy mask at rest with -%smask_velocity 0,0,0, ", prefix));
  if (!tried &&
      (SolProjectorHasMask(projector) || SolCountFaces(projector, SOL_BC_FIXED) || (has_source && severity == OPEN)))
    PetscCall(PetscSNPrintf(balance, sizeof(balance), "let -%sbalance change the given values, ", prefix));
  SETERRQ(SolComm(projector), PETSC_ERR_NOT_CONVERGED,
          "No %s: the %s force a net flux of %.6g into %s, from (%.6g, %.6g, %.6g) on; %s%s%s%s%sor accept "
          "the nearest field with -%sleast_squares",
          has_source ? "field has this source" : "solenoidal field exists",
          has_source ? "source and the fixed values" : "fixed values", flux,
          severity == OPEN ? "the nodes' odd-even mode, which no open face lets out" : "a closed region", x[0], x[1],
          x[2],
          severity == OPEN ? "use a staggered grid, "
          : has_source     ? "make the source sum to the flux that leaves it, "
                           : "balance the flux, ",
          has_open ? "" : "make a face open, ", mask, balance,
          projector->n_bodies && !has_source
              ? "keep a body that moves towards a wall or another body two cells clear of it, "
              : "",
          prefix);
}

/* Asked to, it also mends the divergence of locked points. */
static PetscErrorCode WantsBalance(SolProjector projector, PetscReal allowed, const SolDefect *defect, int severity,
                                   int *wants)
{
  SolPlan    *plan = projector->plan;
  SolNetwork *box  = &((SolExact *)plan->state)->box;
  PetscReal   unused, locked;

  PetscFunctionBegin;
  *wants = 0;
  if (!SolProjectorHasMask(projector) && !SolCountFaces(projector, SOL_BC_FIXED)) PetscFunctionReturn(PETSC_SUCCESS);
  if (projector->balance == SOL_BALANCE_SLIGHT && defect->forced > allowed && !projector->least_squares)
    *wants = severity != LARGE;
  if (projector->balance != SOL_BALANCE_ALWAYS) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolExactResidual(plan, box->p, &unused));
  PetscCall(SolNetworkConvert(box, -1, box->p, box->p));
  PetscCall(SolExactLargest(plan, box->p, PETSC_TRUE, &locked));
  *wants = fmax(defect->forced, locked) > allowed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolExactMakeSolvable(SolProjector projector, PetscReal allowed, SolDefect *defect)
{
  PetscReal *statistics = projector->statistics;
  int        balances, severity = OPEN;

  PetscFunctionBegin;
  statistics[SOL_STAT_BALANCED_VALUES] = statistics[SOL_STAT_BALANCE_CHANGE] = 0;
  if (defect->forced > allowed && !projector->least_squares) PetscCall(Judge(projector, allowed, &severity));
  PetscCall(WantsBalance(projector, allowed, defect, severity, &balances));
  if (balances) {
    PetscCall(SolExactBalance(projector));
    PetscCall(SolExactFindDefect(projector->plan, defect));
  }
  statistics[SOL_STAT_NET_FLUX] = defect->forced > allowed ? defect->flux : 0;
  /* Where nothing else can give way, a source gives up its part in the odd-even mode, which no field on nodes has. */
  const int source_yields = projector->source.vec && projector->balance != SOL_BALANCE_NEVER && severity == OPEN;

  if (defect->forced > allowed && !projector->least_squares && !source_yields)
    PetscCall(Refuse(projector, defect->flux, severity, balances));
  PetscFunctionReturn(PETSC_SUCCESS);
}

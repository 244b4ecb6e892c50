/* Red-black relaxation of a level. */
#include "solvers/multigrid/level.h"

typedef enum { START, RELAX, RESIDUAL } Job; /* START relaxes from x = 0 */

/* A value whose links sum to less is left alone. */
#define LEAST_DIAGONAL 1e-24F

/* Relaxes one colour of row r, x += omega (b - A x) / diagonal, or puts its residual b - A x into `work`. Each SIMD
   vector of results is stored one iteration late: the next iteration loads values that overlap it, and would have to
   wait for the store. */
SOL_INLINE void Compute(const SolLevel *level, PetscInt r, int colour, Job job, int has_own, int sides)
{
  const SolLevelRow row   = level->row[r];
  const size_t      width = (size_t)level->width, reach = (size_t)level->A->line[0].reach;
  const float      *b = SolLevelB(level, r), *own = has_own ? SolLevelLinks(level, r) : NULL;
  const float      *low = level->link[0], *high = level->link[1], *mass = level->mass;
  const float *omega = level->omega[level->colouring.row[r].seam][SolColourAlongRow(&level->colouring.row[r], colour)];
  const float  total = row.across[0] + row.across[1] + row.across[2] + row.across[3];
  float       *x = SolLevelX(level, r), *out = job == RESIDUAL ? level->work : x, *waiting = level->work;
  float        last[SOL_FLOAT_LANES] = {0};

  for (size_t first = 0; first < width; first += SOL_FLOAT_LANES) {
    float next[SOL_FLOAT_LANES];

#pragma omp simd
    for (size_t lane = 0; lane < SOL_FLOAT_LANES; lane++) {
      const size_t i    = first + lane;
      const float  down = has_own ? own[i] : row.along * low[i], up = has_own ? own[width + i] : row.along * high[i];
      float        diagonal = down + up + (has_own ? 0 : total * mass[i]), across = 0, residual = b[i];

#pragma GCC unroll 4
      for (int s = 2; s < sides; s++) {
        const float link = has_own ? own[s * width + i] : row.across[s - 2];

        if (has_own) diagonal += link;
        if (job != START) across += link * (x[i] - row.beside[s - 2][i]);
      }
      if (job != START)
        residual -= down * (x[i] - (x - reach)[i]) + up * (x[i] - x[i + reach]) + (has_own ? across : mass[i] * across);
      next[lane] = job == RESIDUAL ? residual : omega[i] * residual / (diagonal > LEAST_DIAGONAL ? diagonal : INFINITY);
      if (job == RELAX) next[lane] += x[i];
    }
    memcpy(waiting, last, sizeof(last));
    memcpy(last, next, sizeof(last));
    waiting = out + first;
  }
  memcpy(waiting, last, sizeof(last));
}

SOL_INLINE void ComputeRow(const SolLevel *level, PetscInt r, int colour, Job job)
{
  if (level->A->kind[r] == SOL_ROW_PLAIN) Compute(level, r, colour, job, 0, 6);
  else if (level->A->sides == 6) Compute(level, r, colour, job, 1, 6);
  else Compute(level, r, colour, job, 1, 4);
}

typedef struct {
  const SolLevel *level;
  const SolPass  *pass;
  PetscInt        last; /* stage */
} Run;

/* Stage 0 needs no neighbours. Each later one is a half-sweep, or at the last the residual. */
SOL_INLINE void RunStage(const void *context, PetscInt stage, PetscInt r)
{
  const Run      *run   = context;
  const SolLevel *level = run->level;
  const SolPass  *pass  = run->pass;
  const PetscInt  sweep = stage - !pass->from_zero;
  float          *x     = SolLevelX(level, r);

  if (stage == 0) {
    if (pass->before.run) pass->before.run(pass->before.context, r);
    if (pass->from_zero) ComputeRow(level, r, 0, START);
  } else if (sweep == pass->half_sweeps) ComputeRow(level, r, 0, RESIDUAL);
  else ComputeRow(level, r, (int)((pass->backward ? pass->half_sweeps - 1 - sweep : sweep) % 2), RELAX);
  for (PetscInt p = 0; p < level->n_pads; p++) x[level->pad[p][0]] = x[level->pad[p][1]];
  if (stage == run->last && pass->after.run) pass->after.run(pass->after.context, r);
}

SOL_KERNEL static void RunWave(const Run *run, PetscInt first, PetscInt end, PetscBool late)
{
  SolWavefront(&run->level->colouring, first, end, run->pass->backward, late, RunStage, run);
}

PetscErrorCode SolLevelRelax(SolLevel *level, const SolPass *pass)
{
  const Run run = {level, pass, pass->half_sweeps - (pass->from_zero ? 1 : 0) + (pass->residual ? 1 : 0)};

  PetscFunctionBegin;
  PetscCall(SolLevelUpdate(level));
  RunWave(&run, 0, run.last + 1, PETSC_FALSE);
  for (PetscInt stage = 1; stage <= run.last && level->halo.forest; stage++) {
    PetscCall(SolHaloUpdate(&level->halo, level->x));
    RunWave(&run, stage, stage + 1, PETSC_TRUE);
  }
  PetscCall(PetscLogFlops(11.0 * run.last * SolRowsSize(&level->A->rows)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stubs that are not generated: those that take a Fortran subroutine, or give a Fortran pointer or text. */
#include "fortran/stubs.h"

typedef void Subroutine(void);

/* An object keeps these in the slots that PETSc has for the purpose. A projector has one per face and then the
   monitor's, and a body the distance's and the velocity's. */
typedef struct {
  Subroutine *subroutine;
  void       *context;
} Callback;

enum { MONITOR = SOL_ZMAX + 1, N_CALLBACKS };

/* *kept is NULL for PETSC_NULL_FUNCTION. */
static void Keep(PetscObject object, int slot, Subroutine *subroutine, void *context, Callback **kept,
                 PetscErrorCode *ierr)
{
  *kept = NULL;
  *ierr = PETSC_SUCCESS;
  if (FORTRANNULLFUNCTION(subroutine) || slot < 0) return;
  PetscObjectAllocateFortranPointers(object, N_CALLBACKS * sizeof(Callback) / sizeof(Subroutine *));
  *kept  = (Callback *)object->fortran_func_pointers + slot;
  **kept = (Callback){subroutine, context};
}

/* For a velocity and a distance alike. */
static PetscErrorCode Evaluate(const PetscReal x[3], PetscReal *result, void *context)
{
  typedef void    Field(const PetscReal *, PetscReal *, void *, PetscErrorCode *);
  const Callback *callback = context;
  PetscErrorCode  ierr     = PETSC_SUCCESS;

  ((Field *)callback->subroutine)(x, result, callback->context, &ierr);
  return ierr;
}

static PetscErrorCode Monitor(SolProjector projector, PetscInt solve, PetscInt iteration, PetscReal residual,
                              void *context)
{
  typedef void    Watcher(SolProjector *, PetscInt *, PetscInt *, PetscReal *, void *, PetscErrorCode *);
  const Callback *callback = context;
  PetscErrorCode  ierr     = PETSC_SUCCESS;

  ((Watcher *)callback->subroutine)(&projector, &solve, &iteration, &residual, callback->context, &ierr);
  return ierr;
}

SOL_STUB(solprojectorsetfacefunction)
(SolProjector *projector, const SolFace *face, Subroutine *function, void *context, PetscErrorCode *ierr)
{
  Callback *kept;

  SolStubNeed(projector);
  Keep((PetscObject)*projector, (unsigned)*face < MONITOR ? (int)*face : -1, function, context, &kept, ierr);
  if (!*ierr) *ierr = SolProjectorSetFaceFunction(*projector, *face, kept ? Evaluate : NULL, kept);
}

SOL_STUB(solprojectorsetmonitor)(SolProjector *projector, Subroutine *monitor, void *context, PetscErrorCode *ierr)
{
  Callback *kept;

  SolStubNeed(projector);
  Keep((PetscObject)*projector, MONITOR, monitor, context, &kept, ierr);
  if (!*ierr) *ierr = SolProjectorSetMonitor(*projector, kept ? Monitor : NULL, kept);
}

SOL_STUB(solbodysetdistancefunction)(SolBody *body, Subroutine *function, void *context, PetscErrorCode *ierr)
{
  Callback *kept;

  SolStubNeed(body);
  Keep((PetscObject)*body, 0, function, context, &kept, ierr);
  if (!*ierr) *ierr = SolBodySetDistanceFunction(*body, kept ? Evaluate : NULL, kept);
}

SOL_STUB(solbodysetvelocityfunction)(SolBody *body, Subroutine *function, void *context, PetscErrorCode *ierr)
{
  Callback *kept;

  SolStubNeed(body);
  Keep((PetscObject)*body, 1, function, context, &kept, ierr);
  if (!*ierr) *ierr = SolBodySetVelocityFunction(*body, kept ? Evaluate : NULL, kept);
}

SOL_STUB(solprojectorgetbodies)
(SolProjector *projector, PetscInt *n, F90Array1d *bodies, PetscErrorCode *ierr PETSC_F90_2PTR_PROTO(descriptor))
{
  const SolBody *list;
  PetscInt       count;

  SolStubNeed(projector);
  *ierr = SolProjectorGetBodies(*projector, &count, &list);
  if (*ierr) return;
  if (SolStubPointer(n)) *n = count;
  /* An empty list is NULL, which would leave the pointer without a target. */
  *ierr = F90Array1dCreate(count ? (void *)list : *projector, MPIU_FORTRANADDR, 1, count,
                           bodies PETSC_F90_2PTR_PARAM(descriptor));
}

/* Fortran's text is padded with blanks. */
SOL_STUB(solprojectorgetfindingtext)
(SolProjector *projector, const PetscInt *i, const PetscInt *size, char *text, PetscErrorCode *ierr,
 PETSC_FORTRAN_CHARLEN_T length)
{
  char sentence[512] = "";

  SolStubNeed(projector);
  *ierr = SolProjectorGetFindingText(*projector, *i, PetscMin(*size + 1, (PetscInt)sizeof(sentence)), sentence);
  memset(text, ' ', length);
  for (size_t c = 0; c < (size_t)length && sentence[c]; c++) text[c] = sentence[c];
}

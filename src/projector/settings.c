/* The defaults, and every rule on which choices go together. All is checked here, before any work. */
#include "projector/projector.h"

#define PAPER_MARGIN 0.125

static int AllPeriodic(const SolSettings *settings, PetscInt dim)
{
  for (PetscInt d = 0; d < dim; d++)
    if (settings->boundary[2 * d] != SOL_BC_PERIODIC) return 0;
  return 1;
}

PetscBool SolSettingsUseFourier(const SolSettings *settings, PetscInt dim)
{
  return settings->method == SOL_METHOD_KINEMATIC && AllPeriodic(settings, dim) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode ResolveFaces(const SolHost *host, PetscInt d, SolSettings *settings)
{
  SolBoundary *pair     = &settings->boundary[2 * d];
  const int    periodic = host->periodic[d] || pair[0] == SOL_BC_PERIODIC || pair[1] == SOL_BC_PERIODIC;
  const char   axis     = SolAxisName(d);

  PetscFunctionBegin;
  for (int side = 0; side < 2; side++) {
    if (!pair[side])
      pair[side] = periodic ? SOL_BC_PERIODIC : settings->other_faces ? settings->other_faces : SOL_BC_DIRICHLET;
    PetscCheck(pair[side] == SOL_BC_PERIODIC || !host->periodic[d], host->comm, PETSC_ERR_USER_INPUT,
               "The grid is periodic along %c, so its %s face cannot be %s", axis, SolFaces[2 * d + side],
               SolBoundaries[pair[side]]);
  }
  PetscCheck((pair[0] == SOL_BC_PERIODIC) == (pair[1] == SOL_BC_PERIODIC), host->comm, PETSC_ERR_USER_INPUT,
             "The %cmin face is %s and the %cmax face is %s: make both periodic, or neither", axis,
             SolBoundaries[pair[0]], axis, SolBoundaries[pair[1]]);
  PetscCheck(
      pair[0] != SOL_BC_PERIODIC || host->periodic[d] || host->location != SOL_LOCATION_INNER_FACES, host->comm,
      PETSC_ERR_USER_INPUT,
      "The %c axis cannot be periodic, since the field stores no face where it would wrap: choose another type for it",
      axis);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first choice that only the exact method has, or NULL. */
static const char *ExactOnly(SolProjector projector, const SolSettings *settings)
{
  const PetscReal *axes = settings->weight_axes;

  if (SolIsCurved(settings)) return "curved geometry";
  if (projector->anelastic.vec) return "density";
  if (settings->smooth) return "smoothing";
  if (settings->surface == SOL_SURFACE_CUT) return "cut surface";
  if (settings->surface == SOL_SURFACE_VISCOUS) return "viscous surface";
  if (settings->layer > 0 || settings->layer_cells > 0) return "layer";
  if (projector->weight.vec || axes[0] != 1 || axes[1] != 1 || axes[2] != 1) return "weight";
  return projector->source.vec ? "source" : NULL;
}

/* A cell is the largest of the axes' smallest steps: that of the fine part of a stretched grid. */
static void ResolveLayer(const SolHost *host, SolSettings *settings)
{
  for (PetscInt d = 0; d < host->dim; d++)
    settings->layer = fmax(settings->layer, settings->layer_cells * SolHostLeastStep(host, d));
}

static PetscErrorCode ResolveMethod(SolProjector projector, const SolHost *host, SolSettings *settings)
{
  const char *feature     = ExactOnly(projector, settings);
  PetscInt    unsupported = -1, stretched = -1;

  PetscFunctionBegin;
  for (PetscInt face = 2 * host->dim - 1; face >= 0; face--) {
    if (settings->boundary[face] != SOL_BC_PERIODIC && settings->boundary[face] != SOL_BC_DIRICHLET) unsupported = face;
    if (AllPeriodic(settings, host->dim) && !SolIsUniform(SolHostVertices(host, face / 2), host->x[face / 2]))
      stretched = face / 2;
  }
  if (!settings->method)
    settings->method = !feature && unsupported < 0 && (stretched < 0 || settings->scheme == SOL_SCHEME_SPECTRAL)
                           ? SOL_METHOD_KINEMATIC
                           : SOL_METHOD_EXACT;
  if (settings->method == SOL_METHOD_EXACT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!SolIsCurved(settings), host->comm, PETSC_ERR_USER_INPUT,
             "The kinematic method is Cartesian, and the geometry is %s: use -%smethod exact",
             SolGeometries[settings->geometry], SolPrefix(projector));
  PetscCheck(unsupported < 0, host->comm, PETSC_ERR_USER_INPUT,
             "The kinematic method has only periodic and dirichlet faces, and %s is %s: use -%smethod exact",
             SolFaces[unsupported], SolBoundaries[settings->boundary[unsupported]], SolPrefix(projector));
  PetscCheck(!feature, host->comm, PETSC_ERR_USER_INPUT, "The kinematic method takes no %s: use -%smethod exact",
             feature, SolPrefix(projector));
  PetscCheck(stretched < 0, host->comm, PETSC_ERR_USER_INPUT,
             "The periodic kinematic method and the spectral scheme need a uniform grid, and the %c axis is stretched: "
             "use -%smethod exact",
             SolAxisName(stretched), SolPrefix(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckViscous(SolProjector projector)
{
  PetscFunctionBegin;
  PetscCheck(
      projector->viscosity > 0 || projector->time_step > 0, SolComm(projector), PETSC_ERR_USER_INPUT,
      "The viscous surface needs the flow solver's kinematic viscosity and step: give -%sviscosity and -%stime_step",
      SolPrefix(projector), SolPrefix(projector));
  PetscCheck(projector->viscosity > 0, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The viscous surface needs the fluid's kinematic viscosity: give -%sviscosity", SolPrefix(projector));
  PetscCheck(projector->time_step > 0, SolComm(projector), PETSC_ERR_USER_INPUT,
             "The viscous surface needs the flow solver's step: give -%stime_step", SolPrefix(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *SolSettingsForbidSmoothing(SolProjector projector, const SolHost *host)
{
  if (SolIsCurved(&projector->asked))
    return "is Cartesian: leave out -smooth, or for a small region use -geometry cartesian";
  if (projector->anelastic.vec) return "is solenoidal, and so takes no anelastic density: leave out one of the two";
  for (PetscInt d = 0; d < host->dim; d++)
    if (!SolIsUniform(SolHostVertices(host, d), host->x[d]))
      return "needs evenly spaced axes, and this grid is stretched: regrid the field first, as -regrid_size does";
  return projector->source.vec ? "is solenoidal, and so takes no source: leave out one of the two" : NULL;
}

static PetscErrorCode CheckSmoothing(SolProjector projector, const SolHost *host, PetscInt margin[3][2])
{
  const char *reason = SolSettingsForbidSmoothing(projector, host);

  PetscFunctionBegin;
  PetscCheck(!reason, host->comm, PETSC_ERR_USER_INPUT, "The smooth fit %s", reason);
  for (PetscInt d = 0; d < host->dim; d++)
    PetscCheck(margin[d][1] == 0, host->comm, PETSC_ERR_USER_INPUT,
               "The smooth fit makes its own margin: leave out -%smargin and -%smargin_cells", SolPrefix(projector),
               SolPrefix(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResolveScheme(SolProjector projector, const SolHost *host, SolSettings *settings)
{
  const PetscBool fourier  = SolSettingsUseFourier(settings, host->dim);
  const int       spectral = fourier && !SolHostIsStaggered(host);

  PetscFunctionBegin;
  if (!settings->scheme) settings->scheme = spectral ? SOL_SCHEME_SPECTRAL : SOL_SCHEME_CENTRAL2;
  PetscCheck(settings->scheme != SOL_SCHEME_SPECTRAL || spectral, host->comm, PETSC_ERR_USER_INPUT,
             "The spectral scheme needs the kinematic method on uniform nodes, with every axis periodic: use -%sscheme "
             "central2",
             SolPrefix(projector));
  PetscCheck(settings->mean == SOL_MEAN_KEEP || fourier, host->comm, PETSC_ERR_USER_INPUT,
             "-%smean zero needs the kinematic method with every axis periodic: leave it out", SolPrefix(projector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResolveMargins(const SolHost *host, const SolSettings *settings, PetscInt margin[3][2])
{
  double values = (double)host->dim;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < host->dim; d++) {
    const PetscBool periodic = settings->boundary[2 * d] == SOL_BC_PERIODIC ? PETSC_TRUE : PETSC_FALSE;
    const PetscReal usual    = settings->method == SOL_METHOD_KINEMATIC && !periodic ? PAPER_MARGIN : 0;
    PetscInt64      added[2] = {settings->margin_cells[d], settings->margin_cells[d]};

    if (added[0] < 0)
      SolAxisFastMargin(host->n[d], SolHostIsStaggered(host), periodic,
                        settings->margin[d] < 0 ? usual : settings->margin[d], added);
    PetscCheck(
        added[1] == 0 ||
            (settings->boundary[2 * d] != SOL_BC_UNBOUNDED && settings->boundary[2 * d + 1] != SOL_BC_UNBOUNDED),
        host->comm, PETSC_ERR_USER_INPUT,
        "The %c axis has an unbounded face, which is its own margin: give it a margin of 0, as -margin 0 does for all",
        SolAxisName(d));
    values *= (double)(host->n[d] + 1 + added[0] + added[1]);
    margin[d][0] = (PetscInt)added[0];
    margin[d][1] = (PetscInt)added[1];
  }
  PetscCheck(values < (double)PETSC_MAX_INT, host->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The grid with its margin has %.3g values, too many for PetscInt: use a smaller margin, or a PETSc with "
             "64-bit indices",
             values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSettingsResolveFaces(SolProjector projector, const SolHost *host, SolSettings *settings)
{
  PetscFunctionBegin;
  *settings          = projector->asked;
  settings->location = host->location;
  PetscCall(SolCurvedResolveFaces(projector, host, settings));
  for (PetscInt d = 0; d < host->dim; d++) PetscCall(ResolveFaces(host, d, settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSettingsResolve(SolProjector projector, const SolHost *host, SolSettings *settings,
                                  PetscInt margin[3][2])
{
  PetscFunctionBegin;
  PetscCall(SolSettingsResolveFaces(projector, host, settings));
  PetscCall(ResolveMethod(projector, host, settings));
  if (settings->surface == SOL_SURFACE_VISCOUS) PetscCall(CheckViscous(projector));
  PetscCall(ResolveScheme(projector, host, settings));
  ResolveLayer(host, settings);
  PetscCall(ResolveMargins(host, settings, margin));
  if (SolIsCurved(settings)) PetscCall(SolCurvedCheck(projector, settings, margin));
  if (settings->smooth) PetscCall(CheckSmoothing(projector, host, margin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

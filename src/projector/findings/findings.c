/* The list of findings. Those about the input are made when it is prepared, and the others when they are counted. */
#include <ctype.h>

#include "projector/findings/findings.h"

const char *const SolFindings[] = {
    "orientation", "noisy_mask",      "beyond_input",      "linear_loss",     "body_moved",
    "edge_flow",   "wall_divergence", "locked_divergence", "odd_even_source", "net_flux",
    "staircase",   "balanced",        "fallback",          "sheet",           "holes",
    "thin_body",   "mask_staircase",  "thick_layer",       "idle_option",     "noise",
    "gaps",        "slice",           "SolFinding",        "SOL_FINDING_",    NULL};

static void Spell(const char prefix[], const char plain[], char text[SOL_FINDING_LENGTH])
{
  const size_t added  = strlen(prefix);
  size_t       length = 0;

  for (const char *c = plain; *c && length + added + 2 < SOL_FINDING_LENGTH; c++) {
    if (*c == '{' && added) c += strcspn(c, "}");
    if (!*c) break;
    if (*c == '{' || *c == '}') continue;
    text[length++] = *c;
    if (*c != '-' || !islower((unsigned char)c[1]) || (c > plain && c[-1] != ' ')) continue;
    memcpy(text + length, prefix, added);
    length += added;
  }
  text[length] = '\0';
}

static PetscErrorCode Add(SolProjector projector, SolFindingEntry entry, const char format[], va_list arguments)
{
  SolFindingList *list = &projector->findings;
  char            plain[SOL_FINDING_LENGTH];

  PetscFunctionBegin;
  (void)vsnprintf(plain, sizeof(plain), format, arguments);
  Spell(SolPrefix(projector), plain, entry.text);
  if (list->n == list->room) {
    list->room = 2 * list->room + 4;
    PetscCall(PetscRealloc((size_t)list->room * sizeof(entry), &list->entry));
  }
  list->entry[list->n++] = entry;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolNote(SolProjector projector, SolFinding kind, PetscReal figure, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode status = Add(projector, (SolFindingEntry){kind, PETSC_FALSE, figure, ""}, format, arguments);

  va_end(arguments);
  return status;
}

PetscErrorCode SolWarn(SolProjector projector, SolFinding kind, PetscReal figure, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode status = Add(projector, (SolFindingEntry){kind, PETSC_TRUE, figure, ""}, format, arguments);

  va_end(arguments);
  return status;
}

void SolFindingRaise(SolProjector projector, int serious)
{
  if (serious) projector->findings.entry[projector->findings.n - 1].is_warning = PETSC_TRUE;
}

PetscErrorCode SolProjectorCountFindings(SolProjector projector, PetscInt *n)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->findings.n = projector->findings.of_input;
  if (projector->plan && projector->plan->applied) PetscCall(SolFindInResult(projector));
  if (projector->plan) PetscCall(SolFindInGeometry(projector));
  *n = projector->findings.n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNumber(SolProjector projector, PetscInt i)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(i >= 0 && i < projector->findings.n, SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "There is no finding %" PetscInt_FMT ": SolProjectorCountFindings() makes the list, which counts from 0",
             i);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetFinding(SolProjector projector, PetscInt i, SolFinding *kind, PetscBool *is_warning,
                                      PetscReal *figure)
{
  PetscFunctionBegin;
  PetscCall(CheckNumber(projector, i));
  if (kind) *kind = projector->findings.entry[i].kind;
  if (is_warning) *is_warning = projector->findings.entry[i].is_warning;
  if (figure) *figure = projector->findings.entry[i].figure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetFindingText(SolProjector projector, PetscInt i, PetscInt size, char text[])
{
  PetscFunctionBegin;
  PetscCall(CheckNumber(projector, i));
  if (size > 0) PetscCall(PetscStrncpy(text, projector->findings.entry[i].text, (size_t)size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorViewFindings(SolProjector projector, PetscViewer viewer)
{
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(SolProjectorCountFindings(projector, &n));
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(SolComm(projector), &viewer));
  for (const SolFindingEntry *entry = projector->findings.entry; n-- > 0; entry++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s: %s\n", entry->is_warning ? "warning" : "note", entry->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

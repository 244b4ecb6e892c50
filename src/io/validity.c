/* Which vectors a file calls invalid, in any format: by flags, or by sentinel values. */
#include <float.h>

#include "io/validity.h"

enum { REJECTED_OR_OUTSIDE = 1 | 4, LEGEND_FLAGS = 64 };

SolReject SolKeyReject(const char key[])
{
  static const char *const valid[] = {"chc", "isvalid", "valid", "vectortype", "typevector", "vtkvalidpointmask", NULL};
  static const char *const invalid[] = {"isnan", "invalid", "isinvalid", NULL};

  return SolKeyIsAmong(key, valid)     ? SOL_REJECT_NONPOSITIVE
         : SolKeyIsAmong(key, invalid) ? SOL_REJECT_NONZERO
                                       : SOL_REJECT_NONE;
}

SolFlagRule SolLegendRule(const char line[])
{
  static const char *const good[] = {"valid",     "validdata",    "good",     "ok",          "active",
                                     "otherpeak", "interpolated", "replaced", "substituted", NULL};
  static const char *const bad[]  = {"invalid", "notvalid", "bad",    "disabled", "inactive", "noresult", "nodata",
                                     "missing", "outlier",  "masked", "rejected", "outside",  NULL};
  const SolFlagRule        none   = {SOL_REJECT_NONE, 0};
  SolFlagRule              rule   = none;

  for (const char *at = line; *(at += strcspn(at, "0123456789\n")) > '\n';) {
    const int  negative = at > line && at[-1] == '-';
    char      *end, key[SOL_NAME_LENGTH];
    const long flag = strtol(at, &end, 10);

    at = end + strspn(end, " ");
    if (*at != '=') continue;
    SolNameKey(at + 1, strcspn(at + 1, ",;\t\"\n0123456789"), key);
    if (SolKeyIsAmong(key, bad)) rule.reject = SOL_REJECT_LEGEND;
    else if (SolKeyIsAmong(key, good) && !negative && flag < LEGEND_FLAGS) rule.good |= UINT64_C(1) << flag;
    else return none;
  }
  return rule.good ? rule : none;
}

PetscBool SolFlagRejects(SolFlagRule rule, PetscReal flag)
{
  if (rule.reject == SOL_REJECT_NONE || isnan(flag)) return PETSC_FALSE;
  if (rule.reject == SOL_REJECT_STATUS) return (PetscBool)(fabs(flag) < INT_MAX && ((int)flag & REJECTED_OR_OUTSIDE));
  if (rule.reject == SOL_REJECT_LEGEND)
    return (PetscBool)(flag < 0 || flag >= LEGEND_FLAGS || !(rule.good & (UINT64_C(1) << (int)flag)));
  return (PetscBool)(rule.reject == SOL_REJECT_NONZERO ? flag != 0 : flag <= 0);
}

void SolNoteRejected(SolProvenance *provenance, const char what[], SolFlagRule rule, PetscInt64 count)
{
  static const char *const meanings[] = {"", "is not zero", "is not positive", "says rejected or outside",
                                         "is not valid by the file's legend"};

  if (count)
    SolProvenanceNote(provenance, "a vector is a gap where %s %s: %" PetscInt64_FMT " of them", what,
                      meanings[rule.reject], count);
}

PetscBool SolLooksLikeFlags(const char key[], int seen)
{
  static const char *const parts[] = {"mask", "flag", "status", "valid", "outlier", "blank", "reject"};
  static const char *const own[]   = {"solenoidmask", "gaps", NULL};

  if (SolKeyIsAmong(key, own)) return PETSC_FALSE;
  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(parts); p++)
    if (strstr(key, parts[p])) return PETSC_TRUE;
  return (PetscBool)(SolKeyReject(key) != SOL_REJECT_NONE || seen == (SOL_SEEN_ONE | SOL_SEEN_ZERO_OR_MINUS_ONE));
}

void SolWarnUnusedFlags(SolProvenance *provenance, const char what[], const char name[])
{
  const char *quote = strpbrk(name, " ()[]?") ? "\"" : "";

  SolProvenanceWarn(provenance,
                    "%s looks like flags, but rejects no vector: give -valid %s%s%s if it is positive at good vectors, "
                    "or -invalid %s%s%s if it is zero there; if it marks a solid, use -mask",
                    what, quote, name, quote, quote, name, quote);
}

PetscBool SolTrustsAll(const SolReadOptions *options)
{
  return (PetscBool)((options->valid && strcmp(options->valid, "none") == 0) ||
                     (options->invalid && strcmp(options->invalid, "none") == 0));
}

/* Magnitudes, from the smallest. 9.96921e36 is netCDF's default fill. */
static const PetscReal SENTINELS[SOL_SENTINEL_KINDS] = {999,   999.9, 999.99,     9999,   9999.9,  9999.99, 32767,
                                                        32768, 99999, 999999,     9.99e8, 9.99e9,  1e20,    1e30,
                                                        1e34,  1e35,  9.96921e36, 1e38,   FLT_MAX, DBL_MAX};
static const PetscReal ROUNDING                      = 2e-6; /* of single precision, printed with six digits */
static const PetscReal APART                         = 10;   /* a sentinel is so many times larger than all the data */
static const PetscReal ABSURD                        = 1e29; /* no flow starts from rest beside such a speed */

/* Which sentinel a value is, or -1. */
static inline int Kind(PetscScalar value)
{
  if (fabs(value) < SOL_LEAST_SENTINEL) return -1;
  for (int kind = 0; kind < SOL_SENTINEL_KINDS; kind++)
    if (fabs(fabs(value) - SENTINELS[kind]) <= ROUNDING * SENTINELS[kind]) return kind;
  return -1;
}

void SolSentinelsScan(const SolVectors *vectors, SolSentinels *sentinels)
{
  for (PetscInt i = 0; i < vectors->n; i++) {
    PetscReal largest = 0, nan = 0;

    for (PetscInt c = 0; c < vectors->components; c++) {
      const PetscReal size = fabs(vectors->component[c][i * vectors->stride]);

      largest = PetscMax(largest, size);
      nan += 0 * size;
    }
    if (nan != 0) continue;
    const int kind = Kind(largest);
    if (kind >= 0) sentinels->found[kind] = largest;
    else {
      sentinels->ordinary = 1;
      sentinels->largest  = PetscMax(sentinels->largest, largest);
    }
  }
}

void SolSentinelsReject(const SolSentinels *sentinels, const SolVectors *vectors, SolProvenance *provenance)
{
  const PetscReal data = sentinels->largest;

  for (int kind = 0; kind < SOL_SENTINEL_KINDS; kind++) {
    const PetscReal size = sentinels->found[kind];

    if (size <= data) continue;
    if (size / APART < data || (data == 0 && (size < ABSURD || sentinels->ordinary == 0))) {
      SolProvenanceWarn(provenance,
                        "components of magnitude %g are taken as data, though that number often stands for no value: "
                        "if it does, write NaN, or mark those vectors for -valid or -invalid",
                        size);
      continue;
    }
    SolProvenanceNote(provenance,
                      "a vector is a gap where a component has the magnitude %g, a sentinel for no value: the data "
                      "reach only %.3g",
                      size, data);
    for (PetscInt c = 0; c < vectors->components; c++)
      for (PetscInt i = 0; i < vectors->n; i++)
        if (Kind(vectors->component[c][i * vectors->stride]) == kind) vectors->component[c][i * vectors->stride] = NAN;
  }
}

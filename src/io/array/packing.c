/* Missing and packed values as the CF conventions define them. A stored number is missing if it is a fill or a missing
   value, or lies outside the valid range; any other stands for scale_factor times itself, plus add_offset. */
#include <strings.h>

#include "io/array/container.h"

enum { MAX_MISSING = 32 };

typedef struct {
  SolValueType type;
  double       wrap; /* with _Unsigned, what is added to a negative number; else 0 */
  int          n_missing;
  double       missing[MAX_MISSING + 1], least, most;
  double       scale, offset;
} Packing;

/* What netCDF leaves where nothing was written. Every value of a byte may be data. */
static double DefaultFill(SolValueType type)
{
  const double values = ldexp(1, 8 * type.size);

  if (type.kind == 'f') return 9.9692099683868690e+36;
  return type.size == 1 ? NAN : type.kind == 'i' ? 1 - values / 2 : values - 1;
}

static double Widen(const Packing *packing, double stored)
{
  return stored < 0 ? stored + packing->wrap : stored;
}

/* An attribute in double precision means the nearest number of a single-precision array. */
static double AsStored(const Packing *packing, double attribute)
{
  const int rounds = packing->type.kind == 'f' && isfinite(attribute);

  return rounds ? SolValueRound(packing->type, attribute) : Widen(packing, attribute);
}

static void ReadMissing(SolContainer *file, const SolEntry *entry, Packing *packing)
{
  int n = SolEntryNumbers(file, entry, SOL_ITSELF, "_FillValue", 1, packing->missing);

  if (!n && entry->netcdf && packing->wrap == 0) packing->missing[n++] = DefaultFill(entry->type);
  n += SolEntryNumbers(file, entry, SOL_ITSELF, "missing_value", MAX_MISSING, packing->missing + n);
  for (int i = 0; i < n; i++) packing->missing[i] = AsStored(packing, packing->missing[i]);
  packing->n_missing = n;
}

/* A range in floats, on integers that are packed, is in the units of the unpacked values, as in NCEP's reanalysis. */
static void ReadRange(SolContainer *file, const SolEntry *entry, Packing *packing)
{
  double    range[2] = {-INFINITY, INFINITY};
  const int both     = SolEntryNumbers(file, entry, SOL_ITSELF, "valid_range", 2, range) == 2;

  if (!both) range[0] = -INFINITY;
  const int low      = both || SolEntryNumbers(file, entry, SOL_ITSELF, "valid_min", 1, &range[0]);
  const int high     = both || SolEntryNumbers(file, entry, SOL_ITSELF, "valid_max", 1, &range[1]);
  const int unpacked = (low || high) && packing->type.kind != 'f' &&
                       SolEntryHasFloats(file, entry,
                                         both  ? "valid_range"
                                         : low ? "valid_min"
                                               : "valid_max");

  for (int i = 0; i < 2; i++)
    range[i] = unpacked ? rint((range[i] - packing->offset) / packing->scale) : AsStored(packing, range[i]);
  packing->least = fmin(range[0], range[1]);
  packing->most  = fmax(range[0], range[1]);
}

static Packing PackingOf(SolContainer *file, const SolEntry *entry)
{
  Packing packing               = {.type = entry->type, .scale = 1};
  char    sign[SOL_PATH_LENGTH] = "";

  if (entry->type.kind == 'i') SolEntryText(file, entry, SOL_ITSELF, "_Unsigned", 0, sign);
  if (strcasecmp(sign, "true") == 0) packing.type.kind = 'u', packing.wrap = ldexp(1, 8 * entry->type.size);
  (void)SolEntryNumbers(file, entry, SOL_ITSELF, "scale_factor", 1, &packing.scale);
  (void)SolEntryNumbers(file, entry, SOL_ITSELF, "add_offset", 1, &packing.offset);
  ReadMissing(file, entry, &packing);
  ReadRange(file, entry, &packing);
  if (entry->to_common_unit != 0) packing.scale *= entry->to_common_unit, packing.offset *= entry->to_common_unit;
  return packing;
}

static inline int IsMissing(const Packing *packing, double stored)
{
  int missing = stored < packing->least || stored > packing->most;

  for (int i = 0; i < packing->n_missing; i++) missing = missing || stored == packing->missing[i];
  return missing;
}

void SolEntryUnpack(SolContainer *file, const SolEntry *entry, size_t n, double values[])
{
  const Packing packing = PackingOf(file, entry);
  const int     scaled  = packing.scale != 1 || packing.offset != 0;

  if (!scaled && !packing.n_missing && packing.wrap == 0 && isinf(packing.least) && isinf(packing.most)) return;
  for (size_t i = 0; i < n; i++) {
    const double stored = Widen(&packing, values[i]);

    values[i] = IsMissing(&packing, stored) ? NAN : scaled ? packing.scale * stored + packing.offset : stored;
  }
}

/* The next number of a type, up or down. */
static double Next(SolValueType type, double value, double direction)
{
  if (type.kind != 'f') return value + direction * fmax(1, fabs(value - nextafter(value, 0)));
  for (double step = fabs(nextafter(value, direction * INFINITY) - value); isfinite(step); step *= 2)
    if (SolValueRound(type, value + direction * step) != value) return SolValueRound(type, value + direction * step);
  return value;
}

/* The nearest number of the type that is not missing. */
static double Pack(const Packing *packing, double value, SolLoss *loss)
{
  const SolValueType type   = packing->type;
  const double       exact  = (value - packing->offset) / packing->scale;
  const double       valid  = exact < packing->least ? packing->least : exact > packing->most ? packing->most : exact;
  double             packed = SolValueRound(type, valid);
  const double       inward = packed >= packing->most || (packed > 0 && packed > packing->least) ? -1 : 1;

  for (int i = 0; i < packing->n_missing && IsMissing(packing, packed); i++) packed = Next(type, packed, inward);
  const double change  = fabs(packed - exact);
  const int    clipped = type.kind == 'f' ? change > fmax(1, 1e-3 * fabs(exact)) ||
                                             SolValueRound(type, valid) != SolValueRound(type, exact)
                                          : change > 1;
  double      *worst   = clipped ? &loss->clipping : &loss->rounding;

  *worst = fmax(*worst, change * fabs(packing->scale));
  return packing->wrap != 0 && packed >= packing->wrap / 2 ? packed - packing->wrap : packed;
}

void SolEntryPack(SolContainer *file, const SolEntry *entry, size_t n, double values[], SolLoss *loss)
{
  const Packing packing = PackingOf(file, entry);

  for (size_t i = 0; i < n; i++) values[i] = Pack(&packing, values[i], loss);
}

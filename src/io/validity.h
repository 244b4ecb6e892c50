/* Which vectors a file calls invalid, in any format: by flags, or by sentinel values. Nothing here communicates. */
#ifndef SOL_VALIDITY_H
#define SOL_VALIDITY_H

#include <stdint.h>

#include "io/io.h"
#include "io/names.h"

/* Which flags reject their vector. -valid is NONPOSITIVE, -invalid is NONZERO, and STATUS is Dantec's bit mask. */
typedef enum {
  SOL_REJECT_NONE,
  SOL_REJECT_NONZERO,
  SOL_REJECT_NONPOSITIVE,
  SOL_REJECT_STATUS,
  SOL_REJECT_LEGEND
} SolReject;

typedef struct {
  SolReject reject;
  uint64_t  good; /* of a legend: bit f is set if the flag f means valid */
} SolFlagRule;

/* The sense of a name that means the same whoever wrote it; see SolNameKey(). */
SolReject SolKeyReject(const char key[]);
/* The rule in a line such as "0=Disabled, 1=Outlier, 2=Valid"; none unless every meaning in it is known. */
SolFlagRule SolLegendRule(const char line[]);
/* A flag that is NaN rejects nothing. */
PetscBool SolFlagRejects(SolFlagRule rule, PetscReal flag);
/* `what` is, say, "column CHC". */
void SolNoteRejected(SolProvenance *provenance, const char what[], SolFlagRule rule, PetscInt64 count);

/* The kinds of value in an array, as bits to be joined by "or". Once SOL_SEEN_OTHER is set, the rest cannot matter. */
enum { SOL_SEEN_ONE = 1, SOL_SEEN_ZERO_OR_MINUS_ONE = 2, SOL_SEEN_OTHER = 4 };
static inline int SolFlagSeen(PetscReal value)
{
  return value == 1 ? SOL_SEEN_ONE : value == 0 || value == -1 ? SOL_SEEN_ZERO_OR_MINUS_ONE : SOL_SEEN_OTHER;
}
/* By name, or by the values `seen`, which is 0 if they are not known. Our own mask and gaps do not. */
PetscBool SolLooksLikeFlags(const char key[], int seen);
/* `what` describes the flags, and `name` is what the options would take. */
void SolWarnUnusedFlags(SolProvenance *provenance, const char what[], const char name[]);

/* Vector i has the components component[c][i * stride], for c < components. */
typedef struct {
  PetscInt     n, stride, components;
  PetscScalar *component[3];
} SolVectors;

/* -valid none and -invalid none turn off all flags and sentinels. */
PetscBool SolTrustsAll(const SolReadOptions *options);

enum { SOL_LEAST_SENTINEL = 998 }; /* nothing smaller is one */

/* Starts zeroed. Ranks join theirs by MPI_MAX over SOL_SENTINEL_REALS numbers. */
enum { SOL_SENTINEL_KINDS = 20, SOL_SENTINEL_REALS = SOL_SENTINEL_KINDS + 2 };
typedef struct {
  PetscReal ordinary, largest;         /* 1 if a vector has no sentinel; the largest component of those */
  PetscReal found[SOL_SENTINEL_KINDS]; /* the magnitude as the file has it, or 0 */
} SolSentinels;

/* Looks for the numbers that writers put for "no value": 9.99e9, -9999, 1e30. Passes over vectors with a NaN. */
void SolSentinelsScan(const SolVectors *vectors, SolSentinels *sentinels);
/* Replaces by NaN those that stand far above all the data, with a note. Warns of any that may be data. */
void SolSentinelsReject(const SolSentinels *sentinels, const SolVectors *vectors, SolProvenance *provenance);

#endif

/* A fuzz target defines FuzzParse(), and nothing else: see table.c. */
#ifndef SOL_FUZZ_H
#define SOL_FUZZ_H

#include <stdint.h>

#include "base/text.h"

/* Parses the bytes, which it may change or replace, and releases what it made, after an error too. The harness
   aborts on a leak, and on any error but a one-line complaint about the input. */
PetscErrorCode FuzzParse(SolBytes *bytes);

/* For a parser that takes a path: a scratch file with these bytes, valid until the next call. */
const char *FuzzFile(const SolBytes *bytes);

/* Aborts unless a promise that the parser makes of its result holds. */
#define FuzzAssert(condition) ((condition) ? (void)0 : FuzzFail("not true: " #condition))
_Noreturn void FuzzFail(const char reason[]);

/* libFuzzer's entry points, which harness.c defines and mutate.c calls too. */
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif

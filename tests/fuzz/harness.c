/* Runs a target on one input, and turns a leak or an unfit error into a crash that the fuzzer reports. */
#include <unistd.h>

#include "fuzz.h"

enum { LEAK_TRIALS = 4 };

/* NOLINTNEXTLINE(bugprone-reserved-identifier): AddressSanitizer's own, where it is linked. */
size_t __sanitizer_get_current_allocated_bytes(void) __attribute__((weak));

void FuzzFail(const char reason[])
{
  (void)fprintf(stderr, "Finding: %s\n", reason);
  abort();
}

const char *FuzzFile(const SolBytes *bytes)
{
  static FILE *file;
  static char  path[32];

  if (!file) file = tmpfile();
  FuzzAssert(file && !ftruncate(fileno(file), 0));
  FuzzAssert(pwrite(fileno(file), bytes->data, bytes->size, 0) == (ssize_t)bytes->size);
  (void)snprintf(path, sizeof(path), "/dev/fd/%d", fileno(file));
  return path;
}

static PetscBool BlamesInput(PetscErrorCode code)
{
  static const PetscErrorCode codes[] = {PETSC_ERR_USER_INPUT,       PETSC_ERR_SUP,        PETSC_ERR_ARG_SIZ,
                                         PETSC_ERR_ARG_WRONG,        PETSC_ERR_ARG_INCOMP, PETSC_ERR_ARG_OUTOFRANGE,
                                         PETSC_ERR_ARG_UNKNOWN_TYPE, PETSC_ERR_FILE_OPEN,  PETSC_ERR_FILE_READ,
                                         PETSC_ERR_FILE_UNEXPECTED};

  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(codes); c++)
    if (code == codes[c]) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode Judge(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                            PetscErrorType type, const char *message, void *context)
{
  if (type != PETSC_ERROR_INITIAL || (BlamesInput(code) && message && *message && !strchr(message, '\n'))) return code;
  (void)fprintf(stderr, "Error %d at %s:%d: %s\n", (int)code, file, line, message ? message : "");
  FuzzFail("the error is not a one-line complaint about the input");
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
  /* One process: no daemon, no search for a network, and no handler that would hide a crash. */
  FuzzAssert(!setenv("OMPI_MCA_ess_singleton_isolated", "1", 0) && !setenv("OMPI_MCA_pml", "ob1", 0));
  FuzzAssert(!setenv("OMPI_MCA_btl", "self", 1) && !setenv("OMPI_MCA_opal_signal", "", 1));
  FuzzAssert(!setenv("PETSC_OPTIONS", "-no_signal_handler", 1));
  FuzzAssert(!PetscInitializeNoArguments() && !PetscPushErrorHandler(Judge, NULL));
  return 0;
}

static size_t Allocated(void)
{
  return __sanitizer_get_current_allocated_bytes ? __sanitizer_get_current_allocated_bytes() : 0;
}

/* A first use may set up something lasting, so only memory that grows every time is a leak. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  for (int trial = 0; trial < LEAK_TRIALS; trial++) {
    const size_t before = Allocated();
    SolBytes     bytes  = {NULL, size};

    FuzzAssert(!PetscMalloc1(size + 1, &bytes.data));
    if (size) memcpy(bytes.data, data, size);
    bytes.data[size] = '\0';
    (void)FuzzParse(&bytes);
    FuzzAssert(!SolBytesDestroy(&bytes));
    if (Allocated() <= before) return 0;
  }
  FuzzFail("the parser leaks memory");
}

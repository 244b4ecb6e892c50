/* Stands in for libFuzzer where there is no clang: runs each seed, then random damage to it, the same each time.
   Usage: NAME ROUNDS LAST_INPUT SEED_FILE...   After a crash, the file LAST_INPUT holds its cause. */
#include <fcntl.h>
#include <unistd.h>

#include "fuzz.h"

enum { CAPACITY = 1 << 20, LONGEST_PIECE = 64, MOST_CHANGES = 4 };

typedef struct {
  uint8_t data[CAPACITY];
  size_t  size;
} Input;

/* Below `bound`, from a linear congruential generator. */
static size_t Random(size_t bound)
{
  static uint64_t state = 1;

  state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (size_t)(state >> 33) % bound;
}

/* Puts `length` bytes in the place of `old` ones. */
static void Splice(Input *input, size_t at, size_t old, const void *bytes, size_t length)
{
  old = PetscMin(old, input->size - at);
  if (input->size - old + length > CAPACITY) return;
  memmove(input->data + at + length, input->data + at + old, input->size - at - old);
  memcpy(input->data + at, bytes, length);
  input->size += length - old;
}

static void Change(Input *input, const SolBytes *seed)
{
  static const char *const words[] = {"\n", " ",  "\t", ",",   "\"",         "=",   "<",     "#",
                                      "0",  "-1", ".",  "nan", "2147483648", "1e9", "1e999", "\xFF\xFF\xFF\x7F"};
  const size_t             at = Random(input->size + 1), from = Random(seed->size + 1);
  const size_t             piece = 1 + Random(LONGEST_PIECE);
  const char              *word  = words[Random(PETSC_STATIC_ARRAY_LENGTH(words))];
  const uint8_t            byte  = (uint8_t)Random(256);

  switch (Random(8)) {
  case 0:
    input->size = at;
    break;
  case 1:
    Splice(input, at, piece, "", 0);
    break;
  case 2:
    Splice(input, at, 0, seed->data + from, PetscMin(piece, seed->size - from));
    break;
  case 3:
    Splice(input, at, 1, &byte, 1);
    break;
  case 4: /* headers come first */
    Splice(input, at % (4 * (size_t)LONGEST_PIECE), piece % 3, word, strlen(word));
    break;
  default:
    Splice(input, at, piece % 3, word, strlen(word));
  }
}

static void Run(const char path[], long rounds, int record)
{
  static Input input;
  SolBytes     seed;

  FuzzAssert(!SolBytesRead(path, CAPACITY, &seed));
  for (long round = 0; round <= rounds; round++) {
    memcpy(input.data, seed.data, seed.size);
    input.size = seed.size;
    for (size_t changes = round ? 1 + Random(MOST_CHANGES) : 0; changes > 0; changes--) Change(&input, &seed);
    FuzzAssert(pwrite(record, input.data, input.size, 0) == (ssize_t)input.size &&
               !ftruncate(record, (off_t)input.size));
    (void)LLVMFuzzerTestOneInput(input.data, input.size);
  }
  FuzzAssert(!SolBytesDestroy(&seed));
}

int main(int argc, char **argv)
{
  FuzzAssert(argc > 3);
  const long rounds = strtol(argv[1], NULL, 10);
  const int  record = open(argv[2], O_WRONLY | O_CREAT, 0600);

  (void)LLVMFuzzerInitialize(&argc, &argv);
  for (int seed = 3; seed < argc; seed++) Run(argv[seed], rounds, record);
  printf("%ld inputs\n", (rounds + 1) * (argc - 3));
  return (int)PetscFinalize();
}

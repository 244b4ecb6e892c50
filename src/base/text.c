/* Reads a file into memory, and brings its text to one encoding and one line end. */
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

enum { END_OF_FILE_MARK = 0x1A, BYTE_ORDER_MARK = 0xFEFF, SNIFF_BYTES = 4096 };

/* How code units are stored. One byte a unit stands for UTF-8 or Latin-1. */
typedef struct {
  size_t    width;
  PetscBool big_endian;
} Encoding;

static PetscErrorCode ReadOpenFile(int file, const char path[], size_t limit, SolBytes *bytes)
{
  struct stat status;

  PetscFunctionBegin;
  PetscCheck(!fstat(file, &status) && S_ISREG(status.st_mode), PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN,
             "%s is not a regular file", path);
  const size_t size = (size_t)status.st_size;
  PetscCheck(size <= limit, PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "%s has %zu bytes, and the limit for this kind of file is %zu", path, size, limit);
  PetscCall(PetscMalloc1(size + 1, &bytes->data));
  SolAdviseLarge(bytes->data, size);
  while (bytes->size < size) {
    const ssize_t count = read(file, bytes->data + bytes->size, size - bytes->size);

    if (count < 0 && errno == EINTR) continue;
    PetscCheck(count > 0, PETSC_COMM_SELF, PETSC_ERR_FILE_READ, "Cannot read %s: %s", path,
               count ? strerror(errno) : "it shrank while being read");
    bytes->size += (size_t)count;
  }
  bytes->data[size] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBytesRead(const char path[], size_t limit, SolBytes *bytes)
{
  PetscFunctionBegin;
  *bytes         = (SolBytes){0};
  const int file = open(path, O_RDONLY | O_NONBLOCK); /* opening a pipe would wait for its writer */
  PetscCheck(file >= 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s: %s", path, strerror(errno));
  const PetscErrorCode error = ReadOpenFile(file, path, limit, bytes);
  (void)close(file);
  if (error) PetscCall(SolBytesDestroy(bytes));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBytesDestroy(SolBytes *bytes)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(bytes->data));
  bytes->size = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static uint32_t Unit(const SolBytes *text, Encoding encoding, size_t index)
{
  const unsigned char *bytes = (const unsigned char *)text->data + index * encoding.width;
  uint32_t             unit  = 0;

  for (size_t b = 0; b < encoding.width; b++)
    unit = unit << 8 | bytes[encoding.big_endian ? b : encoding.width - 1 - b];
  return unit;
}

/* A wide encoding shows by its byte-order mark, or by most of its units being ASCII. */
static Encoding DetectEncoding(const SolBytes *text)
{
  static const Encoding wide[] = {{4, PETSC_FALSE}, {4, PETSC_TRUE}, {2, PETSC_FALSE}, {2, PETSC_TRUE}};

  for (size_t e = 0; e < PETSC_STATIC_ARRAY_LENGTH(wide); e++) {
    const size_t units = PetscMin(text->size, SNIFF_BYTES) / wide[e].width;
    size_t       ascii = 0;

    for (size_t i = 0; i < units; i++) ascii += Unit(text, wide[e], i) - 1 < 0x7F;
    if (units && (Unit(text, wide[e], 0) == BYTE_ORDER_MARK || 2 * ascii > units)) return wide[e];
  }
  return (Encoding){1, PETSC_FALSE};
}

/* The length of the UTF-8 sequence at `bytes`, or 0 if it is malformed. */
static size_t SequenceLength(const unsigned char bytes[])
{
  const unsigned lead = bytes[0];

  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const size_t   length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  const unsigned least  = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const unsigned most   = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  if (bytes[1] < least || bytes[1] > most) return 0;
  for (size_t b = 2; b < length; b++)
    if ((bytes[b] & 0xC0) != 0x80) return 0;
  return length;
}

/* The first byte from `start` on that is not printable ASCII, a tab or a line end. Whole blocks vectorise. */
static size_t SkipPlain(const SolBytes *text, size_t start)
{
  const unsigned char *bytes = (const unsigned char *)text->data;
  enum { BLOCK = 64 };

  for (unsigned char odd = 0; !odd && start + BLOCK <= text->size; start += odd ? 0 : BLOCK)
    for (size_t b = start; b < start + BLOCK; b++)
      odd |= (bytes[b] >= 0x80) | ((bytes[b] < ' ') & ((unsigned char)(bytes[b] - '\t') > 4));
  while (bytes[start] < 0x80 && (bytes[start] >= ' ' || (bytes[start] >= '\t' && bytes[start] <= '\r'))) start++;
  return start;
}

/* Fails at a control character, and otherwise tells whether the text is UTF-8. */
static PetscErrorCode CheckText(const char name[], const SolBytes *text, PetscBool *utf8)
{
  const unsigned char *bytes = (const unsigned char *)text->data;

  PetscFunctionBegin;
  *utf8 = PETSC_TRUE;
  for (size_t at = SkipPlain(text, 0); at < text->size; at = SkipPlain(text, at)) {
    const size_t length = SequenceLength(bytes + at);

    PetscCheck(bytes[at] >= ' ', PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
               "%s is neither text nor a binary format that Solenoid reads: character %zu has the code %d", name,
               at + 1, bytes[at]);
    if (!length) *utf8 = PETSC_FALSE;
    at += PetscMax(length, 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes a code point as UTF-8 and returns its length. */
static size_t Encode(uint32_t point, char out[4])
{
  if (point > 0x10FFFF || (point >= 0xD800 && point <= 0xDFFF)) point = 0xFFFD;
  const size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;

  for (size_t b = length - 1; b > 0; b--, point >>= 6) out[b] = (char)(0x80 | (point & 0x3F));
  out[0] = (char)(length == 1 ? point : (0xFF00U >> length) | point);
  return length;
}

/* Converts to UTF-8 at `out`, or only measures if that is NULL. Single bytes are taken as Latin-1. */
static size_t Convert(const SolBytes *text, Encoding encoding, char out[])
{
  const size_t units = text->size / encoding.width;
  size_t       size  = 0;
  char         scratch[4];

  for (size_t i = 0; i < units; i++) {
    uint32_t point = Unit(text, encoding, i);

    if (point >> 10 == 0xD800 >> 10 && i + 1 < units && Unit(text, encoding, i + 1) >> 10 == 0xDC00 >> 10)
      point = 0x10000 + ((point & 0x3FF) << 10) + (Unit(text, encoding, ++i) & 0x3FF);
    size += Encode(point, out ? out + size : scratch);
  }
  return size;
}

static PetscErrorCode Transcode(const char name[], Encoding encoding, SolBytes *text)
{
  SolBytes utf8 = {NULL, Convert(text, encoding, NULL)};

  PetscFunctionBegin;
  PetscCheck(text->size % encoding.width == 0, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s looks like UTF-%zu text but ends in the middle of a character: it may be cut off", name,
             8 * encoding.width);
  PetscCall(PetscMalloc1(utf8.size + 1, &utf8.data));
  utf8.data[Convert(text, encoding, utf8.data)] = '\0';
  PetscCall(SolBytesDestroy(text));
  *text = utf8;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops the marks that open and close a file: Unicode's byte order, and the Ctrl-Z of DOS. */
static void DropMarks(SolBytes *text)
{
  size_t skip = 0;

  while (strncmp(text->data + skip, "\xEF\xBB\xBF", 3) == 0) skip += 3;
  text->size -= skip;
  if (skip) memmove(text->data, text->data + skip, text->size + 1);
  if (text->size && text->data[text->size - 1] == END_OF_FILE_MARK) text->data[--text->size] = '\0';
}

static void UnifyLineEnds(SolBytes *text)
{
  char       *out = memchr(text->data, '\r', text->size);
  const char *in  = out;

  if (!out) return;
  while (*in) {
    in += in[1] == '\n' ? 2 : 1;
    const size_t length = strcspn(in, "\r");
    *out++              = '\n';
    memmove(out, in, length);
    out += length;
    in += length;
  }
  *out       = '\0';
  text->size = (size_t)(out - text->data);
}

PetscErrorCode SolTextDecode(const char name[], SolBytes *text)
{
  const Encoding encoding = DetectEncoding(text);
  PetscBool      utf8;

  PetscFunctionBegin;
  if (encoding.width > 1) PetscCall(Transcode(name, encoding, text));
  DropMarks(text);
  PetscCall(CheckText(name, text, &utf8));
  if (!utf8) PetscCall(Transcode(name, encoding, text));
  UnifyLineEnds(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

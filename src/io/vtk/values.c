/* Decodes one VTK array: text, or binary that may be in base64 and in zlib blocks. Nothing is allocated until the
   file has been found long enough to fill it. */
#include <ctype.h>
#include <zlib.h>

#include "io/vtk/vtk.h"

enum { PIECE = 16 << 10 };

#define CheckArray(condition, stream, what)                                                                            \
  SolFileCheck(condition, "%s: the array '%s' at byte %zu %s", (stream)->vtk->name, (stream)->array->name,             \
               (stream)->array->start, what)

static const char *const SHORT = "is cut off, or has fewer values than the grid needs";

typedef struct {
  const SolVtk      *vtk;
  const SolVtkArray *array;
  const char        *at, *end;
  unsigned           bits; /* base64: decoded, and not yet taken */
  int                n_bits;
} Stream;

const char *SolVtkNumber(const char *at, const char *end, double *value)
{
  while (at < end && isspace((unsigned char)*at)) at++;
  if (at == end) return NULL;
  at = SolTextNumber(at, '.', value);
  return at && (at == end || (at < end && isspace((unsigned char)*at))) ? at : NULL;
}

static int Base64Digit(char c)
{
  if (c >= 'A' && c <= 'Z') return c - 'A';
  if (c >= 'a' && c <= 'z') return c - 'a' + 26;
  if (c >= '0' && c <= '9') return c - '0' + 52;
  return c == '+' ? 62 : c == '/' ? 63 : -1;
}

/* Takes n bytes, and returns whether there were so many. Padding may come anywhere in base64, since the sizes may
   be encoded apart from the values. */
static int Take(Stream *stream, size_t n, char out[])
{
  Stream s = *stream;

  if (n > (size_t)(s.end - s.at)) return 0;
  if (s.array->encoding == SOL_VTK_RAW) {
    memcpy(out, s.at, n);
    stream->at += n;
    return 1;
  }
  for (; n > 0 && s.at < s.end; s.at++) {
    const int digit = Base64Digit(*s.at);

    if (*s.at == '=') s.n_bits = 0;
    else if (digit < 0 && !isspace((unsigned char)*s.at)) return 0;
    if (digit < 0) continue;
    s.bits = (s.bits << 6 | digit) & 0xfff;
    s.n_bits += 6;
    if (s.n_bits < 8) continue;
    s.n_bits -= 8;
    *out++ = (char)(s.bits >> s.n_bits & 0xff);
    n--;
  }
  *stream = s;
  return n == 0;
}

/* The next size in the header of an array, or -1. */
static double TakeSize(Stream *stream)
{
  char bytes[8];

  return Take(stream, stream->vtk->header.size, bytes) ? SolValueAt(stream->vtk->header, bytes) : -1;
}

/* Allocates `bytes`, which take at least `least` bytes of the file. */
static PetscErrorCode Allocate(const Stream *stream, double bytes, double least, char **buffer)
{
  PetscFunctionBegin;
  CheckArray(least <= (double)(stream->end - stream->at), stream, SHORT);
  CheckArray(bytes <= (double)SOL_MAX_ARRAY_BYTES, stream, "is larger than the limit of 16 GiB: use HDF5");
  PetscCall(SolSerialCheckMemory(bytes));
  PetscCall(PetscMalloc1((size_t)bytes + 1, buffer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Single precision is rounded as VTK would, so that text and binary give the same field. */
static PetscErrorCode DecodeText(Stream *stream, double count, char **buffer)
{
  const int single = stream->array->type.kind == 'f' && stream->array->type.size == sizeof(float);
  double    value;

  PetscFunctionBegin;
  PetscCall(Allocate(stream, count * sizeof(value), 2 * count - 1, buffer));
  for (size_t i = 0; i < (size_t)count; i++) {
    stream->at = SolVtkNumber(stream->at, stream->end, &value);
    SolFileCheck(stream->at, "%s: value %zu of the %.0f in the array '%s' is missing or not a number",
                 stream->vtk->name, i + 1, count, stream->array->name);
    if (single) value = (float)value;
    memcpy(*buffer + i * sizeof(value), &value, sizeof(value));
  }
  CheckArray(!SolVtkNumber(stream->at, stream->end, &value), stream, "has more values than the grid");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Unpacks the next `packed` bytes of the stream, and returns whether they gave exactly `size`. */
static int Inflate(Stream *stream, double packed, uInt size, char out[])
{
  z_stream zlib = {.next_out = (Bytef *)out, .avail_out = size};
  char     piece[PIECE];
  int      status = inflateInit(&zlib);

  while (status == Z_OK && packed > 0) {
    zlib.next_in  = (Bytef *)piece;
    zlib.avail_in = (uInt)fmin(packed, PIECE);
    packed -= zlib.avail_in;
    status = Take(stream, zlib.avail_in, piece) ? inflate(&zlib, Z_NO_FLUSH) : Z_DATA_ERROR;
  }
  (void)inflateEnd(&zlib);
  return status == Z_STREAM_END && packed == 0 && zlib.avail_out == 0;
}

/* The header is the number of blocks, their size, the size of the last if it is smaller, and their packed sizes. */
static PetscErrorCode DecodeBlocks(Stream *stream, double bytes, char **buffer)
{
  const double blocks = TakeSize(stream), size = TakeSize(stream), rest = TakeSize(stream), last = rest ? rest : size;
  Stream       sizes = *stream;

  PetscFunctionBegin;
  CheckArray(rest >= 0 && blocks * stream->vtk->header.size <= (double)(stream->end - stream->at), stream, SHORT);
  CheckArray(blocks >= 1 && (blocks - 1) * size + last == bytes, stream, "does not have the size that the grid needs");
  CheckArray(last <= UINT_MAX && (blocks == 1 || size <= UINT_MAX), stream,
             "has a block larger than the limit of 4 GiB");
  for (size_t i = 0; i < (size_t)blocks; i++) CheckArray(TakeSize(stream) >= 0, stream, SHORT);
  PetscCall(Allocate(stream, bytes, bytes / SOL_BEST_RATIO, buffer));
  for (size_t i = 0; i < (size_t)blocks; i++)
    CheckArray(Inflate(stream, TakeSize(&sizes), (uInt)(i + 1 < (size_t)blocks ? size : last),
                       *buffer + (size_t)((double)i * size)),
               stream, "is cut off, or its compressed data is damaged");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Raw values are used where they lie. */
static PetscErrorCode DecodePlain(Stream *stream, double bytes, char **buffer)
{
  const double stated = stream->vtk->header.size ? TakeSize(stream) : bytes;

  PetscFunctionBegin;
  CheckArray(stated >= 0, stream, SHORT);
  CheckArray(stated == bytes, stream, "does not have the size that the grid needs");
  CheckArray(bytes <= (double)(stream->end - stream->at), stream, SHORT);
  if (stream->array->encoding == SOL_VTK_RAW) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Allocate(stream, bytes, bytes, buffer));
  CheckArray(Take(stream, (size_t)bytes, *buffer), stream, "is cut off, or its base64 is damaged");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolVtkDecode(const SolVtk *vtk, const SolVtkArray *array, double count, SolView *view, char **buffer)
{
  Stream stream = {vtk, array, vtk->bytes.data + array->start, vtk->bytes.data + array->end, 0, 0};

  PetscFunctionBegin;
  PetscCall(PetscFree(*buffer));
  CheckArray(array->type.size, &stream, "does not hold numbers");
  if (array->encoding == SOL_VTK_TEXT) PetscCall(DecodeText(&stream, count, buffer));
  else if (vtk->compressed) PetscCall(DecodeBlocks(&stream, count * array->type.size, buffer));
  else PetscCall(DecodePlain(&stream, count * array->type.size, buffer));
  view->type  = array->encoding == SOL_VTK_TEXT ? SOL_DOUBLE : array->type;
  view->bytes = *buffer ? *buffer : stream.at;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies a text file byte for byte but for some spans of its decoded text. In every encoding an ASCII character is
   one code unit, and a run of other characters is a run of other units, so the two can be kept in step. */
#include "io/table/rewrite.h"

enum { OTHER = 0x80 };

/* The character at an offset if it is ASCII, OTHER if not, and 0 at the end. */
static inline int Character(const SolTextCopy *copy, size_t offset)
{
  const unsigned char *unit = (const unsigned char *)copy->bytes->data + offset;

  if (offset + copy->width > copy->bytes->size) return 0;
  for (size_t b = 0; b < copy->width; b++)
    if (b != copy->low && unit[b]) return OTHER;
  return PetscMin(unit[copy->low], OTHER);
}

/* Only a wide encoding has NUL bytes, and only the right one finds the text's digits and no NUL. */
static void FindEncoding(SolTextCopy *copy, SolTextSpan text)
{
  static const size_t wide[][2] = {{4, 0}, {4, 3}, {2, 0}, {2, 1}};
  ptrdiff_t           digits    = 0;

  if (!memchr(copy->bytes->data, 0, copy->bytes->size)) return;
  for (const char *at = text.first; at < text.end; at++) digits += *at >= '0' && *at <= '9';
  for (size_t e = 0; e < PETSC_STATIC_ARRAY_LENGTH(wide); e++) {
    ptrdiff_t found  = 0;
    size_t    offset = 0;

    copy->width = wide[e][0];
    copy->low   = wide[e][1];
    for (int c; (c = Character(copy, offset)); offset += copy->width) found += c >= '0' && c <= '9';
    if (found == digits && offset == copy->bytes->size) return;
  }
}

static size_t AfterOthers(const SolTextCopy *copy, size_t offset)
{
  while (Character(copy, offset) == OTHER) offset += copy->width;
  return offset;
}

/* Steps over an ASCII character, or over both of CR LF. */
static size_t AfterCharacter(const SolTextCopy *copy, size_t offset)
{
  const int pair = Character(copy, offset) == '\r' && Character(copy, offset + copy->width) == '\n';

  return PetscMin(offset + (1 + pair) * copy->width, copy->bytes->size);
}

static size_t AtLineEnd(const SolTextCopy *copy, size_t offset)
{
  for (int c; (c = Character(copy, offset)) && c != '\r' && c != '\n';) offset += copy->width;
  return offset;
}

static void Advance(SolTextCopy *copy, const char end[])
{
  for (; copy->at < end; copy->at++)
    copy->offset = *copy->at & OTHER ? AfterOthers(copy, copy->offset) : AfterCharacter(copy, copy->offset);
}

static void Write(const SolTextCopy *copy, size_t first, size_t end)
{
  (void)fwrite(copy->bytes->data + first, 1, end - first, copy->file);
}

SolTextCopy SolTextCopyBegin(const SolTable *table, const SolBytes *bytes, FILE *file)
{
  SolTextCopy copy = {.file = file, .bytes = bytes, .width = 1, .at = table->body};

  FindEncoding(&copy, table->text);
  const size_t end = AtLineEnd(&copy, 0);

  copy.line_end = Character(&copy, end) != '\r' ? "\n" : Character(&copy, end + copy.width) == '\n' ? "\r\n" : "\r";
  copy.offset   = AfterOthers(&copy, 0); /* the byte-order mark */
  /* Line by line, since the text of a header may have been tidied. */
  for (size_t line = SolTableLineNumber(table, table->body); line > 1; line--)
    copy.offset = AfterCharacter(&copy, AtLineEnd(&copy, copy.offset));
  Write(&copy, 0, copy.offset);
  return copy;
}

void SolTextCopyDrop(SolTextCopy *copy, SolTextSpan span)
{
  const size_t first = copy->offset;

  /* A run cannot be split: a no-break space goes with the typographic minus after it. */
  while (span.first < span.end && span.first > copy->at && *span.first & span.first[-1] & OTHER) span.first--;
  Advance(copy, span.first);
  Write(copy, first, copy->offset);
  Advance(copy, span.end);
}

void SolTextCopyPut(const SolTextCopy *copy, const char text[])
{
  if (copy->width == 1) (void)fputs(text, copy->file);
  for (; copy->width > 1 && *text; text++)
    for (size_t b = 0; b < copy->width; b++) (void)fputc(b == copy->low ? *text : 0, copy->file);
}

void SolTextCopyEnd(const SolTextCopy *copy)
{
  Write(copy, copy->offset, copy->bytes->size);
}

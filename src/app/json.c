/* JSON that stays valid whatever a name holds. The caller checks the stream for errors. */
#include <math.h>
#include <stdlib.h>

#include "app/json.h"

/* The length of the well-formed multi-byte UTF-8 sequence at s, or 0. */
static int SequenceLength(const unsigned char s[])
{
  const int length = s[0] < 0xc2 ? 0 : s[0] < 0xe0 ? 2 : s[0] < 0xf0 ? 3 : s[0] < 0xf5 ? 4 : 0;

  for (int i = 1; i < length; i++)
    if ((s[i] & 0xc0) != 0x80) return 0;
  if ((s[0] == 0xe0 && s[1] < 0xa0) || (s[0] == 0xf0 && s[1] < 0x90)) return 0; /* overlong */
  if ((s[0] == 0xed && s[1] > 0x9f) || (s[0] == 0xf4 && s[1] > 0x8f)) return 0; /* not a character */
  return length;
}

/* Bytes that are not UTF-8 are taken as Latin-1. */
static void PutString(FILE *file, const char text[])
{
  (void)fputc('"', file);
  for (const unsigned char *s = (const unsigned char *)text; *s;) {
    const int length = SequenceLength(s);

    if (length) (void)fwrite(s, 1, (size_t)length, file);
    else if (*s == '"' || *s == '\\') (void)fprintf(file, "\\%c", *s);
    else if (*s < ' ' || *s > '~') (void)fprintf(file, "\\u%04x", *s);
    else (void)fputc(*s, file);
    s += length ? length : 1;
  }
  (void)fputc('"', file);
}

/* With 15 digits where they give the same number back. */
static void PutNumber(FILE *file, double value)
{
  char text[32];

  (void)snprintf(text, sizeof(text), "%.15g", value);
  if (strtod(text, NULL) != value) (void)snprintf(text, sizeof(text), "%.17g", value);
  (void)fputs(isfinite(value) ? text : "null", file);
}

static void BeginEntry(AppJson *json, const char key[])
{
  if (json->depth) (void)fprintf(json->file, "%s\n%*s", json->entries ? "," : "", 2 * json->depth, "");
  if (key) (void)fprintf(json->file, "\"%s\": ", key);
  json->entries = 1;
}

void AppJsonOpen(AppJson *json, const char key[], char bracket)
{
  BeginEntry(json, key);
  (void)fputc(bracket, json->file);
  json->depth++;
  json->entries = 0;
}

void AppJsonClose(AppJson *json, char bracket)
{
  json->depth--;
  if (json->entries) (void)fprintf(json->file, "\n%*s", 2 * json->depth, "");
  (void)fprintf(json->file, "%c%s", bracket, json->depth ? "" : "\n");
  json->entries = 1;
}

void AppJsonString(AppJson *json, const char key[], const char text[])
{
  BeginEntry(json, key);
  if (text && text[0]) PutString(json->file, text);
  else (void)fputs("null", json->file);
}

void AppJsonNumber(AppJson *json, const char key[], double value)
{
  BeginEntry(json, key);
  PutNumber(json->file, value);
}

void AppJsonNumbers(AppJson *json, const char key[], int n, const double values[])
{
  BeginEntry(json, key);
  for (int i = 0; i < n; i++) {
    (void)fputs(i ? ", " : "[", json->file);
    PutNumber(json->file, values[i]);
  }
  (void)fputc(']', json->file);
}

/* Decimal text to the nearest double. The digits become an integer w and a power q of ten, and w 10^q is
   rounded by the cheapest of three means that is sure to be right. */
#include <float.h>
#include <stdint.h>
#include <strings.h>

#include "base/text.h"

enum {
  WORD_DIGITS     = 19,  /* as many as always fit 64 bits */
  DOUBLE_POWER    = 22,  /* the last power of ten that is exact as a double */
  EXTENDED_POWER  = 27,  /* and with a 64-bit significand */
  DECISIVE_DIGITS = 768, /* no midpoint between doubles has more */
};

typedef struct {
  const char *first, *last; /* the digits, perhaps with a mark among them */
  int64_t     power;        /* of the last digit */
} Decimal;

static inline PetscBool IsDigit(char c)
{
  return (PetscBool)((unsigned char)(c - '0') < 10);
}

static inline PetscBool IsLetter(char c)
{
  return (PetscBool)((unsigned char)((c | 0x20) - 'a') < 26);
}

/* Takes the typographic minus too. */
static inline const char *Sign(const char text[], PetscBool *negative)
{
  const PetscBool typographic = (PetscBool)(text[0] == '\xE2' && text[1] == '\x88' && text[2] == '\x92');

  *negative = (PetscBool)((*text == '-') | typographic);
  return typographic ? text + 3 : text + ((*text == '-') | (*text == '+'));
}

/* Appends digits to *word, which may wrap around. */
static inline const char *Digits(const char text[], uint64_t *word)
{
  uint64_t sum = *word;

  for (; IsDigit(*text); text++) sum = 10 * sum + (uint64_t)(*text - '0');
  *word = sum;
  return text;
}

static inline const char *Exponent(const char text[], int64_t *power)
{
  PetscBool negative;
  int64_t   exponent = 0;

  if ((*text | 0x20) != 'e' && (*text | 0x20) != 'd') return text;
  const char *at = Sign(text + 1, &negative);
  if (!IsDigit(*at)) return text;
  for (; IsDigit(*at); at++)
    if (exponent < INT64_MAX / 100) exponent = 10 * exponent + (*at - '0');
  *power += negative ? -exponent : exponent;
  return at;
}

/* nan and inf, as C libraries spell them: "nan(ind)" and "1.#QNAN" come from Windows. */
static const char *NotFinite(const char text[], double *value)
{
  static const char *const words[] = {"infinity", "inf",   "#inf",  "nan(ind)", "nan(snan)",
                                      "nan",      "#qnan", "#snan", "#ind"};
  enum { INFINITE_WORDS = 3 };

  for (size_t w = 0; w < PETSC_STATIC_ARRAY_LENGTH(words); w++) {
    const size_t length = strlen(words[w]);

    if (strncasecmp(text, words[w], length) != 0 || IsLetter(text[length])) continue;
    *value = w < INFINITE_WORDS ? INFINITY : NAN;
    return text + length + (*text == '#' ? strspn(text + length, "0") : 0);
  }
  return NULL;
}

/* w 10^q in extended precision, with a bound on its error: right if both ends of that interval round alike.
   A printed double lies far from any midpoint, so this seldom fails. */
static PetscBool RoundExtended(uint64_t word, int64_t power, double *value)
{
  static const long double tens[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
                                     1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
                                     1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  long double              number = (long double)word, error = 0x1p-63L;

  if (LDBL_MANT_DIG < 64 || llabs(power) > 10 * EXTENDED_POWER) return PETSC_FALSE;
  for (int64_t left = llabs(power); left > 0; left -= EXTENDED_POWER) {
    const long double ten = tens[PetscMin(left, EXTENDED_POWER)];

    number = power < 0 ? number / ten : number * ten;
    error += 0x1p-64L;
  }
  *value = (double)(number - error * number);
  return (PetscBool)(*value == (double)(number + error * number));
}

/* strtod() on a copy without a decimal mark, which no locale can misread. */
static double RoundSlowly(Decimal number)
{
  char      copy[DECISIVE_DIGITS + 32];
  size_t    length = 0;
  PetscBool more   = PETSC_FALSE;

  for (const char *at = number.first; at < number.last; at++) {
    if (!IsDigit(*at) || (*at == '0' && !length)) continue;
    if (length < DECISIVE_DIGITS) copy[length++] = *at;
    else {
      number.power++;
      if (*at != '0') more = PETSC_TRUE;
    }
  }
  (void)snprintf(copy + length, sizeof(copy) - length, "%de%lld", (int)more, (long long)number.power - 1);
  return strtod(copy, NULL);
}

static ptrdiff_t SignificantDigits(Decimal number)
{
  ptrdiff_t count = 0;

  for (const char *at = number.first; at < number.last; at++) count += IsDigit(*at) && (count || *at != '0');
  return count;
}

static inline double Round(Decimal number, uint64_t word, ptrdiff_t digits)
{
  static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  double              value;

  if (digits > WORD_DIGITS && SignificantDigits(number) > WORD_DIGITS) return RoundSlowly(number);
  /* Two exact doubles, and so one rounding. */
  if (FLT_EVAL_METHOD == 0 && word <= UINT64_C(1) << DBL_MANT_DIG && llabs(number.power) <= DOUBLE_POWER)
    return number.power < 0 ? (double)(int64_t)word / tens[-number.power] : (double)(int64_t)word * tens[number.power];
  return RoundExtended(word, number.power, &value) ? value : RoundSlowly(number);
}

const char *SolTextNumber(const char text[], char decimal, double *value)
{
  static const double signs[] = {1, -1};
  PetscBool           negative;
  Decimal             number = {Sign(text, &negative), NULL, 0};
  uint64_t            word   = 0;
  const char         *end    = Digits(number.first, &word);
  ptrdiff_t           digits = end - number.first;
  double              size   = 0;

  number.last = end;
  if (*end == decimal) {
    number.last  = Digits(end + 1, &word);
    number.power = end + 1 - number.last;
    digits -= number.power;
  }
  if (!digits) end = IsLetter(*number.first) ? NotFinite(number.first, &size) : NULL;
  else if (*number.last != '#' || *end != decimal || !(end = NotFinite(number.last, &size))) {
    end  = Exponent(number.last, &number.power);
    size = Round(number, word, digits);
  }
  if (end) *value = signs[negative] * size;
  return end;
}

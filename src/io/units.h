/* Units of length and speed, in their many spellings. */
#ifndef SOL_UNITS_H
#define SOL_UNITS_H

#include "base/base.h"

/* The factor that turns a number in one unit into a number in the other: 1 for "m s-1" and "meter/second", and 0.01
   for "cm/s" and "m/s". NaN unless the two are spelt alike, or are both known lengths or both known speeds. */
double SolUnitRatio(const char from[], const char to[]);

#endif

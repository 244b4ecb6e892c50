/* The field and its provenance are in prepare/data.h. */
#include "io/io.h"

#ifndef BQG_HAS_SINGLE
#define BQG_HAS_SINGLE
typedef char bqg_needs_ieee_float[FLT_RADIX == 2 && FLT_MANT_DIG == 24 ? 1 : -1];
#endif

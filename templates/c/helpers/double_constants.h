#ifndef BQG_HAS_DOUBLE_CONSTANTS
#define BQG_HAS_DOUBLE_CONSTANTS
/* -fsingle-precision-constant would round the coefficients of an f64 filter to float. */
typedef char bqg_compile_this_file_with_fno_single_precision_constant[sizeof 1.0 == sizeof(double) ? 1 : -1];
#endif

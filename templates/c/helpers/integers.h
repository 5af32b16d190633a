#ifndef BQG_HAS_INTEGERS
#define BQG_HAS_INTEGERS
typedef char bqg_needs_signed_shift[(int32_t)-3 >> 1 == -2 && (int64_t)-3 >> 1 == -2 ? 1 : -1];
typedef char bqg_needs_wrapping_cast[(int32_t)UINT32_MAX == -1 ? 1 : -1];
#endif

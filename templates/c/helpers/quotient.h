#ifndef BQG_HAS_QUOTIENT
#define BQG_HAS_QUOTIENT
/* (n << shift) / d for a positive d, rounded down and saturated. It needs no library. */
static inline BQG_PLACED int32_t bqg_op_quotient(int64_t n, int64_t d, int shift)
{
    uint64_t bits = n < 0 ? 0 - (uint64_t)n : (uint64_t)n, rest = 0;
    uint32_t quotient = 0;
    for (int i = 0; i < 64 + shift; i++) {
        if (quotient >= UINT32_C(0x40000000)) {
            return n < 0 ? INT32_MIN : INT32_MAX;
        }
        rest = rest << 1 | bits >> 63;
        bits <<= 1;
        quotient <<= 1;
        if (rest >= (uint64_t)d) {
            rest -= (uint64_t)d;
            quotient++;
        }
    }
    return n < 0 ? -(int32_t)quotient - (rest != 0) : (int32_t)quotient;
}
#endif

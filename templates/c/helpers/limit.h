/* x, saturated to a number of bits. */
#ifndef BQG_LIMIT
#if BQG_SAT
#define BQG_LIMIT(x, bits) __extension__({                                \
    int32_t bqg_z = (x);                                                  \
    __asm__("ssat %0, %2, %1" : "=r"(bqg_z) : "r"(bqg_z), "i"(bits));     \
    bqg_z; })
#else
#define BQG_LIMIT(x, bits) bqg_op_limit(x, bits)
BQG_ALWAYS_INLINE int32_t bqg_op_limit(int32_t x, int bits)
{
    const int32_t sign = x < 0 ? -1 : 0;
    return BQG_USUALLY(x >> (bits - 1) == sign) ? x : sign ^ (((int32_t)1 << (bits - 1)) - 1);
}
#endif
#endif

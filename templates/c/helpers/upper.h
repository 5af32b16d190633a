#ifndef BQG_UPPER
#define BQG_UPPER

/* c * x >> 16, for a 16-bit c. */
BQG_INLINE int32_t bqg_mul_upper(int32_t c, int32_t x)
{
#if BQG_DSP
    int32_t product;
    __asm__("smulwb %0, %1, %2" : "=r"(product) : "r"(x), "r"(c));
    return product;
#else
    c = bqg_opaque(c);
    return c * (x >> 16) + (c * (x & 0xffff) >> 16);
#endif
}

BQG_INLINE int32_t bqg_mac_upper(int32_t acc, int32_t c, int32_t x)
{
#if BQG_DSP
    __asm__("smlawb %0, %1, %2, %3" : "=r"(acc) : "r"(x), "r"(c), "r"(acc));
    return acc;
#else
    return acc + bqg_mul_upper(c, x);
#endif
}

#endif

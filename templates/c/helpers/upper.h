#ifndef BQG_UPPER
#define BQG_UPPER

/* c * x >> 16, for a 16-bit c. */
BQG_INLINE int32_t bqg_mul_upper(int32_t c, int32_t x)
{
#if BQG_DSP
    BQG_ASM("smulwb %0, %1, %2" : "=r"(x) : "r"(x), "r"(c & 0xffff));
    return x;
#elif BQG_THUMB1
    int32_t low;
    BQG_ASM(".syntax unified\n uxth %1, %0\n asrs %0, #16\n muls %1, %2, %1\n muls %0, %2, %0\n"
            "asrs %1, #16\n adds %0, %1" : "+l"(x), "=&l"(low) : "l"(c) : "cc");
    return x;
#elif BQG_THUMB2
    return (int32_t)((int64_t)c * x >> 16);
#else
    return c * (x >> 16) + (c * (x & 0xffff) >> 16);
#endif
}

BQG_INLINE int32_t bqg_mac_upper(int32_t acc, int32_t c, int32_t x)
{
#if BQG_DSP
    BQG_ASM("smlawb %0, %1, %2, %3" : "=r"(acc) : "r"(x), "r"(c & 0xffff), "r"(acc));
    return acc;
#elif BQG_THUMB1
    int32_t part;
    BQG_ASM(".syntax unified\n uxth %1, %3\n muls %1, %2, %1\n asrs %1, #16\n adds %0, %1\n"
            "asrs %1, %3, #16\n muls %1, %2, %1\n adds %0, %1"
            : "+&l"(acc), "=&l"(part) : "l"(c), "l"(x) : "cc");
    return acc;
#else
    return acc + bqg_mul_upper(c, x);
#endif
}

#endif

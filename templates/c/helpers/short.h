#ifndef BQG_SHORT
#define BQG_SHORT

#if BQG_THUMB1
/* c, out of the high register in which it may be held. */
BQG_INLINE int32_t bqg_fetch(int32_t c)
{
#if BQG_GCC
    if (!__builtin_constant_p(c)) {
        BQG_ASM("mov %0, %1" : "=l"(c) : "h"(c));
    }
#endif
    return c;
}
#endif

/* c * x */
BQG_INLINE int32_t bqg_mul_short(int32_t c, int32_t x)
{
#if BQG_THUMB1
    c = bqg_fetch(c);
    BQG_ASM(".syntax unified\n muls %0, %1, %0" : "+l"(x) : "l"(c) : "cc");
    return x;
#elif BQG_THUMB2
    BQG_ASM("mul %0, %1, %2" : "=r"(x) : "r"(c), "r"(x));
    return x;
#else
    return c * x;
#endif
}

/* acc + c * x */
BQG_INLINE int32_t bqg_mac_short(int32_t acc, int32_t c, int32_t x)
{
#if BQG_THUMB1
    c = bqg_fetch(c);
    BQG_ASM(".syntax unified\n muls %1, %2, %1\n adds %0, %1" : "+l"(acc), "+l"(c) : "l"(x) : "cc");
    return acc;
#elif BQG_THUMB2
    BQG_ASM("mla %0, %1, %2, %3" : "=r"(acc) : "r"(c), "r"(x), "r"(acc));
    return acc;
#else
    return acc + c * x;
#endif
}

#endif

#ifndef BQG_HAS_MAC
#define BQG_HAS_MAC
/* acc + c * x */
#if BQG_THUMB1 && !BQG_UNROLLS
BQG_NEVER_INLINE BQG_PLACED
#else
BQG_LOCAL
#endif
int64_t bqg_op_mac(int64_t acc, int32_t c, int32_t x)
{
#if BQG_THUMB2 || BQG_NARROW
    /* As two words, so that they need not sit in neighbouring registers. */
    uint32_t low = (uint32_t)acc, high = (uint32_t)(acc >> 32);
#if BQG_THUMB2
    BQG_ASM("smlal %0, %1, %2, %3" : "+r"(low), "+r"(high) : "r"(c), "r"(x));
#elif BQG_THUMB1
    /* Four 16 x 16 bit products: the outer two are added at once, then each inner one. */
    int32_t c_low = c & 0xffff, c_high = c >> 16, x_low, part;
    BQG_ASM(".syntax unified\n uxth %5, %4\n asrs %4, #16\n movs %6, %2\n"
            "muls %6, %5, %6\n muls %2, %4, %2\n muls %5, %3, %5\n muls %4, %3, %4\n"
            "adds %0, %6\n adcs %1, %4\n"
            "lsls %6, %2, #16\n asrs %2, #16\n adds %0, %6\n adcs %1, %2\n"
            "lsls %6, %5, #16\n asrs %5, #16\n adds %0, %6\n adcs %1, %5"
            : "+l"(low), "+l"(high), "+l"(c_low), "+l"(c_high), "+l"(x), "=&l"(x_low), "=&l"(part)
            : : "cc");
#else
    const uint32_t least = (uint32_t)(c & 0xffff) * (uint32_t)(x & 0xffff);
    const int32_t inner = (c >> 16) * (x & 0xffff) + (int32_t)(least >> 16);
    const int32_t middle = (c & 0xffff) * (x >> 16) + (inner & 0xffff);
    const uint32_t bottom = (uint32_t)c * (uint32_t)x;
    low += bottom;
    high += (uint32_t)((c >> 16) * (x >> 16) + (inner >> 16) + (middle >> 16) + (low < bottom));
#endif
    return (int64_t)((uint64_t)high << 32 | low);
#else
    return acc + (int64_t)c * x;
#endif
}
#endif

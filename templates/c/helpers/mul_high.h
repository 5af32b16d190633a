#ifndef BQG_HAS_MUL_HIGH
#define BQG_HAS_MUL_HIGH
/* c * x >> 32 */
BQG_LOCAL int32_t bqg_op_mul_high(int32_t c, int32_t x)
{
#if BQG_DSP
    BQG_ASM("smmul %0, %1, %2" : "=r"(x) : "r"(c), "r"(x));
    return x;
#elif BQG_THUMB1
    /* Four 16 x 16 bit products, each carried into the next. */
    int32_t c_low = c & 0xffff, x_low, part;
    BQG_ASM(".syntax unified\n uxth %2, %0\n asrs %0, #16\n movs %3, %1\n"
            "muls %3, %2, %3\n muls %2, %4, %2\n muls %1, %0, %1\n muls %0, %4, %0\n"
            "lsrs %3, #16\n adds %2, %3\n uxth %3, %2\n adds %1, %3\n"
            "asrs %2, #16\n asrs %1, #16\n adds %0, %2\n adds %0, %1"
            : "+&l"(x), "+&l"(c_low), "=&l"(x_low), "=&l"(part) : "l"(c >> 16) : "cc");
    return x;
#elif BQG_RV32
    BQG_ASM("mulh %0, %1, %2" : "=r"(x) : "r"(c), "r"(x));
    return x;
#elif BQG_NARROW
    const uint32_t least = (uint32_t)(c & 0xffff) * (uint32_t)(x & 0xffff);
    const int32_t inner = (c >> 16) * (x & 0xffff) + (int32_t)(least >> 16);
    const int32_t middle = (c & 0xffff) * (x >> 16) + (inner & 0xffff);
    return (c >> 16) * (x >> 16) + (inner >> 16) + (middle >> 16);
#else
    return (int32_t)((int64_t)c * x >> 32);
#endif
}
#endif

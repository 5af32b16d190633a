#ifndef BQG_HAS_MUL_UPPER
#define BQG_HAS_MUL_UPPER
/* c * x >> 16, for a 16-bit c. */
BQG_LOCAL int32_t bqg_op_mul_upper(int32_t c, int32_t x)
{
#if BQG_DSP
    BQG_ASM("smulwb %0, %1, %2" : "=r"(x) : "r"(x), "r"(c & 0xffff));
    return x;
#elif BQG_THUMB1
    int32_t low;
    BQG_ASM(".syntax unified\n uxth %1, %0\n asrs %0, #16\n muls %1, %2, %1\n muls %0, %2, %0\n"
            "asrs %1, #16\n adds %0, %1" : "+l"(x), "=&l"(low) : "l"(c) : "cc");
    return x;
#else
    return bqg_op_mac_upper(0, c, x);
#endif
}
#endif

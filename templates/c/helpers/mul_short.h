#ifndef BQG_HAS_MUL_SHORT
#define BQG_HAS_MUL_SHORT
#if BQG_AVR
#define bqg_op_mul_short(c, x) bqg_op_mac_short(0, c, x)
#else
/* c * x */
BQG_LOCAL int32_t bqg_op_mul_short(int32_t c, int32_t x)
{
#if BQG_THUMB1
    c = bqg_op_fetch(c);
    BQG_ASM(".syntax unified\n muls %0, %1, %0" : "+l"(x) : "l"(c) : "cc");
    return x;
#elif BQG_THUMB2 || BQG_RV32
    BQG_ASM("mul %0, %1, %2" : "=r"(x) : "r"(c), "r"(x));
    return x;
#else
    return c * x;
#endif
}
#endif
#endif

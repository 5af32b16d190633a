#ifndef BQG_HAS_MAC_HIGH
#define BQG_HAS_MAC_HIGH
BQG_LOCAL int32_t bqg_op_mac_high(int32_t acc, int32_t c, int32_t x)
{
#if BQG_DSP
    BQG_ASM("smmla %0, %1, %2, %3" : "=r"(acc) : "r"(c), "r"(x), "r"(acc));
    return acc;
#else
    return acc + bqg_op_mul_high(c, x);
#endif
}
#endif

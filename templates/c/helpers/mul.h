#ifndef BQG_HAS_MUL
#define BQG_HAS_MUL
BQG_LOCAL int64_t bqg_op_mul(int32_t c, int32_t x)
{
#if BQG_THUMB2
    uint32_t low, high;
    BQG_ASM("smull %0, %1, %2, %3" : "=r"(low), "=r"(high) : "r"(c), "r"(x));
    return (int64_t)((uint64_t)high << 32 | low);
#else
    return bqg_op_mac(0, c, x);
#endif
}
#endif

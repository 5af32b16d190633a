#ifndef BQG_HAS_DOUBLE_LATE
#define BQG_HAS_DOUBLE_LATE
/* Twice x, saturated, unless `turn` is zero. It stays between the multiplies, where the core would wait anyway. */
BQG_LOCAL int32_t bqg_op_double(int32_t x, size_t turn)
{
    if (turn != 0) {
#if BQG_DSP
        BQG_ASM("qadd %0, %1, %1" : "=r"(x) : "r"(x));
#else
        x = bqg_op_add_saturating(x, x);
#endif
    }
    return x;
}
#endif

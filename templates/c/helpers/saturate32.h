#ifndef BQG_HAS_SATURATE32
#define BQG_HAS_SATURATE32
/* acc >> shift, saturated to 32 bits. */
BQG_ALWAYS_INLINE int32_t bqg_op_saturate32(int64_t acc, int shift)
{
    const int32_t high = (int32_t)(acc >> 32), y = (int32_t)(acc >> shift);
#if BQG_DSP
    if (shift >= 27 && shift <= 31) {
        /* QDADD adds twice its last operand, and saturates. */
        const int32_t part = shift < 30 ? bqg_op_grow(high, 30 - shift) : high;
        int32_t sum = (int32_t)((uint32_t)acc >> shift);
        __asm__("qdadd %0, %1, %2" : "=r"(sum) : "r"(sum), "r"(part));
        if (shift < 31) {
            __asm__("qdadd %0, %1, %2" : "=r"(sum) : "r"(sum), "r"(part));
        }
        return sum;
    }
#endif
    if (BQG_USUALLY(shift >= 32 || (shift > 1 ? y >> (32 - shift) : -(y < 0)) == high)) {
        return y;
    }
    return high < 0 ? INT32_MIN : INT32_MAX;
}
#endif

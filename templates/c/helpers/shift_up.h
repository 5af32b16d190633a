#ifndef BQG_HAS_SHIFT_UP
#define BQG_HAS_SHIFT_UP
/* x << shift, which fits. Done once: the optimiser would repeat it at each use of the result. */
BQG_ALWAYS_INLINE int32_t bqg_op_shift_up(int32_t x, int shift)
{
    x = BQG_SHL(x, shift);
#if BQG_THUMB2
    __asm__("" : "+r"(x));
#endif
    return x;
}
#endif

#ifndef BQG_HAS_SHIFT_UP
#define BQG_HAS_SHIFT_UP
/* x << shift, which cannot overflow. The empty assembly keeps the compiler from repeating it at each use. */
BQG_ALWAYS_INLINE int32_t bqg_op_shift_up(int32_t x, int shift)
{
    x = BQG_SHL(x, shift);
#if BQG_THUMB2
    __asm__("" : "+r"(x));
#endif
    return x;
}
#endif

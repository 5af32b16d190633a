#ifndef BQG_FIXED
#define BQG_FIXED

typedef char bqg_needs_arithmetic_shift[(int32_t)-3 >> 1 == -2 && (int64_t)-3 >> 1 == -2 ? 1 : -1];
typedef char bqg_needs_wrapping_conversion[(int32_t)UINT32_MAX == -1 ? 1 : -1];

/* c itself. In a loop on Cortex-M0 it waits in a high register, which leaves room for the state. */
BQG_INLINE int32_t bqg_hold(int32_t c, size_t tile)
{
    if (tile > 1) {
#if BQG_THUMB1 && BQG_GCC /* Clang can crash when it must spill such a value. */
        __asm__("" : "+h"(c));
#endif
    }
    return c;
}

/* Knowing a pointer to be aligned, GCC would join 16-bit stores, at a loss on Cortex-M0. */
#if BQG_THUMB1 && BQG_GCC
#define BQG_CONCEAL(pointer) __asm__("" : "+l"(pointer))
#else
#define BQG_CONCEAL(pointer) (void)0
#endif

/* x << shift, which fits. Done once: the optimiser would repeat it at each use of the result. */
BQG_ALWAYS_INLINE int32_t bqg_shift_up(int32_t x, int shift)
{
    x *= (int32_t)1 << shift;
#if BQG_THUMB2
    __asm__("" : "+r"(x));
#endif
    return x;
}

BQG_INLINE int32_t bqg_add_saturating(int32_t a, int32_t b)
{
#if BQG_DSP
    int32_t sum;
    __asm__("qadd %0, %1, %2" : "=r"(sum) : "r"(a), "r"(b));
    return sum;
#else
    return b > 0 ? (a > INT32_MAX - b ? INT32_MAX : a + b) : (a < INT32_MIN - b ? INT32_MIN : a + b);
#endif
}

/* x << shift, saturated. */
BQG_ALWAYS_INLINE int32_t bqg_grow(int32_t x, int shift)
{
    const int32_t grown = (int32_t)((uint32_t)x << shift);
    if (BQG_DSP && shift <= 3) {
        x = bqg_add_saturating(x, x);
        x = shift > 1 ? bqg_add_saturating(x, x) : x;
        return shift > 2 ? bqg_add_saturating(x, x) : x;
    }
    return grown >> shift == x ? grown : x < 0 ? INT32_MIN : INT32_MAX;
}

#endif

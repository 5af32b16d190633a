#ifndef BQG_SHR

/* x >> n, and x << n where that fits. On AVR the compiler would loop over the bits. These move
 * whole bytes and then bits, or where it is shorter, one more byte and some bits back. */
#if BQG_AVR
#define BQG_SHR(x, n) bqg_shr(x, n)
#define BQG_SHL(x, n) bqg_shl(x, n)

BQG_ALWAYS_INLINE int32_t bqg_shr(int32_t x, int n)
{
    x >>= n >= 13 && n <= 15 ? 0 : n & 24;
    __asm__(".if %1 >= 13 && %1 <= 15\n lsl %B0\n rol %C0\n rol %D0\n sbc r0, r0\n"
            ".rept 15 - %1\n lsl %B0\n rol %C0\n rol %D0\n rol r0\n .endr\n"
            "movw %A0, %C0\n mov %C0, r0\n lsl r0\n sbc %D0, %D0\n"
            ".elseif %2 >= 6\n lsl %A0\n rol %B0\n rol %C0\n rol %D0\n sbc r0, r0\n"
            ".rept 7 - %2\n lsl %A0\n rol %B0\n rol %C0\n rol %D0\n rol r0\n .endr\n"
            "mov %A0, %B0\n mov %B0, %C0\n mov %C0, %D0\n mov %D0, r0\n"
            ".else\n .rept %2\n asr %D0\n ror %C0\n ror %B0\n ror %A0\n .endr\n .endif"
            : "+r"(x) : "n"(n), "n"(n & 7));
    return x;
}

BQG_ALWAYS_INLINE int32_t bqg_shl(int32_t x, int n)
{
    x *= (int32_t)1 << (n & 24);
    __asm__(".if %1 >= 6\n clr r0\n"
            ".rept 8 - %1\n lsr %D0\n ror %C0\n ror %B0\n ror %A0\n ror r0\n .endr\n"
            "mov %D0, %C0\n mov %C0, %B0\n mov %B0, %A0\n mov %A0, r0\n"
            ".else\n .rept %1\n lsl %A0\n rol %B0\n rol %C0\n rol %D0\n .endr\n .endif"
            : "+r"(x) : "n"(n & 7));
    return x;
}
#else
#define BQG_SHR(x, n) ((x) >> (n))
#define BQG_SHL(x, n) ((x) * ((int32_t)1 << (n)))
#endif

/* On RV32, saturation is a branch that is kept out of the usual path. */
#if BQG_RV32
#define BQG_USUALLY(fits) __builtin_expect(fits, 1)
#else
#define BQG_USUALLY(fits) (fits)
#endif

#endif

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
    x = BQG_SHL(x, shift);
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
    return BQG_USUALLY(grown >> shift == x) ? grown : x < 0 ? INT32_MIN : INT32_MAX;
}

#endif

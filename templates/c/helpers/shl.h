#ifndef BQG_HAS_SHL
#define BQG_HAS_SHL
#if BQG_AVR
/* x << n, which cannot overflow. The compiler would loop over the bits. */
#define BQG_SHL(x, n) bqg_op_shl(x, n)
BQG_ALWAYS_INLINE int32_t bqg_op_shl(int32_t x, int n)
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
#define BQG_SHL(x, n) ((x) * ((int32_t)1 << (n)))
#endif
#endif

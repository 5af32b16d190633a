#ifndef BQG_HAS_SHR
#define BQG_HAS_SHR
/* x >> n. On AVR the compiler would loop over the bits. This moves whole bytes and then bits, or
 * where it is shorter, one more byte and some bits back. */
#if BQG_AVR
#define BQG_SHR(x, n) bqg_op_shr(x, n)
BQG_ALWAYS_INLINE int32_t bqg_op_shr(int32_t x, int n)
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
#else
#define BQG_SHR(x, n) ((x) >> (n))
#endif
#endif

#ifndef BQG_HAS_MAC_SHORT
#define BQG_HAS_MAC_SHORT
#if BQG_AVR
/* As a macro, this lets the compiler form a sum of samples in the 24 bits that it fits. */
#define bqg_op_mac_short(acc, c, x) bqg_op_mac_bytes(acc, c, (__int24)(x))

/* acc + c * x, from products of bytes: four for a constant times 16 bits, or else six. */
BQG_LOCAL int32_t bqg_op_mac_bytes(int32_t acc, int32_t c, __int24 x)
{
    const bool is_short = x == (int16_t)x;
    uint8_t zero, byte;
    if (c != (int16_t)c) {
        return acc + c * x;
    }
    if (__builtin_constant_p(c) && __builtin_constant_p(is_short) && is_short) {
        if (__builtin_constant_p(acc) && acc == 0) {
            __asm__("clr %1\n ldi %2, lo8(%3)\n mul %2, %A4\n movw %A0, r0\n"
                    "mulsu %B4, %2\n sbc %D0, %D0\n add %B0, r0\n mov %C0, r1\n adc %C0, %1\n adc %D0, %1\n"
                    "ldi %2, hi8(%3)\n muls %2, %B4\n add %C0, r0\n adc %D0, r1\n"
                    "mulsu %2, %A4\n sbc %D0, %1\n add %B0, r0\n adc %C0, r1\n adc %D0, %1\n clr r1"
                    : "=&r"(acc), "=&r"(zero), "=&a"(byte) : "n"(c), "a"((int16_t)x));
            return acc;
        }
        __asm__("clr %1\n .if %3 & 0xff00\n ldi %2, hi8(%3)\n muls %2, %B4\n add %C0, r0\n adc %D0, r1\n"
                "mulsu %2, %A4\n sbc %D0, %1\n add %B0, r0\n adc %C0, r1\n adc %D0, %1\n .endif\n"
                "ldi %2, lo8(%3)\n mul %2, %A4\n add %A0, r0\n adc %B0, r1\n adc %C0, %1\n adc %D0, %1\n"
                "mulsu %B4, %2\n sbc %D0, %1\n add %B0, r0\n adc %C0, r1\n adc %D0, %1\n clr r1"
                : "+&r"(acc), "=&r"(zero), "=&a"(byte) : "n"(c), "a"((int16_t)x));
        return acc;
    }
    /* These products are unsigned, so each operand's sign takes off the other operand. */
    __asm__("clr %1\n mul %A2, %A3\n add %A0, r0\n adc %B0, r1\n adc %C0, %1\n adc %D0, %1\n"
            "mul %A2, %B3\n add %B0, r0\n adc %C0, r1\n adc %D0, %1\n"
            "mul %B2, %A3\n add %B0, r0\n adc %C0, r1\n adc %D0, %1\n"
            "mul %A2, %C3\n add %C0, r0\n adc %D0, r1\n mul %B2, %B3\n add %C0, r0\n adc %D0, r1\n"
            "mul %B2, %C3\n add %D0, r0\n clr r1\n sbrc %C3, 7\n sub %D0, %A2\n"
            ".if %4\n sbrc %B2, 7\n sub %C0, %A3\n sbrc %B2, 7\n sbc %D0, %B3\n .endif"
            : "+&r"(acc), "=&r"(zero) : "r"((int16_t)c), "r"(x), "n"(!__builtin_constant_p(c) || c < 0));
    return acc;
}
#else
/* acc + c * x */
BQG_LOCAL int32_t bqg_op_mac_short(int32_t acc, int32_t c, int32_t x)
{
#if BQG_THUMB1
    c = bqg_op_fetch(c);
    BQG_ASM(".syntax unified\n muls %1, %2, %1\n adds %0, %1" : "+l"(acc), "+l"(c) : "l"(x) : "cc");
    return acc;
#elif BQG_THUMB2
    BQG_ASM("mla %0, %1, %2, %3" : "=r"(acc) : "r"(c), "r"(x), "r"(acc));
    return acc;
#elif BQG_RV32
    BQG_ASM("mul %0, %1, %2" : "=r"(x) : "r"(c), "r"(x));
    return acc + x;
#else
    return acc + c * x;
#endif
}
#endif
#endif

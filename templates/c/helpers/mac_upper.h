#ifndef BQG_HAS_MAC_UPPER
#define BQG_HAS_MAC_UPPER
/* acc + (c * x >> 16), for a 16-bit c. */
BQG_LOCAL int32_t bqg_op_mac_upper(int32_t acc, int32_t c, int32_t x)
{
#if BQG_DSP
    BQG_ASM("smlawb %0, %1, %2, %3" : "=r"(acc) : "r"(x), "r"(c & 0xffff), "r"(acc));
    return acc;
#elif BQG_THUMB1
    int32_t part;
    BQG_ASM(".syntax unified\n uxth %1, %3\n muls %1, %2, %1\n asrs %1, #16\n adds %0, %1\n"
            "asrs %1, %3, #16\n muls %1, %2, %1\n adds %0, %1"
            : "+&l"(acc), "=&l"(part) : "l"(c), "l"(x) : "cc");
    return acc;
#elif BQG_AVR
    /* Eight unsigned products of bytes. Then each operand's sign takes off the other operand. */
    uint8_t low, zero;
    __asm__("clr %2\n mul %A3, %A4\n mov %1, r1\n"
            "mul %A3, %B4\n add %1, r0\n adc %A0, r1\n adc %B0, %2\n adc %C0, %2\n adc %D0, %2\n"
            "mul %B3, %A4\n add %1, r0\n adc %A0, r1\n adc %B0, %2\n adc %C0, %2\n adc %D0, %2\n"
            "mul %A3, %C4\n add %A0, r0\n adc %B0, r1\n adc %C0, %2\n adc %D0, %2\n"
            "mul %B3, %B4\n add %A0, r0\n adc %B0, r1\n adc %C0, %2\n adc %D0, %2\n"
            "mul %A3, %D4\n add %B0, r0\n adc %C0, r1\n adc %D0, %2\n"
            "mul %B3, %C4\n add %B0, r0\n adc %C0, r1\n adc %D0, %2\n"
            "mul %B3, %D4\n add %C0, r0\n adc %D0, r1\n clr r1\n"
            "sbrc %D4, 7\n sub %C0, %A3\n sbrc %D4, 7\n sbc %D0, %B3"
            : "+&r"(acc), "=&r"(low), "=&r"(zero) : "r"((int16_t)c), "r"(x));
    return (int32_t)(c < 0 ? (uint32_t)acc - (uint32_t)x : (uint32_t)acc);
#elif BQG_THUMB2
    return acc + (int32_t)((int64_t)c * x >> 16);
#elif BQG_RV32
    BQG_ASM("mulh %0, %1, %2" : "=r"(x) : "r"(c * 65536), "r"(x));
    return acc + x;
#else
    return acc + (c * (x >> 16) + (c * (x & 0xffff) >> 16));
#endif
}
#endif

/* x >> shift, saturated to 16 bits. */
#ifndef BQG_SATURATE16
#if BQG_SAT
#define BQG_SATURATE16(x, shift) __extension__({                                         \
    int32_t bqg_y = (x);                                                                 \
    __asm__(".if %c2\n ssat %0, #16, %1, asr %2\n .else\n ssat %0, #16, %1\n .endif"     \
            : "=r"(bqg_y) : "r"(bqg_y), "i"(shift));                                     \
    bqg_y; })
#elif BQG_AVR
#define BQG_SATURATE16(x, shift) bqg_op_saturate16(x, shift)
BQG_ALWAYS_INLINE int32_t bqg_op_saturate16(int32_t x, int shift)
{
    if (shift < 11 || shift > 16) {
        x = BQG_SHR(x, shift);
        /* It fits if the low half's sign bit carries the high half to zero. */
        __asm__("mov r0, %B0\n lsl r0\n mov r0, %D0\n adc %C0, r1\n adc %D0, r1\n or %C0, %D0\n"
                "breq 1f\n lsl r0\n sbc %A0, %A0\n com %A0\n mov %B0, %A0\n subi %B0, 0x80\n 1:"
                : "+d"(x));
        return (int16_t)x;
    }
    /* Shifts up into the high half. A step that overflows leaves the sign in the carry.
     * GCC allows two words a line when it sizes branches, which limits this to five steps. */
    __asm__(".rept 16 - %1\n lsl %B0\n rol %C0\n rol %D0\n brvs 1f\n .endr\n rjmp 2f\n"
            "1:\n sbc %C0, %C0\n com %C0\n mov %D0, %C0\n subi %D0, 0x80\n 2:"
            : "+d"(x) : "n"(shift));
    return (int16_t)((uint32_t)x >> 16);
}
#else
#define BQG_SATURATE16(x, shift) bqg_op_saturate16((x) >> (shift))
BQG_LOCAL int32_t bqg_op_saturate16(int32_t y)
{
#if BQG_THUMB1
    int32_t part;
    __asm__(".syntax unified\n sxth %1, %0\n cmp %1, %0\n beq 1f\n"
            "asrs %0, #31\n movs %1, #1\n lsls %1, #15\n subs %1, #1\n eors %0, %1\n 1:"
            : "+l"(y), "=&l"(part) : : "cc");
    return y;
#elif BQG_RV32
    return BQG_USUALLY((uint32_t)y + 0x8000 <= 0xffff) ? y : (y >> 31) ^ INT16_MAX;
#else
    return (int16_t)y == y ? y : y < 0 ? INT16_MIN : INT16_MAX;
#endif
}
#endif
#endif

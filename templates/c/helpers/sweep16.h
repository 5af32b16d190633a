/* A whole 16-bit section on Cortex-M0, four samples at a time. No compiler finds registers for it all:
 * r4 to r7 hold the past samples, and the high registers the coefficients. A platform may reserve r9,
 * so b1 is on the stack instead. The sums are exact, so the bits are those of the portable code.
 * `halves`: the sum may need 33 bits. `zero`: b1 is 2 * zero * b0 and b2 is b0, unless it is 0.
 * `keeps`: it stores its past outputs after its past inputs, as no next section will. */
#if BQG_THUMB1 && BQG_UNROLLS && !defined(BQG_SWEEP)
#define BQG_SWEEP_STEP(n, x2, x1, y2, y1)                                                         \
    ".if %c[zero]\n lsls r2, " x1 ", #1\n"                                                        \
    ".if %c[zero] > 0\n adds r2, " x2 ", r2\n .else\n subs r2, " x2 ", r2\n .endif\n"             \
    "ldrsh " x2 ", [r1, r0]\n adds r2, " x2 "\n mov r3, r8\n muls r2, r3, r2\n"                   \
    ".else\n mov r2, r10\n muls r2, " x2 ", r2\n ldr r3, [sp, #8]\n muls r3, " x1 ", r3\n"        \
    "adds r2, r3\n ldrsh " x2 ", [r1, r0]\n mov r3, r8\n muls r3, " x2 ", r3\n adds r2, r3\n"     \
    ".endif\n mov r3, r12\n muls " y2 ", r3, " y2 "\n mov r3, r11\n muls r3, " y1 ", r3\n"        \
    "adds r3, " y2 "\n add r3, lr\n subs r2, r3\n .if %c[halves]\n bvs 1" n "f\n .endif\n"        \
    "asrs r2, %[frac]\n sxth " y2 ", r2\n cmp " y2 ", r2\n bne 2" n "f\n"                         \
    "3" n ": strh " y2 ", [r1]\n adds r1, %[step]\n"
#define BQG_SWEEP_CLIP(n, y)                                                                      \
    "1" n ": mvns r2, r2\n 2" n ": asrs r2, #31\n movs " y ", #1\n lsls " y ", #15\n"             \
    "subs " y ", #1\n eors " y ", r2\n b 3" n "b\n"
#define BQG_SWEEP_LOAD(to, from) "ldrh " to ", " from "\n sxth " to ", " to "\n"
#define BQG_SWEEP(c, past, in, out, n, stride, frac_, halves_, zero_, keeps_) do {                \
    const uintptr_t bqg_ends[2] = {(uintptr_t)(past), (uintptr_t)(out) + 2 * (stride) * (n)};     \
    register uintptr_t bqg_r0 __asm__("r0") = (uintptr_t)(in) - (uintptr_t)(out);                 \
    register int16_t *bqg_r1 __asm__("r1") = (out);                                               \
    register const int16_t *bqg_r2 __asm__("r2") = (c);                                           \
    register const uintptr_t *bqg_r3 __asm__("r3") = bqg_ends;                                    \
    BQG_ASM(".syntax unified\n push {r4-r7}\n mov r5, r8\n mov r6, r10\n mov r7, r11\n"           \
            "push {r5-r7}\n" BQG_SWEEP_LOAD("r5", "[r2, #2]") "ldm r3, {r3, r4}\n push {r3-r5}\n" \
            BQG_SWEEP_LOAD("r4", "[r2]") "mov r8, r4\n"                                           \
            BQG_SWEEP_LOAD("r4", "[r2, #4]") "mov r10, r4\n"                                      \
            BQG_SWEEP_LOAD("r4", "[r2, #6]") "mov r11, r4\n"                                      \
            BQG_SWEEP_LOAD("r4", "[r2, #8]") "mov r12, r4\n"                                      \
            "movs r4, #1\n lsls r4, %[frac] - 1\n negs r4, r4\n mov lr, r4\n"                     \
            BQG_SWEEP_LOAD("r4", "[r3]") BQG_SWEEP_LOAD("r5", "[r3, #2]")                         \
            BQG_SWEEP_LOAD("r6", "[r3, #4]") BQG_SWEEP_LOAD("r7", "[r3, #6]") "4:"                \
            BQG_SWEEP_STEP("0", "r4", "r5", "r6", "r7") BQG_SWEEP_STEP("1", "r5", "r4", "r7", "r6") \
            BQG_SWEEP_STEP("2", "r4", "r5", "r6", "r7") BQG_SWEEP_STEP("3", "r5", "r4", "r7", "r6") \
            "ldr r3, [sp, #4]\n cmp r1, r3\n bne 4b\n b 5f\n"                                     \
            BQG_SWEEP_CLIP("0", "r6") BQG_SWEEP_CLIP("1", "r7")                                   \
            BQG_SWEEP_CLIP("2", "r6") BQG_SWEEP_CLIP("3", "r7")                                   \
            "5: pop {r2, r3}\n strh r4, [r2]\n strh r5, [r2, #2]\n"                               \
            ".if %c[keeps]\n strh r6, [r2, #4]\n strh r7, [r2, #6]\n .endif\n"                    \
            "pop {r4-r7}\n mov r8, r5\n mov r10, r6\n mov r11, r7\n pop {r4-r7}"                  \
            : "+l"(bqg_r0), "+l"(bqg_r1), "+l"(bqg_r2), "+l"(bqg_r3)                              \
            : [step] "i"(2 * (stride)), [frac] "i"(frac_), [halves] "i"(halves_),                 \
              [zero] "i"(zero_), [keeps] "i"(keeps_)                                              \
            : "r12", "lr", "cc", "memory");                                                       \
} while (0)
#endif

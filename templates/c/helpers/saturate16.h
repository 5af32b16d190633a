/* x >> shift, saturated to 16 bits. */
#ifndef BQG_SATURATE16
#if BQG_GNU && defined(__arm__) && defined(__thumb2__)
#define BQG_SATURATE16(x, shift) __extension__({                                         \
    int32_t bqg_y = (x);                                                                 \
    __asm__(".if %c2\n ssat %0, #16, %1, asr %2\n .else\n ssat %0, #16, %1\n .endif"     \
            : "=r"(bqg_y) : "r"(bqg_y), "i"(shift));                                     \
    bqg_y; })
#else
#define BQG_SATURATE16(x, shift) bqg_saturate16((x) >> (shift))
BQG_INLINE int32_t bqg_saturate16(int32_t y)
{
#if BQG_GNU
    if (__builtin_expect((int16_t)y == y, 1)) {
#else
    if ((int16_t)y == y) {
#endif
        return y;
    }
    return (y >> 31) ^ INT16_MAX;
}
#endif
#endif

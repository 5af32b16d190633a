/* Two 16-bit samples in a word, for the dual multiplier. */
#if BQG_DSP && BQG_UNROLLS && !defined(BQG_PAIRS)
#define BQG_PAIRS

typedef int32_t bqg_unaligned_pair __attribute__((aligned(2), may_alias));

BQG_INLINE int32_t bqg_load_pair(const int16_t *from)
{
    return *(const bqg_unaligned_pair *)(const void *)from;
}

BQG_INLINE void bqg_store_pair(int16_t *to, int32_t pair)
{
    *(bqg_unaligned_pair *)(void *)to = pair;
}

BQG_INLINE int32_t bqg_pair(int32_t low, int32_t high)
{
    int32_t pair = (int32_t)(((uint32_t)low & 0xffffu) | (uint32_t)high << 16);
    if (!__builtin_constant_p(pair)) {
        __asm__("pkhbt %0, %1, %2, lsl #16" : "=r"(pair) : "r"(low), "r"(high));
    }
    return pair;
}

/* acc + a.low * b.low + a.high * b.high */
BQG_INLINE int32_t bqg_mac_pairs(int32_t acc, int32_t a, int32_t b)
{
    __asm__("smlad %0, %1, %2, %3" : "=r"(acc) : "r"(a), "r"(b), "r"(acc));
    return acc;
}

/* acc + a.low * b.high */
BQG_INLINE int32_t bqg_mac_low_high(int32_t acc, int32_t a, int32_t b)
{
    __asm__("smlabt %0, %1, %2, %3" : "=r"(acc) : "r"(a), "r"(b), "r"(acc));
    return acc;
}

#endif

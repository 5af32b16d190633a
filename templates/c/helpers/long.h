#ifndef BQG_LONG
#define BQG_LONG

/* acc + c * x */
BQG_INLINE int64_t bqg_mac(int64_t acc, int32_t c, int32_t x)
{
#if BQG_GNU && defined(__arm__) && defined(__thumb2__)
    __asm__("smlal %Q0, %R0, %1, %2" : "+r"(acc) : "r"(c), "r"(x));
    return acc;
#elif BQG_NARROW
    const int32_t c_low = bqg_opaque(c & 0xffff), c_high = bqg_opaque(c >> 16);
    const int32_t x_low = x & 0xffff, x_high = x >> 16;
    uint64_t sum = (uint64_t)acc;
    sum += (uint64_t)(uint32_t)(c_high * x_high) << 32 | (uint32_t)c_low * (uint32_t)x_low;
    sum += (uint64_t)(int64_t)(c_high * x_low) << 16;
    sum += (uint64_t)(int64_t)(c_low * x_high) << 16;
    return (int64_t)sum;
#else
    return acc + (int64_t)c * x;
#endif
}

BQG_INLINE int64_t bqg_mul(int32_t c, int32_t x)
{
#if BQG_GNU && defined(__arm__) && defined(__thumb2__)
    int64_t product;
    __asm__("smull %Q0, %R0, %1, %2" : "=r"(product) : "r"(c), "r"(x));
    return product;
#else
    return bqg_mac(0, c, x);
#endif
}

/* acc >> shift, saturated to 32 bits. */
BQG_INLINE int32_t bqg_saturate32(int64_t acc, int shift)
{
    const int32_t high = (int32_t)(acc >> 32), y = (int32_t)(acc >> shift);
#if BQG_DSP
    if (shift >= 27 && shift <= 31) {
        /* QDADD adds twice its last operand, and saturates. */
        const int32_t part = shift < 30 ? bqg_grow(high, 30 - shift) : high;
        int32_t sum = (int32_t)((uint32_t)acc >> shift);
        __asm__("qdadd %0, %1, %2" : "=r"(sum) : "r"(sum), "r"(part));
        if (shift < 31) {
            __asm__("qdadd %0, %1, %2" : "=r"(sum) : "r"(sum), "r"(part));
        }
        return sum;
    }
#endif
    if (shift >= 32 || y >> (shift > 0 ? 32 - shift : 31) == high) {
        return y;
    }
    return (high >> 31) ^ INT32_MAX;
}

#endif

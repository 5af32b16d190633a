#ifndef BQG_F32
#define BQG_F32

typedef char bqg_needs_binary32[FLT_RADIX == 2 && FLT_MANT_DIG == 24 ? 1 : -1];

/* A product that the compiler cannot fuse with the sum that follows, which would change the bits. */
BQG_INLINE float bqg_product_f32(float a, float b)
{
#if BQG_THUMB2 && BQG_GCC && __GNUC__ >= 12 && !defined(__ARM_FEATURE_MVE) && !defined(__ARM_NEON)
    /* Unlike assembly, this lets GCC schedule round the latency. Its vectoriser ignores it. */
    const float product = __builtin_assoc_barrier(a * b);
#elif BQG_THUMB2 && defined(__clang__) && defined(__ARM_ARCH_7EM__) && !defined(__ARM_FPV5__)
    /* Clang fuses only within an expression or where that is faster, and on Cortex-M4 it is not. */
    const float product = a * b;
#elif BQG_GNU && defined(__arm__) && defined(__ARM_FP)
    float product = a * b;
    __asm__("" : "+t"(product));
#elif BQG_GNU && defined(__SSE2__)
    float product = a * b;
    __asm__("" : "+x"(product));
#elif BQG_GNU && (defined(__arm__) || !(defined(__clang__) || defined(__FP_FAST_FMAF)))
    const float product = a * b;
#else
    const volatile float product = a * b;
#endif
    return product;
}

/* With an FPU, a whole tile is stored at one cycle a sample instead of two. */
BQG_INLINE void bqg_store_f32(float *out, const float *v, size_t tile)
{
#if BQG_THUMB2 && BQG_UNROLLS && defined(__ARM_FP)
    if (tile == 8) {
        typedef float all[8];
        register float a __asm__("s8") = v[0], b __asm__("s9") = v[1], c __asm__("s10") = v[2];
        register float d __asm__("s11") = v[3], e __asm__("s12") = v[4], f __asm__("s13") = v[5];
        register float g __asm__("s14") = v[6], h __asm__("s15") = v[7];
        __asm__("vstmia %1, {s8-s15}" : "=m"(*(all *)out)
                : "r"(out), "t"(a), "t"(b), "t"(c), "t"(d), "t"(e), "t"(f), "t"(g), "t"(h));
        return;
    }
#endif
    BQG_UNROLL
    for (size_t i = 0; i < tile; i++) {
        out[i] = v[i];
    }
}

#endif

#ifndef BQG_F32
#define BQG_F32

typedef char bqg_needs_binary32[FLT_RADIX == 2 && FLT_MANT_DIG == 24 ? 1 : -1];

/* A product that the compiler cannot fuse with the sum that follows, which would change the bits. */
BQG_INLINE float bqg_mul_f32(float a, float b)
{
#if BQG_GNU && defined(__arm__) && defined(__ARM_FP)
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

#endif

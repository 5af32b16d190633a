#ifndef BQG_HAS_REFLECT
#define BQG_HAS_REFLECT
/* 2 * middle - x, which fits though twice `middle` may not. */
BQG_LOCAL int32_t bqg_op_reflect(int32_t middle, int32_t x)
{
#if BQG_THUMB2
    __asm__("rsb %0, %1, %2, lsl #1" : "=r"(x) : "r"(x), "r"(middle));
    return x;
#else
    return (int32_t)(2u * (uint32_t)middle - (uint32_t)x);
#endif
}
#endif

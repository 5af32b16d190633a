#ifndef BQG_HAS_LOG2
#define BQG_HAS_LOG2
/* The place of the highest set bit, or zero. */
BQG_LOCAL uint32_t bqg_op_log2(uint32_t x)
{
#if BQG_THUMB2
    return 31u - (uint32_t)__builtin_clz(x | 1u);
#else
    uint32_t place = 0;
    while ((x >>= 1) != 0) {
        place++;
    }
    return place;
#endif
}
#endif

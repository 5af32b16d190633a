#if defined(BQG_PACKS) && !defined(BQG_HAS_STEP_PAIRS)
#define BQG_HAS_STEP_PAIRS
#ifdef __ARM_FEATURE_UNALIGNED
#define BQG_IS_WORD(p) 1
#else
#define BQG_IS_WORD(p) BQG_IS_ALIGNED(p)
#endif

/* Loads one pair or two, and gives the place after them. The load advances the pointer at no cost. */
BQG_LOCAL const int16_t *bqg_op_take_pairs(int32_t *v, const int16_t *in, bool takes_two)
{
    if (takes_two && BQG_IS_WORD(in)) {
        BQG_ASM("ldr %1, [%2, #4]\n ldr %0, [%2], #8" : "=&r"(v[0]), "=&r"(v[1]), "+r"(in) : : "memory");
        return in;
    }
    v[0] = bqg_op_load_pair(in);
    if (takes_two) {
        v[1] = bqg_op_load_pair(in + 2);
    }
    return in + (takes_two ? 4 : 2);
}

BQG_LOCAL int16_t *bqg_op_put_pair(int16_t *out, int32_t pair)
{
    if (BQG_IS_WORD(out)) {
        BQG_ASM("str %1, [%0], #4" : "+&r"(out) : "r"(pair) : "memory");
        return out;
    }
    bqg_op_store_pair(out, pair);
    return out + 2;
}
#endif

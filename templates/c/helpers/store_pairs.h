#ifndef BQG_HAS_STORE_PAIRS
#define BQG_HAS_STORE_PAIRS
#ifdef BQG_PACKS
BQG_LOCAL void bqg_op_store_pairs(int16_t *out, const int32_t *v, size_t pairs)
{
    if (BQG_IS_ALIGNED(out)) {
        BQG_UNROLL
        for (size_t i = 0; i < pairs; i++) {
            ((volatile bqg_whole_pair *)(void *)out)[i] = v[i];
        }
        return;
    }
    BQG_UNROLL
    for (size_t i = 0; i < pairs; i++) {
        bqg_op_store_pair(out + 2 * i, v[i]);
    }
}
#endif
#endif

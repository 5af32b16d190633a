#ifndef BQG_HAS_SELF_TEST
#define BQG_HAS_SELF_TEST
/* The next pseudo-random word, `quieter` bits below full scale. */
static inline BQG_PLACED int32_t bqg_op_noise(uint32_t *seed, int quieter)
{
    *seed = *seed * UINT32_C(1664525) + UINT32_C(1013904223);
    return (int32_t)*seed >> quieter;
}

static inline BQG_PLACED uint32_t bqg_op_mix(uint32_t digest, uint32_t word)
{
    digest = (digest ^ word) * UINT32_C(0x01000193);
    return digest << 5 | digest >> 27;
}

/* Hashes the bits of `bytes / size` numbers of 2, 4 or 8 bytes each. */
static inline BQG_PLACED uint32_t bqg_op_digest(uint32_t digest, const void *numbers, size_t bytes, size_t size)
{
    const unsigned char *from = (const unsigned char *)numbers;
    for (size_t at = 0; at < bytes; at += size) {
        uint16_t half = 0;
        uint32_t word = 0;
        uint64_t wide = 0;
        void *number = size == 2 ? (void *)&half : size == 4 ? (void *)&word : (void *)&wide;
        for (size_t i = 0; i < size; i++) {
            ((unsigned char *)number)[i] = from[at + i];
        }
        digest = bqg_op_mix(digest, half | word | (uint32_t)wide);
        if (size == 8) {
            digest = bqg_op_mix(digest, (uint32_t)(wide >> 32));
        }
    }
    return digest;
}
#endif

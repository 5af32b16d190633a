/* Puts generated C behind `struct filter`. The functions that filter have names of their own, so
 * that a test can link them alone. */
#include "driver.h"

#define PRIME_MONO(f, T) \
    static void f##_one(void *s, size_t channel, const void *x) \
    { \
        (void)channel; \
        f##_prime((f##_state *)s, *(const T *)x); \
    }

#define MONO(f, T) \
    void c_##f##_frame(void *s, const void *in, void *out) \
    { \
        *(T *)out = f##_process((f##_state *)s, *(const T *)in); \
    }

#define PRIME_FRAMES(f, T) \
    static void f##_one(void *s, size_t channel, const void *x) \
    { \
        f##_prime_channel((f##_state *)s, channel, *(const T *)x); \
    }

#define FRAMES(f, T) \
    void c_##f##_frame(void *s, const void *in, void *out) \
    { \
        f##_process_frame((f##_state *)s, (const T *)in, (T *)out); \
    }

#define BLOCK(f, T) \
    void c_##f##_apart(void *s, const void *in, void *out, size_t frames) \
    { \
        f##_process_block((f##_state *)s, (const T *)in, (T *)out, frames); \
    }

/* Makes one sample of each struct of outputs, in a way that depends on their order. */
static inline void fold(const void *structs, size_t size, void *samples, size_t width, size_t count)
{
    const uint8_t *from = (const uint8_t *)structs;
    uint8_t *to = (uint8_t *)samples;
    for (; count > 0; count--, from += size, to += width) {
        for (size_t byte = 0; byte < width; byte++) {
            uint8_t sum = 0;
            for (size_t at = byte; at < size; at += width) {
                sum = (uint8_t)(3 * sum + from[at]);
            }
            to[byte] = sum;
        }
    }
}

#define OUTPUTS_MONO(f, T, channels) \
    void c_##f##_frame(void *s, const void *in, void *out) \
    { \
        const f##_outputs y = f##_process((f##_state *)s, *(const T *)in); \
        fold(&y, sizeof y, out, sizeof(T), channels); \
    }

#define OUTPUTS_FRAMES(f, T, channels) \
    void c_##f##_frame(void *s, const void *in, void *out) \
    { \
        f##_outputs y[channels]; \
        f##_process_frame((f##_state *)s, (const T *)in, y); \
        fold(y, sizeof *y, out, sizeof(T), channels); \
    }

/* Three frames at a time, which the smallest stack holds. */
#define OUTPUTS_BLOCK(f, T, channels) \
    void c_##f##_apart(void *s, const void *in, void *out, size_t frames) \
    { \
        for (size_t at = 0; at < frames; at += 3) { \
            const size_t n = frames - at < 3 ? frames - at : 3; \
            f##_outputs y[3 * channels]; \
            f##_process_block((f##_state *)s, (const T *)in + at * channels, y, n); \
            fold(y, sizeof *y, (T *)out + at * channels, sizeof(T), n * channels); \
        } \
    }

#define SETTING(T) (*(const T *)setting)

#define SELECT(f, index) \
    if (control == index) { \
        f##_select((f##_state *)s, (f##_preset) * (const uint8_t *)setting); \
    }

#define FILTER(f, T, set, self_test) \
    static void f##_rest(void *s) \
    { \
        f##_reset((f##_state *)s); \
    } \
    static void f##_all(void *s, const void *x) \
    { \
        f##_prime((f##_state *)s, *(const T *)x); \
    } \
    const struct filter c_##f = {sizeof(f##_state), f##_rest, f##_all, f##_one, \
        c_##f##_frame, c_##f##_apart, NULL, set, self_test};

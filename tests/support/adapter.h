/* Puts generated C behind `struct filter`. The functions that filter have names of their own, so
 * that a test can link them alone. */
#include "driver.h"

#define MONO(f, T) \
    static void f##_one(void *s, size_t channel, const void *x) \
    { \
        (void)channel; \
        f##_prime((f##_state *)s, *(const T *)x); \
    } \
    void c_##f##_frame(void *s, const void *in, void *out) \
    { \
        *(T *)out = f##_process((f##_state *)s, *(const T *)in); \
    }

#define FRAMES(f, T) \
    static void f##_one(void *s, size_t channel, const void *x) \
    { \
        f##_prime_channel((f##_state *)s, channel, *(const T *)x); \
    } \
    void c_##f##_frame(void *s, const void *in, void *out) \
    { \
        f##_process_frame((f##_state *)s, (const T *)in, (T *)out); \
    }

#define PRESETS(f) \
    static void f##_set(void *s, const void *setting) \
    { \
        f##_select((f##_state *)s, (f##_preset) * (const uint8_t *)setting); \
    }

#define TUNED(f, T) \
    static void f##_set(void *s, const void *setting) \
    { \
        f##_set_f0((f##_state *)s, *(const T *)setting); \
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
    void c_##f##_apart(void *s, const void *in, void *out, size_t frames) \
    { \
        f##_process_block((f##_state *)s, (const T *)in, (T *)out, frames); \
    } \
    const struct filter c_##f = {sizeof(f##_state), f##_rest, f##_all, f##_one, \
        c_##f##_frame, c_##f##_apart, NULL, set, self_test};

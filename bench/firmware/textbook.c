/* One section in the textbook's Direct Form 1. The build defines B0, B1, B2, A1 and A2. */
#include <stddef.h>

static struct {
    float x1, x2, y1, y2;
} state;

static inline __attribute__((always_inline)) void step(const float *in, float *out)
{
    const float y = B0 * *in + B1 * state.x1 + B2 * state.x2 - A1 * state.y1 - A2 * state.y2;
    state.x2 = state.x1;
    state.x1 = *in;
    state.y2 = state.y1;
    *out = state.y1 = y;
}

void block(const float *in, float *out, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        step(in + i, out + i);
    }
}

void single(const float *in, float *out)
{
    step(in, out);
}

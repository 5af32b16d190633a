/* Entry points round a generated filter. The build defines SAMPLE, and SETTERS if it has `tune`. */
#include "filter.h"

filter_state state;

#ifndef ONLY_SINGLE
void block(const SAMPLE *in, SAMPLE *out, size_t n)
{
    filter_process_block(&state, in, out, n);
}
#endif

#ifndef ONLY_BLOCK
void single(const SAMPLE *in, SAMPLE *out)
{
#ifdef FILTER_CHANNELS
    filter_process_frame(&state, in, out);
#else
    *out = filter_process(&state, *in);
#endif
}
#endif

#ifdef SETTERS
union request {
    float real;
    uint32_t frequency;
    int32_t other;
};

void retune(const union request *requests)
{
    SETTERS
}
#endif

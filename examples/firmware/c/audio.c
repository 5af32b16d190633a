/* The C half of the firmware, as a DMA interrupt would call it. */
#include "filters.h"

/* Zeroed at start-up, which is a filter at rest. */
static tone_state notch;

void audio_process(const int16_t *in, int16_t *out, size_t n)
{
    tone_process_block(&notch, in, out, n);
}

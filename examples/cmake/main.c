/* Prints the level at which a step of 10000 settles. */
#include <stdio.h>

#include "filters.h"

int main(void)
{
    tone_state state;
    int16_t level = 0;

    tone_reset(&state);
    for (int n = 0; n < 1000; n++) {
        level = tone_process(&state, 10000);
    }
    printf("%d\n", level);
    return 0;
}

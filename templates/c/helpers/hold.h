#ifndef BQG_HAS_HOLD
#define BQG_HAS_HOLD
/* Returns c. In a loop on Cortex-M0 it waits in a high register, which leaves room for the state. */
BQG_LOCAL int32_t bqg_op_hold(int32_t c, size_t tile)
{
    if (tile > 1) {
#if BQG_THUMB1 && BQG_GCC /* Clang can crash when it must spill such a value. */
        __asm__("" : "+h"(c));
#endif
    }
    return c;
}
#endif

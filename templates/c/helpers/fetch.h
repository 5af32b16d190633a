#ifndef BQG_HAS_FETCH
#define BQG_HAS_FETCH
#if BQG_THUMB1
/* Returns c, in a low register where it was held in a high one. */
BQG_LOCAL int32_t bqg_op_fetch(int32_t c)
{
#if BQG_GCC
    if (!__builtin_constant_p(c)) {
        BQG_ASM("mov %0, %1" : "=l"(c) : "h"(c));
    }
#endif
    return c;
}
#endif
#endif

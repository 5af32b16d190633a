#ifndef BQG_HAS_CONCEAL
#define BQG_HAS_CONCEAL
/* Knowing a pointer to be aligned, GCC would join 16-bit stores, at a loss on Cortex-M0. */
#if BQG_THUMB1 && BQG_GCC
#define BQG_CONCEAL(pointer) __asm__("" : "+l"(pointer))
#else
#define BQG_CONCEAL(pointer) (void)0
#endif
#endif

#ifndef BQG_FINISH
/* Makes the compiler finish one output before the next. GCC would put off all those of a long
 * tile until its end, and keep their terms on the stack. */
#if BQG_THUMB2 && BQG_GCC && BQG_UNROLLS && (BQG_FPU & 4)
#define BQG_FINISH(y, tile) do { if ((tile) > 1) { BQG_ASM("" : : "t"(y)); } } while (0)
#else
#define BQG_FINISH(y, tile) (void)0
#endif
#endif

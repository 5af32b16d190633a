#ifndef BQG_FENCE
/* Starts a section that needs every register. The compiler would fetch its coefficients and its state
 * ahead of the loops, and then keep them on the stack. */
#if BQG_THUMB2 && BQG_UNROLLS
#define BQG_FENCE(x) BQG_ASM("" : "+r"(x) : : "memory")
#else
#define BQG_FENCE(x) (void)0
#endif
#endif

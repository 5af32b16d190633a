#ifndef BQG_HAS_ADD_SATURATING
#define BQG_HAS_ADD_SATURATING
BQG_LOCAL int32_t bqg_op_add_saturating(int32_t a, int32_t b)
{
#if BQG_DSP
    int32_t sum;
    __asm__("qadd %0, %1, %2" : "=r"(sum) : "r"(a), "r"(b));
    return sum;
#else
    return b > 0 ? (a > INT32_MAX - b ? INT32_MAX : a + b) : (a < INT32_MIN - b ? INT32_MIN : a + b);
#endif
}
#endif

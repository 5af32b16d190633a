#ifndef BQG_SAT
#if BQG_THUMB2 && defined(__ARM_FEATURE_SAT)
#define BQG_SAT 1
#else
#define BQG_SAT 0
#endif
#endif

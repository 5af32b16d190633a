#ifndef BQG_FPU
/* The sizes of float that an Arm FPU computes: 4, 8 or both. */
#if BQG_GNU && !BQG_NARROW && defined(__arm__) && defined(__ARM_FP)
#define BQG_FPU (__ARM_FP & 12)
#else
#define BQG_FPU 0
#endif
#endif

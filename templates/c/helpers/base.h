#ifndef BQG_BASE
#define BQG_BASE
#if defined(__GNUC__) && !defined(BQG_PORTABLE)
#define BQG_GNU 1
#define BQG_RESTRICT __restrict__
#define BQG_NEVER_INLINE static __attribute__((noinline, unused))
#define BQG_ALWAYS_INLINE static inline __attribute__((always_inline, unused))
#else
#define BQG_GNU 0
#define BQG_RESTRICT
#define BQG_NEVER_INLINE static inline
#define BQG_ALWAYS_INLINE static inline
#endif

#if BQG_GNU && !defined(__clang__)
#define BQG_GCC 1
#else
#define BQG_GCC 0
#endif

/* Arm cores by what they can do. Thumb-1, as on Cortex-M0, M0+ and M23, has no long multiply, and
 * few registers that most instructions can reach. M3 has Thumb-2. M4 and M7 add DSP instructions.
 * In Thumb-1, Clang announces features that only the Arm state has, so the state is tested too. */
#if defined(__thumb2__) && (!defined(__ARM_ARCH_ISA_THUMB) || __ARM_ARCH_ISA_THUMB >= 2)
#define BQG_NARROW 0
#elif defined(__thumb__) || defined(__ARM6M__) || defined(__TARGET_ARCH_6S_M)
#define BQG_NARROW 1
#else
#define BQG_NARROW 0
#endif
/* SXTH and UXTH came with ARMv6. */
#if BQG_GNU && BQG_NARROW && defined(__OPTIMIZE__) && defined(__ARM_ARCH) && __ARM_ARCH >= 6
#define BQG_THUMB1 1
#else
#define BQG_THUMB1 0
#endif
#if BQG_GNU && !BQG_NARROW && defined(__thumb2__)
#define BQG_THUMB2 1
#else
#define BQG_THUMB2 0
#endif
#if BQG_THUMB2 && defined(__ARM_FEATURE_DSP)
#define BQG_DSP 1
#else
#define BQG_DSP 0
#endif

/* Multiplies are instructions that stay in the order written. Left to itself, a compiler turns
 * them into chains of shifts, and interleaves samples until it runs out of registers. */
#define BQG_ASM __asm__ __volatile__

/* A block is filtered a tile of samples at a time, unrolled so that the state need not be moved. */
#if BQG_GNU && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__) && !defined(BQG_SMALL) && (defined(__clang__) || __GNUC__ >= 8)
#define BQG_UNROLLS 1
#define BQG_INLINE BQG_ALWAYS_INLINE
#define BQG_TILE(most, narrow) (BQG_NARROW ? (narrow) : (most))
#ifdef __clang__
#define BQG_UNROLL _Pragma("clang loop unroll(full)")
#else
#define BQG_UNROLL _Pragma("GCC unroll 16")
#endif
#else
#define BQG_UNROLLS 0
#define BQG_INLINE static inline
#define BQG_TILE(most, narrow) 1
#define BQG_UNROLL
#endif

#define BQG_CLAMP(x, low, high) ((x) > (high) ? (high) : (x) > (low) ? (x) : (low))
#endif

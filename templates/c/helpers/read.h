#ifndef BQG_READ
/* On RISC-V, a compiler keeps the constants that it knows or works out in a section of its own,
 * wherever the tables are placed. So it is shown no table, and each float literal becomes one. */
#if BQG_GNU && defined(BQG_TABLE) && defined(__riscv)
#define BQG_HIDE(x) __extension__({ __typeof__((x) + 0) bqg_v = (x); __asm__("" : "+r"(bqg_v)); bqg_v; })
#define BQG_READ(table) \
    (*__extension__({ __typeof__(&(table)) bqg_p = &(table); __asm__("" : "+r"(bqg_p)); bqg_p; }))
#define BQG_CONST(x) __extension__({ static BQG_TABLE const __typeof__(x) bqg_k = (x); BQG_READ(bqg_k); })
#else
#define BQG_HIDE(x) (x)
#define BQG_READ(table) table
#define BQG_CONST(x) (x)
#endif
#endif

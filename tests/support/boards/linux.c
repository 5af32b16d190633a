/* Enough of a C library for QEMU's user mode, on Arm, RISC-V and Xtensa. */
#include <stddef.h>

int main(void);

#ifdef __XTENSA__
enum { WRITE = 13, EXIT = 118 };

static void call(long number, long first, const void *second, long third)
{
    register long a2 __asm__("a2") = number;
    register long a6 __asm__("a6") = first;
    register const void *a3 __asm__("a3") = second;
    register long a4 __asm__("a4") = third;
    __asm__ volatile("syscall" : "+r"(a2) : "r"(a6), "r"(a3), "r"(a4) : "memory");
}

/* The compiler's library leaves this to the chip's ROM. */
unsigned long long __muldi3(unsigned long long a, unsigned long long b)
{
    unsigned long long product = 0;
    for (; b != 0; b >>= 1, a += a) {
        product += b & 1 ? a : 0;
    }
    return product;
}
#elif defined __riscv
enum { WRITE = 64, EXIT = 93 };

static void call(long number, long first, const void *second, long third)
{
    register long a0 __asm__("a0") = first;
    register const void *a1 __asm__("a1") = second;
    register long a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
}
#else
enum { WRITE = 4, EXIT = 1 };

static void call(long number, long first, const void *second, long third)
{
    register long r0 __asm__("r0") = first;
    register const void *r1 __asm__("r1") = second;
    register long r2 __asm__("r2") = third;
    register long r7 __asm__("r7") = number;
    __asm__ volatile("svc 0" : "+r"(r0) : "r"(r1), "r"(r2), "r"(r7) : "memory");
}
#endif

void put(char c)
{
    call(WRITE, 1, &c, 1);
}

void *memcpy(void *to, const void *from, size_t n)
{
    while (n--) {
        ((volatile char *)to)[n] = ((const char *)from)[n];
    }
    return to;
}

void *memset(void *to, int byte, size_t n)
{
    while (n--) {
        ((volatile char *)to)[n] = (char)byte;
    }
    return to;
}

void _start(void)
{
    call(EXIT, main(), NULL, 0);
}

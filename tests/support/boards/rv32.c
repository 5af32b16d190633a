/* Enough of a C library for QEMU's user mode: the compiler comes without one. */
#include <stddef.h>

int main(void);

static void call(long number, long first, const void *second, long third)
{
    register long a0 __asm__("a0") = first;
    register const void *a1 __asm__("a1") = second;
    register long a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
}

void put(char c)
{
    call(64, 1, &c, 1);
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
    call(93, main(), NULL, 0);
}
